"""An existing map of polygons as a covariate of categories."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.grid import Grid, Window
from ..data.labels import class_key, missing_words
from ..errors import TransioError
from ..feedback import Feedback
from .gridding import grid_over, resample, window_over
from .layers import Shape, extent_of_shapes

_SIDE = 3000  # cells; finer than any map that is made unasked


@dataclass(eq=False)
class MapUnits:
    """The polygons on a fine lattice. It is a `Covariate`, whose cells mean nothing to the user."""

    name: str
    grid: Grid
    codes: np.ndarray  # float32 [row, column]: a number for each unit, and NaN outside
    names: tuple[str, ...] = ("",)

    @classmethod
    def of(
        cls, name: str, shapes: Sequence[Shape], wanted: np.ndarray, feedback: Feedback
    ) -> MapUnits:
        """As far as they lie around the places [place, (x, y)] that are `wanted`.

        Where polygons overlap the smaller holds, so that one drawn inside another is an island.
        """
        blank = missing_words()
        boxed = [
            (np.reshape(np.array(shape.extent), (2, 2)), shape)
            for shape in shapes
            if shape.dimension == 2 and shape.name.strip() not in blank
        ]
        low, high = np.nanmin(wanted, axis=0), np.nanmax(wanted, axis=0)
        low, high = low - (high - low).max(), high + (high - low).max()
        boxed = [(box, shape) for box, shape in boxed if ((box[0] < high) & (box[1] > low)).all()]
        if not boxed:
            raise TransioError(
                f"No polygon of the existing map lies near the samples and has a unit in '{name}'. "
                "Check that field, and the CRS."
            )
        corners = np.reshape(np.array(extent_of_shapes([shape for _, shape in boxed])), (2, 2))
        corners = corners.clip(low, high)
        grid = grid_over(corners.ravel().tolist(), float(np.ptp(corners, axis=0).max() / _SIDE))
        boxed.sort(key=lambda one: (-np.ptp(one[0], axis=0).prod(), one[0].tolist()))
        codes = np.full(grid.shape, np.nan, np.float32)
        numbers: dict[str, int] = {}
        for box, shape in boxed:
            feedback.check()
            window, part = window_over(grid, box.ravel().tolist())
            codes[window][shape.inside(part)] = numbers.setdefault(
                class_key(shape.name), len(numbers)
            )
        return cls(name, grid, codes)

    def __len__(self) -> int:
        return 1

    def values(self, index: int = 0, window: Window | None = None) -> np.ndarray:
        """See `Covariate.values`."""
        return self.codes[window or self.grid.whole]

    def values_on(self, grid: Grid, index: int = 0) -> np.ndarray:
        """See `Covariate.values_on`."""
        return resample(self.codes, self.grid, grid, np.nan)
