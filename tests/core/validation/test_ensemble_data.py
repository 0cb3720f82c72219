"""Beds near the holes, on layer cakes whose answer is known."""

import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.data.samples import Samples
from transio.core.validation.ensemble_data import DataComparison


def test_thickness_and_order_are_those_of_the_columns_beside_the_holes():
    grid, layers = Grid((0, 0, 0), (10, 5, 0.5), (12, 12, 120)), np.arange(120)
    places = grid.center_of(np.c_[layers, 0 * layers + 1, 0 * layers + 6])  # by the edge
    logged = Samples.from_classes(places, layers // 4 % 3, Legend.from_codes([1, 2, 3]))
    beside = DataComparison(grid, logged, np.ones(grid.shape, bool))
    for _ in range(2):
        beside.add(np.broadcast_to((2 - layers // 2 % 3)[:, None, None], grid.shape))
    assert beside.layers[0] == pytest.approx(4, rel=0.06)
    assert beside.layers[1] == pytest.approx(2, rel=0.03)
    assert beside.proportions == pytest.approx(1 / 3)
    assert beside.contacts[0, 0, 1] > 0 == beside.contacts[0, 1, 0]
    assert beside.contacts[1, 1, 0] > 0 == beside.contacts[1, 0, 1]


def test_a_cover_that_follows_the_hills_is_the_same_beside_a_hole_in_the_valley():
    grid, depths = Grid((0, 0, 0), (1, 1, 1), (11, 11, 60)), np.arange(20)
    below = np.arange(60)[:, None, None] - (30 - 5 * np.abs(np.arange(11) - 5)) + np.zeros((11, 1))
    cells = np.where(below < 0, 255, below >= 8).astype(np.uint8)
    places = grid.center_of(np.c_[30 + depths, 0 * depths + 5, 0 * depths + 5])
    logged = Samples.from_classes(places, (depths >= 8).astype(int), Legend.from_codes([1, 2]))
    beside = DataComparison(grid, logged, cells != 255)
    beside.add(cells)
    assert beside.proportions == pytest.approx(np.array([[0.4, 0.6]] * 2))
    assert beside.layers[1] == pytest.approx(beside.layers[0])
