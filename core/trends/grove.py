"""Extremely randomized trees, grown together level by level on a table of bytes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..estimation.repeats import starts_of_runs
from ..feedback import Feedback

MISSING = 0  # in a table, whose values run from 1 to 255
_DEEPEST = 40
_WHOLE = 2**30  # the weight of a tree's entries. Sums of whole numbers do not depend on their order


class Entries(NamedTuple):
    """What the trees learn from: each is one class at one site, for one tree."""

    trees: np.ndarray
    sites: np.ndarray
    classes: np.ndarray
    weights: np.ndarray


class Level(NamedTuple):
    """The nodes at one depth. The next level has their lower children, then their upper ones."""

    inner: np.ndarray  # [node]: whether it is cut
    trees: np.ndarray  # [inner node]
    columns: np.ndarray
    cuts: np.ndarray  # sites above this go to the upper child


@dataclass(frozen=True, eq=False)
class Grove:
    """Nodes are numbered through the levels, so the roots come first.

    A node tries a few cuts, each at a random value of a random column, and keeps the one that
    lowers the Gini impurity most.
    """

    levels: list[Level]
    fills: np.ndarray  # [tree, column]: what it takes a missing value for

    @classmethod
    def grow(
        cls,
        table: np.ndarray,
        fills: np.ndarray,
        entries: Entries,
        class_count: int,
        chances: np.ndarray,
        tries: int,
        smallest: int,
        generator: np.random.Generator,
        feedback: Feedback,
    ) -> tuple[Grove, list[np.ndarray]]:
        """The grove, and for each level the weights [node, class] of the entries.

        `table` is [column, site]. A column is tried by its chance, and a node of fewer than
        `smallest` entries is not cut.
        """
        unit = np.bincount(entries.trees, entries.weights).max() / _WHOLE
        # Entries stay in runs of one node and one class, which are quick to sum.
        order = np.lexsort((entries.classes, entries.trees))
        node, sites, classes, weights = (one[order] for one in entries)
        weights = np.ceil(weights / unit).astype(np.uint32)
        trees, gaps = np.arange(len(fills)), (table == MISSING).any()
        levels: list[Level] = []
        counted = []
        while count := len(trees):
            feedback.progress(len(levels) / _DEEPEST)
            keys = node * class_count + classes
            totals = np.bincount(keys, weights, count * class_count).reshape(count, -1)
            inner = np.diff(np.searchsorted(node, np.arange(count + 1))) >= smallest
            inner &= (np.count_nonzero(totals, axis=1) > 1) & (len(levels) < _DEEPEST)
            kept = np.flatnonzero(inner.take(node))
            node, sites, classes, weights = (a.take(kept) for a in (node, sites, classes, weights))
            node, trees = (np.cumsum(inner) - 1).take(node), trees[inner]

            tried = generator.choice(len(table), (tries, len(trees)), p=chances / chances.sum())
            nodes = _Nodes(table, fills[trees] if gaps else None, node, sites)
            columns, cuts = nodes.best_cuts(classes, weights, tried, generator.random(tried.shape))
            inner[inner] = divided = cuts != MISSING
            levels.append(Level(inner, trees[divided], columns[divided], cuts[divided]))
            counted.append(totals * unit)

            upper, going = nodes.values(columns) > cuts.take(node), divided.take(node)
            sides = np.flatnonzero(going & ~upper), np.flatnonzero(going & upper)
            kept, trees = np.concatenate(sides), np.tile(trees[divided], 2)
            node, sites, classes, weights = (a.take(kept) for a in (node, sites, classes, weights))
            node = (np.cumsum(divided) - 1).take(node)
            node[len(sides[0]) :] += len(trees) // 2
        return cls(levels, fills), counted

    def shrunk(self, totals: list[np.ndarray], proportions: np.ndarray, pull: float) -> np.ndarray:
        """[node, class]: (its weights + pull x the parent's shares) / (their sum + pull)."""
        shares, parents = [], proportions
        for level, own in zip(self.levels, totals):
            drawn = own + pull * parents
            shares.append(drawn / drawn.sum(axis=1, keepdims=True))
            parents = np.tile(shares[-1][level.inner], (2, 1))
        return np.concatenate(shares, dtype=np.float32)


class _Nodes(NamedTuple):
    """The nodes of a level that may be cut, with the node and the site of each entry."""

    table: np.ndarray
    fills: np.ndarray | None  # [node, column]; None where no value is missing
    node: np.ndarray
    sites: np.ndarray

    def values(self, columns: np.ndarray) -> np.ndarray:
        """[entry], each in the column of its node."""
        places = (columns * self.table.shape[1]).take(self.node, mode="wrap")
        places += self.sites
        values = self.table.take(places, mode="wrap")
        if self.fills is not None:
            gaps = np.flatnonzero(values == MISSING)
            values[gaps] = self.fills[self.node[gaps], columns[self.node[gaps]]]
        return values

    def best_cuts(
        self, classes: np.ndarray, weights: np.ndarray, tried: np.ndarray, lots: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The column and the cut of each node; the cut is `MISSING` if no try divided the node.

        `tried` are columns [try, node], and `lots` say where between its ends a node is cut.
        """
        cuts, fresh = np.zeros(tried.shape, np.uint8), starts_of_runs(self.node)
        if not cuts.size:
            return tried[0], cuts[0]
        firsts, runs = np.flatnonzero(fresh), np.flatnonzero(fresh | starts_of_runs(classes))
        above = np.empty((len(tried), len(runs)))
        for columns, lot, cut, sums in zip(tried, lots, cuts, above):
            values = self.values(columns)
            low, high = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
            cut[:] = (low + lot * (high - low)) * (high > low)
            upper = values > cut.take(self.node, mode="wrap")
            sums[:] = np.add.reduceat(weights * upper, runs, dtype=np.uint32)
        firsts, purity = np.flatnonzero(fresh[runs]), np.zeros(cuts.shape)
        for side in (above, np.add.reduceat(weights, runs) - above):
            sizes = np.maximum(np.add.reduceat(side, firsts, axis=1), 1)
            purity += np.add.reduceat(side**2, firsts, axis=1) / sizes
        purity[cuts == MISSING] = 0
        best = (purity >= purity.max(axis=0) * (1 - 1e-9)).argmax(axis=0), np.arange(len(firsts))
        return tried[best], cuts[best]
