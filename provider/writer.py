"""The QGIS door's `Writer`: results go to files or layers, and are styled as QGIS loads them."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
)

from ..algorithms.declaration import kinds
from ..algorithms.declaration.doors import Columns
from ..algorithms.declaration.kinds import Output, VectorOutput
from ..core.errors import TransioError
from ..core.estimation.patches import Patches
from ..core.feedback import Feedback
from ..formats.cad import Entity
from ..formats.raster_layout import Layout
from ..formats.raster_style import polygon_style, raster_style, write_attribute_table, write_style
from ..formats.raster_writer import RasterWriter
from ..formats.staging import Staging
from . import styles, vector_output
from .destinations import LAYER_MARK, VectorFile, stage_vector
from .loaded_layers import check_not_edited, reopen_layers
from .rasters import new_geotiff
from .reader import QgisReader
from .record import record_of
from .result_group import ResultGroup
from .vector_output import Rows


class QgisWriter:
    """`colors` are those that the user gave the classes of the input, which results take over."""

    def __init__(self, reader: QgisReader, colors: dict[str, str]) -> None:
        self._reader, self._colors = reader, colors
        self._context, self._feedback = reader.context, reader.feedback
        self._wanted: dict[str, Any] = {}  # the value of each output's parameter
        self._results: dict[str, str] = {}
        self._staged: dict[str, Path] = {}
        self._vectors: dict[str, VectorFile] = {}
        self._written: set[str] = set()

    def begin(self, staging: Staging) -> None:
        """Stage the files that are to be written, so that a bad path is refused before the work."""
        reader = self._reader
        for output in reader.declared.gives:
            if reader.given(output):
                given = reader.parameters.get(output.name)
                self._stage(output, _aimed_at(str(reader.raw(output.name)), given), staging)
            elif output.implied_by is not None and reader.given(output.implied_by):
                self._stage(output, self._beside_main(output), staging)

    def finish(self) -> dict[str, Any]:
        """The results by name. Call it once the files are in place."""
        for name in set(self._results) - self._written:
            label = self._reader.label(self._reader.declared.outputs[name])
            self._feedback.info(f"{label} does not apply here, and is not written.")
            to_load = self._context.layersToLoadOnCompletion()
            if to_load.pop(self._results.pop(name), None) is not None:
                self._context.setLayersToLoadOnCompletion(to_load)
        reopen_layers(self._context, [self._results[name] for name in self._written])
        return dict(self._results)

    def wanted(self, output: Output) -> bool:
        """Whether the user asked for it."""
        return output.name in self._wanted or isinstance(output, kinds.Figure)

    def path(self, output: Output) -> Path | None:
        """The staged file of an output that is about to be written, if it is wanted."""
        if output.name in self._staged:
            self._written.add(output.name)
        return self._staged.get(output.name)

    @contextmanager
    def raster(
        self, output: kinds.RasterOutput, layout: Layout, crs: Any
    ) -> Iterator[RasterWriter]:
        """An open GeoTIFF, with the record of the run among its tags."""
        legend = layout.legend and styles.recolored(layout.legend, self._colors)
        parameters = {**record_of(self._reader), **layout.parameters}
        layout = replace(layout, legend=legend, parameters=parameters)
        staged, place = Path(str(self.path(output))), Path(self._results[output.name])
        with new_geotiff(staged, place, layout, crs, self._feedback) as writer:
            yield writer
        style = raster_style(writer)
        write_style(style, staged, place)
        if layout.categorical and layout.legend:
            write_attribute_table(layout.legend, writer.counts, staged)
        if self._context.willLoadLayerOnCompletion(self._results[output.name]):
            self._on_load(output, partial(self._group.add, output, layout, style))

    def points(
        self, output: VectorOutput, places: np.ndarray | None, columns: Columns, crs: Any
    ) -> None:
        """2D or 3D points, of which those with NaN have no geometry; without places, a table."""
        self._write(output, vector_output.point_rows(places, columns), crs)

    def polygons(
        self, output: VectorOutput, rings: Iterable[np.ndarray], columns: Columns, crs: Any
    ) -> None:
        """A ring [vertex, (x, y)] for each row."""
        self._write(output, vector_output.polygon_rows(rings, columns), crs)

    def drawing(self, entities: Iterable[Entity]) -> bytes:
        """A DXF file."""
        return vector_output.drawing(entities, self._feedback)

    def patches(
        self, output: VectorOutput, patches: Patches, columns: Columns, crs: Any, feedback: Feedback
    ) -> None:
        """The outline of each patch, in the colors of the classes."""
        self._write(output, vector_output.patch_rows(patches, columns, feedback), crs)
        style, file = polygon_style(patches.legend), self._vectors.get(output.name)
        self._on_load(output, partial(styles.apply_style, style=style))
        # A style goes by the stem of its file, so it would be that of other layers or a raster too.
        if file and LAYER_MARK not in file.source:
            place = Path(file.source)
            if not any(place.with_suffix(suffix).exists() for suffix in (".tif", ".tiff")):
                write_style(style, file.staged, place)

    def extended(
        self, output: VectorOutput, source: kinds.Vector[Any], name: str, values: np.ndarray
    ) -> None:
        """The points of an input as they are, with a further field of numbers."""
        reader = self._reader
        if reader.is_table(source):
            points = reader.placed_table(source)[0]
            columns = {field: points.read_column(field) for field in points.fields}
            rows = vector_output.point_rows(points.coordinates[:, :2], columns)
        else:
            layer = reader.source(source)
            rows = Rows(layer.fields(), layer.wkbType(), reader.features(layer))
        rows = vector_output.extended_rows(rows, name, values, self._feedback)
        self._write(output, rows, reader.footprints(source)[0].crs)

    @cached_property
    def _group(self) -> ResultGroup:
        return ResultGroup(self._reader)

    def _resolve(self, kind: str, name: str, *more: Any) -> Any:
        """QGIS's `parameterAs<kind>`, which also notes the layers that are to be loaded."""
        resolve = getattr(self._reader.algorithm, f"parameterAs{kind}")
        return resolve(self._wanted, name, self._context, *more)

    def _stage(self, output: Output, value: Any, staging: Staging) -> None:
        name = output.name
        self._wanted[name] = value
        if isinstance(output, VectorOutput):
            file = stage_vector(value.sink.staticValue(), staging, self._reader)
            if file is None:
                return
            if value.useRemapping():
                raise TransioError(f"Nothing can be appended to '{file.source}'. Give a new layer.")
            self._vectors[name], self._wanted[name] = file, _aimed_at(file.source, value)
            path, self._staged[name] = self._resolve("OutputLayer", name), file.staged
        else:
            is_raster = isinstance(output, kinds.RasterOutput)
            path = self._resolve("OutputLayer" if is_raster else "FileOutput", name)
            if is_raster and Path(path).suffix.lower() not in (".tif", ".tiff"):
                raise TransioError(
                    f"{self._reader.label(output)} is a GeoTIFF: end its name in .tif."
                )
            self._staged[name] = staging.path(path)
        check_not_edited(self._context, path)
        self._results[name] = path

    def _beside_main(self, output: Output) -> Any:
        """For an output that the user named no file for: a new one, loaded if OUTPUT is."""
        main, target = self._reader.raw("OUTPUT"), QgsProcessing.TEMPORARY_OUTPUT
        if isinstance(main, str) and main != target and Path(main).name:
            stem = f"{Path(main).stem}_{output.name.removeprefix('OUTPUT_').lower()}"
            suffix = ".gpkg" if isinstance(output, VectorOutput) else ".tif"
            endings = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
            paths = (Path(main).with_name(f"{stem}{ending}{suffix}") for ending in endings)
            target = str(next(path for path in paths if not path.exists()))
        project = getattr(self._wanted.get("OUTPUT"), "destinationProject", None)
        return QgsProcessingOutputLayerDefinition(target, project)

    def _write(self, output: VectorOutput, rows: Rows, crs: Any) -> None:
        name, crs = output.name, QgsCoordinateReferenceSystem() if crs is None else crs
        if name in self._vectors:
            encoding = str(self._wanted[name].createOptions.get("fileEncoding") or "")
            file, rows = self._vectors[name], replace(rows, indexed=output.indexed)
            vector_output.write_file(file, rows, crs, encoding, self._context, self._feedback)
        else:
            sink, self._results[name] = self._resolve("Sink", name, rows.fields, rows.shape, crs)
            vector_output.fill(sink, rows, self._reader.label(output), self._feedback)
        self._written.add(name)
        self._on_load(output, partial(styles.style_by_class, self._colors))

    def _on_load(self, output: Output, action: Callable[[Any], object]) -> None:
        styles.on_load(self._context, self._results[output.name], action)


def _aimed_at(destination: str, given: Any) -> Any:
    """An output's parameter, with whatever the dialog or the model has said of it."""
    is_defined = isinstance(given, QgsProcessingOutputLayerDefinition)
    value = QgsProcessingOutputLayerDefinition(given if is_defined else destination)
    value.sink = QgsProcessingOutputLayerDefinition(destination).sink
    return value
