"""The last steps of a run, which the algorithms of one kind share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Callable

import numpy as np

from ...core.data.finished_map import TrainingMarks
from ...core.data.grid import Grid
from ...core.data.stack import Stack
from ...core.estimation.estimator import Estimator
from ...core.estimation.mapping import ProbabilityMap
from ...core.preparation.parts.logged_units import UnitCells
from ...core.preparation.site import Site
from ...core.simulation.ensemble import realizations
from ...core.simulation.horizons import Horizons
from ...core.trends.verdict import AUTOMATIC, PROPORTIONS, Verdict
from ...core.workflows.ensemble import Ensemble
from ...core.workflows.judging import support_tiles
from ...core.workflows.maps import map_by_estimator
from ...core.workflows.setting import PREPARING, Setting
from ...core.workflows.targets import predict_targets
from ...formats.checkpoints import Checkpoints
from ...formats.raster_layout import Layout
from ...formats.results import (
    realization_numbers,
    write_class_map,
    write_horizons,
    write_realizations,
)
from . import inputs, options, outputs
from .run import Run


def estimate(run: Run, estimator: Callable[[Setting], Estimator]) -> None:
    """Map the classes with an estimator, which is made of what was read and fitted."""
    save_map(run, map_by_estimator(run.site, estimator, options.search(run)))


def save_map(run: Run, job: ProbabilityMap, start: float = PREPARING) -> None:
    """Write `outputs.CLASS_MAP`, with progress from `start` on."""
    run.save_model(outputs.MODEL, job.model)
    if predictions := predict_targets(run.site, job):
        run.save_points(outputs.PREDICTIONS, predictions.coordinates, predictions.columns)
    tiles = job.tiles(run.workers, run.feedback.part(start, 1))
    write_class_map(run.open_raster, job, run.closing(tiles), _training(run.site, job))


def save_headlines(run: Run, verdicts: Mapping[str, Verdict | str]) -> None:
    """`outputs.HEADLINES`, of the automatic map of each part. A part counts by its samples."""
    titled = [(f"{part}: " * bool(part), one) for part, one in verdicts.items()]
    run.summary = "\n".join(f"{title}{one}" for title, one in titled)
    lines = (
        title + (one if isinstance(one, str) else f"{one.headline}\n{one.summary}")
        for title, one in titled
    )
    run.save_figure(outputs.VERDICT, "\n".join(lines))
    figures: list[float | None] = [None] * 3
    if scored := [one for one in verdicts.values() if isinstance(one, Verdict)]:
        rows = [
            (one.accuracy, one.scores[AUTOMATIC].log_loss, one.scores[PROPORTIONS].log_loss)
            for one in scored
        ]
        accuracy, loss, guessed = np.average(rows, 0, [len(one.samples) for one in scored])
        figures = [accuracy, loss, 1 - loss / max(guessed, 1e-12)]
    for output, figure in zip((outputs.ACCURACY, outputs.LOG_LOSS, outputs.SKILL), figures):
        run.save_figure(output, figure)


def save_support(run: Run, grid: Grid, verdicts: Mapping[str, Verdict | str]) -> None:
    """`outputs.SUPPORT`, of the automatic map of each part."""
    layout = Layout.values(grid, "support", ["Outside the support"])
    if run.wanted(outputs.SUPPORT) and (writer := run.open_raster("support", layout)):
        for window, values in support_tiles(grid, verdicts.values(), run.feedback):
            writer.write_map(0, values, window)


def save_horizons(run: Run, source: UnitCells | Stack | None) -> None:
    """`outputs.HORIZONS`, of ordered units or of the classes of realizations."""
    if not any(map(run.wanted, outputs.HORIZONS)):
        return
    quantiles = run[options.QUANTILES] or [0.5]
    if source is None:
        why = (
            "the ground has no one order" if run.site.zones is None else "each zone is mapped apart"
        )
        remedy = f"{run.label('order')} or " * (run.site.zones is None) + run.label("unit_field")
        run.feedback.warn(
            f"No tops, bases or thicknesses are written, as {why}. Give {remedy}. For any class, "
            "'Summarize realizations' maps them from a simulation."
        )
    elif isinstance(source, UnitCells):
        write_horizons(run.open_raster, Horizons.of_units(source, quantiles, run.feedback))
    else:
        write_horizons(run.open_raster, Horizons.of_classes(source, quantiles, run.feedback))


def draw(run: Run, prepare: Callable[[], Ensemble]) -> Ensemble:
    """Draw and write the realizations that `options.DRAWING` ask for."""
    numbers = realization_numbers(run[options.REALIZATIONS], run[options.FIRST])
    ensemble = prepare()
    run.save_model(outputs.MODEL, ensemble.model)
    feedback = run.feedback.part(ensemble.prepared, 1)
    if folder := run[options.CHECKPOINTS]:
        kept = Checkpoints(folder, ensemble, _method(run))
        drawn = kept.realizations(numbers, run.workers, feedback)
        run.afterwards.append(lambda: kept.clear(numbers))
    else:
        drawn = realizations(ensemble.simulator, len(numbers), numbers[0], run.workers, feedback)
    write_realizations(run.open_raster, ensemble, numbers, run.closing(drawn))
    return ensemble


def _training(site: Site, job: ProbabilityMap) -> TrainingMarks | None:
    if site.points is None:
        return None
    places = site.landmarks(job.model.legend)
    return TrainingMarks.of(places, job.grid) if len(places) else None


def _method(run: Run) -> dict[str, object]:
    """All that a realization depends on, beside its number and the site."""
    unbearing = (options.FIRST, options.CHECKPOINTS, inputs.THREADS)
    own = [one for one in run.algorithm.takes if not one.site and one not in unbearing]
    return {"algorithm": run.algorithm.id, **{one.name: run[one] for one in own}}
