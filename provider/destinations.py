"""Where a vector output goes: the final name of its file, and its layer in a file of several."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsProcessing, QgsVectorFileWriter

from ..core.data.labels import listing
from ..core.errors import TransioError
from ..formats.file_sets import files_behind
from ..formats.staging import Staging
from .gdal_calls import gdal_errors
from .input_layers import InputLayers, path_of, table_of

LAYER_MARK = "|layername="
_PROVIDER = re.compile(r"(\w{3,}):(?://)?(.*)", re.DOTALL)  # a drive has one letter
_DATABASES = (".gpkg", ".sqlite")  # in which a layer is replaced in one transaction
_OF_ONE_LAYER = (".shp", ".csv", ".geojson", ".tab", ".fgb")


@dataclass(frozen=True)
class VectorFile:
    """An output that has been staged."""

    staged: Path
    layer: str
    source: str  # by which QGIS opens it, once it is in place


def stage_vector(destination: str, staging: Staging, inputs: InputLayers) -> VectorFile | None:
    """None for memory or a database server, to which QGIS writes by itself."""
    provider, uri = match.groups() if (match := _PROVIDER.fullmatch(destination)) else ("ogr", "")
    if destination == QgsProcessing.TEMPORARY_OUTPUT or provider == "memory":
        return None
    database = QgsDataSourceUri(uri)
    if provider != "ogr":
        if _address(database) in (
            _address(QgsDataSourceUri(one.source())) for one in inputs.layers()
        ):
            raise _is_an_input(database.table(), database.database())
        return None
    name, _, layer = (uri or destination).partition(LAYER_MARK)
    if database.database():
        name, layer = database.database(), database.table()
    if not QgsVectorFileWriter.driverForExtension(Path(name).suffix[1:]):
        name += ".gpkg"  # as QGIS would, after the guard has seen the name
    if name.lower().endswith(".shp") and not name.endswith(".shp"):
        raise TransioError(f"End the name of '{name}' in .shp, in lower case.")
    return _stage(name, layer, staging, inputs)


def _stage(name: str, named: str, staging: Staging, inputs: InputLayers) -> VectorFile:
    path = Path(name)
    layer, tables = named or path.stem, _tables_in(path)
    others = [table for table in tables if table.casefold() != layer.casefold()]
    if path.suffix.lower() not in _DATABASES:
        if len(tables) > 1 or (named and others):
            raise TransioError(
                f"The output '{name}' holds {listing(others)}, which would be lost. Choose another "
                "name, or a GeoPackage."
            )
    elif named or others:
        # Without a layer's name, it is the file as a whole that the user has chosen.
        if not named or len(others) < len(tables):
            _check_not_read(path, named, inputs)
        staged = staging.layer_path(path, layer, partial(_insert, layer))
        return VectorFile(staged, layer, f"{name}{LAYER_MARK}{layer}")
    return VectorFile(staging.path(name), layer, name)


def _check_not_read(path: Path, table: str, inputs: InputLayers) -> None:
    for layer in inputs.layers():
        if any(map(path.samefile, files_behind(path_of(layer)))):
            is_direct = os.path.exists(path_of(layer)) and path.samefile(path_of(layer))
            if not (table and is_direct and table_of(layer) not in ("", table.casefold())):
                raise _is_an_input(table, str(path))


def _is_an_input(table: str, database: str) -> TransioError:
    what = f"'{table}' in '{database}'" if table else f"'{database}'"
    return TransioError(f"The output {what} is also an input. Choose another name.")


def _address(uri: Any) -> tuple[str, ...]:
    database = (
        os.path.realpath(uri.database()) if os.path.isfile(uri.database()) else uri.database()
    )
    return uri.service(), uri.host(), database, uri.schema() or "public", uri.table().casefold()


def _tables_in(path: Path) -> list[str]:
    """Of a file that is there already; none if it is damaged, and so lost anyway."""
    suffix = path.suffix.lower()
    if suffix in _OF_ONE_LAYER or not os.path.isfile(path):
        return []
    try:
        with gdal_errors(
            f"Could not open the output '{path}'", "Close it, or choose another name."
        ):
            options = ["LIST_ALL_TABLES=YES"] * (suffix == ".gpkg")
            file = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_RASTER, open_options=options)
            if file is None:
                raise RuntimeError("it is of no known format")
            layers = [file.GetLayer(at) for at in range(file.GetLayerCount())]
            # GPX lists the layers that it could have.
            tables = [one.GetName() for one in layers if suffix != ".gpx" or one.GetFeatureCount()]
            if file.GetDriver().ShortName == "GPKG":  # rasters are no layers
                listed = file.ExecuteSQL("SELECT table_name FROM gpkg_contents")
                tables += [row.GetField(0) for row in listed]
                file.ReleaseResultSet(listed)
    except TransioError:
        with path.open("rb") as content:
            if content.read(6) == b"SQLite":  # it may be sound, and locked
                raise
        return []
    return list(dict.fromkeys(tables))


def _insert(layer: str, written: Path, database: Path) -> None:
    if not _tables_in(database):
        os.replace(written, database)
        return
    options = ["-overwrite", "-ds_transaction", "-gt", "unlimited", "-nln", layer]
    with gdal_errors(f"Could not write '{database}'", "Check that the disk has room."):
        gdal.VectorTranslate(str(database), str(written), options=options)
