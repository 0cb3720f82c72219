"""Writes each kind of result to whichever of its rasters are wanted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Callable, Optional

import numpy as np

from ..core.data.finished_map import TrainingMarks
from ..core.data.grid import Grid, Window
from ..core.data.histogram import threshold_labels
from ..core.data.legend import MAX_CLASSES, Legend
from ..core.data.limits import MAX_BANDS
from ..core.errors import TransioError
from ..core.estimation.distributions import Distributions, Violations, check_probabilities
from ..core.estimation.mapper import tile_windows
from ..core.estimation.mapping import ProbabilityMap, Tiles, entropy, most_likely
from ..core.estimation.order_relations import Correction
from ..core.feedback import Feedback
from ..core.models.model import Model
from ..core.models.parts import PartedModel
from ..core.models.table import TableModel
from ..core.preparation.gridding import plan_of
from ..core.preparation.parts.logged_units import UnitCells
from ..core.simulation.horizons import Horizons
from ..core.simulation.summary import ClassSummary, ValueSummary
from ..core.stratigraphy.order import Order
from ..core.workflows.automatic_map import units_of
from ..core.workflows.connectivity import Connectivity
from ..core.workflows.ensemble import Ensemble
from ..core.workflows.maps import ValueMap
from ..core.workflows.parts.maps import MosaicMap
from ..core.workflows.parts.mosaic import Mosaic
from ..core.workflows.properties import PropertyEnsemble
from .model_file import model_to_text
from .raster_layout import Layout
from .raster_reader import Raster
from .raster_writer import RasterWriter

MAIN = "main"
_CAVEAT = "caveat"  # among the parameters of realizations
# Takes MAIN or another key, and gives None for a raster that is not wanted.
OpenRaster = Callable[[str, Layout], Optional[RasterWriter]]

_LONGEST_STORED_MODEL = 12_000  # characters; old GDAL moves longer tags into a second file


def with_model(layout: Layout, model: Model) -> Layout:
    """The layout with the model stored in it, unless that is a table or too long."""
    if isinstance(model.whole if isinstance(model, PartedModel) else model, TableModel):
        return layout
    text = model_to_text(model, one_line=True)
    return replace(layout, model=text) if len(text) <= _LONGEST_STORED_MODEL else layout


def realization_numbers(count: int, first: int) -> range:
    """The numbers of a run's realizations, if one file can hold them."""
    if count < 1 or first < 1:
        raise TransioError(
            "The number of realizations and the first one's number must be 1 or more."
        )
    if count > MAX_BANDS:
        raise TransioError(
            f"A file holds at most {MAX_BANDS:,} realizations. Make the others in further runs, "
            "each starting at a later number (FIRST_REALIZATION)."
        )
    return range(first, first + count)


def write_realizations(
    open_raster: OpenRaster,
    ensemble: Ensemble,
    numbers: range,
    drawn: Iterable[tuple[int, np.ndarray]],
) -> None:
    """MAIN is what is `drawn`. For zones and units, see `write_parts`."""
    layout = Layout.realizations(ensemble.space.grid, ensemble.legend, numbers)
    if units := ensemble.units:
        layout = replace(layout, order=units.order_in(ensemble.model.legend))
    if ensemble.caveat:
        layout = replace(layout, parameters={_CAVEAT: ensemble.caveat})
    if writer := open_raster(MAIN, with_model(layout, ensemble.model)):
        for number, cells in drawn:
            writer.write_map(number - numbers.start, ensemble.finish(number, cells))
    write_parts(open_raster, ensemble.mosaic, units)
    if units and (
        writer := _open_units(open_raster, Layout.realizations(layout.grid, units.legend, numbers))
    ):
        writer.write_maps(units.drawn(ensemble.simulator.seed, number) for number in numbers)


def caveat_of(realizations: Raster) -> str:
    """What their simulation said of the ground that their amounts hold for; often nothing."""
    return str(realizations.layout.parameters.get(_CAVEAT, "")) if realizations.layout else ""


def write_parts(open_raster: OpenRaster, mosaic: Mosaic | None, units: UnitCells | None) -> None:
    """The part of each cell goes to "parts", and the base of each unit to "surfaces"."""
    if not (parts := mosaic or units):
        return
    if not mosaic or len(mosaic.windows) <= MAX_CLASSES:
        legend, cells = parts.as_classes()
        if writer := open_raster("parts", Layout.classes(parts.grid, legend, "Part")):
            writer.write_map(0, cells)
    names = parts.unit_names
    layout = Layout.values(plan_of(parts.grid), "surfaces", names)
    if names and (writer := open_raster("surfaces", layout)):
        writer.write_maps(parts.unit_bases())


def write_horizons(open_raster: OpenRaster, horizons: Horizons) -> None:
    """Each kind of map goes to the raster of that name."""
    for kind, maps in horizons.maps.items():
        if writer := open_raster(kind, Layout.values(horizons.plan, kind, list(maps))):
            writer.write_maps(one.reshape(horizons.plan.shape) for one in maps.values())


def _open_units(open_raster: OpenRaster, layout: Layout) -> RasterWriter | None:
    codes = layout.legend.codes if layout.legend else ()
    return open_raster("units", replace(layout, order=tuple((code,) for code in codes)))


def write_quenched(
    open_raster: OpenRaster, raster: Raster, model: Model, maps: Iterable[np.ndarray]
) -> None:
    """MAIN is the maps, under the numbers that they had."""
    layout = Layout.realizations(raster.grid, model.legend, _numbers_of(raster))
    if writer := open_raster(MAIN, with_model(layout, model)):
        writer.write_maps(maps)


def write_class_map(
    open_raster: OpenRaster, job: ProbabilityMap, tiles: Tiles, training: TrainingMarks | None
) -> None:
    """MAIN is the probabilities. See `probability_writer` and `write_parts` for the others."""
    legend, units = job.model.legend, units_of(job)
    order = units.order_in(legend) if units else ()
    write = probability_writer(open_raster, job.grid, legend, job.model, training, order)
    for window, probabilities in tiles:
        write(window, probabilities)
    write_parts(open_raster, job.mosaic if isinstance(job, MosaicMap) else None, units)
    if units and (writer := _open_units(open_raster, Layout.probabilities(job.grid, units.legend))):
        for window in tile_windows(job.grid, len(units.legend)):
            writer.write_tile(window, units.chances(window))


def probability_writer(
    open_raster: OpenRaster,
    grid: Grid,
    legend: Legend,
    model: Model | None = None,
    training: TrainingMarks | None = None,
    order: Order = (),
) -> Callable[[Window, np.ndarray], None]:
    """Writes probabilities to MAIN, and what follows from them to "class" and "entropy"."""
    layout = replace(Layout.probabilities(grid, legend), training=training, order=order)
    main = open_raster(MAIN, with_model(layout, model) if model else layout)
    likeliest = open_raster("class", replace(Layout.classes(grid, legend), training=training))
    doubt = open_raster("entropy", Layout.values(grid, "entropy"))

    def write(window: Window, probabilities: np.ndarray) -> None:
        if main:
            main.write_tile(window, probabilities)
        if likeliest:
            likeliest.write_map(0, most_likely(probabilities), window)
        if doubt:
            doubt.write_map(0, entropy(probabilities), window)

    return write


def write_value_map(
    open_raster: OpenRaster,
    job: ValueMap,
    tiles: Iterable[tuple[Window, Distributions]],
    probabilities: Sequence[float],
    limits: Sequence[float] = (),
) -> Violations:
    """MAIN is the distribution. Exceedance is at the `limits`, or else at the thresholds."""
    check_probabilities(probabilities)
    grid, fitted = job.setting.space.grid, job.setting.fitted
    thresholds, corrected = fitted.histogram.thresholds, job.correction != Correction.NONE
    distribution = with_model(_by_threshold(grid, "distribution", "<=", thresholds), fitted.model)
    exceedance = _by_threshold(grid, "exceedance", ">", limits if len(limits) else thresholds)
    parts: dict[str, tuple[Layout, Callable[[Distributions], np.ndarray]]] = {
        MAIN: (distribution, lambda local: local.cumulative(corrected)),
        "exceedance": (exceedance, lambda local: local.exceedance(limits if len(limits) else None)),
        "mean": (Layout.values(grid, "mean"), lambda local: local.mean()[None]),
        "variance": (Layout.values(grid, "variance"), lambda local: local.variance()[None]),
        "quantiles": (
            _quantiles(grid, probabilities),
            lambda local: local.quantiles(probabilities),
        ),
        "correction": (Layout.values(grid, "correction"), lambda local: local.correction()[None]),
    }
    writers = [(open_raster(key, layout), derive) for key, (layout, derive) in parts.items()]
    violations = Violations(len(fitted.histogram.cuts))
    for window, local in tiles:
        violations.add(local)
        for writer, derive in writers:
            if writer:
                writer.write_tile(window, derive(local))
    return violations


def write_summary(
    open_raster: OpenRaster, summary: ClassSummary | ValueSummary, order: Order, feedback: Feedback
) -> None:
    """MAIN is the class probabilities, in the `order` of the realizations, or a value's mean."""
    if isinstance(summary, ClassSummary):
        _write_class_summary(open_raster, summary, order, feedback)
        return
    grid = summary.stack.grid
    layouts = {
        "mean": Layout.values(grid, "mean"),
        "variance": Layout.values(grid, "variance"),
        "quantiles": _quantiles(grid, summary.probabilities),
    }
    if len(summary.thresholds):
        layouts["exceedance"] = _by_threshold(grid, "exceedance", ">", summary.thresholds)
    writers = {
        key: open_raster(MAIN if key == "mean" else key, one) for key, one in layouts.items()
    }
    for tile in summary.tiles(feedback):
        for key, writer in writers.items():
            if writer:
                writer.write_tile(tile.window, getattr(tile, key).reshape(-1, *tile.mean.shape))


def _write_class_summary(
    open_raster: OpenRaster, summary: ClassSummary, order: Order, feedback: Feedback
) -> None:
    grid, legend = summary.stack.grid, summary.stack.legend
    write = probability_writer(open_raster, grid, legend, order=order)
    on_the_map = Layout.probabilities(plan_of(grid), legend)
    keys = ("thickness", "top") if grid.ndim == 3 else ()
    writers = {key: open_raster(key, replace(on_the_map, kind=key)) for key in keys}
    for tile in summary.tiles(feedback):
        write(tile.window, tile.probabilities)
        for key, writer in writers.items():
            if writer:
                writer.write_tile(tile.window[1:], getattr(tile, key))


def _by_threshold(
    grid: Grid, kind: str, sign: str, thresholds: Sequence[float] | np.ndarray
) -> Layout:
    names = [f"P(value {sign} {label})" for label in threshold_labels(np.asarray(thresholds))]
    return Layout.values(grid, kind, names, "threshold", list(thresholds))


def _quantiles(grid: Grid, probabilities: Sequence[float]) -> Layout:
    names = [f"Quantile {probability:g}" for probability in probabilities]
    return Layout.values(grid, "quantiles", names, "probability", probabilities)


def write_trend(open_raster: OpenRaster, job: ProbabilityMap, tiles: Tiles) -> None:
    """To "prior". The model that is stored with it tells which samples it has seen."""
    layout = with_model(Layout.probabilities(job.grid, job.model.legend), job.model)
    if writer := open_raster("prior", layout):
        for window, probabilities in tiles:
            writer.write_tile(window, probabilities)


def write_property(
    open_raster: OpenRaster,
    classes: Raster,
    job: PropertyEnsemble,
    threads: int,
    feedback: Feedback,
) -> None:
    """The maps keep the numbers of the realizations of `classes`, or else count from 1."""
    numbers = _numbers_of(classes)
    if writer := open_raster(MAIN, Layout.realizations(classes.grid, None, numbers)):
        with closing(job.maps(numbers, threads, feedback)) as maps:
            writer.write_maps(maps)


def write_connectivity(open_raster: OpenRaster, job: Connectivity) -> None:
    """MAIN is the chance of being connected, and "bodies" the number of each cell's body."""
    name = "Chance of joining a source" if job.has_sources else "Chance of the largest body"
    chances = open_raster(MAIN, Layout.values(job.grid, "connectivity", [name]))
    numbers = range(1, len(job.stack) + 1)
    names = [f"Bodies of realization {number}" for number in numbers]
    # An ensemble in several files can have more bands than one file holds.
    fits = len(names) * (*job.grid.counts, 1)[2] <= MAX_BANDS
    bodies = fits and open_raster(
        "bodies", Layout.values(job.grid, "bodies", names, "realization", numbers)
    )
    for index, cells in enumerate(job.numbered()):
        if bodies:
            bodies.write_map(index, cells)
    if chances:
        chances.write_map(0, job.chances)


def _numbers_of(raster: Raster) -> list[int]:
    """Those of its realizations; the maps of any other raster count from 1."""
    numbered = raster.layout.keys if raster.layout else ()
    return [int(key) for key in numbered or range(1, len(raster) + 1)]
