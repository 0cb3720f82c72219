"""Whether realizations match their model and their data. It holds one realization at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.directions import UP, Direction
from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.samples import Samples
from ..data.stack import Stack
from ..data.thumbnail import Thumbnail
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..models.model import Model
from ..preparation.cells import in_legend
from ..simulation.automatic.near_data import isolated
from ..simulation.hard_data import HardData
from ..statistics.raster_transiogram import (
    class_counts,
    pair_counts,
    raster_directions,
    raster_offsets,
)
from ..statistics.transiogram import Transiogram, row_shares
from .ensemble_data import DataComparison
from .ensemble_map import MapComparison, ReferenceMap
from .ensemble_verdict import EnsembleCheck, Envelope, ForbiddenContact

LAGS = 30  # of each transiogram: enough for a smooth curve, and each costs a pass over the grid
_AXES = ("east", "north", "up")


def check_ensemble(
    stack: Stack,
    model: Model,
    samples: Samples | None = None,
    feedback: Feedback = SILENT,
    reference: ReferenceMap | None = None,
) -> EnsembleCheck:
    """Read each realization once, and measure it against whatever is given."""
    grid, count = stack.grid, len(model.legend)
    table = in_legend(stack.legend, model.legend, stack.name)
    first = table[stack.cells(0)]
    directions = raster_directions(grid, None, Direction(count=LAGS), replace(UP, count=LAGS))
    lines = [_within_half(raster_offsets(first, grid, one), grid) for one in directions]
    steps = np.diag([1, -1, -1][: grid.ndim])[:, ::-1]  # one cell east, north and up
    offsets = np.concatenate([steps, -steps, *lines])
    data = HardData.on_grid(grid, samples, feedback=feedback)
    at_data, allowed = _data_cells(data, first, count)

    beside_map = MapComparison(grid, reference, data.fixed) if reference else None
    beside_data = DataComparison(grid, samples, first != UNKNOWN) if samples else None
    pooled, curves, totals = np.zeros((len(offsets), count, count), np.int64), [], []
    tally = np.zeros(3)  # honored data, isolated data, isolated cells
    for index in range(len(stack)):
        feedback.progress(index / len(stack))
        cells = table[stack.cells(index)]
        pairs = pair_counts(cells, count, offsets, feedback.quiet())
        pooled += pairs
        curves.append(row_shares(pairs).astype(np.float32))
        totals.append(class_counts(cells, count))
        for comparison in (beside_map, beside_data):
            if comparison:
                comparison.add(cells)
        alone = isolated(cells)
        honored = allowed[np.arange(len(allowed)), cells[at_data]]
        tally += honored.sum(), alone[at_data].sum(), np.count_nonzero(alone)

    ranked = np.sort(curves, axis=0)  # NaN goes last
    last = np.maximum(np.count_nonzero(~np.isnan(ranked), axis=0) - 1, 0)
    low, high = np.take_along_axis(ranked, np.rint([0.05 * last, 0.95 * last]).astype(int), axis=0)
    shares = row_shares(np.sum(totals, axis=0))
    envelopes, start = [], 2 * grid.ndim
    for line in lines:
        rows = start + np.flatnonzero(pooled[start : start + len(line)].any(axis=(1, 2)))
        start += len(line)
        if len(rows):
            lags = offsets[rows] @ grid.steps
            direction, distances = Direction.along(lags[0], len(rows)), np.linalg.norm(lags, axis=1)
            sample = Transiogram(
                model.legend, shares, direction, grid.ndim, distances, pooled[rows]
            )
            envelopes.append(Envelope(sample, low[rows], high[rows], model.t(lags)))
    if not envelopes:
        raise TransioError(
            f"The raster '{stack.name}' has no neighboring cells with a class, so it shows no "
            "transitions to check. Simulate with smaller cells."
        )
    seen = len(allowed) * len(stack)
    return EnsembleCheck(
        model,
        envelopes,
        row_shares(np.array(totals)),
        _forbidden(model, steps @ grid.steps, pooled[: grid.ndim]),
        len(allowed),
        tally[0] / (seen or np.nan),
        tally[1] / (seen or np.nan),
        (tally[2] - tally[1]) / max(np.sum(totals) - seen, 1),
        grid.cell_size[2] if grid.ndim == 3 else None,
        beside_map if beside_map and not np.isnan(beside_map.shares).all() else None,
        beside_data if beside_data and not beside_data.is_empty else None,
        Thumbnail.of_classes(grid, "The first realization", model.legend, first),
    )


def _within_half(offsets: np.ndarray, grid: Grid) -> np.ndarray:
    """Longer lags have few pairs, all from the edges."""
    return offsets[(2 * np.abs(offsets) <= grid.shape).all(axis=1)]


def _data_cells(
    data: HardData, cells: np.ndarray, count: int
) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
    """The data cells that have a result, and [datum, class]: the classes that honor each."""
    allowed = np.eye(UNKNOWN + 1, dtype=bool)[data.classes]
    if len(data.undecided):
        allowed[data.undecided, :count] = data.chances > 0
    rows = np.flatnonzero(data.grid.contains(data.cells))
    rows = rows[cells[tuple(data.cells[rows].T)] != UNKNOWN]
    return tuple(data.cells[rows].T), allowed[rows]


def _forbidden(model: Model, lags: np.ndarray, counts: np.ndarray) -> list[ForbiddenContact]:
    labels, found = model.legend.labels, []
    for way, lag, pairs in zip(_AXES, lags, counts):
        expected, close = model.t(np.array([lag, 1e-6 * lag]))
        leaving = 1 - np.diag(close)
        chances = np.nan_to_num(row_shares(pairs))
        for tail, head in np.argwhere(close < 1e-4 * leaving[:, None] * model.proportions):
            at = tail, head
            entry = int(pairs[at]), float(chances[at]), float(expected[at])
            found.append(ForbiddenContact(way, labels[tail], labels[head], *entry))
    return found
