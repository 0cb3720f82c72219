"""The Gaussian field behind ordered classes, fitted to the transiograms of their indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import TransioError
from ..geometry import distance
from ..legend import Legend
from ..statistics.directions import UP, Direction
from ..statistics.transiogram import Transiogram
from ..statistics.variograms import gaussian_variograms
from .model import Model
from .structures import SHAPES
from .variogram import Variogram
from .variogram_fit import fit_anisotropy, fit_variogram

# A field that is smooth at the origin gives classes a finite mean length.
_FIELD_SHAPES = tuple(shape for shape in SHAPES if shape != "linear")
_MODEL_LAGS = 24


def class_order(legend: Legend, names: Sequence[str]) -> tuple[int, ...]:
    """Legend positions for labels or codes that are listed from low to high. None: code order.

    >>> class_order(Legend.from_labels(["clay", "gravel", "sand"]), ["Clay", "3", "gravel"])
    (0, 2, 1)
    """
    if not names:
        return tuple(range(len(legend)))
    known = {str(code): position for position, code in enumerate(legend.codes)}
    known |= {label.casefold(): position for position, label in enumerate(legend.labels)}
    order = tuple(known.get(name.strip().casefold(), -1) for name in names)
    if sorted(order) != list(range(len(legend))):
        raise TransioError(
            f"The class order {', '.join(names)} must name each class once, by label or code. "
            f"The classes are: {', '.join(legend.labels)}."
        )
    return order


def fit_field_variogram(
    transiograms: Sequence[Transiogram], order: Sequence[int] | None = None
) -> Variogram:
    """The variogram of the field whose bins, in this order, best give these transiograms."""
    telling = [one for one in transiograms if len(one.distances)]
    if not telling:
        raise TransioError("Too few samples lie near each other to fit a variogram. Give a range.")
    proportions = telling[0].proportions
    ranked = np.arange(len(proportions)) if order is None else np.array(order)
    ranked = ranked[proportions[ranked] > 0]
    if len(ranked) < 2:
        raise TransioError("The data hold one class, so no variogram can be fitted. Give a range.")
    ordered = [replace(one, counts=one.counts[:, ranked][:, :, ranked]) for one in telling]
    curves = gaussian_variograms(ordered, proportions[ranked])
    return fit_variogram(curves, fit_anisotropy(curves, _FIELD_SHAPES), _FIELD_SHAPES)


def model_transiograms(model: Model) -> list[Transiogram]:
    """What endless data would show of a model, out to its range in each direction."""
    directions = [Direction(azimuth, tolerance=0) for azimuth in range(0, 180, 30)]
    transiograms = []
    for direction in directions + [UP] * (model.ndim == 3):
        vector = direction.vectors(model.ndim)[:1]
        lag = 1 / float(distance(vector, model.metric)[0]) / _MODEL_LAGS
        distances = lag * np.arange(1, _MODEL_LAGS + 1)
        counts = 1e6 * model.proportions[:, None] * model.t(distances[:, None] * vector)
        spaced = replace(direction, lag=lag, count=_MODEL_LAGS)
        transiograms.append(
            Transiogram(model.legend, model.proportions, spaced, model.ndim, distances, counts)
        )
    return transiograms
