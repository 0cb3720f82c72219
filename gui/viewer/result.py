"""A Transio result in the project: its cells, and which band its layer shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array
from qgis import core

from ...core.data.grid import Grid, Window
from ...core.data.legend import UNKNOWN
from ...core.errors import TransioError
from ...core.preparation.units import unit_name
from ...formats.raster_file import RasterFile
from ...formats.raster_layout import Layout
from ...formats.raster_reader import Raster
from ...formats.raster_style import style_of
from ...provider import compat
from ...provider.gdal_calls import gdal_errors
from ...provider.styles import apply_style

_SHADES = 32  # of a ramp: the steps cannot be seen, and walls still merge into few pieces
_KEY_ENTRIES = 5


@dataclass(frozen=True)
class Coloring:
    """How a layer colors its cells: a color for each class, or for each step of a ramp."""

    labels: tuple[str, ...]
    colors: tuple[str, ...]
    limits: tuple[float, float] | None = None  # of a ramp

    def positions(self, values: np.ndarray) -> np.ndarray:
        """Each value's place in `colors`, or UNKNOWN. Classes are such places already."""
        if self.limits is None:
            return values
        shares = np.nan_to_num((values - self.limits[0]) / (self.limits[1] - self.limits[0]))
        steps = np.rint(shares.clip(0, 1) * (len(self.colors) - 1))
        return np.where(np.isnan(values), UNKNOWN, steps).astype(np.uint8)

    @property
    def key(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Labels and colors: of every class, or of a few steps of a ramp."""
        step = 1 if self.limits is None else _SHADES // (_KEY_ENTRIES - 1)
        return self.labels[::step], self.colors[::step]


class Result:
    """Maps and levels count from 0, and level 0 is the top. It must not outlive its layer."""

    def __init__(self, layer: Any, raster: Raster, layout: Layout) -> None:
        self.layer, self.raster, self.layout = layer, raster, layout
        self.grid: Grid = layout.grid

    @classmethod
    def of(cls, layer: Any) -> Result | None:
        """None if the layer is not one of our results. One that is damaged is an error."""
        if not isinstance(layer, core.QgsRasterLayer) or layer.providerType() != "gdal":
            return None
        if not layer.isValid() or not layer.source().lower().endswith((".tif", ".tiff")):
            return None
        problem = f"Could not read the raster '{layer.name()}'"
        with gdal_errors(problem):
            dataset = gdal.Open(layer.source())
        if dataset is None or dataset.GetMetadataItem("TRANSIO_FORMAT") is None:
            return None

        def read(bands: Sequence[int], rows: slice, columns: slice) -> np.ma.MaskedArray:
            box = (columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start)
            first = dataset.GetRasterBand(1)  # all bands have its type and its nodata
            with gdal_errors(problem):
                content = dataset.ReadRaster(*map(int, box), band_list=list(bands))
            values = np.frombuffer(
                content, gdal_array.GDALTypeCodeToNumericTypeCode(first.DataType)
            )
            return np.ma.masked_array(values, values == first.GetNoDataValue())

        shape, unnamed = (dataset.RasterYSize, dataset.RasterXSize), [""] * dataset.RasterCount
        place, tags = dataset.GetGeoTransform(), dataset.GetMetadata()
        raster = Raster(RasterFile(layer.name(), shape, place, unnamed, read, tags))
        return None if raster.layout is None else cls(layer, raster, raster.layout)

    @property
    def unit(self) -> str:
        """Of lengths; empty for local units."""
        crs = self.layer.crs()
        meters = core.QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), compat.METERS)
        return unit_name(meters) if crs.isValid() else ""

    @property
    def shown(self) -> tuple[int, int]:
        """The map and the level that the layer draws."""
        bands = self.layer.renderer().usesBands()
        return divmod(max(int(bands[0]), 1) - 1, self.layout.layers) if bands else (0, 0)

    def show(self, index: int, level: int) -> None:
        """Draw another band in the same style. Changing a palette's band in place can crash."""
        self._style_if_plain()
        band, old = index * self.layout.layers + level + 1, self.layer.renderer()
        if old.usesBands() == [band]:
            return
        if isinstance(old, core.QgsPalettedRasterRenderer):
            new = core.QgsPalettedRasterRenderer(self.layer.dataProvider(), band, old.classes())
            new.copyCommonProperties(old)
        else:
            new = old.clone()
            # A clone forgets these, and the styling panel would then stretch the ramp anew.
            new.setClassificationMin(_limits(old)[0])
            new.setClassificationMax(_limits(old)[1])
            new.setInput(self.layer.dataProvider())
            compat.set_band(new, band)
        self.layer.setRenderer(new)
        self.layer.triggerRepaint()

    def elevation(self, level: float) -> float:
        """Of the middle of a level."""
        return float(self.grid.origin[2] - (level + 0.5) * self.grid.cell_size[2])

    def read(self, index: int, window: Window) -> np.ndarray:
        """A window of a map: positions in the legend, or values."""
        read = self.raster.cells if self.layout.categorical else self.raster.values
        return read(index, window)

    def class_colors(self) -> tuple[str, ...]:
        """The colors of the result's classes, as the user may have changed them."""
        legend, renderer = self.layout.legend, self.layer.renderer()
        if legend is None:
            return ()
        entries = renderer.classes() if isinstance(renderer, core.QgsPalettedRasterRenderer) else ()
        own = {entry.value: entry.color.name() for entry in entries}
        return tuple(own.get(code, color) for code, color in zip(legend.codes, legend.colors))

    def coloring(self) -> Coloring:
        """The layer's own colors."""
        if self.layout.categorical and self.layout.legend:
            return Coloring(self.layout.legend.labels, self.class_colors())
        self._style_if_plain()
        renderer = self.layer.renderer()
        if not isinstance(renderer, core.QgsSingleBandPseudoColorRenderer) or not renderer.shader():
            raise TransioError("Values need a color ramp. Style the layer as pseudocolor.")
        low, high = _limits(renderer)
        values = np.linspace(low, high if high > low else low + 1, _SHADES + 1).tolist()
        shades = (renderer.shader().shade(value)[1:4] for value in values)
        colors = tuple("#{:02x}{:02x}{:02x}".format(*shade) for shade in shades)
        return Coloring(tuple(f"{value:.3g}" for value in values), colors, (values[0], values[-1]))

    def _style_if_plain(self) -> None:
        """A file that came without its .qml opens in gray, or with three bands as RGB."""
        ours = (core.QgsPalettedRasterRenderer, core.QgsSingleBandPseudoColorRenderer)
        if not isinstance(self.layer.renderer(), ours):
            values = self.read(0, self.grid.whole) if not self.layout.categorical else np.zeros(1)
            low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
            apply_style(self.layer, style_of(self.layout, float(low), float(high)))


def _limits(renderer: Any) -> tuple[float, float]:
    """The values at the ends of a pseudocolor renderer's ramp."""
    shader = renderer.shader()
    items = shader.rasterShaderFunction().colorRampItemList() if shader else []
    values = [item.value for item in items if np.isfinite(item.value)]
    return min(values, default=0.0), max(values, default=1.0)
