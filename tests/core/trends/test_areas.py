import numpy as np
from scenes import LEGEND

from transio.core.data.samples import Samples
from transio.core.feedback import Feedback
from transio.core.trends.areas import held_out_polygons


def test_polygons_are_held_out_whole_but_for_the_only_one_of_a_class():
    polygons, warnings = np.repeat(np.arange(5), 8), []
    classes = np.array([0, 1, 0, 2, 2])[polygons]
    samples = Samples.from_classes(np.arange(80).reshape(-1, 2), classes, LEGEND, groups=polygons)
    groups = held_out_polygons(samples, Feedback(warn=warnings.append))
    assert np.bincount(groups).tolist() == [8, 2, 2, 2, 2, 8, 8, 8]
    assert "only one polygon of '2'" in warnings[0]
