"""The log to expect at planned holes."""

from __future__ import annotations

from ..core.workflows.forecast import Forecast, planned_holes
from ..formats.section_maps import read_profile
from ..reports.forecast import forecast_report, forecast_sheets
from ..reports.sheet import Paper
from .declaration import inputs, kinds, outputs, sheets
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

RASTER = inputs.result("3D result", "The probabilities of classes, or their realizations.")
HOLES = kinds.Points(
    "INPUT",
    "Planned holes",
    "Points, or a table of them with x and y, where holes, piles or wells are planned.",
    optional=False,
    argument="holes",
)
NAMES = kinds.Field(
    "HOLE_FIELD",
    "Name field",
    "If empty, a field with a usual name such as 'hole' or 'name', or else the row's number.",
)
DEPTH = kinds.Length("DEPTH", "Planned depth", "If empty, each log runs to the base of the result.")
INTERVALS = kinds.VectorOutput(
    "OUTPUT",
    "Forecast logs",
    "A 3D point for each interval of each hole, with its depths, the likeliest class, and the "
    "chance of each class in a field named p_ and its code.",
    optional=False,
    argument="intervals",
    geometry=kinds.Geometry.POINTS,
    indexed=False,
)
CONTACTS = kinds.VectorOutput(
    "OUTPUT_CONTACTS",
    "Contacts",
    "For units that lie in an order: the depth of each one's base in each hole, its 10% and 90% "
    "bounds, and the chance that the unit is present.",
    by_default=True,
)


@algorithm(
    "Forecast log",
    Group.RESULTS,
    keywords="planned, borehole, pile, well, prognosis, virtual, depth to rock, contact",
    takes=[
        RASTER,
        HOLES,
        NAMES,
        DEPTH,
        sheets.UNITS,
        sheets.TITLE,
        sheets.PAPER.but(advanced=True),
        *(one.but(site="") for one in inputs.AS_TABLE),
    ],
    gives=[INTERVALS, CONTACTS, outputs.report("The logs and their contacts."), sheets.PICTURE],
    positional=("raster", "holes"),
)
def forecast_log(run: Run) -> None:
    """Gives the log to expect at planned holes, piles or wells, as a table and a picture.

    Each log has the chance of every class by depth. Where the result's units lie in an order, it
    also has the depth of each contact, with bounds that should hold in eight holes of ten.

    Holes are vertical, and their depths count from the top of the result's cells at that place.
    """
    raster, site = run[RASTER], run.site
    names, places, cells = planned_holes(run[HOLES], run[NAMES], raster.grid)
    profile = read_profile(raster, cells, run[sheets.UNITS], run.feedback)
    forecast = Forecast(profile, places, names, run[DEPTH], run.feedback)
    run.save_points(INTERVALS, *forecast.intervals())
    if profile.contacts:
        run.save_table(CONTACTS, forecast.contacts())
    paper = Paper(run[sheets.PAPER], run[sheets.TITLE], unit=site.unit)
    drawn = forecast_sheets(forecast, paper)
    sheets.save_sheets(run, drawn)
    run.save_report(lambda: forecast_report(site.name, forecast, paper, drawn))
