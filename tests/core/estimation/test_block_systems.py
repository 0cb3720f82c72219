"""Large systems that share most of their neighbors, against solving each alone."""

import numpy as np
import pytest

from transio.core.estimation.block_systems import solve_blocks

SAMPLES = 16
OWN = [(8, 9), (8, 10), (9, 13), (11, 12), (14, 15)]
MEMBERS = np.array([[*range(8), *pair] for pair in OWN] + [list(range(4, 14))])
BOUNDS = np.array([0, 1, 3, 4, 5, 6, 7])


def roots(random, count):
    """[sample, factor, noise]: the products of these rows are the correlations."""
    root = random.normal(size=(SAMPLES, count, 400))
    return np.linalg.qr(root.reshape(-1, 400).T)[0].T.reshape(root.shape) + 0.02 * root[::-1]


def orthonormal(root):
    return np.array([np.linalg.qr(one.T)[0].T for one in root])


def solved_systems(random, root, single):
    """Each system's matrix, sides and solutions, and which systems needed a nugget."""
    count = root.shape[1]
    whole = np.einsum("aik,bjk->abij", root, root)
    blocks = np.concatenate([[0 * np.eye(count), np.eye(count)], whole.reshape(-1, count, count)])
    index = np.tril(2 + MEMBERS[:, :, None] * SAMPLES + MEMBERS[:, None], -1)
    index += np.eye(10, dtype=int)
    sides = random.normal(size=(7, 10 * count))
    solved, repaired = solve_blocks(blocks.astype, index, sides, BOUNDS, MEMBERS, single)
    matrices = [np.block([[whole[a, b] for b in own] for a in own]) for own in MEMBERS]
    systems = zip(matrices, np.split(sides, BOUNDS[1:-1]), np.split(solved, BOUNDS[1:-1]))
    return list(systems), repaired


@pytest.mark.parametrize("count", [3, 5, 18])
@pytest.mark.parametrize("single", [False, True])
def test_overlapping_sets_and_one_that_is_singular(single, count):
    random = np.random.default_rng(0)
    root = orthonormal(roots(random, count))
    root[15] = root[14]
    systems, repaired = solved_systems(random, root, single)
    assert np.flatnonzero(repaired).tolist() == [4]
    for system in np.flatnonzero(~repaired):
        matrix, sides, solved = systems[system]
        np.testing.assert_allclose(solved @ matrix, sides, atol=1e-4 if single else 1e-9)


@pytest.mark.parametrize("count", [5, 18])
def test_samples_that_nearly_coincide_are_solved_in_double_precision(count):
    random = np.random.default_rng(0)
    root = roots(random, count)
    root[12] = root[11] + 1e-3 * root[12]
    systems, repaired = solved_systems(random, orthonormal(root), single=True)
    assert not repaired.any()
    for system in np.flatnonzero((MEMBERS == 12).any(axis=1)):
        matrix, sides, solved = systems[system]
        exact = np.linalg.solve(matrix, sides.T).T
        assert np.abs(solved - exact).max() < 1e-8 * np.abs(exact).max()
