"""A regular grid of cells, in 2D or 3D."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import TransioError

Window = tuple[slice, ...]  # a box of cells, one slice with start and stop per array axis
# In cells. A point this near an edge is on it, so that rounding does not choose its cell.
_EDGE = 1e-6


def window_shape(window: Window) -> tuple[int, ...]:
    """The cells along each array axis."""
    return tuple(side.stop - side.start for side in window)


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells in raster order: arrays run [layer from the top,] row from the north, column.

    `origin`, `cell_size` and `counts` are in the order x, y[, z], like all coordinates.
    """

    origin: tuple[float, ...]  # outer corner of the first cell: west, north[, top]
    cell_size: tuple[float, ...]
    counts: tuple[int, ...]
    active: np.ndarray | None = None  # cells that get a result; None for all

    def __post_init__(self) -> None:
        if not len(self.origin) == len(self.cell_size) == len(self.counts) or self.ndim < 2:
            raise TransioError("A grid needs an origin, a cell size and a count for each axis.")
        if not np.isfinite([*self.origin, *self.cell_size]).all() or min(self.cell_size) <= 0:
            raise TransioError("The grid needs a finite extent and a cell size above 0.")
        if min(self.counts) < 1:
            raise TransioError("The grid has no cells. Give a larger extent or smaller cells.")
        if self.active is not None and self.active.shape != self.shape:
            raise TransioError("The mask does not have the shape of the grid.")

    @property
    def ndim(self) -> int:
        """2 or 3."""
        return len(self.counts)

    @property
    def shape(self) -> tuple[int, ...]:
        """Of an array of the cells: [layers,] rows, columns."""
        return tuple(self.counts[::-1])

    @property
    def size(self) -> int:
        """The number of cells, active or not."""
        return math.prod(int(count) for count in self.counts)

    @property
    def whole(self) -> Window:
        """The window of all cells."""
        return tuple(slice(0, count) for count in self.shape)

    @property
    def _signed_size(self) -> np.ndarray:
        return np.array(self.cell_size, dtype=float) * (1, -1, -1)[: self.ndim]

    @property
    def steps(self) -> np.ndarray:
        """[array axis, coordinate]: the lag of one step along each axis of an array."""
        return np.diag(self._signed_size)[::-1]

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest corner."""
        far = self.origin + self._signed_size * self.counts
        return np.minimum(self.origin, far), np.maximum(self.origin, far)

    def center_of(self, cells: np.ndarray) -> np.ndarray:
        """Coordinates of cells given as [..., array axis]. They may lie outside the grid."""
        return self.origin + (np.asarray(cells)[..., ::-1] + 0.5) * self._signed_size

    def centers(self, window: Window | None = None) -> np.ndarray:
        """Coordinates of all cells of a window, as [*window shape, coordinate]."""
        return self.center_of(np.moveaxis(np.mgrid[window or self.whole], 0, -1))

    def locate(self, coordinates: np.ndarray) -> np.ndarray:
        """The cell of each point, as [..., array axis]. It may lie outside the grid.

        A point on an edge between cells goes to the later cell, as in GDAL; one on the grid's
        outer edge stays inside.
        """
        position = (coordinates - self.origin) / self._signed_size + _EDGE
        position = np.where(np.abs(position - self.counts) < 2 * _EDGE, position - 0.5, position)
        return np.floor(np.clip(position, -(2.0**40), 2.0**40)).astype(np.int64)[..., ::-1]

    def contains(self, cells: np.ndarray) -> np.ndarray:
        """Whether each cell, given as [..., array axis], lies in the grid."""
        return ((cells >= 0) & (cells < self.shape)).all(axis=-1)

    def tiles(self, tile_shape: Sequence[int]) -> list[Window]:
        """Windows of at most this shape that cover the grid, in raster order."""
        cuts = [
            [slice(start, min(start + step, count)) for start in range(0, count, step)]
            for count, step in zip(self.shape, tile_shape)
        ]
        return list(itertools.product(*cuts))
