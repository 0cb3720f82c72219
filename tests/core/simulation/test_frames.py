"""Directions rounded to frames, against the exact turn at each place."""

from dataclasses import replace

import numpy as np
import pytest
from chains import chain
from realization_cases import SLENDER, beds, draw, rings, sis
from rings import along_over_across

from transio.core.data.grid import Grid
from transio.core.data.orientation import AngleField, Orientation
from transio.core.simulation.frames import Frames
from transio.core.simulation.hard_data import HardData

PLAN = Grid((0.0, 0.0), (10.0, 7.0), (12, 9))


def everywhere(degrees):
    return AngleField(PLAN, np.broadcast_to(np.asarray(degrees, dtype=float), PLAN.shape))


def test_one_direction_everywhere_is_the_model_turned_that_way():
    grid, model = Grid((0.0, 0.0, 0.0), (10.0, 7.0, 0.5), (12, 9, 4)), beds(azimuth=20, dip=1)
    frames = Frames.of(model, grid, Orientation(everywhere(250), everywhere(6), 20, 1))
    offsets = np.random.default_rng(0).integers(-3, 4, (20, 3))
    assert len(frames) == 1
    expected = replace(model, azimuth=250, dip=6).t(offsets @ grid.steps)
    np.testing.assert_allclose(model.t(offsets @ frames.steps[0]), expected, atol=1e-9)


@pytest.mark.parametrize(("kind", "count"), [("reversible", 1), ("cyclic", 2)])
def test_opposite_azimuths_are_one_frame_unless_classes_follow_in_one_order(kind, count):
    both_ways = everywhere(np.repeat([40, 220], 6))
    assert len(Frames.of(chain(kind), PLAN, Orientation(both_ways, None, 30, 0))) == count


def test_each_column_is_within_half_a_bin_of_its_own_direction():
    grid, orientation = rings(60)
    frames = Frames.of(SLENDER, grid, orientation)
    tangent = np.radians(orientation.at(grid.centers())[0])
    along = np.stack([-np.cos(tangent), np.sin(tangent)], axis=-1)  # in rows and columns
    seen = np.einsum("rca,rcak->rck", along, frames.steps[frames.at(*np.ogrid[:60, :60])])
    assert np.degrees(np.arcsin(np.abs(seen[..., 0]))).max() < 4.5


@pytest.mark.slow
def test_bodies_follow_rings_through_data_with_no_seam():
    grid, orientation = rings(160)
    truth = draw(sis(SLENDER, grid, seed=5, orientation=orientation), 1)[0]
    known = np.where(np.random.default_rng(0).random(grid.shape) < 0.01, truth, 255)
    simulator = sis(SLENDER, grid, HardData.on_grid(grid, known=known), orientation=orientation)
    cells = draw(simulator, 10)
    assert (cells[:, known < 255] == truth[known < 255]).all()
    assert (draw(simulator, 1, first=7) == cells[6]).all()
    assert along_over_across(cells) < 0.4
    plan = Frames.of(SLENDER, grid, orientation).plan
    # Borders of frames are rays. In the east and west, steps down a column cross them along a ring.
    flanks = np.s_[..., 60:100, np.r_[:40, 120:160]]
    unlike, border = (np.diff(cells, axis=1) != 0)[flanks], (np.diff(plan, axis=0) != 0)[flanks]
    assert unlike[:, border].mean() == pytest.approx(unlike[:, ~border].mean(), rel=0.25)
