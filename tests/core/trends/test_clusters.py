import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from transio.core.trends.clusters import distances_to_others, find_clusters


def test_huddles_are_kept_whole_and_scattered_points_are_not_clustered():
    random = np.random.default_rng(0)
    centers, own = random.uniform(0, 1000, (40, 2)), np.repeat(np.arange(40), 8)
    found = find_clusters(centers[own] + random.normal(0, 2, (320, 2)))
    assert found.max() > 25
    assert np.mean(np.ptp(found.reshape(40, 8), axis=1) == 0) > 0.9
    assert find_clusters(random.uniform(0, 1000, (320, 2))) is None


@given(st.integers(2, 40))
def test_distances_to_other_groups_equal_a_full_search(count):
    places, groups = np.random.default_rng(count).random((40, 3)), np.arange(40) % count
    places[11], places[20:24], groups[20:24] = places[10], places[20], groups[20]
    groups = np.unique(groups, return_inverse=True)[1]
    expected = np.where(groups[:, None] == groups, np.inf, cdist(places, places)).min(axis=1)
    rows = np.arange(0, 40, 3)
    np.testing.assert_allclose(distances_to_others(places, groups, rows), expected[rows])
