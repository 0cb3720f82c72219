"""Multiple indicator kriging."""

from __future__ import annotations

from ..core.estimation.order_relations import Correction
from ..core.workflows.maps import map_of_value
from ..core.workflows.setting import PREPARING
from ..formats.results import write_value_map
from ..reports.order_relations import order_report
from .declaration import inputs, kinds, options, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

LIMITS = kinds.Numbers(
    "LIMITS",
    "Limits for exceedance",
    "Any values. Giving them gives the exceedance: if that has no file of its own, it goes beside "
    "the distribution. If empty, the thresholds.",
)
CORRECTION = kinds.Choice(
    "CORRECTION",
    "Correction of order relations",
    "Minimum variance (You) moves most the probabilities that kriging is least sure of. With "
    "none, the distribution is as kriged; the other outputs need a valid one, and use minimum "
    "variance.",
    optional=False,
    advanced=True,
    options={"minimum_variance": "Minimum variance", "average": "GSLIB's average", "none": "None"},
)
MAPS = [
    kinds.RasterOutput(
        "OUTPUT",
        "Distribution",
        "A band a threshold: the probability of a value up to it.",
        optional=False,
        argument="distribution",
    ),
    kinds.RasterOutput(
        "OUTPUT_MEAN", "Mean", "The mean of the local distribution.", by_default=True
    ),
    kinds.RasterOutput(
        "OUTPUT_EXCEEDANCE",
        "Exceedance",
        "A band a limit: the probability above it.",
        implied_by=LIMITS,
    ),
    kinds.RasterOutput("OUTPUT_VARIANCE", "Variance", "The variance of the local distribution."),
    kinds.RasterOutput("OUTPUT_QUANTILES", "Quantiles", "A band for each of the quantiles."),
    kinds.RasterOutput(
        "OUTPUT_CORRECTION",
        "Correction needed",
        "The largest change to any probability of the cell.",
    ),
]


@algorithm(
    "Multiple indicator kriging",
    Group.ESTIMATE,
    keywords="mik, ik3d, continuous, exceedance, grade, contamination, quantile",
    takes=[
        *inputs.samples("value"),
        *options.VALUE_MODEL,
        LIMITS,
        options.QUANTILES,
        inputs.VALUE_MODEL,
        *inputs.GRID,
        options.ORDINARY.but(default=True),
        CORRECTION,
        *options.SEARCH,
        inputs.THREADS,
    ],
    gives=[
        *MAPS,
        outputs.MODEL,
        outputs.report("The variograms, and where the order relations break."),
    ],
    positional=("study", "model"),
)
def multiple_indicator_kriging(run: Run) -> None:
    """Maps the local distribution of a continuous value: how likely is it above a limit?

    The probability of a value up to each threshold is kriged, with variograms that are fitted
    unless you give them. Probabilities that fall, or leave 0 to 1, are corrected. The mean, the
    variance, quantiles and exceedance follow from that distribution.

    Points without weights are declustered first. Between thresholds and in the tails, values
    are spread like the declustered data, so no estimate leaves the range of the data unless you
    extend the tails.
    """
    correction, name = Correction[run[CORRECTION].upper()], run.site.name
    method = options.value_options(run), run[options.ORDINARY], correction, options.search(run)
    job = map_of_value(run.site, *method)
    fitted, quantiles = job.setting.fitted, run[options.QUANTILES] or [0.5]
    run.save_model(outputs.MODEL, fitted.model)
    tiles = run.closing(job.tiles(run.workers, run.feedback.part(PREPARING, 1)))
    violations = write_value_map(run.open_raster, job, tiles, quantiles, run[LIMITS])
    run.tell(violations)
    run.save_report(lambda: order_report(fitted, violations, name, correction != Correction.NONE))
