"""Values along holes, smoothed down each hole and then averaged over the holes around a place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree

from . import tuning
from .lessons import Sites

# Levels of equal elevation; of equal depth; and of equal depth in holes on ground of like height.
FRAMES = ("elevation", "depth", "terrain")
WIDTHS, REACHES = tuning.LEVEL_WIDTHS, tuning.REACHES
SHAPE = (len(FRAMES), len(WIDTHS), len(REACHES))
_MOST_LEVELS = 600
_MOST_VALUES = 6_000_000  # in one table, which bounds the memory
_BLOCK = 8  # levels in one product of matrices
_PAIRS = 500_000  # of a column and a string, at a time


@dataclass(frozen=True, eq=False)
class _Table:
    """The smoothed values of one frame."""

    top: float
    step: float
    sums: np.ndarray  # [width, string, level, value]; the last value is the weight

    def levels(self, downward: np.ndarray) -> np.ndarray:
        # A little off the half, where regular samples would fall by rounding to either side.
        levels = np.floor((downward - self.top) / self.step + 0.501)
        return np.clip(levels, 0, self.sums.shape[2] - 1).astype(np.intp)


class Profiles:
    """Local means at several scales: one for each frame, width and reach, in that order.

    A hole at distance d weighs (1 + (d / reach)^2)^-1.5. The mean at each reach is shrunk to that
    at the reach before, as (sum + wider mean) / (weight + 1), so that it falls back smoothly where
    holes are few. An inclined hole is cut into strings that are each nearly vertical. Beds that
    dip steeply against both the level and the ground are blurred.
    """

    def __init__(
        self,
        sites: Sites,
        values: np.ndarray,
        weights: np.ndarray,
        holes: np.ndarray,
        groups: np.ndarray,
        step: float,
        tilt: np.ndarray | None = None,
    ) -> None:
        """`values` are [site, value]. `groups` can be left out; `step` is the finest level.

        With a `tilt`, the rise to the east and to the north, elevations are those above a plane.
        """
        self._tilt = np.zeros(2) if tilt is None else tilt
        holes = np.unique(holes, return_inverse=True)[1]
        self._center = sites.coordinates[:, :2].mean(axis=0)
        self._mean = np.average(values, axis=0, weights=weights).astype(np.float32)
        places = sites.coordinates[:, :2] - self._center
        middles = _means(places, holes)
        self.spacing = hole_spacing(middles)
        drift = np.floor(np.hypot(*(places - middles[holes]).T) / (self.spacing / 4) + 0.5)
        drift *= np.sign(
            sites.coordinates[:, 2] - _means(sites.coordinates[:, 2:], holes)[holes, 0]
        )
        _, firsts, strings = np.unique(holes + 1j * drift, return_index=True, return_inverse=True)
        self._groups = groups[firsts]
        self._places = _means(places, strings)
        self._grounds = _means(sites.known_ground[:, None], strings)[:, 0]
        self._relief = float(self._grounds.std()) / 2
        weighted = np.column_stack([values, np.ones(len(values))]) * weights[:, None]
        self._tables = [_table(down, strings, weighted, step) for down in self._downward(sites)]

    @property
    def distinct(self) -> np.ndarray:
        """By `SHAPE`: under level ground, and with no tilt, the three frames are one."""
        level = self._relief < self._tables[1].step / 10
        frames = np.array([not level or self._tilt.any(), True, not level])
        return np.broadcast_to(frames[:, None, None], SHAPE)

    def means(
        self, sites: Sites, wanted: np.ndarray, without: np.ndarray | None = None
    ) -> np.ndarray:
        """[wanted mean, value, site], where `wanted` is a mask by `SHAPE`.

        `without` [site] is a group that each site must not see.
        """
        keys = [*(sites.coordinates[:, :2] - self._center).T, sites.known_ground]
        keys += [] if without is None else [without]
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.any([np.diff(k[order], prepend=np.nan) != 0 for k in keys], 0))
        bounds, step = np.append(starts, len(order)), max(16, _PAIRS // len(self._groups))
        levels = [table.levels(down) for table, down in zip(self._tables, self._downward(sites))]
        slots = (np.cumsum(wanted) - 1).reshape(SHAPE)
        result = np.empty((np.count_nonzero(wanted), len(sites), len(self._mean)), np.float32)
        for first in range(0, len(starts), step):
            edges = bounds[first : first + step + 1]
            rows = order[edges[0] : edges[-1]]
            column = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
            heads = [key[order[edges[:-1]]] for key in keys]
            for frame, weights in self._weights(heads, wanted):
                table, level = self._tables[frame > 0], levels[frame > 0][rows]
                for at, width, reach, mean in self._chain(
                    table, weights, column, level, wanted[frame]
                ):
                    result[slots[frame, width, reach], rows[at]] = mean
        return result.transpose(0, 2, 1)

    def _downward(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        plan, elevations = sites.coordinates[:, :2] - self._center, sites.coordinates[:, 2]
        return plan @ self._tilt - elevations, sites.known_ground - elevations

    def _weights(
        self, columns: list[np.ndarray], wanted: np.ndarray
    ) -> Iterator[tuple[int, np.ndarray]]:
        """Each frame with its weights [reach, column, string]."""
        x, y, ground, *without = (one[:, None] for one in columns)
        squares = _offsets(x, self._places[:, 0], self.spacing) ** 2
        squares += _offsets(y, self._places[:, 1], self.spacing) ** 2
        weights = np.ones((len(REACHES), *squares.shape), np.float32)
        for weight, reach in zip(weights[1:], REACHES[1:]):
            np.divide(reach**2, squares + np.float32(reach**2), out=weight)
            weight *= np.sqrt(weight)
        if without:
            weights *= without[0] != self._groups
        for frame in np.flatnonzero(wanted.any(axis=(1, 2))).tolist():
            if FRAMES[frame] == "terrain":
                weights /= 1 + _offsets(ground, self._grounds, self._relief) ** 2
            yield frame, weights

    def _chain(
        self,
        table: _Table,
        weights: np.ndarray,
        column: np.ndarray,
        level: np.ndarray,
        wanted: np.ndarray,
    ) -> Iterator[tuple[np.ndarray, int, int, np.ndarray]]:
        """Some sites, a width, a reach, and the means [site, value] there."""
        blocks = level // _BLOCK
        order = np.argsort(blocks.astype(np.uint16), kind="stable")
        for at in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
            first = blocks[at[0]] * _BLOCK
            fresh = np.diff(column[at], prepend=-1) != 0
            used = column[at][fresh]
            near = weights if len(used) == weights.shape[1] else weights[:, used]
            sums = table.sums[:, :, first : first + _BLOCK]
            cells = (np.cumsum(fresh) - 1) * sums.shape[2] + level[at] - first
            for width in np.flatnonzero(wanted.any(axis=1)):
                block, mean = sums[width].reshape(sums.shape[1], -1), self._mean
                for reach in range(np.flatnonzero(wanted[width])[-1] + 1):
                    found = (near[reach] @ block).reshape(-1, sums.shape[3]).take(cells, axis=0)
                    mean = (found[:, :-1] + mean) / (found[:, -1:] + 1)
                    if wanted[width, reach]:
                        yield at, width, reach, mean


def hole_spacing(places: np.ndarray) -> float:
    """The median distance from a place [place, (x, y)] to the nearest other one; 1 if none."""
    distinct = np.unique(places, axis=0)
    if len(distinct) < 2:
        return 1.0
    return float(np.median(cKDTree(distinct).query(distinct, 2)[0][:, 1]))


def _offsets(column: np.ndarray, row: np.ndarray, unit: float) -> np.ndarray:
    center = row.mean()
    return ((column - center) / unit).astype("f") - ((row - center) / unit).astype("f")


def _means(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return np.transpose([np.bincount(groups, one) / np.bincount(groups) for one in values.T])


def _table(downward: np.ndarray, strings: np.ndarray, weighted: np.ndarray, step: float) -> _Table:
    count, span = int(strings.max()) + 1, float(np.ptp(downward))
    most = np.clip(_MOST_VALUES // (count * weighted.shape[1]), 50, _MOST_LEVELS)
    coarse = max(step, span / most)
    shape = (count, int(span / coarse + 0.501) + 1, weighted.shape[1])
    table = _Table(float(downward.min()), coarse, np.empty((len(WIDTHS), *shape), np.float32))
    cells = strings * shape[1] + table.levels(downward)
    sums = np.transpose([np.bincount(cells, one, count * shape[1]) for one in weighted.T])
    # A hole that runs through a level weighs 1 there, however finely it is sampled.
    sums = sums * (len(np.unique(cells)) / len(cells))
    for out, width in zip(table.sums, WIDTHS):
        gaussian_filter1d(sums.reshape(shape), width, axis=1, output=out, mode="constant")
    return table
