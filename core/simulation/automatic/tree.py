"""The rule that turns Gaussian values into classes with given probabilities."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

# A share below this is taken as 0. No ensemble shows it, and thresholds stay finite or infinite.
_NEGLIGIBLE = 1e-6
_CHUNK = 1 << 18  # cells; bounds the temporary arrays
_STEPS, _WIDEST = 1 << 16, 6  # of the tables of the normal distribution, and their ends


@dataclass(frozen=True)
class Fork:
    """A choice between two groups of classes, given as positions in the legend."""

    low: tuple[int, ...]  # taken where the fork's value is below its threshold
    high: tuple[int, ...]
    parent: int | None  # the fork that leads here

    def sides(self, shares: np.ndarray) -> np.ndarray:
        """[(low, high), ...]: the sums of shares [class, ...] over each group."""
        return np.array([shares[list(group)].sum(axis=0) for group in (self.low, self.high)])


@dataclass(frozen=True)
class ClassTree:
    """Classes as the leaves of a binary tree: a hierarchical truncated plurigaussian rule.

    Each fork has a standard normal value Y at every cell, and a threshold

        t = Phi^-1(P(low) / (P(low) + P(high))),

    where P is the cell's own probability of a group. The cell goes to `low` if Y < t. While the
    values that one cell meets are independent of each other, its class has exactly the
    probabilities P, however the values are correlated from cell to cell.
    """

    forks: tuple[Fork, ...]  # each comes after its parent

    @classmethod
    def from_affinity(
        cls, together: np.ndarray, shares: np.ndarray, order: np.ndarray | None = None
    ) -> ClassTree:
        """Join the groups that are most often `together` [class, class] for their sizes first.

        The `order` of the classes settles ties, and which group of a fork is the low one.
        """
        order = np.arange(len(shares)) if order is None else order
        groups: list[tuple[int, ...]] = [(position,) for position in order.tolist()]
        together, sizes = (together + together.T)[np.ix_(order, order)], shares[order] + _NEGLIGIBLE
        joins = []
        while len(groups) > 1:
            affinity = together / np.outer(sizes, sizes)
            affinity[np.tril_indices(len(groups))] = -1
            first, second = np.unravel_index(affinity.argmax(), affinity.shape)
            joins.append((groups[first], groups[second]))
            merge = np.delete(np.eye(len(groups)), second, axis=0)
            merge[first, second] = 1
            together, sizes = merge @ together @ merge.T, merge @ sizes
            groups[first] += groups.pop(second)
        joins.reverse()
        parents = {group: number for number, join in enumerate(joins) for group in join}
        return cls(tuple(Fork(low, high, parents.get(low + high)) for low, high in joins))

    def thresholds(self, probabilities: np.ndarray) -> np.ndarray:
        """[fork, ...] for probabilities [class, ...]. Half precision keeps P within 0.0003."""
        flat = probabilities.reshape(len(probabilities), -1)
        result = np.empty((len(self.forks), flat.shape[1]), np.float16)
        for start in range(0, flat.shape[1], _CHUNK):
            part = np.nan_to_num(flat[:, start : start + _CHUNK].astype(np.float32))
            part[part < _NEGLIGIBLE] = 0
            for number, fork in enumerate(self.forks):
                low, high = fork.sides(part)
                share = np.divide(low, low + high, out=np.ones_like(low), where=high > 0)
                result[number, start : start + _CHUNK] = ndtri(share)
        return result.reshape(len(self.forks), *probabilities.shape[1:])

    def probabilities(self, thresholds: np.ndarray) -> np.ndarray:
        """[class, ...] for thresholds [fork, ...]."""
        result = np.ones((len(self.forks) + 1, *thresholds.shape[1:]))
        for fork, share in zip(self.forks, ndtr(thresholds.astype(float))):
            result[list(fork.low)] *= share
            result[list(fork.high)] *= 1 - share
        return result

    def classify(
        self, thresholds: np.ndarray, fields: Iterable[np.ndarray], rims: Sequence[float]
    ) -> np.ndarray:
        """Classes from `thresholds` [fork, ...] and a standard normal field [...] for each fork.

        A fork's value is Y = rim S + sqrt(1 - rim^2) field. S is the normal score of how near the
        parent's value came to its threshold, which is independent of the side that it fell on. So
        a `rim` near 1 lines the parent's contact with the fork's `high` group, one near -1 with
        its `low` group, and neither changes any probability.
        """
        shape, thresholds = thresholds.shape[1:], thresholds.reshape(len(self.forks), -1)
        # A cell holds the first class of the group that it has reached.
        cells = np.full(thresholds.shape[1], self.forks[0].low[0], np.uint8)
        nearness = np.zeros(len(cells) if any(rims) else 0, np.float32)
        rim_of = {fork.low + fork.high: rim for fork, rim in zip(self.forks, rims)}
        for fork, rim, limits, field in zip(self.forks, rims, thresholds, fields):
            field = field.reshape(-1)
            for start in range(0, len(cells), _CHUNK):
                here = start + np.flatnonzero(cells[start : start + _CHUNK] == fork.low[0])
                values, limit = field[here], limits[here].astype(np.float32)
                if rim:
                    values *= np.float32(np.sqrt(1 - rim**2))
                    values += np.float32(rim) * nearness[here]
                above = values >= limit
                cells[here[above]] = fork.high[0]
                for group, side, sign in ((fork.low, ~above, 1), (fork.high, above, -1)):
                    if rim_of.get(group):
                        rows = np.flatnonzero(side)
                        nearness[here[rows]] = _nearness(sign * values[rows], sign * limit[rows])
        return cells.reshape(shape)


def _nearness(values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """The normal score of each value among those below its limit. Tables take a fifth the time."""
    shares, scores = _tables()
    below, whole = (
        shares.take(((one.clip(-_WIDEST, _WIDEST) + _WIDEST) * (_STEPS / 2 / _WIDEST)).astype("i"))
        for one in (values, limits)
    )
    return scores.take((below / whole * _STEPS).astype("i"), mode="clip")


@cache
def _tables() -> tuple[np.ndarray, np.ndarray]:
    middles = (np.arange(_STEPS + 1) + 0.5) / _STEPS
    return ndtr((2 * middles - 1) * _WIDEST).astype("f"), ndtri(middles[:-1]).astype("f")
