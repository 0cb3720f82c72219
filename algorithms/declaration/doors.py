"""What a door brings to a run: a reader and a writer, which go by the kind of a parameter."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ...core.estimation.patches import Patches
from ...core.feedback import Feedback
from ...core.parallel import Cluster
from ...core.preparation.footprints import Footprint, Systems
from ...core.preparation.layers import Mask, PointLayer, Shape
from ...core.preparation.tables.book import Book
from ...core.preparation.working_crs import WorkingCrs
from ...formats.cad import Entity
from ...formats.raster_layout import Layout
from ...formats.raster_reader import Raster
from ...formats.raster_writer import RasterWriter
from ...formats.staging import Staging
from .kinds import Declared, Output, Parameter, Placed, RasterOutput, Vector, VectorOutput

Columns = Mapping[str, Any]  # arrays or lists, in which NaN and None are missing


class Reader(Protocol):
    """What the user gave. It is asked only for inputs that are `given`."""

    @property
    def systems(self) -> Systems:
        """The door's library of CRSs."""

    @property
    def cluster(self) -> Cluster | None:
        """What takes the place of threads, if anything."""

    def given(self, parameter: Parameter[Any]) -> bool:
        """Whether it has a value, the user's or its default. False if the algorithm lacks it."""

    def value(self, parameter: Parameter[Any]) -> Any:
        """That of a parameter which is not `Placed`, as its kind says. A choice is its word."""

    def label(self, declared: Declared) -> str:
        """An input or output as messages name it."""

    def files(self) -> Iterable[str | os.PathLike[str]]:
        """Every file that the run reads, by whatever route."""

    def settings(self, unit: str) -> list[tuple[str, str]]:
        """What went into the run, as its report lists it."""

    def crs_text(self, crs: Any) -> str:
        """A CRS as a `Table` holds it, and as `systems` parses it."""

    def footprints(self, parameter: Placed[Any]) -> list[Footprint]:
        """Where each layer of an input lies, in its own CRS."""

    def points(self, parameter: Vector[Any], work: WorkingCrs) -> PointLayer:
        """A row for each point or, where `areas` are taken, for each part of a polygon."""

    def shapes(self, parameter: Vector[Any], field: str, work: WorkingCrs) -> Sequence[Shape]:
        """Each feature, named by its entry in `field` or, if that is empty, by its id."""

    def mask(self, parameter: Vector[Any], work: WorkingCrs) -> Mask:
        """All polygons as one."""

    def rasters(self, parameter: Placed[Any], work: WorkingCrs) -> list[Raster]:
        """Each raster of an input that takes one or several."""

    def book(self, parameter: Vector[Any], encoding: str) -> Book:
        """The tables of a file, or a layer as the one table of a book."""

    def read_layers(self, source: str) -> list[tuple[str, list[list[Any]]]]:
        """The name and the rows of each sheet of a workbook, as GDAL reads them."""


class Writer(Protocol):
    """Where the results go. It is handed only those that are `wanted`.

    A `crs` is one of the door's own library, or None for local units.
    """

    def begin(self, staging: Staging) -> None:
        """Stage the files that are to be written, so that a bad path is refused before the work."""

    def wanted(self, output: Output) -> bool:
        """Whether the user asked for it."""

    def path(self, output: Output) -> Path | None:
        """The staged file of an output, if it goes to one."""

    def raster(
        self, output: RasterOutput, layout: Layout, crs: Any
    ) -> AbstractContextManager[RasterWriter]:
        """An open GeoTIFF, with the record of the run among its tags."""

    def points(
        self, output: VectorOutput, places: np.ndarray | None, columns: Columns, crs: Any
    ) -> None:
        """2D or 3D points, of which those with NaN have no geometry; without places, a table."""

    def polygons(
        self, output: VectorOutput, rings: Iterable[np.ndarray], columns: Columns, crs: Any
    ) -> None:
        """A ring [vertex, (x, y)] for each row."""

    def drawing(self, entities: Iterable[Entity]) -> bytes:
        """A DXF file, which OGR makes in memory: on a full disk, it crashes."""

    def patches(
        self, output: VectorOutput, patches: Patches, columns: Columns, crs: Any, feedback: Feedback
    ) -> None:
        """The outline of each patch, in the order of the rows."""

    def extended(
        self, output: VectorOutput, source: Vector[Any], name: str, values: np.ndarray
    ) -> None:
        """The points of an input as they are, with a further field of numbers."""
