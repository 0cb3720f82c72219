import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from transio.core.data.soundings import Soundings
from transio.core.trends.lessons import Lessons, Sites
from transio.core.trends.sounding_kriging import KrigedClasses, KrigedReadings

RANDOM = np.random.default_rng(0)
FIELD = gaussian_filter(RANDOM.normal(size=(40, 40, 30)), (4, 4, 1.5)).reshape(1600, 30)
FIELD /= FIELD.std()
SOUNDED, LOGGED, TESTED = np.split(RANDOM.permutation(1600)[:420], [300, 320])


def sites_of(columns, relief=0):
    x, y = np.repeat(np.divmod(columns, 40), 30, axis=1)
    ground = relief * np.sin(x / 2.0 + y / 3.0)
    return Sites.bare(
        np.column_stack([x, y, ground - np.tile(np.arange(30), len(columns))]), ground
    )


def soundings_of(values, relief=0):
    sites, holes = sites_of(SOUNDED, relief), np.repeat(np.arange(300), 30)
    return Soundings(sites.coordinates, values[SOUNDED].reshape(-1, 1), ("v",), holes, sites.ground)


def classes_from(soundings, relief=0):
    indicators = np.eye(2)[(FIELD[LOGGED] > 0).ravel().astype(int)]
    logs = Lessons(sites_of(LOGGED, relief), indicators, np.ones(600), np.repeat(np.arange(20), 30))
    return KrigedClasses(soundings, 1.0, logs, logs.groups % 5)


def hits(classes, relief=0):
    return np.mean(
        classes.at(sites_of(TESTED, relief)).argmax(axis=0) == (FIELD[TESTED] > 0).ravel()
    )


def test_kriging_evens_out_noise_as_well_as_the_true_covariance_would():
    noisy = FIELD + np.random.default_rng(1).normal(0, 0.5, FIELD.shape)
    kriged = KrigedReadings(soundings_of(noisy), 1.0, False).at(sites_of(TESTED))[0]
    places = np.transpose(np.divmod(np.arange(1600), 40))
    covariance = np.exp(-((places[:, None] - places[SOUNDED]) ** 2).sum(axis=2) / 64)
    best = covariance[TESTED] @ np.linalg.solve(
        covariance[SOUNDED] + np.eye(300) / 4, noisy[SOUNDED]
    )
    ours, ideal = (np.corrcoef(one.ravel(), FIELD[TESTED].ravel())[0, 1] for one in (kriged, best))
    assert ours > ideal - 0.01 > 0.9


def test_a_blur_is_partly_undone():
    blurred = gaussian_filter1d(FIELD, 2.5, axis=1)
    by_own_reading = np.mean((blurred[TESTED] > 0) == (FIELD[TESTED] > 0))
    assert hits(classes_from(soundings_of(blurred))) > by_own_reading + 0.03


def test_beds_may_follow_a_hilly_ground():
    assert hits(classes_from(soundings_of(FIELD, relief=5), relief=5), relief=5) > 0.9


def test_a_sounding_at_a_log_does_not_flatter_the_held_out_score():
    apart = np.random.default_rng(2).normal(size=FIELD.shape)  # nothing carries to the next hole
    indicators = np.eye(2)[(apart[SOUNDED[:20]] > 0).ravel().astype(int)]
    logs = Lessons(sites_of(SOUNDED[:20]), indicators, np.ones(600), np.repeat(np.arange(20), 30))
    classes = KrigedClasses(soundings_of(apart), 1.0, logs, logs.groups % 5)
    assert logs.loss(classes.held_out) > 0.95 * np.log(2)
