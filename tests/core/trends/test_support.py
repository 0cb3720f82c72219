import numpy as np
import pytest
from scenes import LEGEND, lessons_of
from scipy.spatial.distance import cdist

from transio.core.data.grid import Grid
from transio.core.data.samples import Samples
from transio.core.trends.features import Features
from transio.core.trends.support import Support


@pytest.mark.parametrize("share", [1, 0.6])
@pytest.mark.parametrize("shuffled", [False, True])
def test_distances_are_those_to_the_nearest_sample(share, shuffled):
    random = np.random.default_rng(0)
    points, classes = random.uniform(0, 150, (40, 2)), random.integers(0, 3, 40)
    features = Features(lessons_of(points, classes + 1), [])
    support = Support(Samples.from_classes(points, classes, LEGEND), np.ones(40), 1, features)
    cells = Grid((0.0, 150.0), (1.0, 1.0), (151, 149)).centers().reshape(-1, 2)
    cells = cells[random.random(len(cells)) < share]
    cells = random.permutation(cells) if shuffled else cells
    np.testing.assert_allclose(support.distances(cells), cdist(cells, points).min(axis=1))
