"""Realizations against their map, and against logs that come from a known chain."""

import pickle

import numpy as np
import pytest
from chains import chain

from transio.core.data.grid import Grid
from transio.core.data.samples import Samples
from transio.core.simulation.automatic.simulator import Evidence, MapSimulator
from transio.core.simulation.hard_data import HardData
from transio.core.statistics.raster_transiogram import pair_counts


@pytest.mark.slow
def test_the_ensemble_averages_to_the_map():
    grid, rising = Grid((0, 0), (1, 1), (40, 24)), np.linspace(0, 1, 40) * np.ones((24, 1))
    mapped = np.array([0.8 * rising, 0.8 * (1 - rising), 0.2 + 0 * rising])
    simulator = MapSimulator.of_map(grid, mapped.copy(), chain("cyclic"))
    cells = np.array(simulator.realize(range(1, 301)).cells)
    shares = np.array([(cells == position).mean(axis=(0, 1)) for position in range(3)])
    np.testing.assert_allclose(shares, mapped[:, 0], atol=0.06)
    assert (cells[..., 1:] != cells[..., :-1]).mean() < 0.2  # fair draws have 0.57
    (again,) = pickle.loads(pickle.dumps(simulator)).realize(range(7, 8)).cells
    np.testing.assert_array_equal(again, cells[6])


def from_logs(upward, hole_effect=0.0):
    """A simulator of a map that knows only the proportions, with logs from an upward chain."""
    random, model = np.random.default_rng(1), chain("cyclic", 3)
    grid, logs = Grid((0, 0, 80), (5, 5, 1), (60, 60, 80)), [np.arange(36) % 3]
    for _ in range(79):
        odds = upward[logs[-1]] * np.exp(hole_effect * np.eye(3)[logs[0]])
        logs.append((odds.cumsum(axis=1) < random.random((36, 1)) * odds.sum(1)[:, None]).sum(1))
    z, x, y = np.mgrid[0.5:80, 27:300:50, -273:0:50].reshape(3, -1)
    samples = Samples.from_classes(np.c_[x, y, z], np.ravel(logs), model.legend)
    mapped = samples.proportions[:, None, None, None] * np.ones(grid.shape)
    evidence = Evidence(samples, np.tile(samples.proportions, (len(samples), 1)))
    simulator = MapSimulator.of_map(grid, mapped, model, evidence, HardData.on_grid(grid, samples))
    return simulator, np.reshape(logs, (80, 6, 6))[::-1].astype(np.uint8)


def upward_chances(cells):
    counts = pair_counts(cells, 3, np.array([[-1, 0, 0]]))[0]
    return counts / counts.sum(axis=1, keepdims=True)


CYCLIC = np.array([[0.88, 0.11, 0.01], [0.02, 0.75, 0.23], [0.15, 0.01, 0.84]])
GRADED = np.array([[0.85, 0.15, 0.0], [0.15, 0.7, 0.15], [0.0, 0.15, 0.85]])


@pytest.mark.slow
@pytest.mark.parametrize(
    "upward", [CYCLIC, CYCLIC[::-1, ::-1], GRADED], ids=["up", "down", "graded"]
)
def test_beds_have_the_logs_thickness_and_order(upward):
    simulator, logs = from_logs(upward)
    (cells,) = simulator.realize(range(1, 2)).cells
    assert (cells[:, 54::-10, 5::10].transpose(0, 2, 1) == logs).all()
    found, logged = upward_chances(cells), upward_chances(logs)
    np.testing.assert_allclose(1 - np.diag(found), 1 - np.diag(logged), rtol=0.2)
    for row, expected in zip(found, logged):
        rare, common, _ = np.argsort(expected)
        assert row[rare] < 0.55 * row[common] or expected[rare] > 0.5 * expected[common]


@pytest.mark.slow
def test_holes_that_differ_as_wholes_get_a_broad_scale():
    plain, differing = (from_logs(GRADED, effect)[0].texture.broad_share for effect in (0, 0.8))
    assert plain < 0.3 < differing


@pytest.mark.slow
def test_huddled_samples_leave_the_amounts_wide_open_and_the_mean_the_map():
    grid, model = Grid((0, 0), (5, 5), (50, 50)), chain("cyclic")
    mapped = np.multiply.outer([0.6, 0.3, 0.1], np.ones(grid.shape))

    def shares(side):
        places = np.random.default_rng(0).uniform(0, side, (150, 2)) * (1, -1)
        samples = Samples.from_classes(places, np.arange(150) % 3, model.legend)
        simulator = MapSimulator.of_map(grid, mapped, model, Evidence(samples, samples.indicators))
        cells = np.array(simulator.realize(range(1, 201)).cells)
        return np.array([(cells == position).mean(axis=(1, 2)) for position in range(3)])

    spread, huddled = shares(250), shares(40)
    assert huddled[0].std() > 3 * spread[0].std()
    np.testing.assert_allclose(huddled.mean(axis=1), [0.6, 0.3, 0.1], atol=0.04)
