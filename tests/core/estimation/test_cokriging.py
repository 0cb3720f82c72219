"""Estimators against the paper's full systems, solved by brute force."""

import numpy as np
import pytest
from chains import chain, scatter

from transio.core.data.grid import Grid
from transio.core.data.prior import Prior
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.kriging import IndicatorKriging
from transio.core.estimation.mapping import estimate_points
from transio.core.estimation.neighbors import Search
from transio.core.fitting.geology.concept import concept_model


def full_cokriging(model, places, indicators, target, ordinary):
    """Carle and Fogg's (33) or (35), by the pseudo-inverse."""
    p, count = model.proportions, len(model.legend)
    shift = 0 if ordinary else p
    left = np.block([[model.t(b - a) - shift for b in places] for a in places])
    right = np.vstack([model.t(target - a) - shift for a in places])
    if ordinary:
        ones = np.tile(np.eye(count), (len(places), 1))
        left = np.block(
            [[left, ones / np.tile(p, len(places))[:, None]], [ones.T, 0 * ones[:count]]]
        )
        right = np.vstack([right, np.eye(count)])
    weights = (np.linalg.pinv(left, rcond=1e-11) @ right)[: indicators.size]
    return shift + (indicators - shift).ravel() @ weights


def full_kriging(model, places, indicators, target, ordinary):
    """Their (26) or (28)."""
    result = []
    for k, p in enumerate(model.proportions):
        left = model.t(places[:, None] - places)[..., k, k] - p
        right = model.t(target - places)[:, k, k] - p
        if ordinary:
            left = np.pad(left, (0, 1), constant_values=1)
            left[-1, -1] = 0
            right = np.append(right, 1)
        result.append(p + (indicators[:, k] - p) @ np.linalg.solve(left, right)[: len(places)])
    return np.array(result)


def corrected(raw):
    raw = np.maximum(raw, 0)
    return raw / raw.sum()


METHODS = [(IndicatorCokriging, full_cokriging), (IndicatorKriging, full_kriging)]


@pytest.mark.parametrize(("method", "brute_force"), METHODS)
@pytest.mark.parametrize("ordinary", [False, True])
@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("kind", ["cyclic", "reversible", "equal"])
def test_equals_the_full_system(method, brute_force, ordinary, ndim, kind):
    model = chain(kind, ndim, classes=4)
    samples = scatter(model, 40)
    targets = scatter(model, 60, seed=1).coordinates
    estimator = method(model, ordinary)
    result = estimate_points(estimator, samples, targets, Search(7))
    for target, got in list(zip(targets, result))[:6]:
        lags = target - samples.coordinates
        near = np.argsort(np.linalg.norm(lags @ model.metric.T, axis=1))[:7]
        indicators = samples.indicators[near]
        raw = brute_force(model, samples.coordinates[near], indicators, target, ordinary)
        np.testing.assert_allclose(got, corrected(raw), atol=1e-8)

        # The primal form, which simulation uses, in each of its three guises.
        weights = estimator.weights(lags[near, None], np.ones((7, 1), bool))
        classes, first = samples.classes[near], np.array([0])
        for evidence in (
            weights.expected(indicators[:, None], first),
            weights.class_evidence(classes[:, None, None], first),
            weights.table(0)[np.arange(7), classes].sum(axis=0),
        ):
            np.testing.assert_allclose(model.proportions + evidence.ravel(), raw, atol=1e-8)


@pytest.mark.parametrize("ndim", [2, 3])
def test_one_datum_returns_its_row(ndim):
    model = chain("cyclic", ndim)
    datum = scatter(model, 1)
    targets = scatter(model, 20, seed=1).coordinates
    result = estimate_points(IndicatorCokriging(model), datum, targets)
    forward = model.t(targets - datum.coordinates)[:, datum.classes[0]]
    backward = model.t(datum.coordinates - targets)[:, datum.classes[0]]
    np.testing.assert_allclose(result, forward, atol=1e-12)
    assert np.abs(forward - backward).max() > 1e-3


def test_a_prior_is_the_local_mean():
    model = chain("cyclic", 2)
    local = np.random.default_rng(0).dirichlet([5, 5, 5], (10, 10))
    prior = Prior(Grid((0, 60), (6, 6), (10, 10)), np.moveaxis(local, -1, 0))
    samples = scatter(model, 5)
    target = np.array([20.0, 31.0])
    departures = samples.indicators - prior.at(samples.coordinates) + model.proportions
    raw = full_cokriging(model, samples.coordinates, departures, target, False)
    result = estimate_points(IndicatorCokriging(model), samples, target[None], prior=prior)
    np.testing.assert_allclose(result[0], corrected(raw - model.proportions + local[4, 3]))


@pytest.mark.parametrize("ordinary", [False, True])
def test_many_layouts_get_the_weights_that_each_gets_alone(ordinary):
    """Every tenth layout has two neighbors so close that single precision cannot part them."""
    model = concept_model([[1, 0.5, 0, 0], [2, 0.3, 40, 10], [3, 0.2, 20, 5]], azimuth=30)
    random = np.random.default_rng(0)
    lags, valid = random.normal(0, 15, (6, 300, 2)), random.random((6, 300)) < 0.9
    lags[1, ::10] = lags[0, ::10] + 1e-5
    estimator = IndicatorCokriging(model, ordinary)
    assert model.factors() is not None
    alone = [estimator.weights(lags[:, [at]], valid[:, [at]]).table(0) for at in range(300)]
    np.testing.assert_allclose(estimator.weights(lags, valid).table(slice(None)), alone, atol=2e-5)
