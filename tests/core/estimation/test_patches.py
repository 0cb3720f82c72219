"""Small patches join the right neighbor, and any map ends in whole patches."""

import numpy as np
import pytest
from scipy import ndimage

from transio.core.data.finished_map import FinishedMap
from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.errors import TransioError
from transio.core.estimation.patches import find_patches
from transio.core.feedback import Feedback


def finished(chances, known=True, with_chances=True):
    cells = np.where(known, chances.argmax(axis=0), UNKNOWN).astype(np.uint8)
    grid = Grid((0.0,) * cells.ndim, (2.0, 5.0, 1.0)[: cells.ndim], cells.shape[::-1])
    legend = Legend.from_codes(range(len(chances)))
    return FinishedMap("map", grid, legend, cells, chances.__getitem__ if with_chances else None)


def as_cells(patches):
    return np.append(UNKNOWN, patches.classes)[patches.numbers]


def speck_between_two(left, right):
    chances = np.zeros((3, 5, 8))
    chances[0, :, :5], chances[1, :, 5:] = 1, 1
    chances[:, 2, 4] = left, right, 0.6
    return chances


def test_a_speck_joins_the_class_that_it_favors_though_that_barely_touches_it():
    patches = find_patches(finished(speck_between_two(0.1, 0.3)), least_area=11)
    assert as_cells(patches)[2, 4] == 1
    np.testing.assert_array_equal(patches.sizes, [24, 16])
    np.testing.assert_allclose(patches.shares[1], np.array([0.1, 15.3, 0.6]) / 16, rtol=1e-6)


def test_without_probabilities_it_joins_the_longest_edge():
    source = finished(speck_between_two(0.1, 0.3), with_chances=False)
    assert as_cells(find_patches(source, least_area=11))[2, 4] == 0


def test_a_patch_of_just_the_least_area_stays():
    assert len(find_patches(finished(speck_between_two(0.1, 0.3)), least_area=10).sizes) == 3


@pytest.mark.parametrize("seed", range(12))
def test_any_map_ends_in_whole_patches_that_are_large_enough(seed):
    generator = np.random.default_rng(seed)
    chances = np.moveaxis(generator.dirichlet(np.ones(4), (30, 25)), -1, 0)
    known, least = generator.random((30, 25)) > 0.05 * (seed % 8), 2 + seed
    source = finished(chances, known)
    patches = find_patches(source, least * 10)
    cells, (land, _) = as_cells(patches), ndimage.label(known)
    np.testing.assert_array_equal(cells != UNKNOWN, known)
    assert sum(ndimage.label(cells == one)[1] for one in range(4)) == len(patches.sizes)
    for number, (size, shares) in enumerate(zip(patches.sizes, patches.shares), 1):
        own = patches.numbers == number
        assert own.sum() == size and ndimage.label(own)[1] == 1
        assert size >= least or np.sum(land == land[own][0]) == size
        np.testing.assert_allclose(shares, chances[:, own].mean(axis=1), rtol=1e-5)
    before = find_patches(source, 0)
    large = np.append(False, before.sizes >= least)[before.numbers]
    np.testing.assert_array_equal(cells[large], source.cells[large])


def test_an_island_stays_and_is_told_of():
    known, warnings = np.ones((5, 8), bool), []
    known[:, 6], known[1:, 7] = False, False
    patches = find_patches(
        finished(speck_between_two(0, 0), known), 30, Feedback(warn=warnings.append)
    )
    assert patches.numbers[0, 7] > 0 and "1 patch(es)" in warnings[0]


def test_a_3d_map_is_refused():
    with pytest.raises(TransioError, match="3D"):
        find_patches(finished(np.ones((2, 3, 3, 3))), 0)
