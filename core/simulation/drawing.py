"""The two array steps of sequential simulation: adding up evidence, and drawing classes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_LARGEST_TABLE = 4096


class PackedTable:
    """Scores for one layout, with several neighbors' classes packed into each look-up."""

    def __init__(self, table: np.ndarray, base: np.ndarray, targets: int) -> None:
        """`table` is [neighbor, class seen, class scored]; `base` is added once.

        The packing depends on `targets`, the nodes in one realization, so that rounding and with
        it every draw is the same however many realizations are made together.
        """
        neighbors, self._radix, self._class_count = table.shape
        limit = min(_LARGEST_TABLE, targets // 2)
        longest = max(1, int(np.log(max(limit, 1)) / np.log(self._radix) + 1e-9))
        packs = max(1, -(-neighbors // longest))
        self._length = max(1, -(-neighbors // packs))
        # NumPy copies rows of 8, 16 or 32 bytes fastest.
        width = next((fast for fast in (2, 4, 8) if fast >= len(base)), len(base))
        # [pack, neighbor in pack, class seen, class scored]
        padded = np.zeros((packs * self._length, self._radix, width), dtype=np.float32)
        padded[:neighbors, :, : len(base)] = table
        padded[0, :, : len(base)] += base
        parts = padded.reshape(packs, self._length, self._radix, width)
        self._tables = parts[:, -1]
        for earlier in range(self._length - 2, -1, -1):
            rest = self._tables.reshape(packs, 1, -1)
            repeated = np.tile(parts[:, earlier], self._tables.shape[1])
            self._tables = (repeated + rest).reshape(packs, -1, width)

    def scores(self, seen: Sequence[np.ndarray]) -> np.ndarray:
        """[class, ...] from each neighbor's classes."""
        total = None
        for pack, table in enumerate(self._tables):
            members = seen[pack * self._length : (pack + 1) * self._length]
            codes = members[0].astype(np.uint16)
            for place in range(1, self._length):
                codes *= np.uint16(self._radix)
                if place < len(members):
                    codes += members[place]
            rows = table.take(codes, axis=0, mode="clip")
            total = rows if total is None else np.add(total, rows, out=total)
        return np.moveaxis(np.asarray(total), -1, 0)[: self._class_count].copy()


def uniform_bits(generator: np.random.Generator, count: int) -> np.ndarray:
    """16 random bits for each of `count` draws: a quarter of the cost of floats."""
    return np.asarray(generator.bit_generator.random_raw(-(-count // 4))).view(np.uint16)[:count]


def draw(odds: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """Classes from odds [class, ...], which are overwritten, and `uniform_bits`."""
    for position in range(1, len(odds)):
        odds[position] += odds[position - 1]
    threshold = bits.astype(np.float32, order="C")
    threshold += 0.5
    threshold *= 2.0**-16
    threshold *= odds[-1]
    return (odds[:-1] < threshold).view(np.uint8).sum(axis=0, dtype=np.uint8)
