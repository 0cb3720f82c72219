"""Steepest descent on the misfit between a realization's pair counts and their targets."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from . import tuning
from .pair_counts import PairCounts
from .pair_targets import pair_weights


class Moves(NamedTuple):
    """Changes of class, each for one cell."""

    positions: np.ndarray
    classes: np.ndarray
    gains: np.ndarray  # the fall of the misfit, to first order

    def pick(self, which: np.ndarray | slice) -> Moves:
        """Some of the moves, by index or by mask."""
        return Moves(self.positions[which], self.classes[which], self.gains[which])


class Descent:
    """Lowers the weighted sum of (count - target)^2 by changing cells, many at a time.

    The counts are those of the pairs, and those of the free cells of each class. The latter should
    come to `totals`, and weigh as much as `firmness` tables of pairs.
    """

    def __init__(
        self,
        pairs: PairCounts,
        targets: np.ndarray,
        totals: np.ndarray,
        firmness: float,
        guide: Guide | None,
    ) -> None:
        self._pairs, self._guide = pairs, guide
        # The entry after the tables takes the pairs that are not counted.
        self._excess = np.concatenate(
            [(pairs.counts - targets).ravel(), [0], pairs.free_totals - totals]
        )
        # A class that is nearly absent must not be held stiffer than the pairs can follow.
        by_class = firmness / (totals + 0.1 * totals.mean() + 1)
        self._weights = np.concatenate([pair_weights(targets).ravel(), [0], by_class])
        self._first_class = targets.size + 1
        self.pair_count = targets.sum()
        self.contact_count = self.pair_count - np.trace(targets, axis1=1, axis2=2).sum()
        self.misfit = float((self._weights * self._excess**2).sum())

    @property
    def surplus(self) -> np.ndarray:
        """[class]: the cells that each has too many."""
        return self._excess[self._first_class :]

    def moves_to(self, positions: np.ndarray, classes: np.ndarray) -> Moves:
        """What it would gain to give the cells these classes."""
        costs, present = self._costs(positions)
        return Moves(positions, classes, present - costs[classes, np.arange(len(positions))])

    def best_moves(self, positions: np.ndarray) -> Moves:
        """The best change for each of the cells that has a useful one, best first."""
        costs, present = self._costs(positions)
        gains = present - np.minimum.reduce(costs)
        useful = (gains > 0).nonzero()[0]
        useful = useful[largest_first(gains[useful])]
        return Moves(positions[useful], costs.take(useful, axis=1).argmin(axis=0), gains[useful])

    def _costs(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[class, cell]: what each class would add to the misfit; [cell]: what its own adds."""
        pairs, slopes = self._pairs, 2 * self._weights * self._excess
        costs = pairs.sums(positions, slopes, slopes[self._first_class :])
        if self._guide:
            costs = costs - self._guide.costs(positions, slopes)
        costs, count = costs.T.copy(), len(positions)
        own = np.multiply(pairs.flat.take(positions), count, dtype=np.intp) + np.arange(count)
        return costs, costs.take(own)

    def leading(self, moves: Moves, share: float) -> Moves:
        """The first of the moves, enough to remove about this share of the misfit.

        Small steps take only the best moves, and so change the fewest cells.
        """
        return moves.pick(slice(moves.gains.cumsum().searchsorted(share * self.misfit) + 1))

    def step(self, moves: Moves) -> None:
        """Make the moves, or the first of them if all would overshoot.

        No two of the cells may form a counted pair.
        """
        pairs, size = self._pairs, len(self._excess)
        positions, classes, _ = moves
        rows = np.multiply(pairs.neighbors(positions), pairs.classes, dtype=np.intp)
        before = pairs.flat.take(positions)
        lost = pairs.slots.take(rows + before)
        won = pairs.slots.take(rows + classes)
        count = len(positions)
        while count:
            change = np.bincount(won[:, :count].ravel(), minlength=size)
            change -= np.bincount(lost[:, :count].ravel(), minlength=size)
            change[self._first_class :] = np.bincount(classes[:count], minlength=pairs.classes)
            change[self._first_class :] -= np.bincount(before[:count], minlength=pairs.classes)
            weighted = self._weights * change
            gain, loss = -2 * (weighted * self._excess).sum(), (weighted * change).sum()
            if loss <= tuning.OVERSHOOT * gain:
                self._excess += change
                self.misfit -= gain - loss
                pairs.flat[positions[:count]] = classes[:count]
                return
            count = int(count * max(gain, 0) / (2 * loss))  # the low point of the parabola


def largest_first(values: np.ndarray) -> np.ndarray:
    """The order of positive numbers in single precision. Ties keep theirs, on every processor."""
    # Their bits sort as they do, and NumPy sorts 16 bits at a time in a single pass.
    bits = ~values.astype(np.float32, copy=False).view(np.uint32)
    return np.lexsort((bits.astype(np.uint16), (bits >> 16).astype(np.uint16)))


class Guide:
    """The part of a move's gain that is only due to the shape of a probability map M.

    Like any smoothing, quenching rounds corners and thins necks, in every realization alike, and so
    takes the ensemble away from the map. A cell at x is therefore judged as if the map were flat
    around it: of each neighbor's indicator, M(neighbor) - M(x) is not counted.
    """

    def __init__(self, pairs: PairCounts, departures: np.ndarray) -> None:
        """`departures` is [*cells' shape, class]: the map, less the model's proportions."""
        self._pairs = pairs
        self._map = pairs.flattened(departures.astype(np.float32, copy=False))

    def costs(self, positions: np.ndarray, values: np.ndarray) -> np.ndarray:
        """[cell, class]: the part of `PairCounts.sums` that the map explains."""
        pairs = self._pairs
        tables = pairs.free_tables(values).astype(np.float32)
        around = self._map.take((positions + pairs.offsets(positions)).T, axis=0, mode="clip")
        own = self._map.take(positions, axis=0) * np.float32(1 - tuning.SHARPENING_UNDONE)
        flat = tables.reshape(-1, pairs.classes)
        return around.reshape(len(positions), len(flat)) @ flat - own @ tables.sum(axis=0)
