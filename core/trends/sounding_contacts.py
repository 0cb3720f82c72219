"""Where the soundings put the bases of the units."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..data.labels import find_class
from ..data.legend import Legend
from ..data.soundings import Soundings
from ..preparation.parts.unit_logs import UnitLogs
from ..stratigraphy.marks import Marks
from ..stratigraphy.patches import spread_out
from . import tuning
from .lessons import Lessons, Sites
from .pool import evidence
from .sounding_classes import Calibration, sharpness

_MOST = 200  # soundings, spread evenly; the time of the surfaces grows with them


def contacts_of(soundings: Soundings, logs: UnitLogs, by_class: bool) -> Marks | None:
    """A row for soundings that bound a base. None if the readings tell nothing of the units.

    The user's ranges serve where the units go `by_class`.
    """
    ranges = tuple(
        (logs.names[logs.ranks[find_class(name, logs.legend)]], low, high)
        for name, low, high in soundings.ranges * by_class
    )
    sites, units = (
        Sites.bare(logs.points[:, :3], logs.points[:, 3]),
        np.eye(len(logs.names))[logs.units],
    )
    lessons = Lessons(sites, units, np.ones(len(units)), logs.columns.holes)
    legend = Legend.from_labels(logs.names)
    calibration = Calibration.of(replace(soundings, ranges=ranges), legend, lessons)
    if not calibration.tells or soundings.ground is None:
        return None
    # No sounding has learned from the nearest log, which is held out to test the surfaces.
    apart, nearest = cKDTree(logs.points[:, :2]).query(soundings.places)
    folds = calibration.folds[nearest][soundings.holes]
    chances = np.choose(folds, calibration.without)
    bounds = bounds_of(soundings, chances, logs.step)
    # A log says it better than a sounding in its place, and is then held out with nothing left.
    logged = np.isfinite(logs.marks.bounds[1][:, logs.columns.holes[nearest]])
    bounds[:, logged & (apart < tuning.OWN_REACH * soundings.spacing)] = [[-np.inf], [np.inf]]
    places = np.column_stack([soundings.places, soundings.by_sounding(soundings.ground)])
    marks = Marks(np.tile(places, (bounds.shape[1], 1, 1)), bounds, logs.step)
    rows = np.flatnonzero(np.isfinite(bounds).any(axis=(0, 1)))
    closest = tuning.OWN_REACH * soundings.spacing / 10
    return marks.subset(rows[spread_out(places[rows, :2], _MOST, closest)]) if len(rows) else None


def bounds_of(soundings: Soundings, chances: np.ndarray, step: float) -> np.ndarray:
    """`Marks.bounds` [(low, high), base, sounding], from the chances [unit, reading].

    Each base may lie at any contact between readings where the best stack of units that has it
    there is not much less likely than the best of all. So units that read alike get wide bounds.
    """
    holes, counts = soundings.holes, np.bincount(soundings.holes)
    firsts = np.cumsum(counts) - counts
    # Readings of one bed repeat each other, so a sounding counts as only so many.
    worth = sharpness(chances) * np.minimum(tuning.PAIRS_A_GROUP / counts, 1)[holes]
    fits = np.zeros((len(chances), len(counts), counts.max() + 1))  # [unit, sounding, contact]
    fits[:, holes, np.arange(len(holes)) - firsts[holes] + 1] = worth * evidence(
        chances, chances.mean(axis=1)
    )
    fits = fits.cumsum(axis=2)
    above, below = [fits[0]], [fits[-1, :, -1:] - fits[-1]]
    for upper, lower in zip(fits[1:-1], fits[-2:0:-1]):
        above.append(upper + np.maximum.accumulate(above[-1] - upper, axis=1))
        below.append(np.maximum.accumulate((below[-1] + lower)[:, ::-1], axis=1)[:, ::-1] - lower)
    best = np.add(above, below[::-1])
    possible = best >= best.max(axis=2, keepdims=True) - tuning.CONTACT_LEEWAY
    first, last = possible.argmax(axis=2), counts.max() - possible[..., ::-1].argmax(axis=2)
    depths = soundings.downward(by_depth=True)
    over, under = firsts + np.clip(first, 1, counts) - 1, firsts + np.minimum(last, counts - 1)
    low = np.where(first > 0, depths[over] + np.minimum(soundings.heights[over], step) / 2, -np.inf)
    high = np.where(
        last < counts, depths[under] - np.minimum(soundings.heights[under], step) / 2, np.inf
    )
    high = np.maximum(high, np.maximum(low, 0))
    # A unit that may be absent has no least depth of its own: the one above accounts for that.
    low[1:][first[1:] <= last[:-1]] = -np.inf
    return np.round([low, high], 6)
