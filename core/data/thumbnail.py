"""A small copy of a result, collected as its tiles pass, for the picture in a report."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .grid import Grid, Window, window_shape
from .legend import UNKNOWN, Legend

# The most cells along each array axis: about the pixels of a picture, and 11 MB at most.
_MOST_CELLS = {2: (400, 400), 3: (100, 150, 150)}


class View(NamedTuple):
    """A map or a section through a thumbnail. Its arrays have their first row on top."""

    axes: tuple[int, int]  # the coordinates that run across and up: 0 is x, 1 is y and 2 is z
    at: float | None  # the third coordinate, in 3D
    values: np.ndarray
    classes: np.ndarray  # positions in the legend, with UNKNOWN


class Thumbnail:
    """Cells at even steps through a grid, with the highest value of all maps that were added.

    With a legend, the maps are those of its classes, so `classes` is the most likely one and
    `values` its probability. Bodies narrower than the step can be missed.
    """

    def __init__(self, grid: Grid, title: str, legend: Legend | None = None) -> None:
        self.grid, self.title, self.legend = grid, title, legend
        shape = np.minimum(grid.shape, _MOST_CELLS[grid.ndim])
        self._kept = [
            ((np.arange(few) + 0.5) * count / few).astype(int)
            for few, count in zip(shape, grid.shape)
        ]
        self.values = np.full(shape, np.nan, np.float32)
        self.classes = np.full(shape, UNKNOWN, np.uint8)

    @classmethod
    def of_classes(cls, grid: Grid, title: str, legend: Legend, cells: np.ndarray) -> Thumbnail:
        """The thumbnail of a whole map of positions in the legend."""
        small = cls(grid, title, legend)
        small.classes = cells[np.ix_(*small._kept)]
        small.values[small.classes != UNKNOWN] = 1
        return small

    def add(self, index: int, values: np.ndarray, window: Window) -> None:
        """Take in a window of map `index`. Of maps that tie, the one added first wins."""
        values = values.reshape(window_shape(window))
        own = tuple(
            slice(*np.searchsorted(kept, (side.start, side.stop)))
            for kept, side in zip(self._kept, window)
        )
        picked = np.ix_(*(kept[at] - w.start for kept, at, w in zip(self._kept, own, window)))
        new = values[picked].astype(np.float32)
        higher = ~np.isnan(new) & ~(new <= self.values[own])
        if self.grid.active is not None:
            higher &= self.grid.active[window][picked]
        np.copyto(self.values[own], new, where=higher)
        np.copyto(self.classes[own], index, where=higher, casting="unsafe")

    def views(self, by_value: bool = False) -> list[View]:
        """The map; in 3D a level, a section from west to east, and one from south to north.

        Each is cut nearest the middle among those that are nearly the fullest: of cells with a
        result or, `by_value`, of the values.
        """
        if self.grid.ndim == 2:
            return [View((0, 1), None, self.values, self.classes)]
        content = np.nan_to_num(self.values) if by_value else ~np.isnan(self.values)
        views = []
        for axis, axes in enumerate([(0, 1), (0, 2), (1, 2)]):
            held = content.sum(axis=tuple({0, 1, 2} - {axis}))
            full = np.flatnonzero(held >= 0.9 * held.max())
            cut = full[np.abs(full - (len(held) - 1) / 2).argmin()]
            at = self.grid.center_of(np.full(3, self._kept[axis][cut]))[2 - axis]
            # Rows run from the north, and a section from the south.
            arrays = (one.take(cut, axis) for one in (self.values, self.classes))
            values, classes = (one[:, ::-1] if axis == 2 else one for one in arrays)
            views.append(View((axes[0], axes[1]), float(at), values, classes))
        return views
