"""A Gaussian process whose data are intervals: a value, "more than" or "at most"."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr, ndtr

# The columns of a table of features, all standardized: x and y, the height of the ground and its
# rank among the holes, the base above, and then the covariates and the faults.
PLACE, GROUND, RANK, ABOVE, MORE = slice(0, 2), 2, 3, 4, 5
SETTINGS = 12  # the standard normal numbers that make a `Covariance`

_WHOLE = 64  # rows of a triangle that is not worth halving
_DAMPING = 0.8
_FAINT = 1e-4  # of the cavity's precision: what an interval that says nothing adds to it
_SCALES = np.exp(np.linspace(-1.2, 1.2, 13))  # by which a sweep may change the deviation
_SCALE_DOUBT = 1.0  # of the logarithm of the deviation, before the data speak
_LEVEL = 4  # the variance of the mean
_PURE_NUGGET = 0.2  # of the nugget; the rest has a short range, so that a hole is no spike


@dataclass(frozen=True, eq=False)
class Covariance:
    """(1 - w) e^-r + w (1 + 2r) e^-2r + a linear trend in all features + a nugget.

    The distance r runs over the map, with any anisotropy, over the height of the ground, and
    across faults. Each setting is standard normal before the data are seen.
    """

    stretch: np.ndarray  # [feature, axis]: to the space in which r is measured
    trend: np.ndarray  # [feature]: the variance of each slope
    smooth: float  # w
    nugget: float
    near: float  # the range of the nugget, in units of r

    @classmethod
    def of(cls, settings: np.ndarray, covariates: int, faults: int, near: float) -> Covariance:
        """The priors were chosen with benchmarks/units.py."""
        reach, nugget, smooth, long, slant, relief, told, throw, *slopes = settings
        size, reach = 0.4 * np.hypot(long, slant) + 1e-12, np.exp(1.2 * reach)
        turn = 0.4 * np.array([[long, slant], [slant, -long]]) / size
        first_fault = MORE + covariates
        stretch, trend = np.zeros((first_fault + faults,) * 2), np.zeros(first_fault + faults)
        stretch[PLACE, PLACE] = (np.cosh(size) * np.eye(2) + np.sinh(size) * turn) / reach
        stretch[RANK, RANK] = 0.2 * np.exp(1.25 * relief)
        stretch[first_fault:, first_fault:] = np.eye(faults)
        trend[PLACE], trend[GROUND], trend[RANK], trend[ABOVE] = 0.02 * np.exp(
            2.5 * np.array(slopes)
        )
        trend[MORE:first_fault] = 0.1 * np.exp(2.5 * told)
        trend[first_fault:] = 10 * np.exp(2 * throw)
        share = float(ndtr(1.5 * smooth))
        return cls(stretch, trend, share, 0.03 * np.exp(2 * nugget), near / reach)

    def __call__(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Between two tables of features [place, feature], as different places."""
        distances = cdist(rows @ self.stretch, columns @ self.stretch)
        decay, result = np.exp(-distances), distances * (2 * self.smooth)
        result += self.smooth
        result *= decay
        result += 1 - self.smooth
        result *= decay
        distances *= distances
        distances += self.near**2
        distances *= distances
        result += np.divide((1 - _PURE_NUGGET) * self.nugget * self.near**4, distances, out=decay)
        result += (rows * self.trend) @ columns.T
        result += _LEVEL
        return result

    def variances(self, rows: np.ndarray) -> np.ndarray:
        """At each place."""
        return 1 + _LEVEL + self.nugget + rows**2 @ self.trend


@dataclass(frozen=True, eq=False)
class Process:
    """The posterior, by expectation propagation (Minka 2001).

    Each interval is replaced by a noisy value that moves the mean and the variance at its place
    as the interval would. What is known there without it, the cavity, is its held-out prediction.
    """

    covariance: Covariance
    features: np.ndarray  # [datum, feature]
    scale: float  # the deviation that the covariance is in units of
    precisions: np.ndarray  # [datum], of the noisy values
    values: np.ndarray
    root: np.ndarray  # the inverse of the Cholesky factor of their covariance
    weights: np.ndarray
    held_out: np.ndarray  # [(mean, deviation), datum]
    score: float  # the logarithm of the chance of all intervals, each held out

    @classmethod
    def fit(
        cls,
        covariance: Covariance,
        features: np.ndarray,
        low: np.ndarray,
        high: np.ndarray,
        sweeps: int,
        start: Process | None = None,
        scale: float | None = None,
    ) -> Process:
        """`start` is a fit to the same data. The best `scale` is found, unless it is given."""
        prior = covariance(features, features)
        np.fill_diagonal(prior, covariance.variances(features))
        if start is None:
            values, variances = truncated_moments(np.zeros(len(low)), np.ones(len(low)), low, high)
            precisions, size = 1 / variances, scale or 1.0
        else:
            values, precisions, size = start.values, start.precisions, scale or start.scale
        for remaining in reversed(range(sweeps)):
            noises = 1 / precisions
            matrix = size**2 * prior
            matrix.flat[:: len(matrix) + 1] += noises
            root = _inverted(lapack.dpotrf(matrix.T, lower=1, overwrite_a=1)[0])
            weights, inverse = root.T @ (root @ values), np.einsum("ij,ij->j", root, root)
            means = values - weights / inverse
            least = _PURE_NUGGET * covariance.nugget * size**2
            deviations = np.sqrt(np.maximum(1 / inverse - noises, least))
            if not remaining:
                break
            if scale is None:
                tried = log_chances(means, deviations * _SCALES[:, None], low, high).sum(axis=1)
                change = _peak(tried - np.log(size * _SCALES) ** 2 / (2 * _SCALE_DOUBT**2))
                # An open interval's noise is a share of the cavity's, and so changes with it.
                precisions = np.where(np.isinf(high - low), precisions / change**2, precisions)
                size, deviations = size * change, deviations * change
            tilted, variances = truncated_moments(means, deviations, low, high)
            added = np.maximum(1 / variances - deviations**-2, _FAINT / deviations**2)
            pull = tilted * added + (tilted - means) / deviations**2
            pull = _DAMPING * pull + (1 - _DAMPING) * precisions * values
            precisions = _DAMPING * added + (1 - _DAMPING) * precisions
            values = pull / precisions
        score = log_chances(means, deviations, low, high).sum()
        score -= np.log(size) ** 2 / (2 * _SCALE_DOUBT**2)
        held_out = np.array([means, deviations])
        return cls(covariance, features, size, precisions, values, root, weights, held_out, score)

    @property
    def slope(self) -> float:
        """By how much the mean rises with the feature `ABOVE`."""
        sums = self.weights @ self.features[:, ABOVE]
        return float(self.scale**2 * self.covariance.trend[ABOVE] * sums)

    def at(self, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the deviation at places [place, feature]."""
        between, size = self.covariance(features, self.features), self.scale**2
        means = between @ (size * self.weights)
        explained = blas.dtrmm(size, self.root, between.T, lower=1, overwrite_b=1)
        variances = size * self.covariance.variances(features)
        variances -= np.einsum("ij,ij->j", explained, explained)
        return means, np.sqrt(np.maximum(variances, 1e-12))


def _inverted(lower: np.ndarray) -> np.ndarray:
    """A lower triangle's inverse. By halves it takes about half the time of LAPACK's own."""
    if len(lower) <= _WHOLE:
        return lapack.dtrtri(lower, lower=1)[0]
    top, rest = slice(len(lower) // 2), slice(len(lower) // 2, None)
    first, last = _inverted(lower[top, top]), _inverted(lower[rest, rest])
    corner = blas.dtrmm(-1, first, lower[rest, top], side=1, lower=1)
    lower[top, top], lower[rest, rest] = first, last
    lower[rest, top] = blas.dtrmm(1, last, corner, lower=1, overwrite_b=1)
    return lower


def log_chances(
    means: np.ndarray, deviations: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """The logarithm of the chance that normal values lie in their intervals."""
    return _log_between(*_mirrored(means, deviations, low, high)[:2])


def truncated_moments(
    means: np.ndarray, deviations: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of normal values, given that they lie in their intervals."""
    start, stop, sign = _mirrored(means, deviations, low, high)
    whole = _log_between(start, stop) + np.log(2 * np.pi) / 2
    start = np.maximum(start, stop - 40)
    first, last = (np.exp(-(end**2) / 2 - whole) for end in (start, stop))
    shift = np.clip(first - last, start, stop)
    spread = 1 + start * first - stop * last - shift**2
    # Far in a tail, or in a narrow interval, rounding takes over. These limits hold there.
    widest = np.minimum((stop - start) ** 2 / 12, 1 / np.minimum(stop, -1) ** 2)
    spread = np.where((stop - start < 0.01) | (stop < -30), widest, np.clip(spread, 1e-12, widest))
    return means + sign * deviations * shift, deviations**2 * spread


def _mirrored(
    means: np.ndarray, deviations: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The intervals as normal scores, turned to the lower tail, where chances are exact."""
    start, stop = (low - means) / deviations, (high - means) / deviations
    sign = np.where(start > -stop, -1.0, 1.0)
    return np.minimum(sign * start, sign * stop), np.maximum(sign * start, sign * stop), sign


def _log_between(start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    below = log_ndtr(stop)
    return below + np.log(-np.expm1(np.minimum(log_ndtr(start) - below, -1e-300)))


def _peak(scores: np.ndarray) -> float:
    """The best of `_SCALES`, refined by a parabola through its neighbors."""
    best = int(np.clip(scores.argmax(), 1, len(scores) - 2))
    before, at, after = scores[best - 1 : best + 2]
    shift = np.clip((after - before) / (2 * max(2 * at - before - after, 1e-9)), -1, 1)
    return float(_SCALES[best] * (_SCALES[1] / _SCALES[0]) ** shift)
