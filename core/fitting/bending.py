"""How long and wide bodies are, where the user says which way they point.

Bodies that bend look as long as wide to a fit that knows one azimuth, and beds that fold look
short. This second step measures both in the local directions.
"""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..data.lengths import length
from ..data.logs import along_holes
from ..data.orientation import Orientation
from ..data.samples import Samples
from ..estimation.bending import BendingIndex
from ..estimation.cokriging import IndicatorCokriging
from ..estimation.mapping import ClassProbabilities
from ..estimation.neighbors import Search
from ..feedback import SILENT, Feedback
from ..models.markov import MarkovModel
from . import tuning

_Model = TypeVar("_Model")

_STRETCHES = (1.0, 1.5, 2.0, 3.0, 4.5, 7.0, 10.0, 15.0)  # steps of a half; finer ones change no map
_SIZES = (0.6, 1.0, 1.6, 2.5, 4.0)  # times the first fit's, which bending can only have shortened
_HELD_OUT = 3000  # samples times classes; more would not change the choice among so few models


def elongated(
    model: MarkovModel, stretch: float = tuning.USUAL_STRETCH, size: float = 1.0
) -> MarkovModel:
    """The model with bodies `stretch` times as long as wide, and `size` squared times the area."""
    major, minor = np.linalg.norm(model.metric[:2], axis=1)
    change = np.sqrt(stretch * major / minor)
    factors = np.array([1 / (size * change), change / size, 1.0])[: model.ndim]
    return replace(model, rates=model.rates * factors[:, None, None])


def bent(
    model: _Model, data: object, orientation: Orientation | None, feedback: Feedback = SILENT
) -> _Model | MarkovModel:
    """A chain that was fitted to samples along straight lines, fitted again along any that bend."""
    if orientation and isinstance(model, MarkovModel) and isinstance(data, Samples):
        return fit_bending(model, data, orientation.for_metric(elongated(model).metric), feedback)
    return model


def fit_bending(
    model: MarkovModel, samples: Samples, orientation: Orientation, feedback: Feedback = SILENT
) -> MarkovModel:
    """The level lengths of a fitted model, chosen anew by how well they predict left-out samples.

    `orientation` must have been read for a model of the same azimuth and dip, such as
    `elongated(model)`. Where it has no azimuths, the model keeps its ratio of length to width.
    """
    holes = samples.holes if along_holes(samples) else None
    if len(samples) < 3 or (holes is not None and not holes.any()):
        return elongated(model) if orientation.azimuths else model
    rows = np.random.default_rng(0).permutation(len(samples))
    rows = rows[: max(100, _HELD_OUT // len(model.legend))]
    worth = (
        len(rows) if holes is None else min(len(rows), tuning.HOLE_WORTH * len(set(holes[rows])))
    )
    shares = samples.shares[rows] + 1e-300
    truth = samples.indicators[rows].T * (shares * worth / shares.sum())
    major, minor = np.linalg.norm(model.metric[:2], axis=1)
    usual = tuning.USUAL_STRETCH if orientation.azimuths else minor / major
    index = BendingIndex(samples, elongated(model, usual).metric, Search(), orientation)
    hoods = index.leaving_out(rows, holes)

    def loss(candidate: MarkovModel) -> float:
        feedback.check()
        estimator = IndicatorCokriging(candidate.reversible())
        axes = hoods.axes and hoods.axes.for_metric(estimator.model.metric)
        estimates = ClassProbabilities(estimator, samples)(replace(hoods, axes=axes))
        return -float((truth * np.log(estimates[0] + 1e-3)).sum())

    def build(stretch: float, size: float, nugget: float) -> MarkovModel:
        return replace(elongated(model, stretch, size), nugget=nugget)

    def cost(choice: tuple[float, float, float]) -> float:
        strayed = np.log([choice[0] / usual, choice[1]]) / tuning.BENDING_SPREAD
        return loss(build(*choice)) + float(strayed @ strayed) / 2

    # What the first fit took for small patches may have been the narrow way across the bodies.
    stretches = _STRETCHES if orientation.azimuths else (usual,)
    choice = min(itertools.product(stretches, _SIZES, sorted({0.0, model.nugget})), key=cost)
    best = build(*choice)
    losses = np.array([loss(replace(best, floor=floor)) for floor in tuning.FLOORS])
    floor = np.average(tuning.FLOORS, weights=np.exp(losses.min() - losses))
    ranges = 1 / np.linalg.norm(best.metric[:2], axis=1)
    along, across = (length(one, feedback.unit, 4) for one in ranges)
    feedback.info(
        f"In the local directions, the range is {along} along the bodies and "
        f"{across} across. This replaces the level ranges above."
    )
    if orientation.azimuths and choice[0] == 1:
        feedback.warn(
            "The samples show no bodies that are longer along the given directions than across, "
            "so these change little. Check them, or give a model with a longer major axis."
        )
    return replace(best, floor=round(float(floor), 3))
