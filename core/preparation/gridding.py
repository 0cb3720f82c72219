"""Builds the grid from what the user gives, and fills in the rest from the data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..data.grid import Grid, Window
from ..data.lengths import cells_in_words
from ..data.limits import MAX_BANDS, check_size, round_up
from ..data.logs import sample_spacing
from ..data.samples import Points
from ..errors import TransioError
from ..feedback import SILENT, Feedback

DEFAULT_COLUMNS = {2: 500, 3: 100}  # at most, along the longer side, by number of dimensions
DEFAULT_LAYERS = 200  # at most; cells thicker than the logs' step lose thin beds

OnGrid = Callable[[Grid], np.ndarray]  # a layer's values on the cells of a 2D grid


@dataclass(frozen=True, eq=False)
class GridOptions:
    """What a user may say of the grid, all in the CRS of the work. Each part is optional."""

    extent: Sequence[float] | None = None  # west, south, east, north
    cell_size: float | None = None
    template: Grid | None = None
    mask: OnGrid | None = None  # whether each cell is to be kept
    mask_extent: Sequence[float] | None = None
    z_min: float | None = None
    z_max: float | None = None
    cell_height: float | None = None
    top: OnGrid | None = None  # elevations, with NaN where there are none
    bottom: OnGrid | None = None
    layering: str = "level"  # one of `space.LAYERINGS`

    def build(
        self,
        points: Points | None = None,
        ndim: int | None = None,
        like: Grid | None = None,
        feedback: Feedback = SILENT,
    ) -> Grid:
        """The grid. What the options leave open comes from the grid `like`, or the points."""
        ndim = ndim or (like.ndim if like else points.ndim if points else 2)
        plan = self._plan(points, ndim, like, feedback)
        if self.mask:
            plan = restrict(plan, self.mask(plan))
        limits = (self.z_min, self.z_max, self.cell_height)
        if ndim == 2:
            if self.top or self.bottom or limits != (None, None, None):
                raise TransioError(
                    "The grid is given elevations or surfaces, but the data are 2D. Choose the "
                    "points' elevation field (Z_FIELD), or leave the settings of the 3D grid empty."
                )
            return plan
        solid = self.template if self.template and self.template.ndim == 3 else like
        if solid and solid.ndim == 3:
            inherited = (solid.bounds[0][2], solid.origin[2], solid.cell_size[2])
            z_min, z_max, height = (
                old if new is None else new for new, old in zip(limits, inherited)
            )
            limits = (z_min, z_max, height)
        top, bottom = (surface(plan) if surface else None for surface in (self.top, self.bottom))
        grid = add_layers(plan, points, *limits, top, bottom)
        if solid and solid.ndim == 3 and solid.active is not None:
            grid = restrict(grid, resample(solid.active, solid, grid, False))
        return grid

    def _plan(
        self, points: Points | None, ndim: int, like: Grid | None, feedback: Feedback
    ) -> Grid:
        if self.template:
            if self.extent is not None or self.cell_size:
                feedback.warn("The template sets the grid: the extent and cell size are not used.")
            return plan_of(self.template)
        if like and not self.cell_size:
            return plan_of(like) if self.extent is None else aligned(plan_of(like), self.extent)
        for extent in (self.extent, extent_of(like) if like else None, self.mask_extent):
            if extent is not None:
                return grid_over(extent, self.cell_size, ndim)
        if points is None:
            raise TransioError("Without data, the grid needs an extent, a template or a mask.")
        return grid_around(points, self.cell_size)


def grid_over(extent: Sequence[float], cell_size: float | None = None, ndim: int = 2) -> Grid:
    """A 2D grid from the northwest corner of (west, south, east, north) that covers it."""
    west, south, east, north = map(float, extent)
    if not (np.isfinite(extent).all() and east > west and north > south):
        raise TransioError("The extent has no area. Give one with a width and a height.")
    size = cell_size or round_up(max(east - west, north - south) / DEFAULT_COLUMNS[ndim])
    counts = (_count(east - west, size), _count(north - south, size))
    grid = Grid((west, north), (size, size), counts)
    check_size(grid)
    return grid


def grid_around(points: Points, cell_size: float | None = None) -> Grid:
    """A 2D grid over the points and a margin, with its edges at multiples of the cell size."""
    low, high = points.coordinates[:, :2].min(axis=0), points.coordinates[:, :2].max(axis=0)
    side = float((high - low).max())
    if side == 0:
        raise TransioError("The data lie at one place on the map, so the grid needs an extent.")
    margin = 0.02 * side
    size = cell_size or round_up((side + 2 * margin) / DEFAULT_COLUMNS[points.ndim])
    with np.errstate(over="ignore"):
        corners = np.floor((low - margin) / size) * size, np.ceil((high + margin) / size) * size
    return grid_over([*corners[0], *corners[1]], size)


def add_layers(
    plan: Grid,
    points: Points | None = None,
    z_min: float | None = None,
    z_max: float | None = None,
    cell_height: float | None = None,
    top: np.ndarray | None = None,
    bottom: np.ndarray | None = None,
) -> Grid:
    """The 3D grid under a 2D one, with cells active between two surfaces given on that.

    Limits that are not given come from the surfaces, or else from the points.
    """
    step = 0.0 if points is None else sampling_step(points)
    for name, surface in (("top", top), ("bottom", bottom)):
        if surface is not None and np.isnan(surface).all():
            raise TransioError(f"The {name} surface has no value on the grid. Check its extent.")
    if z_max is None and top is not None:
        z_max = float(np.nanmax(top))
    if z_min is None and bottom is not None:
        z_min = float(np.nanmin(bottom))
    if points is not None:
        z_max = points.coordinates[:, 2].max() + step / 2 if z_max is None else z_max
        z_min = points.coordinates[:, 2].min() - step / 2 if z_min is None else z_min
    if z_min is None or z_max is None:
        raise TransioError("A 3D grid without data needs its elevations: give Z_MIN and Z_MAX.")
    if not z_max > z_min:
        raise TransioError(
            f"The top of the grid ({z_max:g}) must lie above its bottom ({z_min:g}). Elevations "
            "rise upward. If all samples are at one elevation, work in 2D."
        )
    span = z_max - z_min
    height = cell_height or default_height(span, step)
    layers = _count(span, height)
    if layers > MAX_BANDS:
        raise TransioError(
            f"The grid has {layers:,} layers; the limit is {MAX_BANDS:,}. "
            f"A cell height of {round_up(span / 1000):g} would do."
        )
    grid = Grid((*plan.origin, float(z_max)), (*plan.cell_size, height), (*plan.counts, layers))
    check_size(grid, bytes_per_cell=2)
    if plan.active is not None:
        grid = restrict(grid, plan.active)
    elevations = layer_elevations(grid)[:, None, None]
    if top is not None:
        grid = restrict(grid, elevations <= top)
    return grid if bottom is None else restrict(grid, elevations >= bottom)


def default_height(span: float, step: float) -> float:
    """Of the layers of a grid that is so high, over logs that are sampled at this step."""
    return max(round_up(span / DEFAULT_LAYERS), step)


def restrict(grid: Grid, keep: np.ndarray) -> Grid:
    """The grid with only these of its active cells left active. A 2D mask holds at every depth."""
    active = np.broadcast_to(keep, grid.shape) if grid.active is None else grid.active & keep
    if not active.any():
        raise TransioError(
            "No cell of the grid is left to fill. Check that the extent, mask, template and "
            "surfaces overlap, and that their CRS is set."
        )
    return replace(grid, active=None if active.all() else np.ascontiguousarray(active))


def plan_of(grid: Grid) -> Grid:
    """The grid as seen from above: 2D, and active where any layer is."""
    if grid.ndim == 2:
        return grid
    active = None if grid.active is None else grid.active.any(axis=0)
    return Grid(grid.origin[:2], grid.cell_size[:2], grid.counts[:2], active)


def extent_of(grid: Grid) -> tuple[float, float, float, float]:
    """West, south, east and north."""
    low, high = grid.bounds
    return low[0], low[1], high[0], high[1]


def window_over(plan: Grid, extent: Sequence[float]) -> tuple[Window, Grid]:
    """The cells of a 2D grid that an extent touches, at least one; and the grid of those."""
    west, south, east, north = extent
    first, last = plan.locate(np.array([[west, north], [east, south]])).clip(
        0, np.subtract(plan.shape, 1)
    )
    window = tuple(map(slice, first.tolist(), (last + 1).tolist()))
    counts = tuple((last + 1 - first)[::-1].tolist())
    return window, Grid(tuple(plan.center_of(first - 0.5).tolist()), plan.cell_size, counts)


def layer_elevations(grid: Grid) -> np.ndarray:
    """The elevation of the middle of each layer, top first."""
    return grid.origin[2] - (np.arange(grid.counts[2]) + 0.5) * grid.cell_size[2]


def nearest_cells(source: Grid, target: Grid) -> list[np.ndarray]:
    """For each array axis, the source index under each target index; it may lie outside."""
    indices = []
    for axis, count in enumerate(target.shape):
        cells = np.zeros((count, target.ndim), dtype=int)
        cells[:, axis] = np.arange(count)
        indices.append(source.locate(target.center_of(cells))[:, axis])
    return indices


def resample(values: np.ndarray, source: Grid, target: Grid, fill: float) -> np.ndarray:
    """The value at the center of each target cell, or `fill` outside the source."""
    for axis, index in enumerate(nearest_cells(source, target)):
        if not np.array_equal(index, np.arange(source.shape[axis])):
            values = values.take(index, axis, mode="clip")
            np.moveaxis(values, axis, 0)[(index < 0) | (index >= source.shape[axis])] = fill
    return values


def describe(grid: Grid, unit: str = "") -> str:
    """A line for the log."""
    active = "" if grid.active is None else f", {np.count_nonzero(grid.active):,} of them to fill"
    return f"The grid has {cells_in_words(grid, unit)}{active}."


def aligned(plan: Grid, extent: Sequence[float]) -> Grid:
    """Cells of the same lattice that cover an extent."""
    west, south, east, north = extent
    (width, height), (left, top) = plan.cell_size, plan.origin
    left += math.floor((west - left) / width + 1e-6) * width
    top -= math.floor((top - north) / height + 1e-6) * height
    counts = (_count(east - left, width), _count(top - south, height))
    grid = Grid((left, top), plan.cell_size, counts)
    check_size(grid)
    return grid


def _count(length: float, size: float) -> int:
    if not (math.isfinite(size) and size > 0):
        raise TransioError("The size of a cell must be a number above 0.")
    return max(1, math.ceil(min(length / size, 1e18) - 1e-6))


def sampling_step(points: Points) -> float:
    """`sample_spacing` as the height of a cell; 0 if the samples are not in holes."""
    in_holes = 2 * len(np.unique(points.holes)) <= len(points)
    return float(f"{sample_spacing(points) or 0:.6g}") if in_holes else 0.0
