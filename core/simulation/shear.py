"""Shifts the columns of a grid up and down by whole cells, until dipping beds lie level."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import dctn, idctn
from scipy.ndimage import map_coordinates

from ..data.grid import Grid
from ..data.proportions import LocalProportions
from .frames import Frames

# A step sideways is sheared once it crosses this many times as much of a bed's thickness as it
# covers of its length. Below that, the neighborhoods reach along the dip as they are.
_LEAST_SKEW = 0.75
# The sheared grid may have this many times the cells. Steeper beds are left as they lie.
_MOST_GROWTH = 16


@dataclass(frozen=True, eq=False)
class Shear:
    """A grid in which beds are level, and the way there and back.

    On flat cells a dip of a few degrees takes a bed through several layers in one step sideways,
    out of reach of any neighborhood. After the shear, a step sideways stays in the bed to within
    half a layer. Cells are only moved, so data keep their cells and nothing is resampled.
    """

    grid: Grid  # the sheared one, which is taller, and has no mask
    frames: Frames  # of the sheared grid
    lifts: np.ndarray  # [row, column]: a cell's layer in the sheared grid, less its true layer
    slope: np.ndarray  # layers a row and a column by which the beds sink, on average

    @classmethod
    def of(cls, grid: Grid, frames: Frames, metric: np.ndarray) -> Shear | None:
        """None where the beds are nearly level, or so steep that the sheared grid would be huge."""
        slopes = bed_slopes(grid, frames, metric)
        if slopes is None:
            return None
        depths, by_frame = _surface(slopes, frames, grid.shape[1:])
        lifts = np.floor(depths.max() - depths + 0.5 + 1e-6)
        layers = grid.shape[0] + int(lifts.max())
        if layers > _MOST_GROWTH * grid.shape[0]:
            return None
        steps = frames.steps.copy()
        steps[:, 1:] += by_frame[..., None] * steps[:, :1]
        taller = Grid(grid.origin, grid.cell_size, (*grid.counts[:2], layers))
        sheared = replace(frames, steps=steps)
        return cls(taller, sheared, lifts.astype(np.int32), frames.shares @ by_frame)

    def lift(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """`lifts` of columns whose indices broadcast. Beyond the edge the mean slope goes on."""
        row = np.clip(rows, 0, self.lifts.shape[0] - 1)
        column = np.clip(columns, 0, self.lifts.shape[1] - 1)
        beyond = (rows - row) * self.slope[0] + (columns - column) * self.slope[1]
        return self.lifts[row, column] - np.rint(beyond).astype(np.int64)

    def cells(self, cells: np.ndarray) -> np.ndarray:
        """Where true cells [cell, array axis] are in the sheared grid."""
        moved = cells.copy()
        moved[:, 0] += self.lift(cells[:, 1], cells[:, 2])
        return moved

    def prior(self, prior: LocalProportions | None) -> LocalProportions | None:
        """The same local proportions, to be asked at places in the sheared grid."""
        return None if prior is None else _ShearedProportions(prior, self)


def bed_slopes(grid: Grid, frames: Frames, metric: np.ndarray) -> np.ndarray | None:
    """[frame, (row, column)]: the layers to go down so that a step sideways is shortest.

    None if the beds are level enough to be simulated as they lie.
    """
    if grid.ndim == 2 or grid.shape[0] == 1:
        return None
    spans = frames.in_ranges(metric)
    down, sideways = spans[..., :1], spans[..., 1:]
    slopes = -(sideways * down).sum(axis=1) / (down**2).sum(axis=1)
    across = np.abs(slopes) * np.linalg.norm(down, axis=1)
    along = np.linalg.norm(sideways + down * slopes[:, None], axis=1)
    return slopes if (across > _LEAST_SKEW * along).any() else None


@dataclass(frozen=True, eq=False)
class _ShearedProportions(LocalProportions):
    true: LocalProportions
    shear: Shear

    @property
    def class_count(self) -> int:
        return self.true.class_count

    def at(self, points: np.ndarray) -> np.ndarray:
        grid = self.shear.grid
        cells, raised = grid.locate(points), points.copy()
        raised[..., 2] += self.shear.lift(cells[..., 1], cells[..., 2]) * grid.cell_size[2]
        return self.true.at(raised)

    def fingerprint(self) -> bytes:
        return self.true.fingerprint() + self.shear.lifts.tobytes()


def _surface(
    slopes: np.ndarray, frames: Frames, shape: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """The depth in layers [row, column] of a bed, and its mean slopes [frame, 2] in each frame."""
    mean, cells = frames.shares @ slopes, np.indices(shape)
    plane = np.tensordot(mean, cells, 1)
    if len(frames) == 1:
        return plane, slopes
    folds = _integral((slopes - mean)[frames.plan] * frames.stride)
    found = np.tile(mean, (len(frames), 1))
    for axis in np.flatnonzero(np.array(folds.shape) > 1):
        totals = np.bincount(frames.plan.ravel(), np.gradient(folds, axis=axis).ravel())
        found[:, axis] += totals / (frames.shares * folds.size * frames.stride)
    places = (cells - (frames.stride - 1) / 2) / frames.stride
    return plane + map_coordinates(folds, places, order=1, mode="nearest"), found


def bedding(grid: Grid, azimuths: np.ndarray, dips: np.ndarray) -> np.ndarray:
    """[row, column]: in whole layers, the height of the surface that best has these dips."""
    falls = np.broadcast_to(np.tan(np.radians(dips.clip(-85, 85))), grid.shape[1:])
    width, length, height = grid.cell_size
    southward = falls * np.cos(np.radians(azimuths)) * length / height
    eastward = -falls * np.sin(np.radians(azimuths)) * width / height
    return np.rint(_integral(np.stack([southward, eastward], axis=-1))).astype(np.int64)


def _integral(slopes: np.ndarray) -> np.ndarray:
    """The surface [row, column], with mean 0, of slopes [row, column, (row, column)].

    Dips that vary need not fit any surface. This one has the least squared misfit to them: it
    solves Poisson's equation with free edges, by a cosine transform.
    """
    sources = np.zeros(slopes.shape[:2])
    for axis in (0, 1):
        along, into = np.moveaxis(slopes[..., axis], axis, 0), np.moveaxis(sources, axis, 0)
        rises = (along[1:] + along[:-1]) / 2
        into[1:] += rises
        into[:-1] -= rises
    rows, columns = (2 - 2 * np.cos(np.pi * np.arange(count) / count) for count in sources.shape)
    stiffness = rows[:, None] + columns
    stiffness[0, 0] = np.inf
    return idctn(dctn(sources) / stiffness)
