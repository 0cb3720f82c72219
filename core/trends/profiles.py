"""Values along holes, smoothed down each hole and then averaged over the holes around a place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..data.places import hole_spacing, mean_by_place
from ..estimation.repeats import starts_of_runs
from . import tuning
from .lessons import Lessons, Sites
from .tilt import find_tilt

# Levels of equal elevation; of equal depth; and of equal depth in holes on ground of like height.
FRAMES = ("elevation", "depth", "terrain")
WIDTHS, REACHES = tuning.LEVEL_WIDTHS, tuning.REACHES
SHAPE = (len(FRAMES), len(WIDTHS), len(REACHES))
_MOST_LEVELS = 600
_MOST_VALUES = 6_000_000  # in one table, which bounds the memory
_BLOCK = 8  # levels in one product of matrices
_PAIRS = 500_000  # of a column and a string, at a time
NEARBY, VERTICAL = "nearby holes", "vertical"


@dataclass(frozen=True, eq=False)
class _Table:
    """The smoothed values of one frame."""

    top: float
    step: float
    count: int  # of levels
    strings: np.ndarray  # in the order of their toes, so that those in a block stand together
    sums: np.ndarray  # [width, block, string, level in it and value]; the last value is the weight
    spans: list[list[slice]]  # [width][block]: the strings beyond these have only zeros

    def levels(self, downward: np.ndarray) -> np.ndarray:
        return np.clip(_levels(downward - self.top, self.step), 0, self.count - 1)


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
        middles = mean_by_place(places, holes)
        self.spacing = hole_spacing(middles)
        drift = np.floor(np.hypot(*(places - middles[holes]).T) / (self.spacing / 4) + 0.5)
        drift *= np.sign(
            sites.coordinates[:, 2] - mean_by_place(sites.coordinates[:, 2], holes)[holes]
        )
        _, firsts, strings = np.unique(holes + 1j * drift, return_index=True, return_inverse=True)
        self._groups = groups[firsts]
        self._places = mean_by_place(places, strings)
        self._grounds = mean_by_place(sites.known_ground, strings)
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

        `without` [site] is a group that each site must not see. Sites that follow each other down
        a column share the weights of the holes.
        """
        keys = [*(sites.coordinates[:, :2] - self._center).T, sites.known_ground]
        keys += [] if without is None else [without]
        fresh = np.any([starts_of_runs(key) for key in keys], axis=0)
        starts, step = np.flatnonzero(fresh), max(16, _PAIRS // len(self._groups))
        bounds = np.append(starts[::step], len(sites))
        levels = [table.levels(down) for table, down in zip(self._tables, self._downward(sites))]
        result = np.empty((np.count_nonzero(wanted), len(self._mean), len(sites)), np.float32)
        for rows in map(slice, bounds[:-1], bounds[1:]):
            column, heads = np.cumsum(fresh[rows]) - 1, [key[rows][fresh[rows]] for key in keys]
            slots = iter(result[..., rows])
            for frame in np.flatnonzero(wanted.any(axis=(1, 2))).tolist():
                table, level = self._tables[frame > 0], levels[frame > 0][rows]
                weights = self._weights(heads, table.strings, FRAMES[frame] == "terrain")
                for mean in self._chain(table, weights, column, level, wanted[frame]):
                    next(slots)[:] = mean
        return result

    def _downward(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        plan, elevations = sites.coordinates[:, :2] - self._center, sites.coordinates[:, 2]
        return plan @ self._tilt - elevations, sites.known_ground - elevations

    def _weights(
        self, columns: list[np.ndarray], strings: np.ndarray, terrain: bool
    ) -> list[np.ndarray]:
        """[column, string] for each reach. A single row stands for columns that are all alike."""
        x, y, ground, *without = (one[:, None] for one in columns)
        squares = _offsets(x, self._places[strings, 0], self.spacing) ** 2
        squares += _offsets(y, self._places[strings, 1], self.spacing) ** 2
        everywhere = np.ones((1, len(strings)), np.float32)
        if without:
            everywhere = everywhere * (without[0] != self._groups[strings])
        if terrain:
            unlike = _offsets(ground, self._grounds[strings], self._relief) ** 2
            everywhere = everywhere / (1 + unlike)
        weights = [everywhere]
        for reach in REACHES[1:]:
            weight = squares + np.float32(reach**2)
            weight *= np.sqrt(weight)
            weights.append(np.divide(everywhere * np.float32(reach**3), weight, out=weight))
        return weights

    def _chain(
        self,
        table: _Table,
        weights: list[np.ndarray],
        column: np.ndarray,
        level: np.ndarray,
        wanted: np.ndarray,
    ) -> Iterator[np.ndarray]:
        """[value, site] for each `wanted` [width, reach] in turn."""
        block, within = np.divmod(level, _BLOCK)
        used = np.zeros((table.sums.shape[1], len(weights[-1])), bool)  # [block, column]
        used[block, column] = True
        # A pair is a block and a column that hold a site. Each has a row of the products.
        pair = (np.cumsum(used) - 1).reshape(used.shape)[block, column]
        products = np.empty((np.count_nonzero(used), table.sums.shape[3]), np.float32)
        count = len(self._mean) + 1
        cells = (pair * _BLOCK + within) * count + np.arange(count)[:, None]
        blocks = np.flatnonzero(used.any(axis=1))
        parts = np.split(products, np.cumsum(used[blocks].sum(axis=1))[:-1])
        columns = [slice(None) if one.all() else np.flatnonzero(one) for one in used[blocks]]
        for width in np.flatnonzero(wanted.any(axis=1)):
            mean = self._mean[:, None]
            for reach in range(np.flatnonzero(wanted[width])[-1] + 1):
                for at, own, part in zip(blocks, columns, parts):
                    span = table.spans[width][at]
                    if len(weights[reach]) == 1:
                        part[:] = weights[reach][:, span] @ table.sums[width, at, span]
                    else:
                        np.matmul(weights[reach][own, span], table.sums[width, at, span], out=part)
                found = products.take(cells, mode="wrap")
                found[:-1] += mean
                mean = np.divide(found[:-1], found[-1] + 1, out=found[:-1])
                if wanted[width, reach]:
                    yield mean


def _offsets(column: np.ndarray, row: np.ndarray, unit: float) -> np.ndarray:
    center = row.mean()
    return ((column - center) / unit).astype("f") - ((row - center) / unit).astype("f")


def _table(downward: np.ndarray, strings: np.ndarray, weighted: np.ndarray, step: float) -> _Table:
    count, span = int(strings.max()) + 1, float(np.ptp(downward))
    most = np.clip(_MOST_VALUES // (count * weighted.shape[1]), 50, _MOST_LEVELS)
    coarse = max(step, span / most)
    top = float(downward.min())
    levels = _levels(downward - top, coarse)
    blocks = int(levels.max()) // _BLOCK + 1
    toes = np.zeros(count, np.intp)
    np.maximum.at(toes, strings, levels)
    order = np.argsort(toes, kind="stable")
    cells = np.argsort(order)[strings] * blocks * _BLOCK + levels
    sums = np.transpose([np.bincount(cells, one, count * blocks * _BLOCK) for one in weighted.T])
    # A hole that runs through a level weighs 1 there, however finely it is sampled.
    sums = sums.reshape(count, blocks * _BLOCK, -1) * (len(np.unique(cells)) / len(cells))
    smoothed = np.empty((len(WIDTHS), blocks, count, _BLOCK * weighted.shape[1]), np.float32)
    for out, width in zip(smoothed, WIDTHS):
        # As a product of matrices, the wide filters are several times quicker.
        kernel = gaussian_filter1d(np.eye(blocks * _BLOCK, dtype="f"), width, mode="constant")
        out[:] = (kernel @ sums.astype("f")).reshape(count, blocks, -1).swapaxes(0, 1)
    spans = [[_span(one) for one in width] for width in smoothed.any(axis=3)]
    return _Table(top, coarse, int(levels.max()) + 1, order, smoothed, spans)


def _span(mask: np.ndarray) -> slice:
    return slice(mask.argmax(), len(mask) - mask[::-1].argmax())


def _levels(depths: np.ndarray, step: float) -> np.ndarray:
    # A little off the half, where regular samples would fall by rounding to either side.
    return np.floor(depths / step + 0.501).astype(np.intp)


class HoleMeans:
    """Each of the `Profiles` of the indicators is a member."""

    def __init__(self, lessons: Lessons, holes: np.ndarray, step: float) -> None:
        """`holes` [site] may be finer than the lessons' groups, which are what is held out."""
        self._groups, rows = lessons.groups, lessons.weights > 0
        self.tilt = find_tilt(lessons)
        self._profiles = Profiles(
            lessons.sites.subset(rows), lessons.indicators[rows], lessons.weights[rows],
            holes[rows], lessons.groups[rows], step, self.tilt,
        )  # fmt: skip
        self._members = self._profiles.distinct
        self.topics = tuple(
            VERTICAL if np.isinf(REACHES[reach]) else NEARBY
            for reach in np.nonzero(self._members)[2]
        )

    def held_out(self, sites: Sites, rows: np.ndarray) -> np.ndarray:
        """See `Learner.held_out`."""
        return self._profiles.means(sites, self._members, self._groups[rows])

    def predict(self, sites: Sites, wanted: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """See `Learner.predict`."""
        mask = np.zeros(self._members.shape, bool)
        mask[self._members] = wanted
        yield from zip(np.flatnonzero(wanted), self._profiles.means(sites, mask))
