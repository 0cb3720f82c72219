import numpy as np
import pytest
from scenes import LEGEND, beds, holes
from scipy.spatial.distance import cdist

from transio.core.data.samples import Samples
from transio.core.trends.closeness import Closeness


def asked(closeness, samples):
    plan = samples.coordinates[:, :2]
    return lambda points: closeness(points, cdist(points[:, :2], plan).min(axis=1))


def test_it_is_whole_at_a_sample_nearly_so_down_the_hole_and_gone_between_holes():
    points, numbers = holes(10)
    samples = Samples.from_classes(points, beds(points) - 1, LEGEND, groups=numbers)
    share = asked(Closeness.of_holes(samples, 1.0), samples)
    assert (share(points) == 1).all()
    assert share(points - (0, 0, 0.5)).min() > 0.85
    assert np.median(share(points + np.array([80, 0, 0]))) == 0


def test_it_reaches_furthest_along_the_major_axis():
    samples, way = Samples.from_classes(np.zeros((1, 2)), [0], LEGEND), np.array([0.6, 0.8])
    share = asked(Closeness(samples, np.array([way / 100, [0.8 / 10, -0.6 / 10]]), 0.5), samples)
    along, across, beyond = share(np.array([20 * way, (1.6, -1.2), (8, -6)]))
    assert along == pytest.approx(across)
    assert beyond == 0 < along


@pytest.mark.parametrize("ranges", [(40, 40), (80, 20)])
def test_the_share_follows_the_variogram_to_the_nearest_sample_in_the_metric(ranges):
    random, metric = np.random.default_rng(0), np.diag(1 / np.array(ranges))
    places, asked = random.uniform(0, 100, (30, 2)), random.uniform(0, 100, (300, 2))
    closeness = Closeness(Samples.from_classes(places, np.arange(30) % 3, LEGEND), metric, 0.2)
    gammas = 1 - np.exp(-3 * cdist(asked @ metric, places @ metric).min(axis=1))
    expected = np.maximum(1 - gammas / (1 - np.exp(-0.6)), 0) ** 2
    found = closeness(asked, cdist(asked, places).min(axis=1))
    np.testing.assert_allclose(found, expected, atol=1e-12)
