"""The gain of fusion that predicts left-out samples best."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from ..data.orientation import Orientation
from ..data.proportions import LocalProportions
from ..data.samples import Samples
from ..estimation.fusion import Fusion
from ..estimation.mapping import estimate_left_out
from ..estimation.neighbors import Search
from ..feedback import SILENT, Feedback
from ..models.model import Model
from . import tuning

_MOST_ROWS = 1500  # the gain is one number, and more samples would only cost time


def best_gain(error: Callable[[float], float]) -> float:
    """The gain with the least error, to two decimals."""
    found = minimize_scalar(
        error, bounds=tuning.FUSION_GAINS, method="bounded", options={"xatol": 0.05}
    )
    return round(float(found.x), 2)


def fusion_for_mapping(
    model: Model,
    samples: Samples,
    search: Search,
    prior: LocalProportions | None = None,
    feedback: Feedback = SILENT,
    orientation: Orientation | None = None,
) -> Fusion:
    """Fusion with the least log loss when samples, or in 3D whole holes, are left out."""
    groups = samples.holes if samples.ndim == 3 else None
    if len(samples) < 3 or (groups is not None and not groups.any()):
        feedback.info("Too few samples to calibrate the fusion exponents; their gain is 1.")
        return Fusion(model)
    rows = np.sort(np.random.default_rng(0).permutation(len(samples))[:_MOST_ROWS])
    truth = samples.indicators[rows] * samples.shares[rows, None] * len(samples)

    def loss(gain: float) -> float:
        estimates = estimate_left_out(
            Fusion(model, gain), samples, search, prior, feedback.quiet(), rows, groups, orientation
        )
        surprise = -(truth * np.log(np.maximum(estimates, 1e-4))).sum()
        return float(surprise + ((gain - 1) / tuning.FUSION_GAIN_SPREAD) ** 2 / 2)

    gain = best_gain(loss)
    feedback.info(f"Fusion exponents have a gain of {gain:g}, which predicts left-out data best.")
    return Fusion(model, gain)
