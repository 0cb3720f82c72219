"""The gain of fusion whose realizations come closest to the model."""

from __future__ import annotations

import numpy as np

from ..data.geometry import distance
from ..data.grid import Grid
from ..estimation.fusion import Fusion
from ..estimation.neighbors import Search
from ..feedback import SILENT, Feedback
from ..fitting.fusion_gain import best_gain
from ..models.model import Model
from ..statistics.raster_transiogram import pair_counts
from .ensemble import check_inputs
from .sequential.simulator import SequentialSimulator

# By dimension: cells along the trial grid, and the most cells to a range on it.
_TRIAL = {2: (240, 32), 3: (40, 10)}


def fusion_for_simulation(
    model: Model, grid: Grid, search: Search, feedback: Feedback = SILENT
) -> Fusion:
    """Fusion with the least largest transiogram error in unconditional trial realizations.

    The trial has a grid and a seed of its own, so the gain depends on no seed and no extent.
    """
    check_inputs(model, grid)
    if grid.size == 1:
        return Fusion(model)
    side, longest = _TRIAL[grid.ndim]
    cells_a_range = 1 / distance(grid.steps, model.metric)[::-1]
    sizes = grid.cell_size * np.maximum(1, cells_a_range / longest)
    counts = tuple(side if count > 1 else 1 for count in grid.counts)
    trial = Grid(grid.origin, tuple(sizes), counts)
    axes = np.eye(grid.ndim, dtype=int)[np.array(grid.shape) > 1]
    lags = np.unique(np.geomspace(1, longest * 0.6, 6).round().astype(int))
    offsets = np.concatenate([axes * lag for lag in lags])
    target = model.t(offsets @ trial.steps)
    # The rows of rare classes are mostly noise.
    weights = np.sqrt(model.proportions)[:, None]
    order = np.argsort(model.proportions).astype(np.uint8)  # whatever the classes are called

    def error(gain: float) -> float:
        simulator = SequentialSimulator(Fusion(model, gain), trial, search=search, order=order)
        fields = simulator.realize(range(1, simulator.group_size + 1), feedback.quiet()).cells
        pairs = np.sum([pair_counts(field, len(model.legend), offsets) for field in fields], axis=0)
        found = pairs / np.maximum(pairs.sum(axis=2, keepdims=True), 1)
        return float((np.abs(found - target) * weights).max())

    gain = best_gain(error)
    feedback.info(f"Fusion exponents have a gain of {gain:g}, which reproduces the model best.")
    return Fusion(model, gain)
