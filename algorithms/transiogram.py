"""Sample transiograms."""

from __future__ import annotations

from dataclasses import replace

from ..core.data.directions import MAX_LAGS, UP, Direction
from ..core.workflows.analysis import sample_transiograms
from ..formats.tprogs.curves import write_sample_curves
from ..reports.transiogram import transiogram_report, transiogram_table
from .declaration import inputs, kinds, options, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

AZIMUTHS = kinds.Numbers(
    "AZIMUTHS",
    "Azimuths",
    "Degrees clockwise from north. If empty: four directions and, for points, all together. In 3D "
    "the vertical is always added.",
)
LAG = kinds.Length("LAG", "Lag", "The step between distances. If empty, from the data.")
LAGS = kinds.Integer(
    "LAGS", "Number of lags", "If empty, from the data.", minimum=1, maximum=MAX_LAGS
)
TOLERANCE = kinds.Number(
    "TOLERANCE",
    "Angle tolerance",
    "Degrees between a pair of points and the direction. Above 90, all azimuths count together.",
    optional=False,
    default=22.5,
    advanced=True,
    minimum=0,
    maximum=180,
)
BANDWIDTH = kinds.Length(
    "BANDWIDTH", "Bandwidth", "How far a pair may stray sideways. If empty, any.", advanced=True
)
VERTICAL_LAG = kinds.Length(
    "VERTICAL_LAG", "3D: vertical lag", "If empty, from the data.", advanced=True
)
VERTICAL_BANDWIDTH = kinds.Length(
    "VERTICAL_BANDWIDTH",
    "3D: vertical bandwidth",
    "How far a pair along an azimuth may stray up or down. If empty, half the spacing of the "
    "samples in their holes.",
    advanced=True,
)
TABLE = kinds.VectorOutput(
    "OUTPUT",
    "Transiograms",
    "A row for each direction, lag and pair of classes.",
    optional=False,
    argument="transiograms",
)
REPORT = outputs.report("The matrix of plots for each direction, and maps of anisotropy.")
CURVES = kinds.FileOutput(
    "OUTPUT_CURVES",
    "Curves for T-PROGS",
    "As its gameas writes them, of all the data. A file holds one direction: the vertical or else "
    "the first. The others are written beside it.",
    filter="T-PROGS curves (*.eas)",
)


@algorithm(
    "Transiogram",
    Group.ANALYZE,
    keywords="transition probability, variogram, gameas, anisotropy, covariance",
    takes=[
        *inputs.samples(optional=True),
        inputs.INPUT_RASTER,
        inputs.BAND,
        inputs.MODEL.but(help="A model to draw over the data."),
        AZIMUTHS,
        LAG,
        LAGS,
        TOLERANCE,
        BANDWIDTH,
        options.DIP,
        VERTICAL_LAG,
        VERTICAL_BANDWIDTH,
        *inputs.PARTS,
        inputs.GROUND,
        inputs.TARGET_CRS,
    ],
    gives=[TABLE, REPORT, CURVES],
    positional=("study", "model"),
)
def transiogram(run: Run) -> None:
    """Measures the chance of each class at a distance from each other class.

    A curve levels off at the proportion of its class, its first slope gives the mean length,
    and the curves between classes show what lies next to what. Opposite directions are kept
    apart, so cycles show.

    Give points or a raster. In a raster all pairs of known cells count, at whole steps of
    cells as near to each direction as can be. The table also has pair counts, indicator
    cross-variograms and cross-covariances.
    """
    widths = run[TOLERANCE], run[BANDWIDTH], run[VERTICAL_BANDWIDTH]
    lateral = Direction(0, run[options.DIP], *widths, run[LAG], run[LAGS])
    vertical = replace(UP, lag=run[VERTICAL_LAG], count=run[LAGS])
    site, feedback = run.site, run.feedback
    measured = sample_transiograms(site, run[AZIMUTHS], lateral, vertical)
    run.save_table(TABLE, transiogram_table(measured))
    if path := run.path(CURVES):
        write_sample_curves(measured.found, measured.proportions, path, feedback)
    run.save_report(
        lambda: transiogram_report(measured, site.name, measured.lag_map(feedback), site.unit)
    )
