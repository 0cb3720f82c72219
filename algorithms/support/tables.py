"""Tables as inputs and outputs: layers, and the files that QGIS garbles or cannot open."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from ...core.data.table import Table, objects
from ...core.preparation.boreholes.sheets import whole_table
from ...core.preparation.tables.book import Book
from ...formats.table_files import AS_TYPED, is_table_file, read_book, split_source
from ...formats.table_layout import RaggedRow
from ...formats.table_points import output_columns, own_places
from . import compat
from .algorithm import Algorithm
from .features import write_points
from .gdal_calls import gdal_errors
from .run import Run
from .systems import QgisSystems

_PLAIN = (str, float, int)


class TableAlgorithm(Algorithm):
    """An algorithm whose tables may be files that are no layer to QGIS, such as AGS4 and GEF."""

    def checkParameterValues(self, parameters: Any, context: Any) -> Any:
        """QGIS's own check, with an empty layer in the place of each such file."""
        checked = dict(parameters)
        for definition in self.parameterDefinitions():
            if definition.type() == "source":
                value = _whole_source(parameters.get(definition.name()), context)
                if isinstance(value, str) and is_table_file(value):
                    checked[definition.name()] = QgsVectorLayer("None", "", "memory")
        return super().checkParameterValues(checked, context)


def read_book_input(run: Run, name: str) -> Book:
    """The tables of a source parameter.

    A file is read by our own readers, unless its layer holds more than the file does: a geometry,
    a selection, a filter, edits or joined fields.
    """
    value = _whole_source(run.parameters.get(name), run.context)
    layer = value
    if isinstance(value, str):  # of the files that we read, only a CSV may hold more as a layer
        unknown = is_table_file(value) and not value.lower().endswith(".csv")
        layer = None if unknown else QgsProcessingUtils.mapLayerFromString(value, run.context)
    is_layer, options = (
        isinstance(layer, QgsVectorLayer),
        replace(AS_TYPED, read_layers=read_layers),
    )
    path = value if isinstance(value, str) and is_table_file(value) else ""
    if is_layer and not _is_plain_file(layer):
        path = ""
    elif is_layer and not path:
        path, encoding = layer.source(), layer.dataProvider().encoding()
        options = replace(options, encoding="" if encoding in ("UTF-8", "System") else encoding)
    if not path:
        return Book.of(layer_table(run, name))
    book = read_book(path, options, run.feedback)
    if is_layer and split_source(path)[0].suffix.lower() == ".csv":
        try:
            return Book.of(book.choose(bool, "", run.feedback))
        except RaggedRow as error:
            run.feedback.warn(f"{error} QGIS reads the file instead, and drops the further cells.")
            return Book.of(replace(layer_table(run, name), has_nulls=False))
    return book


def read_table_input(run: Run, name: str, field: str) -> Table:
    """The one table of a source that has `field`, with its collars if the file has them."""
    return whole_table(read_book_input(run, name), field, run.feedback)


def write_table_output(run: Run, name: str, table: Table) -> None:
    """Write a table that was read, so that it keeps its places, its CRS and its units."""
    columns = output_columns(table, run.feedback)
    write_points(run, name, own_places(table, run.feedback), columns, crs_from_text(run, table.crs))


def layer_table(run: Run, name: str) -> Table:
    """The features of a source. Each lies at the first vertex of its geometry."""
    source = run.source(name)
    spatial = source.wkbType() != compat.NO_GEOMETRY
    rows: list[Any] = []
    places = []
    for feature in run.features(source):
        if len(rows) % 1000 == 0:
            run.feedback.check()
        rows.append(feature.attributes())
        if spatial:
            point = feature.geometry().vertexAt(0) if feature.hasGeometry() else None
            places.append((np.nan,) * 3 if point is None else (point.x(), point.y(), point.z()))
    columns = {
        title: objects([row[at] if type(row[at]) in _PLAIN else _plain(row[at]) for row in rows])
        for at, title in enumerate(source.fields().names())
    }
    where = np.array(places, dtype=float).reshape(-1, 3) if spatial else None
    layer = run.get("VectorLayer", name)
    is_text = layer is not None and layer.providerType() == "delimitedtext"
    crs = crs_as_text(source.sourceCrs()) if spatial else ""
    return Table(columns, source.sourceName(), places=where, crs=crs, has_nulls=not is_text)


def read_layers(path: Path) -> list[tuple[str, list[str], list[list[Any]]]]:
    """The name, the fields and the rows of each layer that GDAL finds in a file."""
    layers = []
    with gdal_errors(f"Could not read {path.name}"):
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        for layer in map(dataset.GetLayer, range(dataset.GetLayerCount())):
            fields = [field.GetName() for field in layer.schema]
            rows = [[row.GetField(at) for at in range(len(fields))] for row in layer]
            layers.append((layer.GetName(), fields, rows))
    return layers


def crs_as_text(crs: Any) -> str:
    """A CRS as `Table` holds it; "" for none."""
    if not crs.isValid() or crs.description().startswith("Undefined"):  # a GeoPackage's "none"
        return ""
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(compat.WKT_FOR_GDAL))


def crs_from_text(run: Run, text: str) -> Any:
    """The reverse of `crs_as_text`."""
    return QgisSystems(run).parse(text) if text else QgsCoordinateReferenceSystem()


def _plain(value: Any) -> Any:
    """Lists, maps and blobs become text, so that every cell can be compared and counted."""
    value = compat.plain(value)
    return value if value is None or isinstance(value, _PLAIN) else str(value)


def _whole_source(value: Any, context: Any) -> Any:
    """The path, id or layer of a source parameter; None if only some features are wanted."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        filtered = getattr(value, "filterExpression", "")
        if value.selectedFeaturesOnly or value.featureLimit >= 0 or filtered:
            return None
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    return compat.plain(value)


def _is_plain_file(layer: Any) -> bool:
    return (
        layer.providerType() == "ogr"
        and is_table_file(layer.source())
        and not (layer.isSpatial() or layer.subsetString() or layer.isModified())
        and layer.fields().count() == layer.dataProvider().fields().count()
    )
