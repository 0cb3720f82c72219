"""What a user gives, whether through QGIS or from a script."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..data.directions import Direction
from ..data.grid import Grid
from ..data.labels import listing
from ..data.legend import Legend
from ..data.lengths import length
from ..data.orientation import Orientation
from ..data.prior import Prior
from ..data.samples import Samples, ValueSamples
from ..errors import NotClasses, TransioError
from ..feedback import Feedback
from ..models.model import Model
from ..models.thresholds import ThresholdModel
from .angles import angles_along_lines, angles_of_raster
from .cells import ClassRaster
from .cleaning import RawPoints, clean_classes, clean_values
from .declustering import decluster
from .gridding import GridOptions, OnGrid
from .layers import PointLayer, RasterLayer, Shape
from .point_columns import PointColumns, lie_along_holes
from .units import in_unit

DIRECTIONS = ("azimuth_raster", "dip_raster", "guides")
# The inputs that only some methods can use. See `Inputs.take_only`.
FURTHER_INPUTS = (
    "raster", "prior", "covariates", "categories", "soft", "zones", "surfaces", "unit_field",
    *DIRECTIONS,
)  # fmt: skip


class Inputs(ABC):
    """A door implements the abstract methods, which only translate; the rest is written once.

    An input goes by the name of its field in `Study`. That is the name of its parameter in QGIS
    in lower case, except that INPUT is "points" and INPUT_RASTER is "raster". One that a door does
    not know counts as not given. Everything comes in the one CRS that the work is done in.
    """

    feedback: Feedback
    finds_3d = False  # whether points along holes are worked in 3D without being asked

    @property
    @abstractmethod
    def unit(self) -> str:
        """Of lengths; empty for local units."""

    @property
    @abstractmethod
    def name(self) -> str:
        """Of the data, for the title of a report."""

    @abstractmethod
    def given(self, name: str) -> bool:
        """Whether an input has a value."""

    @abstractmethod
    def label(self, name: str) -> str:
        """An input as this door's messages name it."""

    @abstractmethod
    def flag(self, name: str) -> bool:
        """A switch; off if not given."""

    @abstractmethod
    def number(self, name: str) -> float | None:
        """A number; None if not given."""

    @abstractmethod
    def text(self, name: str) -> str:
        """A word, or the name of a field; empty if not given."""

    @abstractmethod
    def texts(self, name: str) -> list[str]:
        """A list of words, or of names of fields."""

    @abstractmethod
    def point_layer(self, name: str = "points") -> PointLayer:
        """A layer of points that is given. It is read once."""

    @abstractmethod
    def shapes(self, name: str, field: str = "") -> list[Shape]:
        """The features of a layer that is given, named by the field in the input `field`."""

    @abstractmethod
    def rasters(self, name: str) -> Sequence[RasterLayer]:
        """The raster or rasters of an input, north up; none if it is not given."""

    @abstractmethod
    def read_mask(self) -> tuple[OnGrid, Sequence[float]]:
        """Which cells the polygons of a mask that is given hold, and their extent."""

    @abstractmethod
    def read_extent(self) -> Sequence[float]:
        """West, south, east and north of an extent that is given."""

    @abstractmethod
    def read_model(self) -> Model | None:
        """The given model, in its own unit."""

    def take_only(self, method: str, *usable: str, shapes_result: bool = True) -> None:
        """The one rule for those of `FURTHER_INPUTS` that a method cannot use.

        They are refused, since the result would not be what the user asked for. Work that only
        describes the data (not `shapes_result`) is right without them, and names them in the log.
        """
        unusable = [name for name in FURTHER_INPUTS if name not in usable and self.given(name)]
        if not unusable:
            return
        names = ", ".join(map(self.label, unusable))
        if shapes_result:
            raise TransioError(
                f"{method} cannot use {names}. Leave that out, or choose a method that takes it."
            )
        self.feedback.info(f"{method} does not use {names}.")

    @property
    def ignore(self) -> list[str]:
        """The entries that mean unknown."""
        return self.texts("ignore")

    @property
    def columns(self) -> PointColumns:
        """How the points are read, and with them any layer of places to predict at."""
        # Not cached: it refers back to these inputs, and such a cycle would keep their files open.
        fields = (self.text(name) for name in ("field", "z_field", "hole_field", "weight_field"))
        field, z_field, hole_field, weight_field = fields
        return PointColumns(field, z_field, hole_field, weight_field, self._in_3d, self.label)

    @cached_property
    def _in_3d(self) -> bool:
        in_3d = self.flag("use_z") or self.given("z_field")
        if not in_3d and self.given("points") and lie_along_holes(self.point_layer()):
            in_3d = self.finds_3d
            if in_3d:
                self.feedback.info("The points lie along boreholes, so the work is in 3D.")
            else:
                self.feedback.warn(
                    "The points lie along boreholes, but the work is in 2D, which mixes all depths "
                    f"of a hole. For 3D, switch on {self.label('use_z')}."
                )
        return in_3d

    def read_points(self) -> RawPoints | None:
        """The rows of the points as they are; None if none are given."""
        return self._raw

    def raster(self, name: str = "raster") -> RasterLayer:
        """The one raster of an input that the work needs."""
        rasters = self.rasters(name)
        if len(rasters) != 1:
            given = f", not {listing([raster.name for raster in rasters])}" * bool(rasters)
            raise TransioError(f"Choose one layer for {self.label(name)}{given}.")
        return rasters[0]

    def read_classes(self, legend: Legend | None = None) -> ClassRaster | None:
        """The class raster; in the legend of a model, if one is given."""
        if not self.given("raster"):
            return None
        band = self.number("band")
        index = 0 if band is None else int(band) - 1
        return self.raster().classes(index, self.ignore, legend, self.feedback)

    def read_prior(self, grid: Grid, model: Model) -> Prior | None:
        """The raster of local proportions, for the classes of a model and over a grid."""
        if not self.given("prior"):
            return None
        return self.raster("prior").prior(grid, model, self.feedback)

    def read_orientation(self, grid: Grid, model: Model) -> Orientation | None:
        """The major axis at each place of a grid; None if the model's own holds everywhere."""
        if not any(map(self.given, DIRECTIONS)):
            return None
        if self.given("azimuth_raster") and self.given("guides"):
            both = f"{self.label('azimuth_raster')} or {self.label('guides')}"
            raise TransioError(f"Give either {both}, not both.")
        if self.given("dip_raster") and grid.ndim == 2:
            raise TransioError(f"{self.label('dip_raster')} needs 3D work. Leave it out in 2D.")
        azimuths, dips = (
            angles_of_raster(self.raster(f"{what}_raster"), grid, what, self.feedback)
            if self.given(f"{what}_raster")
            else None
            for what in ("azimuth", "dip")
        )
        if self.given("guides"):
            azimuths = angles_along_lines(self.shapes("guides"), grid)
        major, minor = np.linalg.norm(model.metric[:2], axis=1)
        if azimuths and not dips and np.isclose(major, minor, rtol=0.02):
            self.feedback.warn(
                "The model's bodies are as long as they are wide, so their azimuth changes little. "
                "Give a model with a longer major axis."
            )
        own = Direction.along(model.metric[0])
        return Orientation(azimuths, dips, own.azimuth, own.dip)

    def read_grid_options(self) -> GridOptions:
        """All that the user said of the grid."""
        mask, mask_extent = self.read_mask() if self.given("mask") else (None, None)
        return GridOptions(
            extent=self.read_extent() if self.given("extent") else None,
            cell_size=self.number("cell_size") or None,
            template=self.raster("template").template() if self.given("template") else None,
            mask=mask,
            mask_extent=mask_extent,
            z_min=self.number("z_min"),
            z_max=self.number("z_max"),
            cell_height=self.number("cell_height") or None,
            top=self.raster("top").values_on if self.given("top") else None,
            bottom=self.raster("bottom").values_on if self.given("bottom") else None,
            layering=self.text("layering") or "level",
        )

    def model(self) -> Model | None:
        """The given model, in the unit of the work."""
        model = self.read_model()
        return None if model is None else in_unit(model, self.unit, self.feedback)

    def class_model(self) -> Model | None:
        model = self.model()
        if isinstance(model, ThresholdModel):
            raise TransioError(
                "This is a model of a continuous value, not of classes. Give one from 'Fit model' "
                "or 'Model from geology', or leave the model empty."
            )
        return model

    def samples(self, legend: Legend | None = None) -> Samples | None:
        """Classified samples; in the legend of a model, if one is given."""
        raw = self.read_points()
        return None if raw is None else clean_classes(raw, self.ignore, legend, self.feedback)[0]

    def values(self) -> ValueSamples:
        """Samples of a continuous value, declustered unless they come with weights."""
        samples = clean_values(self._points(), self.ignore, self.feedback)[0]
        if samples.weights is not None:
            return samples
        found = decluster(samples, feedback=self.feedback.quiet())
        weighted = replace(samples, weights=found.weights)
        self.feedback.info(
            f"Declustered with cells {length(found.cell_size, self.unit, 4)} wide, the mean is "
            f"{weighted.shares @ samples.values:.5g}; the plain one is {samples.values.mean():.5g}."
        )
        return weighted

    def holds_classes(self) -> bool:
        """Whether the points' field can be read as classes."""
        try:
            clean_classes(self._points(), self.ignore, feedback=self.feedback.quiet())
        except NotClasses:
            return False
        return True

    def data(self, legend: Legend | None = None) -> Samples | ClassRaster:
        """The points or the raster, for work that takes one of the two."""
        if self.given("raster") and self.read_points() is not None:
            raise TransioError("Give either sample points or a class raster, not both.")
        data = self.read_classes(legend) or self.samples(legend)
        if data is None:
            raise TransioError("Give sample points with their class field, or a class raster.")
        return data

    def _points(self) -> RawPoints:
        raw = self.read_points()
        if raw is None:
            raise TransioError("Give sample points, and the field to work on.")
        return raw

    @cached_property
    def _raw(self) -> RawPoints | None:
        if not self.given("points"):
            return None
        return self.columns.read(self.point_layer(), True, self.feedback)
