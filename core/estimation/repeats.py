"""Lags and layouts that repeat, as they do along boreholes and on grids, are worked out once."""

from __future__ import annotations

import itertools
from typing import Callable

import numpy as np

from ..data.geometry import project

_SAME = 2.0**-30  # lags that agree to this part of a range are the same
_LEAST_BITS = 15  # of a hash table; few keys are then settled in one or two rounds
# Odd numbers with no pattern.
_MIXERS = (0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x369DEA0F31A53F85, 0x14057B7EF767814F)
_SPLIT_MIX = ((0x9E3779B97F4A7C15, 30), (0xBF58476D1CE4E5B9, 27), (0x94D049BB133111EB, 31))


def lag_keys(lags: np.ndarray, metric: np.ndarray, step: float = _SAME) -> np.ndarray:
    """Whole numbers [...] that are equal where lags [..., coordinate] round to the same `step`."""
    keys = np.zeros(lags.shape[:-1], dtype=np.int64)
    for component, mixer in zip(project(lags, metric / step), _MIXERS):
        keys += np.rint(np.clip(component, -(2.0**62), 2.0**62)).astype(np.int64) * mixer
    return keys


def scramble(values: np.ndarray, *more: np.ndarray) -> np.ndarray:
    """Random-looking 64-bit keys for integers (SplitMix64), so that a sum can stand for a set.

    With up to four `more` arrays, a key stands for an integer from each.
    """
    signed = np.add(values, 2, dtype=np.int64)
    for others, mixer in zip(more, _MIXERS):
        signed += np.multiply(others, mixer, dtype=np.int64)
    keys = signed.view(np.uint64)
    for factor, shift in _SPLIT_MIX:
        keys *= np.uint64(factor)
        keys ^= keys >> np.uint64(shift)
    return signed


def starts_of_runs(values: np.ndarray) -> np.ndarray:
    """Marks each value that differs from the one before it, and the first."""
    starts = np.empty(len(values), dtype=bool)
    starts[:1] = True
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first item with each key, in the items' order, and each item's number among those.

    A hash table finds them without sorting. Keys that lose their slot try again, hashed anew.
    """
    items = np.arange(len(keys))
    stand_in, pending, own = items.copy(), items, keys
    mixers = itertools.cycle(_MIXERS)
    while len(pending):
        bits = max(len(pending).bit_length(), _LEAST_BITS)
        slots = ((own * next(mixers)).view(np.uint64) >> np.uint64(64 - bits)).view(np.int64)
        table = np.empty(1 << bits, dtype=np.intp)
        table[slots[::-1]] = pending[::-1]  # so that the first is written last
        stand_in[pending] = found = table.take(slots)
        left = (keys.take(found) != own).nonzero()[0]
        pending, own = pending.take(left), own.take(left)
    first = (stand_in == items).nonzero()[0]
    items[first] = np.arange(len(first))
    return first, items.take(stand_in)


def distinct_lags(lags: np.ndarray, metric: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lags [lag, coordinate] that stand for all [..., coordinate], and each one's [...]."""
    first, number = distinct(lag_keys(lags, metric).ravel())
    by_axis = np.moveaxis(lags, -1, 0).reshape(lags.shape[-1], -1)
    return by_axis.take(first, axis=1).T, number.reshape(lags.shape[:-1])


def once_each(
    function: Callable[[np.ndarray], np.ndarray], metric: np.ndarray, lags: np.ndarray
) -> np.ndarray:
    """`function(lags)`, for a costly function from lags [..., coordinate] to [value, ...]."""
    some, number = distinct_lags(lags, metric)
    return function(some).take(number, axis=-1)
