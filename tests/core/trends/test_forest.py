from dataclasses import replace

import numpy as np
from scenes import lessons_of

from transio.core.feedback import SILENT
from transio.core.trends.features import Feature, Features
from transio.core.trends.forest import Forest


def test_out_of_bag_never_sees_the_group():
    random = np.random.default_rng(0)
    groups = np.repeat(np.arange(60), 5)
    points = random.uniform(0, 100, (60, 2))[groups] + random.normal(0, 0.01, (300, 2))
    lessons = lessons_of(points, random.integers(1, 4, 60)[groups], groups=groups)
    forest = Forest(lessons, Features(lessons, []), 32, SILENT)
    seen = dict(forest.predict(lessons.sites, np.ones(2, bool)))[0]
    assert lessons.loss(forest.held_out(lessons.sites, np.arange(300))[0]) > 1.05
    assert lessons.loss(seen) < 1.0


def test_it_finds_an_interaction_and_averages_over_a_missing_value():
    random = np.random.default_rng(0)
    values = random.normal(size=(2, 600))
    classes = 1 + (values.prod(axis=0) > 0)
    lessons = lessons_of(random.uniform(0, 1, (600, 2)), classes, values)
    features = Features(lessons, [Feature("a"), Feature("b")])
    forest = Forest(replace(lessons, sites=features.encode(lessons.sites)), features, 64, SILENT)
    asked = np.array([[1, 1, np.nan], [1, -1, 1]], "f")
    sites = features.encode(replace(lessons.sites.subset(slice(3)), features=asked))
    both, opposed, unknown = dict(forest.predict(sites, np.ones(2, bool)))[0][1]
    assert both > 0.8
    assert opposed < 0.2
    assert 0.3 < unknown < 0.7


def test_a_thinned_forest_is_noisier_by_no_more_than_its_say_allows():
    random = np.random.default_rng(0)
    points = random.uniform(0, 1, (300, 2))
    lessons = lessons_of(points, 1 + (points[:, 0] + random.normal(0, 0.2, 300) > 0.5))
    forest, found = Forest(lessons, Features(lessons, []), 80, SILENT), {}
    for exponent in (1.3, 1, 0.25):
        forest.thin(exponent)
        found[exponent] = dict(forest.predict(lessons.sites, np.ones(2, bool)))[1]
    np.testing.assert_array_equal(found[1.3], found[1])
    np.testing.assert_allclose(found[0.25].sum(axis=0), 1, atol=1e-5)
    assert 0 < 0.25 * np.abs(found[0.25] - found[1]).mean() < 0.01


def test_a_few_far_samples_leave_the_rest_their_detail():
    random = np.random.default_rng(0)
    points = np.vstack([random.uniform(0, 1, (400, 2)), [[300, 200], [-200, 300], [0, -300]]])
    lessons = lessons_of(points, 1 + (np.floor(points * 2).sum(axis=1) % 2).astype(int))
    forest = Forest(lessons, Features(lessons, []), 32, SILENT)
    assert lessons.loss(forest.held_out(lessons.sites, np.arange(403))[0]) < 0.3
