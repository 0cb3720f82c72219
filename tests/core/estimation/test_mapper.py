"""The tiles of a map, against plain point-by-point answers."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from chains import boreholes, chain, scatter, whole_map
from hypothesis import given
from hypothesis import strategies as st

from transio.core.data.grid import Grid
from transio.core.errors import Canceled
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.fusion import Fusion
from transio.core.estimation.kriging import IndicatorKriging
from transio.core.estimation.mapper import tile_windows
from transio.core.estimation.mapping import (
    class_mapper,
    estimate_points,
)
from transio.core.estimation.neighbors import Search
from transio.core.feedback import Feedback


@given(
    ndim=st.integers(2, 3),
    count=st.integers(2, 200),
    neighbors=st.integers(1, 20),
    cell=st.sampled_from([0.1, 0.7, 4.0]),
    seed=st.integers(0, 99),
)
def test_tiles_equal_points(ndim, count, neighbors, cell, seed):
    model = chain("reversible", ndim)
    samples = scatter(model, count, seed)
    counts = (23, 18, 2)[:ndim]
    active = np.random.default_rng(seed).random(counts[::-1]) < 0.8
    grid = Grid((10, 50, 9)[:ndim], (cell,) * ndim, counts, active)
    estimator, search = IndicatorCokriging(model), Search(neighbors)
    result = whole_map(estimator, samples, grid, search=search)
    expected = estimate_points(estimator, samples, grid.centers()[active], search)
    np.testing.assert_allclose(result[:, active].T, expected, atol=1e-5)
    assert np.isnan(result[:, ~active]).all()


def test_threads_and_pickling_change_nothing():
    model = chain("reversible")
    samples, grid = scatter(model, 60), Grid((0, 60), (0.2, 0.2), (300, 270))
    estimator = IndicatorCokriging(model)
    result = whole_map(estimator, samples, grid, threads=3)
    np.testing.assert_array_equal(result, whole_map(estimator, samples, grid))
    mapper = pickle.loads(pickle.dumps(class_mapper(estimator, samples)))
    np.testing.assert_array_equal(mapper.tile(grid, np.s_[0:256, 0:256])[0], result[:, :256, :256])


@pytest.mark.parametrize("threads", [1, 3])
def test_a_tile_of_many_patches_comes_whole_and_moves_the_progress_bar(monkeypatch, threads):
    monkeypatch.setattr("transio.core.estimation.mapper._SEARCH_ELEMENTS", 2000)
    model, search = chain("cyclic", 3, stretch=(1, 0.6, 0.1), dip=0), Search(7, 9)
    estimator, samples = IndicatorCokriging(model), boreholes(model, 20, 0, True)
    active = np.ones((6, 14, 19), dtype=bool)
    active[:, 8:, 12:] = False  # the last patch has nothing to do
    grid = Grid((5, 35, 10.7), (2.1, 1.7, 0.2), (19, 14, 6), active)
    shares, warnings, of_points = [], [], []
    feedback = Feedback(on_progress=shares.append, warn=warnings.append)
    tiles = class_mapper(estimator, samples, search).tiles(grid, threads, feedback)
    (result,) = (values.copy() for _, values in tiles)

    mapper = class_mapper(estimator, samples, search)
    expected = mapper.at(grid.centers()[active], Feedback(warn=of_points.append))
    np.testing.assert_allclose(result[:, active], expected, atol=2e-5)
    assert np.isnan(result[:, ~active]).all()
    assert warnings == of_points and "no sample within the search radius" in warnings[0]
    assert len(shares) > len(tile_windows(grid)) and shares == sorted(shares) and shares[-1] == 1


def test_cancel_stops_a_map():
    model = chain("equal")
    grid, feedback = Grid((0, 60), (1, 1), (60, 60)), Feedback(is_canceled=lambda: True)
    with pytest.raises(Canceled):
        whole_map(IndicatorCokriging(model), scatter(model, 9), grid, feedback=feedback, threads=2)


@pytest.mark.parametrize("method", [IndicatorCokriging, IndicatorKriging, Fusion])
@pytest.mark.parametrize(
    ("lean", "uneven", "search"),
    [(0, False, Search()), (0, True, Search()), (0, True, Search(8, 14)), (0.05, True, Search(7))],
)
def test_tiles_between_holes_equal_points(method, lean, uneven, search):
    model = chain("cyclic", 3, stretch=(1, 0.6, 0.1), dip=0)
    samples = boreholes(model, 20, lean, uneven)
    active = np.random.default_rng(0).random((14, 7, 10)) < 0.9
    grid = Grid((20, 40, 10.7 if uneven else 6.1), (1.1, 0.7, 0.2), (10, 7, 14), active)
    result = whole_map(method(model), samples, grid, search)[:, active].T
    expected = estimate_points(method(model), samples, grid.centers()[active][::5], search)
    np.testing.assert_allclose(result[::5], expected, atol=2e-5)


def test_samples_that_nearly_coincide_cost_no_digits():
    model = chain("reversible")
    samples = scatter(model, 40)
    places = np.vstack([samples.coordinates[:20], samples.coordinates[:20] + 1e-4])
    samples, grid = replace(samples, coordinates=places), Grid((0, 60), (2, 2), (30, 30))
    expected = estimate_points(IndicatorCokriging(model), samples, grid.centers().reshape(-1, 2))
    result = whole_map(IndicatorCokriging(model), samples, grid)
    np.testing.assert_allclose(result.reshape(3, -1).T, expected, atol=2e-6)


@pytest.mark.parametrize("counts", [(300, 270), (300, 20, 61), (9, 9, 900), (257, 257, 3)])
@pytest.mark.parametrize("bands", [2, 200])
def test_tiles_cover_the_grid_once(counts, bands):
    grid = Grid((0,) * len(counts), (1,) * len(counts), counts)
    covered = np.zeros(grid.shape, int)
    for window in tile_windows(grid, bands):
        covered[window] += 1
        assert covered[window].size * bands <= max(2**23, 256**2 * bands)
    assert (covered == 1).all()
