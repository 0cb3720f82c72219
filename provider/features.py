"""From QGIS's features to the core's points, shapes and tables."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsPoint, QgsRectangle

from ..core.data.grid import Grid
from ..core.data.limits import check_size
from ..core.data.table import Table, objects
from ..core.preparation.gridding import plan_of
from ..core.preparation.layers import Mask, PointLayer, Shape
from ..formats.raster_layout import geotransform_of
from ..formats.table_layout import uncollected
from ..formats.table_workbook import GDAL_OPTIONS
from . import compat
from .gdal_calls import gdal_errors
from .systems import crs_as_text

_PLAIN = (str, float, int)
_IMPORT_REMEDY = "Load the file with 'Import table' (transio:importtable), and use its result."


@uncollected()
def point_layer(name: str, fields: tuple[str, ...], features: Iterable[Any]) -> PointLayer:
    """A row for each vertex, and one without a place for a feature that has none."""
    places, rows = [], []
    for feature in features:
        geometry = feature.geometry()  # its vertices point into it, so it is held here
        shape = geometry.constGet()
        vertices = (shape,) if type(shape) is QgsPoint else geometry.vertices()  # twice as quick
        points = [(point.x(), point.y(), point.z()) for point in vertices]
        for point in points or [(np.nan,) * 3]:
            places.append(point)
            rows.append(feature.attributes())
    return _layer(name, fields, rows, np.array(places, dtype=float).reshape(-1, 3))


def area_layer(name: str, fields: tuple[str, ...], features: Iterable[Any]) -> PointLayer:
    """A row for each part of a polygon, and one without rings for a feature that has none."""
    outlines, rows = [], []
    for feature in features:
        for rings in _rings(feature.geometry()) or [[]]:
            outlines.append(rings)
            rows.append(feature.attributes())
    return replace(_layer(name, fields, rows, np.full((len(rows), 3), np.nan)), outlines=outlines)


def _rings(geometry: Any) -> list[list[np.ndarray]]:
    """Those of each part, as [vertex, (x, y)]."""
    if geometry.isEmpty():
        return []
    straight = QgsGeometry(geometry.constGet().segmentize())
    return [
        [np.array([(point.x(), point.y()) for point in ring]) for ring in part if ring]
        for part in straight.constGet().coordinateSequence()
    ]


def _layer(name: str, fields: tuple[str, ...], rows: list[Any], places: np.ndarray) -> PointLayer:
    def read_column(field: str) -> list[Any]:
        cells = map(itemgetter(fields.index(field)), rows)
        return [cell if type(cell) in _PLAIN else compat.plain(cell) for cell in cells]

    return PointLayer(name, places, fields, read_column, _IMPORT_REMEDY)


def shape_of(feature: Any, column: int | None) -> Shape:
    """A feature that is named by its entry in a column, or else by its id."""
    title = feature.id() if column is None else compat.plain(feature.attribute(column))
    name, geometry = "" if title is None else str(title), feature.geometry()
    if geometry.isEmpty():
        return Shape(name, 0, (), partial(rasterize, []))
    paths = tuple(ring for part in _rings(geometry) for ring in part)
    dimension = geometry.constGet().dimension()
    heights: tuple[float, ...] = ()
    if dimension < 2 and geometry.constGet().is3D():
        straight = QgsGeometry(geometry.constGet().segmentize())
        heights = tuple(point.z() for point in straight.vertices())
    return Shape(name, dimension, paths, partial(rasterize, [geometry]), heights)


def mask_of(polygons: list[Any]) -> Mask:
    """Geometries as one area."""
    box = QgsRectangle(polygons[0].boundingBox())
    for polygon in polygons:
        box.combineExtentWith(polygon.boundingBox())
    return Mask(partial(rasterize, polygons), sides_of(box))


def sides_of(box: Any) -> tuple[float, ...]:
    """West, south, east and north."""
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()


def rasterize(polygons: list[Any], grid: Grid) -> np.ndarray:
    """[row, column]: whether the center of a cell lies in any of the polygons."""
    check_size(plan_of(grid), bytes_per_cell=3)
    with gdal_errors("Could not rasterize the polygons"):
        canvas = gdal.GetDriverByName("MEM").Create(
            "", *map(int, grid.counts[:2]), 1, gdal.GDT_Byte
        )
        canvas.SetGeoTransform(geotransform_of(grid))
        store = compat.vector_memory()
        layer = store.CreateLayer("polygons")
        for polygon in polygons:
            straight = QgsGeometry(polygon.constGet().segmentize())
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes(straight.asWkb())))
            layer.CreateFeature(feature)
        gdal.RasterizeLayer(canvas, [1], layer, burn_values=[1])
        return np.asarray(canvas.ReadAsArray()).view(bool)


def table_of_features(source: Any, features: Iterable[Any]) -> Table:
    """Each row lies at the first vertex of its geometry."""
    spatial = source.wkbType() != compat.NO_GEOMETRY
    rows, places = [], []
    for feature in features:
        rows.append(feature.attributes())
        if spatial:
            point = feature.geometry().vertexAt(0) if feature.hasGeometry() else None
            places.append((np.nan,) * 3 if point is None else (point.x(), point.y(), point.z()))
    columns = {
        title: objects([row[at] if type(row[at]) in _PLAIN else _plain(row[at]) for row in rows])
        for at, title in enumerate(source.fields().names())
    }
    where = np.array(places, dtype=float).reshape(-1, 3) if spatial else None
    return Table(columns, places=where, crs=crs_as_text(source.sourceCrs()) if spatial else "")


def read_layers(source: str) -> list[tuple[str, list[list[Any]]]]:
    """The name and the rows of each sheet of a workbook."""
    # GDAL complains of a cell that is only formatted, far below the table, but reads on.
    problem = f"Could not read {Path(source).name}"
    with gdal_errors(problem, "Save it again as .xlsx.", "Too big gap"), ExitStack() as options:
        for name, value in GDAL_OPTIONS.items():
            earlier = gdal.GetThreadLocalConfigOption(name, None)
            options.callback(gdal.SetThreadLocalConfigOption, name, earlier)
            gdal.SetThreadLocalConfigOption(name, value)
        book = gdal.OpenEx(source, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        sheets = map(book.GetLayer, range(book.GetLayerCount())) if book else ()
        return [(sheet.GetName(), list(map(_cells, sheet))) for sheet in sheets]


def _cells(row: Any) -> list[str]:
    return list(map(row.GetFieldAsString, range(row.GetFieldCount())))


def _plain(value: Any) -> Any:
    """Lists, maps and blobs become text, so that every cell can be compared and counted."""
    value = compat.plain(value)
    return value if value is None or isinstance(value, _PLAIN) else str(value)
