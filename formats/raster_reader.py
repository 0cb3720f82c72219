"""Reads a raster map by map, through whichever library has it open, in the working CRS."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.data.column_names import length_unit
from ..core.data.grid import Grid, Window, window_shape
from ..core.data.labels import find_class, label_key, listing
from ..core.data.legend import Legend
from ..core.data.limits import check_size
from ..core.data.prior import Prior
from ..core.errors import NotClasses, TransioError
from ..core.feedback import SILENT, Feedback
from ..core.models.model import Model
from ..core.preparation.cells import (
    ClassRaster,
    codes_in,
    legend_for,
    match_classes,
    relabel,
    to_positions,
    to_prior,
)
from ..core.preparation.footprints import Move
from ..core.preparation.gridding import nearest_cells, plan_of, resample, restrict
from ..core.preparation.units import METERS, conversion
from .model_file import model_from_text
from .raster_file import CELLS_AT_ONCE, RasterFile
from .raster_layout import VALUE_REALIZATIONS, Layout

_HIGHEST = 9000.0  # meters. No ground is higher, so 32767 and the like stand for no value
_NO_ELEVATIONS = {  # by the kind of a result
    "depths": "depths",
    "isopachs": "thicknesses",
    "thickness": "thicknesses",
    "presence": "chances",
}


class Raster:
    """A stack of maps, counted from 0: bands, or in one of our 3D results, runs of bands."""

    def __init__(
        self, file: RasterFile, moves: tuple[Move, Move] | None = None, feedback: Feedback = SILENT
    ) -> None:
        """`moves` go from the file's CRS to the working one, and back, if the two differ."""
        self._file, self._feedback = file, feedback
        self.name = file.name
        self._resampled = moves is not None or file.is_rotated
        forth: Move = moves[0] if moves else np.asarray
        self._back: Move = moves[1] if moves else np.asarray
        if moves:
            feedback.info(f"The raster '{self.name}' is transformed to the CRS of the work.")
        plan, self._flips = (
            (file.upright_grid(forth), (1, 1)) if self._resampled else _north_up(file)
        )
        self._last: tuple[int, Window] = (-2, ())  # the map and window that were read last
        self._ahead: list[np.ma.MaskedArray] = []  # that window of the next maps, the nearest last
        self._heights: tuple[float, float] | None = None  # for elevations: a factor, and a limit
        layout = Layout.from_tags(file.tags, plan, file.name)
        self._stored_legend = layout.legend if layout and layout.categorical else None
        # A tool that picks bands out of a file copies its tags, which then no longer fit.
        self.layout = layout if layout and layout.band_count == len(file.descriptions) else None
        self.grid = self.layout.grid if self.layout else plan
        self.names = self.layout.names if self.layout else tuple(file.descriptions)

    def convert_heights(self, z_scale: float, unit: str, holds_elevations: bool) -> None:
        """Bring the layers of a 3D result, or values that are elevations, into the work's `unit`.

        `z_scale` is the factor that the raster's CRS implies. A unit in its band overrules that.
        """
        grid = self.grid
        if self.layout and grid.ndim == 3 and z_scale != 1:
            top, height = grid.origin[2] * z_scale, grid.cell_size[2] * z_scale
            self.grid = Grid((*grid.origin[:2], top), (*grid.cell_size[:2], height), grid.counts)
            self.layout = replace(self.layout, grid=self.grid)
        if holds_elevations:
            self.check_elevations()
            if self.layout and self.layout.kind == "elevations":
                raise TransioError(
                    f"The raster '{self.name}' holds several quantiles of each top and base. Give "
                    "one of its bands as a raster, or the bases of units (OUTPUT_SURFACES)."
                )
            stated = length_unit(self._file.unit)
            factor = conversion(METERS[stated], unit) if stated else z_scale
            self._heights = factor, _HIGHEST / METERS[unit or "ft"]
            if factor != 1:
                self._feedback.info(
                    f"The elevations of '{self.name}' are converted to {unit}, from the unit of "
                    f"its {'band' if stated else 'CRS'}: they are multiplied by {factor:.6g}."
                )

    def check_elevations(self) -> None:
        """Refuse a result of ours that only looks like a surface."""
        if self.layout and (held := _NO_ELEVATIONS.get(self.layout.kind)):
            raise TransioError(
                f"The raster '{self.name}' holds {held}, not elevations. The bases of units "
                "(OUTPUT_SURFACES) are elevations."
            )

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def legend(self) -> Legend:
        """The classes of all maps."""
        return self._legend_of(self._file.pieces())

    @cached_property
    def categorical(self) -> bool:
        """Whether the maps hold classes."""
        if self.layout:
            return self.layout.categorical
        try:
            return bool(self.legend)
        except NotClasses:
            return False

    @property
    def made_by(self) -> str:
        """The algorithm or function that made one of our results; empty for other rasters."""
        made = self.layout.parameters if self.layout else {}
        return str(made.get("algorithm") or made.get("function") or "")

    def stored_model(self) -> Model | None:
        """The model that one of our results was made with."""
        return model_from_text(self.layout.model) if self.layout and self.layout.model else None

    def check_ensemble(self) -> None:
        """Refuse a result whose maps are different quantities, not versions of one."""
        if self.layout and not (self.categorical or self.layout.kind == VALUE_REALIZATIONS):
            raise TransioError(
                f"The raster '{self.name}' holds {self.layout.kind}. Choose one of realizations."
            )

    def values_at(self, points: np.ndarray, index: int = 0) -> np.ndarray:
        """A map of a 2D raster at any number of points; NaN where it has no value."""
        if self.grid.ndim != 2:
            raise TransioError(f"The raster '{self.name}' is 3D. Give a 2D raster.")
        bands, points = self._bands(index), np.asarray(points, dtype=float)[:, :2]
        if self._resampled:
            return self._floats(self._file.read_points(bands, points, self._back)[0]).astype(float)
        cells = self.grid.locate(np.where(np.isfinite(points), points, np.inf))
        cells = np.where(np.array(self._flips) < 0, np.subtract(self.grid.shape, 1) - cells, cells)
        return self._floats(self._file.read_cells(bands, *cells.T)[0]).astype(float)

    def cells(self, index: int = 0, window: Window | None = None) -> np.ndarray:
        """A map as positions in `legend`, with UNKNOWN for nodata."""
        return to_positions(self._read(index, window), self.legend)

    def values(self, index: int = 0, window: Window | None = None) -> np.ndarray:
        """A map as floats, with NaN for nodata. They are Float32 where that loses nothing."""
        return self._floats(self._read(index, window))

    def template(self) -> Grid:
        """The grid, active where the first map has a value."""
        unknown = np.ma.getmaskarray(self._read(0))
        return restrict(self.grid, ~unknown)

    def classes(
        self,
        index: int = 0,
        ignore: Sequence[str] = (),
        legend: Legend | None = None,
        feedback: Feedback = SILENT,
    ) -> ClassRaster:
        """A map as data: with the classes that occur in it, or in the legend of a model."""
        values = self._read(index)
        own = self._legend_of(iter([values]))
        raster = ClassRaster(to_positions(values, own), self.grid, own)
        return relabel(raster, self.name, ignore, legend, feedback)

    def values_on(self, grid: Grid, index: int = 0) -> np.ndarray:
        """A map's values at the centers of another grid's cells; NaN where it has none."""
        if grid.ndim != self.grid.ndim:
            raise TransioError(f"The raster '{self.name}' is {self.grid.ndim}D. Give a 2D raster.")
        if self._resampled and grid.ndim == 2:
            return self._floats(self._read_centers(self._bands(index), grid, grid.whole)[0])
        window, part = self._covering(grid)
        if grid.ndim == 2 and part.size > max(grid.size, CELLS_AT_ONCE) * 4:  # far finer cells
            return self.values_at(grid.centers().reshape(-1, 2), index).reshape(grid.shape)
        return resample(self.values(index, window), part, grid, np.nan)

    def prior(self, grid: Grid, model: Model, feedback: Feedback = SILENT) -> Prior:
        """The maps as local proportions of the model's classes, over a grid."""
        if self.grid.ndim > grid.ndim:
            raise TransioError(f"The prior '{self.name}' is 3D, and the grid 2D. Give a 2D prior.")
        order = self._class_order(model.legend, feedback)
        target = grid if self.grid.ndim == grid.ndim else plan_of(grid)
        part = self._covering(target)[1]
        low, high = np.subtract(part.bounds, target.bounds) / target.cell_size
        covers = (low < 0.5).all() and (high > -0.5).all()
        if covers and part.size < target.size and target.active is None and not self._resampled:
            target = part  # a coarser prior that covers the grid is kept as it is
        check_size(target, bytes_per_cell=4 * len(order) + 16)
        bands = np.empty((len(order), *target.shape), np.float32)
        for index, place in enumerate(order):
            feedback.check()
            bands[place] = self.values_on(target, index)
        return to_prior(bands, target, model.proportions, feedback)

    def _class_order(self, legend: Legend, feedback: Feedback) -> list[int]:
        """The class that each map of a prior is for: by name if all have one, else in order."""
        if len(self) != len(legend):
            raise TransioError(
                f"The prior '{self.name}' has {len(self)} band(s), for {len(legend)} classes. "
                f"It needs one for each of {listing(legend.labels, 20)}, in that order."
            )
        if self.layout and self.layout.legend:
            return match_classes(self.layout.legend, legend, f"the prior '{self.name}'")
        if sorted(map(label_key, legend.labels)) == sorted(map(label_key, self.names)):
            return [find_class(name, legend) for name in self.names]
        feedback.info(f"The prior's bands are taken to be {listing(legend.labels, 20)}, in order.")
        return list(range(len(legend)))

    def _covering(self, grid: Grid) -> tuple[Window, Grid]:
        """The window of this raster that lies under a grid, and the grid of that window."""
        window = tuple(
            slice(int(np.clip(index[0], 0, count - 1)), int(np.clip(index[-1], 0, count - 1)) + 1)
            for index, count in zip(nearest_cells(self.grid, grid), self.grid.shape)
        )
        origin = self.grid.center_of(np.array([part.start - 0.5 for part in window]))
        counts = window_shape(window)[::-1]
        return window, replace(self.grid, origin=tuple(origin.tolist()), counts=counts)

    def _legend_of(self, maps: Iterator[np.ma.MaskedArray]) -> Legend:
        if self.layout and not self.layout.categorical:
            raise TransioError(
                f"The raster '{self.name}' holds {self.layout.kind}, not classes. "
                "Choose a raster of classes or of realizations."
            )
        stored = self._stored_legend
        if stored and self.layout:
            return stored
        codes = set().union(*(codes_in(values, self.name) for values in maps))
        if not codes:
            raise TransioError(f"The raster '{self.name}' has no classes: all is nodata.")
        if stored and codes <= set(stored.codes):
            return stored
        classes = self._file.classes()
        return legend_for(codes, classes.labels, classes.colors)

    def _bands(self, index: int, count: int = 1, layers: slice | None = None) -> list[int]:
        """The bands of `count` maps from `index` on."""
        if not 0 <= index < len(self):
            raise TransioError(
                f"The raster '{self.name}' has {len(self)} map(s), so no number {index + 1}. "
                "In a 3D result, the band parameter counts realizations, not layers."
            )
        depth = math.prod(self.grid.shape[:-2])
        within = range(1, depth + 1)[layers or slice(None)]
        return [at * depth + band for at in range(index, index + count) for band in within]

    def _read(self, index: int, window: Window | None = None) -> np.ma.MaskedArray:
        """Once a window is asked for of one map after another, many maps are read in one call."""
        window = window or self.grid.whole
        in_turn, self._last = self._last == (index - 1, window), (index, window)
        if not (in_turn and self._ahead):
            if window == self.grid.whole:
                check_size(self.grid, bytes_per_cell=8)
            shape = window_shape(window)
            most = min(CELLS_AT_ONCE // max(math.prod(shape), 1), len(self) - index)
            count = max(most, 1) if in_turn else 1
            bands = self._bands(index, count, window[0] if len(window) == 3 else None)
            self._ahead = []  # a read that fails must leave nothing of another window
            self._ahead = list(self._read_bands(bands, window[-2:]).reshape(count, *shape))[::-1]
        return self._ahead.pop()

    def _read_centers(self, bands: list[int], grid: Grid, window: Window) -> np.ma.MaskedArray:
        """[band, row, column] under the centers of the cells in a window of a grid's plan."""
        rows, columns = (np.arange(part.start, part.stop) for part in window)
        # Points take more room than values.
        strips = np.array_split(rows, 1 + 4 * len(rows) * len(columns) // CELLS_AT_ONCE)
        cells = (np.stack(np.meshgrid(one, columns, indexing="ij"), -1) for one in strips)
        points = (plan_of(grid).center_of(one).reshape(-1, 2) for one in cells)
        parts = [self._file.read_points(bands, one, self._back) for one in points]
        return np.ma.concatenate(parts, axis=1).reshape(len(bands), len(rows), len(columns))

    def _read_bands(self, bands: list[int], window: Window) -> np.ma.MaskedArray:
        if self._resampled:
            self._feedback.warn(
                f"The raster '{self.name}' is rotated or in another CRS, so it was resampled to "
                "the nearest cell."
            )
            self._feedback = SILENT  # once is enough
            return self._read_centers(bands, self.grid, window)
        rows, columns = (
            slice(count - part.stop, count - part.start) if flip < 0 else part
            for part, count, flip in zip(window, self._file.shape, self._flips)
        )
        return self._file.read_window(bands, rows, columns)[:, :: self._flips[0], :: self._flips[1]]

    def _floats(self, values: np.ma.MaskedArray) -> np.ndarray:
        floats = np.ma.filled(values.astype(np.result_type(values.dtype, np.float32)), np.nan)
        if self._heights is None:
            return floats
        factor, highest = self._heights
        return np.where(floats > highest / factor, np.nan, floats) * factor


def _north_up(file: RasterFile) -> tuple[Grid, tuple[int, int]]:
    """The grid, and the step (1 or -1) through rows and columns that puts them in its order."""
    x, width, _, y, _, height = file.geotransform
    if tuple(file.geotransform) == (0, 1, 0, 0, 0, 1):
        height = -1  # not georeferenced: a picture, placed where QGIS shows it
    rows, columns = file.shape
    origin = (min(x, x + width * columns), max(y, y + height * rows))
    grid = Grid(origin, (abs(width), abs(height)), (columns, rows))
    return grid, (1 if height < 0 else -1, 1 if width > 0 else -1)
