"""Finds the coordinates among the columns of a table, and readies the columns to be written."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.data import column_names as usual
from ..core.data.labels import first_few, listing
from ..core.data.sentinels import sentinels, unplaced
from ..core.data.table import Table
from ..core.data.typed_numbers import is_number
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from ..core.preparation.units import are_degrees
from .table_layout import distinct_names


@dataclass(frozen=True, eq=False)
class TablePoints:
    """Where the rows of a table lie."""

    coordinates: np.ndarray  # [row, (x, y) or (x, y, z)], with NaN where missing
    crs: str  # that which the file states for these columns, if any
    named_degrees: bool  # whether the columns are called longitude and latitude, and fit that


def table_points(
    table: Table, x: str = "", y: str = "", z: str = "", feedback: Feedback = SILENT
) -> TablePoints | None:
    """Columns of x and y that are not named are sought by their usual names. None if not found.

    A row with a sentinel for a coordinate, such as -9999, has no place.
    """
    x, y = (x, y) if x or y else table.xy_columns
    names = [
        table.name(given) if given else next(filter(table.holds_numbers, table.guesses(forms)), "")
        for given, forms in ((x, usual.X_NAMES), (y, usual.Y_NAMES))
    ]
    if not all(names):
        if x or y or z:
            raise TransioError(
                f"Name the columns of both x and y, from: {', '.join(table.columns)}."
            )
        return None
    names += [table.name(z)] if z else []
    feedback.info(f"The coordinates are the columns {', '.join(map(repr, names))}.")
    coordinates = np.column_stack([table.numbers(name) for name in names])
    crs = table.crs_of(*names[:2]) if table.places is None else ""
    named = usual.is_named(names[0], usual.LONGITUDES) and usual.is_named(names[1], usual.LATITUDES)
    if lacking := np.count_nonzero(np.isnan(coordinates).any(axis=1)):
        feedback.warn(f"{lacking:,} rows lack a coordinate; they are kept, without a place.")
    void = unplaced(coordinates[:, :2], named) | (sentinels(coordinates[:, 2]) if z else False)
    if void.any():
        others = [name for name in table.columns if name not in names]
        ids = table.guess((*usual.HOLES, *usual.PERHAPS_HOLES)) or (others or names)[0]
        entries = table.entries(ids)

        def describe(row: int) -> str:
            values = ", ".join(f"{value:.10g}" for value in coordinates[row])
            return f"row {row + 1} ({ids} {entries[row]}: {values})"

        feedback.warn(
            "These coordinates stand for an unknown place, and their rows are kept without one: "
            f"{first_few(np.flatnonzero(void), describe)}."
        )
        coordinates[void] = np.nan
    return TablePoints(coordinates, crs, named and are_degrees(coordinates))


def own_places(table: Table, feedback: Feedback = SILENT) -> np.ndarray | None:
    """The geometry to write a table with: its own, or its x and y if it states their CRS."""
    if table.places is None:
        found = table_points(table, feedback=feedback) if table.crs else None
        return found.coordinates if found else None
    has_z = np.isfinite(table.places[:, 2])
    return table.places if has_z.any() else table.places[:, :2]


def report_oddities(table: Table, feedback: Feedback) -> None:
    """Point out sentinels, and words among numbers. Only the user knows what they mean."""
    for name, column in table.columns.items():
        if column.dtype.kind != "f" and table.holds_numbers(name):
            words = sorted(cell for cell in set(column.tolist()) - {None} if not is_number(cell))
            if words:
                feedback.warn(
                    f"Column {name!r} stays text, as it has {listing(words, 3)} among its numbers."
                )
        if column.dtype.kind == "f" and not usual.is_named(name, (*usual.X_NAMES, *usual.Y_NAMES)):
            found = np.unique(column[sentinels(column)])
            if len(found):
                feedback.warn(
                    f"Column {name!r} has {listing(f'{value:g}' for value in found)}, far from its "
                    "other values. If that means missing, list it as such (MISSING)."
                )


def output_columns(table: Table, feedback: Feedback = SILENT) -> dict[str, np.ndarray]:
    """The columns as they are written.

    Whole numbers become integers and None, as ids and codes are no floats. A unit of length other
    than meters that stood apart from its column's name moves into it, or it would be lost.
    """
    names = list(table.columns)
    for at, name in enumerate(names):
        unit = table.unit(name)
        if unit not in ("", "m", usual.length_unit(name)):
            names[at] = f"{name} ({unit})"
            feedback.info(f"Column {name!r} is written as {names[at]!r}.")
    if names != list(table.columns):
        names = distinct_names(names, feedback)
    columns = dict(zip(names, table.columns.values()))
    for name, column in columns.items():
        known = column[~np.isnan(column)] if column.dtype.kind == "f" else ()
        if len(known) and np.all((known == np.round(known)) & (np.abs(known) < 2**53)):
            whole = np.nan_to_num(column).astype(np.int64).astype(object)
            columns[name] = np.where(np.isnan(column), np.array(None), whole)
    return columns
