"""From a site to the places where it should be sampled next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np

from ..data.finished_map import FinishedMap
from ..data.grid import Grid
from ..data.labels import find_class
from ..data.legend import UNKNOWN, Legend
from ..data.lengths import length
from ..data.limits import check_size
from ..errors import TransioError
from ..estimation.mapping import most_likely
from ..feedback import Feedback
from ..parallel import Cluster
from ..preparation.gridding import extent_of, plan_of, resample
from ..preparation.layers import Mask
from ..preparation.site import Site
from ..simulation.ensemble import realizations
from ..simulation.next_samples import REALIZATIONS, rank_places
from ..validation.map_accuracy import draw_stratified
from .automatic_grid import below_ground, suit_grid
from .automatic_map import LEARNING, map_classes
from .automatic_simulation import simulate_automatically
from .setting import read_data

MOST_RANKED = 1000
# The realizations are drawn on at most so many columns, by dimensions. Finer ones choose no better.
_COLUMNS = {2: 5000, 3: 2500}
_LAYERS, _SLABS = 80, 12  # that are drawn, and in which a hole's classes are then counted
_DRAWN = 0.9  # of the progress bar


class Plan(NamedTuple):
    """Places to sample, in order."""

    places: np.ndarray  # [place, coordinate]
    columns: dict[str, Any]
    summary: str


def most_informative(
    site: Site,
    count: int,
    accessible: Mask | None,
    classes: Sequence[str],
    depth_of: str,
    seed: int,
    workers: int | Cluster,
) -> Plan:
    """What matters is the depth of one class, or else these classes, or else all.

    In 3D a place is a vertical hole through the whole grid.
    """
    feedback = site.feedback
    if count > MOST_RANKED:
        raise TransioError(f"At most {MOST_RANKED:,} places are ranked. Sample in rounds.")
    if site.points is None:
        raise TransioError(
            f"Give the samples so far as {site.label('points')}. To draw a random sample of a "
            f"finished map, set {site.label('purpose')} to validate it."
        )
    quiet = replace(site, feedback=feedback.quiet())
    points, raster, ndim = read_data(quiet, quiet.class_model())
    options = below_ground(quiet, partial(suit_grid, quiet), quiet.read_grid_options(), points)
    grid = options.build(points, ndim, raster.grid if raster else None)
    if points:  # a name that is wrong is refused before the work
        _outcome(site, points.legend, ndim, classes, depth_of)
    fine = plan_of(grid)
    reached = _accessible_cells(site, fine, accessible)
    feedback.info(
        f"The places are judged by {REALIZATIONS} realizations, on a coarser grid if need be."
    )
    coarse = _coarsened(site, grid, feedback.part(0, _DRAWN))
    ensemble = simulate_automatically(coarse, seed, workers)
    outcome = _outcome(site, ensemble.model.legend, ndim, classes, depth_of)
    plan = plan_of(ensemble.space.grid)
    active = _active(plan)
    places = _places_in(plan, fine, reached)[active]
    allowed = np.isfinite(places[:, 0])
    if count > allowed.sum():
        raise TransioError(
            f"There is room for {allowed.sum():,} places that lie "
            f"{length(plan.cell_size[0], site.unit)} apart, and {count:,} were asked for. Ask for "
            f"fewer, widen {site.label('accessible')}, or map a smaller area."
        )

    drawing = feedback.part(_DRAWN * ensemble.prepared, _DRAWN)
    drawn = realizations(ensemble.simulator, REALIZATIONS, 1, workers, drawing)
    outcomes = np.array([outcome(ensemble.finish(*one)[..., active]) for one in drawn])
    if (outcomes == outcomes[0]).all():
        raise TransioError("All realizations agree on what matters, so no sample would teach more.")
    area = active.sum() * math.prod(plan.cell_size)
    spacing = math.sqrt(area / (points.holes.max() + 1 if points else 1))
    chosen, gains = rank_places(
        outcomes, plan.centers()[active], allowed, count, spacing, feedback.part(_DRAWN, 1)
    )
    return Plan(
        places[chosen],
        {"rank": np.arange(1, count + 1), "gain": gains, "total_gain": np.cumsum(gains)},
        f"These {count:,} {'holes' if ndim == 3 else 'samples'} are expected to remove "
        f"{gains.sum():.1%} of the variance of what matters: the first {gains[0]:.2%}, and the "
        f"last {gains[-1]:.2%}.",
    )


def finished_map(site: Site, workers: int | Cluster) -> FinishedMap:
    """The most likely classes of the automatic map."""
    job = map_classes(site)
    check_size(job.grid, bytes_per_cell=12)
    cells = np.empty(job.grid.shape, np.uint8)
    for window, probabilities in job.tiles(workers, site.feedback.part(LEARNING, 1)):
        cells[window] = most_likely(probabilities)
    return FinishedMap(site.name, job.grid, job.model.legend, cells)


def stratified(
    site: Site, source: FinishedMap, count: int, accessible: Mask | None, seed: int
) -> Plan:
    """A random sample within each class of a map."""
    grid, legend = source.grid, source.legend
    cells = np.where(_accessible_cells(site, plan_of(grid), accessible), source.cells, UNKNOWN)
    if left_out := 1 - np.sum(cells != UNKNOWN) / np.sum(source.cells != UNKNOWN):
        site.feedback.warn(
            f"{100 * left_out:.2g}% of the map is not accessible. The sample says nothing of it."
        )
    drawn = draw_stratified(cells, len(legend), count, seed)
    classes = cells[tuple(drawn.T)]
    counts, sizes = np.bincount(classes), np.bincount(cells.ravel())
    columns = {
        "rank": np.arange(1, count + 1),
        "predicted": np.array(legend.labels, object)[classes],
        "weight": sizes[classes] / counts[classes] * math.prod(grid.cell_size),
    }
    listed = ", ".join(f"{n:,} in '{label}'" for n, label in zip(counts, legend.labels) if n)
    return Plan(grid.center_of(drawn), columns, f"Drew {count:,} points at random: {listed}.")


def _active(plan: Grid) -> np.ndarray:
    return np.ones(plan.shape, bool) if plan.active is None else plan.active


def _accessible_cells(site: Site, plan: Grid, accessible: Mask | None) -> np.ndarray:
    cells = _active(plan) & (accessible.inside(plan) if accessible else True)
    if not cells.any():
        raise TransioError(
            f"No cell of the map has its center in {site.label('accessible')}. Check where the "
            "polygons lie, or use smaller cells."
        )
    return cells


def _coarsened(site: Site, grid: Grid, feedback: Feedback) -> Site:
    """The site with the same ground to map, in fewer cells."""
    plan, active = plan_of(grid), _active(plan_of(grid))
    times = math.sqrt(active.sum() / _COLUMNS[grid.ndim])
    site = replace(
        site,
        feedback=feedback,
        template=None,
        extent=extent_of(plan),
        cell_size=math.ceil(times) * max(plan.cell_size),
        mask=Mask(partial(resample, active, plan, fill=False), extent_of(plan)),
    )
    if grid.ndim == 2:
        return site
    height = grid.cell_size[2] * math.ceil(grid.counts[2] / _LAYERS)
    return replace(site, z_min=grid.bounds[0][2], z_max=grid.origin[2], cell_height=height)


def _places_in(coarse: Grid, fine: Grid, reached: np.ndarray) -> np.ndarray:
    """[row, column, (x, y)]: the reached fine cell nearest each coarse cell's center, or NaN."""
    centers = fine.center_of(np.argwhere(reached))
    cells = coarse.locate(centers).clip(0, np.subtract(coarse.shape, 1))
    order = np.argsort(-np.linalg.norm(centers - coarse.center_of(cells), axis=1), kind="stable")
    last = np.full(coarse.shape, -1)
    last[tuple(cells[order].T)] = order  # of repeats, the last holds
    return np.where(last[..., None] < 0, np.nan, centers[last])


def _outcome(
    site: Site, legend: Legend, ndim: int, classes: Sequence[str], depth_of: str
) -> Callable[[np.ndarray], np.ndarray]:
    """From a realization [(layer,) place] to what matters of it, as [place, quantity]."""
    if depth_of and classes:
        raise TransioError(f"Give {site.label('depth_of')} or {site.label('classes')}, not both.")
    if depth_of and ndim == 2:
        raise TransioError(f"{site.label('depth_of')} needs boreholes, and these samples are 2D.")
    if depth_of:
        return partial(_layers_above, find_class(depth_of, legend))
    wanted = [find_class(name, legend) for name in classes] or range(len(legend))
    return partial(_shares, np.unique(wanted))


def _layers_above(position: int, cells: np.ndarray) -> np.ndarray:
    """Where the class is absent, its top counts as the bottom of the grid."""
    return np.sum(np.cumsum(cells == position, axis=0) == 0, axis=0, dtype="f")[:, None]


def _shares(positions: np.ndarray, cells: np.ndarray) -> np.ndarray:
    cells = np.atleast_2d(cells)
    slabs = np.array_split(cells[..., None] == positions, min(_SLABS, len(cells)))
    return np.hstack([slab.sum(axis=0, dtype="f") for slab in slabs])
