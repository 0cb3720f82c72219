"""How the model sees a step between cells, where its axes turn from place to place."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.grid import Grid
from ..data.orientation import Orientation
from ..models.model import Model

# Columns at which directions are read. They change slowly, so a large grid needs no more.
_SAMPLED_COLUMNS = 250_000
# Each frame costs kriging systems of its own. Beyond this many, the bins are widened.
_MOST_FRAMES = 48
# Bins to a half turn. A bin is as wide as a body seen from its end, within these bounds: 24 bins
# shorten bodies that are 8 times as long as wide by 4% on average.
_AZIMUTH_BINS = (8, 24)


@dataclass(frozen=True, eq=False)
class Frames:
    """A few sets of axes, and which of them holds in each column of a grid.

    Directions are rounded to bins, so that cells still share kriging systems and are drawn in long
    array steps. Neighbors are taken across the borders of the bins, which therefore leave no seam.
    A model whose own direction holds everywhere has one frame.
    """

    steps: np.ndarray  # [frame, array axis, coordinate]: the lag that the model sees in one step
    plan: np.ndarray  # [row, column]: the frame of every `stride`-th column
    stride: int = 1

    @classmethod
    def of(cls, model: Model, grid: Grid, orientation: Orientation | None = None) -> Frames:
        """Bin the directions on a grid. Each frame takes the mean direction of its columns."""
        if orientation is None:
            return cls(grid.steps[None], np.zeros((1, 1), np.uint8))
        stride = math.ceil(math.sqrt(math.prod(grid.shape[-2:]) / _SAMPLED_COLUMNS))
        rows, columns = (
            np.arange(0, count, stride) + (stride - 1) / 2 for count in grid.shape[-2:]
        )
        cells = np.zeros((len(rows), len(columns), grid.ndim))
        cells[..., -2], cells[..., -1] = rows[:, None], columns
        azimuth, dip = map(np.ravel, orientation.at(grid.center_of(cells)))
        if _same_both_ways(model, orientation):
            azimuth, dip = azimuth % 180, np.where(azimuth % 360 < 180, dip, -dip)
        frame = _bins(azimuth, dip, 1 / np.linalg.norm(model.metric, axis=1))
        sizes = np.bincount(frame)
        means = (np.bincount(frame, angles) / sizes for angles in (azimuth, dip))
        steps = grid.steps @ orientation.turns(grid.ndim, *means).swapaxes(1, 2)
        return cls(steps, frame.reshape(cells.shape[:2]).astype(np.uint8), stride)

    def __len__(self) -> int:
        return len(self.steps)

    @cached_property
    def shares(self) -> np.ndarray:
        """[frame]: the share of the columns that each holds."""
        return np.bincount(self.plan.ravel(), minlength=len(self)) / self.plan.size

    def at(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The frames of columns, whose indices broadcast. Beyond the edge, the nearest column's."""
        places = (rows // self.stride, columns // self.stride)
        return self.plan.take(np.ravel_multi_index(places, self.plan.shape, mode="clip"))

    def on_nodes(self, corner: np.ndarray, spacing: np.ndarray, shape: tuple[int, ...]) -> Frames:
        """The frames of nodes that lie `spacing` cells apart from the cell `corner`."""
        steps = self.steps * spacing[:, None]
        if len(self) == 1:
            return replace(self, steps=steps)
        rows, columns = (corner[axis] + spacing[axis] * np.arange(shape[axis]) for axis in (-2, -1))
        return Frames(steps, self.at(rows[:, None], columns))

    def in_ranges(self, metric: np.ndarray) -> np.ndarray:
        """[frame, model axis, array axis]: takes a number of steps into the model's metric."""
        return metric @ self.steps.swapaxes(1, 2)


def _same_both_ways(model: Model, orientation: Orientation) -> bool:
    """Whether the model is unchanged by half a turn about its third axis."""
    lags = np.linalg.solve(model.metric, np.random.default_rng(0).normal(0, 0.1, (model.ndim, 8))).T
    turn = orientation.turns(
        model.ndim, np.array(orientation.own_azimuth + 180), np.array(-orientation.own_dip)
    )
    return bool(np.allclose(model.t(lags), model.t(lags @ turn.T), atol=1e-6))


def _bins(azimuth: np.ndarray, dip: np.ndarray, ranges: np.ndarray) -> np.ndarray:
    """A number from 0 for each pair of angles. The more slender the bodies, the narrower a bin."""
    longest = ranges[:2].max()
    count = np.clip(np.ceil(np.pi * longest / ranges[:2].min()), *_AZIMUTH_BINS)
    dip_width = min(np.degrees(ranges[-1] / longest), 180 / _AZIMUTH_BINS[0]) / 2
    # Whole degrees are common, and must not fall either side of a border by rounding.
    azimuth, dip = azimuth + 1e-6, dip - dip.min() + 1e-6
    while True:
        turns, dips = (azimuth * (count / 180)).astype(int), (dip / dip_width).astype(int)
        used, frame = np.unique(dips * 1000 + turns, return_inverse=True)
        if len(used) <= _MOST_FRAMES:
            return frame
        if dips.max() > len(np.unique(turns)) / 4:
            dip_width *= 1.3
        else:
            count = np.floor(count / 1.3)
