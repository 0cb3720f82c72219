"""Lets soundings correct the map that the samples give, as far as held-out samples bear out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.logs import along_holes, sample_spacing
from ..data.samples import Points
from ..data.soundings import Soundings
from ..preparation.site import Site
from . import tuning
from .blend import Trial
from .ground import Ground
from .lessons import Lessons, Sites
from .pool import Pool, evidence
from .sounding_classes import Calibration, sharpness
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


class SoundingUpdate:
    """Pools the samples' map with what the soundings expect, and with its anomaly.

    Where soundings far outnumber the logs, they all but make the map. Where the logs know the
    levels better, the soundings only tell where the ground is unusual. At its own place, a reading
    multiplies the odds by Bayes's rule, less what the pool has already taken from it.
    """

    def __init__(
        self, calibration: Calibration, step: float, lessons: Lessons, trial: Trial
    ) -> None:
        """`trial` is that of the samples' map on these lessons."""
        self._soundings, self._chances = calibration.soundings, calibration.chances
        self._folds, self._proportions = calibration.folds, lessons.proportions
        self._reach = tuning.OWN_REACH * self._soundings.spacing
        self._means = SoundingMeans(self._soundings, self._chances, step)
        self._unseen = _unseen_by(calibration, step, lessons.sites)
        # A calibration on few logs may be sharp by chance, but then gains little on others.
        proven = min(sharpness(self._chances), tuning.SHARPNESS_A_GAIN * calibration.gain.size)
        worth = proven * min(len(self._soundings.places) / lessons.group_count, tuning.MOST_A_LOG)
        share = tuning.SOUNDING_SHARE * min(worth, tuning.MOST_WORTH) ** 3
        self._shares = np.array([1, share, 0]) + 1e-9  # a share of 0 would leave a member out
        self._pool = Pool.fit(*self._tested(trial), self._proportions, self._shares)

    def __call__(self, sites: Sites, mapped: np.ndarray) -> np.ndarray:
        """[class, site], from the samples' map there."""
        expected = self._means.at(sites)
        result = self._pooled(mapped, expected)
        rows, readings, shares = self._own_places(sites)
        usual, counted = self._means.proportions[:, None], min(self._pool.exponents[1], 1)
        known = usual * (expected.chances[:, rows] / usual + 1e-6) ** counted
        own = result[:, rows] * (self._chances[:, readings] + 1e-9) / known
        result[:, rows] += shares * (own / own.sum(axis=0) - result[:, rows])
        return result

    def held_out(self, mapped: np.ndarray) -> np.ndarray:
        """[class, sample], from the samples' map at each without it."""
        return self._pooled(mapped, self._unseen)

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
        return self._members(trial.pooled, expected), trial.lessons.truth * expected.cover

    def _members(self, mapped: np.ndarray, expected: Expected) -> np.ndarray:
        # The map has had its share of doubt, and must pass unchanged where it is best.
        undoubted = np.log(mapped / self._proportions[:, None].astype(mapped.dtype) + 1e-6)
        return np.array(
            [undoubted, evidence(expected.chances, self._proportions), expected.anomaly]
        )

    def _pooled(self, mapped: np.ndarray, expected: Expected) -> np.ndarray:
        pooled = self._pool(self._members(mapped, expected)).astype(mapped.dtype)
        return mapped + expected.cover * (pooled - mapped)

    def _own_places(self, sites: Sites) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sites near a reading, that reading, and its share: 1 in the cell that holds it."""
        soundings, half = self._soundings, min(sites.width / 2, self._reach)
        points = sites.coordinates
        fresh = np.diff(points[:, :2], axis=0, prepend=np.nan).any(axis=1)  # columns share a search
        apart = soundings.around(points[fresh], 1)[0][np.cumsum(fresh) - 1, 0]
        rows = np.flatnonzero(apart < self._reach + 1.5 * half)
        distances, readings = soundings.nearest(points[rows], _TWINS)
        rows, readings = rows[np.isfinite(distances)], readings[np.isfinite(distances)]
        aside = np.abs(points[rows, :2] - soundings.coordinates[readings, :2]) - half
        return (
            rows,
            readings,
            np.maximum(1 - np.hypot(*np.maximum(aside, 0).T) / self._reach, 0) ** 2,
        )


def _unseen_by(calibration: Calibration, step: float, sites: Sites) -> Expected:
    """At the samples, each by a calibration that never saw it.

    A sounding at a sample's own place is left out, as most of the map has none so near.
    """
    soundings, shape = calibration.soundings, (len(calibration.chances), len(sites))
    unseen = Expected(np.empty(shape), np.empty(shape), np.empty(len(sites)))
    for fold in np.unique(calibration.folds):
        means, rows = (
            SoundingMeans(soundings, calibration.without[fold], step),
            calibration.folds == fold,
        )
        found = means.at(sites.subset(rows), tuning.OWN_REACH * soundings.spacing)
        for whole, part in zip(unseen, found):
            whole[..., rows] = part
    return unseen
