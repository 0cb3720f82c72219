"""From files and frames to GeoDataFrames, and from those to columns."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from numbers import Real
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas
import shapely
from pyproj import CRS
from shapely.geometry import Point

from ...core.data.labels import listing
from ...core.data.table import Table, objects
from ...core.errors import TransioError
from ...core.feedback import SILENT, Feedback
from ...core.preparation.layers import PointLayer
from ...core.preparation.tables.book import Book
from ...formats.table_files import (
    AS_TYPED,
    FileOptions,
    import_table,
    is_table_file,
    read_book,
    split_source,
)
from ...formats.table_layout import distinct_names, uncollected
from ...formats.table_points import output_columns, own_places, table_points
from ...formats.table_workbook import GDAL_OPTIONS


def read_frame(source: Any, encoding: str, feedback: Feedback) -> Any:
    """A frame as it is, a table or a workbook as people save them, or any vector file."""
    if (frame := _layer(source)) is not None:
        return frame
    options = FileOptions(encoding=encoding, read_layers=read_layers)
    table = import_table(source, options, "the path: file.xlsx|layername=NAME", feedback)
    return frame_of(table, feedback)


def _layer(source: Any) -> Any:
    """A frame, or that of a vector file. None for a file that is left to our own readers."""
    if isinstance(source, geopandas.GeoSeries):
        return geopandas.GeoDataFrame(geometry=source)
    if isinstance(source, pandas.DataFrame):
        return source
    if not isinstance(source, (str, os.PathLike)):
        raise TransioError(
            f"Give a DataFrame or the path of a file, not a {type(source).__name__}."
        )
    if is_table_file(source):
        return None
    path, layer = split_source(source)
    try:
        return geopandas.read_file(path, layer=layer) if layer else geopandas.read_file(source)
    except (OSError, RuntimeError, ValueError) as error:
        if path.is_file() and not layer:
            return None
        raise TransioError(f"Could not read '{source}': {error}") from error


def read_book_input(source: Any, encoding: str, feedback: Feedback) -> Book:
    """The tables of a file, or a frame as the one table of a book."""
    frame, places, crs = _layer(source), None, ""
    if frame is None:
        options = replace(AS_TYPED, encoding=encoding, read_layers=read_layers)
        return read_book(source, options, feedback)
    if isinstance(frame, geopandas.GeoDataFrame) and (shapes := _geometry_name(frame)):
        frame = single_points(frame)
        places, crs = coordinates_of(frame), crs_as_text(frame.crs)
        frame = pandas.DataFrame(frame).drop(columns=shapes)
    names = distinct_names(map(str, frame.columns), feedback)
    columns = {name: _cells(frame.iloc[:, at]) for at, name in enumerate(names)}
    return Book.of(Table(columns, places=places, crs=crs, has_nulls=True))


def read_layers(source: str) -> list[tuple[str, list[list[Any]]]]:
    """The name and the rows of each sheet of a workbook, by whichever GDAL geopandas has."""
    try:
        if not find_spec("pyogrio"):
            return _sheets_by_fiona(source)
        if source.lower().endswith(".xls") and not source.startswith("XLSX:"):
            # The GDAL of pyogrio's wheels lacks the old format, which pandas reads with xlrd.
            sheets = pandas.read_excel(source, None, header=None, dtype=object, na_filter=False)
        else:
            sheets = _sheets_by_pyogrio(source)
    except Exception as error:  # each library has errors of its own
        raise TransioError(f"Could not read '{source}': {error} Save it again as .xlsx.") from error
    return [(str(name), frame.to_numpy().tolist()) for name, frame in sheets.items()]


def _sheets_by_pyogrio(source: str) -> dict[str, Any]:
    import pyogrio

    earlier = {name: pyogrio.get_gdal_config_option(name) for name in GDAL_OPTIONS}
    pyogrio.set_gdal_config_options(GDAL_OPTIONS)
    try:
        names = pyogrio.list_layers(source)[:, 0]
        return {name: pyogrio.read_dataframe(source, layer=name) for name in names}
    finally:
        pyogrio.set_gdal_config_options(earlier)


def _sheets_by_fiona(source: str) -> list[tuple[str, list[list[Any]]]]:
    import fiona

    def rows(name: str) -> list[list[Any]]:
        with fiona.open(
            source, layer=name, allow_unsupported_drivers=True, ignore_geometry=True
        ) as sheet:
            return [list(row["properties"].values()) for row in sheet]

    with fiona.Env(**GDAL_OPTIONS):
        return [(name, rows(name)) for name in fiona.listlayers(source)]


def frame_of(table: Table, feedback: Feedback = SILENT) -> Any:
    """A DataFrame; a GeoDataFrame if the table has a geometry, or states the CRS of its x and y."""
    frame = pandas.DataFrame(output_columns(table, feedback)).infer_objects()
    places = own_places(table, feedback)
    return frame if places is None else placed(frame, places, table.crs or None)


def crs_as_text(crs: Any) -> str:
    """A pyproj CRS as `Table` holds it; "" for none."""
    return "" if crs is None else str(crs.srs)


class PlacedTable(NamedTuple):
    """A frame with columns of coordinates. It gets no geometries, which are slow to make."""

    frame: Any
    places: np.ndarray  # [row, (x, y)], NaN where there is none
    crs: Any


def with_points(frame: Any, x: str, y: str, crs: Any, feedback: Feedback) -> Any:
    """A `PlacedTable` if the frame has columns of coordinates, and no geometry to go by."""
    if isinstance(frame, geopandas.GeoDataFrame) and not (x or y):
        return frame.set_crs(crs) if frame.crs is None and crs is not None else frame
    table = Table({str(name): _cells(frame[name]) for name in frame if name != "geometry"})
    found = table_points(table, x, y, "", feedback)
    if found is None:
        return frame
    if crs is None and found.named_degrees:
        feedback.info("Longitude and latitude are taken to be WGS 84.")
        crs = "EPSG:4326"
    frame = pandas.DataFrame(frame).drop(columns="geometry", errors="ignore")
    places = np.where(np.isnan(found.coordinates).any(axis=1)[:, None], np.nan, found.coordinates)
    return PlacedTable(frame, places, None if crs is None else CRS.from_user_input(crs))


def column(frame: Any, name: str) -> list[Any]:
    """Found in any letter case, with None for what is missing."""
    names = {str(own).casefold(): own for own in frame.columns}
    if name not in frame.columns and name.casefold() not in names:
        raise TransioError(
            f"There is no column '{name}'. Choose from {listing(frame.columns, 20)}."
        )
    values = frame[name if name in frame.columns else names[name.casefold()]].astype(object)
    return values.where(values.notna(), None).tolist()


def coordinates_of(frame: Any) -> np.ndarray:
    """[row, (x, y, z)] of single points, with NaN where there is none."""
    places = np.full((len(frame), 3), np.nan)
    if hasattr(shapely, "get_coordinates"):  # Shapely 2 reads all at once
        shapes = np.asarray(frame.geometry.values)
        if (shapely.get_type_id(shapes) <= 0).all():  # points, or none
            found, rows = shapely.get_coordinates(shapes, include_z=True, return_index=True)
            places[rows] = found
            return places
    for row, point in enumerate(frame.geometry):
        if isinstance(point, Point):
            for first in point.coords[:]:
                places[row, : len(first)] = first
        elif point is not None and not point.is_empty:
            raise TransioError("The data hold lines or polygons. Turn them into points.")
    return places


def single_points(frame: Any) -> Any:
    """A row for each point of a multipoint. Rows without a geometry are kept."""
    if not (frame.geom_type == "MultiPoint").any():
        return frame
    return _single_parts(frame)


def _single_parts(frame: Any) -> Any:
    parts = [list(getattr(shape, "geoms", ())) or [shape] for shape in frame.geometry]
    repeated = frame.iloc[np.repeat(np.arange(len(frame)), [len(each) for each in parts])]
    points = geopandas.GeoSeries([point for each in parts for point in each], crs=frame.crs)
    return repeated.reset_index(drop=True).set_geometry(points)


def point_layer(frame: Any, name: str, places: np.ndarray | None = None) -> PointLayer:
    """A frame of single points, or one that lies at these `places` on the map."""
    own = {str(title): title for title in frame.columns if title != _geometry_name(frame)}
    table = pandas.DataFrame(frame[list(own.values())]).set_axis(list(own), axis=1)
    if places is None:
        places = coordinates_of(frame)
    places = np.pad(places, ((0, 0), (0, 3 - places.shape[1])), constant_values=np.nan)
    return PointLayer(name, places, tuple(own), partial(column, table), noun="column")


def area_layer(frame: Any, name: str) -> PointLayer:
    """A row for each part of a polygon, with its rings. Other rows have none."""
    frame = _single_parts(frame)
    outlines = [
        [np.array(ring.coords)[:, :2] for ring in (shape.exterior, *shape.interiors)]
        if shape is not None and shape.geom_type == "Polygon" and not shape.is_empty
        else []
        for shape in frame.geometry
    ]
    unplaced = frame.set_geometry(
        geopandas.GeoSeries([None] * len(frame), name=frame.geometry.name)
    )
    return replace(point_layer(unplaced, name), outlines=outlines)


def placed(frame: Any, coordinates: np.ndarray, crs: Any) -> Any:
    """A frame with a point for each row; none where a coordinate is NaN."""
    with uncollected():
        points = geopandas.GeoSeries(geopandas.points_from_xy(*coordinates.T), frame.index, crs)
    points[np.isnan(coordinates).any(axis=1)] = None
    return geopandas.GeoDataFrame(pandas.DataFrame(frame), geometry=points)


def _geometry_name(frame: Any) -> Any:
    """None for a GeoDataFrame that has no column of geometries."""
    return getattr(getattr(frame, "geometry", None), "name", None)


def _cells(values: Any) -> np.ndarray:
    """A column as `Table` holds it. Integers stay integers, as long ids would not survive."""
    if pandas.api.types.is_float_dtype(values):
        return values.to_numpy(float, na_value=np.nan)
    cells = values.astype(object).where(values.notna(), None).tolist()
    return objects(
        [got if got is None or isinstance(got, (str, int, Real)) else str(got) for got in cells]
    )
