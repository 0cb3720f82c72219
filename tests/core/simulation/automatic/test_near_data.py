"""Data that do not stand alone, at a bounded cost to the map."""

import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.data.samples import Samples
from transio.core.simulation.automatic.log_cells import LogCells
from transio.core.simulation.automatic.near_data import clear_lone_cells, isolated, widen_data
from transio.core.simulation.automatic.tree import ClassTree, Fork
from transio.core.simulation.hard_data import HardData


@pytest.mark.parametrize(("every", "widest"), [(50, True), (12, False)])
def test_dense_data_are_widened_less(every, widest):
    grid, known = Grid((0, 0), (1, 1), (100, 100)), np.full((100, 100), 255, np.uint8)
    known[5::every, 5::every] = 1
    mapped = np.array([0.5, 0.3, 0.2])[:, None, None] * np.ones(grid.shape)
    mapped[:, :, 6] = [[0.8], [0], [0.2]]
    tree = ClassTree((Fork((1,), (0, 2), None), Fork((0,), (2,), 0)))
    thresholds = tree.thresholds(mapped)
    radius = widen_data(tree, thresholds, HardData.on_grid(grid, known=known))
    changed = tree.probabilities(thresholds)
    assert (radius == 3.5) == widest
    assert changed[1, 5, 4] == pytest.approx(np.exp(-1 / radius**2), abs=1e-3)
    assert changed[0, 5, 4] / changed[2, 5, 4] == pytest.approx(2.5, rel=0.01)
    assert not changed[1, :, 6].any()
    assert np.abs(changed - mapped).sum(axis=0).mean() / 2 < 0.02
    np.testing.assert_allclose(changed.sum(axis=0), 1, atol=1e-6)


def test_a_thin_lone_bed_goes_and_a_lone_log_gets_company():
    cells, fixed = np.zeros((3, 6, 6), np.uint8), np.zeros((3, 6, 6), bool)
    cells[1, 1, 1], cells[:, 4, 5], fixed[:, 4, 5], cells[:, 5] = 1, 2, True, 255
    clear_lone_cells(cells, fixed, np.random.default_rng(0))
    assert not (cells == 1).any()
    assert (cells == 2).sum(axis=(1, 2)).tolist() == [2, 2, 2]
    assert (cells[:, 5] == 255).all()
    assert not isolated(cells, (1, 2))[fixed].any()


@pytest.mark.parametrize("seed", range(4))
def test_a_lone_bed_of_a_log_joins_the_like_bed_beside_it(seed):
    cells, fixed = np.zeros((8, 6, 6), np.uint8), np.zeros((8, 6, 6), bool)
    cells[2:5, 2, 2], fixed[:, 2, 2], cells[5:, :, 3:] = 1, True, 1
    clear_lone_cells(cells, fixed, np.random.default_rng(seed))
    assert cells[:, 2, 3].tolist() == [0, 0, 1, 1, 1, 1, 1, 1]


@pytest.mark.parametrize(("alike", "radius"), [(True, 3.5), (False, 1.3)])
def test_logs_are_widened_as_far_as_those_in_neighboring_columns_agree(alike, radius):
    grid, random = Grid((0, 0, 400), (1, 1, 1), (90, 90, 400)), np.random.default_rng(0)
    x, z = np.mgrid[40.5:42, 399.5:0:-1].reshape(2, -1)
    classes = np.resize(random.integers(2, size=400 if alike else 800), 800)
    samples = Samples.from_classes(np.c_[x, 0 * x - 40.5, z], classes, Legend.from_codes([1, 2]))
    logs = LogCells.on_grid(grid, samples, np.full((800, 2), 0.5))
    tree, thresholds = ClassTree((Fork((0,), (1,), None),)), np.zeros((1, *grid.shape), "f2")
    found = widen_data(tree, thresholds, HardData.on_grid(grid, samples), logs=logs)
    assert found == pytest.approx(radius, abs=0.31)  # exp(-1 / 1.3²) is about the chance of 0.5
