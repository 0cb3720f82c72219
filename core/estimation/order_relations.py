"""Making kriged probabilities F(z_1) ... F(z_K) a distribution: rising, and within [0, 1]."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

# A mobility of 0 pins a value. This share of the cell's largest does so to rounding error.
_PINNED = 1e-13
_BATCH = 4096  # cells; keeps the running sums in the processor's cache


class Correction(IntEnum):
    """How to correct order relations. The numbers are those of the CORRECTION parameter."""

    MINIMUM_VARIANCE = 0
    AVERAGE = 1
    NONE = 2


def minimum_variance(kriged: np.ndarray, mobility: np.ndarray | None = None) -> np.ndarray:
    """The valid distributions that add least to the summed kriging variances (You).

    Arrays are [threshold, cell]. Moving an estimate by d adds d^2 / xi to its variance, so the
    optimum of You's problem (4) is the isotonic regression with weights 1 / xi, clipped to [0, 1].
    `mobility` is xi; None stands for equal values.

    >>> minimum_variance(np.array([[0.6], [0.3], [1.1]]), np.array([[2.0], [1.0], [1.0]])).ravel()
    array([0.4, 0.4, 1. ])
    """
    corrected = np.array(kriged, dtype=float)
    falling = np.flatnonzero((corrected[1:] < corrected[:-1]).any(axis=0))
    for start in range(0, len(falling), _BATCH):
        cells = falling[start : start + _BATCH]
        values = corrected.take(cells, axis=1)
        if mobility is None:
            weights = np.ones_like(values)
        else:
            xi = mobility.take(cells, axis=1).astype(float, copy=False)
            weights = 1 / np.maximum(xi, _PINNED * np.abs(xi).max(axis=0) + 1e-200)
        corrected[:, cells] = _isotonic(values, weights)
    return np.clip(corrected, 0, 1, out=corrected)


def average(kriged: np.ndarray) -> np.ndarray:
    """GSLIB's correction: clip, then average an upward and a downward pass. [threshold, cell]

    >>> average(np.array([[0.6], [0.3], [1.1]])).ravel()
    array([0.45, 0.45, 1.  ])
    """
    upward = np.clip(kriged, 0, 1)
    downward = upward.copy()
    for step in range(1, len(upward)):
        np.maximum(upward[step], upward[step - 1], out=upward[step])
        np.minimum(downward[-step - 1], downward[-step], out=downward[-step - 1])
    return (upward + downward) / 2


def _isotonic(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """result[i] = max over j <= i of min over k >= i of the weighted mean of values[j..k].

    Unlike pooling adjacent violators, this takes the same steps in every cell.
    """
    weighted = values * weights
    sums, totals = np.zeros_like(values), np.zeros_like(values)
    result = np.full_like(values, np.inf)
    for last in range(len(values)):
        # Row j holds the mean from j to `last`. The order of max and min may be swapped.
        sums[: last + 1] += weighted[last]
        totals[: last + 1] += weights[last]
        means = sums[: last + 1] / totals[: last + 1]
        for first in range(1, last + 1):
            np.maximum(means[first], means[first - 1], out=means[first])
        np.minimum(result[: last + 1], means, out=result[: last + 1])
    return result
