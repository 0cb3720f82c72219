"""What an ensemble says of each cell and of each zone. It is read a window at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.grid import Grid, Window, window_shape
from ..data.histogram import threshold_labels
from ..data.stack import Stack
from ..estimation.distributions import check_probabilities
from ..feedback import SILENT, Feedback
from ..preparation.gridding import layer_elevations
from ..preparation.parts.amounts import Amounts, Bases, Summary, Zone
from ..statistics.quantiles import ensemble_quantiles, fewest_realizations

_TILE = 256  # cells a side, as the blocks of the files
# 280 MB of Float32, which holds whole blocks of 1,000 realizations. With more than that, each
# block is read several times.
_NUMBERS_AT_ONCE = 70_000_000
_SORTED_AT_ONCE = 200_000  # numbers; they and their temporaries stay in the processor's cache


@dataclass(frozen=True, eq=False)
class ClassTile:
    """What the realizations of classes say of a window."""

    window: Window
    probabilities: np.ndarray  # [class, *window shape]
    # In 3D, [class, row, column]: the mean thickness, and the mean top where the class occurs.
    thickness: np.ndarray | None
    top: np.ndarray | None


@dataclass(frozen=True, eq=False)
class ValueTile:
    """What the realizations of a value say of a window."""

    window: Window
    mean: np.ndarray
    variance: np.ndarray
    quantiles: np.ndarray  # [probability, *window shape]
    exceedance: np.ndarray  # [threshold, *window shape]


class ClassSummary(Summary):
    """The share of the realizations in which each cell has each class, and the classes' amounts."""

    def __init__(
        self,
        stack: Stack,
        zones: Sequence[Zone] = (),
        bases: Bases | None = None,
        probabilities: Sequence[float] = (0.1, 0.5, 0.9),
    ) -> None:
        check_probabilities(probabilities)
        self.probabilities = tuple(probabilities)
        super().__init__(stack, zones, bases, stack.legend.labels)

    @property
    def amounts(self) -> Amounts:
        """Of each class. They are complete once all tiles have been taken."""
        return replace(self._amounts(with_means=False), quantiles=self.probabilities)

    def tiles(self, feedback: Feedback = SILENT) -> Iterator[ClassTile]:
        """Tiles of whole columns. The realizations pass one at a time, however many they are."""
        grid, count = self.stack.grid, len(self._names)
        layers = grid.shape[:-2]
        rows = _rows_of(2 * count * math.prod(layers), grid)
        for window, members in self._windows((*layers, rows, _TILE), feedback):
            shape = window_shape(window)
            counts = np.zeros((count, *shape), np.uint32)
            tops, occurring = np.zeros((2, count, *shape[-2:]))
            for index in range(len(self.stack)):
                feedback.check()
                cells = self.stack.cells(index, window)
                for position in range(count):
                    present = cells == position
                    counts[position] += present
                    self._add(present, window, members, (position, index))
                    if grid.ndim == 3:
                        tops[position] += present.argmax(axis=0)  # 0 where it does not occur
                        occurring[position] += present.any(axis=0)
            self._sums[:, :, -2] = self._sums[:, :, :count].sum(axis=2)
            yield _class_tile(grid, window, counts, tops, occurring)


class ValueSummary(Summary):
    """The distribution of a continuous value in each cell, and the amounts above thresholds."""

    def __init__(
        self,
        stack: Stack,
        zones: Sequence[Zone] = (),
        thresholds: Sequence[float] = (),
        probabilities: Sequence[float] = (0.1, 0.5, 0.9),
        bases: Bases | None = None,
    ) -> None:
        check_probabilities(probabilities)
        self.thresholds = np.unique(np.asarray(thresholds, dtype=float))
        self.probabilities = tuple(probabilities)
        names = [f"above {label}" for label in threshold_labels(self.thresholds)]
        super().__init__(stack, zones, bases, names)

    @property
    def amounts(self) -> Amounts:
        """Above each threshold, with the means. They are complete once all tiles are taken."""
        return replace(self._amounts(with_means=True), quantiles=self.probabilities)

    def tiles(self, feedback: Feedback = SILENT) -> Iterator[ValueTile]:
        """Quantiles need all of a cell's values at once, so tiles shrink with their number.

        They lose layers first, as each of those is a band that is then still read only once.
        """
        grid, count = self.stack.grid, len(self.stack)
        if (needed := max(map(fewest_realizations, self.probabilities))) > count:
            feedback.warn(
                f"The outermost quantiles are left empty: they take {needed:,} realizations, and "
                f"there are {count:,}."
            )
        depth = count + 4 * (len(self.thresholds) + len(self.probabilities) + 4)
        layer = min(grid.shape[-2], _TILE) * min(grid.shape[-1], _TILE)
        shape = (max(1, _NUMBERS_AT_ONCE // (depth * layer)), _rows_of(depth, grid), _TILE)
        for window, members in self._windows(shape[-grid.ndim :], feedback):
            values = np.empty(0)
            for index in range(count):
                feedback.check()
                one = self.stack.values(index, window)
                if not index:
                    values = np.empty((count, *one.shape), one.dtype)
                values[index], known = one, ~np.isnan(one)
                for place, part in enumerate([*self._above(one), known, np.where(known, one, 0)]):
                    self._add(part, window, members, (place, index))
            cells, step = values.reshape(count, -1), max(1, _SORTED_AT_ONCE // count)
            parts = [self._describe(cells[:, at : at + step]) for at in range(0, one.size, step)]
            maps = np.hstack(parts).reshape(-1, *one.shape)
            split = 2 + len(self.probabilities)
            yield ValueTile(window, maps[0], maps[1], maps[2:split], maps[split:])

    def _describe(self, values: np.ndarray) -> np.ndarray:
        """From [realization, cell], rows of the mean, variance, quantiles and exceedance."""
        known = np.count_nonzero(~np.isnan(values), axis=0)
        divisor = np.where(known > 0, known, np.nan)
        mean = np.nansum(values, axis=0, dtype=float) / divisor
        variance = np.nansum((values - mean) ** 2, axis=0) / divisor
        quantiles = ensemble_quantiles(values, self.probabilities)
        above = [np.count_nonzero(part, axis=0) / divisor for part in self._above(values)]
        return np.array([mean, variance, *quantiles, *above])

    def _above(self, values: np.ndarray) -> Iterator[np.ndarray]:
        return (values > values.dtype.type(threshold) for threshold in self.thresholds)


def summary_of(
    stack: Stack,
    zones: Sequence[Zone],
    thresholds: Sequence[float],
    probabilities: Sequence[float],
    bases: Bases | None = None,
) -> ClassSummary | ValueSummary:
    """The thresholds are for a continuous value. `probabilities` are those of the quantiles."""
    if stack.categorical:
        return ClassSummary(stack, zones, bases, probabilities)
    return ValueSummary(stack, zones, thresholds, probabilities, bases)


def _rows_of(depth: int, grid: Grid) -> int:
    """The rows of a tile with `depth` numbers a column: a power of two, to divide the blocks."""
    rows = _NUMBERS_AT_ONCE // (depth * min(grid.shape[-1], _TILE))
    return _TILE if rows >= min(grid.shape[-2], _TILE) else 2 ** int(math.log2(max(rows, 1)))


def _class_tile(
    grid: Grid, window: Window, counts: np.ndarray, tops: np.ndarray, occurring: np.ndarray
) -> ClassTile:
    totals = counts.sum(axis=0)
    probabilities = (counts / np.where(totals > 0, totals, np.nan)).astype(np.float32)
    if grid.ndim == 2:
        return ClassTile(window, probabilities, None, None)
    height = grid.cell_size[2]
    thickness = np.where(totals.any(axis=0), np.nansum(probabilities, axis=1) * height, np.nan)
    layers = tops / np.where(occurring > 0, occurring, np.nan)
    top = layer_elevations(grid)[0] + (0.5 - layers) * height
    return ClassTile(window, probabilities, thickness, top)
