"""Tables of text as people and spreadsheets save them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from .table_layout import SEPARATORS, Row, split_table
from .table_numbers import decimal_mark, is_ambiguous, is_number, to_number
from .text import read_text

MISSING = ("NA", "N/A", "#N/A", "NULL", "NaN")
X_NAMES = (
    "x",
    "easting",
    "east",
    "coordx",
    "xcoord",
    "xloc",
    "xlocation",
    "longitude",
    "lon",
    "long",
)
Y_NAMES = ("y", "northing", "north", "coordy", "ycoord", "yloc", "ylocation", "latitude", "lat")
Z_NAMES = ("z", "elevation", "elev", "coordz", "zcoord", "zloc", "zlocation")

# Among numbers, these too can only mean that there is none.
_NO_NUMBER = {"-", "--", "\u2013", "\u2014", "?", ".", "none", "n.a.", "\\n"}
_PROBED_CELLS = 2000


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by name: floats with NaN where missing, or objects, being text or None."""

    columns: dict[str, np.ndarray]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def name(self, wanted: str) -> str:
        """The name of a column as the table spells it."""
        for name in self.columns:
            if name.casefold() == wanted.strip().casefold():
                return name
        raise TransioError(
            f"There is no column {wanted!r}. Choose from: {', '.join(self.columns)}."
        )

    def guess(self, usual: Sequence[str]) -> str:
        """The column with one of the usual names, perhaps followed by a unit; "" if none."""
        units = r"\s*[(\[].*|[ _](m|ft|deg)$"
        plain = {
            re.sub(rf"{units}|[\W_]", "", name.casefold()): name for name in reversed(self.columns)
        }
        return next((plain[name] for name in usual if name in plain), "")

    def numbers(self, name: str) -> np.ndarray:
        """A column that must hold numbers."""
        column = self.columns[self.name(name)]
        if column.dtype.kind == "f":
            return column
        for row, text in enumerate(column, start=1):
            if text is not None and not is_number(text):
                raise TransioError(
                    f"Column {name!r} must hold numbers, but its row {row:,} has {text[:40]!r}. "
                    "Correct that, or list it as a missing value."
                )
        return np.array([to_number(text or "") for text in column])


def read_table(
    path: str | Path,
    encoding: str = "",
    separator: str = "",
    decimal: str = "",
    missing: Collection[str] = MISSING,
    feedback: Feedback = SILENT,
) -> Table:
    """Read a delimited text. The encoding, separator and decimal mark are found if not given.

    Titles, empty rows, a row of units and notes below the table are left out and logged.
    """
    text = unicodedata.normalize("NFC", read_text(path, encoding, feedback))
    text = re.sub("[\uff0b\uff0d\uff0e\uff10-\uff19]", _narrow, text)
    names, rows, separator = split_table(text, separator, feedback)
    absent = {word.strip().casefold() for word in missing} | {""}
    rows = _without_notes(names, rows, absent | _NO_NUMBER, feedback)
    cells = {
        name: [row.cells[at] if at < len(row.cells) else "" for row in rows]
        for at, name in enumerate(names)
    }
    numeric = {}
    for name, column in cells.items():
        feedback.check()
        present = [cell for cell in dict.fromkeys(column) if cell.casefold() not in absent]
        numbers = [cell for cell in present if cell.casefold() not in _NO_NUMBER]
        if numbers and all(map(is_number, numbers)) and not any(map(_is_id, numbers)):
            numeric[name] = numbers
    marks = {name: decimal or decimal_mark(numbers) for name, numbers in numeric.items()}
    shown = set(marks.values()) - {""}
    columns = {}
    for at, (name, column) in enumerate(cells.items()):
        feedback.progress(at / len(cells))
        if name in numeric:
            mark = marks[name] or _doubtful_mark(name, numeric[name], shown, separator, feedback)
            values = {cell: to_number(cell, mark) for cell in numeric[name]}
            columns[name] = np.array([values.get(cell, np.nan) for cell in column])
        else:
            texts = [None if cell.casefold() in absent else cell for cell in column]
            columns[name] = np.array(texts, dtype=object)
        _report_missing(name, column, columns[name], feedback)
    commas = ", with decimal commas" if "," in shown else ""
    feedback.info(
        f"Read {len(rows):,} rows and {len(names)} columns, separated by "
        f"{SEPARATORS[separator]}{commas}."
    )
    return Table(columns)


def _narrow(found: re.Match[str]) -> str:
    """The plain form of a full-width digit or sign, as East Asian keyboards type them."""
    return unicodedata.normalize("NFKC", found[0])


def _is_id(text: str) -> bool:
    """Whether a number would lose leading zeros, or digits that a float cannot hold."""
    return text.isdigit() and (len(text) > 15 or (len(text) > 1 and text[0] == "0"))


def _without_notes(
    names: list[str], rows: list[Row], absent: set[str], feedback: Feedback
) -> list[Row]:
    """Leave out rows with no number and with text among numbers: units, headers, footnotes."""
    wordy = [row for row in rows if not row.has_number]
    probed = [row.cells for row in rows[:_PROBED_CELLS] if row.has_number]
    numeric = [
        at
        for at in range(len(names))
        if 2 * sum(is_number(cells[at]) for cells in probed if at < len(cells)) > len(probed)
    ]

    def is_note(cells: list[str]) -> bool:
        if len(cells) > len(names) or (len(cells) == 1 and len(names) > 2):
            return True
        if all(cell.casefold() in absent for cell in cells):
            return True
        return any(cells[at].casefold() not in absent for at in numeric if at < len(cells))

    # Where most rows have no number, they are the table.
    notes = [row for row in wordy if is_note(row.cells)] if len(wordy) <= len(rows) / 2 else []
    if notes:
        feedback.warn(
            f"Lines left out as notes, units or repeated headers: {len(notes):,}. The first is "
            f"line {notes[0].line:,}: {' '.join(notes[0].cells)[:60]!r}."
        )
    lines = {row.line for row in notes}
    rows = [row for row in rows if row.line not in lines]
    for row in rows:
        if len(row.cells) > len(names):
            raise TransioError(f"Line {row.line:,} has more cells than the header. Name them all.")
    return rows


def _doubtful_mark(
    name: str, numbers: list[str], shown: set[str], separator: str, feedback: Feedback
) -> str:
    """The decimal mark of a column that does not show it, given those that others show."""
    example = next(filter(is_ambiguous, numbers), "")
    if not example or ("." in example and shown != {","} and (shown or separator != ";")):
        return "."
    if len(shown) != 1:
        raise TransioError(
            f"{example!r} in column {name!r} can be read in two ways. Say whether the decimal "
            "mark is a point or a comma."
        )
    (mark,) = shown
    if mark not in example:
        feedback.warn(
            f"{example!r} in column {name!r} is read as {to_number(example, mark):g}, as other "
            f"columns have {mark!r} for their decimal mark. If that is wrong, name the mark."
        )
    return mark


def _report_missing(name: str, cells: list[str], values: np.ndarray, feedback: Feedback) -> None:
    gone = np.isnan(values) if values.dtype.kind == "f" else np.equal(values, np.array(None))
    words = [cells[row] for row in np.flatnonzero(gone) if cells[row]]
    if words:
        # Among labels, NA may be a label.
        tell = feedback.info if values.dtype.kind == "f" or gone.all() else feedback.warn
        tell(f"Column {name!r}: {len(words):,} cells such as {words[0]!r} are taken as missing.")
