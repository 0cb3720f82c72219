"""Indirect readings, such as a cone's or a resistivity, and which of them lie beside a place."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from .samples import Points, ValueSamples

_NEAREST = 24  # soundings around a place
_PROBES = 1000  # places between two soundings, which tell their spacing
_COVERED = 0.75  # of its height, above and below a reading
_LONE_HEIGHT = 1 / 16  # of the range of elevations, where no two readings share a sounding


@dataclass(frozen=True, eq=False)
class Soundings(Points):
    """Readings down each sounding in turn, each taken as vertical. In 2D, one has one reading."""

    coordinates: np.ndarray = field()
    values: np.ndarray  # [reading, field], NaN where a field has none
    fields: tuple[str, ...]
    groups: np.ndarray = field()  # [reading]: its sounding, in rising order
    ground: np.ndarray | None = None  # above each reading
    ranges: tuple[tuple[str, float, float], ...] = ()  # each a class and its values, rising
    weights: None = None

    @cached_property
    def holes(self) -> np.ndarray:
        """[reading]: its sounding, from 0."""
        return np.cumsum(np.diff(self.groups, prepend=self.groups[0]) != 0)

    @cached_property
    def places(self) -> np.ndarray:
        """[sounding, (x, y)]"""
        return np.transpose([self.by_sounding(one) for one in self.coordinates[:, :2].T])

    def by_sounding(self, values: np.ndarray) -> np.ndarray:
        """The mean of values [reading] in each sounding."""
        return np.bincount(self.holes, values) / np.bincount(self.holes)

    @cached_property
    def spacing(self) -> float:
        """How far the ground among the soundings usually lies from one.

        Along the lines of a survey they lie far closer to each other than that.
        """
        if len(self.places) < 2:
            return 1.0
        others = self.around(self.places)[0][:, 1:]
        generator = np.random.default_rng(0)
        ends = self.places[generator.integers(len(self.places), size=(2, _PROBES))]
        between = ends[0] + generator.uniform(0.4, 0.6, (_PROBES, 1)) * (ends[1] - ends[0])
        among = np.median(self.around(between)[0][:, 0])
        return float(np.clip(among, np.median(others[:, 0]), np.median(others[:, -1]))) or 1.0

    @cached_property
    def heights(self) -> np.ndarray:
        """[reading]: the length of its sounding that it stands for."""
        levels = self.coordinates[:, -1]
        drops = -np.diff(levels)
        drops[(np.diff(self.holes) != 0) | (drops <= 0)] = np.inf
        least = np.minimum(np.append(np.inf, drops), np.append(drops, np.inf))
        known = least[np.isfinite(least)]
        usual = np.median(known) if len(known) else _LONE_HEIGHT * np.ptp(levels) or 1.0
        return np.where(np.isfinite(least), least, usual)

    @cached_property
    def in_range(self) -> np.ndarray:
        """[reading]: which of the `ranges` holds its value, or -1."""
        found = np.full(len(self), -1)
        for number, (_, low, high) in enumerate(self.ranges):
            found[(low <= self.values[:, 0]) & (self.values[:, 0] <= high)] = number
        return found

    def is_hilly(self, step: float) -> bool:
        """Whether levels of depth differ from those of elevation, if they are a step apart."""
        return self.ground is not None and bool(self.by_sounding(self.ground).std() > step / 5)

    def thinned(self, step: float) -> Soundings:
        """With the means of readings that lie far closer than a step, as a cone's do."""
        if self.ndim == 2 or np.median(self.heights) > step / 2:
            return self
        tops = self.coordinates[np.searchsorted(self.holes, self.holes), 2]
        slices = np.floor((tops - self.coordinates[:, 2]) / step + 1e-6)
        starts = np.flatnonzero(np.diff(self.holes + 1j * slices, prepend=-1))

        def means(values: np.ndarray) -> np.ndarray:
            counts = np.add.reduceat(np.isfinite(values), starts, dtype=float)
            return np.add.reduceat(np.nan_to_num(values), starts) / np.where(counts, counts, np.nan)

        return replace(
            self.subset(starts),
            coordinates=means(self.coordinates),
            values=means(self.values),
        )

    def around(self, points: np.ndarray, count: int = _NEAREST) -> tuple[np.ndarray, np.ndarray]:
        """The distances on the map to the nearest soundings, and their numbers [point, rank]."""
        ranks = range(1, min(count, len(self.places)) + 1)
        distances, holes = self._tree.query(points[:, :2], ranks)
        return distances, holes

    def downward(self, by_depth: bool) -> np.ndarray:
        """[reading]: see the function of this name."""
        return downward(self.coordinates, self.ground if by_depth else None)

    def reading_at(self, holes: np.ndarray, down: np.ndarray, by_depth: bool = False) -> np.ndarray:
        """The row of these soundings' readings at levels that are `downward`; -1 for none."""
        own = self.downward(by_depth)
        # One sorted list holds all soundings, each a span beyond the last.
        low, span = own.min(), 4 * (np.ptp(own) + self.heights.max())
        keys = self.holes * span + own - low
        wanted = holes * span + np.clip(down - low, -span / 3, 2 * span / 3)
        rows = np.searchsorted((keys[1:] + keys[:-1]) / 2 + 1e-3 * self.heights.min(), wanted)
        return np.where(np.abs(keys[rows] - wanted) <= _COVERED * self.heights[rows], rows, -1)

    def at_levels(self, values: np.ndarray, levels: np.ndarray, by_depth: bool) -> np.ndarray:
        """[sounding, level, value], linear between the readings' values; NaN where it has none."""
        down = self.downward(by_depth)
        rows = self.reading_at(np.arange(len(self.places))[:, None], levels, by_depth)
        other = np.clip(rows + np.where(levels > down[rows], 1, -1), 0, len(self) - 1)
        gaps = np.where(self.holes[other] == self.holes[rows], down[other] - down[rows], 0)
        share = (levels - down[rows]) / np.where(gaps, gaps, np.inf)
        found = values[rows] + share[..., None] * np.nan_to_num(values[other] - values[rows])
        return np.where(rows[..., None] < 0, np.nan, found)

    def nearest(self, points: np.ndarray, count: int = _NEAREST) -> tuple[np.ndarray, np.ndarray]:
        """The distance to the nearest reading at each point's elevation, and its row.

        It is infinite where none of the `count` nearest soundings has one.
        """
        distances, holes = self.around(points, count)
        rows = self.reading_at(holes, downward(points)[:, None])
        distances[rows < 0] = np.inf
        first = np.arange(len(points)), distances.argmin(axis=1)
        return distances[first], rows[first]

    def beside(self, points: Points) -> ValueSamples:
        """The places of these points and of the readings, each in its hole."""
        places = np.vstack([points.coordinates, self.coordinates])
        holes = np.append(points.holes, self.holes + len(points))
        return ValueSamples(places, np.zeros(len(places)), groups=holes)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.places)


def downward(points: np.ndarray, ground: np.ndarray | None = None) -> np.ndarray:
    """The depth of points below the ground, or else below the datum. In 2D it is 0."""
    if points.shape[1] == 2:
        return np.zeros(len(points))
    return -points[:, 2] if ground is None else ground - points[:, 2]
