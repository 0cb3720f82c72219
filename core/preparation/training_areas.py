"""Training polygons as samples: some of the cells of each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.grid import Grid
from ..errors import TransioError
from ..feedback import Feedback
from .gridding import grid_over, plan_of
from .layers import Covariate, PointLayer

# The cells of a polygon repeat each other, so more would only cost time.
_CELLS_IN_ALL, _FEWEST_CELLS, _MOST_CELLS = 6000, 4, 100
_FULL_VOTE = 9  # cells; a polygon with more counts no more
_GOLDEN = (5**0.5 - 1) / 2


def sample_areas(
    layer: PointLayer, covariates: Sequence[Covariate], feedback: Feedback
) -> PointLayer:
    """A layer with `outlines` as points with its fields, on the cells of the finest covariate."""
    outlines = layer.outlines or ()
    drawn = [ring for rings in outlines for ring in rings]
    if not drawn:
        raise TransioError(f"The layer '{layer.name}' has no polygons. Choose one that has.")
    vertices = np.vstack(drawn)
    lattice = min(
        [plan_of(raster.grid) for raster in covariates]
        or [grid_over([*vertices.min(axis=0), *vertices.max(axis=0)])],
        key=lambda plan: np.prod(plan.cell_size),
    )
    most = int(np.clip(_CELLS_IN_ALL // len(outlines), _FEWEST_CELLS, _MOST_CELLS))
    places = []
    for rings in outlines:
        feedback.check()
        places.append(_cells_within(rings, lattice, most) if rings else np.full((1, 2), np.nan))
    counts = np.array(list(map(len, places)))
    polygons = np.repeat(np.arange(len(counts)), counts)
    feedback.info(f"Took {len(polygons):,} cells of {len(counts):,} training polygons as samples.")
    return replace(
        replace(layer, outlines=None).subset(polygons),
        coordinates=np.column_stack([np.vstack(places), np.full(len(polygons), np.nan)]),
        polygons=polygons,
        middles=np.array(list(map(_middle, outlines)))[polygons],
    )


def polygon_weights(polygons: np.ndarray) -> np.ndarray:
    """[sample]: such that a large polygon does not outvote the others."""
    return np.minimum(_FULL_VOTE / np.bincount(polygons)[polygons], 1)


def _middle(rings: Sequence[np.ndarray]) -> np.ndarray:
    return (rings[0].min(axis=0) + rings[0].max(axis=0)) / 2 if rings else np.full(2, np.nan)


def _cells_within(rings: Sequence[np.ndarray], lattice: Grid, most: int) -> np.ndarray:
    """[cell, (x, y)]: an even draw from the cells whose centers lie inside, or else one point.

    It counts runs of cells, so a polygon may hold any number of them.
    """
    size = np.multiply(lattice.cell_size, (1, -1))
    rings = [(ring - lattice.origin) / size - 0.5 for ring in rings]  # centers are whole numbers
    rows, starts, stops = _runs(rings)
    starts, counts = np.ceil(starts), np.ceil(stops) - np.ceil(starts)
    if total := counts.sum():
        # Even steps alone could all fall in one column.
        steps = np.arange(min(total, most))
        picked = np.floor((steps + (total > most) * (steps * _GOLDEN % 1)) * total / len(steps))
        run = np.searchsorted(np.cumsum(counts), picked, "right")
        cells = np.column_stack(
            [starts[run] + picked - (np.cumsum(counts) - counts)[run], rows[run]]
        )
    else:
        cells = rings[0].mean(axis=0, keepdims=True)
        _, starts, stops = _runs([ring - (0, cells[0, 1]) for ring in rings])
        if len(starts):
            cells[0, 0] = (starts + stops)[(stops - starts).argmax()] / 2
    return lattice.origin + (cells + 0.5) * size


def _runs(rings: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each stretch of a whole y that lies inside: that y, and the x where it starts and stops."""
    tails, heads = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    low, high = np.ceil(np.sort([tails[:, 1], heads[:, 1]], axis=0)).astype(np.int64)
    edge = np.repeat(np.arange(len(tails)), high - low)
    y = np.arange(len(edge)) - (np.cumsum(high - low) - high)[edge]
    (left, bottom), (run, rise) = tails[edge].T, (heads - tails)[edge].T
    x = left + (y - bottom) / rise * run
    order = np.lexsort((x, y))
    return y[order[::2]], x[order[::2]], x[order[1::2]]
