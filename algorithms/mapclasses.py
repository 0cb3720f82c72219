"""The best map of class probabilities that the data allow."""

from __future__ import annotations

from ..core.workflows import automatic_map
from ..formats.results import write_trend
from ..reports.automatic_map import automatic_map_report
from .declaration import inputs, kinds, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

REPORT = outputs.report(
    "The verdict: how much better than guessing the map is, what helped, whether its "
    "probabilities can be trusted, and where it extrapolates."
)
TREND = kinds.RasterOutput(
    "OUTPUT_PRIOR",
    "Trend alone",
    "The probabilities without cokriging, which the named methods take as their local proportions.",
    advanced=True,
    on_request=True,
)


@algorithm(
    "Map classes",
    Group.START,
    keywords="interpolation, probability, soil, facies, covariates, random forest, land cover, "
    "lithology, classify, geology, borehole",
    takes=[
        *inputs.AUTOMATIC_SITE,
        inputs.TARGETS,
        inputs.THREADS,
        options.QUANTILES.but(advanced=True),
    ],
    gives=[
        *outputs.CLASS_MAP,
        *outputs.HORIZONS,
        TREND,
        outputs.SUPPORT,
        REPORT,
        *outputs.HEADLINES,
    ],
    positional=("study", "model"),
    returns=Returns.CLASS_MAPS,
)
def map_classes(run: Run) -> None:
    """Maps the probability of each class from classified points or boreholes. Start here.

    Choose the points and their class field; there is nothing to tune. Add rasters that may tell
    the classes apart, such as elevation or an image, as covariates. Points along boreholes are
    worked in 3D, and nothing is mapped above the ground.

    The map pools cokriging with trends that it learns from the covariates, from depth and from
    place. Each counts as much as it helps to predict samples that it has not seen. The log and the
    report say how much better than guessing the map is, and what helped.

    Where the logs show an order, such as fill on top and rock below, the map keeps to it. The log
    states that order, and the depth and thickness of each unit can be mapped with their bounds.

    The map is exact at the data, and smoother than reality between them: 'Simulate classes' draws
    maps with realistic shapes that agree with it.
    """
    job, start = automatic_map.map_classes(run.site), automatic_map.LEARNING
    if run.wanted(TREND):
        feedback = run.feedback.part(start, automatic_map.AFTER_TREND)
        tiles = automatic_map.trend_of(job).tiles(run.workers, feedback)
        write_trend(run.open_raster, job, run.closing(tiles))
        start = automatic_map.AFTER_TREND
    steps.save_map(run, job, start)
    steps.save_horizons(run, automatic_map.units_of(job))
    verdicts, name, unit = automatic_map.verdicts_of(job), run.site.name, run.site.unit
    steps.save_support(run, job.grid, verdicts)
    steps.save_headlines(run, verdicts)
    run.save_report(lambda: automatic_map_report(verdicts, name, unit))
