"""The slope at which the logs line up best, for beds that dip across the whole site."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter1d

from . import tuning
from .lessons import Lessons

_FOLDS = 5
_MOST_SITES = 3000
_FEWEST_HOLES = 8  # fewer can nearly always be lined up by some plane
_LEVELS = 50  # over the usual span of the logs
_STEPS = np.stack(np.meshgrid(*[np.arange(-5, 6)] * 2), axis=-1).reshape(-1, 2)


def find_tilt(lessons: Lessons) -> np.ndarray:
    """The rise of the beds to the east and to the north; 0 unless the holes clearly show one.

    A slope is judged by how well the mean profile across it predicts held-out holes. It must beat
    level beds, beds that follow the ground, and no beds. Folded or faulted beds have no one slope,
    and are left to the trees and to nearby holes.
    """
    if lessons.group_count < _FEWEST_HOLES:
        return np.zeros(2)
    rows = lessons.tested
    some = lessons.subset(rows[:: 1 + len(rows) // _MOST_SITES])
    places = some.sites.coordinates - some.sites.coordinates.mean(axis=0)
    plan, elevations, folds = places[:, :2], places[:, 2], some.folds(_FOLDS)
    depths = some.sites.ground - some.sites.coordinates[:, 2]
    span = float(np.ptp(np.quantile(depths, (0.02, 0.98))))
    spreads, axes = np.linalg.eigh(np.cov(plan.T))
    if not (span > 0 and spreads[1] > 0):
        return np.zeros(2)
    # A unit step shifts the logs at one deviation of the holes' places by a fifth of their span.
    # Across a line of holes there is nothing to go by.
    scales = (spreads > spreads[1] / 400) * span / 5 / np.sqrt(np.maximum(spreads, 1e-300))
    units = (axes * scales).T

    def losses(heights: np.ndarray) -> np.ndarray:
        return _losses(some, folds, heights, span / _LEVELS)

    best = np.zeros(2)
    for size, steps in (
        (1, _STEPS),
        *((0.4**k, _STEPS[abs(_STEPS).max(axis=1) < 3]) for k in (1, 2)),
    ):
        slopes = best + size * steps @ units
        best = slopes[np.argmin([losses(elevations - plan @ one).sum() for one in slopes])]
    for rival in (elevations, depths, 0 * depths):
        gains = np.bincount(some.groups, losses(rival) - losses(elevations - plan @ best))
        if gains.mean() <= tuning.TILT_ERRORS * gains.std(ddof=1) / np.sqrt(len(gains)):
            return np.zeros(2)
    return best


def _losses(lessons: Lessons, folds: np.ndarray, heights: np.ndarray, step: float) -> np.ndarray:
    """[site]: the weighted log loss of the other folds' shares of the classes at its height."""
    levels = np.minimum((heights - heights.min()) / step + 0.501, 40 * _LEVELS).astype(int)
    count, truth = levels.max() + 1, lessons.truth
    cells = folds * count + levels
    sums = np.array([np.bincount(cells, one, _FOLDS * count) for one in truth])
    sums = gaussian_filter1d(sums.reshape(-1, _FOLDS, count), 1.5, mode="constant")
    others = (sums.sum(axis=1, keepdims=True) - sums).reshape(len(truth), -1)
    others += lessons.proportions[:, None] * (4 / _LEVELS)  # as much as one hole holds in a level
    return -(truth * np.log(others / others.sum(axis=0))[:, cells]).sum(axis=0)
