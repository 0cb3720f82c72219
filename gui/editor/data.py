"""The points that a model is compared with, read as every algorithm reads them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Callable

from ...algorithms.declaration.algorithm import Group, algorithm
from ...algorithms.declaration.inputs import samples as sample_parameters
from ...algorithms.declaration.run import Run
from ...core.data.directions import ANY_WAY, UP, Direction
from ...core.errors import TransioError
from ...core.feedback import Feedback
from ...core.fitting.fit import fit_model
from ...core.models.description import describe_axes
from ...core.models.model import Model
from ...core.preparation.cleaning import RawPoints, clean_classes
from ...core.preparation.units import in_unit
from ...core.statistics.measure import measure_transiograms
from ...core.statistics.transiogram import Transiogram
from ...core.statistics.variograms import MAX_FIT_PAIRS
from ...provider.algorithm import QgisAlgorithm
from ...provider.point_style import Z_FIELD
from ...provider.styles import layer_colors, recolored
from ..jobs import Job

ALL_AZIMUTHS = "all azimuths"


@dataclass(frozen=True, eq=False)
class Data:
    """A layer's rows in a CRS of lengths. It holds nothing of QGIS, so any thread may use it."""

    raw: RawPoints
    unit: str
    colors: dict[str, str]

    def fit(self, ignore: list[str], feedback: Feedback) -> Model:
        """The automatic model."""
        samples = clean_classes(self.raw, ignore, None, feedback)[0]
        samples = replace(samples, legend=recolored(samples.legend, self.colors))
        return fit_model(samples, unit=self.unit, feedback=feedback)

    def transiograms(
        self, model: Model, ignore: list[str], feedback: Feedback
    ) -> dict[str, Transiogram]:
        """Along each axis of a model and over all azimuths, with lags in the model's unit."""
        samples = clean_classes(self.raw, ignore, model.legend, feedback)[0]
        if samples.ndim != model.ndim:
            raise TransioError(f"The points are {samples.ndim}D and the model is {model.ndim}D.")
        scale = describe_axes(model)[0].range / describe_axes(in_unit(model, self.unit))[0].range
        samples = replace(samples, coordinates=samples.coordinates * scale)
        major, minor = (axis.direction for axis in describe_axes(model)[:2])
        wanted = {
            "major": Direction(major.azimuth, major.dip),
            "minor": Direction(minor.azimuth),
            ALL_AZIMUTHS: Direction(tolerance=ANY_WAY),
        }
        found = {}
        for name, lateral in wanted.items():
            arguments = ([lateral.azimuth], lateral, UP, feedback, MAX_FIT_PAIRS)
            for one in measure_transiograms(samples, *arguments):
                if len(one.distances):
                    found["vertical" if one.direction.is_vertical else name] = one
        return found


def read_data(
    layer: Any, field: str, done: Callable[[Data], object], failed: Callable[[str], object]
) -> Job:
    """Start reading a layer in the background."""
    found: list[tuple[RawPoints, str]] = []
    colors = layer_colors(layer, field)
    parameters = {"INPUT": layer.id(), "FIELD": field, "Z_FIELD": layer.customProperty(Z_FIELD)}

    @algorithm(
        "Reading points for the model editor", Group.MODEL, takes=sample_parameters(), gives=()
    )
    def read(run: Run) -> None:
        if (raw := run.site.raw_points) is not None:
            found.append((raw, run.site.unit))

    reading = QgisAlgorithm(read).create()
    return Job(reading, parameters, lambda _: done(Data(*found[0], colors)), failed)
