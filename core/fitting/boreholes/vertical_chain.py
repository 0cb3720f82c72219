"""The vertical Markov chain of borehole logs."""

from __future__ import annotations

import numpy as np
from scipy.linalg import expm

from ...data.logs import Logs
from ...feedback import SILENT, Feedback
from ...models.fluxes import balance, rates_from_lengths
from .. import tuning

_ROUNDS = 30  # to be safe: thicknesses that the samples resolve settle in a few


def fit_vertical_rates(
    steps: Logs, weights: np.ndarray, proportions: np.ndarray, feedback: Feedback = SILENT
) -> np.ndarray:
    """Upward rates [from, to] for logs with an interval and a weight a sample.

    The chain gives the logs' transition probabilities at the spacing of their samples. Where the
    matrix logarithm of those is a valid chain, it is that. Where it is not, as with one-way cycles,
    each class still has the logs' chance of staying, and so their mean thickness.
    """
    upper = np.flatnonzero(steps.touches_next)
    spacings = (steps.thicknesses[upper] + steps.thicknesses[upper + 1]) / 2
    lags = np.unique(np.quantile(spacings, (0.1, 0.3, 0.5, 0.7, 0.9)), return_counts=True)
    spacing = float(np.average(lags[0], weights=lags[1]))
    counts = tuning.IMAGINED_CONTACTS * (proportions + proportions[:, None]) / 2
    np.add.at(counts, (steps.classes[upper + 1], steps.classes[upper]), weights[upper])
    # Holes start and end somewhere, so a class is not entered quite as often as it is left.
    joint = balance(counts, proportions)
    observed = (counts if joint is None else joint) + 0.0
    observed /= observed.sum(axis=1, keepdims=True)

    leaving = 1 - np.diag(observed)
    lengths, contacts = spacing / leaving, observed * proportions[:, None]
    for _ in range(_ROUNDS):
        feedback.check()
        rates = rates_from_lengths(proportions, lengths, contacts, adjust=True)
        modeled = np.average([expm(lag * rates) for lag in lags[0]], axis=0, weights=lags[1])
        excess = (1 - np.diag(modeled)) / leaving
        lengths = np.maximum(-excess / np.diag(rates), tuning.THINNEST_BED * spacing)
        fluxes = np.maximum(rates, 0) * proportions[:, None]
        # A contact that shows at this spacing may be two, with a thin bed between them.
        direct = np.clip(fluxes * spacing / (modeled * proportions[:, None]), 0.05, None)
        contacts = observed * proportions[:, None] * direct
    return _without_trends(rates, counts, proportions, spacing)


def _without_trends(
    rates: np.ndarray, counts: np.ndarray, proportions: np.ndarray, spacing: float
) -> np.ndarray:
    """The rates, with the thickness mended of classes that only top the holes or only end them.

    Going up, topsoil is entered in every hole and never left, and bedrock is left and never
    entered. A chain must balance the two, which leaves such a class hardly any contacts, and so
    ten to thirty times its thickness. But topsoil's beds are seen whole, since they end at the
    ground, so it gets their thickness. Bedrock goes on below the holes, and only gets a bound.
    """
    contacts = counts - np.diag(np.diag(counts))
    exits, entries = contacts.sum(axis=1), contacts.sum(axis=0)
    logged = spacing * (np.diag(counts) / np.maximum(exits, entries) + 1)
    fitted = -1 / np.diag(rates)
    on_top = np.maximum(1 - exits / entries / tuning.TOP_EXITS, 0)
    lengths = np.minimum(
        fitted * np.minimum(logged / fitted, 1) ** on_top, tuning.MOST_UNSEEN * logged
    )
    if np.array_equal(lengths, fitted):
        return rates
    fluxes = np.maximum(rates, 0) * proportions[:, None]
    mended = (lengths < fitted)[:, None] | (lengths < fitted)
    fluxes = np.where(mended, (fluxes + fluxes.T) / 2, fluxes)
    return rates_from_lengths(proportions, lengths, fluxes, adjust=True)
