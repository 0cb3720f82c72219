"""From points and a field to realizations that agree with the automatic map."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..data.limits import check_size
from ..parallel import Cluster
from ..preparation.site import Site
from ..simulation.automatic.simulator import Evidence, MapSimulator
from ..simulation.ensemble import Simulator
from ..simulation.ordered import Beds, OrderedSimulator, stand_ins
from .automatic_grid import suit_grid
from .automatic_map import LEARNING, AutomaticMap, map_automatically, units_of, verdicts_of
from .ensemble import Ensemble
from .maps import Tiles
from .ordered import OrderedGround, is_one_part
from .parts.ensembles import ensemble_by_parts
from .setting import Setting
from .soundings import with_soundings_as_logs

MAPPED = 0.6  # of the progress bar: the map is learned and computed, and drawing begins
_BYTES_PER_CLASS = 4  # of a cell: its probability and its threshold, each in half precision
_BYTES_PER_COLUMN = 70  # for the pins of the fields


def simulate_automatically(site: Site, seed: int, workers: int | Cluster = 1) -> Ensemble:
    """Make the map of `map_automatically`, and fit fields to draw from it.

    With zones, each has its own map and its own fields, as in `map_classes`.
    """
    site = with_soundings_as_logs(site)
    if is_one_part(site):
        return _of_one_part(site, seed, workers)
    of_part, suit = partial(_of_one_part, workers=workers), partial(suit_grid, site)
    return ensemble_by_parts(site, seed, of_part, suit, MAPPED)


def _of_one_part(site: Site, seed: int, workers: int | Cluster) -> Ensemble:
    if site.portion and not (site.points or site.raster):
        setting = Setting.read(site, MapSimulator.bytes_per_cell)
        everywhere = np.ones(setting.space.grid.shape, np.float16)
        probabilities = np.multiply.outer(setting.model.proportions.astype(np.float16), everywhere)
        flat = _simulator(site, setting, probabilities, None, seed)
        return Ensemble(flat, setting.space, setting.model, prepared=MAPPED)
    job = map_automatically(site, MapSimulator.bytes_per_cell)
    tiles = job.plain.tiles(workers, site.feedback.part(LEARNING, MAPPED))
    simulator: Simulator
    if job.ordered:
        simulator = _in_order(site, job, job.ordered, tiles, seed)
    else:
        simulator = _simulator(site, job.setting, _whole(job, tiles), _evidence(job), seed)
    return Ensemble(
        simulator, job.setting.space, job.model, prepared=MAPPED, verdicts=verdicts_of(job),
        caveat=job.design.caveat if job.design else "", units=units_of(job),
    )  # fmt: skip


def _in_order(
    site: Site, job: AutomaticMap, ordered: OrderedGround, tiles: Tiles, seed: int
) -> OrderedSimulator:
    space, lithology, cells = job.setting.space, ordered.lithology, ordered.cells
    data, points = job.setting.hard_data(site.feedback), job.setting.points
    if not (points and lithology.is_mixed.any()):
        return OrderedSimulator(space, cells, lithology, None, data, seed)
    leanings = _whole(job, ordered.leanings(tiles), _BYTES_PER_CLASS // 2)
    units, probabilities = stand_ins(lithology)[cells.likeliest], np.empty_like(leanings)
    for layer, own in enumerate(units):
        probabilities[:, layer] = lithology.within(own, leanings[:, layer].astype(np.float32))
    rows = lithology.is_mixed[ordered.units.hosts(points.coordinates)]
    own = replace(points, weights=None).subset(rows)
    held_out = ordered.held_out(own, job.held_out[: len(points)][rows])
    evidence = Evidence(space.flatten(own, to_cells=True), held_out, job.design, _sounded(job))
    quiet = replace(site, feedback=site.feedback.quiet())
    inner = _simulator(quiet, replace(job.setting, points=own), probabilities, evidence, seed)
    flat = (np.ascontiguousarray(space.flatten_cells(one)) for one in (units, leanings))
    return OrderedSimulator(space, cells, lithology, Beds(inner, lithology, *flat), data, seed)


def _evidence(job: AutomaticMap) -> Evidence | None:
    if not (points := job.setting.points):
        return None
    # The points come first among the samples; the rim of a class raster follows them.
    held_out = job.held_out[: len(points)]
    return Evidence(
        job.setting.space.flatten(points, to_cells=True), held_out, job.design, _sounded(job)
    )


def _sounded(job: AutomaticMap) -> np.ndarray | bool:
    """See `Evidence`."""
    calibration = job.learned.predictor.calibration if job.learned else None
    if not (calibration and calibration.tells):
        return False
    grid, cells = job.grid, job.grid.locate(calibration.soundings.coordinates)
    sounded = np.zeros(grid.shape, bool)
    sounded[tuple(cells[grid.contains(cells)].T)] = True
    return job.setting.space.flatten_cells(sounded)


def _simulator(
    site: Site, setting: Setting, probabilities: np.ndarray, evidence: Evidence | None, seed: int
) -> MapSimulator:
    space, model = setting.space, setting.model
    return MapSimulator.of_map(
        space.work_grid,
        np.ascontiguousarray(space.flatten_cells(probabilities)),
        model,
        evidence,
        setting.hard_data(site.feedback),
        site.read_orientation(space.grid, model),
        seed,
        site.feedback.unmetered(),
    )


def _whole(job: AutomaticMap, tiles: Tiles, more_per_class: int = 0) -> np.ndarray:
    """[class, *grid shape], with 0 in inactive cells."""
    count = len(job.model.legend)
    shared = (_BYTES_PER_CLASS + more_per_class) * count
    shared += _BYTES_PER_COLUMN // math.prod(job.grid.shape[:-2])
    check_size(job.grid, MapSimulator.bytes_per_cell + shared)
    whole = np.zeros((count, *job.grid.shape), np.float16)
    for window, values in tiles:
        whole[(slice(None), *window)] = np.nan_to_num(values)
    return whole
