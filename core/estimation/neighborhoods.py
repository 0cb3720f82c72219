"""Targets and their neighbors, with equal sets of neighbors listed once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Neighborhoods:
    """Targets that share a set of neighbors share one kriging system, in its dual form.

    Arrays have the neighbor first and the set or target after it: long rows keep NumPy fast.
    """

    coordinates: np.ndarray  # of all samples, [sample, coordinate]
    members: np.ndarray  # [neighbor, set]: a sample's index, or -1 for an empty place
    targets: np.ndarray  # [target, coordinate]
    owner: np.ndarray  # [target]: its set

    @cached_property
    def valid(self) -> np.ndarray:
        """[neighbor, set]"""
        return self.members >= 0

    @cached_property
    def positions(self) -> np.ndarray:
        """[neighbor, set, coordinate]"""
        return np.moveaxis(np.moveaxis(self.coordinates[self.members], -1, 0).copy(), 0, -1)

    @cached_property
    def lags(self) -> np.ndarray:
        """From each neighbor to its target, as [neighbor, target, coordinate]."""
        lags = self.for_targets(np.moveaxis(self.positions, -1, 0))
        np.subtract(np.ascontiguousarray(self.targets.T)[:, None], lags, out=lags)
        return np.moveaxis(lags, 0, -1)

    def for_targets(self, values: np.ndarray) -> np.ndarray:
        """[..., set] -> [..., target]"""
        return np.take(values, self.owner, axis=-1, mode="clip")

    def batches(self, sets: int, targets: int) -> Iterator[tuple[np.ndarray, Neighborhoods]]:
        """Parts of at most so many sets and targets, each with the indices of its targets."""
        # NumPy sorts 16-bit keys by radix, several times faster.
        narrow = self.members.shape[1] <= 2**16
        order = np.argsort(self.owner.astype(np.uint16) if narrow else self.owner, kind="stable")
        owners = self.owner[order]
        start = 0
        while start < len(order):
            first = owners[start]
            stop = min(start + targets, int(np.searchsorted(owners, first + sets)))
            rows = order[start:stop]
            members = self.members[:, first : owners[stop - 1] + 1]
            places = np.take(self.targets, rows, axis=0)
            yield rows, Neighborhoods(self.coordinates, members, places, owners[start:stop] - first)
            start = stop


def scramble(values: np.ndarray) -> np.ndarray:
    """Random-looking 64-bit keys for integers (SplitMix64), so that a sum can stand for a set."""
    keys = (values.astype(np.int64).view(np.uint64) + np.uint64(2)) * np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


def distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first item with each key, in the items' order, and each item's number among those."""
    starts = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=starts[1:])  # runs are common and need no sorting
    _, first, inverse = np.unique(keys[starts], return_index=True, return_inverse=True)
    order = np.argsort(first)
    numbers = np.empty_like(order)
    numbers[order] = np.arange(len(order))
    return np.flatnonzero(starts)[first[order]], numbers[inverse][np.cumsum(starts) - 1]
