"""From columns and places to features, and from features to a file."""

from __future__ import annotations

import itertools
import math
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, ogr
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsPolygon,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ..core.data.labels import listing
from ..core.errors import TransioError
from ..core.estimation.patches import Patches
from ..core.feedback import Feedback
from ..formats.cad import Entity
from ..formats.raster_layout import geotransform_of
from ..formats.spreadsheet import inert
from ..formats.table_layout import uncollected
from . import compat
from .destinations import VectorFile
from .gdal_calls import gdal_errors

_KINDS = {"i": int, "u": int, "f": float, "b": bool}
_SPREADSHEET_TEXT = (".csv", ".tsv")


@dataclass(frozen=True)
class Rows:
    """Features that are yet to be made."""

    fields: Any
    shape: Any  # a WKB type
    features: Iterable[Any]
    indexed: bool = True


def point_rows(places: np.ndarray | None, columns: Mapping[str, Any]) -> Rows:
    """2D or 3D points or, without places, a table. NaN and None become NULL."""
    if places is None:
        return rows_of(compat.NO_GEOMETRY, itertools.repeat(None), columns)
    known = np.isfinite(places).all(axis=1).tolist()
    points = (QgsPoint(*at) if ok else None for at, ok in zip(zip(*places.T.tolist()), known))
    return rows_of(compat.POINT_Z if places.shape[1] == 3 else compat.POINT, points, columns)


def polygon_rows(rings: Iterable[np.ndarray], columns: Mapping[str, Any]) -> Rows:
    """A ring [vertex, (x, y)] for each row. It need not be closed."""

    def polygon(ring: np.ndarray) -> Any:
        if not len(ring):
            return None
        shape = QgsPolygon()
        shape.setExteriorRing(QgsLineString(*ring[:, :2].T.astype(float).tolist()))  # closes it
        return shape

    return rows_of(compat.POLYGON, map(polygon, rings), columns)


def patch_rows(patches: Patches, columns: Mapping[str, Any], feedback: Feedback) -> Rows:
    """A polygon for each patch."""

    def go_on(done: float, *_: object) -> bool:
        feedback.on_progress(done / 2)
        return not feedback.is_canceled()

    try:
        with gdal_errors("Could not trace the polygons"):
            store = compat.vector_memory()
            raster = gdal_array.OpenArray(patches.numbers)
            raster.SetGeoTransform(geotransform_of(patches.grid))
            band, layer = raster.GetRasterBand(1), store.CreateLayer("patches")
            layer.CreateField(ogr.FieldDefn("number", ogr.OFTInteger))
            gdal.Polygonize(band, band, layer, 0, callback=go_on)
    finally:
        feedback.check()  # to GDAL, canceling is an error
    outlines = {one.GetField(0): bytes(one.GetGeometryRef().ExportToWkb()) for one in layer}

    def polygon(number: int) -> Any:
        if number % 1000 == 0:
            feedback.progress((1 + number / len(outlines)) / 2)
        geometry = QgsGeometry()
        geometry.fromWkb(outlines[number])
        return geometry

    return rows_of(compat.POLYGON, map(polygon, sorted(outlines)), columns)


def rows_of(shape: Any, geometries: Iterable[Any], columns: Mapping[str, Any]) -> Rows:
    """A geometry or None for each row of the columns, which are arrays or lists."""
    fields, values = QgsFields(), []
    for title, column in columns.items():
        kind, entries = _typed(column)
        fields.append(compat.new_field(title, kind))
        values.append(entries)
    rows = zip(zip(*values), geometries)
    return Rows(fields, shape, (_feature(fields, list(cells), where) for cells, where in rows))


def extended_rows(rows: Rows, name: str, values: np.ndarray, feedback: Feedback) -> Rows:
    """Points with a further field, which has a value for each vertex."""
    fields, numbers = QgsFields(rows.fields), iter(values.tolist())
    if (index := fields.lookupField(name)) >= 0:
        names = (f"{name}_old{'_' * count}" for count in itertools.count())
        other = next(one for one in names if fields.lookupField(one) < 0)
        fields.rename(index, other)
        feedback.warn(f"The points have a field '{name}' already; it is kept as '{other}'.")
    fields.append(compat.new_field(name, float))
    if multi := QgsWkbTypes.isMultiType(rows.shape):
        feedback.info(f"Multipoints are split, as each point has a {name} of its own.")
    key = fields.lookupField("fid") if multi else -1

    def features() -> Iterator[Any]:
        for old in rows.features:
            geometry = old.geometry()
            for point in list(geometry.vertices()) or [None]:
                cells = [*old.attributes(), None if math.isnan(one := next(numbers)) else one]
                if key >= 0:  # a GeoPackage's key must stay unique
                    cells[key] = None
                yield _feature(fields, cells, point)

    return Rows(fields, QgsWkbTypes.singleType(rows.shape), features())


def fill(sink: Any, rows: Rows, label: str, feedback: Feedback) -> None:
    """Add all features."""
    for count, feature in enumerate(rows.features):
        if count % 1000 == 0:
            feedback.check()
        if not sink.addFeature(feature, compat.FAST_INSERT):
            raise TransioError(f"Could not write {label}: {sink.lastError()}")
    if not sink.flushBuffer():
        raise TransioError(f"Could not write {label}: {sink.lastError()}")


@uncollected()
def write_file(
    file: VectorFile, rows: Rows, crs: Any, encoding: str, context: Any, feedback: Feedback
) -> None:
    """The files are made in memory and then copied, as GDAL does not tell of a full disk."""
    if rows.shape == compat.NO_GEOMETRY and file.staged.suffix == ".shp":
        raise TransioError(
            f"'{file.source}' cannot hold a table without shapes. End its name in .csv or .gpkg."
        )
    if file.staged.suffix.lower() in _SPREADSHEET_TEXT:
        rows = _inert(rows, feedback)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver = QgsVectorFileWriter.driverForExtension(file.staged.suffix[1:])
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(driver)
    if driver == "GPKG" and not rows.indexed:
        options.layerOptions = ["SPATIAL_INDEX=NO", *options.layerOptions]  # the first counts
    options.layerName = file.layer
    # QGIS's default is the system's encoding, which may have no letters for a class's name.
    options.fileEncoding = "UTF-8" if encoding.lower() in ("", "system") else encoding
    transforms = context.transformContext()
    with _memory_folder() as folder:
        sink = QgsVectorFileWriter.create(
            f"{folder}/{file.staged.name}", rows.fields, rows.shape, crs, transforms, options
        )
        try:
            if sink.hasError():
                raise TransioError(f"Could not create '{file.source}': {sink.errorMessage()}")
            fill(sink, rows, f"'{file.source}'", feedback)
        finally:
            sip.delete(sink)  # closes the file, even while a traceback holds the sink
        _copy_out(folder, file.staged.parent)


def drawing(entities: Iterable[Entity], feedback: Feedback) -> bytes:
    """The content of a DXF file."""
    with _memory_folder() as folder, gdal_errors("Could not make the drawing"):
        path = f"{folder}/drawing.dxf"
        file = ogr.GetDriverByName("DXF").CreateDataSource(path)
        layer = file.CreateLayer("entities")
        try:
            for entity in entities:
                feedback.check()
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetField("Layer", entity.layer)
                feature.SetStyleString(entity.style)
                feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(entity.wkb))
                layer.CreateFeature(feature)
        finally:
            del layer, file  # which closes it
        return bytes(gdal.VSIGetMemFileBuffer_unsafe(path))


@contextmanager
def _memory_folder() -> Iterator[str]:
    folder = f"/vsimem/transio-{secrets.token_hex(8)}"
    gdal.Mkdir(folder, 0o700)
    try:
        yield folder
    finally:
        gdal.RmdirRecursive(folder)


def _copy_out(folder: str, target: Path) -> None:
    for name in gdal.ReadDirRecursive(folder) or ():
        if name.endswith("/"):
            (target / name).mkdir()
        else:
            (target / name).write_bytes(gdal.VSIGetMemFileBuffer_unsafe(f"{folder}/{name}") or b"")


def _feature(fields: Any, cells: list[Any], geometry: Any) -> Any:
    feature = QgsFeature(fields)
    feature.setAttributes(cells)
    if geometry is not None:
        feature.setGeometry(QgsGeometry(geometry))
    return feature


def _inert(rows: Rows, feedback: Feedback) -> Rows:
    fields = QgsFields(rows.fields)
    for index, name in enumerate(fields.names()):
        fields.rename(index, inert(name))

    def features() -> Iterator[Any]:
        changed = set()
        for feature in rows.features:
            for index, value in enumerate(feature.attributes()):
                if isinstance(value, str) and inert(value) != value:
                    changed.add(value)
                    feature.setAttribute(index, inert(value))
            yield feature
        if changed:
            feedback.warn(
                f"A spreadsheet would run {listing(sorted(changed))} as a formula, so the CSV file "
                "has an apostrophe before it."
            )

    return replace(rows, fields=fields, features=features())


def _typed(column: Any) -> tuple[type, list[Any]]:
    if isinstance(column, np.ndarray) and column.dtype == float and not np.isnan(column).any():
        return float, column.tolist()
    entries = column.tolist() if isinstance(column, np.ndarray) else list(column)
    entries = [None if entry != entry else entry for entry in entries]
    present = [entry for entry in entries if entry is not None]
    dtype = np.asarray(present or column).dtype
    kind = _KINDS.get(dtype.kind, str)
    return kind, [None if entry is None else kind(entry) for entry in entries]
