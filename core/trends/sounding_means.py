"""The classes that the soundings alone expect between them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.sparse import csr_matrix

from ..data.soundings import Soundings, downward
from . import tuning
from .lessons import Lessons, Sites
from .pool import Pool, evidence
from .sounding_classes import sharpness

_MOST_LEVELS = 600
_MOST_VALUES = 2_000_000  # in one table, or under some columns; this bounds the memory
_TESTED = 2500  # readings, which settle the few exponents
_MOST_DENSE = 500  # soundings in a product; with more, a sparse one is quicker
_ELEVATION, _DEPTH, _TERRAIN = range(3)


class Expected(NamedTuple):
    """What the soundings say of some sites."""

    chances: np.ndarray  # [class, site]
    anomaly: np.ndarray  # the logarithm of how far they depart from what is usual at that level
    cover: np.ndarray  # [site]: how far soundings surround it, from 0 to 1


class _Table(NamedTuple):
    """The smoothed chances at levels of elevation or of depth."""

    top: float
    step: float
    sums: np.ndarray  # [sounding, level, width, value]; the last value is the weight
    totals: np.ndarray  # [width, value, level], of all soundings


class SoundingMeans:
    """Local means of the soundings' chances, pooled so as to predict soundings that are left out.

    The means are those of `Profiles`, but over the nearest soundings alone, of which a survey has
    thousands. There are far more soundings than logs, so they can choose their own scales.
    """

    def __init__(
        self, soundings: Soundings, chances: np.ndarray, step: float, pool: Pool | None = None
    ) -> None:
        """`chances` are [class, reading], and `step` is the finest level.

        The `pool` of like chances spares the choice of the scales.
        """
        self._soundings, ground = soundings, soundings.ground
        self._grounds = None if ground is None else soundings.by_sounding(ground)
        self._frames = [_ELEVATION]
        if soundings.is_hilly(step):
            self._frames += [_DEPTH, _TERRAIN]
        by_depth = (False, True)[: len(self._frames)]
        self._tables = [_table(soundings, chances, step, one) for one in by_depth]
        usual = np.maximum(chances.mean(axis=1, dtype=float), 1e-6)
        self.proportions = (usual / usual.sum()).astype(np.float32)
        # The chances of a blunt reading vary less than the classes do.
        self._gain = 1 / max(sharpness(chances), tuning.LEAST_SHARPNESS)
        if pool is None:
            rows = np.unique(np.linspace(0, len(soundings) - 1, _TESTED).astype(int))
            sites, holes = Sites.bare(soundings.coordinates, ground), soundings.holes
            tested = Lessons(sites, chances.T.astype(float), np.ones(len(sites)), holes).subset(
                rows
            )
            members = self._members(tested.sites, tuning.OWN_REACH * soundings.spacing)[0]
            shares = np.ones(len(members))
            pool = Pool.fit(members.astype(float), tested.truth, usual / usual.sum(), shares)
        self.pool = Pool(pool.exponents.astype(np.float32), pool.base.astype(np.float32))

    def at(self, sites: Sites, blind: float = 0) -> Expected:
        """Soundings that lie within `blind` of a site are left out."""
        members, weights = self._members(sites, blind)
        chances = self.pool(members)
        # The first member is the mean of all soundings at that elevation.
        anomaly = (evidence(chances, self.proportions) - members[0]) * self._gain
        return Expected(chances, anomaly, weights / (weights + tuning.HALF_COVER))

    def _members(self, sites: Sites, blind: float) -> tuple[np.ndarray, np.ndarray]:
        """Their `evidence` [member, class, site], and the weight of the soundings around."""
        _, levels, widths, values = self._tables[0].sums.shape
        shape = (len(self._frames), len(tuning.REACHES), widths, values - 1, len(sites))
        means, cover = np.empty(shape, np.float32), np.empty(len(sites), np.float32)
        for rows, column, heads in in_batches(sites, _MOST_VALUES // (levels * widths * values)):
            distances, holes = self._soundings.around(heads.coordinates)
            used, own = np.unique(holes, return_inverse=True)
            starts = np.arange(len(holes) + 1) * holes.shape[1]
            for frame in self._frames:
                table, mean = self._tables[frame != _ELEVATION], self.proportions[:, None]
                ground = None if frame == _ELEVATION else sites.known_ground[rows]
                level = (downward(sites.coordinates[rows], ground) - table.top) / table.step
                level = np.clip(level + 0.501, 0, table.sums.shape[1] - 1).astype(np.intp)
                block = table.sums[used, level.min() : level.max() + 1]
                cells = column * block.shape[1] + level - level.min()
                each = self._weights(distances, holes, heads, frame, blind)
                for reach, weights in enumerate(each):
                    matrix = csr_matrix((weights.astype("f").ravel(), own.ravel(), starts))
                    matrix = matrix.toarray() if len(used) < _MOST_DENSE else matrix
                    sums = (matrix @ block.reshape(len(used), -1)).reshape(-1, widths * values)
                    sums = sums.take(cells, axis=0).T.reshape(widths, values, -1).copy()
                    if not reach:
                        sums = np.maximum(table.totals.take(level, axis=-1) - sums, 0)
                    elif (frame, reach) == (_ELEVATION, 1):
                        cover[rows] = sums[0, -1]
                    mean = (sums[:, :-1] + mean) / (sums[:, -1:] + 1)
                    means[frame, reach][..., rows] = mean
        return evidence(means.reshape(-1, values - 1, len(sites)), self.proportions), cover

    def _weights(
        self, distances: np.ndarray, holes: np.ndarray, columns: Sites, frame: int, blind: float
    ) -> Iterator[np.ndarray]:
        """[column, rank]: first the soundings that are left out, then the weights at each reach."""
        yield distances < blind
        squares = (distances / self._soundings.spacing).astype(np.float32) ** 2
        seen = (distances >= blind).astype(np.float32)
        if holes.shape[1] < len(self._soundings.places):  # no step where another comes in
            seen *= 1 - squares / (1.001 * squares[:, -1:] + 1e-30)
        if frame == _TERRAIN and self._grounds is not None:
            rises = columns.known_ground[:, None] - self._grounds[holes]
            seen /= 1 + (2 * rises / self._grounds.std()) ** 2
        for reach in tuning.REACHES[1:]:
            nearness = reach**2 / (reach**2 + squares)
            yield seen * nearness * np.sqrt(nearness)


def in_batches(sites: Sites, most: int) -> Iterator[tuple[Any, np.ndarray, Sites]]:
    """Some places on the map at a time: their sites' rows, each one's place, and a site of each."""
    keys = sites.coordinates[:, 0] + 1j * sites.coordinates[:, 1]
    _, firsts, column = np.unique(keys, return_index=True, return_inverse=True)
    for start in range(0, len(firsts), most):
        rows: Any = np.flatnonzero((start <= column) & (column < start + most))
        rows = slice(None) if len(rows) == len(sites) else rows  # which is far quicker to fill
        yield rows, column[rows] - start, sites.subset(firsts[start : start + most])


def _table(soundings: Soundings, chances: np.ndarray, step: float, by_depth: bool) -> _Table:
    down, count = soundings.downward(by_depth), len(soundings.places)
    most = np.clip(_MOST_VALUES // (count * (len(chances) + 1)), 50, _MOST_LEVELS)
    step = max(step, float(np.ptp(down)) / most)
    # Empty levels at both ends let the soundings' say fade above and below them.
    beyond = int(4 * max(tuning.SOUNDING_WIDTHS) + 1) * (soundings.ndim == 3)
    levels = down.min() + step * np.arange(-beyond, int(np.ptp(down) / step + 1.501) + beyond)
    rows = soundings.reading_at(np.arange(count)[:, None], levels, by_depth)
    sums = np.append(chances, np.ones_like(chances[:1]), axis=0).T[rows] * (rows >= 0)[..., None]
    smoothed = [sums]
    if len(levels) > 1:
        smoothed = [
            gaussian_filter1d(sums, one, 1, mode="constant") for one in tuning.SOUNDING_WIDTHS
        ]
    sums = np.stack(smoothed, axis=2)
    return _Table(float(levels[0]), step, sums, np.moveaxis(sums.sum(axis=0), 0, -1).copy())
