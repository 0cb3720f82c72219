"""Finds the leaves that many sites reach in many trees, with one bit for each site."""

from __future__ import annotations

import numpy as np

from .grove import Grove

WORD = 64  # sites in one integer
_ALL, _NONE = 0, 1  # the rows that stand before those of the inner nodes
_HALF = 4  # bits of a value


class Sieve:
    """The first trees of a grove.

    Number a tree's leaves from its lower side to its upper. Each inner node then stands between two
    leaves, and a site lies beyond it if it lies beyond the nearest ancestor above, or beyond the
    nearest one below and above the node's own cut. That is two operations on 64 sites at once. So
    it is quicker to ask every node than to walk down a path, up to some thousand nodes a tree.
    """

    def __init__(self, grove: Grove, count: int) -> None:
        levels = grove.levels
        sizes = [np.ones(len(level.inner), np.intp) for level in levels]  # [node]: its leaves
        for at in reversed(range(len(levels) - 1)):
            sizes[at][levels[at].inner] = sizes[at + 1].reshape(2, -1).sum(axis=0)
        trees, most = np.arange(len(grove.fills)), sizes[0][:count].max()
        self.nodes = np.zeros((count, most), np.intp)  # [tree, leaf]: its number in the grove
        between = np.full((max(most, 2), count), _NONE)  # [leaf, tree]: the row just below it
        # Of each node of a level: its first leaf, and the rows of the two ancestors that bound it.
        first, below, above = np.full((len(trees), 3), (0, _ALL, _NONE)).T
        self._bounds: list[tuple[slice, np.ndarray, np.ndarray]] = []
        asked, node, row = [], 0, 2
        for level, children in zip(levels, [*sizes[1:], first[:0]]):
            leaves = np.flatnonzero(~level.inner & (trees < count))
            self.nodes[trees[leaves], first[leaves]] = node + leaves
            first, below, above = (one[level.inner] for one in (first, below, above))
            trees, own = level.trees, level.trees < count
            middle, rows = first + children[: len(trees)], row + np.cumsum(own) - 1
            between[middle[own], trees[own]] = rows[own]
            asked.append([one[own] for one in (trees, level.columns, level.cuts)])
            self._bounds.append((slice(row, row := row + own.sum()), below[own], above[own]))
            pairs = (trees, trees), (first, middle), (below, rows), (rows, above)
            trees, first, below, above = map(np.concatenate, pairs)
            node += len(level.inner)
        # In the Gray code of a leaf's number, one bit changes from each leaf to the next.
        bits = range(int(len(between) - 1).bit_length())
        self._changes = [between[2**bit :: 2 ** (bit + 1)] for bit in reversed(bits)]

        trees, columns, cuts = map(np.concatenate, zip(*asked))
        self._width = width = grove.fills.shape[1]
        high, low = np.divmod(cuts.astype(np.intp), 2**_HALF)
        self._high, self._low = high * width + columns, (low + 1) * width + columns
        self._gaps = np.where(grove.fills[trees, columns] > cuts, columns, width)
        self.rows = int(row)  # of bits, that it holds while it works

    def __call__(self, table: np.ndarray) -> np.ndarray:
        """[tree, site]: the leaves, for a table [column, site] as the grove was grown on."""
        count = table.shape[1]
        table = np.pad(table, ((0, 0), (0, -count % WORD)), constant_values=1)
        planes = [np.packbits(table & np.uint8(2**bit), axis=1).view(np.uint64) for bit in range(8)]
        beyond = self._above_cuts(planes)
        for rows, below, above in self._bounds:
            beyond[rows] &= beyond.take(below, axis=0)
            beyond[rows] |= beyond.take(above, axis=0)
        shape = len(self.nodes), table.shape[1]
        leaves = np.zeros(shape, np.min_scalar_type(self.nodes.shape[1]))
        bit = np.zeros((len(leaves), shape[1] // WORD), np.uint64)
        for changes in self._changes:
            bit ^= np.bitwise_xor.reduce(beyond.take(changes, axis=0))
            leaves += leaves
            leaves += np.unpackbits(bit.view(np.uint8), axis=1)
        return leaves[:, :count]

    def _above_cuts(self, planes: list[np.ndarray]) -> np.ndarray:
        """[row, word], from each bit of the values as [column, word], the lowest bit first."""
        high, low = _at_least(planes[_HALF:]), _at_least(planes[:_HALF])
        result = np.empty((self.rows, high.shape[1]), np.uint64)
        result[_ALL], result[_NONE] = high[0], 0
        above = high.take(self._high, axis=0, out=result[2:], mode="wrap")
        above &= low.take(self._low, axis=0)
        above |= high.take(self._high + self._width, axis=0)
        if (missing := ~np.bitwise_or.reduce(planes)).any():
            above |= np.pad(missing, ((0, 1), (0, 0))).take(self._gaps, axis=0)
        return result


def _at_least(planes: list[np.ndarray]) -> np.ndarray:
    """[value and column, word]: whether the bits make at least that value, from 0 to 2^bits."""
    result = np.zeros((2 ** len(planes) + 1, *planes[0].shape), np.uint64)
    result[0] = ~result[0]
    for bit, plane in reversed(list(enumerate(planes))):
        step = 2 ** (bit + 1)
        result[step // 2 :: step] = result[:-1:step] & plane | result[step::step]
    return result.reshape(-1, result.shape[2])
