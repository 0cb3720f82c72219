"""Interval logs to 3D points."""

from __future__ import annotations

from typing import Any

from ..core.preparation.boreholes.reading import LogSources
from ..core.workflows.boreholes import borehole_points
from .declaration import inputs, kinds, options
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

_USUAL = "If empty, a field with a usual name."
_PLACE = "If empty: the geometry, or else a field with a usual name."
_IDS = "If empty, the field whose ids match those of the intervals."


def _field_of(table: str, name: str, what: str, help: str) -> kinds.Field:
    label = f"{table.capitalize()}: {what} field"
    return kinds.Field(f"{table}_{name}_FIELD", label, help, advanced=True, parent=table)


INTERVALS = kinds.Tables(
    "INPUT",
    "Intervals",
    "A table with a row an interval: a layer, or a CSV, Excel, AGS, GEF or BRO file. A sheet "
    "of a workbook is named as in logs.xlsx|layername=Geology.",
    optional=False,
    argument="intervals",
)
COLUMNS: inputs.Parameters = [
    kinds.Field(
        "HOLE_FIELD",
        "Hole field",
        f"{_USUAL} If there is none, rows with one x and y are one hole.",
    ),
    kinds.Field(
        "FIELD",
        "Class field",
        f"What was logged, such as the lithology or a measured value. {_USUAL}",
    ),
    options.FROM_FIELD.but(help=f"{options.FROM_FIELD.help} {_USUAL}"),
    options.TO_FIELD,
    options.ELEVATIONS,
    options.LONE_DEPTH,
    options.DEPTH_UNIT,
    kinds.Field("X_FIELD", "X field", _PLACE),
    kinds.Field("Y_FIELD", "Y field", _PLACE),
    kinds.Field(
        "COLLAR_FIELD",
        "Collar elevation field",
        "If empty: the geometry's Z, the collars' table, the terrain model or a field with a "
        "usual name, in turn.",
    ),
    options.log_choice(
        "ELEVATION_UNIT",
        "Unit of the collar elevations",
        "Automatic: as the column says, in a name such as 'elev_ft'; or else that of the CRS.",
    ),
    inputs.IGNORE.but(advanced=False),
    inputs.LETTER_CASE,
    options.log_choice(
        "KIND",
        "The class field holds",
        "Automatic: values if it has many different numbers, or else classes.",
    ),
]
TARGET_CRS = inputs.TARGET_CRS.but(
    label="CRS",
    help="That of the result, and of x and y fields that have no other. Geometries are "
    "transformed to it, and degrees to meters.",
    advanced=False,
)
INPUT_CRS = inputs.INPUT_CRS.but(
    help="That of the x and y fields, if the result is to be in another."
)
STEP = kinds.Length(
    "STEP",
    "Step",
    "The distance between points. If empty, at most half of the median bed. A measured value is "
    "averaged over each step.",
)
CARRIED = kinds.Fields(
    "CARRY_FIELDS",
    "Further fields to keep",
    "Each point gets these from its interval: a unit, say, or a measured value.",
)
KEEP_THIN = kinds.Flag(
    "KEEP_THIN",
    "Give every thin bed a point",
    "Otherwise a bed thinner than the step is hit or missed by chance, which leaves the "
    "proportions unbiased.",
    optional=False,
    advanced=True,
)
DEM = kinds.Raster(
    "DEM", "Terrain model", "For collar elevations.", advanced=True, holds_elevations=True
)
COLLARS = kinds.Tables("COLLARS", "Collars", "A table with a row a hole.", advanced=True)
SURVEY = kinds.Tables(
    "SURVEY", "Survey", "A table with a row for each direction measured down a hole.", advanced=True
)
_DIRECTION = ("depth", "azimuth", "dip")
OTHER_TABLES: inputs.Parameters = [
    COLLARS,
    _field_of("COLLARS", "HOLE", "hole", _IDS),
    _field_of("COLLARS", "X", "x", _PLACE),
    _field_of("COLLARS", "Y", "y", _PLACE),
    _field_of("COLLARS", "Z", "elevation", _PLACE),
    SURVEY,
    _field_of("SURVEY", "HOLE", "hole", _IDS),
    kinds.Bundle(
        "SURVEY_FIELDS",
        "Survey: fields",
        "Those of the depth along the hole, the azimuth and the dip, if their names are unusual.",
        default=_DIRECTION,
        parts=[
            _field_of("SURVEY", "DEPTH", "depth", f"Along the hole. {_USUAL}"),
            _field_of("SURVEY", "AZIMUTH", "azimuth", f"Degrees clockwise from north. {_USUAL}"),
            _field_of("SURVEY", "DIP", "dip", f"Degrees from level. {_USUAL}"),
        ],
    ),
    options.log_choice(
        "DIPS",
        "Survey: how dips are counted",
        "From level, with one sign or with either for downward; or from the vertical, where 0 is "
        "straight down. Automatic: the sign that most holes have is downward, and the log names "
        "the others.",
    ),
]
POINTS = kinds.VectorOutput(
    "OUTPUT",
    "Borehole points",
    "3D points with their class.",
    optional=False,
    geometry=kinds.Geometry.POINTS,
)


def _as_in_the_dialog(arguments: dict[str, Any]) -> dict[str, Any]:
    """With collars, a script's x, y and collar fields are theirs."""
    moved = {}
    for own, axis in {"x_field": "x", "y_field": "y", "collar_field": "z"}.items():
        if arguments["collars"] is not None and not arguments[f"collars_{axis}_field"]:
            moved.update({f"collars_{axis}_field": arguments[own], own: ""})
    # A default is among the usual names, and must not keep the others from being found.
    named = [
        "" if got == usual else got for got, usual in zip(arguments["survey_fields"], _DIRECTION)
    ]
    return {**arguments, **moved, "survey_fields": named}


@algorithm(
    "Boreholes to points",
    Group.PREPARE,
    keywords="drillhole, well, log, interval, desurvey, collar, lithology, ags, gef, bro, cpt, "
    "assay, composite",
    takes=[
        INTERVALS,
        *COLUMNS,
        TARGET_CRS,
        INPUT_CRS,
        STEP,
        CARRIED,
        KEEP_THIN,
        DEM,
        *OTHER_TABLES,
        inputs.ENCODING,
    ],
    gives=[POINTS],
    positional=("intervals", "hole_field", "from_field", "to_field", "field"),
    returns=Returns.LAYER,
    adapt=_as_in_the_dialog,
)
def boreholes(run: Run) -> None:
    """Turns borehole logs into 3D points, evenly spaced down each hole.

    Give a layer, a CSV file, a workbook, an AGS3, AGS4 or GEF file, the XML of the Dutch register
    (BRO), or a folder of GEF or BRO files. Fields with usual names, such as HoleID, From, To,
    Easting and RL, are found without being chosen, and so are the sheets of collars and surveys in
    a workbook. The log says which were taken.

    The result has the fields 'hole', 'z', 'depth', 'ground' and 'class', or 'value' for a measured
    value. Give it to any other algorithm.

    Collar elevations come from either table or from a terrain model. Holes follow their survey by
    minimum curvature, or else an azimuth and a dip in either table. Feet and centimeters are
    converted, and numbers such as -9999 are read as unknown.

    Gaps stay unknown. Where intervals overlap, the thinner holds. The log accounts for every row
    and for each bed that is too thin to get a point.
    """
    systems, crs = run.reader.systems, run[INPUT_CRS if run.given(INPUT_CRS) else TARGET_CRS]
    request = options.log_request(
        run,
        crs="" if crs is None else run.reader.crs_text(crs),
        crs_in_degrees=crs is not None and systems.in_degrees(crs),
        step=run[STEP],
        keep_thin=run[KEEP_THIN],
        carried=run[CARRIED],
    )
    sources = LogSources(
        run[INTERVALS],
        run[COLLARS],
        run[SURVEY],
        lambda text: crs if text == request.crs else systems.parse(text),
        run.settle_crs,
        (lambda: run[DEM].values_at) if run.given(DEM) else None,
    )
    points = borehole_points(sources, request, run.feedback)
    run.save_points(POINTS, points.coordinates, points.table.columns)
