"""Reads a call's inputs, with geopandas and rasterio."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
from rasterio import Affine
from rasterio.features import geometry_mask
from rasterio.io import DatasetReaderBase
from shapely.geometry import LineString

from ...algorithms.declaration import inputs, kinds
from ...core.data.grid import Grid
from ...core.data.limits import check_size
from ...core.errors import TransioError
from ...core.feedback import Feedback
from ...core.preparation.footprints import Footprint, outline
from ...core.preparation.layers import Mask, PointLayer, Shape
from ...core.preparation.tables.book import Book
from ...core.preparation.working_crs import WorkingCrs
from ...formats.raster_layout import geotransform_of
from ...formats.raster_reader import Raster
from ...formats.staging import note_input
from ..maps import Maps
from . import frames
from .arguments import Arguments
from .cluster import DaskCluster
from .datasets import for_many_bands, name_of, open_dataset, raster_of
from .systems import ProjSystems, parse_crs, stated


class ScriptReader:
    """The `Reader` of the Python door. What it opens stays open as long as `stack` does."""

    systems = ProjSystems()

    def __init__(self, arguments: Arguments, feedback: Feedback, stack: ExitStack) -> None:
        self.arguments, self.feedback, self._stack = arguments, feedback, stack
        self.given, self.value, self.label = arguments.given, arguments.value, arguments.label
        self.files, self.settings = arguments.files, arguments.settings
        self.crs_text, self.read_layers = frames.crs_as_text, frames.read_layers
        client = arguments.named.get("client")
        self.cluster = None if client is None else DaskCluster(client)
        self._frames: dict[str, Any] = {}
        self._corners: dict[str, np.ndarray] = {}
        self._datasets: dict[Any, Any] = {}

    def footprints(self, parameter: kinds.Placed[Any]) -> list[Footprint]:
        value, label = self.value(parameter), self.label(parameter)
        if isinstance(parameter, (kinds.Raster, kinds.Rasters)):
            return [self._raster_footprint(one, label) for one in self._datasets_of(parameter)]
        if isinstance(parameter, kinds.Extent) and _is_box(value):
            return [Footprint(label, None, outline(value))]
        frame = self._read(parameter)
        crs = stated(frame.crs)
        if isinstance(frame, frames.PlacedTable):
            return [Footprint(label, crs, frame.places)]
        if isinstance(parameter, kinds.Points):  # one of which may be mistyped
            if parameter.name not in self._corners:
                self._corners[parameter.name] = frame.bounds.to_numpy()[:, :2]
            return [Footprint(label, crs, self._corners[parameter.name])]
        box = frame.total_bounds
        across = crs is not None and crs.is_geographic and box[2] - box[0] > 180
        # Perhaps they lie just across the antimeridian.
        points = frame.bounds.to_numpy().reshape(-1, 2) if across else outline(box)
        return [Footprint(label, crs, points)]

    def points(self, parameter: kinds.Vector[Any], work: WorkingCrs) -> PointLayer:
        source = self.value(parameter)
        name = Path(source).stem if isinstance(source, (str, os.PathLike)) else parameter.key
        if isinstance(table := self._read(parameter), frames.PlacedTable):
            return frames.point_layer(table.frame, name, work.moved(self.footprints(parameter)[0]))
        frame = self._projected(parameter, work)
        if getattr(parameter, "areas", False) and frame.geom_type.str.contains("Polygon").any():
            return frames.area_layer(frame, name)
        return frames.point_layer(frame, name)

    def shapes(self, parameter: kinds.Vector[Any], field: str, work: WorkingCrs) -> list[Shape]:
        value = self.value(parameter)
        if isinstance(value, (list, tuple, np.ndarray)):  # vertices, in the CRS of the work
            if any(hasattr(one, "geom_type") for one in value):
                raise TransioError(f"Give the shapes of {self.label(parameter)} as a GeoDataFrame.")
            if np.ndim(value) != 2 or len(value) < 2:
                raise TransioError(f"{self.label(parameter)} needs two or more pairs of x and y.")
            return [_shape("", LineString(value))]
        frame = self._projected(parameter, work)
        titles = frames.column(frame, field) if field else frame.index
        return [_shape(title, geometry) for title, geometry in zip(titles, frame.geometry)]

    def mask(self, parameter: kinds.Vector[Any], work: WorkingCrs) -> Mask:
        frame = self._projected(parameter, work)
        return Mask(partial(rasterize, frame.geometry), tuple(frame.total_bounds))

    def rasters(self, parameter: kinds.Placed[Any], work: WorkingCrs) -> list[Raster]:
        return [
            raster_of(dataset, work.moves(footprint), self.feedback)
            for dataset, footprint in zip(self._datasets_of(parameter), self.footprints(parameter))
        ]

    def book(self, parameter: kinds.Vector[Any], encoding: str) -> Book:
        source = self.value(parameter)
        if isinstance(source, Mapping):
            source = pandas.DataFrame(list(source.items()), columns=["entry", "group"])
        return frames.read_book_input(source, encoding, self.feedback)

    def frame(self, parameter: kinds.Placed[Any]) -> Any:
        """A vector input in its own CRS, as a GeoDataFrame. Points have a row each."""
        frame = self._read(parameter)
        return frames.placed(*frame) if isinstance(frame, frames.PlacedTable) else frame

    def _read(self, parameter: kinds.Placed[Any]) -> Any:
        if parameter.name not in self._frames:
            encoding = self.value(inputs.ENCODING)
            frame = frames.read_frame(self.value(parameter), encoding, self.feedback)
            if isinstance(parameter, kinds.Points):
                frame = self._as_points(parameter, frame)
            elif (
                not isinstance(frame, geopandas.GeoDataFrame) or np.isnan(frame.total_bounds).any()
            ):
                raise TransioError(
                    f"{self.label(parameter)} has no geometry. Give a GeoDataFrame or a vector "
                    "file."
                )
            self._frames[parameter.name] = frame
        return self._frames[parameter.name]

    def _as_points(self, parameter: kinds.Points, frame: Any) -> Any:
        x, y, crs = map(self.value, (inputs.X_FIELD, inputs.Y_FIELD, inputs.INPUT_CRS))
        if parameter.name != inputs.INPUT.name and not {x, y} <= set(frame.columns):
            x = y = ""
        frame = frames.with_points(frame, x, y, crs, self.feedback)
        if isinstance(frame, frames.PlacedTable):
            return frame
        if not isinstance(frame, geopandas.GeoDataFrame):
            raise TransioError(
                f"The table of {self.label(parameter)} has no coordinates. Name its x_field and "
                "y_field."
            )
        return frames.single_points(frame)

    def _projected(self, parameter: kinds.Placed[Any], work: WorkingCrs) -> Any:
        frame, footprint = self.frame(parameter), self.footprints(parameter)[0]
        if work.moves(footprint) is None:
            return frame
        moved = frame.set_crs(work.source_of(footprint), allow_override=True).to_crs(work.crs)
        if np.isinf(moved.total_bounds).any():
            raise work.failure(footprint.label)
        return moved

    def _datasets_of(self, parameter: kinds.Placed[Any]) -> list[Any]:
        value = self.value(parameter)
        sources = value if isinstance(value, (list, tuple)) else [value]
        if len(sources) > 1 and isinstance(parameter, kinds.Raster):
            raise TransioError(f"Give one raster for {self.label(parameter)}.")
        datasets = list(map(self._dataset, sources))
        for dataset in datasets:
            for file in dataset.files:
                note_input(file)
        return datasets

    def _dataset(self, source: Any) -> Any:
        if isinstance(source, DatasetReaderBase):
            return source
        if not isinstance(source, (str, os.PathLike, Maps)):
            raise TransioError("A raster is a path, `Maps`, or an open rasterio dataset.")
        if source not in self._datasets:
            opened = source.dataset() if isinstance(source, Maps) else open_dataset(source)
            self._datasets[source] = for_many_bands(self._stack.enter_context(opened))
        return self._datasets[source]

    def _raster_footprint(self, dataset: Any, label: str) -> Footprint:
        crs = stated(parse_crs(dataset.crs.to_wkt())) if dataset.crs else None
        x, width, shear_x, y, shear_y, height = dataset.transform.to_gdal()
        steps = np.array([[width, shear_y], [shear_x, height]])
        points = (x, y) + outline((0, 0, dataset.width, dataset.height)) @ steps
        return Footprint(f"The raster '{name_of(dataset)}' of {label}", crs, points)


def rasterize(polygons: Any, grid: Grid) -> np.ndarray:
    """[row, column]: whether the center of a cell lies in any of the polygons."""
    check_size(grid, bytes_per_cell=3)
    shapes = [shape for shape in polygons if shape is not None and not shape.is_empty]
    transform = Affine.from_gdal(*geotransform_of(grid))
    if not shapes:
        return np.zeros(grid.shape[-2:], bool)
    return geometry_mask(shapes, grid.shape[-2:], transform, invert=True)


def _shape(title: Any, geometry: Any) -> Shape:
    paths, elevations, dimension = [], [], 0
    parts = [] if geometry is None or geometry.is_empty else [geometry]
    while parts:
        part = parts.pop(0)
        if hasattr(part, "geoms"):
            parts[:0] = part.geoms
        elif part.geom_type == "Polygon":
            dimension, parts[:0] = 2, [part.exterior, *part.interiors]
        elif not part.is_empty:
            dimension = max(dimension, int(part.geom_type != "Point"))
            paths.append(np.array(part.coords)[:, :2])
            elevations += (
                [vertex[2] for vertex in part.coords] if part.has_z and dimension < 2 else []
            )
    name = "" if title is None else str(title)
    return Shape(name, dimension, tuple(paths), partial(rasterize, [geometry]), tuple(elevations))


def _is_box(extent: Any) -> bool:
    return isinstance(extent, (tuple, list, np.ndarray)) and np.shape(extent) == (4,)
