import numpy as np
import pytest

from transio.core.data.places import strays


@pytest.mark.parametrize("count", [5, 40, 30_000])
def test_a_lost_digit_makes_a_stray_and_clusters_and_lines_make_none(count):
    random = np.random.default_rng(count)
    site = random.uniform(0, 3000, (count, 2)) + np.array([5e5, 54e5])
    camps = site + np.arange(count)[:, None] % 2 * 1e6
    line = np.sort(random.exponential(1000, count))[:, None] * (1, 0.01)
    assert not any(strays(places).any() for places in (site, camps, line))
    site[3, 1] /= 10
    assert np.flatnonzero(strays(site)).tolist() == [3]
