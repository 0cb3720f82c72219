"""From points and a field to realizations that agree with the automatic map."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..data.limits import check_size
from ..feedback import Feedback
from ..parallel import Cluster
from ..preparation.site import Site
from ..simulation.automatic.simulator import Evidence, MapSimulator
from ..trends.verdict import Verdict
from .automatic_grid import suit_grid
from .automatic_map import LEARNING, AutomaticMap, map_automatically, verdicts_of
from .ensemble import Ensemble
from .parts.ensembles import ensemble_by_parts
from .setting import Setting

MAPPED = 0.6  # of the progress bar: the map is learned and computed, and drawing begins
_BYTES_PER_CLASS = 4  # of a cell: its probability and its threshold, each in half precision
_BYTES_PER_COLUMN = 70  # for the pins of the fields


def simulate_automatically(site: Site, seed: int, workers: int | Cluster = 1) -> Ensemble:
    """Make the map of `map_automatically`, and fit fields to draw from it.

    With zones or units, each part has its own map and its own fields, as in `map_classes`.
    """
    of_part, suit = partial(_of_one_part, workers=workers), partial(suit_grid, site)
    return ensemble_by_parts(site, seed, of_part, suit, MAPPED)


def _of_one_part(site: Site, seed: int, workers: int | Cluster) -> Ensemble:
    feedback, evidence = site.feedback, None
    verdicts: dict[str, Verdict | str] = {}
    if site.portion and not (site.points or site.raster):
        setting = Setting.read(site, MapSimulator.bytes_per_cell)
        everywhere = np.ones(setting.space.grid.shape, np.float16)
        probabilities = np.multiply.outer(setting.model.proportions.astype(np.float16), everywhere)
    else:
        job = map_automatically(site, MapSimulator.bytes_per_cell)
        setting, probabilities = job.setting, _whole(job, workers, feedback.part(LEARNING, MAPPED))
        verdicts = verdicts_of(job)
        if setting.points:
            # The points come first among the samples; the rim of a class raster follows them.
            samples = setting.space.flatten(setting.points, to_cells=True)
            evidence = Evidence(samples, job.held_out[: len(samples)], job.design)
    space, model = setting.space, setting.model
    simulator = MapSimulator.of_map(
        space.work_grid,
        np.ascontiguousarray(space.flatten_cells(probabilities)),
        model,
        evidence,
        setting.hard_data(feedback),
        site.read_orientation(space.grid, model),
        seed,
        feedback.unmetered(),
    )
    caveat = evidence.design.caveat if evidence and evidence.design else ""
    return Ensemble(simulator, space, model, prepared=MAPPED, verdicts=verdicts, caveat=caveat)


def _whole(job: AutomaticMap, workers: int | Cluster, feedback: Feedback) -> np.ndarray:
    """[class, *grid shape], with 0 in inactive cells."""
    count = len(job.model.legend)
    shared = _BYTES_PER_CLASS * count + _BYTES_PER_COLUMN // math.prod(job.grid.shape[:-2])
    check_size(job.grid, MapSimulator.bytes_per_cell + shared)
    probabilities = np.zeros((count, *job.grid.shape), np.float16)
    for window, values in job.tiles(workers, feedback):
        probabilities[(slice(None), *window)] = np.nan_to_num(values)
    return probabilities
