"""Data as a simulation sees them: classes fixed in cells."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.samples import Samples, row_weights
from ..errors import TransioError
from ..feedback import SILENT, Feedback


@dataclass(frozen=True, eq=False)
class HardData:
    """One datum a cell. Cells outside the grid or its mask still inform those near them."""

    grid: Grid
    cells: np.ndarray  # [datum, array axis]
    classes: np.ndarray  # [datum]
    undecided: np.ndarray  # the data whose class each realization draws anew
    chances: np.ndarray  # [undecided datum, class]

    @classmethod
    def on_grid(
        cls,
        grid: Grid,
        samples: Samples | None = None,
        known: np.ndarray | None = None,
        feedback: Feedback = SILENT,
    ) -> HardData:
        """From samples, from an array of cells with UNKNOWN in its gaps, or from both.

        A cell with several samples takes their majority. A tie, or a soft datum, is drawn.
        """
        cells, chances = np.empty((0, grid.ndim), dtype=np.int64), np.empty((0, 1))
        if samples is not None and len(samples):
            cells, chances = _vote(grid, samples, feedback)
        classes = chances.argmax(axis=1).astype(np.uint8)
        undecided = np.flatnonzero(chances.max(axis=1) < 1)
        if known is not None:
            if known.shape != grid.shape:
                raise TransioError("The raster of known cells does not have the shape of the grid.")
            free = known != UNKNOWN
            inside = grid.contains(cells)
            taken = tuple(cells[inside].T)
            overruled = int((free[taken] & (known[taken] != classes[inside])).sum())
            if overruled:
                feedback.warn(f"Samples overrule the raster's class in {overruled:,} cells.")
            free[taken] = False
            cells = np.concatenate([cells, np.argwhere(free)])
            classes = np.concatenate([classes, known[free].astype(np.uint8)])
        return cls(grid, cells, classes, undecided, chances[undecided])

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def fixed(self) -> np.ndarray:
        """Which cells of the grid hold a datum."""
        mask = np.zeros(self.grid.shape, dtype=bool)
        self.stamp(mask, np.ones(len(self), dtype=bool))
        return mask

    def indicators(self, rows: np.ndarray, class_count: int) -> np.ndarray:
        """[row, class]: the chance of each class at some of the data."""
        found = np.eye(class_count, dtype=np.float32)[self.classes[rows]]
        if len(self.undecided):
            places = np.minimum(np.searchsorted(self.undecided, rows), len(self.undecided) - 1)
            drawn = self.undecided[places] == rows
            found[drawn] = self.chances[places[drawn]]
        return found

    def draw(self, generator: np.random.Generator) -> np.ndarray:
        """The class of each datum in one realization.

        A column shares one random number. Two logs in it that disagree would else be shuffled
        into thin beds, whose totals lie between those of the two in every realization.
        """
        classes = self.classes.copy()
        order = self.drawing_order(self.chances.shape[1])
        bounds = self.chances[:, order].cumsum(axis=1)[:, :-1]
        columns = self.cells[self.undecided, -2:] @ (1, 1j)
        _, firsts, owners = np.unique(columns, return_index=True, return_inverse=True)
        passed = bounds <= generator.random((len(self.undecided), 1))[firsts[owners]]
        classes[self.undecided] = order[passed.sum(axis=1)]
        return classes

    def drawing_order(self, count: int) -> np.ndarray:
        """As `samples.drawing_order`, for so many classes. Those without data come first."""
        return np.argsort(self._class_sizes[:count], kind="stable").astype(np.uint8)

    @cached_property
    def _class_sizes(self) -> np.ndarray:
        weights, sizes = row_weights(len(self)), np.zeros(UNKNOWN)
        sizes[: self.chances.shape[1]] = weights[self.undecided] @ self.chances
        weights[self.undecided] = 0
        return sizes + np.bincount(self.classes, weights, UNKNOWN)

    def stamp(self, cells: np.ndarray, classes: np.ndarray) -> None:
        """Write a value for each datum into an array of the grid's shape."""
        inside = self.grid.contains(self.cells)
        cells[tuple(self.cells[inside].T)] = classes[inside]


def _vote(grid: Grid, samples: Samples, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    if samples.ndim != grid.ndim:
        raise TransioError(
            f"The samples are {samples.ndim}D but the grid is {grid.ndim}D. "
            "Give both a z, or neither."
        )
    located = grid.locate(samples.coordinates)
    order = np.lexsort(located.T[::-1])
    located, indicators = located[order], samples.indicators[order]
    starts = np.flatnonzero(np.append(True, (located[1:] != located[:-1]).any(axis=1)))
    votes = np.add.reduceat(indicators, starts)
    sizes = np.diff(np.append(starts, len(located)))
    # Soft data alone keep their fractions: there is no observed class to be in the majority.
    contested = (sizes > 1) & np.logical_or.reduceat(indicators.max(axis=1) == 1, starts)
    if (sizes > 1).any():
        mixed = int((contested & ((votes > 0).sum(axis=1) > 1)).sum())
        feedback.info(
            f"{int((sizes > 1).sum()):,} cells hold several samples. In {mixed:,} of them the "
            "classes differ: the majority is taken, and a tie is drawn in each realization."
        )
    votes[contested] = votes[contested] > votes[contested].max(axis=1, keepdims=True) - 1e-9
    outside = int((~grid.contains(located)).sum())
    if outside:
        feedback.info(f"{outside:,} samples lie outside the grid; they inform the cells near them.")
    return located[starts], votes / votes.sum(axis=1, keepdims=True)
