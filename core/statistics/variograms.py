"""Sample variograms of indicators and of normal scores, from the pair counts of ordered classes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ..data.directions import Direction
from ..data.histogram import Histogram, quantile_thresholds
from ..data.samples import Samples, ValueSamples
from ..feedback import SILENT, Feedback
from ..models.bigaussian import indicator_variogram_matrix
from .transiogram import Transiogram, point_transiograms

MAX_FIT_PAIRS = 20_000_000  # in each direction
_SCORE_BINS = 20  # twentieths follow the normal scores closely enough for a variogram


@dataclass(frozen=True, eq=False)
class SampleVariogram:
    """One standardized variogram in one direction."""

    direction: Direction
    ndim: int
    distances: np.ndarray
    values: np.ndarray
    pairs: np.ndarray  # each pair once; 0 at a lag that tells nothing

    @classmethod
    def of(cls, transiogram: Transiogram, scores: np.ndarray) -> SampleVariogram:
        """The variogram of a score for each class [class], or of several pooled [class, score].

        Each lag is standardized by the variance of its own pairs' ends. Samples that cluster in
        rich ground would otherwise set the short lags.
        """
        scores = np.reshape(scores, (len(scores), -1))
        counts = transiogram.counts
        ends = counts.sum(axis=1) + counts.sum(axis=2)
        ends = ends / ends.sum(axis=1, keepdims=True)
        variances = (ends @ scores**2 - (ends @ scores) ** 2).sum(axis=1)
        raw = np.einsum("lmk,mk->l", transiogram.variograms, scores @ scores.T)
        telling = variances > 1e-12
        pairs = transiogram.pairs * telling / (2 if transiogram.direction.any_way else 1)
        values = raw / np.where(telling, variances, 1)
        return cls(transiogram.direction, transiogram.ndim, transiogram.distances, values, pairs)

    @property
    def lags(self) -> np.ndarray:
        """[lag, vector, coordinate]: a model is averaged over the vectors."""
        return self.distances[:, None, None] * self.direction.vectors(self.ndim)


@dataclass(frozen=True, eq=False)
class ValuePairs:
    """Pairs of a continuous value, counted once in bins fine enough for all its variograms."""

    binned: Samples
    cuts: np.ndarray  # between the bins
    transiograms: list[Transiogram]

    @classmethod
    def count(
        cls,
        samples: ValueSamples,
        thresholds: np.ndarray,
        directions: list[Direction] | None = None,
        feedback: Feedback = SILENT,
    ) -> ValuePairs:
        """The pairs of samples in each direction, by the bins of their values."""
        fine = quantile_thresholds(samples, np.arange(1, _SCORE_BINS) / _SCORE_BINS)
        fine = fine if len(thresholds) < 2 * _SCORE_BINS else fine[:0]
        histogram = Histogram.from_samples(samples, np.union1d(thresholds, fine))
        binned = histogram.classify(samples)
        transiograms = point_transiograms(binned, directions, feedback, MAX_FIT_PAIRS)
        return cls(binned, histogram.cuts, [one for one in transiograms if len(one.distances)])

    def indicators(self, thresholds: np.ndarray) -> np.ndarray:
        """[bin, threshold]: whether a bin lies at or below each of the counted thresholds."""
        tops = np.append(self.cuts, np.inf)
        return (tops[:, None] <= thresholds).astype(float)

    def variograms(self, scores: np.ndarray) -> list[SampleVariogram]:
        """`SampleVariogram.of` in each direction."""
        return [SampleVariogram.of(transiogram, scores) for transiogram in self.transiograms]

    def matrices(self, thresholds: np.ndarray) -> list[np.ndarray]:
        """For each direction, the raw indicator variograms [lag, threshold, threshold]."""
        below = self.indicators(thresholds)
        return [below.T @ transiogram.variograms @ below for transiogram in self.transiograms]

    @cached_property
    def gaussian(self) -> list[SampleVariogram]:
        """The variogram of the normal scores in each direction."""
        return gaussian_variograms(self.transiograms, self.binned.proportions)


def normal_scores(proportions: np.ndarray) -> np.ndarray:
    """The mean of a standard normal value in each of the bins, which run from low to high."""
    edges = ndtri(np.r_[0, np.cumsum(proportions)[:-1].clip(0, 1), 1])
    return -np.diff(np.exp(-(edges**2) / 2)) / np.sqrt(2 * np.pi) / np.maximum(proportions, 1e-12)


def gaussian_variograms(
    transiograms: list[Transiogram], proportions: np.ndarray
) -> list[SampleVariogram]:
    """The variograms of the Gaussian field behind classes that run from low to high."""
    scores = normal_scores(proportions)
    return unblurred([SampleVariogram.of(one, scores) for one in transiograms], proportions)


def contact_variograms(
    transiograms: list[Transiogram], proportions: np.ndarray
) -> list[SampleVariogram]:
    """The variograms of the field whose ordered classes differ as often as these do, at each lag.

    Normal scores count a jump over a class as several contacts, so `gaussian_variograms` gives
    classes that do not keep the order far too small bodies. Contacts go with the root of the
    variogram, so the lags are weighted to fit that root. The transiograms must be free of noise.
    """
    levels = np.linspace(0, 1, 201) ** 2
    matrices = indicator_variogram_matrix(np.cumsum(proportions)[:-1].clip(0, 1), 1 - levels)
    steps = np.diff(np.eye(len(proportions)), axis=0)
    unlike = np.einsum("lmk,mk->l", matrices, steps @ steps.T)
    curves = []
    for transiogram in transiograms:
        curve = SampleVariogram.of(transiogram, np.eye(len(proportions)))
        values = np.interp(curve.values, unlike / unlike[-1], np.sqrt(levels)) ** 2
        curves.append(replace(curve, values=values, pairs=curve.pairs / values.clip(levels[1])))
    return curves


def unblurred(curves: list[SampleVariogram], proportions: np.ndarray) -> list[SampleVariogram]:
    """From variograms of the `normal_scores` of bins to those of the Gaussian field behind them.

    Bins and ties blur normal scores, which raises their variogram. Each value is therefore
    replaced by the 1 - rho at which a Gaussian field in the same bins would show it.
    """
    steps = np.diff(normal_scores(proportions))
    levels = np.linspace(0, 1, 41) ** 2
    matrices = indicator_variogram_matrix(np.cumsum(proportions)[:-1].clip(0, 1), 1 - levels)
    blurred = matrices @ steps @ steps
    return [
        replace(
            curve,
            values=np.interp(curve.values, blurred / blurred[-1], levels)
            + np.maximum(curve.values - 1, 0),
        )
        for curve in curves
    ]
