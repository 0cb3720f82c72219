import numpy as np
import pytest
from chains import chain, scatter
from hypothesis import given, settings
from hypothesis import strategies as st
from mosaics import mosaic_samples

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.data.prior import Prior
from transio.core.data.samples import Samples
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.fusion import Fusion
from transio.core.estimation.mapping import class_mapper, estimate_left_out, estimate_points
from transio.core.estimation.neighbors import Search
from transio.core.fitting.fusion_gain import best_gain, fusion_for_mapping
from transio.core.fitting.tuning import FUSION_GAIN_SPREAD
from transio.core.models.markov import MarkovModel

KINDS = ["equal", "reversible", "cyclic"]


def by_hand(model, samples, target, gain):
    """Equation 4.3 of the paper, a neighbor at a time."""
    p = model.proportions

    def correlation(lag):
        return (p @ np.diag(model.t(lag)) - p @ p) / (1 - p @ p)

    places = samples.coordinates
    nearness = np.array([correlation(target - place) for place in places])
    between = np.array([[correlation(a - b) for a in places] for b in places])
    shares = np.clip(np.linalg.solve(between, nearness) / nearness, -1, 1)
    odds = p.copy()
    for place, seen, share, near in zip(places, samples.classes, shares, nearness):
        power = 1 if gain is None else share * (1 + (gain - 1) * (1 - abs(share)) * abs(near))
        odds *= (model.t(target - place)[seen] / p) ** power
    return odds / odds.sum()


@pytest.mark.parametrize("gain", [None, 1.0, 1.7])
@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_equals_the_product_written_out(kind, ndim, gain):
    model = chain(kind, ndim)
    samples, targets = scatter(model, 7, size=20), scatter(model, 5, seed=1, size=20).coordinates
    expected = np.array([by_hand(model, samples, target, gain) for target in targets])
    fusion = Fusion(model, gain)
    np.testing.assert_allclose(estimate_points(fusion, samples, targets), expected, atol=1e-9)

    weights = fusion.weights(targets - samples.coordinates[:, None], np.ones((7, 5), bool))
    seen = np.repeat(samples.classes[:, None, None], 5, axis=1)
    odds = np.exp(weights.class_evidence(seen, np.arange(5))[:, 0].T) * model.proportions
    np.testing.assert_allclose(odds / odds.sum(axis=1, keepdims=True), expected, atol=1e-9)


def test_a_raster_equals_it_too_beside_samples_that_rule_a_class_out():
    shares = np.array([0.5, 0.3, 0.2])
    upward = np.array([[-1, 1, 0], [0, -1, 1], [1, 0, -1]]) / shares[:, None] / 20
    model = MarkovModel(Legend.from_codes(range(3)), shares, [upward, upward / 2], 20)
    grid = Grid((0, 0.5), (0.012, 0.01), (50, 50))
    samples = Samples.from_classes([[0.1, 0.2], [0.41, 0.33], [0.5, 0.1]], [0, 2, 1], model.legend)
    found = class_mapper(Fusion(model, 0.3), samples).tile(grid, grid.whole)[0]
    targets = grid.centers().reshape(-1, 2)[::17]
    expected = np.array([by_hand(model, samples, target, 0.3) for target in targets])
    np.testing.assert_allclose(found.reshape(3, -1).T[::17], expected, atol=3e-6)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from(KINDS), st.integers(0, 99), st.floats(0, 3))
def test_one_datum_gives_its_row_at_any_gain(kind, seed, gain):
    model = chain(kind, seed=seed)
    datum, targets = scatter(model, 1, seed), scatter(model, 6, seed + 1).coordinates
    rows = model.t(targets - datum.coordinates)[:, datum.classes[0]]
    np.testing.assert_allclose(
        estimate_points(Fusion(model, gain), datum, targets), rows, atol=1e-9
    )


def test_a_duplicate_counts_once_unless_all_exponents_are_one():
    model = chain("reversible")
    twins = Samples.from_classes([[0, 0], [0, 1e-5]], [0, 0], model.legend)
    target = np.array([[4.0, 0.0]])
    alone = model.t(target)[:, 0]
    np.testing.assert_allclose(estimate_points(Fusion(model), twins, target), alone, atol=1e-4)
    assert estimate_points(Fusion(model, None), twins, target)[0, 0] > alone[0, 0] + 0.1


def test_between_two_data_on_a_line_independence_is_the_exact_chain():
    model = chain("cyclic", azimuth=90.0)
    ends = Samples.from_classes([[0, 0], [7, 0]], [0, 2], model.legend)
    first, second, whole = model.t(np.array([[3.0, 0], [4, 0], [7, 0]]))
    found = estimate_points(Fusion(model, None), ends, np.array([[3.0, 0]]))[0]
    np.testing.assert_allclose(found, first[0] * second[:, 2] / whole[0, 2], atol=1e-10)


def test_a_neighbor_that_holds_the_proportions_adds_nothing():
    model = chain("cyclic")
    lags = scatter(model, 12, size=9).coordinates.reshape(4, 3, 2)
    weights = Fusion(model, 1.5).weights(lags, np.ones((4, 3), bool))
    neutral = np.broadcast_to(model.proportions, (4, 3, 3))
    for layouts in (np.arange(3), np.array([1])):
        np.testing.assert_allclose(weights.expected(neutral, layouts), 0, atol=1e-10)


def test_calibrated_fusion_predicts_unseen_points_at_least_as_well_as_the_others():
    proportions = np.array([0.35, 0.4, 0.25])
    points = mosaic_samples(2500, proportions, (20, 20))
    known, unseen = points.subset(np.arange(500)), points.subset(np.arange(500, 2500))
    model = MarkovModel(points.legend, proportions, [3 / 20 * (proportions - np.eye(3))] * 2)

    def log_loss(estimator):
        chances = estimate_points(estimator, known, unseen.coordinates) * unseen.indicators
        return -np.log(np.maximum(chances.sum(axis=1), 1e-3)).mean()

    others = [Fusion(model), Fusion(model, None), IndicatorCokriging(model)]
    assert log_loss(fusion_for_mapping(model, known, Search())) < min(map(log_loss, others))


def test_too_few_samples_leave_the_gain_at_one():
    model = chain("equal")
    assert fusion_for_mapping(model, scatter(model, 2), Search()).gain == 1


def test_the_gain_has_the_least_loss_with_a_prior_and_a_floor():
    proportions = np.array([0.35, 0.4, 0.25])
    points = mosaic_samples(400, proportions, (20, 20))
    rates = [3 / 20 * (proportions - np.eye(3))] * 2
    model = MarkovModel(points.legend, proportions, rates, floor=0.3)
    local = np.random.default_rng(0).dirichlet([3, 3, 3], (10, 10))
    west, east = points.coordinates.min(), points.coordinates.max()
    prior = Prior(Grid((west, east), [(east - west) / 10] * 2, (10, 10)), np.moveaxis(local, -1, 0))

    def loss(gain):
        chances = estimate_left_out(Fusion(model, gain), points, Search(), prior)
        surprise = -(points.indicators * np.log(np.maximum(chances, 1e-4))).sum()
        return surprise + ((gain - 1) / FUSION_GAIN_SPREAD) ** 2 / 2

    assert 0.1 < best_gain(loss) == fusion_for_mapping(model, points, Search(), prior).gain
