import numpy as np
from scenes import chances, draw, holes, lessons_of

from transio.core.trends.features import Feature, Features, normal_scale
from transio.core.trends.lessons import Sites


def test_it_keeps_shifts_middles_and_categories_and_drops_noise():
    random = np.random.default_rng(0)
    classes = random.integers(1, 4, 400)
    values = random.normal(size=(13, 400))
    values[0] += 0.6 * classes
    values[1] *= np.where(classes == 2, 0.3, 1)
    values[2] = np.where(random.random(400) < 0.4, classes * 7 % 5, random.integers(0, 5, 400))
    values[0, :50] = np.nan
    described = [Feature(str(row), categorical=row == 2) for row in range(13)]
    lessons = lessons_of(random.random((400, 2)), classes, values)
    assert Features(lessons, described).rows == [0, 1, 2]


def test_the_samples_of_a_hole_do_not_count_as_independent():
    random, (points, numbers) = np.random.default_rng(1), holes(30)
    classes = 1 + draw(chances(random.normal(size=30))[numbers], random)
    values, described = random.normal(size=(10, 30))[:, numbers], list(map(Feature, "abcdefghij"))
    assert len(Features(lessons_of(points, classes, values), described)) > 5
    assert len(Features(lessons_of(points, classes, values, numbers), described)) == 0


def test_scores_are_interpolated_between_the_knots_and_level_beyond_them():
    random = np.random.default_rng(0)
    values = np.round(random.lognormal(0, 3, (1, 400)), 1).astype("f")
    lessons = lessons_of(np.zeros((400, 2)), 1 + (values[0] > 1), values)
    asked = np.append(values * 1.01, [*values[0], np.nan, -1e30, 1e30]).astype("f")
    sites = Sites(np.zeros((803, 2)), asked[None])
    scores = Features(lessons, [Feature("a")]).encode(sites).features
    np.testing.assert_allclose(scores[0], np.interp(asked, *normal_scale(values[0])), atol=1e-6)
