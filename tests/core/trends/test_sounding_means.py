import numpy as np
from sounded import LABELS, holes

from transio.core.data.soundings import Soundings
from transio.core.trends.lessons import Sites
from transio.core.trends.sounding_means import SoundingMeans


def test_soundings_have_a_say_among_them_and_none_far_beside_or_below():
    cones = holes(60, 1)
    places = cones[["x", "y", "z"]].to_numpy()
    soundings = Soundings(places, places[:, :1], ("value",), cones["hole"].to_numpy())
    chances = (LABELS[:, None] == cones["soil"].to_numpy()).astype("f")
    points = np.array([[500, 500, -0.2], [500, 500, -11.8], [500, 500, -30], [2e4, 500, -5]])
    expected = SoundingMeans(soundings, chances, 0.5).at(Sites.bare(points))
    assert LABELS[expected.chances[:, :2].argmax(axis=0)].tolist() == ["clay", "sand"]
    np.testing.assert_allclose(expected.cover, [1, 1, 0, 0], atol=0.1)
