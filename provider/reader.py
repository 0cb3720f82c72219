"""The QGIS door's `Reader`: every input as the core takes it, in the CRS of the work."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCsException,
    QgsFeatureRequest,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsWkbTypes,
)

from ..algorithms.declaration import kinds
from ..algorithms.declaration.inputs import ENCODING, INPUT, INPUT_CRS, X_FIELD, Y_FIELD
from ..algorithms.declaration.kinds import Placed, Vector
from ..algorithms.declaration.run import choose_crs
from ..core.data.labels import listing
from ..core.data.table import Table
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from ..core.preparation.footprints import Footprint, outline
from ..core.preparation.layers import Mask, PointLayer, Shape
from ..core.preparation.tables.book import Book
from ..core.preparation.working_crs import WorkingCrs
from ..formats.raster_reader import Raster
from ..formats.table_files import AS_TYPED, FileOptions, import_table, read_book
from ..formats.table_points import output_columns, table_points
from . import compat, features
from .input_layers import InputLayers
from .rasters import open_raster
from .record import settings_of
from .systems import QgisSystems, alive, crs_as_text

_BARE_EXTENT = re.compile(r"[-+.,\deE\s]+(\[\s*\])?\s*")


class QgisReader(InputLayers, ExitStack):
    """As a context, it lets go of every layer and file when the run ends, however it ends."""

    cluster = None
    crs_text = staticmethod(crs_as_text)
    read_layers = staticmethod(features.read_layers)

    def __init__(
        self, algorithm: Any, parameters: Any, context: Any, feedback: Feedback = SILENT
    ) -> None:
        InputLayers.__init__(self, algorithm, parameters, context)
        ExitStack.__init__(self)
        self.feedback, self.systems = feedback, QgisSystems(context)
        self.measured: dict[str, list[Footprint]] = {}  # by the name of the parameter
        self._tables: dict[str, tuple[PointLayer, Any]] = {}

    def prepare_crs(self) -> None:
        """Make the CRSs and transforms of a run on the main thread.

        QGIS caches them for the worker, where new ones would not last (see `systems.alive`).
        Whatever is wrong is left for the run to report, and tables are left for it to read.
        """
        with suppress(TransioError):
            for crs in self._given(kinds.Crs):
                self.value(crs)
            placed: list[Any] = self._given(Placed)
            if not any(map(self.is_table, placed)):
                work = choose_crs(self.declared, self, SILENT)
                for footprint in (one for each in placed for one in self.footprints(each)):
                    work.moves(footprint)

    def settings(self, unit: str) -> list[tuple[str, str]]:
        """What went into the run, as its report lists it."""
        return settings_of(self, unit)

    def is_table(self, parameter: Placed[Any]) -> bool:
        """Whether an input is read by its columns, and not by a geometry."""
        if not isinstance(parameter, kinds.Points):
            return isinstance(parameter, kinds.Tables)
        named = parameter.name == INPUT.name and (self.given(X_FIELD) or self.given(Y_FIELD))
        if named or self.table_file(parameter.name):
            return True
        return bool(self.source(parameter).wkbType() == compat.NO_GEOMETRY)

    def footprints(self, parameter: Placed[Any]) -> list[Footprint]:
        """Where each layer of an input lies, in its own CRS."""
        if parameter.name not in self.measured:
            self.measured[parameter.name] = list(self._measure(parameter))
        return self.measured[parameter.name]

    def features(self, source: Any) -> Iterator[Any]:
        """All features of a source, valid or not.

        QGIS has only a few connections to a file, and waits for ever once all are taken.
        """
        found = source.getFeatures(QgsFeatureRequest(), compat.SKIP_VALIDITY_CHECKS)
        self.callback(found.close)
        for count, feature in enumerate(found):
            if count % 1000 == 0:
                self.feedback.check()
            yield feature

    def points(self, parameter: Vector[Any], work: WorkingCrs) -> PointLayer:
        """A row for each point: a multipoint gives several."""
        if self.is_table(parameter):
            layer = self.placed_table(parameter)[0]
            moved = work.moved(self.footprints(parameter)[0], layer.coordinates)
            return replace(layer, coordinates=moved)
        source = self.source(parameter)
        kind, fields = QgsWkbTypes.geometryType(source.wkbType()), tuple(source.fields().names())
        if kind == compat.POLYGON_GEOMETRY and getattr(parameter, "areas", False):
            return features.area_layer(self.name_of(source), fields, self._moved(parameter, work))
        if kind in compat.LINES_AND_POLYGONS:
            raise TransioError(
                f"The layer '{self.name_of(source)}' holds lines or polygons. Turn them into "
                "points, or rasterize them and give the raster."
            )
        return features.point_layer(self.name_of(source), fields, self._moved(parameter, work))

    def shapes(self, parameter: Vector[Any], field: str, work: WorkingCrs) -> list[Shape]:
        """Each feature, named by its entry in `field` or, if that is empty, by its id."""
        source = self.source(parameter)
        column = source.fields().lookupField(field) if field else None
        if column == -1:
            raise TransioError(
                f"The layer '{self.name_of(source)}' of {self.label(parameter)} has no field "
                f"'{field}'. Its fields are {listing(source.fields().names(), 20)}."
            )
        return [features.shape_of(feature, column) for feature in self._moved(parameter, work)]

    def mask(self, parameter: Vector[Any], work: WorkingCrs) -> Mask:
        """All polygons as one."""
        geometries = (feature.geometry() for feature in self._moved(parameter, work))
        if polygons := [geometry for geometry in geometries if not geometry.isEmpty()]:
            return features.mask_of(polygons)
        raise TransioError(
            f"{self.label(parameter)} has no polygons. Select some, or leave it empty."
        )

    def rasters(self, parameter: Placed[Any], work: WorkingCrs) -> list[Raster]:
        """Each raster of an input that takes one or several."""
        return [
            open_raster(layer, self.name_of(layer), work, footprint, self, self.feedback)
            for layer, footprint in zip(self.raster_layers(parameter), self.footprints(parameter))
        ]

    def book(self, parameter: Vector[Any], encoding: str) -> Book:
        """The tables of a file, or a layer as the one table of a book."""
        if file := self.table_file(parameter.name):
            return read_book(file, self._options(parameter, AS_TYPED, encoding), self.feedback)
        return Book.of(self._layer_table(parameter))

    def placed_table(self, parameter: Vector[Any]) -> tuple[PointLayer, Any]:
        """The rows of a table at their x and y, and the CRS of those or None."""
        if parameter.name not in self._tables:
            self._tables[parameter.name] = self._place(parameter)
        return self._tables[parameter.name]

    def _options(self, parameter: Vector[Any], options: FileOptions, encoding: str) -> FileOptions:
        layer = self.layer(parameter.name)
        chosen = "" if layer is None else layer.dataProvider().encoding()
        encoding = encoding or ("" if chosen in ("UTF-8", "System") else chosen)
        return replace(options, encoding=encoding, read_layers=self.read_layers)

    def _layer_table(self, parameter: Vector[Any]) -> Table:
        source, layer = self.source(parameter), self.layer(parameter.name)
        is_text = layer is not None and layer.providerType() == "delimitedtext"
        table = features.table_of_features(source, self.features(source))
        return replace(table, title=self.name_of(source), has_nulls=not is_text)

    def _place(self, parameter: Vector[Any]) -> tuple[PointLayer, Any]:
        if file := self.table_file(parameter.name):
            options = self._options(parameter, FileOptions(), self.optional(ENCODING))
            table = import_table(file, options, "the path: FILE|layername=NAME", self.feedback)
        else:
            table = self._layer_table(parameter)
        x, y = self.optional(X_FIELD), self.optional(Y_FIELD)
        if parameter.name != INPUT.name and not {x, y} <= set(table.columns):
            x = y = ""
        found = table_points(table, x, y, "", self.feedback)
        if found is None:
            raise TransioError(
                f"The table of {self.label(parameter)} has no points, and no columns of x and y "
                f"were found among {listing(table.columns, 20)}. Name them in X_FIELD and Y_FIELD."
            )
        stated = self.systems.parse(found.crs) if found.crs else None
        crs = self.optional(INPUT_CRS) if stated is None else stated
        if crs is None and found.named_degrees:
            self.feedback.info("Longitude and latitude are taken to be WGS 84.")
            crs = self.systems.parse("EPSG:4326")
        columns = output_columns(table, self.feedback)
        places = np.column_stack([found.coordinates, np.full(len(found.coordinates), np.nan)])

        def read_column(field: str) -> list[Any]:
            return [None if entry != entry else entry for entry in columns[field].tolist()]

        name = Path(file).stem if file else table.title
        return PointLayer(name, places, tuple(columns), read_column), crs

    def _moved(self, parameter: Vector[Any], work: WorkingCrs) -> Iterator[Any]:
        """The features of a vector input, with their geometries in the CRS of the work."""
        footprint, transform = self.footprints(parameter)[0], None
        if work.moves(footprint) is not None:
            transform = self.systems.transform(work.source_of(footprint), work.crs)
        for feature in self.features(self.source(parameter)):
            if transform is not None and not (geometry := feature.geometry()).isEmpty():
                try:
                    geometry.transform(transform)
                except QgsCsException:
                    raise work.failure(footprint.label) from None
                feature.setGeometry(geometry)
            yield feature

    def _measure(self, parameter: Placed[Any]) -> Iterator[Footprint]:
        name, label = parameter.name, self.label(parameter)
        if isinstance(parameter, kinds.Extent):
            crs, box = alive(self.get("ExtentCrs", name)), _span(self.get("Extent", name))
            # For four bare numbers, QGIS answers with the CRS of the project.
            bare = _is_bare(self.raw(name))
            yield Footprint(label, None, box, crs) if bare else Footprint(label, crs, box)
        elif not isinstance(parameter, Vector):
            for layer in self.raster_layers(parameter):
                several = isinstance(parameter, kinds.Rasters)
                named = f"The raster '{self.name_of(layer)}' of {label}" if several else label
                yield Footprint(named, alive(layer.crs()), _span(layer.extent()))
        elif isinstance(parameter, kinds.Points) and self.is_table(parameter):
            points, crs = self.placed_table(parameter)
            yield Footprint(label, crs, points.coordinates)
        else:
            source = self.source(parameter)
            crs = None if source.wkbType() == compat.NO_GEOMETRY else alive(source.sourceCrs())
            if crs is None and isinstance(parameter, kinds.Points):
                crs = self.optional(INPUT_CRS)
            yield Footprint(
                label, crs, _span_of_features(source, crs, isinstance(parameter, kinds.Points))
            )


def _is_bare(extent: Any) -> bool:
    if isinstance(extent, QgsReferencedRectangle):
        return not extent.crs().isValid()
    if isinstance(extent, str):
        return bool(_BARE_EXTENT.fullmatch(extent))
    return isinstance(extent, QgsRectangle)


def _span_of_features(source: Any, crs: Any, are_points: bool) -> np.ndarray:
    if source.wkbType() == compat.NO_GEOMETRY:
        return np.empty((0, 2))
    box = source.sourceExtent()
    in_degrees = crs is not None and crs.isGeographic()
    is_wide = max(box.width(), box.height()) > (1 if in_degrees else 100_000)
    if not ((are_points and is_wide) or (in_degrees and box.width() > 180)):
        return _span(box)
    # Perhaps one is mistyped, or they lie just across the antimeridian.
    found = source.getFeatures(QgsFeatureRequest().setNoAttributes(), compat.SKIP_VALIDITY_CHECKS)
    boxes = (each.geometry().boundingBox() for each in found if each.hasGeometry())
    return np.reshape([features.sides_of(each) for each in boxes], (-1, 2))


def _span(box: Any) -> np.ndarray:
    """QGIS marks the box of an empty layer by sides that are swapped, or NaN."""
    return outline(features.sides_of(box)) if box.width() >= 0 else np.empty((0, 2))
