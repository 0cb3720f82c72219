"""From layers of polygons and lines, and from an extent, to shapes in the working CRS."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsCsException, QgsGeometry, QgsRectangle

from ...core.data.grid import Grid
from ...core.data.limits import check_size
from ...core.errors import TransioError
from ...core.preparation.gridding import OnGrid, plan_of
from ...core.preparation.layers import Shape
from ...formats.raster_layout import geotransform_of
from . import compat
from .crs import footprints, transform_failure, transform_from, work_of
from .gdal_calls import gdal_errors
from .points import field_index
from .run import Run


def read_shapes(run: Run, name: str, field: str) -> list[Shape]:
    """The features of a vector input, named by the field parameter `field` or by their ids."""
    column = field_index(run, run.source(name), field) if run.given(field) else None
    shapes = []
    for feature in _read_features(run, name):
        run.feedback.check()
        title = feature.id() if column is None else compat.plain(feature.attribute(column))
        geometry = feature.geometry()
        dimension = 0 if geometry.isEmpty() else geometry.constGet().dimension()
        inside = partial(rasterize, [] if geometry.isEmpty() else [geometry])
        shapes.append(
            Shape("" if title is None else str(title), dimension, _paths(geometry), inside)
        )
    return shapes


def read_mask(run: Run) -> tuple[OnGrid, tuple[float, ...]]:
    """Which cells the polygons of MASK hold, and their extent."""
    geometries = (feature.geometry() for feature in _read_features(run, "MASK"))
    polygons = [geometry for geometry in geometries if not geometry.isEmpty()]
    if not polygons:
        raise TransioError(f"{run.label('MASK')} has no polygons. Select some, or leave it empty.")
    return partial(rasterize, polygons), _bounds_of(polygons)


def _paths(geometry: Any) -> tuple[np.ndarray, ...]:
    if geometry.isEmpty():
        return ()
    straight = QgsGeometry(geometry.constGet().segmentize())
    return tuple(
        np.array([(point.x(), point.y()) for point in ring])
        for part in straight.constGet().coordinateSequence()
        for ring in part
        if ring
    )


def _read_features(run: Run, name: str) -> list[Any]:
    """The features of a vector input, with their geometries in the working CRS."""
    transform = transform_from(run, name)
    features = list(run.features(run.source(name)))
    for feature in features if transform is not None else ():
        geometry = feature.geometry()
        try:
            geometry.transform(transform)
        except QgsCsException:
            raise transform_failure(run, name) from None
        feature.setGeometry(geometry)
    return features


def rasterize(polygons: list[Any], grid: Grid) -> np.ndarray:
    """[row, column]: whether the center of a cell lies in any of the polygons."""
    check_size(plan_of(grid), bytes_per_cell=3)
    with gdal_errors("Could not rasterize the polygons"):
        canvas = gdal.GetDriverByName("MEM").Create(
            "", *map(int, grid.counts[:2]), 1, gdal.GDT_Byte
        )
        canvas.SetGeoTransform(geotransform_of(grid))
        # GDAL 3.11 merged the vector driver "Memory" into "MEM".
        driver = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")
        store = driver.CreateDataSource("")
        layer = store.CreateLayer("polygons")
        for polygon in polygons:
            straight = QgsGeometry(polygon.constGet().segmentize())
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes(straight.asWkb())))
            layer.CreateFeature(feature)
        gdal.RasterizeLayer(canvas, [1], layer, burn_values=[1])
        return np.asarray(canvas.ReadAsArray()).view(bool)


def read_extent(run: Run) -> tuple[float, ...]:
    """West, south, east and north of EXTENT."""
    return work_of(run).extent(footprints(run, "EXTENT")[0])


def _bounds_of(geometries: list[Any]) -> tuple[float, ...]:
    box = QgsRectangle(geometries[0].boundingBox())
    for geometry in geometries:
        box.combineExtentWith(geometry.boundingBox())
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
