"""Large systems that share most of their neighbors, against solving each alone."""

import numpy as np
import pytest

from transio.core.estimation.block_systems import solve_blocks


@pytest.mark.parametrize("count", [3, 5, 11])
@pytest.mark.parametrize("single", [False, True])
def test_overlapping_sets_with_a_delicate_one_and_a_singular_one(single, count):
    random, samples = np.random.default_rng(0), 16
    root = random.normal(size=(samples, count, 400))
    root = np.linalg.qr(root.reshape(-1, 400).T)[0].T.reshape(root.shape) + 0.02 * root[::-1]
    root[12] = root[11] + 1e-3 * root[12]
    root = np.array([np.linalg.qr(one.T)[0].T for one in root])
    root[15] = root[14]
    whole = np.einsum("aik,bjk->abij", root, root)
    blocks = np.concatenate([[0 * np.eye(count), np.eye(count)], whole.reshape(-1, count, count)])
    own = [(8, 9), (8, 10), (9, 13), (11, 12), (14, 15)]
    members = np.array([[*range(8), *pair] for pair in own] + [list(range(4, 14))])
    index = np.tril(2 + members[:, :, None] * samples + members[:, None], -1) + np.eye(
        10, dtype=int
    )
    bounds, sides = np.array([0, 1, 3, 4, 5, 6, 7]), random.normal(size=(7, 10 * count))

    solved, repaired = solve_blocks(blocks.astype, index, sides, bounds, members, single)
    assert np.flatnonzero(repaired).tolist() == [4]
    for system in np.flatnonzero(~repaired):
        matrix = np.block([[whole[a, b] for b in members[system]] for a in members[system]])
        rows = slice(*bounds[system : system + 2])
        tolerance = 1e-4 if single else 1e-6 if 12 in members[system] else 1e-9
        np.testing.assert_allclose(solved[rows] @ matrix, sides[rows], atol=tolerance)
