"""The summary of an ensemble."""

from __future__ import annotations

from dataclasses import replace

from ..core.workflows import summary as workflow
from ..formats.results import caveat_of, write_summary
from ..reports.summary import amount_table, summary_report
from .declaration import inputs, kinds, options, outputs, steps
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

PARTS: inputs.Parameters = [
    inputs.ZONES.but(
        help="Polygons to sum over. A cell counts for each polygon that holds its center.",
        advanced=False,
    ),
    inputs.ZONE_FIELD.but(label="Zone name field", help="If empty, its id.", advanced=False),
    inputs.SURFACES.but(
        help="Rasters of the elevation of each unit's base, to sum over each unit as well. A "
        "simulation with a unit field writes them.",
        advanced=False,
    ),
]
THRESHOLDS = options.THRESHOLDS.but(help="For a value: the limits for exceedance.")
MAPS = [
    outputs.PROBABILITIES.but(
        label="Probabilities or mean", help="A band a class; or the mean of a value."
    ),
    outputs.LIKELIEST,
    outputs.ENTROPY,
    kinds.RasterOutput(
        "OUTPUT_THICKNESS", "Thickness (3D classes)", "A band a class: its mean thickness."
    ),
    kinds.RasterOutput(
        "OUTPUT_TOP",
        "Top (3D classes)",
        "A band a class: the mean elevation of its highest cell's top, over the realizations in "
        "which it occurs there.",
    ),
    kinds.RasterOutput("OUTPUT_VARIANCE", "Variance (values)", "Between the realizations."),
    kinds.RasterOutput(
        "OUTPUT_QUANTILES", "Quantiles (values)", "A band for each of the quantiles."
    ),
    kinds.RasterOutput("OUTPUT_EXCEEDANCE", "Exceedance (values)", "A band a threshold."),
]
AMOUNTS = kinds.VectorOutput(
    "OUTPUT_TABLE",
    "Areas or volumes",
    "A row for each zone and class.",
    by_default=True,
    argument="amounts",
)


@algorithm(
    "Summarize realizations",
    Group.RESULTS,
    keywords="ensemble, e-type, postsim, volume, area, thickness, isopach",
    takes=[
        *inputs.ensemble("The result of a simulation, of classes or of a value."),
        *PARTS,
        THRESHOLDS,
        options.QUANTILES.but(advanced=True),
    ],
    gives=[
        *MAPS,
        *outputs.HORIZONS,
        AMOUNTS,
        outputs.report("The distribution of areas or volumes."),
    ],
    positional=("realizations",),
)
def summarize(run: Run) -> None:
    """Turns realizations into probabilities, and into the distribution of areas or volumes.

    For classes: the share of the realizations in which each occurs, the most likely class and
    the entropy; in 3D also each class's thickness and the elevation of its top. For a
    continuous value: the mean, the variance, quantiles and exceedance.

    The table gives the area or volume of each class, or above each threshold, with its spread
    over the realizations: for the whole grid and for each zone and unit. It has the 5, 50 and 95%
    quantiles and those that you ask for; one that the realizations are too few for is left empty.
    """
    summary = workflow.summarize(run.site, run[THRESHOLDS], run[options.QUANTILES] or [0.5])
    layout = run[inputs.INPUT_RASTER].layout
    write_summary(run.open_raster, summary, layout.order if layout else (), run.feedback)
    steps.save_horizons(run, summary.stack)
    amounts = replace(summary.amounts, caveat=caveat_of(run[inputs.INPUT_RASTER]))
    if amounts.caveat:
        run.feedback.info(amounts.caveat)
    name, unit = run.site.name, run.site.unit
    run.save_table(AMOUNTS, amount_table(amounts))
    run.save_report(lambda: summary_report(amounts, name, unit))
