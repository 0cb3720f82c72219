"""The two array steps of sequential simulation: adding up evidence, and drawing classes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..ensemble import random_integers

_LARGEST_TABLE = 4096  # rows; a table then stays in the processor's cache
_DRAWS_AT_ONCE = 1_000_000  # bounds the memory that random numbers take
_ORDERS = 256  # of a group's strata; enough that no two realizations go together by chance


class PackedTables:
    """Scores for some layouts, with several neighbors' classes packed into each look-up."""

    def __init__(self, tables: np.ndarray, base: np.ndarray, targets: int) -> None:
        """`tables` is [layout, neighbor, class seen, class scored]; `base` is added once.

        The packing depends on `targets`, a layout's nodes in one realization, so that rounding and
        with it every draw is the same however many realizations are made together.
        """
        layouts, neighbors, self._radix, self._class_count = tables.shape
        packs, self._length = _packing(neighbors, self._radix, targets)
        # NumPy copies rows of 8, 16 or 32 bytes fastest.
        width = next((fast for fast in (2, 4, 8) if fast >= len(base)), len(base))
        padded = np.zeros((layouts, packs * self._length, self._radix, width), dtype=np.float32)
        padded[:, :neighbors, :, : len(base)] = tables
        padded[:, 0, :, : len(base)] += base
        by_pack = padded.reshape(layouts, packs, self._length, self._radix, width).swapaxes(0, 1)
        sums = _all_sums(by_pack.reshape(packs * layouts, self._length, self._radix, width))
        # [pack, layout and packed classes, class scored]
        self._tables, self._rows = sums.reshape(packs, -1, width), sums.shape[1]
        # A code is put together from two halves that each fit a byte, which NumPy sums fastest.
        half = -(-self._length // 2)
        places = np.arange(2 * half).reshape(2, half) - self._length % 2
        self._digit, self._upper = np.uint8(self._radix), np.uint16(self._radix**half)
        # [digit, half, pack]. Places beyond the neighbors score 0 whatever they see.
        self._members = places.T[..., None] + np.arange(packs) * self._length

    @staticmethod
    def size(neighbors: int, classes: int, targets: int) -> int:
        """About how many numbers the tables of one layout take."""
        packs, length = _packing(neighbors, classes + 1, targets)
        return int(packs * (classes + 1) ** length * classes)

    def of_run(self, state: np.ndarray, starts: np.ndarray, count: int, layout: int) -> np.ndarray:
        """[class, node, realization] of `count` nodes. Each neighbor's slots run from its start."""
        # Few, long array steps: threads would otherwise mostly wait for each other.
        shape = (len(state) - count + 1, count * state.shape[1])
        runs: np.ndarray = np.ndarray(shape, np.uint8, state.data, strides=(state.shape[1], 1))
        codes = self._codes(runs[starts.take(self._members, mode="clip")])
        return self._scores(self._tables[:, layout * self._rows :], codes, count)

    def of_nodes(self, state: np.ndarray, neighbors: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        """The same for nodes that each have their own layout and slots [neighbor, node]."""
        seen = state.take(neighbors, axis=0, mode="clip").reshape(len(neighbors), -1)
        codes = self._codes(seen.take(self._members, axis=0, mode="clip"))
        starts = np.repeat(layouts * self._rows, state.shape[1])
        return self._scores(self._tables, codes + starts, len(layouts))

    def _codes(self, seen: np.ndarray) -> np.ndarray:
        """[pack, target] from classes [digit, half, pack, target], which are overwritten."""
        halves = seen[0]
        if self._length % 2:
            halves[0] = 0  # the first half is a digit short
        for digit in range(1, len(seen)):
            halves *= self._digit
            halves += seen[digit]
        codes = np.multiply(halves[0], self._upper, dtype=np.uint16)
        codes += halves[1]
        return codes

    def _scores(self, tables: np.ndarray, codes: np.ndarray, count: int) -> np.ndarray:
        total = tables[0].take(codes[0], axis=0, mode="wrap")
        for pack in range(1, len(codes)):
            total += tables[pack].take(codes[pack], axis=0, mode="wrap")
        return total.T[: self._class_count].copy().reshape(self._class_count, count, -1)


def _packing(neighbors: int, radix: int, targets: int) -> tuple[int, int]:
    """The number of packs, and the neighbors in each. No table is longer than its use repays."""
    limit = min(_LARGEST_TABLE, targets // 2)
    longest = max(1, int(np.log(max(limit, 1)) / np.log(radix) + 1e-9))
    packs = max(1, -(-neighbors // longest))
    return packs, max(1, -(-neighbors // packs))


def _all_sums(parts: np.ndarray) -> np.ndarray:
    """[pack, packed classes, class scored] from [pack, neighbor, class seen, class scored]."""
    packs, length, _, width = parts.shape
    if length == 1:
        return parts[:, 0]
    first, rest = _all_sums(parts[:, : length // 2]), _all_sums(parts[:, length // 2 :])
    sums = np.repeat(first, rest.shape[1], axis=1).reshape(packs, first.shape[1], -1)
    sums += rest.reshape(packs, 1, -1)
    return sums.reshape(packs, -1, width)


class Strata:
    """Spreads a group's random numbers, so that at each node one falls in each tenth of 0 to 1.

    This is a Latin hypercube. Each realization alone is drawn as without it, but the group's mean
    comes closer to the true one.
    """

    def __init__(self, shared: np.random.Generator, members: np.ndarray, group_size: int) -> None:
        """`shared` belongs to the group, and `members` are the realizations' places in it."""
        self._shared, self._count = shared, np.float32(group_size)
        orders = shared.random((_ORDERS, 1, group_size)).argsort(axis=-1)[..., members]
        # With all its turns, an order gives every member every stratum equally often.
        turned = (orders + np.arange(group_size)[:, None]) % group_size
        self._orders = turned.reshape(-1, len(members)).astype(np.float32)

    def spread(self, numbers: np.ndarray) -> None:
        """Move numbers [run, draw, member] into their strata."""
        picked = random_integers(self._shared, len(numbers), numbers.shape[1], np.uint32) % len(
            self._orders
        )
        numbers += self._orders.take(picked, axis=0)
        numbers /= self._count


def uniform_runs(
    streams: Sequence[np.random.Generator], runs: int, count: int, strata: Strata | None = None
) -> Iterator[np.ndarray]:
    """So many arrays [draw, stream] of numbers between 0 and 1, each of 16 random bits."""
    step = max(1, _DRAWS_AT_ONCE // (count * len(streams)))
    for first in range(0, runs, step):
        bits = [random_integers(one, min(step, runs - first), count, np.uint16) for one in streams]
        numbers = np.add(np.stack(bits, axis=-1), 0.5, dtype=np.float32)
        numbers *= 2.0**-16
        if strata:
            strata.spread(numbers)
        yield from numbers


def draw(odds: np.ndarray, uniform: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Classes from odds [class, ...], which are overwritten, and numbers between 0 and 1.

    The classes share out the numbers in their `order`.
    """
    total = odds[order[0]]
    for position in order[1:]:
        own = odds[position]
        total = np.add(own, total, own)
    return order.take(np.add.reduce((odds < total * uniform).view(np.uint8), 0, np.uint8))
