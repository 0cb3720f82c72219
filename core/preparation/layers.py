"""Layers as a door hands them to the core: points, shapes and rasters in the CRS of the work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable, Protocol

import numpy as np

from ..data.grid import Grid, Window
from ..data.labels import listing, to_numbers
from ..data.legend import Legend
from ..data.prior import Prior
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..models.model import Model
from .cells import ClassRaster
from .gridding import OnGrid


@dataclass(frozen=True, eq=False)
class PointLayer:
    """A row for each point, in the layer's order, with all its fields."""

    name: str
    coordinates: np.ndarray  # [row, (x, y, z)], NaN where there is none
    fields: tuple[str, ...]
    read_column: Callable[[str], Sequence[Any]]  # of one of `fields`; None for what is missing
    remedy: str = ""  # for a table that the door has misread
    noun: str = "field"  # as the door's users call one
    # A layer of polygons has a row for each part, with no place but these rings [vertex, (x, y)].
    outlines: Sequence[Sequence[np.ndarray]] | None = None
    polygons: np.ndarray | None = None  # [row], once `sample_areas` has made points of those
    middles: np.ndarray | None = None  # [row, (x, y)] of those polygons, whatever their cells
    z_scale: float = 1.0  # from elevations in its fields, as in its own CRS, to those of the work

    def __len__(self) -> int:
        return len(self.coordinates)

    def find(self, field: str) -> str | None:
        """The layer's own spelling of a field's name, or None if it has no such field."""
        alike = [name for name in self.fields if name.casefold() == field.casefold()]
        return field if field in self.fields else next(iter(alike), None)

    def column(self, field: str, purpose: str = "") -> Sequence[Any]:
        """A field's entries. The error for one that is absent names its `purpose`."""
        found = self.find(field)
        if found is None:
            garbled = len(self.fields) == 1 or bool({"\ufffd", ";"} & set("".join(self.fields)))
            wanted = f" for {purpose}" * bool(purpose)
            problem = f"The layer '{self.name}' has no {self.noun} '{field}'{wanted}."
            raise TransioError(
                f"{problem if field else f'Name the field{wanted}.'} Its {self.noun}s are "
                f"{listing(self.fields, 20)}. {self.remedy * garbled}".strip()
            )
        return self.read_column(found)

    def numbers(self, field: str, purpose: str = "") -> np.ndarray:
        """A field as floats, with NaN for what is missing."""
        return to_numbers(self.column(field, purpose), self.find(field) or field)

    def with_z_scale(self, factor: float) -> PointLayer:
        """With its Z in the unit of the work, which is `factor` times that of its own CRS."""
        return replace(self, coordinates=self.coordinates * (1, 1, factor), z_scale=factor)

    def subset(self, rows: np.ndarray) -> PointLayer:
        """The rows picked by a mask or by indices."""
        picked = np.arange(len(self))[rows].tolist()

        def read_column(field: str) -> list[Any]:
            entries = self.read_column(field)
            return [entries[row] for row in picked]

        layer = replace(self, coordinates=self.coordinates[rows], read_column=read_column)
        if self.polygons is None or self.middles is None:
            return layer
        return replace(layer, polygons=self.polygons[rows], middles=self.middles[rows])


@dataclass(frozen=True, eq=False)
class Shape:
    """One feature of a layer of polygons, lines or points."""

    name: str
    dimension: int  # 0 for points, 1 for lines, 2 for polygons
    paths: tuple[np.ndarray, ...]  # [vertex, (x, y)] of each point, line or ring; none if empty
    inside: OnGrid  # whether the center of each cell lies in a polygon
    elevations: tuple[float, ...] = ()  # the Z of each vertex in turn, if points or lines have one

    def with_z_scale(self, factor: float) -> Shape:
        """As for a `PointLayer`."""
        return replace(self, elevations=tuple(factor * z for z in self.elevations))

    @property
    def extent(self) -> tuple[float, ...] | None:
        """West, south, east and north; None if the shape is empty."""
        return extent_of_shapes([self])


@dataclass(frozen=True, eq=False)
class Mask:
    """All polygons of a layer as one area."""

    inside: OnGrid
    extent: Sequence[float]  # west, south, east, north


def extent_of_shapes(shapes: Sequence[Shape]) -> tuple[float, ...] | None:
    """West, south, east and north of them all; None if all are empty."""
    paths = [path for shape in shapes for path in shape.paths]
    if not paths:
        return None
    vertices = np.vstack(paths)
    return (*vertices.min(axis=0).tolist(), *vertices.max(axis=0).tolist())


class Covariate(Protocol):
    """Maps of values on one grid, counted from 0."""

    name: str
    grid: Grid
    names: tuple[str, ...]

    def __len__(self) -> int: ...

    def values(self, index: int = 0, window: Window | None = None) -> np.ndarray:
        """A map as floats, with NaN for nodata."""

    def values_on(self, grid: Grid, index: int = 0) -> np.ndarray:
        """A map's values at the centers of another grid's cells."""


class RasterLayer(Covariate, Protocol):
    """An open raster. `formats.raster_reader` has the one kind.

    It is read on the thread that opened it, and cannot be sent to a cluster.
    """

    @property
    def legend(self) -> Legend:
        """The classes of all maps."""

    @property
    def categorical(self) -> bool:
        """Whether the maps hold classes."""

    def cells(self, index: int = 0, window: Window | None = None) -> np.ndarray:
        """A map as positions in `legend`, with UNKNOWN for nodata."""

    def values_at(self, points: np.ndarray, index: int = 0) -> np.ndarray:
        """A map's values at points; NaN where it has no value."""

    def template(self) -> Grid:
        """The grid, active where the first map has a value."""

    def classes(
        self,
        index: int = 0,
        ignore: Sequence[str] = (),
        legend: Legend | None = None,
        feedback: Feedback = SILENT,
    ) -> ClassRaster:
        """A map as data."""

    def prior(self, grid: Grid, model: Model, feedback: Feedback = SILENT) -> Prior:
        """The maps as local proportions of the model's classes."""

    @property
    def made_by(self) -> str:
        """The algorithm or function that made one of our results; else empty."""

    def stored_model(self) -> Model | None:
        """The model that one of our results was made with."""

    def check_ensemble(self) -> None:
        """Refuse a result whose maps are not realizations."""
