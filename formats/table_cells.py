"""From the cells of a text or a sheet to columns of numbers and of text."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.data import column_names as usual
from ..core.data.legend import MAX_CLASSES
from ..core.data.table import Table, objects
from ..core.data.typed_numbers import (
    decimal_mark,
    is_ambiguous,
    is_number,
    means_no_number,
    to_number,
)
from ..core.errors import TransioError
from ..core.feedback import Feedback
from ..core.preparation.tables.totals import without_totals
from .table_layout import SEPARATORS, Layout, Row

MISSING = ("NA", "N/A", "#N/A", "NULL", "NaN")

_PROBED_ROWS = 2000  # enough to tell the columns of numbers
_WITH_UNIT = re.compile(
    r"(.{0,30}?\d) ?(m|cm|mm|km|ft|feet|'|%|ppm|ppb|g/t|kg|[kM]Pa|deg|°|m/[sd]|mg/(kg|[lL]))"
)
_MEASURES = (
    *usual.X_NAMES, *usual.Y_NAMES, *usual.COLLAR_LEVELS, *usual.DEPTHS, *usual.TOPS, *usual.BASES,
    *usual.TOP_LEVELS, *usual.BASE_LEVELS,
)  # fmt: skip


class Stored(str):
    """A number that a workbook stores as one, so that its point is a decimal point."""


@dataclass(frozen=True)
class CellOptions:
    """What the user said of the cells."""

    decimal: str = ""  # found if empty
    missing: Collection[str] = MISSING
    # Leave as typed what is in doubt, to be judged if its column is used: `missing` among text,
    # and numbers that can be read in two ways.
    keep_words: bool = False


def table_of(layout: Layout, options: CellOptions, feedback: Feedback) -> Table:
    """A column is of numbers if all its entries are, unless that would change an id or a code."""
    absent = {word.strip().casefold() for word in options.missing} | {""}
    rows, notes = _without_notes(layout, absent, feedback)
    units = dict(layout.units)
    if notes and notes[0] is layout.rows[0]:
        units.update((name, cell) for name, cell in zip(layout.names, notes[0].cells) if cell)
    cells = without_totals(Table(columns_of(layout.names, rows)), feedback).columns
    numeric = {}  # for each column of numbers: its distinct cells, without their units
    for name, column in cells.items():
        feedback.check()
        numbers, unit = _numbers_in(column, absent)
        if numbers and not _are_labels(name, numbers, len(column), feedback):
            numeric[name] = numbers
            units.update({name: unit} if unit else {})
    typed = {n: [t for t in got.values() if type(t) is not Stored] for n, got in numeric.items()}
    marks = {name: options.decimal or decimal_mark(texts) for name, texts in typed.items()}
    shown = set(marks.values()) - {""}
    voids = [to_number(word) for word in absent if is_number(word)]
    columns, doubts = {}, {}
    for name, column in cells.items():
        feedback.check()
        try:
            mark = marks.get(name, ".") or _doubtful_mark(
                name, typed[name], shown, layout, feedback
            )
        except TransioError as error:
            if not options.keep_words:
                raise
            del numeric[name]
            doubts[name] = str(error)
        if name in numeric:
            values = {
                cell: float(text) if type(text) is Stored else to_number(text, mark)
                for cell, text in numeric[name].items()
            }
            columns[name] = np.fromiter(
                map(values.get, column.tolist(), itertools.repeat(np.nan)), float
            )
            columns[name][np.isin(columns[name], voids)] = np.nan
        else:
            gone = {""} if options.keep_words else absent
            kept = {cell: str(cell) for cell in set(column) if cell.casefold() not in gone}
            columns[name] = objects(list(map(kept.get, column.tolist())))
        _report_missing(name, column, columns[name], feedback)
    how = f", separated by {SEPARATORS[layout.separator]}" if layout.separator else ""
    how += ", with decimal commas" * ("," in shown)
    as_typed = {name: _as_typed(cells[name], columns[name], marks[name]) for name in numeric}
    remarks = "\n".join([layout.remarks, *(" ".join(row.cells) for row in notes[:20])])
    # Under a title, QGIS shows the columns by their numbers, and the user may choose one of those.
    aliases = {f"field_{layout.margin + at}": name for at, name in enumerate(columns, start=1)}
    table = Table(
        columns, typed=as_typed, units=units, aliases=aliases, remarks=remarks, doubts=doubts
    )
    feedback.info(f"Read {len(table):,} rows and {len(columns)} columns{how}.")
    return table


def columns_of(names: Sequence[str], rows: Sequence[Row]) -> dict[str, np.ndarray]:
    """The cells by column, with "" where a row is short."""
    width = len(names)
    padded = (cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in rows)
    grid = objects(list(itertools.chain.from_iterable(padded))).reshape(len(rows), width)
    return {name: grid[:, at].copy() for at, name in enumerate(names)}


def _numbers_in(column: np.ndarray, absent: set[str]) -> tuple[dict[str, str], str]:
    """Each distinct cell and its number, and a unit typed beside them; none if any is text."""
    numbers, units = {}, set()
    for cell in dict.fromkeys(column.tolist()):
        if cell.casefold() in absent:
            continue
        if is_number(cell):
            numbers[cell] = cell
        elif (found := _WITH_UNIT.fullmatch(cell)) and is_number(found[1]):
            numbers[cell] = found[1]
            units.add(found[2])
        elif not means_no_number(cell):
            return {}, ""
    return ({}, "") if len(units) > 1 else (numbers, "".join(units))


def _are_labels(name: str, numbers: Collection[str], rows: int, feedback: Feedback) -> bool:
    """Whether floats would lose leading zeros or digits, or turn the code 2.10 into 2.1."""
    if any(t.isdigit() and (len(t) > 15 or (len(t) > 1 and t[0] == "0")) for t in numbers):
        return True
    named = usual.is_named(name, (*usual.CLASSES, *usual.HOLES, *usual.PERHAPS_HOLES))
    recur = len(numbers) <= min(MAX_CLASSES, 0.6 * rows)  # as `classify` asks of classes
    if not (named or recur) or usual.is_named(name, _MEASURES):
        return False
    for text in numbers:
        if re.fullmatch(r"\d+[.,]\d*[1-9]0+", text):
            shorter = named and any(re.fullmatch(r"\d+[.,]\d", other) for other in numbers)
            if shorter or text.rstrip("0") in numbers:
                feedback.info(f"Column {name!r} stays text, so that {text} is not {text[:-1]}.")
                return True
    return False


def _as_typed(cells: np.ndarray, values: np.ndarray, mark: str) -> np.ndarray:
    cells = np.where(np.isnan(values), "", cells)
    return objects([cell.replace(",", ".") for cell in cells]) if mark == "," else cells


def _without_notes(
    layout: Layout, absent: set[str], feedback: Feedback
) -> tuple[list[Row], list[Row]]:
    """The data; and rows with no number and with text among numbers: units, headers, footnotes."""
    names, rows = layout.names, layout.rows
    probed = [row.cells for row in rows[:_PROBED_ROWS] if row.has_number]
    numeric = [
        at
        for at in range(len(names))
        if 2 * sum(is_number(cells[at]) for cells in probed if at < len(cells)) > len(probed)
    ]
    likeliest = numeric[0] if numeric else 0  # to look there first saves most of the looking
    firsts = [cells[likeliest] if likeliest < len(cells) else "" for _, cells in rows]
    numbers = set(filter(is_number, set(firsts)))
    wordy = [row for row, first in zip(rows, firsts) if not (first in numbers or row.has_number)]

    def is_absent(cell: str) -> bool:
        return cell.casefold() in absent or means_no_number(cell)

    def is_note(cells: list[str]) -> bool:
        if len(cells) > len(names) or (len(cells) == 1 and len(names) > 2):
            return True
        if all(map(is_absent, cells)):
            return True
        return any(not is_absent(cells[at]) for at in numeric if at < len(cells))

    # Where most rows have no number, they are the table.
    notes = [row for row in wordy if is_note(row.cells)] if len(wordy) <= len(rows) / 2 else []
    if notes:
        feedback.warn(
            f"Lines left out as notes, units or repeated headers: {len(notes):,}. The first is "
            f"line {notes[0].line:,}: {' '.join(notes[0].cells)[:60]!r}."
        )
        lines = {row.line for row in notes}
        rows = [row for row in rows if row.line not in lines]
    for line, cells in rows:
        if len(cells) > len(names):
            raise TransioError(f"Line {line:,} has more cells than the header. Name them all.")
    return rows, notes


def _doubtful_mark(
    name: str, numbers: list[str], shown: set[str], layout: Layout, feedback: Feedback
) -> str:
    """The decimal mark of a column that does not show it, given those that others show."""
    example = next(filter(is_ambiguous, numbers), "")
    if not example or ("." in example and shown != {","} and (shown or layout.separator != ";")):
        return "."
    if len(shown) != 1:
        raise TransioError(
            f"{example!r} in column {name!r} can be read in two ways. Say whether the decimal "
            "mark is a point or a comma (DECIMAL of 'Import table')."
        )
    (mark,) = shown
    if mark not in example:
        feedback.warn(
            f"{example!r} in column {name!r} is read as {to_number(example, mark):g}, as other "
            f"columns have {mark!r} for their decimal mark. If that is wrong, name the mark."
        )
    return mark


def _report_missing(name: str, cells: np.ndarray, values: np.ndarray, feedback: Feedback) -> None:
    gone = np.isnan(values) if values.dtype.kind == "f" else np.equal(values, np.array(None))
    words = [cell for cell in cells[gone].tolist() if cell]
    if words:
        line = f"Column {name!r}: {len(words):,} cells such as {words[0]!r} are taken as missing."
        if values.dtype.kind == "f" or gone.all():
            feedback.info(line)
        else:  # among labels, NA may be a label
            feedback.warn(f"{line} To keep them, take that entry out of MISSING in 'Import table'.")
