from types import SimpleNamespace

import numpy as np
import pytest
from scenes import LEGEND, beds, holes
from scipy.spatial import cKDTree

from transio.core.data.grid import Grid
from transio.core.data.samples import Samples
from transio.core.preparation.gridding import GridOptions
from transio.core.preparation.layers import PointLayer
from transio.core.preparation.site import Site
from transio.core.workflows.automatic_grid import suit_grid


def given(*grids):
    points = PointLayer("", np.empty((0, 3)), (), list)
    return Site(points=points, covariates=[SimpleNamespace(grid=grid, name="a") for grid in grids])


def test_cells_keep_the_logs_step_unless_the_terrain_makes_too_many_layers():
    points, numbers = holes()
    samples = Samples.from_classes(points, beds(points) - 1, LEGEND, groups=numbers)

    def grid(peak):
        options = GridOptions(
            top=lambda plan: np.linspace(130, peak, plan.size).reshape(plan.shape)
        )
        return suit_grid(given(), options, samples).build(samples)

    assert grid(130).cell_size[2] == 1
    assert 500 < grid(3000).counts[2] <= 641


@pytest.mark.parametrize(("seams", "height"), [(12, 0.2), (3, 0.4)])
def test_a_rare_class_with_many_thin_beds_gets_two_layers_a_bed(seams, height):
    """Holes of 40 m in steps of 0.1 m have two thick beds, and some a seam of 0.4 m."""
    hole, step = np.indices((20, 400)).reshape(2, -1)
    classes = np.where((hole < seams) & (step >= 100) & (step < 104), 2, step // 200)
    points = np.column_stack([hole % 5 * 50, hole // 5 * 70, -0.1 * step])
    samples = Samples.from_classes(points, classes, LEGEND, groups=hole)
    options = GridOptions(z_min=-41, z_max=1, top=lambda plan: np.zeros(plan.shape))
    assert suit_grid(given(), options, samples).cell_height == height


def test_the_grid_lies_on_the_finest_covariate_but_not_over_a_whole_country():
    points = np.random.default_rng(0).uniform(4000, 6000, (30, 2))
    samples = Samples.from_classes(points, np.arange(30) % 3, LEGEND)
    fine = Grid((-3.0, 100_007.0), (10.0, 12.0), (10_000, 10_000))
    coarse = Grid((0.0, 10_000.0), (100.0, 100.0), (100, 100))
    grid = suit_grid(given(coarse, fine), GridOptions(), samples).template
    assert grid.cell_size == fine.cell_size
    assert not (np.subtract(grid.origin, fine.origin) % fine.cell_size).any()
    assert max(grid.counts) < 220
    assert grid.contains(grid.locate(points)).all()


@pytest.mark.parametrize("branches", [False, True])
def test_a_line_of_holes_gets_small_cells_along_it_and_none_far_away(branches):
    along = np.linspace(0, 20_000, 400 if branches else 40)
    plan = np.column_stack([along, along * 0.7])
    plan = np.vstack([plan, plan[:200] * (1, -1)])[1:] if branches else plan
    points = np.array([(x, y, -z / 2) for x, y in plan for z in range(20)])
    samples = Samples.from_classes(points, np.arange(len(points)) // 5 % 2, LEGEND)
    grid = suit_grid(given(), GridOptions(), samples).build(samples)
    whole = suit_grid(given(), GridOptions(extent=(0, -7e3, 2e4, 14e3)), samples).build(samples)
    assert whole.active is None and grid.cell_size[0] <= whole.cell_size[0] / (1 + branches)
    between = np.column_stack([along[1:] - 20, (along[1:] - 20) * 0.7, -np.ones(len(along) - 1)])
    assert grid.active[tuple(grid.locate(np.vstack([points, between])).T)].all()
    assert cKDTree(plan).query(grid.centers()[grid.active][:, :2])[0].max() < 800
