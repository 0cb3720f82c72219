"""Turns a stream of cokriged tiles into tiles of the automatic map, here or on a cluster."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..data.grid import Grid, Window
from ..feedback import Feedback
from ..parallel import Cluster, close_streams
from ..workers.sharing import share_out
from .learning import Predictor
from .lessons import Sites
from .sites import SiteReader

_CELLS = 65_536  # in a task: a few tenths of a second, so that a cancel is soon heard
_VALUES = 4_000_000  # of features in a task, for images of hundreds of bands
_SECONDS_PER_CELL = 1e-6  # with a few classes


def pooled_tiles(
    grid: Grid,
    tiles: Iterator[tuple[Window, np.ndarray]],
    kept: np.ndarray | None,
    predictor: Predictor,
    reader: SiteReader,
    trend_only: bool,
    workers: int | Cluster,
    feedback: Feedback,
) -> Iterator[tuple[Window, np.ndarray]]:
    """Each tile as [class, *window shape]. `kept` cells stay as they are.

    Covariates are read here, a task at a time. A task holds whole columns of cells, which share
    their covariates and the weights of the holes.
    """
    # For each task under way: its tile, its cells, and the window if it is the tile's last.
    waiting: deque[tuple[np.ndarray, np.ndarray, Window | None]] = deque()
    step = min(_CELLS, _VALUES // max(len(reader.covariates.features), 1))

    def tasks() -> Iterator[tuple[Sites, np.ndarray]]:
        for window, kriged in tiles:
            result = np.array(kriged, np.float32, order="C")
            flat, columns = result.reshape(len(result), -1), math.prod(kriged.shape[-2:])
            cells = np.arange(flat.shape[1]).reshape(-1, columns).T.ravel()
            free = ~np.isnan(flat[0]) & (True if kept is None else ~kept[window].ravel())
            cells = cells.compress(free.take(cells))
            parts = np.array_split(cells, max(1, -(-len(cells) // step)))
            for part in parts:
                waiting.append((result, part, window if part is parts[-1] else None))
                sites = reader.at(_centers(grid, window, part), predictor.rows_used)
                yield replace(sites, width=min(grid.cell_size[:2])), flat.take(part, axis=1)

    count = grid.size if grid.active is None else np.count_nonzero(grid.active)
    work = partial(_work, predictor, trend_only)
    results = share_out(work, tasks(), workers, feedback, _SECONDS_PER_CELL * count)
    try:
        for values in results:
            feedback.check()
            result, cells, window = waiting.popleft()
            for band, own in zip(result.reshape(len(result), -1), values):
                band[cells] = own
            if window:
                yield window, result
    finally:
        close_streams(results, tiles)


def _centers(grid: Grid, window: Window, cells: np.ndarray) -> np.ndarray:
    """[cell, coordinate] of some cells of a window, which are numbered through it."""
    found = np.empty((len(cells), grid.ndim))
    for axis, side in enumerate(window[::-1]):
        line = grid.center_of(np.outer(np.r_[side], np.ones(grid.ndim)))[:, axis]
        cells, steps = np.divmod(cells, len(line))
        found[:, axis] = line.take(steps)
    return found


def _work(
    predictor: Predictor, trend_only: bool, task: tuple[Sites, np.ndarray], feedback: Feedback
) -> np.ndarray:
    feedback.check()
    sites, kriged = task
    return predictor(sites, kriged, trend_only) if len(sites) else kriged
