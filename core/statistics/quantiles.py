"""Quantiles of an ensemble that bound the truth as often as they claim to."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

_ROUNDING = 1e-9


def fewest_realizations(probability: float) -> int:
    """How many it takes to tell this quantile. 0 and 1 mean the lowest and the highest.

    >>> [fewest_realizations(share) for share in (0.05, 0.1, 0.5, 0.975, 1)]
    [19, 9, 1, 39, 1]
    """
    tail = min(probability, 1 - probability)
    return math.ceil(1 / tail - 1 - _ROUNDING) if tail else 1


def ensemble_quantiles(values: np.ndarray, probabilities: Sequence[float]) -> np.ndarray:
    """[probability, ...] of values [realization, ...]; NaN where there are too few to tell.

    The truth is like one more realization, so it lies below the k-th lowest of R with the chance
    k / (R + 1). Quantile q is therefore taken at rank q (R + 1). NumPy's default rank would give an
    80% interval of 20 realizations that holds 72% of the time. Values of NaN are not counted.

    >>> ensemble_quantiles(np.arange(1, 10), [0.05, 0.1, 0.25, 1])
    array([nan, 1. , 2.5, 9. ])
    """
    ranked = np.moveaxis(values, 0, -1).copy()  # sorting is quickest along the last axis
    ranked.sort()  # NaN goes last
    counts = np.count_nonzero(~np.isnan(ranked), axis=-1)
    result = np.empty((len(probabilities), *ranked.shape[:-1]))
    for row, probability in enumerate(probabilities):
        place = np.clip(probability * (counts + 1), 1, np.maximum(counts, 1)) - 1
        low, high = (
            np.take_along_axis(ranked, np.asarray(side, int)[..., None], axis=-1)[..., 0]
            for side in (np.floor(place), np.ceil(place))
        )
        enough = counts >= fewest_realizations(probability)
        result[row] = np.where(enough, low + place % 1 * (high - low), np.nan)
    return result
