"""The search for neighbors where the direction of the bodies varies in space."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable, Optional

import numpy as np

from ..data.geometry import principal_axes
from ..data.orientation import Orientation
from ..data.samples import Points
from .blocks import Blocks
from .hole_search import Rise
from .local_axes import LocalAxes, frames
from .neighborhoods import Neighborhoods
from .neighbors import NeighborIndex, Search, check_samples

# Degrees between the search ellipses. Only the choice of the outermost neighbors depends on it.
_STEP = 18.0
_TILT_STEP = 5.0  # the same for dips, where the ellipses are thinner
# A body that bends leaves a thin, straight ellipse, and samples that matter would come and go at
# its edge. So the search is rounder than the model: its stretch is lowered by this power.
_ROUNDING = 0.5
_HELD_SAMPLES = 4_000_000  # in all indexes that are kept: about 200 MB
_STEEPEST = 0.17  # the cosine of 80 degrees; steeper beds are followed as if that steep

# Takes an index, the rows of the targets that it is for, and how beds rise from them.
_Find = Callable[[NeighborIndex, np.ndarray, Optional[Rise]], Neighborhoods]


class BendingIndex:
    """As `NeighborIndex`, with the search ellipse turned to the direction at each target.

    Along boreholes, the holes are chosen as if the beds were level, and the samples in each where
    the target's bed meets it. The neighborhoods carry the `LocalAxes` that estimators measure by.
    """

    def __init__(
        self, samples: Points, metric: np.ndarray, search: Search, orientation: Orientation
    ) -> None:
        check_samples(samples, metric)
        self._samples, self._search, self._orientation = samples, search, orientation
        own = principal_axes(samples.ndim, orientation.own_azimuth, orientation.own_dip)
        self._metric, self._scales = metric, np.diag(metric @ own.T)
        azimuths, dips = orientation.at(samples.coordinates)
        self._axes = frames(samples.ndim, azimuths, dips)
        self._indexes: dict[tuple[float, float], NeighborIndex] = {}
        # Ellipses are counted from the first sample's, so that a constant direction is met exactly.
        self._first = float(azimuths[0]), float(dips[0])
        constant = np.ptp(self._axes, axis=1).max() < 1e-9
        self._search_scales = np.abs(self._scales)
        if not constant:
            level = self._search_scales[:2]
            level *= (level.min() / level) ** _ROUNDING
            self._search_scales[2:] *= (level / np.abs(self._scales[:2])).prod() ** 0.5
        plain = self._index(*self._first)
        self.count = plain.count
        self._level = plain.along_holes and not constant
        self._dips = orientation.dips is not None or abs(orientation.own_dip) > 1e-9

    def around(self, targets: np.ndarray) -> Neighborhoods:
        """Neighborhoods of targets [target, coordinate]."""
        return self._by_direction(targets, lambda index, at, rise: index.around(targets[at], rise))

    def leaving_out(self, rows: np.ndarray, groups: np.ndarray | None = None) -> Neighborhoods:
        """Neighborhoods of these samples, each without itself or, if given, its whole group."""
        targets = self._samples.coordinates[rows]
        return self._by_direction(
            targets, lambda index, at, rise: index.leaving_out(rows[at], groups, rise)
        )

    def around_blocks(self, blocks: Blocks) -> Neighborhoods:
        """As `around`, but faster, for the cells of a grid."""
        # Directions are the same at every depth, and the blocks of one column follow each other.
        fresh = np.append(True, np.diff(blocks.centers[:, :2], axis=0).any(axis=1))
        column = np.cumsum(fresh) - 1
        angles = self._orientation.at(blocks.centers[fresh, None] + blocks.offsets)
        return self._by_direction(
            blocks.targets,
            lambda index, at, rise: index.around_blocks(blocks.only(at), rise),
            [blocks.pick(angle[column]) for angle in angles],
        )

    def _by_direction(
        self, targets: np.ndarray, find: _Find, angles: list[np.ndarray] | None = None
    ) -> Neighborhoods:
        azimuths, dips = angles or self._orientation.at(targets)
        axes = frames(self._samples.ndim, azimuths, dips)
        # Just off the middle, or rounding would choose the ellipse for a round number of degrees.
        turns = np.floor((azimuths - self._first[0]) / _STEP + 0.5001).astype(int)
        tilts = np.floor((dips - self._first[1]) / _TILT_STEP + 0.5001).astype(int) * (
            not self._level
        )
        full_turn = round((360 if self._dips and not self._level else 180) / _STEP)
        ellipses = tilts * full_turn + turns % full_turn
        owner = np.empty(len(targets), dtype=np.intp)
        found: list[np.ndarray] = []
        for ellipse in np.unique(ellipses[np.append(True, np.diff(ellipses) != 0)]):
            at = ellipses == ellipse
            tilt, turn = divmod(int(ellipse), full_turn)
            dip = 0.0 if self._level else self._first[1] + tilt * _TILT_STEP
            follows = self._level and self._dips
            rise = partial(self._rise, targets[at], axes[:, at]) if follows else None
            hoods = find(self._index(self._first[0] + turn * _STEP, dip), at, rise)
            owner[at] = hoods.owner + sum(len(sets) for sets in found)
            found.append(hoods.members.T)
        hoods = Neighborhoods.of(self._samples.coordinates, np.concatenate(found), targets, owner)
        return replace(hoods, axes=LocalAxes(self._metric, self._scales, self._axes, axes))

    def _rise(
        self, targets: np.ndarray, axes: np.ndarray, rows: np.ndarray, samples: np.ndarray
    ) -> np.ndarray:
        east, north, up = self._axes[2:].take(samples, axis=1) + axes[2:, rows, None]
        x, y = (
            self._samples.coordinates[:, axis][samples] - targets[rows, axis, None]
            for axis in (0, 1)
        )
        return -(east * x + north * y) / np.maximum(up, 2 * _STEEPEST) * self._search_scales[2]

    def _index(self, azimuth: float, dip: float) -> NeighborIndex:
        index = self._indexes.get((azimuth, dip))
        if index is None:
            metric = self._search_scales[:, None] * principal_axes(self._samples.ndim, azimuth, dip)
            index = NeighborIndex(self._samples, metric, self._search)
            if len(self._indexes) * len(self._samples) > _HELD_SAMPLES:
                self._indexes = {}
            self._indexes[azimuth, dip] = index
        return index
