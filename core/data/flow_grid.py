"""The grid of a flow model: cells of any shape on the map, stacked in layers that may slope."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import TransioError

MAX_CELLS = 50_000_000
_LARGEST = 1e29  # beyond it, a number stands for "none"


def check_counts(counts: Sequence[float]) -> list[int]:
    """The layers, rows and columns of a grid that is not too large to read."""
    if not (all(count >= 1 for count in counts) and math.prod(counts) <= MAX_CELLS):
        raise TransioError(f"Its dimensions must give from 1 to {MAX_CELLS:,} cells.")
    return list(map(int, counts))


@dataclass(frozen=True, eq=False)
class FlowGrid:
    """A column is a polygon on the map. In each layer it has a cell with a level top and base."""

    name: str
    outlines: np.ndarray  # [vertex, (x, y)] in the model's own axes: each column's ring in turn
    starts: np.ndarray  # [column + 1]: where each ring starts in `outlines`
    levels: np.ndarray  # [layer + 1, column]: the top, then the base of each layer
    active: np.ndarray  # [layer, column]
    plan_shape: tuple[int, ...]  # rows and columns, or the number of polygons
    origin: tuple[float, float] = (0.0, 0.0)
    rotation: float = 0.0  # degrees counterclockwise about the origin
    unit: str = ""
    # Only MODFLOW-2005 has this: for each of `active`'s layers, whether it is a confining bed.
    confining: tuple[bool, ...] = ()

    def __post_init__(self) -> None:
        # Where only inactive cells meet, a level may be NaN or a raster's value for no data.
        unused = ~np.pad(self.active, [(1, 0), (0, 0)]) & ~np.pad(self.active, [(0, 1), (0, 0)])
        void = unused & ~(np.abs(self.levels) < _LARGEST)
        object.__setattr__(self, "levels", np.where(void, 0.0, self.levels))
        numbers = (self.outlines, self.levels, np.array([*self.origin, self.rotation]))
        if not all((np.abs(array) < _LARGEST).all() for array in numbers):
            raise TransioError("Its coordinates and elevations must be finite numbers.")
        if not self.active.any():
            raise TransioError("It has no active cell. Check IDOMAIN or IBOUND.")
        if (thin := self.active & (self.thicknesses <= 0)).any():
            layer, column = np.argwhere(thin)[0] + 1
            raise TransioError(
                f"{thin.sum():,} active cells have a base that is not below their top, first in "
                f"layer {layer}, cell {column}. Correct BOTM, or make them inactive."
            )

    @classmethod
    def of_rows(
        cls,
        name: str,
        widths: np.ndarray,
        heights: np.ndarray,
        levels: np.ndarray,
        active: np.ndarray,
    ) -> FlowGrid:
        """Rows from the north, with the `widths` of columns (DELR) and `heights` of rows (DELC)."""
        if not ((widths > 0).all() and (heights > 0).all()):
            raise TransioError("DELR and DELC must all be above 0.")
        x = np.append(0, np.cumsum(widths))
        y = np.append(np.cumsum(heights[::-1])[::-1], 0)
        row, column = np.indices((len(heights), len(widths))).reshape(2, -1, 1)
        rings = np.stack([x[column + [0, 1, 1, 0]], y[row + [0, 0, 1, 1]]], axis=-1)
        starts, shape = np.arange(len(rings) + 1) * 4, (len(heights), len(widths))
        return cls(name, rings.reshape(-1, 2), starts, levels, active, shape)

    @property
    def thicknesses(self) -> np.ndarray:
        """[layer, column]"""
        return self.levels[:-1] - self.levels[1:]

    @property
    def vertices(self) -> np.ndarray:
        """`outlines` on the map."""
        cosine, sine = np.cos(np.radians(self.rotation)), np.sin(np.radians(self.rotation))
        return self.outlines @ np.array([[cosine, sine], [-sine, cosine]]) + self.origin

    @property
    def centers(self) -> np.ndarray:
        """[column, (x, y)] on the map: the mean of each ring's vertices, each taken once."""
        vertices, firsts, lasts = self.vertices, self.starts[:-1], self.starts[1:] - 1
        closed = (vertices[firsts] == vertices[lasts]).all(axis=1, keepdims=True)
        sums = np.add.reduceat(vertices, firsts) - closed * vertices[lasts]
        return sums / (np.diff(self.starts)[:, None] - closed)

    @property
    def layers(self) -> np.ndarray:
        """Which of `active`'s layers are the model's own, and no confining beds."""
        return np.flatnonzero(np.logical_not(self.confining or [False] * len(self.active)))

    @property
    def cell_numbers(self) -> dict[str, np.ndarray]:
        """How MODFLOW names each cell, counted from 1 and in its order."""
        names = ("layer", "row", "column") if len(self.plan_shape) == 2 else ("layer", "cell")
        numbers = np.indices((len(self.layers), *self.plan_shape)).reshape(len(names), -1) + 1
        return dict(zip(names, numbers))

    def scaled(self, factor: float, with_origin: bool) -> FlowGrid:
        """The grid with its lengths and elevations in another unit."""
        x, y = np.multiply(self.origin, factor if with_origin else 1)
        return replace(
            self, outlines=self.outlines * factor, levels=self.levels * factor, origin=(x, y)
        )
