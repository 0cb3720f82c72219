"""What the algorithms that import files share."""

from __future__ import annotations

from typing import Any

from ...core.data.table import Table
from ...core.preparation.units import are_degrees
from ...formats.table_points import output_columns, table_points
from . import inputs, kinds
from .run import Run

_USUAL = "If empty, a column with a usual name, such as"
CRS = kinds.Crs(
    "TARGET_CRS",
    "CRS of the coordinates",
    "It is assigned; nothing is transformed.",
    argument="crs",
)
_COLUMNS = [
    kinds.Text("X_FIELD", "Column of x", f"{_USUAL} x, easting or longitude."),
    kinds.Text("Y_FIELD", "Column of y", f"{_USUAL} y, northing or latitude."),
    kinds.Text("Z_FIELD", "Column of z", "Gives the points a Z."),
]
PLACING: inputs.Parameters = [CRS, *_COLUMNS, inputs.ENCODING]


def save_placed(
    run: Run, output: kinds.VectorOutput, table: Table, defaults: tuple[str, ...] = ("", "", "")
) -> None:
    """As points, if the table has coordinates. `defaults` are the columns of x, y and z."""
    x, y, z = (run[column] or default for column, default in zip(_COLUMNS, defaults))
    points, parse = table_points(table, x, y, z, run.feedback), run.reader.systems.parse
    crs: Any = run[CRS]
    if points and points.crs and crs is None:
        run.feedback.info(f"The file states its CRS, {points.crs}.")
        crs = parse(points.crs)
    if points is None:
        run.feedback.info("No columns of x and y were found, so the result is a plain table.")
    elif points.named_degrees and crs is None:
        run.feedback.info("Longitude and latitude are taken to be WGS 84.")
        crs = parse("EPSG:4326")
    elif crs is None and are_degrees(points.coordinates):
        run.feedback.warn("The points have no CRS. If their coordinates are degrees, choose it.")
    places = points.coordinates if points else None
    run.save_points(output, places, output_columns(table, run.feedback), crs)
