"""Automatic variograms for a continuous value: of its indicators, and of its normal scores."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..estimation.cokriging import IndicatorCokriging
from ..estimation.mapping import estimate_left_out
from ..feedback import SILENT, Feedback
from ..statistics.variograms import SampleVariogram, ValuePairs, normal_scores
from .thresholds import ThresholdModel
from .variogram import Variogram
from .variogram_fit import INDICATOR_SHAPES, Anisotropy, fit_anisotropy, fit_variogram

_SCORE_SHAPES = (*INDICATOR_SHAPES, "gaussian")
_CHECKED_SAMPLES = 2000
# At each lag, the mean of all thresholds counts as this many pairs at the median.
_POOLED_PAIRS = 30


def fit_normal_scores(pairs: ValuePairs, feedback: Feedback = SILENT) -> Variogram:
    """The variogram of the Gaussian field that the value is taken to be a transform of."""
    return fit_variogram(pairs.gaussian, _anisotropy(pairs, feedback), _SCORE_SHAPES)


def fit_indicators(
    pairs: ValuePairs, thresholds: np.ndarray, feedback: Feedback = SILENT
) -> tuple[Variogram, ...]:
    """A variogram for each threshold, with its own nugget, shapes and ranges.

    All have the anisotropy of the normal scores. A lag with few pairs across a threshold leans on
    the other thresholds, since noise between their variograms breaks the order relations.
    """
    anisotropy = _anisotropy(pairs, feedback)
    pooled = pairs.variograms(pairs.indicators(pairs.cuts))
    variograms = []
    for below in pairs.indicators(thresholds).T:
        feedback.check()
        share = pairs.binned.proportions @ below
        curves = [
            _shrunk(own, common, 4 * share * (1 - share))
            for own, common in zip(pairs.variograms(below), pooled)
        ]
        variograms.append(fit_variogram(curves, anisotropy))
    return tuple(variograms)


def _shrunk(own: SampleVariogram, pooled: SampleVariogram, information: float) -> SampleVariogram:
    trust = own.pairs * information / (own.pairs * information + _POOLED_PAIRS)
    return replace(pooled, values=trust * own.values + (1 - trust) * pooled.values)


def _anisotropy(pairs: ValuePairs, feedback: Feedback) -> Anisotropy:
    """Anisotropy on the map is kept only if it also predicts left-out samples better."""
    found = fit_anisotropy(pairs.gaussian, _SCORE_SHAPES)
    if found.ratios[1] == 1:
        return found
    gains = _errors(pairs, found.level(), feedback) - _errors(pairs, found, feedback)
    return found if gains.mean() > gains.std() / np.sqrt(len(gains)) else found.level()


def _errors(pairs: ValuePairs, anisotropy: Anisotropy, feedback: Feedback) -> np.ndarray:
    """Squared errors of normal scores, each kriged without its sample or, in 3D, its hole."""
    samples = pairs.binned
    variogram = fit_variogram(pairs.gaussian, anisotropy)
    model = ThresholdModel(samples.legend, samples.proportions, pairs.cuts, (variogram,))
    rows = np.unique(np.linspace(0, len(samples) - 1, _CHECKED_SAMPLES).astype(np.intp))
    probabilities = estimate_left_out(
        IndicatorCokriging(model, ordinary=True),
        samples,
        feedback=feedback.quiet(),
        rows=rows,
        groups=samples.holes if samples.ndim == 3 else None,
    )
    return ((probabilities - samples.indicators[rows]) @ normal_scores(samples.proportions)) ** 2
