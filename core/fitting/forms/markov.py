"""A Markov chain along each principal axis, fitted to pairs of classes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from ...data.lengths import length
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from ...models.fluxes import with_diagonal
from ...models.markov import AXIS_NAMES, MarkovModel
from ..evidence import Evidence
from ..options import FitOptions
from ..pairs import Curve, likelihood
from .chain import balanced_rates, chain_misfit, fit_chain, logarithm_fluxes, neutral_rates

# An automatic fit stays simple, and so fast and positive definite, for gains in log likelihood
# below this share of the pairs' weight.
_MATERIAL = 0.002
_ENOUGH_PAIRS = 0.05  # of a direction's pairs, for the default lag of the matrix logarithm


def lost_shares(curve: Curve, nugget: float, nugget_range: float = 0.0) -> np.ndarray:
    """[bin]: the share of the correlation that a nugget or small patches have taken."""
    return -nugget * np.expm1(-3 * curve.distances / max(nugget_range, 1e-12))


def fit_markov(evidence: Evidence, options: FitOptions, feedback: Feedback = SILENT) -> MarkovModel:
    """By likelihood or least squares.

    One reversible chain is fitted to all directions. An axis gets a chain of its own, which may be
    asymmetric, where its pairs bear out the added numbers or some of its lengths are fixed.
    """
    proportions, shape, criterion = evidence.proportions, evidence.ellipse, options.criterion
    count = len(proportions)
    fixed = options.fixed_lengths(shape.ndim, count) / shape.ranges[:, None]
    simple = options.form == "automatic"
    nugget, patch = shape.nugget, 0.0
    if simple and not (options.nugget or fixed.any()):
        nugget, patch = _small_patches(evidence)
    lost = lost_shares(evidence.pooled, nugget, patch)
    start = neutral_rates(proportions)
    common = fit_chain(evidence.pooled, proportions, start, True, lost, None, criterion, feedback)

    rates = []
    for axis, curve in enumerate(evidence.curves):
        feedback.progress((axis + 1) / (shape.ndim + 1))
        lost = lost_shares(curve, nugget, patch)
        held = fixed[axis] > 0
        start = common * _typical(-np.diag(common)[held] * fixed[axis, held]) ** -1
        best = _with_lengths(evidence, start, fixed[axis], axis) if held.any() else common
        if len(curve.distances):
            rivals = [
                fit_chain(
                    curve, proportions, best, reversible, lost, fixed[axis], criterion, feedback
                )
                for reversible in (True, False)
            ]
            losses = [chain_misfit(r, proportions, curve, lost, criterion) for r in (best, *rivals)]
            least = _MATERIAL * curve.counts.sum() if simple else 0.0
            own = 0.0 if held.any() else max(least, count * (count - 1) / 2 + 1)
            one_way = max(least, (count - 1) * (count - 2) / 2 + 1)
            best = (best, *rivals)[int(np.argmin(np.add(losses, [0, own, own + one_way])))]
        rates.append(best)
    model = _model(evidence, rates)
    # The patches' range is stated in the model's ranges, which are those of its slowest class.
    stretch = float(np.linalg.norm(model.metric, axis=1) @ shape.ranges / shape.ndim)
    return replace(model, nugget=nugget, nugget_range=patch * stretch)


def fit_logarithm(
    evidence: Evidence, options: FitOptions, feedback: Feedback = SILENT
) -> MarkovModel:
    """From the sample transition matrix at one lag of each axis: the one nearest `options.lag`."""
    proportions, shape = evidence.proportions, evidence.ellipse
    fixed = options.fixed_lengths(shape.ndim, len(proportions)) / shape.ranges[:, None]
    measured = {}
    for axis, curve in enumerate(evidence.curves):
        if not len(curve.distances):
            continue
        lags, weights = curve.distances * shape.ranges[axis], curve.counts.sum(axis=(1, 2))
        # Scattered points have too few pairs at any one short lag, so all up to it are joined.
        last = int(np.searchsorted(np.cumsum(weights), _ENOUGH_PAIRS * weights.sum()))
        used = slice(0, last + 1)
        if options.lag:
            nearest = int(np.abs(np.log(lags / options.lag)).argmin())
            used = slice(nearest, nearest + 1)
        lag = float(np.average(lags[used], weights=weights[used]))
        apart = length(lag, feedback.unit, 4)
        feedback.info(f"The {AXIS_NAMES[axis]} rates come from the pairs at a lag of {apart}.")
        counts = curve.counts[used].sum(axis=0)
        measured[axis] = logarithm_fluxes(counts, lag, proportions, feedback) * shape.ranges[axis]
    if not measured:
        raise TransioError("No pairs lie along the model's axes. Fit by likelihood instead.")
    return chain_from_fluxes(evidence, measured, fixed)


def chain_from_fluxes(
    evidence: Evidence, measured: dict[int, np.ndarray], fixed: np.ndarray
) -> MarkovModel:
    """From the fluxes of some axes, per range. The others take their mean, without asymmetry."""
    proportions = evidence.proportions
    mean = np.mean([fluxes + fluxes.T for fluxes in measured.values()], axis=0) / 2
    rates = []
    for axis, lengths in enumerate(fixed):
        own = balanced_rates(measured.get(axis, mean), proportions, np.zeros(len(proportions)))
        rates.append(_with_lengths(evidence, own, lengths, axis) if lengths.any() else own)
    return _model(evidence, rates)


def _with_lengths(
    evidence: Evidence, rates: np.ndarray, fixed: np.ndarray, axis: int
) -> np.ndarray:
    """The rates with the fixed lengths. Lengths that cannot hold are refused in the user's unit."""
    scale = evidence.ellipse.ranges[axis]
    fluxes = evidence.proportions[:, None] * np.maximum(rates, 0) / scale
    labels = evidence.legend.labels
    return scale * balanced_rates(
        fluxes, evidence.proportions, fixed * scale, labels, AXIS_NAMES[axis]
    )


def _typical(ratios: np.ndarray) -> float:
    return float(np.exp(np.log(ratios).mean())) if len(ratios) else 1.0


def _model(evidence: Evidence, rates: list[np.ndarray]) -> MarkovModel:
    shape = evidence.ellipse
    per_length = with_diagonal(np.array(rates) / shape.ranges[:, None, None])
    return MarkovModel(evidence.legend, evidence.proportions, per_length, shape.azimuth, shape.dip)


def _small_patches(evidence: Evidence) -> tuple[float, float]:
    """The share and the range of a second, shorter scale; zeros where one scale will do."""
    curve, proportions = evidence.pooled, evidence.proportions
    weight = curve.counts.sum()

    def loss(unknowns: np.ndarray) -> float:
        kept = 1 - lost_shares(curve, unknowns[1], np.exp(unknowns[2]))
        kept *= np.exp(-3 * curve.distances / np.exp(unknowns[0]))
        t = proportions + kept[:, None, None] * (np.eye(len(proportions)) - proportions)
        return 100 * likelihood(t, curve.counts)[0] / weight

    shortest = np.log(min(curve.distances[0], 0.5))
    one = minimize(loss, [0, 0, 0], bounds=[(-2, 2), (0, 1e-9), (0, 1e-9)])
    two = minimize(loss, [1, 0.3, shortest / 2], bounds=[(-2, 2.5), (0, 0.9), (shortest, 0)])
    if (one.fun - two.fun) / 100 < max(_MATERIAL, 3 / weight):
        return 0.0, 0.0
    return float(two.x[1]), float(np.exp(two.x[2]))
