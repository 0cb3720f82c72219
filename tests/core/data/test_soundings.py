import numpy as np
import pytest

from transio.core.data.soundings import Soundings


def soundings_at(places, depths):
    holes = np.repeat(np.arange(len(places)), len(depths))
    points = np.column_stack([np.array(places, float)[holes], -np.tile(depths, len(places))])
    return Soundings(points, -points[:, 2:], ("depth",), holes)


def test_the_nearest_reading_is_that_of_the_nearest_sounding_that_reaches_the_level():
    both = soundings_at([(0, 0), (30, 40)], np.array([1.0, 2, 4, 8]))
    soundings = both.subset(np.arange(8) != 3)
    distances, rows = soundings.nearest(
        np.array([[0, 0, -2.1], [0, 0, -9], [0, 0, -20], [0, 0, 5]])
    )
    assert distances.tolist() == [0, 50, np.inf, np.inf]
    assert soundings.values[rows[:2], 0].tolist() == [2, 8]


def test_close_readings_become_their_means():
    thinned = soundings_at([(0, 0), (9, 9)], np.arange(50) * 0.02 + 0.01).thinned(0.5)
    np.testing.assert_allclose(thinned.values[:, 0], [0.25, 0.75] * 2)
    assert thinned.holes.tolist() == [0, 0, 1, 1]


def test_the_spacing_of_a_survey_is_set_by_its_lines():
    places = [(x, y) for x in range(0, 2000, 10) for y in range(0, 2000, 200)]
    assert soundings_at(places, np.array([1.0])).spacing == pytest.approx(50, rel=0.15)
