from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from transio.core.data.flow_grid import FlowGrid
from transio.core.data.grid import Grid
from transio.core.flow.upscaling import Upscaler

FINE = Grid((1000.0, 2300.0, 50.0), (10.0, 15.0, 0.5), (30, 20, 40))
K = np.array([1e-11, 3e-5, 2e-2])


def flow_grid(levels, origin=(1110.0, 2040.0), rotation=25.0):
    levels = np.broadcast_to(np.reshape(levels, (len(levels), -1)), (len(levels), 6))
    active = np.ones((len(levels) - 1, 6), bool)
    grid = FlowGrid.of_rows("g", np.array([33.0, 7, 61]), np.array([80.0, 22]), levels, active)
    return replace(grid, origin=origin, rotation=rotation)


@given(st.integers(0, 10**6))
def test_level_beds_give_the_arithmetic_and_the_harmonic_mean(seed):
    generator = np.random.default_rng(seed)
    beds = generator.integers(0, 3, 40)
    classes = np.broadcast_to(beds[:, None, None], FINE.shape).astype(np.uint8)
    levels = np.sort(generator.uniform(30, 50, (4, 6)), axis=0)[::-1]
    got = Upscaler(FINE, flow_grid(levels))(K[classes], classes, 3)
    tops = 50 - 0.5 * np.arange(40)[:, None, None]
    within = (np.minimum(tops, levels[:-1]) - np.maximum(tops - 0.5, levels[1:])).clip(0)
    within /= within.sum(axis=0)
    assert got.k == pytest.approx(np.tensordot(K[beds], within, 1), rel=1e-9, abs=0)
    assert got.k33 == pytest.approx(1 / np.tensordot(1 / K[beds], within, 1), rel=1e-9, abs=0)
    assert got.shares == pytest.approx(np.tensordot(np.eye(3)[beds].T, within, 1))
    assert got.covered == pytest.approx(1)


def test_shares_are_those_of_points_thrown_into_each_cell():
    x, y, z = np.moveaxis(FINE.centers() - FINE.origin, -1, 0)
    classes = (((x + 2 * y + 9 * z) // 70) % 3).astype(np.uint8)
    flow = flow_grid([48.0, 41.3, 33.0])
    got = Upscaler(FINE, flow)(K[classes], classes, 3)
    u, v, w = np.random.default_rng(0).random((3, 40_000, 1))
    for layer, column in np.ndindex(2, 6):
        corner, along, _, down = flow.vertices[4 * column : 4 * column + 4]
        height = flow.levels[layer, column] - w * flow.thicknesses[layer, column]
        points = np.hstack([corner + u * (along - corner) + v * (down - corner), height])
        thrown = classes[tuple(FINE.locate(points).T)]
        assert got.shares[:, layer, column] == pytest.approx(np.eye(3)[thrown].mean(0), abs=0.012)
    harmonic, arithmetic = 1 / np.tensordot(1 / K, got.shares, 1), np.tensordot(K, got.shares, 1)
    for k in (got.k, got.k33):
        assert ((k >= harmonic * 0.999) & (k <= arithmetic * 1.001)).all()


def test_upright_prisms_conduct_downward_by_their_mean_and_sideways_as_a_checkerboard():
    board = np.where(np.indices(FINE.shape[1:]).sum(axis=0) % 2, 1.0, 100.0)
    whole = FlowGrid.of_rows(
        "g", np.array([300.0]), np.array([300.0]), np.array([[50.0], [30]]), np.ones((1, 1), bool)
    )
    plan = Grid(FINE.origin[:2], FINE.cell_size[:2], FINE.counts[:2])
    got = Upscaler(plan, replace(whole, origin=(1000.0, 2000.0)))(board)
    assert (got.k.item(), got.k33.item()) == pytest.approx((10, 50.5))


def test_unlike_columns_are_joined_by_the_documented_powers():
    """Two columns, of 1 and of 1,024: ((1 + 32) / 2)^2 along, and ((1 + 16) / 2)^2.5 across."""
    fine = Grid((0.0, 10.0, 5.0), (10.0, 10.0, 5.0), (2, 1, 1))
    whole = FlowGrid.of_rows(
        "g", np.array([20.0]), np.array([10.0]), np.array([[5.0], [0]]), np.ones((1, 1), bool)
    )
    got = Upscaler(fine, whole)(np.array([[[1.0, 1024.0]]]))
    assert (got.k.item(), got.k33.item()) == pytest.approx((272.25, 210.6431))


def test_a_ring_that_repeats_its_first_vertex_has_the_same_center():
    ring = np.array([[0.0, 0], [0, 6], [3, 0], [0, 0]])
    closed = FlowGrid(
        "g", ring, np.array([0, 4]), np.array([[1.0], [0]]), np.ones((1, 1), bool), (1,)
    )
    assert closed.centers.tolist() == [[1, 2]]


def test_cells_beyond_the_result_take_the_nearest_values():
    values = np.broadcast_to(
        np.where(np.arange(40) < 20, 2.0, 7.0)[:, None, None], FINE.shape
    ).copy()
    values[:4] = np.nan
    got = Upscaler(FINE, flow_grid([55, 49, 47, 40, 30, 20.0], (1265.0, 2100.0), 0))(values)
    assert got.k == pytest.approx(np.array([2, 2, 2, 7, 7.0])[:, None] * np.ones(6))
    assert got.covered[:, 0] == pytest.approx([0, 0.5, 1, 1, 0])
    assert got.covered[2] == pytest.approx([1, 2 / 7, 0] * 2)
    assert Upscaler(FINE, flow_grid([50, 48.5]))(values) is None
    assert not Upscaler(FINE, flow_grid([9, 0.0])).meets
