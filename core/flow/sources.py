"""From wells, rivers and other features to the cells that they touch."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.grid import Grid
from ..data.overlaps import crossed_cells
from ..errors import TransioError
from ..preparation.gridding import plan_of, window_over
from ..preparation.layers import Shape
from ..preparation.site import Site


def source_cells(
    site: Site, shapes: Sequence[Shape], depth: float | None, grid: Grid, known: np.ndarray
) -> np.ndarray:
    """A mask of the cells that the shapes touch, down to `depth` below the top `known` cell."""
    cells, points = np.zeros(grid.shape, bool), np.empty((0, 3))
    if grid.ndim == 3 and not depth and all(len(s.elevations) == len(s.paths) for s in shapes):
        wells = [(*path[0], z) for s in shapes for path, z in zip(s.paths, s.elevations)]
        points = np.reshape(wells, (-1, 3))
    # A Z of 0 throughout is how many files say that they have none.
    if np.isfinite(points).all() and points[:, 2].any():
        site.feedback.info(
            "The sources have a Z, so each touches only the cell at its elevation. To reach "
            f"down from the ground instead, give {site.label('depth')}."
        )
        located = grid.locate(points)
        cells[tuple(located[grid.contains(located)].T)] = True
        missing = np.count_nonzero(~grid.contains(located))
    else:
        missing, plan = 0, np.zeros(grid.shape[-2:], bool)
        for shape in shapes:
            site.feedback.check()
            touched = _touched(shape, plan_of(grid))
            plan[tuple(touched.T)] = True
            missing += not len(touched)
        cells[...] = plan
        if depth and grid.ndim == 3:
            cells &= np.cumsum(known, axis=0) <= max(1, np.ceil(depth / grid.cell_size[2] - 1e-9))
        elif depth:
            site.feedback.warn(f"The result is 2D, so {site.label('depth')} is not used.")
        elif grid.ndim == 3:
            site.feedback.info(
                "The sources reach every depth, as a fully screened well does. For a "
                f"river, give {site.label('depth')}."
            )
    if not (cells & known).any():
        raise TransioError(
            f"No feature of {site.label('sources')} touches a cell of the result. Check "
            "their place, their Z and their CRS."
        )
    if missing:
        site.feedback.warn(f"{missing:,} source(s) lie outside the grid, and are left out.")
    return cells


def _touched(shape: Shape, plan: Grid) -> np.ndarray:
    """[cell, (row, column)] that a point lies in, a line crosses or a polygon covers in part."""
    found = [np.empty((0, 2), int)]
    for path in shape.paths:
        if len(path) > 1:
            found.append(crossed_cells(path, plan, strictly=shape.dimension == 2))
        else:
            found.append(plan.locate(path)[plan.contains(plan.locate(path))])
    if shape.dimension == 2 and shape.extent:
        window, part = window_over(plan, shape.extent)
        found.append(np.argwhere(shape.inside(part)) + [axis.start for axis in window])
    return np.vstack(found)
