"""From a point layer to its rows in the working CRS."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCsException, QgsWkbTypes

from ...core.data.labels import listing
from ...core.errors import TransioError
from ...core.preparation.layers import PointLayer
from . import compat
from .crs import transform_failure, transform_from
from .run import Run

_IMPORT_REMEDY = "Load the file with 'Import table' (transio:importtable), and use its result."


def wants_3d(run: Run) -> bool:
    """Whether the user asked for work in 3D."""
    return run.flag("USE_Z") or run.given("Z_FIELD")


def field_index(run: Run, source: Any, name: str) -> int:
    """The column that a field parameter names."""
    index = int(source.fields().lookupField(run.text(name)))
    if index < 0:
        names = source.fields().names()
        garbled = len(names) == 1 or any("\ufffd" in each or ";" in each for each in names)
        problem = f"has no field '{run.text(name)}'" if run.given(name) else "needs a field chosen"
        raise TransioError(
            f"The layer '{source.sourceName()}' {problem} for {run.label(name)}. "
            f"Its fields are {listing(names, 20)}. {_IMPORT_REMEDY * garbled}".strip()
        )
    return index


def read_point_layer(run: Run, name: str) -> PointLayer:
    """The layer as it is, a row a point: a multipoint gives several rows."""
    source = _point_source(run, name)
    coordinates, rows = _read_features(run, name, source)
    fields = tuple(source.fields().names())

    def read_column(field: str) -> list[Any]:
        index = fields.index(field)
        return [compat.plain(row[index]) for row in rows]

    return PointLayer(source.sourceName(), coordinates, fields, read_column, _IMPORT_REMEDY)


def _point_source(run: Run, name: str) -> Any:
    source = run.source(name)
    if source is None:
        raise TransioError(f"Choose a layer for {run.label(name)}.")
    if source.wkbType() == compat.NO_GEOMETRY:
        raise TransioError(f"The layer '{source.sourceName()}' has no points. {_IMPORT_REMEDY}")
    if QgsWkbTypes.geometryType(source.wkbType()) in (
        compat.LINE_GEOMETRY,
        compat.POLYGON_GEOMETRY,
    ):
        raise TransioError(
            f"The layer '{source.sourceName()}' holds lines or polygons. Turn them into points, "
            "or rasterize them and give the raster."
        )
    return source


def _read_features(run: Run, name: str, source: Any) -> tuple[np.ndarray, list[list[Any]]]:
    transform = transform_from(run, name)
    places, rows = [], []
    for count, feature in enumerate(run.features(source)):
        if count % 1000 == 0:
            run.feedback.check()
        geometry = feature.geometry()
        if transform is not None and not geometry.isEmpty():
            try:
                geometry.transform(transform)
            except QgsCsException:
                raise transform_failure(run, name) from None
        points = [(point.x(), point.y(), point.z()) for point in geometry.vertices()]
        for point in points or [(np.nan,) * 3]:
            places.append(point)
            rows.append(feature.attributes())
    return np.array(places, dtype=float).reshape(-1, 3), rows
