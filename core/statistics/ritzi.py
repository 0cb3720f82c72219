"""A form and a range for each class from its lengths alone, with no curve fitting (Ritzi 2000).

The spread of the lengths picks the form; the range is phi L (1 - p) / chi, his equation (7).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from ..models.variogram import range_from_length
from .lengths import LengthStatistics

# Ritzi gives coefficients of variation of 0.2, 0.7 and 1 for the three forms. These lie between.
LINEAR_BELOW = 0.4
SPHERICAL_BELOW = 0.85
FEW_BODIES = 10  # with fewer, a coefficient of variation is too unsure to choose a shape

_QUANTILES = 400  # stand for any number of lengths in the search for modes, which bounds its cost
# What two populations must show to count as modes: so many bodies, this ratio of mean lengths,
# this share in the smaller, and this gain in log likelihood a body over one skewed population.
_MODE_BODIES, _MODE_RATIO, _MODE_SHARE, _MODE_GAIN = 30, 3.5, 0.1, 0.012


@dataclass(frozen=True)
class Recommendation:
    """The structure that one class's lengths call for, by Ritzi's (2000) rules."""

    shape: str  # "linear" (permissible along a line only), "spherical" or "exponential"
    range: float  # NaN for a class with no contact
    # The mean length and the share of the bodies of each of two modes; empty if there is one mode.
    modes: tuple[tuple[float, float], ...] = ()


def shape_for(variation: float) -> str:
    """The form for a coefficient of variation of length; exponential where it is unknown.

    >>> shape_for(0.2), shape_for(0.72), shape_for(1.59)
    ('linear', 'spherical', 'exponential')
    """
    if variation < LINEAR_BELOW:
        return "linear"
    return "spherical" if variation < SPHERICAL_BELOW else "exponential"


def recommend(statistics: LengthStatistics) -> list[Recommendation]:
    """A recommendation for each class."""
    bodies, step = statistics.all_bodies, statistics.resolution
    # Counted in whole steps, a Markov chain's lengths have the variance L (L - step), not L^2.
    scale = np.sqrt(bodies.mean * np.maximum(bodies.mean - step, 1e-9 * bodies.mean))
    variations = np.where(bodies.mean > step * 1.000001, bodies.deviation / scale, np.nan)
    results = []
    for position, proportion in enumerate(statistics.proportions):
        shape = shape_for(variations[position] if bodies.count[position] > 2 else math.nan)
        reach = range_from_length(shape, statistics.slope_lengths[position], proportion)
        own = statistics.classes == position
        modes = length_modes(statistics.lengths[own], statistics.repeats[own], step)
        results.append(Recommendation(shape, float(reach), modes))
    return results


def length_modes(
    lengths: np.ndarray, repeats: np.ndarray, resolution: float = 0.0
) -> tuple[tuple[float, float], ...]:
    """(mean length, share) of short and of long bodies, if they are clearly two populations.

    Lengths are skewed, so that a second population often shows as a shoulder, not a peak. A
    mixture of two gamma distributions must therefore beat the best single gamma or lognormal.
    """
    count = repeats.sum()
    if count < _MODE_BODIES or np.ptp(lengths) < 1e-6 * lengths.max():
        return ()
    values = _quantiles(lengths, repeats, resolution)
    lognormal = -np.log(values).mean() - np.log(2 * np.pi * np.e * np.log(values).var()) / 2
    single = max(lognormal, _gamma_log_density(values, np.ones(len(values))).mean())
    likelihood, parts = max(
        (_mixture(values, split) for split in (0.25, 0.5, 0.75)), key=lambda fit: fit[0]
    )
    shares = parts.mean(axis=1)
    means = np.array([np.average(values, weights=part) for part in parts]) + resolution / 2
    needed = _MODE_GAIN + 1.5 * math.log(count) / count  # with the price of three more parameters
    apart = means.max() >= _MODE_RATIO * means.min() and shares.min() >= _MODE_SHARE
    if not (apart and likelihood - single > needed):
        return ()
    return tuple(sorted(zip(means.tolist(), shares.tolist())))


def _quantiles(lengths: np.ndarray, repeats: np.ndarray, resolution: float) -> np.ndarray:
    """Evenly spaced quantiles, with equal lengths spread over the step below them."""
    distinct, kinds = np.unique(np.round(lengths / lengths.max(), 9), return_inverse=True)
    distinct, counts = distinct * lengths.max(), np.bincount(kinds, repeats)
    ranks = (np.arange(_QUANTILES) + 0.5) / _QUANTILES * counts.sum()
    found = np.searchsorted(np.cumsum(counts), ranks)
    above = (np.cumsum(counts)[found] - ranks) / counts[found]
    return distinct[found] - np.minimum(resolution, distinct[found]) * above.clip(0, 0.999)


def _mixture(values: np.ndarray, split: float) -> tuple[float, np.ndarray]:
    """The mean log likelihood and [population, value] memberships, by expectation maximization."""
    short = np.arange(len(values)) < split * len(values)
    parts = np.array([short, ~short], dtype=float)
    for _ in range(40):
        logs = np.array([math.log(p.mean()) + _gamma_log_density(values, p) for p in parts])
        total = np.logaddexp(*logs)
        parts = np.exp(np.maximum(logs - total, -50))
    return float(total.mean()), parts


def _gamma_log_density(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of the gamma distribution of most weighted likelihood, by Thom's approximation."""
    mean, logs = weights @ values / weights.sum(), np.log(values)
    # The floor keeps a population from shrinking onto one favorite round thickness.
    skew = max(math.log(mean) - weights @ logs / weights.sum(), 0.02)
    shape = (1 + math.sqrt(1 + 4 * skew / 3)) / (4 * skew)
    return shape * (logs + math.log(shape / mean)) - shape * values / mean - logs - gammaln(shape)
