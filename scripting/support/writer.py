"""Keeps a call's results as frames and GeoTIFFs, in memory or in files."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import rasterio
from rasterio import features
from rasterio.errors import RasterioError
from shapely.geometry import Polygon, shape

from ...algorithms.declaration import kinds, outputs
from ...algorithms.declaration.algorithm import Returns
from ...algorithms.declaration.doors import Columns
from ...core.errors import TransioError
from ...core.estimation.patches import Patches
from ...core.feedback import Feedback
from ...formats.cad import Entity
from ...formats.raster_layout import Layout, geotransform_of
from ...formats.raster_style import raster_style, write_attribute_table, write_style
from ...formats.raster_writer import RasterWriter
from ...formats.staging import Staging
from .datasets import for_many_bands
from .frames import placed
from .reader import ScriptReader


class ScriptWriter:
    """The `Writer` of the Python door. `rasters` are complete once the run has ended."""

    def __init__(self, reader: ScriptReader) -> None:
        self._reader, self._named = reader, reader.arguments.named
        self._algorithm = reader.arguments.algorithm
        rasters = (one for one in self._algorithm.gives if isinstance(one, kinds.RasterOutput))
        self._first = next(rasters, None)
        # One that ends in .tif takes the first raster; any other is a folder for all.
        self._output = None if self._named.get("output") is None else Path(self._named["output"])
        self._is_file = self._output is not None and self._output.suffix.lower() in (
            ".tif",
            ".tiff",
        )
        self._staged: dict[str, Path] = {}
        self.main = ""  # the name of the first raster
        self.rasters: dict[str, tuple[Path | bytes, str]] = {}  # the source and the style
        self.tables: dict[str, Any] = {}

    def begin(self, staging: Staging) -> None:
        self._staging, self.inputs = staging, staging.inputs
        for one in self._algorithm.gives:
            if type(one) is kinds.FileOutput and self._named[one.key] is not None:
                self._staged[one.name] = staging.path(self._named[one.key])
        if self._first and self._output and self._is_file:
            self._staged[self._first.name] = staging.path(self._output)

    def wanted(self, output: kinds.Output) -> bool:
        if type(output) is kinds.FileOutput:
            return output.name in self._staged
        if not isinstance(output, kinds.RasterOutput) or output == self._first:
            return True
        if output.on_request:
            return bool(self._named[output.key])
        of_maps = self._algorithm.returns is not Returns.REPORT
        if output in (outputs.LIKELIEST, outputs.ENTROPY) and of_maps:
            return False  # `Maps` work these out when they are asked
        return not self._is_file

    def path(self, output: kinds.Output) -> Path | None:
        return self._staged.get(output.name)

    @contextmanager
    def raster(
        self, output: kinds.RasterOutput, layout: Layout, crs: Any
    ) -> Iterator[RasterWriter]:
        layout = replace(
            layout, parameters={**self._reader.arguments.record(), **layout.parameters}
        )
        stem = layout.kind if output == self._first and output.name == "OUTPUT" else output.key
        name, staged = output.argument or stem, self.path(output)
        path = self._output if staged else None
        if self._output and not self._is_file:
            path = self._output / f"{stem}.tif"
            staged = self._staging.path(path, named=False)
        self.main = name if output == self._first else self.main
        self.rasters[name] = (b"", "")  # holds its place in the order
        profile = {
            "driver": "GTiff",
            "width": layout.grid.counts[0],
            "height": layout.grid.counts[1],
            "count": layout.band_count,
            "dtype": layout.dtype.name,
            "nodata": layout.nodata,
            "crs": None if crs is None else crs.to_wkt(),
            "transform": rasterio.Affine.from_gdal(*geotransform_of(layout.grid)),
            **layout.creation_options,
        }
        with rasterio.MemoryFile() as memory:
            target = staged or memory.name
            try:
                with rasterio.open(target, "w", **profile) as dataset:
                    writer = _writer(for_many_bands(dataset), layout)
                    yield writer
                with rasterio.open(target) as written:  # closing does not tell of a full disk
                    last = tuple((count - 1, count) for count in written.shape)
                    written.read([written.count], window=last)
            except (RasterioError, OSError) as error:
                message = f"Could not write '{path}': {error}. Check that the disk has room."
                raise TransioError(message) from error
            style = raster_style(writer)
            if staged and path:
                write_style(style, staged, path)
                if layout.categorical and layout.legend:
                    write_attribute_table(layout.legend, writer.counts, staged)
            self.rasters[name] = (path or memory.read(), style)

    def points(
        self, output: kinds.VectorOutput, places: np.ndarray | None, columns: Columns, crs: Any
    ) -> None:
        frame = pandas.DataFrame(dict(columns)).infer_objects()
        self.tables[output.key] = frame if places is None else placed(frame, places, crs)

    def polygons(
        self, output: kinds.VectorOutput, rings: Iterable[np.ndarray], columns: Columns, crs: Any
    ) -> None:
        outlines = list(map(Polygon, rings))
        self.tables[output.key] = geopandas.GeoDataFrame(columns, geometry=outlines, crs=crs)

    def drawing(self, entities: Iterable[Entity]) -> bytes:
        """geopandas hands OGR no styles, so the lines have no colors, and labels are left out."""
        lines = [one for one in entities if not one.text]
        shapes = geopandas.GeoSeries.from_wkb([one.wkb for one in lines])
        frame = geopandas.GeoDataFrame({"Layer": [one.layer for one in lines]}, geometry=shapes)
        frame.to_file(file := io.BytesIO(), driver="DXF")
        return file.getvalue()

    def patches(
        self,
        output: kinds.VectorOutput,
        patches: Patches,
        columns: Columns,
        crs: Any,
        feedback: Feedback,
    ) -> None:
        place = rasterio.Affine.from_gdal(*geotransform_of(patches.grid))
        outlines = np.empty(len(patches.sizes), object)
        traced = features.shapes(patches.numbers, patches.numbers > 0, transform=place)
        for done, (outline, number) in enumerate(traced):
            feedback.progress(done / len(outlines))
            outlines[int(number) - 1] = shape(outline)
        self.tables[output.key] = geopandas.GeoDataFrame(columns, geometry=outlines, crs=crs)

    def extended(
        self, output: kinds.VectorOutput, source: kinds.Vector[Any], name: str, values: np.ndarray
    ) -> None:
        frame, old = self._reader.frame(source), f"{name}_old"
        while old in frame.columns:
            old += "_"
        if name in frame.columns:
            self._reader.feedback.warn(f"The points have a column '{name}'; it is kept as '{old}'.")
        self.tables[output.key] = frame.rename(columns={name: old}).assign(**{name: values})


def _writer(dataset: Any, layout: Layout) -> RasterWriter:
    dataset.update_tags(**layout.tags)
    for number, (description, tags) in enumerate(layout.bands(), start=1):
        dataset.set_band_description(number, description)
        dataset.update_tags(number, **tags)

    def write_block(band: int, row: int, column: int, values: np.ndarray) -> None:
        window = ((row, row + values.shape[1]), (column, column + values.shape[2]))
        dataset.write(values, list(range(int(band), int(band) + len(values))), window=window)

    return RasterWriter(layout, write_block)
