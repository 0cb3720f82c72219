"""The best map of class probabilities that the data allow."""

from __future__ import annotations

from ..core.workflows import automatic_map
from ..formats.results import write_trend
from ..reports.automatic_map import automatic_map_report
from .declaration import inputs, kinds, outputs, steps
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
    takes=[*inputs.AUTOMATIC_SITE, inputs.TARGETS, inputs.THREADS],
    gives=[*outputs.CLASS_MAP, TREND, outputs.SUPPORT, REPORT, *outputs.HEADLINES],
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
    verdicts, name, unit = automatic_map.verdicts_of(job), run.site.name, run.site.unit
    steps.save_support(run, job.grid, verdicts)
    steps.save_headlines(run, verdicts)
    run.save_report(lambda: automatic_map_report(verdicts, name, unit))
