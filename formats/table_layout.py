"""Finds the separator, the header and the rows of a delimited text."""

from __future__ import annotations

import csv
import gc
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from statistics import median_low
from typing import NamedTuple

from ..core.data.typed_numbers import is_number
from ..core.errors import TransioError
from ..core.feedback import Feedback

# From the least to the most likely to occur inside a cell.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
MAX_COLUMNS = 2000  # the most that a GeoPackage holds

_PROBED_ROWS = 200  # more than any title, and enough to show the usual row


class Row(NamedTuple):
    """One row of cells, and the line of the file in which it starts."""

    line: int
    cells: list[str]  # trimmed, and without empty ones at the end

    @property
    def has_number(self) -> bool:
        """Whether any cell is a number, as none of a header or a note is."""
        return any(map(is_number, self.cells))


class Layout(NamedTuple):
    """The parts of a table."""

    names: list[str]
    rows: list[Row]
    separator: str  # empty for a sheet
    remarks: str  # what stands above the header
    units: dict[str, str]  # by name: what stands right above it, such as "Depth (ft)"
    margin: int = 0  # the empty columns of a sheet, left of the table


def split_table(text: str, separator: str, feedback: Feedback) -> Layout:
    """Split a text into cells. The separator is found if it is empty."""
    hint = re.match(r'"?sep=([^\n"])"?[^\w\n]*\n', text, flags=re.IGNORECASE)
    if hint:
        separator, text = separator or hint[1], text[hint.end() - 1 :]
    separator = separator or _find_separator(text)
    if separator not in SEPARATORS:
        raise TransioError(f"Columns must be separated by {', '.join(SEPARATORS.values())}.")
    widths: dict[int, int] = {}
    layout = lay_out(text_rows(text, separator, feedback, widths), separator, feedback)
    if separator != " ":
        _check_not_shifted(layout, widths)
    return layout


def _check_not_shifted(layout: Layout, widths: dict[int, int]) -> None:
    """A stray separator pushes the rest of its row on, unseen where the last column is empty."""
    allowed = max(len(layout.names), median_low(widths[row.line] for row in layout.rows))
    filled = median_low(len(row.cells) for row in layout.rows)
    for row in layout.rows:
        if widths[row.line] > allowed and len(row.cells) > filled and row.has_number:
            raise _ragged(row.line, widths[row.line], allowed, layout.separator)


def _ragged(line: int, cells: int, names: int, separator: str) -> TransioError:
    return TransioError(
        f"Line {line:,} has {cells} cells, but the header has {names}. Name every column, and "
        f"quote cells that hold {SEPARATORS[separator]}."
    )


def text_rows(
    text: str, separator: str, feedback: Feedback, widths: dict[int, int] | None = None
) -> list[Row]:
    """The rows that are not empty. `widths` gets how many cells each line has, empty ones too."""
    rows = []
    for row, width in _rows(text, separator, strict=True):
        if widths is not None:
            widths[row.line] = width
        rows.append(row)
        if len(rows) % 10_000 == 0:
            feedback.check()
    return rows


def lay_out(rows: list[Row], separator: str, feedback: Feedback) -> Layout:
    """Find the header among rows of cells, and name every column."""
    if not rows:
        raise TransioError("The file is empty.")
    header = _find_header(rows[:_PROBED_ROWS])
    above = rows[: header or 0]
    groups = above[-1].cells if above and sum(map(bool, above[-1].cells)) > 1 else []
    if header is None:
        feedback.warn("The table has no header; its columns are named field_1, field_2 and so on.")
        names = [""] * max(len(row.cells) for row in rows)
    else:
        if header:
            feedback.info(f"The header is line {rows[header].line}; the lines above are left out.")
        names, rows = rows[header].cells, rows[header + 1 :]
        names = [names[0].lstrip("# ") or names[0], *names[1:]]
        # In a header of two rows, some names stand in the upper one alone.
        widest = max((len(row.cells) for row in rows), default=0)
        if not separator or ("" in groups and widest <= len(groups)):
            names += [""] * (widest - len(names))
        names = [
            f"{group} {name}" if not name or name.startswith(("(", "[")) else name
            for name, group in zip(names, groups + [""] * len(names))
        ]
    comments = [
        row for row in rows if len(row.cells) < len(names) and row.cells[0].startswith("# ")
    ]
    if comments:
        feedback.info(f"Comment lines left out: {len(comments):,}, from line {comments[0].line}.")
        lines = {row.line for row in comments}
        rows = [row for row in rows if row.line not in lines]
    if not rows:
        raise TransioError("The table has a header but no rows.")
    names = _fit_names(names, rows, separator, feedback)
    remarks = "\n".join(" ".join(row.cells) for row in above)
    units = {name: group for name, group in zip(names, groups) if re.search(r"[(\[]", group)}
    return Layout(names, rows, separator, remarks, units)


class _Trimmed(dict[str, str]):
    """Equal cells become one object. That halves the memory, and speeds up all that follows."""

    def __missing__(self, cell: str) -> str:
        self[cell] = cell.strip()
        return self[cell]


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause Python's search for cycles. Rows have none, and it takes half the time to read them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _rows(text: str, separator: str, strict: bool) -> Iterator[tuple[Row, int]]:
    lines: Iterable[str] = io.StringIO(text)
    if separator == " ":
        lines = (line.replace("\t", " ").lstrip(" ") for line in lines)
    # The extra line shows whether the last quote was closed: if so, it comes back as a row.
    end = "\x1a"
    reader = csv.reader(
        itertools.chain(lines, ["\n", end]), delimiter=separator, skipinitialspace=True
    )
    line, trimmed = 1, _Trimmed().__getitem__
    try:
        for raw in reader:
            if raw == [end]:
                return
            cells = list(map(trimmed, raw))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells), len(raw)
            start, line = line, reader.line_num + 1
    except csv.Error:
        start = line
    if strict:
        raise TransioError(f"A quote that opens in line {start:,} is not closed. Close it.")


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows if row.has_number)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _find_separator(text: str) -> str:
    """The first that splits most rows into several cells, under a header of that many."""

    def merit(separator: str) -> tuple[bool, bool, bool]:
        probed = itertools.islice(_rows(text[:500_000], separator, False), _PROBED_ROWS)
        rows = [row for row, _ in probed]
        split = [row for row in rows if len(row.cells) > 1]
        splits = len(split) > 0.5 * len(rows) or sum(row.has_number for row in split) > 20
        width = _usual_width(split)
        header = _find_header(rows) if splits else None
        # A table may have no number at all, while a text in it has one between spaces.
        sound = width > 0 or len({len(row.cells) for row in rows}) == 1
        return splits, splits and sound, header is not None and len(rows[header].cells) >= width

    merits = {separator: merit(separator) for separator in SEPARATORS}
    best = max(merits, key=lambda separator: merits[separator])
    return best if any(merits[best]) else ","


def _find_header(rows: list[Row]) -> int | None:
    """The row with the most names among those above the numbers; None if there is none."""
    width = _usual_width(rows)
    numeric = [row.has_number for row in rows] + [True]
    starts = [at for at, row in enumerate(rows) if numeric[at] and numeric[at + 1]]
    first = next((at for at in starts if len(rows[at].cells) >= width), None)

    def names(at: int) -> int:
        return len({cell for cell in rows[at].cells if cell and not is_number(cell)})

    if first is None:
        return max(range(min(len(rows), 10)), key=lambda at: len(rows[at].cells), default=None)
    # A title may be split into more cells than a row has; a header seldom is.
    above = [at for at in range(first) if 2 * names(at) > min(width, 3) or width == 1]
    if above:
        widest = max(len(row.cells) for row in rows[first:])
        best = max(above, key=lambda at: (min(names(at), widest), -names(at), at))
        # Under a heading that is merged across, such as Depth, the next row has From and To.
        upper, lower = rows[best].cells, rows[best + 1].cells[:widest]
        fills = any(low and not top for top, low in itertools.zip_longest(upper[1:], lower[1:]))
        return best + (best + 1 < first and fills and not rows[best + 1].has_number)
    # Some names are numbers, as years are: text must then stand above numbers elsewhere.
    below = rows[first + 1].cells if first + 1 < len(rows) else []
    pairs = zip(rows[first].cells, below)
    return (
        first if any(top and not is_number(top) and is_number(low) for top, low in pairs) else None
    )


def _fit_names(names: list[str], rows: list[Row], separator: str, feedback: Feedback) -> list[str]:
    """One name of its own for every column."""
    longer = [row for row in rows if len(row.cells) > len(names) and row.has_number]
    if len(longer) == len(rows) and all(len(row.cells) == len(names) + 1 for row in rows):
        starts = [row.cells[0] for row in rows]
        if starts == [str(number + 1) for number in range(len(rows))]:
            names, longer = ["row", *names], []  # R's row names have no heading
    if longer:
        raise _ragged(longer[0].line, len(longer[0].cells), len(names), separator)
    if len(names) > MAX_COLUMNS:
        raise TransioError(f"The table has {len(names):,} columns; the limit is {MAX_COLUMNS:,}.")
    return distinct_names(names, feedback)


def distinct_names(names: Iterable[str], feedback: Feedback) -> list[str]:
    """Names for fields, which must differ in more than letter case."""
    taken: dict[str, str] = {}
    for position, given in enumerate(names, start=1):
        name = " ".join(given.split()) or f"field_{position}"
        if name.casefold() in taken:
            while name.casefold() in taken:
                name += f"_{position}"
            feedback.warn(f"Two columns are named {given!r}; the later is now {name!r}.")
        taken[name.casefold()] = name
    return list(taken.values())
