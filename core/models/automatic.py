"""A model from classified points, with nothing to tune."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial import cKDTree

from ..feedback import SILENT, Feedback
from ..samples import Samples
from .markov import MarkovModel
from .model import Model


def fit_automatic(samples: Samples, unit: str = "", feedback: Feedback = SILENT) -> Model:
    """The chain with one range that gives pairs of near samples the highest likelihood."""
    proportions = np.maximum(samples.proportions, 0.1 / len(samples))
    proportions /= proportions.sum()
    distances, near = cKDTree(samples.coordinates).query(samples.coordinates, min(9, len(samples)))
    distances = np.maximum(distances[:, 1:], 1e-3 * distances.mean())
    gains = (samples.indicators / proportions)[near[:, 1:], samples.classes[:, None]] - 1

    def loss(log_range: float) -> float:
        feedback.check()
        return -np.log1p(gains * np.exp(-3 * distances / np.exp(log_range))).sum()

    bounds = np.log(distances.mean()) + np.array([-2, 6])
    length = np.exp(minimize_scalar(loss, bounds=bounds, method="bounded").x)
    rates = 3 / length * (proportions - np.eye(len(proportions)))
    axes = np.array([rates] * samples.ndim)
    return MarkovModel(samples.legend, proportions, axes, unit=unit, floor=0.05)
