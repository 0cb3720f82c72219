import numpy as np
import pytest
from scipy.spatial.distance import cdist

from transio.core.data.grid import Grid
from transio.core.stratigraphy import patches
from transio.core.stratigraphy.faults import Faults
from transio.core.stratigraphy.marks import Marks
from transio.core.stratigraphy.plan import UnitPlan, cells_of
from transio.core.stratigraphy.succession import Succession, unit_chances

PLAN, GRID = Grid((0, 1000), (40, 40), (25, 25)), Grid((0, 1000, 0), (40, 40, 1), (25, 25, 40))
CELLS, DEPTHS = PLAN.centers().reshape(-1, 2), np.arange(40) + 0.5


def true_bases(seed):
    """Three units, of which the second pinches out."""
    random = np.random.default_rng(seed)
    fields = np.linalg.cholesky(np.exp(-cdist(CELLS, CELLS) / 300)) @ random.normal(size=(625, 2))
    return np.maximum.accumulate(np.maximum([12, 13] + fields * [3, 6], 0), axis=1).T


def drill(bases, count, seed=0):
    random = np.random.default_rng(seed)
    cells, lengths = np.sort(random.choice(625, count, False)), random.integers(10, 35, count)
    holes, depths = np.repeat(np.arange(count), lengths), np.hstack([DEPTHS[:n] for n in lengths])
    points = np.column_stack([CELLS[cells[holes]], -depths, 0 * depths])
    units = (depths > bases[:, cells[holes]]).sum(axis=0)
    return Marks.of_logs(points, holes, units, 3, 1.0), points, units


def plan_of(marks):
    return UnitPlan.of(
        Succession.fit(marks, Faults()), PLAN, np.pad(CELLS, ((0, 0), (0, 1))), 0, [marks]
    )


@pytest.fixture(scope="module")
def site():
    marks, points, units = drill(true_bases(0), 50)
    plan = plan_of(marks)
    return plan, points, units, np.array([plan.drawn(1, number) for number in range(200)])


def test_drawn_surfaces_honor_every_log_and_never_cross(site):
    plan, points, units, drawn = site
    assert (np.diff(drawn, axis=1, prepend=0) >= 0).all()
    assert np.mean(drawn[:, 0] == drawn[:, 1]) == pytest.approx(
        np.mean(np.diff(true_bases(0), axis=0) == 0), abs=0.1
    )
    for depths in drawn[:20]:
        found = plan.units(GRID, depths)[tuple(GRID.locate(points[:, :3]).T)]
        np.testing.assert_array_equal(found, units)


def test_the_surfaces_average_to_the_chances(site):
    plan, _, _, drawn = site
    shares = np.mean(
        [plan.units(GRID, one) == np.arange(3)[:, None, None, None] for one in drawn], 0
    )
    chances = unit_chances(plan.passed(GRID))
    unsure = (chances > 0.1) & (chances < 0.9)
    assert np.abs(shares - chances)[unsure].mean() < 0.035  # chance alone gives 0.025


def test_cells_and_points_get_the_same_chances(site):
    plan = site[0]
    at_points = plan.outlook.chances(np.tile(np.arange(625), 40), np.repeat(DEPTHS, 625))
    np.testing.assert_array_equal(at_points, unit_chances(plan.passed(GRID)).reshape(3, -1))


def test_a_drawn_surface_hangs_together_and_is_repeatable(site):
    plan, _, _, drawn = site
    errors = drawn[:, 1] - drawn[:, 1].mean(axis=0)
    beside, far = (
        np.mean(errors[..., lag:] * errors[..., :-lag]) / errors.var() for lag in (1, 12)
    )
    assert beside > 0.35
    assert abs(far) < 0.1
    np.testing.assert_array_equal(plan.drawn(1, 7), drawn[7])
    assert (plan.drawn(2, 7) != drawn[7]).any()


def test_the_bounds_of_a_base_hold_as_often_as_they_claim():
    held = []
    for seed in range(4):
        truth = true_bases(seed)
        marks = drill(truth, 50, seed)[0]
        draws = np.concatenate([one for _, one in plan_of(marks).outlook.draws()], axis=2)
        low, high = np.quantile(draws, [0.1, 0.9], axis=1)
        held.append(np.delete((truth >= low) & (truth <= high), cells_of(PLAN, marks.places[0]), 1))
    assert np.mean(held, axis=(0, 2)) == pytest.approx(0.8, abs=0.07)


def test_holes_that_end_above_a_base_keep_it_below_them():
    bases = np.array([np.where(CELLS[:, 0] < 300, 5, 60), np.full(625, 70)])
    medians = plan_of(drill(bases, 60)[0]).outlook.medians()[0].reshape(PLAN.shape)
    assert np.median(medians[:, :5]) < 8
    assert medians[:, 14:].min() > 30


def test_a_hole_that_is_held_out_is_forecast_as_if_it_were_not_there(site):
    succession = site[0].succession
    row = int(np.flatnonzero(succession.marks.bounds[0, 1] == succession.marks.bounds[1, 1])[5])
    others = Succession.fit(succession.marks.subset(np.arange(50) != row), Faults())
    refitted = others.at(succession.marks.places[0, row, None])
    found, expected = (
        one.chances(np.zeros(40, int), DEPTHS)
        for one in (succession.held_out().subset(np.array([row])), refitted)
    )
    assert np.abs(found - expected).max() < 0.15


def test_patches_give_the_surface_of_one_system(monkeypatch):
    marks = drill(true_bases(1), 150)[0]
    whole = plan_of(marks).outlook.medians()
    monkeypatch.setattr(patches, "_ONE_PATCH", 50)
    monkeypatch.setattr(patches, "_HOME", 40)
    parted = plan_of(marks)
    assert len(parted.succession.bases[0].patches.rows) == 4
    assert np.abs(parted.outlook.medians() - whole).mean() < 0.1 * whole.std()
