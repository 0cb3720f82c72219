"""Estimators against the paper's full systems, solved by brute force."""

import numpy as np
import pytest
from brute_force import corrected, full_cokriging, full_kriging
from chains import chain, scatter

from transio.core.data.grid import Grid
from transio.core.data.prior import Prior
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.kriging import IndicatorKriging
from transio.core.estimation.mapping import estimate_points
from transio.core.estimation.neighbors import Search
from transio.core.fitting.geology.concept import concept_model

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
