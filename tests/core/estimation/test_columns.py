"""Maps of logs, whose correlations come from a table, against each cell's own exact systems."""

from dataclasses import replace

import numpy as np
import pytest
from brute_force import corrected, full_cokriging, full_kriging
from chains import boreholes, chain, scatter, whole_map

from transio.core.data.grid import Grid
from transio.core.data.prior import Prior
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.columns import Tabulated
from transio.core.estimation.fusion import Fusion
from transio.core.estimation.kriging import IndicatorKriging
from transio.core.estimation.mapping import estimate_points
from transio.core.estimation.neighbors import NeighborIndex, Search
from transio.core.models.fluxes import rates_from_fluxes, rates_from_lengths
from transio.core.models.per_class import PerClassModel
from transio.core.models.variogram import Variogram

GRID = Grid((0, 60, 10.5), (2.5, 2.5, 0.9), (24, 24, 12))
_CHAIN = chain("cyclic", 3, 4, stretch=(1, 0.6, 0.1), dip=0, length=20, nugget=0.1)
CYCLIC = replace(_CHAIN, rates=[*_CHAIN.reversible().rates[:2], _CHAIN.rates[2]])
SHARES = CYCLIC.proportions


def by_axis():
    lengths = ([30, 18, 25, 40], [12, 25, 15, 20])
    level = [rates_from_lengths(SHARES, np.array(one), adjust=True) for one in lengths]
    return replace(CYCLIC, rates=[*level, CYCLIC.rates[2]], nugget=0)


def per_class(shape):
    ranges = ((40, 30, 4), (60, 20, 3), (30, 30, 5), (45, 25, 4))
    variograms = [Variogram.single(shape, own, 0.05, 30) for own in ranges]
    return PerClassModel(CYCLIC.legend, SHARES, variograms)


MODELS = {"one_way": by_axis(), "per_class": per_class("exponential")}


@pytest.fixture
def tabulated(monkeypatch):
    """The number of targets of each batch that a table has served."""
    counts = []

    def counting(method):
        return lambda self, hoods, *rest: (
            counts.append(len(hoods.owner)) or method(self, hoods, *rest)
        )

    for name in ("sums", "each"):
        monkeypatch.setattr(Tabulated, name, counting(getattr(Tabulated, name)))
    return counts


def assert_as_at_points(estimator, samples, search=Search(), prior=None, tolerance=1e-4):  # noqa: B008
    mapped = whole_map(estimator, samples, GRID, search, prior).reshape(-1, GRID.size).T
    exact = estimate_points(estimator, samples, GRID.centers().reshape(-1, 3), search, prior)
    np.testing.assert_allclose(mapped, exact, atol=tolerance)
    return mapped, exact


@pytest.mark.parametrize("form", MODELS)
@pytest.mark.parametrize("ordinary", [False, True])
@pytest.mark.parametrize(
    ("method", "brute_force"),
    [(IndicatorCokriging, full_cokriging), (IndicatorKriging, full_kriging)],
)
def test_cells_equal_the_papers_full_system(method, brute_force, ordinary, form, tabulated):
    model = MODELS[form]
    samples, targets = boreholes(model, uneven=True), GRID.centers().reshape(-1, 3)[::701]
    mapped = whole_map(method(model, ordinary), samples, GRID).reshape(4, -1).T[::701]
    hoods = NeighborIndex(samples, model.metric, Search()).around(targets)
    assert sum(tabulated) > 0.7 * GRID.size
    for target, members, got in zip(targets, hoods.for_targets(hoods.members).T, mapped):
        near = samples.subset(members[members >= 0])
        raw = brute_force(model, near.coordinates, near.indicators, target, ordinary)
        np.testing.assert_allclose(got, corrected(raw), atol=1e-4)


@pytest.mark.parametrize("method", [IndicatorCokriging, IndicatorKriging, Fusion])
@pytest.mark.parametrize(
    ("samples", "search"),
    [
        (boreholes(CYCLIC, lean=0.05), Search(8)),
        (boreholes(CYCLIC, uneven=True), Search(7, 25)),
        (boreholes(CYCLIC, 2), Search(8, 30)),
        (scatter(CYCLIC, 30), Search(6)),
    ],
    ids=["leaning", "empty places", "two holes", "no holes"],
)
def test_any_samples_and_a_prior(method, samples, search, tabulated):
    local = np.random.default_rng(0).dirichlet([9] * 4, GRID.shape)
    assert_as_at_points(method(CYCLIC), samples, search, Prior(GRID, np.moveaxis(local, -1, 0)))
    assert tabulated


@pytest.mark.parametrize("gain", [None, 1.5])
def test_fusion_where_a_contact_is_forbidden(gain, tabulated):
    seven, in_a_row = chain("equal", 3, 7, dip=0), np.eye(7, k=1) + np.eye(7, k=-1)
    fluxes = np.multiply.outer([0.01, 0.02, 0.1], in_a_row)
    fluxes[2, :2, :2] *= 2
    model = replace(seven, rates=rates_from_fluxes(fluxes, seven.proportions))
    samples = boreholes(model, uneven=True)
    mapped, exact = assert_as_at_points(Fusion(model, gain), samples, Search(6), None, 3e-4)
    np.testing.assert_allclose(mapped, exact, rtol=2e-3, atol=1e-15)  # the smallest chances too
    assert tabulated


@pytest.mark.parametrize("method", [IndicatorCokriging, IndicatorKriging, Fusion])
def test_cells_beside_a_hole_and_between_twin_holes(method, tabulated):
    model = replace(by_axis(), nugget=0.3, nugget_range=0.01)
    samples = boreholes(model, 6, uneven=True)
    places, holes = samples.coordinates.copy(), samples.holes
    places[holes == 0, :2] = 31.25, 28.76
    places[holes == 0, 2] += 10.051 - places[holes == 0, 2].max()
    places[holes == 1, :2] = 11.0, 11.0
    twin = places[holes == 1] + (1e-5, 0, 0)
    classes = np.append(samples.classes, (samples.classes[holes == 1] + 1) % 4)
    groups = np.append(holes, np.full(len(twin), 6))
    samples = samples.from_classes(np.vstack([places, twin]), classes, model.legend, None, groups)
    assert_as_at_points(method(model), samples, Search(6), None, 3e-4)
    assert tabulated


@pytest.mark.parametrize(
    ("model", "tolerance"),
    [(_CHAIN, 1e-5), (per_class("spherical"), 1e-5), (per_class("gaussian"), 1e-3)],
)
def test_a_model_that_no_table_holds_well_keeps_to_the_stated_error(model, tolerance):
    samples = boreholes(model, uneven=True)
    assert_as_at_points(IndicatorCokriging(model), samples, Search(6), None, tolerance)
