from functools import partial

import numpy as np
from scenes import LEGEND, chain

from transio.core.data.samples import Samples
from transio.core.estimation.mapping import class_mapper
from transio.core.feedback import SILENT
from transio.core.trends.features import Feature
from transio.core.trends.learning import Predictor, cokriging_of, kriged_without
from transio.core.trends.lessons import Sites


def test_clusters_of_unrelated_classes_are_trusted_only_from_close_by():
    random = np.random.default_rng(0)
    centers, classes = random.uniform(0, 1000, (50, 2)), random.integers(0, 3, 50)
    own = np.repeat(np.arange(50), 6)
    samples = Samples.from_classes(
        centers[own] + random.normal(0, 2, (300, 2)), classes[own], LEGEND
    )
    model = chain(500, 500)
    mapper = class_mapper(cokriging_of(model), samples)
    left_out, sites = partial(kriged_without, mapper, 300, SILENT), Sites.bare(samples.coordinates)
    predictor = Predictor(samples, sites, [], None, left_out, model.metric, SILENT)
    near, far = (trial.lessons.loss(trial.pooled) for trial in predictor.trials)
    assert near < 0.3
    assert far > 1.0

    def mapped(points):
        return predictor(Sites.bare(points), mapper.at(points))

    assert np.median(mapped(centers)[classes, np.arange(50)]) > 0.9
    assert np.median(mapped(random.uniform(0, 1000, (300, 2))).max(axis=0)) < 0.55


def test_cokriging_keeps_its_far_neighbors_only_where_it_carries_the_map():
    random, model = np.random.default_rng(0), chain(500, 500)
    places, classes = random.uniform(0, 1000, (300, 2)), random.integers(0, 3, 300)
    samples = Samples.from_classes(places, classes, LEGEND)

    wetness = (classes + random.normal(0, 0.7, (1, 300))).astype("f")

    def neighbors(skill, described):
        guesses = np.where(random.random(300) < skill, classes, random.integers(0, 3, 300))
        kriged = 0.1 + 0.7 * np.eye(3)[:, guesses]
        given = described, None, lambda rows, _: kriged[:, rows], model.metric, SILENT
        return Predictor(samples, Sites(places, wetness), *given).search.neighbors

    wet = [Feature("wetness")]
    assert (neighbors(0, wet), neighbors(0.9, wet), neighbors(0, [])) == (8, 16, 16)
