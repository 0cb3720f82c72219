"""Reads raster layers into the working CRS, north up, and streams results into GeoTIFFs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array
from qgis.core import QgsPalettedRasterRenderer, QgsRasterLayer

from ..core.errors import TransioError
from ..core.feedback import Feedback
from ..core.preparation.footprints import Footprint
from ..core.preparation.working_crs import WorkingCrs
from ..formats.raster_classes import Classes, classes_of
from ..formats.raster_file import Band, Bands, RasterFile, check_placed
from ..formats.raster_layout import Layout, geotransform_of
from ..formats.raster_reader import Raster
from ..formats.raster_writer import RasterWriter
from ..formats.staging import note_input
from . import compat
from .gdal_calls import gdal_errors

# What QGIS appends to a layer's path. It has passed the credentials to GDAL already.
_APPENDED = re.compile(r"\|(option|credential):([^|]*)")


def open_raster(
    layer: Any, name: str, work: WorkingCrs, place: Footprint, stack: ExitStack, feedback: Feedback
) -> Raster:
    """A layer that lies at `place`, to be read map by map until `stack` is closed."""
    dataset = _Dataset(layer, name, feedback)
    stack.callback(dataset.close)
    return Raster(dataset.file(), work.moves(place), feedback)


@contextmanager
def new_geotiff(
    staged: Path, output: Path, layout: Layout, crs: Any, feedback: Feedback
) -> Iterator[RasterWriter]:
    """The writer of the file that is to become `output`. `crs` is None for local units."""
    failure = (f"Could not write '{output}'", "Check that the disk has room.")
    dataset: Any = None

    def write_block(band: int, row: int, column: int, values: np.ndarray) -> None:
        feedback.check()
        with gdal_errors(*failure):
            for number, layer in enumerate(values, int(band)):
                target = dataset.GetRasterBand(number)
                target.WriteArray(layer, int(column), int(row))
                # Compress now, beside the other threads' work. GDAL would leave it all to the end.
                target.FlushCache()

    try:
        with gdal_errors(*failure):
            dataset = _create(staged, layout, crs)
        yield RasterWriter(layout, write_block)
        with gdal_errors(*failure):
            dataset = None  # closing writes what is left
    finally:
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        dataset = None
        gdal.PopErrorHandler()


def _create(path: Path, layout: Layout, crs: Any) -> Any:
    columns, rows = map(int, layout.grid.counts[:2])
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(layout.dtype.type)
    options = [f"{key}={value}" for key, value in layout.creation_options.items()]
    driver = gdal.GetDriverByName("GTiff")
    dataset = driver.Create(str(path), columns, rows, int(layout.band_count), kind, options)
    if dataset is None:
        raise RuntimeError("GDAL could not create the file")
    dataset.SetGeoTransform(geotransform_of(layout.grid))
    if crs is not None:
        dataset.SetProjection(crs.toWkt(compat.WKT_FOR_GDAL))
    dataset.SetMetadata(layout.tags)
    nodata = float(layout.nodata)
    for number, (description, tags) in enumerate(layout.bands(), 1):
        band = dataset.GetRasterBand(number)
        band.SetNoDataValue(nodata)
        band.SetDescription(description)
        band.SetMetadata(tags)
    return dataset


class _Dataset:
    """A layer's file, opened anew, as the layer's own handle belongs to the main thread."""

    def __init__(self, layer: Any, name: str, feedback: Feedback) -> None:
        self._layer, self._name, self._feedback = layer, name, feedback
        self._problem = f"Could not read the raster '{name}'"
        self._path = _APPENDED.sub("", layer.source())
        options = [text for kind, text in _APPENDED.findall(layer.source()) if kind == "option"]
        self._dataset: Any = None
        if layer.providerType() == "gdal":
            with gdal_errors(self._problem):
                self._dataset = gdal.OpenEx(self._path, gdal.OF_RASTER, open_options=options)
        if self._dataset is None:
            raise TransioError(
                f"{self._problem}, which is not a file. Export it as a GeoTIFF first."
            )
        for file in self._dataset.GetFileList() or ():
            note_input(_text(file))
        self._bands = [self._band(number + 1) for number in range(self._dataset.RasterCount)]

    def close(self) -> None:
        self._dataset = self._layer = None

    def file(self) -> RasterFile:
        dataset, name = self._dataset, self._name
        shape, geotransform = (dataset.RasterYSize, dataset.RasterXSize), dataset.GetGeoTransform()
        check_placed(name, geotransform, dataset.GetGCPCount())
        bands = Bands(name, shape, self._bands, self._read, self._read_mask)
        tags, unit = dataset.GetMetadata(), dataset.GetRasterBand(1).GetUnitType() or ""
        return RasterFile(
            name, shape, geotransform, bands.descriptions, bands.read, tags, self._classes, unit
        )

    def _band(self, number: int) -> Band:
        band = self._dataset.GetRasterBand(number)
        signed = band.DataType == gdal.GDT_Byte and (  # as GDAL had them before 3.7
            band.GetMetadata("IMAGE_STRUCTURE").get("PIXELTYPE") == "SIGNEDBYTE"
        )
        return Band(
            number,
            _text(band.GetDescription()),
            np.dtype(
                np.int8 if signed else gdal_array.GDALTypeCodeToNumericTypeCode(band.DataType)
            ),
            self._nodata(number, band.GetNoDataValue()),
            band.GetScale() or 1,
            band.GetOffset() or 0,
            band.GetMaskFlags(),
            band.GetColorInterpretation() == gdal.GCI_AlphaBand,
        )

    def _nodata(self, band: int, value: float | None) -> list[tuple[float, float]]:
        """The ranges that the file, or the user in the layer's properties, calls nodata."""
        provider = self._layer.dataProvider()
        ranges = [(each.min(), each.max()) for each in provider.userNoDataValues(band)]
        ranges = [
            (-np.inf if np.isnan(low) else low, np.inf if np.isnan(high) else high)
            for low, high in ranges
        ]
        # QGIS knows no nodata value that its own type for the band cannot hold.
        switched_off = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(
            band
        )
        if value is not None and not np.isnan(value) and not switched_off:
            ranges.append((value, value))
        return ranges

    def _read(self, numbers: Sequence[int], rows: slice, columns: slice) -> np.ndarray:
        self._feedback.check()
        box, stored = _box(rows, columns), self._dataset.GetRasterBand(numbers[0]).DataType
        with gdal_errors(self._problem):
            content = self._dataset.ReadRaster(*box, buf_type=stored, band_list=list(numbers))
        if content is None:
            raise MemoryError
        return np.frombuffer(content, self._bands[numbers[0] - 1].dtype).reshape(-1, *box[:1:-1])

    def _read_mask(self, numbers: Sequence[int], rows: slice, columns: slice) -> np.ndarray:
        with gdal_errors(self._problem):
            masks = (self._dataset.GetRasterBand(number).GetMaskBand() for number in numbers)
            return np.array([mask.ReadAsArray(*_box(rows, columns)) for mask in masks])

    def _classes(self) -> Classes:
        """The layer's palette, over what the file says."""
        with gdal_errors(self._problem):
            copy = gdal.GetDriverByName("VRT").CreateCopy("", self._dataset)
            vrt = "".join(map(_text, copy.GetMetadata("xml:VRT")))
        styled = _palette(self._layer)
        if styled.labels and compat.has_attribute_table(self._layer):
            # From 3.30 QGIS labels a new layer by some column of its table, be it the counts.
            options = QgsRasterLayer.LayerOptions(False)  # no style from a file
            unstyled = QgsRasterLayer(self._layer.source(), "", "gdal", options)
            if styled.labels == _palette(unstyled).labels:
                styled.labels.clear()
        return styled.over(classes_of(vrt, self._path))


def _palette(layer: Any) -> Classes:
    palette, renderer = Classes(), layer.renderer()
    for entry in renderer.classes() if isinstance(renderer, QgsPalettedRasterRenderer) else ():
        if float(entry.value).is_integer():
            code = int(entry.value)
            palette.colors[code] = entry.color.name()
            if entry.label and entry.label != str(code):
                palette.labels[code] = entry.label
    return palette


def _text(text: str | bytes) -> str:
    """GDAL gives bytes for what is not UTF-8."""
    return text if isinstance(text, str) else text.decode("cp1252", "replace")


def _box(rows: slice, columns: slice) -> list[int]:
    sizes = (columns.stop - columns.start, rows.stop - rows.start)
    return [int(part) for part in (columns.start, rows.start, *sizes)]
