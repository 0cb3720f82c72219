"""Polygons that divide the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data.grid import Grid
from ...data.labels import class_key, listing
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from ..gridding import window_over
from ..layers import Shape, extent_of_shapes

OUTSIDE = "outside the zones"
# Points that measure areas and overlaps. They find an overlap of 1 in 50,000 of the extent.
_PROBES = 50_000
_ON_EDGE = 1e-9  # of the extent: above the rounding of coordinates, below any real distance


@dataclass(frozen=True, eq=False)
class Zones:
    """Named sets of polygons. Every place lies in one zone; the last holds all that is outside."""

    names: tuple[str, ...]
    polygons: tuple[tuple[int, Shape], ...]  # each with its zone; a later one covers an earlier

    @classmethod
    def of(cls, shapes: Sequence[Shape], named: bool, feedback: Feedback = SILENT) -> Zones:
        """Polygons of one name are one zone. Unless `named`, they are numbered from the west.

        Where zones overlap the smaller holds, so that one drawn inside another is an island.
        """
        polygons = [shape for shape in shapes if shape.paths and shape.dimension == 2]
        if not polygons:
            raise TransioError("The layer of zones has no polygons. Choose one that has.")
        if len(polygons) < len(shapes):
            feedback.warn(f"Left out {len(shapes) - len(polygons):,} zone(s) with no polygon.")
        polygons.sort(key=lambda shape: (shape.extent, shape.name))
        titles = [str(number + 1) for number in range(len(polygons))]
        if named:
            titles = [shape.name.strip() or "unnamed" for shape in polygons]
        spellings = {class_key(title): title for title in sorted(titles, reverse=True)}
        keys = sorted(spellings, key=lambda key: (len(key) if key.isdigit() else np.inf, key))
        names = [spellings[key] for key in keys]
        position = {key: zone for zone, key in enumerate(keys)}
        owned = [(position[class_key(title)], shape) for title, shape in zip(titles, polygons)]
        areas = _check_overlaps(names, owned, feedback)
        owned.sort(key=lambda entry: (-areas[entry[0]], entry[0]))
        return cls((*names, OUTSIDE), tuple(owned))

    @property
    def extent(self) -> tuple[float, ...] | None:
        """West, south, east and north of all polygons."""
        return extent_of_shapes([shape for _, shape in self.polygons])

    def at(self, points: np.ndarray) -> np.ndarray:
        """The zone of each point [point, coordinate]. One on the outer edge is inside."""
        outside = len(self.names) - 1
        zones = np.full(len(points), outside)
        nudge = _ON_EDGE * np.ptp(np.reshape(np.array(self.extent), (2, 2)), axis=0).max()
        for shift in ((0, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)):
            rows = np.flatnonzero(zones == outside)
            rows = rows[np.argsort(points[rows, 1], kind="stable")]
            moved = np.asfortranarray(points[rows, :2] + nudge * np.array(shift))
            for zone, shape in self.polygons:
                zones[rows[_inside(shape, moved)]] = zone
        return zones

    def on(self, plan: Grid) -> np.ndarray:
        """[row, column]: the zone that holds the center of each cell."""
        zones = np.full(plan.shape, len(self.names) - 1, np.int32)
        for zone, shape in self.polygons:
            window, part = window_over(plan, shape.extent or ())
            zones[window][shape.inside(part)] = zone
        return zones


def _inside(shape: Shape, points: np.ndarray) -> np.ndarray:
    """The rows of the points, sorted by y, that have an odd number of edges to their east."""
    starts = np.vstack(shape.paths)
    ends = np.vstack([np.roll(ring, -1, axis=0) for ring in shape.paths])
    low, high = starts.min(axis=0), starts.max(axis=0)
    rows = np.arange(*np.searchsorted(points[:, 1], (low[1], high[1])))
    rows = rows[(points[rows, 0] >= low[0]) & (points[rows, 0] <= high[0])]
    x, y = points[rows].T
    # Both polygons beside an edge run along it upward, so that they round alike.
    upward = (starts[:, 1] < ends[:, 1])[:, None]
    starts, ends = np.where(upward, starts, ends), np.where(upward, ends, starts)
    first = np.searchsorted(y, starts[:, 1])
    counts = np.searchsorted(y, ends[:, 1]) - first
    edge = np.repeat(np.arange(len(starts)), counts)
    point = np.arange(len(edge)) - (np.cumsum(counts) - counts - first)[edge]
    (left, bottom), (run, rise) = starts[edge].T, (ends - starts)[edge].T
    crossed = x[point] - left < (y[point] - bottom) / rise * run
    return rows[np.bincount(point[crossed], minlength=len(rows)) % 2 == 1]


def _check_overlaps(
    names: Sequence[str], polygons: Sequence[tuple[int, Shape]], feedback: Feedback
) -> list[int]:
    """Warn of zones that share ground. Returns a measure of each zone's area."""
    extent: Any = extent_of_shapes([shape for _, shape in polygons])
    low, high = np.reshape(extent, (2, 2))
    # A Fibonacci lattice: even, sorted by y, and in line with no border.
    steps = np.arange(_PROBES) + 0.5
    spread = np.column_stack([steps * (5**0.5 - 1) / 2 % 1, steps / _PROBES])
    probes = np.asfortranarray(low + spread * (high - low))
    holder, shared = np.full(_PROBES, -1), np.zeros(_PROBES, bool)
    areas, overlapping = [0] * len(names), set()
    for zone, shape in polygons:
        feedback.check()
        rows = _inside(shape, probes)
        areas[zone] += np.count_nonzero(holder[rows] != zone)
        taken = rows[(holder[rows] >= 0) & (holder[rows] != zone)]
        if len(taken):
            overlapping |= {zone, *holder[taken].tolist()}
        shared[taken], holder[rows] = True, zone
    if overlapping:
        feedback.warn(
            f"The zones {listing(names[zone] for zone in sorted(overlapping))} overlap, on "
            f"{100 * shared.sum() / np.sum(holder >= 0):.2g}% of the zoned area. There the smaller "
            "zone holds. To decide otherwise, cut the polygons so that they do not overlap."
        )
    return areas
