"""From what a user gives to all that an estimator or a simulator starts from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable, Union

import numpy as np

from ..data.histogram import threshold_labels
from ..data.labels import listing
from ..data.limits import check_bands
from ..data.orientation import Orientation
from ..data.proportions import LocalProportions
from ..data.samples import Samples, ValueSamples
from ..errors import TransioError
from ..feedback import Feedback
from ..fitting.bending import bent, elongated
from ..fitting.fit import fit_model
from ..fitting.options import FitOptions
from ..fitting.values.options import ValueOptions
from ..fitting.values.value_model import ValueModel
from ..models.markov import MarkovModel
from ..models.model import Model
from ..models.parts import PartedModel
from ..preparation.cells import ClassRaster, KnownCells
from ..preparation.site import Site
from ..preparation.space import Space, Suit
from ..simulation.hard_data import HardData
from .automatic_grid import below_ground

PREPARING = 0.1  # of the progress bar

Fit = Callable[[Union[Samples, ClassRaster], Feedback], Model]


@dataclass(frozen=True, eq=False)
class Setting:
    """The grid, the model, and the data and local proportions that inform them."""

    space: Space
    model: Model
    points: Samples | None  # where they were taken, not flattened
    known: KnownCells | None
    prior: LocalProportions | None  # on the work grid
    orientation: Orientation | None = None  # the major axis at each place, if it bends

    @classmethod
    def read(
        cls,
        site: Site,
        bytes_per_cell: float = 0,
        model: Model | None = None,
        fit: Fit | None = None,
        suit: Suit | None = None,
        under_trend: bool = False,
    ) -> Setting:
        """The model is `model`, or the given one, or one fitted to the raster or the points."""
        feedback = site.feedback
        model = model or site.class_model()
        if isinstance(model, PartedModel):
            raise TransioError(
                f"The model has the parts {listing(model.parts)}, and does not hold where they "
                f"lie. Give the {site.label('zones')}, {site.label('surfaces')} or "
                f"{site.label('unit_field')} that it was fitted with."
            )
        points, raster, ndim = read_data(site, model)
        bytes_per_cell += 16 * (raster is not None)
        suit = partial(below_ground, site, suit)
        space = Space.read(
            site, points, ndim, raster.grid if raster else None, bytes_per_cell, suit
        )
        data = raster or (points and space.flatten(points))
        fitted = model is None
        if model is None and data:
            part = feedback.part(0, PREPARING)
            ratio = site.portion.ratio if site.portion else None
            lent = FitOptions(ratio=ratio, under_trend=under_trend)
            model = fit(data, part) if fit else fit_model(data, lent, site.unit, part)
        if model is None:
            raise TransioError("There are no data to fit a model to. Give a model.")
        known = KnownCells.on_grid(raster, space.grid, feedback) if raster else None
        prior = space.flatten_prior(site.read_prior(space.grid, model))
        if fitted and isinstance(data, Samples) and isinstance(model, MarkovModel):
            orientation = site.read_orientation(space.grid, elongated(model))
            model = bent(model, data, orientation, feedback)
        else:
            orientation = site.read_orientation(space.grid, model)
        return cls(space, model, points, known, prior, orientation)

    @property
    def samples(self) -> Samples:
        """All that informs an estimate, on the work grid."""
        joined = _joined(self.points, self.known.rim if self.known else None)
        if joined is None:
            raise TransioError(
                "There are no data to estimate from. Give sample points, or a class raster that "
                "has gaps on the grid."
            )
        return self.space.flatten(joined)

    def hard_data(self, feedback: Feedback) -> HardData | None:
        """All that conditions a simulation, on the work grid."""
        space, points, cells = self.space, self.points, None
        if self.known:
            rim = self.known.rim
            outside = ~space.grid.contains(space.grid.locate(rim.coordinates))
            points = _joined(points, rim.subset(outside))
            cells = space.flatten_cells(self.known.cells)
        if points is None and cells is None:
            return None
        flat = points and space.flatten(points, to_cells=True)
        return HardData.on_grid(space.work_grid, flat, cells, feedback)


def read_data(site: Site, model: Model | None) -> tuple[Samples | None, ClassRaster | None, int]:
    """The points and the class raster in one legend, the model's if any; and the dimensions."""
    raster = site.read_classes(model.legend if model else None)
    holder = model or raster
    points = site.samples(holder.legend if holder else None)
    shaped = points or (raster.grid if raster else None) or model
    if shaped is None:
        raise TransioError("Give sample points with their class field, a class raster or a model.")
    _check_dimensions(points, raster, model)
    return points, raster, shaped.ndim


def _joined(first: Samples | None, second: Samples | None) -> Samples | None:
    if not (first and second):
        return first or second or None
    coordinates = np.vstack([first.coordinates, second.coordinates])
    return Samples(coordinates, np.vstack([first.indicators, second.indicators]), first.legend)


def _check_dimensions(
    points: Samples | None, raster: ClassRaster | None, model: Model | None
) -> None:
    parts = {
        "the points are": points,
        "the raster is": raster.grid if raster else None,
        "the model is": model,
    }
    found = {name: part.ndim for name, part in parts.items() if part is not None}
    if len(set(found.values())) > 1:
        listed = " and ".join(f"{name} {ndim}D" for name, ndim in found.items())
        raise TransioError(
            f"The inputs do not match: {listed}. Switch 3D on or off (USE_Z, Z_FIELD), or use "
            "another model."
        )


@dataclass(frozen=True, eq=False)
class ValueSetting:
    """All that the kriging or the simulation of a value starts from."""

    space: Space
    points: ValueSamples  # where they were taken, not flattened
    fitted: ValueModel

    @classmethod
    def read(cls, site: Site, options: ValueOptions, bytes_per_cell: float = 0) -> ValueSetting:
        """Clean the samples, build the grid, and choose the thresholds and their variograms."""
        feedback = site.feedback
        given, points = site.converted_model(), site.values()
        suit = partial(below_ground, site, None)
        space = Space.read(site, points, points.ndim, None, bytes_per_cell, suit)
        check_bands(space.grid, len(options.thresholds))
        part = feedback.part(0, PREPARING)
        fitted = options.model_for(space.flatten(points), given, site.unit, part)
        feedback.info(f"Thresholds: {', '.join(threshold_labels(fitted.histogram.thresholds))}.")
        for name, variogram in fitted.variograms.items():
            feedback.info(f"{name}: {variogram.described(feedback.unit)}.")
        return cls(space, points, fitted)
