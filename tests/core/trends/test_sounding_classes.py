from dataclasses import replace

import numpy as np
import pandas
from sounded import LABELS, holes

from transio.core.data.soundings import Soundings
from transio.core.trends.lessons import Lessons, Sites
from transio.core.trends.sounding_classes import Calibration

CONES = holes(60, 1, noise=0.5)


def soundings_of(table, *values):
    places, names = table[["x", "y", "z"]].to_numpy(), tuple("abc"[: len(values)])
    ground = table["ground"].to_numpy()
    return Soundings(places, np.column_stack(values), names, table["hole"].to_numpy(), ground)


def lessons_of(logs):
    indicators = (logs["soil"].to_numpy()[:, None] == LABELS).astype(float)
    sites = Sites.bare(logs[["x", "y", "z"]].to_numpy(), logs["ground"].to_numpy())
    return Lessons(sites, indicators, np.ones(len(logs)), logs["hole"].to_numpy())


def loss(chances, rows=slice(None)):
    return -np.log(chances.T[lessons_of(CONES).indicators == 1])[rows].mean()


def test_logs_that_only_lie_near_teach_about_as_much_as_bayes_knows():
    likelihoods = np.exp(-2 * (CONES["value"].to_numpy() - np.array([[0], [2], [1]])) ** 2)
    bayes = likelihoods * lessons_of(CONES).proportions[:, None]
    found = Calibration.learn(soundings_of(CONES, CONES["value"]), lessons_of(holes(15, 5)))
    assert found.tells
    assert loss(found.chances) < loss(bayes / bayes.sum(axis=0))


def test_fields_count_together_and_a_sounding_may_lack_one():
    noise = np.random.default_rng(0).normal(0, 0.1, (2, len(CONES)))
    first, second = np.array([CONES["soil"] == "clay", CONES["soil"] == "peat"]) + noise
    lacking = CONES["hole"].to_numpy() >= 40
    second[lacking] = np.nan
    logs = lessons_of(CONES[CONES["hole"] < 10])
    chances = Calibration.learn(soundings_of(CONES, first, second), logs).chances
    assert loss(chances, ~lacking) < 0.1
    assert 0.3 < loss(chances, lacking) < 0.6
    assert (chances[0, lacking] > 0.5).tolist() == (CONES["soil"][lacking] == "clay").tolist()


def test_noise_tells_nothing():
    lessons, random = lessons_of(holes(12, 5)), np.random.default_rng(0)
    noises = random.normal(size=(10, len(CONES)))
    assert not any(Calibration.learn(soundings_of(CONES, one), lessons).tells for one in noises)


def test_a_held_out_log_does_not_teach_its_own_calibration(monkeypatch):
    monkeypatch.setattr(Lessons, "folds", lambda self, count: self.groups % count)
    soundings, lessons = soundings_of(CONES, CONES["value"]), lessons_of(CONES[CONES["hole"] < 10])
    turned = np.where(lessons.groups[:, None] == 7, lessons.indicators[:, ::-1], lessons.indicators)
    before = Calibration.learn(soundings, lessons)
    after = Calibration.learn(soundings, replace(lessons, indicators=turned))
    np.testing.assert_array_equal(before.without[7 % 5], after.without[7 % 5])
    assert np.abs(before.chances - after.chances).max() > 0.05


def test_one_log_beside_a_sounding_is_enough_and_far_logs_are_not():
    east = CONES[CONES["x"] > 600]
    soundings = soundings_of(east, east["value"])
    far = holes(8, 0, places=np.random.default_rng(0).uniform(0, 200, (8, 2)))
    twin = east[east["hole"] == east["hole"].min()].assign(hole=8)
    assert not Calibration.learn(soundings, lessons_of(far)).tells
    assert Calibration.learn(soundings, lessons_of(pandas.concat([far, twin]))).tells
