"""The search by blocks of cells, against sorting all distances."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from transio.core.data.grid import Grid
from transio.core.estimation.blocks import Blocks, nearest_in_blocks, search_tree


@given(
    ndim=st.integers(2, 3),
    points=st.integers(20, 400),
    count=st.integers(1, 20),
    cell=st.sampled_from([0.1, 0.4, 1.0, 3.0]),
    seed=st.integers(0, 99),
)
def test_every_cell_gets_its_nearest_points(ndim, points, count, cell, seed):
    random = np.random.default_rng(seed)
    places = random.uniform(0, 60, (points, ndim))
    counts = (31, 22, 3)[:ndim]
    active = random.random(counts[::-1]) < 0.8
    grid = Grid((10, 50, 30)[:ndim], (cell, 0.7 * cell, 2)[:ndim], counts, active)
    blocks = Blocks.of(grid, grid.whole)
    numbers = blocks.pick(blocks.numbers)
    assert sorted(numbers) == np.flatnonzero(active).tolist()
    centers = grid.centers().reshape(-1, ndim)[numbers]
    np.testing.assert_allclose(blocks.targets, centers, atol=1e-9)

    found, owner = nearest_in_blocks(search_tree(places), count, blocks, points)
    expected = np.argsort(cdist(centers, places))[:, :count]
    np.testing.assert_array_equal(np.sort(found[owner]), np.sort(expected))
