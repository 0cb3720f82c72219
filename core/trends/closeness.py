"""How far cokriging takes over from the pool: wholly at a sample, and not beyond a reach."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..data.places import hole_spacing
from ..data.samples import Samples
from ..estimation.mapping import COINCIDENT
from . import tuning
from .blend import Trial
from .clusters import distances_to_others

_LINEAR = 0.01  # a reach so short that gamma is a straight line


class Closeness:
    """Cokriging's share is (1 - gamma(distance) / gamma(reach))^2, with gamma(h) = 1 - exp(-3 h).

    Held-out samples say little of places much nearer to a sample than they were themselves, so the
    model's own continuity must serve there. The square allows for real samples a few meters apart,
    which differ more than a fitted model expects.
    """

    def __init__(self, samples: Samples, metric: np.ndarray, reach: float = 2 * COINCIDENT) -> None:
        """By default it reaches the samples' own places alone."""
        self._metric, self._center, self._reach = metric, samples.coordinates.mean(axis=0), reach
        self._tree = cKDTree(self._in_metric(samples.coordinates))

    @classmethod
    def of_points(cls, samples: Samples, metric: np.ndarray, trial: Trial) -> Closeness:
        """With the longest reach that does not harm the samples held out singly in `trial`."""
        found, least = cls(samples, metric), trial.lessons.loss(trial.pooled)
        apart = distances_to_others(found._tree.data, np.arange(len(samples)), trial.rows)
        for reach in np.quantile(apart, tuning.SHARES_WITHIN_REACH):
            found._reach = max(float(reach), 2 * COINCIDENT)
            mixed = trial.pooled + found._share(apart) * (trial.kriged - trial.pooled)
            if trial.lessons.loss(mixed) <= tuning.HARMLESS * least:
                break
        return found

    @classmethod
    def of_holes(cls, samples: Samples, step: float) -> Closeness:
        """With a fixed reach: pairs of near holes are too few to choose one by."""
        aside = tuning.REACH_ASIDE * hole_spacing(samples.collars)
        return cls(
            samples, np.diag(_LINEAR / np.array([aside, aside, tuning.REACH_ALONG * step])), _LINEAR
        )

    def __call__(self, points: np.ndarray, aside: np.ndarray) -> np.ndarray:
        """[point], from 0 to 1. `aside` are their distances on the map to the nearest sample."""
        scales = np.linalg.svd(self._metric, compute_uv=False)
        near = aside <= self._reach * np.linalg.norm(np.linalg.inv(self._metric)[:2], 2)
        if len(scales) == 2 and np.ptp(scales) < 1e-9 * scales[0]:  # the same sample is nearest
            apart = aside[near] * scales[0]
        else:
            places = self._in_metric(points[near])
            apart = self._tree.query(places, distance_upper_bound=self._reach)[0]
        shares = np.zeros(len(points))
        shares[near] = self._share(apart)
        return shares

    def _share(self, distances: np.ndarray) -> np.ndarray:
        share = np.maximum(1 - np.expm1(-3 * distances) / np.expm1(-3 * self._reach), 0) ** 2
        return np.where(distances < COINCIDENT, 1, share)

    def _in_metric(self, points: np.ndarray) -> np.ndarray:
        return (points - self._center) @ self._metric.T
