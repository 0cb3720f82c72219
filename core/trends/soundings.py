"""Lets soundings correct the map that the samples give, as far as held-out samples bear out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ..data.logs import along_holes, sample_spacing
from ..data.samples import Points, Samples
from ..data.soundings import Soundings
from ..preparation.site import Site
from . import tuning
from .blend import Trial
from .ground import Ground
from .lessons import Lessons, Sites, columns_of
from .pool import Pool, evidence
from .sounding_classes import Calibration, sharpness
from .sounding_kriging import KrigedClasses
from .sounding_means import Expected, SoundingMeans

SOUNDINGS = "soundings"  # a topic of the verdict
_TWINS = 3  # soundings at one place, of which the nearest may end too soon


def soundings_beside(site: Site, samples: Points) -> Soundings | None:
    """The site's soundings with their ground, and no finer than the logs can use."""
    soundings = site.soundings
    if soundings and soundings.ndim == 3:
        if Ground.read(site, samples, site.feedback.quiet()):
            ground = Ground.read(site, soundings, site.feedback, site.soft)
            soundings = replace(soundings, ground=ground.above_samples if ground else None)
        soundings = soundings.thinned(step_of(samples, soundings) / 2)
    if soundings and soundings.ranges:
        ranges = tuple(one for one in soundings.ranges if site.own_classes([one[0]]))
        soundings = replace(soundings, ranges=ranges)
        soundings = soundings.subset(soundings.in_range >= 0)
    return soundings or None


def step_of(samples: Points, soundings: Soundings) -> float:
    """That of the logs, or else of the soundings."""
    step = sample_spacing(samples) if along_holes(samples) else None
    return step or float(np.median(soundings.heights))


def weigh_soundings(
    soundings: Soundings, samples: Samples, lessons: Lessons, trial: Trial
) -> tuple[Calibration, SoundingUpdate | None]:
    """There is no update if they tell nothing. `trial` is that of the samples' map."""
    calibration = Calibration.of(soundings, samples.legend, lessons)
    step = step_of(samples, soundings)
    kriged = None
    if not soundings.ranges and len(soundings.places) > tuning.KRIGED_SOUNDINGS:
        kriged = KrigedClasses(soundings, step, lessons, calibration.folds)
        if not calibration.tells:  # readings may be too noisy to tell anything but together
            gain = trial.lessons.gain(kriged.held_out[:, trial.rows], trial.pooled)
            if gain.size > tuning.CREDIT_ERRORS * gain.error:
                calibration = replace(calibration, gain=gain)
    if not calibration.tells:
        return calibration, None
    return calibration, SoundingUpdate(calibration, kriged, step, lessons, trial)


class SoundingUpdate:
    """Pools the samples' map with the soundings' means, their anomaly and their kriged classes.

    Where soundings far outnumber the logs, they all but make the map. Where the logs know the
    levels better, the soundings only tell where the ground is unusual. The means and the kriging
    share their say by the chance that each is the better at held-out samples. At its own place, a
    reading multiplies the odds by Bayes's rule, less what the pool has already taken from it.
    """

    def __init__(
        self,
        calibration: Calibration,
        kriged: KrigedClasses | None,
        step: float,
        lessons: Lessons,
        trial: Trial,
    ) -> None:
        self._soundings, self._chances = calibration.soundings, calibration.chances
        self._folds, self._proportions = calibration.folds, lessons.proportions
        self._reach = tuning.OWN_REACH * self._soundings.spacing
        self._means = SoundingMeans(self._soundings, self._chances, step)
        self._unseen = _unseen_by(calibration, step, self._means.pool, lessons.sites)
        # A calibration on few logs may be sharp by chance, but then gains little on others.
        self._sharpness = sharpness(self._chances)
        proven = min(self._sharpness, tuning.SHARPNESS_A_GAIN * calibration.gain.size)
        worth = proven * min(len(self._soundings.places) / lessons.group_count, tuning.MOST_A_LOG)
        share = tuning.SOUNDING_SHARE * min(worth, tuning.MOST_WORTH) ** 3
        self._kriged, lead, cover = kriged, 0.0, self._unseen.cover
        self._unseen_kriged = kriged.held_out if kriged else self._unseen.chances
        if kriged:
            rivals = (kriged.held_out, self._unseen.chances)
            gain = lessons.gain(*(cover * one + (1 - cover) / len(one) for one in rivals))
            lead = float(ndtr(gain.size / (gain.error + 1e-9)))
        # A share of 0 leaves a member out.
        self._shares = np.array([1, share * (1 - lead) + 1e-9, 1e-9, share * lead])
        self._pool = Pool.fit(*self._tested(trial), self._proportions, self._shares)
        self._taught = _taught_shares(calibration, lessons)

    def __call__(self, sites: Sites, mapped: np.ndarray) -> np.ndarray:
        """[class, site], from the samples' map there."""
        expected = self._means.at(sites)
        _, by_means, _, by_kriging = self._pool.exponents
        kriged = self._kriged.at(sites) if self._kriged and by_kriging else expected.chances
        result = self._pooled(mapped, expected, kriged)
        rows, readings, shares = self._own_places(sites)
        counted = min(by_means + by_kriging, 1)
        said = by_means * expected.chances[:, rows] + by_kriging * kriged[:, rows] + 1e-6
        known = said**counted * self._taught ** (1 - counted)
        own = result[:, rows] * (self._chances[:, readings] + 1e-9) / known
        # A blunt reading says less of its own place than its kriging with those around it does.
        shares *= 1 - min(by_kriging, 1) * (1 - self._sharpness**2)
        result[:, rows] += shares * (own / own.sum(axis=0) - result[:, rows])
        return result

    def held_out(self, mapped: np.ndarray) -> np.ndarray:
        """[class, sample], from the samples' map at each without it."""
        return self._pooled(mapped, self._unseen, self._unseen_kriged)

    def retried(self, trial: Trial) -> Trial:
        """The trial of the corrected map, with what the soundings gained."""
        members, truth = self._tested(trial)
        folds, cover = self._folds[trial.rows], self._unseen.cover[trial.rows]
        pooled = self._pool.held_out(members, truth, self._proportions, self._shares, folds)
        pooled = trial.pooled + cover * (pooled - trial.pooled)
        gains = {**trial.topic_gains, SOUNDINGS: trial.lessons.gain(pooled, trial.pooled)}
        return replace(trial, pooled=pooled, topic_gains=gains)

    def _tested(self, trial: Trial) -> tuple[np.ndarray, np.ndarray]:
        """The members and the truth. Samples far from all soundings say nothing of their worth."""
        expected = Expected(*(one[..., trial.rows] for one in self._unseen))
        members = self._members(trial.pooled, expected, self._unseen_kriged[:, trial.rows])
        return members, trial.lessons.truth * expected.cover

    def _members(self, mapped: np.ndarray, expected: Expected, kriged: np.ndarray) -> np.ndarray:
        # The map has had its share of doubt, and must pass unchanged where it is best.
        undoubted = np.log(mapped / self._proportions[:, None].astype(mapped.dtype) + 1e-6)
        means, kriged = (evidence(one, self._proportions) for one in (expected.chances, kriged))
        return np.array([undoubted, means, expected.anomaly, kriged])

    def _pooled(self, mapped: np.ndarray, expected: Expected, kriged: np.ndarray) -> np.ndarray:
        pooled = self._pool(self._members(mapped, expected, kriged)).astype(mapped.dtype)
        return mapped + expected.cover * (pooled - mapped)

    def _own_places(self, sites: Sites) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sites near a reading, that reading, and its share: 1 in the cell that holds it."""
        soundings, half = self._soundings, min(sites.width / 2, self._reach)
        points = sites.coordinates
        places, column = columns_of(points)
        apart = soundings.around(places, 1)[0][column, 0]
        rows = np.flatnonzero(apart < self._reach + 1.5 * half)
        distances, readings = soundings.nearest(points[rows], _TWINS)
        rows, readings = rows[np.isfinite(distances)], readings[np.isfinite(distances)]
        aside = np.abs(points[rows, :2] - soundings.coordinates[readings, :2]) - half
        return (
            rows,
            readings,
            np.maximum(1 - np.hypot(*np.maximum(aside, 0).T) / self._reach, 0) ** 2,
        )


def _taught_shares(calibration: Calibration, lessons: Lessons) -> np.ndarray:
    """[class, 1]: the prior that the calibration's chances hold, which Bayes's rule takes out.

    It is their mean at the readings beside the samples. Shallow logs may see much more clay than
    the soundings do as a whole.
    """
    soundings, chances = calibration.soundings, calibration.chances
    if soundings.ranges:
        return chances.mean(axis=1, keepdims=True)
    distances, rows = soundings.nearest(lessons.sites.coordinates[lessons.tested])
    nearness = np.exp(-np.sqrt(distances / soundings.spacing))
    return np.average(chances[:, rows], axis=1, weights=nearness + 1e-12)[:, None]


def _unseen_by(calibration: Calibration, step: float, pool: Pool, sites: Sites) -> Expected:
    """At the samples, each by a calibration that never saw it.

    A sounding at a sample's own place is left out, as most of the map has none so near.
    """
    soundings, shape = calibration.soundings, (len(calibration.chances), len(sites))
    unseen = Expected(np.empty(shape), np.empty(shape), np.empty(len(sites)))
    for fold in np.unique(calibration.folds):
        means = SoundingMeans(soundings, calibration.without[fold], step, pool)
        rows = calibration.folds == fold
        found = means.at(sites.subset(rows), tuning.OWN_REACH * soundings.spacing)
        for whole, part in zip(unseen, found):
            whole[..., rows] = part
    return unseen
