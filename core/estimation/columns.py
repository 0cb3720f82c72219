"""Correlations between the cells of a 3D grid and their neighbors, without a matrix for each lag.

The cells of a column share the level part of their lags to a hole. Cells of one layer that have
the same neighbors, a *sheet*, share the upright parts and the weights. So these are multiplied out
once for each sheet, and a cell is left with one short product.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ..models.lag_table import NEAR, LagTable, Matrices
from .neighborhoods import MILD_WEIGHT, Neighborhoods
from .repeats import distinct, scramble

_MANY_TARGETS = 2000  # in a batch, from which a map is large enough to repay the table
_MOST_ERROR = 1e-3  # the table's worst error times a set's largest weight; most cells have far less
_CELLS, _SHEETS = 1024, 128  # at a time, to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Weights [set, neighbor, from] times a function of each neighbor's lag to each target."""

    function: Matrices
    metric: np.ndarray

    def misses(self, hoods: Neighborhoods, sizes: np.ndarray) -> np.ndarray | None:
        """The targets that must be worked out exactly, or None if all had better be.

        They are near a sample, or their set has a weight whose size [set] would magnify errors.
        """
        fits = hoods.single and hoods.axes is None and len(self.metric) == 3
        if not fits or len(hoods.owner) < _MANY_TARGETS or self._table is None:
            return None
        mild = (sizes < MILD_WEIGHT) & (np.maximum(sizes, 1) * self._table.error < _MOST_ERROR)
        missed = np.flatnonzero(~hoods.for_targets(mild) | (hoods.nearest(self.metric) < NEAR))
        return missed if 2 * len(missed) < len(hoods.owner) else None

    def sums(self, hoods: Neighborhoods, weights: np.ndarray) -> np.ndarray:
        """[to, target], summed over the neighbors. An empty place must have no weight."""
        table = cast(LagTable, self._table)
        lags, count = _SharedLags(hoods, table, self.metric), weights.shape[2]
        first, number = distinct(_keys(lags.heights).ravel())
        upright = table.upright(lags.heights.take(first))
        number = number.reshape(len(lags.sets), -1, lags.run)
        weights = weights.reshape(len(weights), -1, lags.run, count).swapaxes(2, 3)
        weights = np.ascontiguousarray(weights, np.float32)
        width = count + -count % 4  # BLAS takes twice as long with a few columns left over
        matrices = np.pad(table.matrices, [(0, 0)] * 3 + [(0, width - count)])
        matrices = matrices.reshape(count * upright.shape[1], -1)
        sums = np.empty((len(hoods.owner), width), np.float32)
        for sheets, targets, level in lags.by_sheets():
            spread = weights.take(lags.sets[sheets], 0) @ upright.take(number[sheets], 0)
            factors = (spread.reshape(-1, len(matrices)) @ matrices).reshape(len(sheets), -1, width)
            sums[targets] = level.reshape(*targets.shape, -1) @ factors
        return np.ascontiguousarray(sums.T[:count])

    def each(self, hoods: Neighborhoods, weights: np.ndarray) -> np.ndarray:
        """[target, neighbor, to], where a sample has the same weights in every set."""
        table = cast(LagTable, self._table)
        lags = _SharedLags(hoods, table, self.metric)
        first, number = distinct((_keys(lags.heights) + hoods.members.T[lags.sets]).ravel())
        sheet, neighbor = np.divmod(first, len(hoods.members))
        own = weights[lags.sets[sheet], neighbor].astype(np.float32)
        spread = np.einsum("lf,lu->lfu", own, table.upright(lags.heights.take(first)))
        factors = np.tensordot(spread, table.matrices.swapaxes(2, 3))  # [lag, to, level part]
        number = number.reshape(len(lags.sets), -1, lags.run)
        terms = np.empty((len(hoods.owner), number.shape[1], lags.run * own.shape[1]), np.float32)
        for sheets, targets, level in lags.by_sheets():
            theirs = factors.take(number[sheets], 0).reshape(len(sheets), *terms.shape[1:], -1)
            terms[targets] = (level.swapaxes(1, 2) @ theirs.swapaxes(2, 3)).swapaxes(1, 2)
        return terms.reshape(len(terms), *weights.shape[1:])

    @cached_property
    def _table(self) -> LagTable | None:
        return LagTable.fit(self.function, self.metric)


class _SharedLags:
    """The lags of a batch, in their two parts. Each `run` of neighbors is in one hole."""

    def __init__(self, hoods: Neighborhoods, table: LagTable, metric: np.ndarray) -> None:
        self.run = run = 2 if _comes_in_pairs(hoods) else 1
        plan, z = hoods.targets.T[:2], hoods.targets[:, 2]
        first, self._sheet = distinct(_keys(z) + hoods.owner)
        self.sets = hoods.owner[first]  # [sheet]
        self.heights = (z[first, None] - hoods.positions[..., 2].T[self.sets]) * metric[2, 2]

        # Targets in one column that have the same holes make a *stand*.
        collars = hoods.positions[::run, :, :2].T
        columns, holes = _keys(*plan), _keys(*collars)
        of_sets = scramble(holes + np.arange(holes.shape[1])).sum(axis=1)
        first, self._stand = distinct(columns + hoods.for_targets(of_sets))
        sets = hoods.owner[first]
        pairs, rows = distinct((holes[sets] - columns[first, None]).ravel())
        stand, hole = np.divmod(pairs, holes.shape[1])
        lags = plan[:, first[stand]] - collars[:, sets[stand], hole]
        self._level, self._rows = table.level(*metric[:2, :2] @ lags), rows.reshape(len(sets), -1)

    def by_sheets(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Some sheets of like size, their targets [sheet, cell], and the level parts of their lags.

        Those are [sheet, cell, hole, part]. A smaller sheet repeats its last target.
        """
        sizes = np.bincount(self._sheet)
        order = np.argsort(self._sheet.astype(np.min_scalar_type(len(sizes))), kind="stable")
        starts, left = np.cumsum(sizes) - sizes, np.argsort(-sizes, kind="stable")
        while len(left):
            largest = sizes[left[0]]
            count = min(_SHEETS, -(-_CELLS // largest))
            sheets, left = left[:count], left[count:]
            for start in range(0, largest, _CELLS):
                cells = np.arange(start, min(start + _CELLS, largest))
                rows = order.take(starts[sheets, None] + np.minimum(cells, sizes[sheets, None] - 1))
                parts = self._rows.take(self._stand.take(rows), axis=0)
                yield sheets, rows, self._level.take(parts, axis=0, mode="wrap")


def _keys(first: np.ndarray, *second: np.ndarray) -> np.ndarray:
    """Random-looking whole numbers that are equal where the coordinates are."""
    keys = scramble(first.view(np.int64))
    return scramble(keys, second[0].view(np.int64)) if second else keys


def _comes_in_pairs(hoods: Neighborhoods) -> bool:
    """Whether every second neighbor is plumb with the one before, or is an empty place."""
    if len(hoods.members) % 2:
        return False
    plan = hoods.positions[..., :2]
    return bool(((plan[::2] == plan[1::2]).all(axis=2) | ~hoods.valid[1::2]).all())
