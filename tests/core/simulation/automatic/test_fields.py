"""The fields' variance, correlations and directions, against their formulas."""

from dataclasses import replace

import numpy as np
import pytest
from rings import along_over_across, ring_azimuths

from transio.core.data.grid import Grid
from transio.core.feedback import SILENT
from transio.core.simulation.automatic.fields import WIDTHS, Fields
from transio.core.simulation.automatic.texture import Texture
from transio.core.simulation.automatic.tree import ClassTree, Fork
from transio.core.simulation.shear import bedding

TREE = ClassTree((Fork((0,), (1, 2), None), Fork((1,), (2,), 0)))
TEXTURE = Texture.plain(TREE, 1.0, 3.0, 0.2)


def drawn(fields, seed=0):
    return list(fields.draw(np.random.default_rng(seed), SILENT))


def variogram(values, offset):
    inner = (slice(3, -3),) * values.ndim
    return np.mean((np.roll(values, offset, range(values.ndim)) - values)[inner] ** 2) / 2


def test_correlations_in_tilted_bodies_and_cells_that_are_not_square():
    grid = Grid((0, 0, 0), (2, 3, 0.5), (130, 90, 60))
    first, second = drawn(Fields(grid, TEXTURE, (6, 3), 30.0))
    assert abs(np.mean(first * second)) < 0.05
    for offset in [(2, 0, 0), (0, 2, 2), (0, -2, 2), (1, 0, 3)]:
        east, north = 2 * offset[2], -3 * offset[1]
        along, across = east / 2 + north * 0.866, east * 0.866 - north / 2
        squares = ((along / 6) ** 2 + (across / 3) ** 2) / WIDTHS**2
        expected = TEXTURE.shares @ np.exp(-(squares + (offset[0] / TEXTURE.scales[0]) ** 2) / 4)
        assert variogram(first, offset) == pytest.approx(1 - expected, rel=0.07)


def test_a_cycle_ties_a_fork_to_its_parents_slope_but_not_to_its_value():
    texture = replace(TEXTURE, cycles=np.array([0, 0.9]))
    parent, child = drawn(Fields(Grid((0, 0, 0), (1, 1, 1), (80, 80, 50)), texture, (1, 1)))
    assert child.std() == pytest.approx(1, abs=0.04)
    assert abs(np.mean(parent * child)) < 0.03
    assert np.mean((parent[2:] - parent[:-2]) * child[1:-1]) > 0.4


def test_rings_are_followed_with_variance_1():
    fields = Fields(Grid((0, 0), (1, 1), (300, 300)), TEXTURE, (8, 1), ring_azimuths(300))
    values = np.array([drawn(fields, seed) for seed in range(5)])
    assert np.mean(values**2) ** 0.5 == pytest.approx(1, abs=0.03)
    assert along_over_across(values > 0) < 0.35


def test_beds_go_down_along_the_azimuth():
    grid = Grid((0, 0, 0), (10, 5, 0.5), (50, 40, 30))
    lifts = bedding(grid, np.array(90.0), np.degrees(np.arctan(np.array(0.1))))
    assert (np.diff(lifts, axis=1) == -2).all()
    assert not np.diff(lifts, axis=0).any()
    assert (np.diff(bedding(grid, np.array(0.0), np.array(45.0)), axis=0) == 10).all()
    values = drawn(Fields(grid, TEXTURE, (30, 30), 90.0, lifts))[0]
    assert variogram(values, (2, 0, 1)) < 0.1 * variogram(values, (0, 0, 1))
