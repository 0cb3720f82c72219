"""Streams results into the bands of a raster, through whichever library has it open."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

import numpy as np

from ..core.data.grid import Window
from ..core.data.legend import UNKNOWN
from ..core.data.thumbnail import Thumbnail
from .raster_layout import Layout

# Takes the first band (from 1), row and column, and the values [band, row, column].
WriteBlock = Callable[[int, int, int, np.ndarray], object]

# Maps are written in whole rows of the file's tiles, and so never copied whole if they are large.
_TILE_ROWS = 256
_STRIP_CELLS = 2**20  # in fewer, the calls to GDAL would hold up the threads that compute


class RasterWriter:
    """Takes legend positions with UNKNOWN, or floats with NaN. Inactive cells become nodata."""

    def __init__(self, layout: Layout, write_block: WriteBlock) -> None:
        self.layout = layout
        self._write_block = write_block
        self._nodata = layout.dtype.type(layout.nodata)
        self._codes, self._shift = None, None
        if layout.categorical and layout.legend:
            self._codes = np.full(256, layout.nodata, layout.dtype)
            self._codes[: len(layout.legend)] = codes = layout.legend.codes
            if layout.nodata == UNKNOWN and (np.diff(codes) == 1).all():
                self._shift = np.uint8(codes[0])
        self.low, self.high = np.inf, -np.inf  # of all maps, for the color ramp that they share
        self.thumbnail: Thumbnail | None = None  # of the maps, if a report shows them
        self.counts = np.zeros(256, np.int64)  # of each position in the first band, for its table

    def write_tile(self, window: Window, maps: np.ndarray) -> None:
        """Write a window of all maps, given as [map, *window shape]."""
        for index, values in enumerate(maps):
            self.write_map(index, values, window)

    def write_maps(self, maps: Iterable[np.ndarray]) -> None:
        """Write whole maps, given one after the other."""
        for index, values in enumerate(maps):
            self.write_map(index, values)

    def write_map(self, index: int, values: np.ndarray, window: Window | None = None) -> None:
        """Write one map (counted from 0), or a window of it."""
        grid = self.layout.grid
        window = window or grid.whole
        if self.thumbnail:
            self.thumbnail.add(index, values, window)
        *layers, rows, columns = window
        first_band = index * self.layout.layers + (layers[0].start if layers else 0) + 1
        values = values.reshape(-1, *values.shape[-2:])
        active = None if grid.active is None else grid.active[window].reshape(values.shape)
        height = _TILE_ROWS * max(1, _STRIP_CELLS // (_TILE_ROWS * values.shape[2]))
        depth = max(1, _STRIP_CELLS // values[0].size)
        for layer in range(0, len(values), depth):
            for row in range(0, values.shape[1], height):
                strip = np.s_[layer : layer + depth, row : row + height]
                block = self._encode(values[strip])
                if active is not None:
                    block[~active[strip]] = self._nodata
                if self._codes is not None and first_band + layer == 1:
                    self.counts += np.bincount(
                        values[strip][0][block[0] != self._nodata], minlength=256
                    )
                self._write_block(first_band + layer, rows.start + row, columns.start, block)

    def _encode(self, values: np.ndarray) -> np.ndarray:
        if self._shift is not None and values.dtype == np.uint8:
            # A twentieth of the time of a look-up. Only UNKNOWN overflows, and so stays as it is.
            return np.maximum(values + self._shift, values)
        if self._codes is not None:
            return self._codes.take(values)
        block = values.astype(np.float32, order="C")
        self.low = float(np.fmin.reduce(block, axis=None, initial=self.low))
        self.high = float(np.fmax.reduce(block, axis=None, initial=self.high))
        block[np.isnan(block)] = self._nodata
        return block
