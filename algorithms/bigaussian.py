"""The bigaussian check."""

from __future__ import annotations

from ..core.workflows.analysis import bigaussian_check
from ..reports.bigaussian import bigaussian_report, bigaussian_table
from .declaration import inputs, kinds, options, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

THRESHOLDS = options.THRESHOLDS.but(
    help="Values to cut the data at; without data, cumulative probabilities. If empty, the "
    "quantiles."
)
QUANTILES = kinds.Numbers(
    "QUANTILES",
    "Quantiles",
    "Cumulative probabilities to cut at. If empty: 0.1, 0.25, 0.5, 0.75 and 0.9.",
)
MODEL = inputs.MODEL.but(help="A model with a variogram of normal scores, from an earlier check.")
VARIOGRAM = options.variogram("the normal scores")
TABLE = kinds.VectorOutput(
    "OUTPUT",
    "Indicator variograms",
    "A row for each lag and pair of thresholds.",
    optional=False,
    argument="variograms",
)


@algorithm(
    "Bigaussian check",
    Group.ANALYZE,
    keywords="normal scores, indicator variogram, bigaus, connectivity, lmc",
    takes=[
        *inputs.samples("value", optional=True),
        THRESHOLDS,
        QUANTILES,
        MODEL,
        VARIOGRAM,
        inputs.TARGET_CRS,
    ],
    gives=[
        TABLE,
        outputs.MODEL,
        outputs.report("The Gaussian matrix over the data's."),
        outputs.VERDICT,
    ],
    positional=("study=None", "variogram"),
)
def bigaussian(run: Run) -> None:
    """Tests whether a continuous value behaves like a Gaussian field.

    The variogram of the normal scores fixes every direct and cross indicator variogram of a
    Gaussian field (Machuca and Deutsch). They are computed exactly and plotted over those of
    the data, and a sentence says where the data depart. If high or low values form
    channels or large bodies, Gaussian methods will miss that: use indicator methods.

    With a variogram and no data, it gives the Gaussian matrix alone.
    """
    check = bigaussian_check(run.site, run[VARIOGRAM], run[THRESHOLDS], run[QUANTILES])
    name = run.site.name or "a model"
    run.feedback.info(f"Normal scores: {check.model.variogram.described(check.model.unit)}.")
    run.tell(check)
    run.save_table(TABLE, bigaussian_table(check))
    run.save_model(outputs.MODEL, check.model)
    run.save_figure(outputs.VERDICT, str(check))
    run.save_report(lambda: bigaussian_report(check, name))
