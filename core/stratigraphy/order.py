"""Which units lie on which, as the logs show it or the user states it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import bdtr

Order = tuple[tuple[int, ...], ...]  # the units from the top down, each with its classes

# A contact is told from interbedding by the holes that cross it. On the data of
# benchmarks/units.py, rockhead and the base of fill stand well clear of these limits on one side,
# and sands and clays on the other.
_MOST_MISPLACED = 0.2  # of the length on the thinner side of the contact
_FEWEST_CLEAN = 0.6  # of the holes cross it only once, if it bounds a basement or a cover
_FEWEST_CLEAN_INSIDE = 0.9  # and if it lies between other classes
FEWEST_HOLES = 5  # that agree by chance once in 32 times
# A boulder in clay is likelier than clay in bedrock, so misplacing the latter costs this much more.
_BURIAL_COST = 3


@dataclass(frozen=True, eq=False)
class Columns:
    """Samples down each hole in turn."""

    holes: np.ndarray  # [sample], rising from 0 with none left out
    classes: np.ndarray
    depths: np.ndarray
    count: int  # of the classes

    @cached_property
    def starts(self) -> np.ndarray:
        """[hole]: its first sample."""
        return np.flatnonzero(np.diff(self.holes, prepend=-1))

    @cached_property
    def votes(self) -> np.ndarray:
        """[upper, lower]: the holes in which one class lies above the other, by mean depth."""
        cells, size = self.holes * self.count + self.classes, len(self.starts) * self.count
        counts = np.bincount(cells, minlength=size)
        means = np.bincount(cells, self.depths, size) / np.where(counts, counts, np.nan)
        means = means.reshape(-1, self.count)
        return np.array([np.sum(column[:, None] < means, axis=0) for column in means.T])

    def units(self, order: Order) -> np.ndarray:
        """[sample]: its unit, which never rises down a hole. The least length is relabelled."""
        ranks = ranks_in(order, self.count)[self.classes]
        return sum((self.below(ranks > cut) for cut in range(len(order) - 1)), 0 * ranks)

    def below(self, lower: np.ndarray, burial_cost: int = _BURIAL_COST) -> np.ndarray:
        """[sample]: whether it is under the one contact that best parts the `lower` samples."""
        costs = np.cumsum(np.where(lower, 1, -burial_cost))  # of a contact just under each sample
        costs -= np.append(0, costs)[self.starts][self.holes]
        least = np.minimum(np.minimum.reduceat(costs, self.starts), 0)[self.holes]
        rows = np.arange(len(lower))
        last = np.maximum.reduceat(np.where(costs == least, rows, -1), self.starts)
        return rows > last[self.holes]


def ranks_in(order: Order, count: int) -> np.ndarray:
    """[class]: the unit that it belongs to."""
    ranks = np.zeros(count, int)
    for rank, classes in enumerate(order):
        ranks[list(classes)] = rank
    return ranks


def sequence(columns: Columns, stated: Sequence[int] = ()) -> list[int]:
    """The classes in the order that the fewest holes contradict. Those `stated` keep theirs.

    Where the holes are silent, the class that is deeper as a mean goes lower.
    """
    counts = np.bincount(columns.classes, minlength=columns.count)
    means = np.bincount(columns.classes, columns.depths, columns.count) / np.maximum(counts, 1)
    votes = columns.votes + (means[:, None] < means) / (2 * columns.count**2)
    free = [int(one) for one in np.argsort(means, kind="stable") if one not in stated]
    found, before = [*stated, *free], None
    while found != before:
        before = list(found)
        for one in free:
            at = found.index(one)
            found.remove(one)
            costs = np.append(0, np.cumsum(votes[one, found] - votes[found, one]))
            found.insert(at if costs[at] <= costs.min() + 1e-12 else int(costs.argmin()), one)
    return found


def stated_order(columns: Columns, stated: Sequence[int]) -> Order:
    """The `stated` classes as units, and all others as one more, where the logs put it."""
    others = tuple(one for one in np.unique(columns.classes).tolist() if one not in stated)
    units = [(one,) for one in stated]
    if others:
        net = (columns.votes - columns.votes.T)[np.ix_(others, stated)].sum(axis=0)
        units.insert(int(np.append(0, np.cumsum(net)).argmin()), others)
    return tuple(units)


def shown_order(columns: Columns, fewest: int = FEWEST_HOLES) -> Order:
    """The units that the logs plainly show; none if the classes are interbedded throughout.

    Classes between which there is no such contact make one unit.
    """
    ranked = [one for one in sequence(columns) if one in columns.classes]
    plain, proven = np.zeros((2, max(len(ranked) - 1, 0)), bool)
    for cut in range(len(plain)):
        lower = np.isin(columns.classes, ranked[cut + 1 :])
        under, over = (np.bincount(columns.holes, one) for one in (lower, ~lower))
        thinner = np.minimum(under, over)
        misplaced = np.bincount(columns.holes, columns.below(lower, 1) != lower)[thinner > 0]
        clean, outer = np.count_nonzero(misplaced == 0), cut in (0, len(plain) - 1)
        plain[cut] = misplaced.sum() <= _MOST_MISPLACED * thinner.sum()
        plain[cut] &= clean >= len(misplaced) * (_FEWEST_CLEAN if outer else _FEWEST_CLEAN_INSIDE)
        against = np.count_nonzero(misplaced > thinner[thinner > 0] / 2)
        proven[cut] = len(misplaced) and bdtr(against, len(misplaced), 0.5) <= 1.001 * 0.5**fewest
    # Where the field plainly names units, one that few holes reach is a unit too.
    kept = plain & (proven | (plain.all() and proven.any()))
    units = [tuple(one.tolist()) for one in np.split(ranked, np.flatnonzero(kept) + 1)]
    joined = units[:1]
    for unit in units[1:]:
        # Classes that no hole finds on each other lie side by side.
        if columns.votes[np.ix_(joined[-1], unit)].any():
            joined.append(unit)
        else:
            joined[-1] += unit
    return tuple(tuple(sorted(unit)) for unit in joined) if len(joined) > 1 else ()


def unit_names(order: Order, labels: Sequence[str]) -> tuple[str, ...]:
    """A unit of several classes is named after them all.

    >>> unit_names(((1,), (0, 2)), ["clay", "fill", "sand"])
    ('fill', 'clay + sand')
    """
    return tuple(" + ".join(labels[one] for one in unit) for unit in order)
