"""Correlations between the cells of a 3D grid and their neighbors, without a matrix for each lag.

The cells of a column share the level part of their lags to a hole. Cells of one layer that have
the same neighbors, a *sheet*, share the upright parts and the weights. So these are multiplied out
once for each sheet, and a cell is left with one short product.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..models.lag_table import NEAR, LagTable, Matrices
from .neighborhoods import Neighborhoods
from .repeats import distinct, scramble

_MANY_TARGETS = 2000  # in a batch, from which a map is large enough to repay the table
_CELLS, _SHEETS = 1024, 128  # at a time, to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Weights [set, neighbor, from] times a function of each neighbor's lag to each target."""

    function: Matrices
    metric: np.ndarray

    def misses(self, hoods: Neighborhoods, mild: np.ndarray | bool) -> np.ndarray | None:
        """The targets that must be worked out exactly, or None if all had better be.

        They are near a sample, or their set's weights are not `mild`, and would magnify errors.
        """
        if not (hoods.single and hoods.axes is None and len(self.metric) == 3):
            return None
        missed = (hoods.nearest(self.metric) < NEAR) | np.logical_not(mild)
        if np.count_nonzero(~missed) < _MANY_TARGETS or self._table is None:
            return None
        return np.flatnonzero(missed)

    def sums(self, hoods: Neighborhoods, weights: np.ndarray) -> np.ndarray:
        """[to, target], summed over the neighbors. An empty place must have no weight."""
        table, count = self._table, weights.shape[2]
        assert table is not None
        run = 1 + _comes_in_pairs(hoods)
        lags = _SharedLags(hoods, table, self.metric, run)
        first, upright_rows = distinct(_keys(lags.heights).ravel())
        upright = table.upright(lags.heights.take(first))
        upright_rows = upright_rows.reshape(len(lags.sets), -1, run)
        weights = weights.reshape(len(weights), -1, run, count).swapaxes(2, 3).astype("f", "C")
        # BLAS is slow with a last few columns.
        padded = np.pad(table.matrices, [(0, 0)] * 3 + [(0, -count % 4)])
        matrices, width = padded.reshape(count * upright.shape[1], -1), padded.shape[3]
        sums = np.empty((len(hoods.owner), width), np.float32)
        for sheets, rows, level in lags.by_sheets():
            spread = weights.take(lags.sets[sheets], 0) @ upright.take(upright_rows[sheets], 0)
            factors = spread.reshape(-1, len(matrices)) @ matrices
            sums[rows] = level.reshape(*rows.shape, -1) @ factors.reshape(len(rows), -1, width)
        return np.ascontiguousarray(sums.T[:count])

    def each(self, hoods: Neighborhoods, weights: np.ndarray) -> np.ndarray:
        """[target, neighbor, to], where a sample has the same weights in every set."""
        table = self._table
        assert table is not None
        lags = _SharedLags(hoods, table, self.metric, 1)
        members = hoods.members.T.take(lags.sets, axis=0)
        first, factor_rows = distinct((_keys(lags.heights) + members).ravel())
        sheet, neighbor = np.divmod(first, len(hoods.members))
        own = weights[lags.sets[sheet], neighbor].astype(np.float32)
        spread = np.einsum("lf,lu->lfu", own, table.upright(lags.heights.take(first)))
        factors, factor_rows = (
            np.tensordot(spread, table.matrices),
            factor_rows.reshape(members.shape),
        )
        terms = np.empty((len(hoods.owner), *weights.shape[1:]), np.float32)
        for sheets, rows, level in lags.by_sheets():
            terms[rows] = (level.swapaxes(1, 2) @ factors.take(factor_rows[sheets], 0)).swapaxes(
                1, 2
            )
        return terms

    @cached_property
    def _table(self) -> LagTable | None:
        return LagTable.fit(self.function, self.metric)


class _SharedLags:
    """The lags of a batch, in their two parts. Each `run` of neighbors is taken for one hole."""

    def __init__(self, hoods: Neighborhoods, table: LagTable, metric: np.ndarray, run: int) -> None:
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
