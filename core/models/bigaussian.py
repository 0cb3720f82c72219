"""Indicator statistics of a bivariate Gaussian pair (Machuca and Deutsch), computed exactly."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri, owens_t

# Owen's formula divides by the thresholds; the median is moved off 0 by less than rounding.
_NEAR_ZERO = 1e-18


def joint_probability(
    p: np.ndarray | float, q: np.ndarray | float, rho: np.ndarray | float
) -> np.ndarray:
    """P(Y1 <= y_p, Y2 <= y_q) for standard normal values with correlation rho. Broadcasts.

    y_p is the p-quantile. The formula is Owen's (1956), in his T function.

    >>> float(joint_probability(0.5, 0.5, 0.5).round(6))
    0.333333
    """
    p, q, rho = np.broadcast_arrays(*(np.asarray(given, dtype=float) for given in (p, q, rho)))
    lowest, highest = np.maximum(p + q - 1, 0), np.minimum(p, q)
    result = np.where(rho < 0, lowest, highest)
    inside = (np.abs(rho) < 1) & (highest > 0) & (np.maximum(p, q) < 1)
    p, q, rho = p[inside], q[inside], rho[inside]
    first, second = (np.where(share == 0.5, _NEAR_ZERO, ndtri(share)) for share in (p, q))
    spread = np.sqrt((1 - rho) * (1 + rho))
    result[inside] = (
        (p + q - (first * second < 0)) / 2
        - owens_t(first, (second / first - rho) / spread)
        - owens_t(second, (first / second - rho) / spread)
    )
    return np.clip(result, lowest, highest)


def indicator_variogram(
    p: np.ndarray | float, q: np.ndarray | float, rho: np.ndarray | float
) -> np.ndarray:
    """The cross variogram of the indicators at the p- and q-quantile; direct where p = q.

    >>> float(indicator_variogram(0.25, 0.75, 0.0).round(6))
    0.0625
    """
    return np.minimum(p, q) - joint_probability(p, q, rho)


def indicator_variogram_matrix(probabilities: np.ndarray, rho: np.ndarray | float) -> np.ndarray:
    """All direct and cross variograms, as [..., threshold, threshold] for correlations [...]."""
    probabilities = np.asarray(probabilities, dtype=float)
    rho = np.asarray(rho, dtype=float)
    rows, columns = np.triu_indices(len(probabilities))
    upper = indicator_variogram(probabilities[rows], probabilities[columns], rho[..., None])
    matrix = np.empty((*rho.shape, len(probabilities), len(probabilities)))
    matrix[..., rows, columns] = matrix[..., columns, rows] = upper
    return matrix


def indicator_sills(probabilities: np.ndarray) -> np.ndarray:
    """[threshold, threshold]: the covariances of the indicators, min(p, q) - p q."""
    return np.minimum.outer(probabilities, probabilities) - np.outer(probabilities, probabilities)
