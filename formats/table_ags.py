"""AGS, the exchange format of ground investigations: a text with one table for each group."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import zip_longest

import numpy as np

from ..core.data.labels import listing
from ..core.data.table import Table, objects
from ..core.data.typed_numbers import is_number
from ..core.errors import TransioError
from ..core.feedback import Feedback
from ..core.preparation.boreholes.sheets import join_collars
from ..core.preparation.tables.book import Book
from .table_cells import columns_of
from .table_layout import MAX_COLUMNS, Row, distinct_names, text_rows, uncollected
from .text import plain_text

_VERSION_4 = re.compile(
    r'^[ \t]*"?GROUP"?([,;\t]) ?"?\w+"?[,;\t" ]*\n\s*"?HEADING"?\1', re.I | re.M
)
_VERSION_3 = re.compile(r'^[ \t]*"?\*\*\??\w+[,;\t" ]*\n\s*"?\*\??\w+"? ?([,;\t])?', re.M)
_NUMERIC = re.compile(r"\d+(DP|SF|SCI)|U|MC")  # the TYPEs of numbers
_HOLES = ("LOCA", "HOLE")  # the group of the holes in AGS4, and in AGS3
# The ends of its headings: the pairs of coordinates, the best first, and all that is joined.
_NATIONAL, _DEGREES, _LOCAL = ("NATE", "NATN"), ("LON", "LAT"), ("LOCX", "LOCY")
_JOINED = (*_NATIONAL, "GL", *_LOCAL, "LOCZ", *_DEGREES, "FDEP")
_GRIDS = {  # the EPSG code for each LOCA_GREF
    "OSGB": 27700, "OSGB36": 27700, "OSGB1936": 27700, "BNG": 27700, "OSI": 29903,
    "IRISHGRID": 29903, "ITM": 2157, "HK80": 2326, "HK1980": 2326, "NZTM": 2193,
}  # fmt: skip
_DATUMS = {"OSGB36": 4277, "ETRS89": 4258, "ED50": 4230}  # by LOCA_LLZ; any other is WGS 84


@dataclass
class _Group:
    names: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    problem: str = ""  # it matters only if the group is used


def is_ags(start: str) -> bool:
    """Whether a text starts as an AGS file does."""
    return bool(_VERSION_4.search(start[:5000]) or _VERSION_3.search(start[:5000]))


@uncollected()
def ags_book(name: str, text: str, chosen: str, feedback: Feedback) -> Book:
    """The groups that have data. Those of holes come with the holes' places and levels."""
    text = plain_text(text)
    if old := _VERSION_3.search(text[:5000]):
        rows: Iterable[Row] = _as_version_4(text, old[1] or ",")
    else:
        new = _VERSION_4.search(text[:5000])
        rows = text_rows(text, new[1] if new else ",", feedback)
    groups: dict[str, _Group] = {}
    group, stray, shuffled = _Group(), [], False
    for line, (descriptor, *cells) in rows:
        kind = descriptor.upper()
        if kind == "GROUP" and cells:
            group = groups.setdefault(cells[0].upper(), _Group())
            order: list[int] = []  # where each heading stands; joined files repeat a group
        elif not groups or kind not in ("HEADING", "UNIT", "TYPE", "DATA"):
            stray.append(line)
        elif kind == "HEADING":
            names = distinct_names([cell.upper() for cell in cells[:MAX_COLUMNS]], feedback)
            group.names += [name for name in names if name not in group.names]
            order = [group.names.index(name) for name in names]
            shuffled = order != list(range(len(order)))
        elif len(cells) > len(order):
            group.problem = group.problem or (
                f"Line {line:,} has {len(cells)} fields, but its HEADING has {len(order)}. A quote "
                'within a text must be doubled: 3"" cobbles.'
            )
        elif kind == "DATA":
            if shuffled:
                placed = dict(zip(order, cells))
                cells = [placed.get(at, "") for at in range(len(group.names))]
            group.rows.append(Row(line, cells))
        else:
            stated = group.units if kind == "UNIT" else group.types
            for at, cell in zip(order, cells):
                if stated.setdefault(group.names[at], cell) != cell and kind == "UNIT":
                    group.problem = f"Line {line:,} gives {group.names[at]} a second unit."
    if stray:
        feedback.warn(f"Lines that are no part of AGS are left out: {listing(stray)}.")
    filled = {title: one for title, one in groups.items() if one.problem or one.rows and one.names}
    return Book(name, {title: partial(_joined, filled, title) for title in filled}, chosen, "GEOL")


def _as_version_4(text: str, separator: str) -> Iterator[Row]:
    """The rows of an AGS3 text, whole, and each behind the descriptor that AGS4 gives it."""
    rows: list[Row] = []
    goes_on = False  # long headings and units break after a comma
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip(f'{separator}" \t'):
            continue
        try:
            cells = next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise TransioError(f"Line {number:,} cannot be read: {error}.") from error
        first, last = cells[0].strip().upper(), rows[-1].cells if rows else [""]
        if first.startswith("**"):
            rows.append(Row(number, ["GROUP", first.lstrip("*?")]))
        elif first.startswith("*") and last[0] in ("GROUP", "HEADING"):
            if last[0] == "GROUP":
                rows.append(Row(number, headings := ["HEADING"]))
            headings += [cell.strip().lstrip("*?") for cell in cells if cell.strip()]
        elif first == "<UNITS>":
            rows.append(Row(number, ["UNIT", "", *cells[1:]]))
        elif last[0] == "UNIT" and goes_on and len(last) <= len(rows[-2].cells):
            last[-1:] = cells
        elif first == "<CONT>" and last[0] == "DATA":
            last[2:] = map("".join, zip_longest(last[2:], cells[1:], fillvalue=""))
        else:
            rows.append(Row(number, ["DATA" if rows and first != "<CONT>" else first, *cells]))
        goes_on = line.rstrip().endswith(f'"{separator}')
    for number, cells in rows:
        cells = [cell.strip() for cell in cells]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        yield Row(number, cells)


def _joined(groups: dict[str, _Group], title: str, feedback: Feedback) -> Table:
    table = _table(groups[title])
    feedback.info(f"Read {len(table):,} rows of the group {title}.")
    if title in _HOLES:
        return _placed(table, title, feedback)
    own = next((one for one in _HOLES if one in groups and f"{one}_ID" in table.columns), "")
    if not own:
        return table
    holes = _placed(replace(_table(groups[own]), title=own), own, feedback)
    wanted = [name for end in _JOINED if (name := f"{own}_{end}") in holes.columns]
    ids = f"{own}_ID", holes.name(f"{own}_ID")
    return join_collars(table, holes, ids, list(filter(holes.is_filled, wanted)), feedback)


def _placed(holes: Table, title: str, feedback: Feedback) -> Table:
    """The group of the holes, with the pair of coordinates that places most, and their CRS."""

    def cells(end: str) -> list[str]:
        name = f"{title}_{end}"
        entries = holes.entries(name) if name in holes.columns else [None] * len(holes)
        return [entry or "" for entry in entries]

    def stated(end: str) -> set[str]:
        entries = {entry for entry, x in zip(cells(end), cells(pair[0])) if entry and x}
        return {re.sub(r"[\W_]", "", entry.upper()) for entry in entries}

    def placed(pair: tuple[str, str]) -> int:
        # Some programs write 0 for the coordinates that were not measured.
        return sum(bool(x.strip("0.:") and y.strip("0.:")) for x, y in zip(*map(cells, pair)))

    pair = max((_NATIONAL, _DEGREES), key=placed)
    if not placed(pair) and placed(_LOCAL):
        pair = _LOCAL
        feedback.info("The holes are placed in a local grid, which has no CRS.")
    codes = set()
    if pair == _DEGREES:
        codes = {_DATUMS.get(datum, 4326) for datum in stated("LLZ")} or {4326}
    elif pair == _NATIONAL:
        grids = stated("GREF")
        codes = {_grid_code(grid) for grid in grids}
        if len(codes) > 1:
            raise TransioError(
                f"The holes lie in several grids: {title}_GREF has {listing(sorted(grids))}. Bring "
                "them into one, or split the file."
            )
        if codes == {0}:
            feedback.warn(
                f"The grid {listing(sorted(grids))} is local or not known: it has no CRS."
            )
    if not placed(pair):
        return holes
    crs = f"EPSG:{min(codes)}" if any(codes) else ""
    return replace(holes, crs=crs, xy_columns=(f"{title}_{pair[0]}", f"{title}_{pair[1]}"))


def _grid_code(grid: str) -> int:
    """Its EPSG code, or 0."""
    return int(grid[4:]) if re.fullmatch(r"EPSG[0-9]{4,5}", grid) else _GRIDS.get(grid, 0)


def _table(group: _Group) -> Table:
    """Without TYPEs, as in AGS3, the columns of numbers are those that have a unit."""
    if group.problem:
        raise TransioError(group.problem)
    cells = columns_of(group.names, group.rows)
    table = Table({name: objects([one or None for one in got]) for name, got in cells.items()})
    numeric = [
        name
        for name in cells
        if _NUMERIC.fullmatch(group.types.get(name, "U" * bool(group.units.get(name))).upper())
        and all(is_number(cell) for cell in set(cells[name]) if cell)
    ]
    columns: dict[str, np.ndarray] = {**table.columns, **{n: table.numbers(n) for n in numeric}}
    return Table(columns, typed={n: cells[n] for n in numeric}, units=group.units)
