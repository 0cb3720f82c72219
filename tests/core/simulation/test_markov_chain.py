"""The alternating path, against exact laws."""

import numpy as np
import pytest
from chains import chain

from transio.core.data.grid import Grid
from transio.core.fitting.geology.concept import concept_model
from transio.core.simulation.hard_data import HardData
from transio.core.simulation.markov_chain import AlternatingPathSimulator, draw_chain
from transio.core.statistics.raster_transiogram import pair_counts

OBLIQUE = concept_model([[1, 0.5, 0, 0], [2, 0.5, 40, 4]], azimuth=np.degrees(np.arctan2(2, 1)))


def test_a_row_drawn_at_once_equals_one_drawn_cell_by_cell():
    random = np.random.default_rng(0)
    odds, links = random.random((300, 4)), random.random((3, 4, 4))
    slots, uniforms = random.integers(3, size=300), random.random(300)
    expected = [0]
    for own, slot, uniform in zip(odds, slots, uniforms):
        totals = np.cumsum(own * links[slot, expected[-1]])
        expected.append(int(np.searchsorted(totals, uniform * totals[-1])))
    order = np.arange(odds.shape[1])
    assert draw_chain(odds, links, slots, uniforms, order).tolist() == expected[1:]


@pytest.mark.parametrize("model", [chain("cyclic", azimuth=90.0), OBLIQUE])
def test_along_one_row_the_alternating_path_is_the_exact_chain(model):
    (cells,) = (
        AlternatingPathSimulator(model, Grid((0, 0), (1, 1), (200_000, 1)))
        .realize(range(1, 2))
        .cells
    )
    counts = pair_counts(cells, len(model.legend), np.array([[0, 1], [0, 5]]))
    expected = model.t(np.array([[1.0, 0.0], [5.0, 0.0]]))
    np.testing.assert_allclose(counts / counts.sum(axis=2, keepdims=True), expected, atol=0.015)


@pytest.mark.parametrize("counts", [(30, 20), (9, 8, 7)])
def test_the_alternating_path_honors_data(counts):
    model, grid = chain("cyclic", len(counts)), Grid((0,) * len(counts), (1,) * len(counts), counts)
    known = np.where(np.random.default_rng(0).random(grid.shape) < 0.1, 1, 255).astype(np.uint8)
    simulator = AlternatingPathSimulator(model, grid, HardData.on_grid(grid, known=known))
    (cells,) = simulator.realize(range(1, 2)).cells
    assert (cells[known == 1] == 1).all()
    assert cells.max() < 3
    assert (cells == 1).mean() > model.proportions[1]


def test_the_alternating_path_follows_an_oblique_axis_up_to_a_datum():
    grid, known = Grid((0, 0), (1, 1), (60, 40)), np.full((40, 60), 255, np.uint8)
    known[30, 20] = 1
    simulator = AlternatingPathSimulator(OBLIQUE, grid, HardData.on_grid(grid, known=known))
    cells = np.array(simulator.realize(range(40)).cells)
    along, across = cells[:, :-1, 2:] != cells[:, 1:, :-2], cells[:, :-2, :-1] != cells[:, 2:, 1:]
    assert along.mean() < 0.35 * across.mean()
    assert cells[:, 29, 22].mean() > 0.8  # which is drawn before the path comes to the datum


def test_the_alternating_path_follows_a_dip():
    model = concept_model([[1, 0.5, 0, 0, 0], [2, 0.5, 200, 100, 2]], azimuth=90, dip=11.3)
    grid = Grid((0, 0, 0), (10, 10, 0.5), (30, 10, 60))
    (cells,) = AlternatingPathSimulator(model, grid).realize(range(1)).cells
    along, level = cells[:-4, :, :-1] != cells[4:, :, 1:], cells[..., :-1] != cells[..., 1:]
    assert along.mean() < 0.35 * level.mean()
