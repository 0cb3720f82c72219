"""The Gaussian field behind ordered classes, fitted to the transiograms of their indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...data.directions import UP, Direction
from ...data.geometry import distance
from ...data.legend import UNKNOWN, Legend
from ...data.samples import Samples
from ...errors import TransioError
from ...feedback import Feedback
from ...models.description import describe_axes
from ...models.model import Model
from ...models.truncated_gaussian import TruncatedGaussianModel
from ...models.variogram import SHAPES, Variogram
from ...preparation.cells import ClassRaster
from ...statistics.measure import measure_transiograms
from ...statistics.raster_transiogram import class_counts
from ...statistics.transiogram import Transiogram
from ...statistics.variograms import (
    MAX_FIT_PAIRS,
    SampleVariogram,
    contact_variograms,
    gaussian_variograms,
)
from ..evidence import sample_proportions
from ..geology.class_table import ClassTable
from ..options import complete_proportions
from ..values.variogram_fit import Anisotropy, fit_anisotropy, fit_variogram
from .class_order import class_order, default_order

# A field that is smooth at the origin gives classes a finite mean length.
_FIELD_SHAPES = tuple(shape for shape in SHAPES if shape != "linear")
_MODEL_LAGS = 24  # to a range: enough to tell the shapes apart near the origin
_LEAST_ROUGH = 0.02  # of the sill; more would fray the contacts
_DEMANDED_NUGGET = 0.35  # a smaller one is left out: it would only turn contacts to speckle


@dataclass(frozen=True)
class FieldOptions:
    """What a user may say of a truncated Gaussian model. The rest comes from a model or data."""

    order: Sequence[str] = ()  # labels or codes, from low to high
    proportions: Sequence[float] = ()  # in that order
    variogram: Variogram | None = None
    unit: str = ""

    def alone(self) -> TruncatedGaussianModel:
        """With no data and no model. The classes are those of `order`, or else 1 to K."""
        if self.variogram is None or len(self.proportions) < 2:
            raise TransioError(
                "Give sample points, a class raster or a model; or else the classes' proportions "
                "and the range of the field's variogram."
            )
        names = self.order or range(1, len(self.proportions) + 1)
        legend = ClassTable.from_rows([[name] for name in names]).legend
        order, variogram = class_order(legend, self.order), self.variogram
        return self._model(legend, np.ones(len(legend)), order, lambda: variogram)

    def fit(self, data: Samples | ClassRaster, feedback: Feedback) -> TruncatedGaussianModel:
        """The model of points or a raster, in what the user left open."""
        if isinstance(data, Samples):
            shares = sample_proportions(data)
        else:
            shares = class_counts(data.cells, len(data.legend)) / np.sum(data.cells != UNKNOWN)

        order = self._order(data, feedback)

        def fitted() -> Variogram:
            measured = measure_transiograms(data, feedback=feedback, max_pairs=MAX_FIT_PAIRS)
            return fit_field_variogram(measured, order)

        return self._model(data.legend, shares, order, fitted)

    def convert(self, model: Model, feedback: Feedback) -> TruncatedGaussianModel:
        """The nearest model of this kind to one of any form."""
        order, own = self._order(model, feedback), self
        if isinstance(model, TruncatedGaussianModel):
            own = replace(self, variogram=self.variogram or model.variogram)
        elif self.variogram is None:
            feedback.info("The field's variogram is fitted to the transiograms of the model.")
        return own._model(model.legend, model.proportions, order, lambda: _field_of(model, order))

    def _order(self, source: Samples | ClassRaster | Model, feedback: Feedback) -> tuple[int, ...]:
        if self.order:
            return class_order(source.legend, self.order)
        if isinstance(source, TruncatedGaussianModel):
            return tuple(source.order or ())
        if len(self.proportions):  # they are listed in the order of the codes
            feedback.info("Proportions are given but no order, so both follow the classes' codes.")
            return class_order(source.legend, ())
        return default_order(source, feedback)

    def _model(
        self,
        legend: Legend,
        proportions: np.ndarray,
        order: tuple[int, ...],
        fitted: Callable[[], Variogram],
    ) -> TruncatedGaussianModel:
        if len(self.proportions):
            if len(self.proportions) != len(legend) or min(self.proportions) <= 0:
                raise TransioError(f"Give {len(legend)} proportions above 0, one for each class.")
            given = np.array(self.proportions, dtype=float)[np.argsort(order)]
            proportions = complete_proportions(given, proportions)
        variogram = self.variogram or fitted()
        return TruncatedGaussianModel(legend, proportions, variogram, order, self.unit)


def fit_field_variogram(
    transiograms: Sequence[Transiogram],
    order: Sequence[int] | None = None,
    anisotropy: Anisotropy | None = None,
    measure: Callable[[list[Transiogram], np.ndarray], list[SampleVariogram]] = gaussian_variograms,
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
    curves = measure(ordered, proportions[ranked])
    anisotropy = anisotropy or fit_anisotropy(curves, _FIELD_SHAPES)
    free = fit_variogram(curves, anisotropy, _FIELD_SHAPES)
    if free.nugget >= _DEMANDED_NUGGET:
        return free
    return _pliable(fit_variogram(curves, anisotropy, _FIELD_SHAPES, nugget=False))


def _pliable(variogram: Variogram) -> Variogram:
    """A wholly smooth field cannot bend to dense data, and would leave them as islands."""
    *shorter, longest = variogram.structures
    if any(one.shape != "gaussian" for one in variogram.structures):
        return variogram
    smooth = replace(longest, sill=longest.sill - _LEAST_ROUGH)
    rough = replace(longest, shape="spherical", sill=_LEAST_ROUGH)
    return replace(variogram, structures=(*shorter, smooth, rough))


def _field_of(model: Model, order: Sequence[int]) -> Variogram:
    axes = describe_axes(model)
    major = axes[0].direction
    if major.dip:  # the fit of anisotropy finds no dip, so a dipping model keeps its own axes
        ratios = tuple(axis.range / axes[0].range for axis in axes)
        anisotropy = Anisotropy(ratios, major.azimuth, major.dip)
        directions = [axis.direction for axis in axes]
    else:
        level = [Direction(azimuth, tolerance=0) for azimuth in range(0, 180, 30)]
        anisotropy, directions = None, level + [UP] * (model.ndim == 3)
    transiograms = _transiograms(model, directions)
    return fit_field_variogram(transiograms, order, anisotropy, contact_variograms)


def _transiograms(model: Model, directions: list[Direction]) -> list[Transiogram]:
    """What endless data would show of a model, out to its range in each direction."""
    transiograms = []
    for direction in directions:
        vector = direction.vectors(model.ndim)[:1]
        lag = 1 / float(distance(vector, model.metric)[0]) / _MODEL_LAGS
        distances = lag * np.arange(1, _MODEL_LAGS + 1)
        counts = 1e6 * model.proportions[:, None] * model.t(distances[:, None] * vector)
        spaced = replace(direction, lag=lag, count=_MODEL_LAGS)
        transiograms.append(
            Transiogram(model.legend, model.proportions, spaced, model.ndim, distances, counts)
        )
    return transiograms
