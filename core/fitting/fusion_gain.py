"""The gain of fusion that predicts left-out samples best."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from ..data.orientation import Orientation
from ..data.proportions import LocalProportions
from ..data.samples import Samples
from ..estimation.fusion import Fusion
from ..estimation.mapper import Mapper
from ..estimation.mapping import ClassProbabilities, with_floor
from ..estimation.neighborhoods import Neighborhoods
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

    fusion = Fusion(model)
    mapper = Mapper(_Scores(fusion, samples, prior), samples, search, orientation)
    bands = mapper.left_out(rows, groups, feedback.quiet())
    (at_one, at_two, local), nearest = np.split(bands[:-1], 3), bands[-1]

    def loss(gain: float) -> float:
        odds = fusion.odds(fusion.link(local) + at_one + (gain - 1) * (at_two - at_one))
        estimates = with_floor(odds, model.floor, nearest, local).T
        surprise = -(truth * np.log(np.maximum(estimates, 1e-4))).sum()
        return float(surprise + ((gain - 1) / tuning.FUSION_GAIN_SPREAD) ** 2 / 2)

    gain = best_gain(loss)
    feedback.info(f"Fusion exponents have a gain of {gain:g}, which predicts left-out data best.")
    return Fusion(model, gain)


@dataclass(frozen=True, eq=False)
class _Scores(ClassProbabilities):
    """All that the loss needs at any gain, as the evidence is linear in the gain.

    The bands are the evidence at gains 1 and 2, the local proportions, and the nearest distance.
    """

    estimator: Fusion

    @property
    def band_count(self) -> int:
        return 3 * len(self.samples.legend) + 1

    def __call__(self, hoods: Neighborhoods) -> tuple[np.ndarray, int]:
        at_gains = partial(self.estimator.at_gains, (1, 2), hoods)
        evidence = np.vstack(at_gains(self.samples.indicators.take(hoods.members, 0))[0])
        local = np.tile(self.estimator.model.proportions[:, None], len(hoods.owner))
        if self.prior is not None:
            evidence -= np.vstack(at_gains(self.prior.at(hoods.positions), of_prior=True)[0])
            local = self.prior.at(hoods.targets).T
        return np.vstack([evidence, local, hoods.nearest(self.metric)]), 0
