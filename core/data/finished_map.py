"""A map of classes as it is handed over, whoever made it, and the samples that it has seen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.special import pdtrc

from .grid import Grid
from .legend import Legend

_STEPS_A_CELL = 32  # coarser than any rounding of coordinates
# A map is handed to others, and must not give away where its samples lie. So one place in this
# many passes for a sample by chance, which is about one in every cell.
_DECOYS = _STEPS_A_CELL**2
_BY_CHANCE = 0.001  # how often independent points may be taken for a map's own
_OFFSET = 0.382  # of a step, so that round coordinates do not lie on the edge between two
_MOST_MARKS = 1500  # they are kept in a tag, and old GDAL moves long tags into a second file
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


@dataclass(frozen=True, eq=False)
class TrainingMarks:
    """Short checksums of the places of a map's samples, from which those cannot be listed."""

    marks: np.ndarray  # uint32
    share: float = 1.0  # of the samples that have a mark

    @classmethod
    def of(cls, coordinates: np.ndarray, grid: Grid) -> TrainingMarks:
        """Of samples [sample, coordinate], for a map on this grid."""
        marks = np.unique(_marks(coordinates, grid))
        kept = marks[:_MOST_MARKS]
        return cls(np.sort(kept % (_DECOYS * len(kept))), len(kept) / len(marks))

    def hold(self, coordinates: np.ndarray, grid: Grid) -> np.ndarray:
        """[point]: whether a marked sample lies there. None does, if chance explains them all."""
        marks = _marks(coordinates, grid)
        held = np.isin(marks % (_DECOYS * len(self.marks)), self.marks)
        places, matches = len(np.unique(marks)), len(np.unique(marks[held]))
        return held & (pdtrc(max(matches - 1, 0), places / _DECOYS) < _BY_CHANCE)


@dataclass(frozen=True, eq=False)
class FinishedMap:
    """The class of each cell, which is the most likely one if the map has probabilities."""

    name: str
    grid: Grid
    legend: Legend
    cells: np.ndarray  # uint8 [*grid shape]: positions in the legend, or UNKNOWN
    # [*grid shape] of the class at a position, with 0 for nodata. It may read a file.
    probabilities: Callable[[int], np.ndarray] | None = None
    training: TrainingMarks | None = None


def _marks(coordinates: np.ndarray, grid: Grid) -> np.ndarray:
    """On the map alone: another sample of a hole that the map has seen is no test of it either."""
    steps = (coordinates[:, :2] - grid.origin[:2]) / grid.cell_size[:2] * _STEPS_A_CELL
    mixed = np.floor(steps + _OFFSET).astype(np.int64).astype(np.uint64) @ _MIXERS[:2]
    mixed = (mixed ^ (mixed >> np.uint64(29))) * _MIXERS[2]
    return (mixed >> np.uint64(32)).astype(np.uint32)
