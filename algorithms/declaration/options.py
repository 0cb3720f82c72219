"""The options that several algorithms take, and the core's values that they make up."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Optional

from ...core.data.labels import LetterCase
from ...core.errors import TransioError
from ...core.estimation.neighbors import MAX_NEIGHBORS, Search
from ...core.fitting.geology.class_table import structure_from_row
from ...core.fitting.values.options import ValueOptions
from ...core.fitting.values.value_model import IndicatorMethod
from ...core.models.variogram import Variogram
from ...core.preparation.boreholes.request import CHOICES, FIELDS, Request
from ...core.simulation.quenching.holding import Holding
from ...core.simulation.quenching.simulator import MAX_SWEEPS
from . import inputs, kinds
from .inputs import Parameters
from .run import Run


def titled(words: Iterable[str]) -> dict[str, str]:
    """Options whose labels are their words."""
    return {word: word.capitalize() for word in words}


# Estimating.

ORDINARY = kinds.Choice(
    "TYPE",
    "Type of kriging",
    "Simple kriging tends to the overall proportions away from the data. Ordinary kriging tends "
    "to those of the neighbors, which suits data with a trend.",
    optional=False,
    advanced=True,
    argument="ordinary",
    options={False: "Simple", True: "Ordinary"},
)
CALIBRATED = kinds.Choice(
    "EXPONENTS",
    "Exponents",
    "Exponents from kriging discount neighbors that repeat each other, and are calibrated "
    "automatically. With all at 1, neighbors count as independent, which is overconfident.",
    optional=False,
    advanced=True,
    argument="calibrated",
    options={True: "From kriging", False: "All 1"},
)
NEIGHBORS = kinds.Integer(
    "NEIGHBORS",
    "Neighbors",
    "How many of the nearest known points inform a cell. More give smoother results, and take "
    "longer.",
    optional=False,
    default=16,
    advanced=True,
    minimum=1,
    maximum=MAX_NEIGHBORS,
)
RADIUS = kinds.Length(
    "RADIUS",
    "Search radius",
    "Points farther than this along the model's longest axis are not used; along its other axes "
    "the radius shrinks with the range. If empty or 0, no limit.",
    advanced=True,
)
SEARCH: Parameters = [NEIGHBORS, RADIUS]
SIMULATION_SEARCH: Parameters = [NEIGHBORS.but(default=12), RADIUS]


def search(run: Run) -> Search:
    return Search(run[NEIGHBORS], run[RADIUS])


# Simulating.

REALIZATIONS = kinds.Integer(
    "REALIZATIONS",
    "Number of realizations",
    "How many equally likely maps to draw. Use 50 or more to measure uncertainty.",
    optional=False,
    default=1,
    site="realizations",
    minimum=1,
)
SEED = kinds.Integer(
    "SEED",
    "Random seed",
    "The same inputs and seed give the same realizations. Change it for another set.",
    optional=False,
    default=1,
    advanced=True,
)
FIRST = kinds.Integer(
    "FIRST_REALIZATION",
    "Number of the first realization",
    "A realization depends on the inputs, the seed and its number alone. Start at a later number "
    "to extend an ensemble, or to share one among machines.",
    optional=False,
    default=1,
    advanced=True,
    argument="first",
    minimum=1,
)
CHECKPOINTS = kinds.Folder(
    "CHECKPOINTS",
    "Folder for finished realizations",
    "It keeps each one until the ensemble is whole, so that the same run goes on where it was "
    "interrupted.",
    advanced=True,
)
DRAWING: Parameters = [REALIZATIONS, SEED, FIRST, CHECKPOINTS, inputs.THREADS]
QUENCH = kinds.Integer(
    "QUENCH",
    "Quenching sweeps",
    "Passes that adjust each realization toward the model's transition probabilities. They remove "
    "speckle and contacts that the model forbids, and leave the data alone. 0 for none.",
    optional=False,
    default=0,
    advanced=True,
    maximum=MAX_SWEEPS,
)
_HOLD = kinds.Flag(
    "HOLD_PROPORTIONS",
    "Hold each realization to the model's proportions",
    "As T-PROGS does. Otherwise proportions vary between realizations as far as the data allow, "
    "which is what an estimate of volumes needs.",
    advanced=True,
)
_HELD = kinds.Numbers(
    "PROPORTIONS",
    "Hold each realization to these proportions",
    "In place of the model's: one for each class in order.",
    advanced=True,
)
HOLDING: Parameters = [_HOLD, _HELD]


def holding(run: Run) -> Holding:
    return Holding(run[_HOLD], tuple(run[_HELD]))


# A variogram that is set by hand.

AZIMUTH = kinds.Number(
    "AZIMUTH", "Azimuth", "Of the major axis, clockwise from north.", optional=False, default=0.0
)
DIP = kinds.Number(
    "DIP",
    "3D: dip",
    "Along the azimuth, positive downward.",
    optional=False,
    default=0.0,
    advanced=True,
    minimum=-90,
    maximum=90,
)
_RANGE = kinds.Length(
    "RANGE",
    "Variogram: range",
    "Sets the variogram of {} by hand: its practical range along the major axis. If empty, it is "
    "fitted.",
)
_SHAPE = kinds.Choice(
    "MODEL_TYPE",
    "Variogram: shape",
    "Used with a range. The Gaussian shape is smooth, and does not suit indicators.",
    optional=False,
    options=titled(["spherical", "exponential", "gaussian"]),
)
_NUGGET = kinds.Number(
    "NUGGET",
    "Variogram: nugget",
    "As a share of the sill.",
    optional=False,
    default=0.0,
    minimum=0,
    maximum=1,
)
_MINOR = kinds.Length(
    "MINOR_RANGE", "Variogram: minor range", "If empty, the range.", advanced=True
)
_VERTICAL = kinds.Length(
    "VERTICAL_RANGE", "Variogram: vertical range", "For 3D work.", advanced=True
)
_STRUCTURES = kinds.Matrix(
    "STRUCTURES",
    "Variogram: nested structures",
    "In place of one range and shape: a row a structure, such as: spherical, 0.6, 400, 200, 0. A "
    "minor range of 0 is the major one; a vertical range is for 3D only. The sills and the nugget "
    "are scaled to sum to 1.",
    advanced=True,
    columns=("Shape", "Sill", "Major range", "Minor range", "Vertical range"),
)


def variogram(of: str, advanced: bool = False) -> kinds.Bundle[Optional[Variogram]]:  # noqa: UP045
    """A script gives a `Variogram`, and a dialog its numbers."""
    main: Parameters = [_RANGE.but(help=_RANGE.help.format(of)), _SHAPE, _NUGGET]
    parts = [
        *(one.but(advanced=advanced) for one in main),
        _MINOR,
        _VERTICAL,
        AZIMUTH.but(label="Variogram: azimuth", advanced=True),
        DIP.but(label="Variogram: dip"),
        _STRUCTURES,
    ]
    help = f"The `Variogram` of {of}. If empty, it is fitted."
    return kinds.Bundle("VARIOGRAM", "Variogram", help, parts=parts, join=_typed_variogram)


def _typed_variogram(run: Run) -> Variogram | None:
    major, minor, vertical = run[_RANGE], run[_MINOR], run[_VERTICAL]
    nugget, azimuth, dip = run[_NUGGET], run[AZIMUTH], run[DIP]
    if rows := run[_STRUCTURES]:
        if major:
            raise TransioError("Give either the variogram's range or its structures, not both.")
        return Variogram(tuple(map(structure_from_row, rows)), nugget, azimuth, dip)
    if not major:
        if any((nugget, azimuth, dip, minor, vertical)):
            run.feedback.warn("The variogram has no range, so its other settings are not used.")
        return None
    if not vertical and run.site.columns.in_3d:
        run.feedback.warn("The variogram has no vertical range, so the major one is taken.")
        vertical = major
    ranges = [major, minor or major, *([vertical] if vertical else [])]
    return Variogram.single(run[_SHAPE], ranges, nugget, azimuth, dip)


# A continuous value.

THRESHOLDS = kinds.Numbers(
    "THRESHOLDS",
    "Thresholds",
    "Values at which the distribution is kriged. If empty: those of the model, or the deciles of "
    "the declustered data and up to four more in a long tail.",
)
QUANTILES = kinds.Numbers(
    "QUANTILES", "Quantiles", "The probabilities of the quantiles to map.", default=(0.1, 0.5, 0.9)
)
_METHOD = kinds.Choice(
    "METHOD",
    "Model of the thresholds",
    "A variogram for each threshold lets high and low values differ in continuity. One for all is "
    "faster and breaks fewer order relations. Bigaussian cokriging uses all thresholds together, "
    "with the matrix that a Gaussian field implies.",
    optional=False,
    advanced=True,
    options={
        "per_threshold": "A variogram for each",
        "median": "The median's variogram for all",
        "bigaussian": "Bigaussian cokriging",
    },
)
_VARIOGRAM = variogram("all thresholds (for bigaussian cokriging, of the normal scores)", True)
_INTERPOLATION = kinds.Choice(
    "INTERPOLATION",
    "Between thresholds and in the tails",
    "How values are spread between two thresholds, and beyond the outer ones.",
    optional=False,
    advanced=True,
    options={"data": "Like the declustered data", "linear": "Evenly"},
)
_TAILS: kinds.Bundle[Any] = kinds.Bundle(
    "TAILS",
    "Ends of the tails",
    "The lowest and the highest value possible. If empty, those of the data.",
    default=(None, None),
    parts=[
        kinds.Number(name, f"End of the {end} tail", f"If empty, the {datum} datum.", advanced=True)
        for name, end, datum in [("MINIMUM", "lower", "lowest"), ("MAXIMUM", "upper", "highest")]
    ],
)
VALUE_MODEL: Parameters = [THRESHOLDS, _METHOD, _VARIOGRAM, _INTERPOLATION, _TAILS]


def value_options(run: Run) -> ValueOptions:
    """Of `VALUE_MODEL`."""
    method = IndicatorMethod(list(_METHOD.options).index(run[_METHOD]))
    linear = run[_INTERPOLATION] == "linear"
    return ValueOptions(list(run[THRESHOLDS]), method, run[_VARIOGRAM], linear, *run[_TAILS])


# Logs of boreholes.


def log_choice(name: str, label: str, help: str, advanced: bool = True) -> kinds.Choice:
    """One of a request's `CHOICES`."""
    return kinds.Choice(name, label, help, advanced=advanced, options=titled(CHOICES[name.lower()]))


FROM_FIELD = kinds.Field(
    "FROM_FIELD", "From field", "Where an interval starts, or where a sample lies."
)
TO_FIELD = kinds.Field(
    "TO_FIELD",
    "To field",
    "Where an interval ends. If the table has only the bases of beds, choose this alone.",
)
ELEVATIONS = kinds.Flag(
    "ELEVATIONS",
    "From and to are elevations",
    "Otherwise they are depths along the hole, below its collar.",
    optional=False,
)
LONE_DEPTH = log_choice(
    "LONE_DEPTH",
    "Rows with one depth are",
    "For a from field with no to field. A sample reaches halfway to the next, and a top down to "
    "the next. Automatic: tops if the field has a name such as 'top' or 'from', or else samples.",
)
DEPTH_UNIT = log_choice(
    "DEPTH_UNIT",
    "Unit of the depths",
    "They are converted to the unit of the CRS. Automatic: as the table says, in a name such as "
    "'from_ft' or in a row of units; if it does not, that of the CRS.",
    advanced=False,
)


def log_request(run: Run, **more: Any) -> Request:
    """Of those of a request's fields and choices that the algorithm takes."""
    own = {name.lower(): one for name, one in run.algorithm.parameters.items()}
    fields = {name: run[own[name]] for name in FIELDS if name in own}
    chosen = {name: run[own[name]] for name in CHOICES if name in own}
    more["letter_case"] = LetterCase(run[inputs.LETTER_CASE])
    return Request(fields, run.label, run[inputs.IGNORE], run[ELEVATIONS], **chosen, **more)
