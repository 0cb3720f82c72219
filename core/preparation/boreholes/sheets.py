"""Which table of a workbook or an AGS file holds the intervals, the collars and the survey."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...data import column_names as usual
from ...data.labels import first_few
from ...data.table import Table
from ...feedback import Feedback
from ..tables.book import Book
from .hole_ids import HoleIds, joining_columns, match_holes
from .places import collars_of, read_places, without_sentinels
from .request import Columns, Request

_ENDS = (*usual.TOPS, *usual.BASES, *usual.TOP_LEVELS, *usual.BASE_LEVELS)


def class_column(table: Table) -> str:
    """The likeliest column of what was logged; "" if none has a usual name."""
    return _grouped_column(table) or table.aliases.get("class") or table.guess(usual.CLASSES)


def _grouped_column(table: Table) -> str:
    """The column that 'Group classes' added, if any. The user's own "Group" is a rank of strata.

    Ours took the place of the user's; or it is in lower case, and follows from an earlier column.
    """
    if table.find("group") and table.find("group_old"):
        return table.find("group")
    if "group" not in table.columns:
        return ""
    names, groups = list(table.columns), table.entries("group")
    for name in names[: names.index("group")]:
        if table.columns[name].dtype.kind != "f" or usual.is_named(name, usual.CLASSES):
            entries = table.entries(name)
            follows = len(set(zip(entries, groups))) == len(set(entries))
            if follows and not usual.is_named(name, usual.HOLES):
                return "group"
    return ""


def has_places(table: Table) -> bool:
    """Whether it has a geometry, or columns that are named like x and y."""
    named = table.guess(usual.X_NAMES) and table.guess(usual.Y_NAMES)
    return table.places is not None or bool(named)


def as_intervals(request: Request, table: Table) -> float:
    """How well a table fits as the intervals; 0 if not at all. So too the next two."""
    named = request.named("field", "hole_field", "from_field", "to_field", "x_field", "y_field")
    if not all(map(table.find, named)) or not (request.named("field") or class_column(table)):
        return 0
    if request.named("from_field", "to_field") or table.guess(_ENDS):
        return 2
    return bool(table.guess(usual.DEPTHS))


def as_collars(request: Request, table: Table) -> float:
    """A table with places. One with no intervals is better, and one that is called so the best."""
    named = request.named(*(f"collars_{part}_field" for part in ("hole", "x", "y", "z")))
    if not all(map(table.find, named)) or not (
        request.named("collars_x_field") or has_places(table)
    ):
        return 0
    called = re.search("collar|loca|header|hole", table.title, re.IGNORECASE)
    return 1 + 2 * (not table.guess(_ENDS)) + bool(called)


def as_survey(request: Request, table: Table) -> float:
    """A table with directions. Collars may have them too, but a survey proper is better."""
    named = request.named(*(f"survey_{part}_field" for part in ("hole", "depth", "azimuth", "dip")))
    dip = table.guess((*usual.DIPS, *usual.INCLINATIONS))
    dips = request.named("survey_dip_field") or (dip and table.is_filled(dip))
    azimuths = request.named("survey_azimuth_field") or table.guess(usual.AZIMUTHS)
    if not (dips and azimuths and all(map(table.find, named))):
        return 0
    # Beds and fractures have a dip and an azimuth too.
    if re.search("struct|fract|bedding|joint|vein", table.title, re.IGNORECASE):
        return 0
    return 1 + (not has_places(table)) + 2 * bool(re.search("surv|horn", table.title, re.I))


def whole_table(book: Book, field: str, feedback: Feedback) -> Table:
    """The sheet with `field`, made to stand alone: with its collars, if another sheet has them."""
    request = Request({"field": field})

    def merit(table: Table) -> float:
        return bool(table.find(field) if field else class_column(table)) + as_intervals(
            request, table
        )

    table = book.choose(merit, f"the field '{field}'" if field else "classes", feedback)
    surveys = book.others(partial(as_survey, request), table, feedback)
    if len(surveys) == 1:
        table = _with_directions(table, book.sheet(surveys[0], "the survey", feedback), feedback)
    if surveys and not as_survey(request, table):
        feedback.warn(
            f"The sheet '{surveys[0]}' looks like a survey, and is not in the result. Give it to "
            "'Boreholes to points' as its survey (SURVEY)."
        )
    sheets = [] if has_places(table) else book.others(partial(as_collars, request), table, feedback)
    if len(sheets) != 1:
        return table
    collars = book.sheet(sheets[0], "the collars", feedback)
    ids = joining_columns(table, "", collars, "")
    kinds = (*usual.X_NAMES, *usual.Y_NAMES, *usual.COLLAR_LEVELS, *usual.FINAL_DEPTHS)
    return (
        join_collars(table, collars, ids, collars.guesses(kinds), feedback) if all(ids) else table
    )


def _with_directions(table: Table, survey: Table, feedback: Feedback) -> Table:
    """With the azimuth and dip of each hole, if all are straight: one table can hold those."""
    ids = joining_columns(table, "", survey, "")
    names = [survey.guess(usual.AZIMUTHS), survey.guess((*usual.DIPS, *usual.INCLINATIONS))]
    if not all(ids):
        return table
    holes = survey.entries(ids[1])
    if len(set(zip(holes, *map(survey.entries, names)))) > len(set(holes)):
        return table
    return join_collars(table, survey, ids, names, feedback)


def join_collars(
    table: Table, collars: Table, ids: tuple[str, str], names: Sequence[str], feedback: Feedback
) -> Table:
    """The table with the columns `names` of the collars. `ids` are their columns of hole ids."""
    holes = HoleIds.of(table.entries(ids[0]))
    listed = match_holes(HoleIds.of(collars.entries(ids[1])), holes.names, "collars", feedback)
    first = {name: row for row, name in reversed(list(enumerate(listed.by_row))) if name}
    if len(first) < np.count_nonzero(~listed.missing):  # a hole is listed twice
        quiet = feedback.quiet()
        places = read_places(Columns(collars, Request()), ("", "", ""), quiet)
        collars_of(
            listed, without_sentinels(places, listed.by_row, (), quiet).where, None, feedback
        )
    rows = np.array([first.get(name, -1) for name in holes.names], dtype=int)[holes.rows]
    names = [name for name in names if not table.find(name)]
    for name in names:
        column = collars.columns[name]
        none = np.nan if column.dtype.kind == "f" else None
        table = table.with_column(name, np.append(column, np.array([none]))[rows])
    lacking = [name for name in holes.names if name and name not in first]
    feedback.info(
        f"Joined {first_few(names) or 'no column'} from '{collars.title}' by {ids[0]}. It has "
        f"{len(first):,} holes, of which {len(set(first) - set(holes.names)):,} have no rows here."
    )
    if lacking:
        feedback.warn(f"'{collars.title}' lacks these holes: {first_few(lacking)}.")
    units = {name: collars.units[name] for name in names if name in collars.units}
    placed = collars if set(collars.xy_columns) <= set(names) else table
    return replace(
        table, units={**table.units, **units}, crs=placed.crs, xy_columns=placed.xy_columns
    )
