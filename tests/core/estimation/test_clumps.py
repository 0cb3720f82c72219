"""One search for a clump of places finds what a search for each would."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from transio.core.estimation.clumps import nearest_in_clumps


@settings(max_examples=25)
@given(seed=st.integers(0, 1000), ndim=st.integers(2, 4), count=st.integers(2, 45))
def test_clumps_give_the_nearest_points_where_their_density_varies(seed, ndim, count):
    random = np.random.default_rng(seed)
    points = random.normal(size=(300, ndim)) * random.choice([0.05, 1, 3], (300, 1))
    places = random.normal(size=(20, 1, ndim)) + random.normal(0, 0.05, (20, 40, ndim))
    places = places.reshape(-1, ndim)
    every = cdist(places, points)
    expected = np.sort(every, axis=1)[:, :count]
    distances, found = nearest_in_clumps(cKDTree(points), places, count)
    np.testing.assert_array_equal(found, np.argsort(every, axis=1)[:, :count])
    np.testing.assert_allclose(distances, expected)
