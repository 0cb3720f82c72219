import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.data.samples import Samples
from transio.core.statistics.design import Design, Strata, has_equal_counts, some_centers

GRID = Grid((0, 100), (1, 1), (100, 100))
LATTICE = np.mgrid[5:100:10, 5:100:10].reshape(2, -1).T
LAYOUTS = {
    "random": lambda draw: draw.uniform(0, 100, (100, 2)),
    "lattice": lambda draw: LATTICE + draw.uniform(-4, 4, 2),
    "clumps": lambda draw: draw.uniform(10, 90, (6, 2)).repeat(20, 0) + draw.normal(0, 4, (120, 2)),
    "lines": lambda draw: np.c_[draw.uniform(0, 100, 4).repeat(40), draw.uniform(0, 100, 160)],
    "half": lambda draw: draw.uniform(0, (50, 100), (100, 2)),
}


def samples_at(places, classes=None):
    classes = 1 * (np.arange(len(places)) % 3 > 0) if classes is None else classes
    return Samples.from_classes(places, classes, Legend.from_codes(range(1, classes.max() + 2)))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_samples_that_leave_gaps_are_told_from_those_that_are_spread(layout):
    for seed in range(10):
        design = Design.of_places(samples_at(LAYOUTS[layout](np.random.default_rng(seed))), GRID)
        assert bool(design.caveat) == (layout not in ("random", "lattice"))


def test_ground_that_is_masked_out_is_no_gap():
    west = Grid(GRID.origin, GRID.cell_size, GRID.counts, GRID.centers()[..., 0] < 50)
    assert not Design.of_places(samples_at(LAYOUTS["half"](np.random.default_rng(0))), west).caveat


@pytest.mark.parametrize(
    ("counts", "equal"),
    [((50, 50), True), ((30, 29, 30, 28), True), ((40, 40, 40, 7), True), ((55, 45), False),
     ((60, 25, 15), False), ((40, 40, 20), False),
     ((44, 44, 43, 28, 14, 12, 12, 6, 1, 1), False), ((20, 20, 20, 20, 9, 4, 2), True)],
)  # fmt: skip
def test_equal_counts(counts, equal):
    places = np.random.default_rng(0).uniform(0, 100, (sum(counts), 2))
    classes = np.repeat(range(len(counts)), counts)
    assert has_equal_counts(samples_at(places, classes), GRID) == equal
    assert ("equal areas" in Design.of_places(samples_at(places, classes), GRID).caveat) == equal


def test_a_lattice_was_not_chosen_by_class():
    assert not has_equal_counts(samples_at(LATTICE, np.arange(100) % 2), GRID)


def test_probes_are_active_cells_and_are_all_of_them_if_there_are_few():
    active = np.random.default_rng(0).random((4, 9, 7)) < 0.3
    grid = Grid((0, 0, 0), (1, 2, 3), (7, 9, 4), active)
    np.testing.assert_array_equal(grid.locate(some_centers(grid, 1000)), np.argwhere(active))
    few = grid.locate(some_centers(grid, 20))
    assert active[tuple(few.T)].all() and np.ptp(np.bincount(few[:, 0])) <= 3


def test_a_sample_stands_for_the_area_of_its_stratum_over_the_samples_in_it():
    samples = samples_at(LATTICE[:10], np.repeat([0, 1], [2, 8]))
    design = Design.given(samples, Strata(np.repeat([0, 1], [2, 8]), np.array([0.9, 0.1])), None)
    np.testing.assert_allclose(design.weights, [0.9 / 2] * 2 + [0.1 / 8] * 8)
