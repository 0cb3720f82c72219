"""Quenching maps that exist already, whatever made them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..data.limits import affordable_threads, check_size
from ..data.samples import Samples
from ..data.stack import Stack
from ..errors import TransioError
from ..fitting.automatic import fit_automatic
from ..models.model import Model
from ..models.parts import PartedModel
from ..parallel import ordered_map, thread_count
from ..preparation.cells import in_legend
from ..preparation.site import Site
from ..simulation.ensemble import check_inputs, random_stream
from ..simulation.frames import Frames
from ..simulation.hard_data import HardData
from ..simulation.quenching.holding import FREE, Holding
from ..simulation.quenching.simulator import check_sweeps
from ..simulation.quenching.sweeps import Sweeper

_BYTES_PER_CELL = 12  # of one map, at the peak


def model_and_data(site: Site, stack: Stack, stored: Model | None) -> tuple[Model, Samples | None]:
    """What realizations are held against: the given model, the one `stored` with them, or a fit."""
    model = site.class_model()
    if model is None and stored is not None:
        site.feedback.info(f"The model is the one stored in the raster '{stack.name}'.")
        model = stored
    samples = site.samples(model.legend if model else stack.legend)
    if model is None:
        if samples is None:
            raise TransioError("Give a model, or sample points to fit one to.")
        model = fit_automatic(samples, site.unit, site.feedback.part(0, 0.1))
    check_inputs(model, stack.grid)
    return model, samples


def quenched_maps(
    site: Site,
    stack: Stack,
    model: Model,
    samples: Samples | None,
    sweeps: int,
    seed: int,
    threads: int,
    holding: Holding = FREE,
) -> Iterator[np.ndarray]:
    """Each map in the model's legend, quenched. Cells that hold samples are left as they are."""
    feedback = site.feedback
    if isinstance(model, PartedModel):
        raise TransioError(
            "The model is one of zones or units, and quenching would cross their borders. Quench "
            "within the simulation, or give one model for the whole."
        )
    check_sweeps(sweeps)
    check_size(stack.grid, _BYTES_PER_CELL)
    threads = affordable_threads(thread_count(threads), _BYTES_PER_CELL * stack.grid.size)
    grid = stack.grid
    data = HardData.on_grid(grid, samples, feedback=feedback) if samples else None
    fixed, held = data.fixed if data else None, holding.shares(model, grid, data, feedback)
    if held is not None and not sweeps:
        raise TransioError("Proportions are held by quenching. Give at least one sweep.")
    if samples is None:
        feedback.info("No sample points are given, so any cell may change.")
    frames = Frames.of(model, grid, site.read_orientation(grid, model))
    sweeper = Sweeper(model, grid, frames, site.read_prior(grid, model), sweeps, held)
    table = in_legend(stack.legend, model.legend, stack.name)

    def work(task: tuple[int, np.ndarray]) -> tuple[np.ndarray, int]:
        index, cells = task
        result = cells.copy()
        sweeper.quench(result, fixed, random_stream(seed, "quench", index), feedback.quiet())
        return result, np.count_nonzero(result != cells)

    changed = 0
    tasks = ((index + 1, table[stack.cells(index)]) for index in range(len(stack)))
    for done, (cells, count) in enumerate(ordered_map(work, tasks, threads), start=1):
        changed += count
        yield cells
        feedback.progress(0.1 + 0.9 * done / len(stack))
    feedback.info(f"Quenching changed {changed / len(stack) / stack.grid.size:.1%} of the cells.")
