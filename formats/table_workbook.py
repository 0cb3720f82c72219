"""From the cells of a workbook, as a door's GDAL reads them, to tables."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Callable
from xml.parsers import expat

from ..core.data.table import Table
from ..core.errors import TransioError
from ..core.feedback import Feedback
from ..core.preparation.tables.book import Book
from .table_cells import CellOptions, Stored, table_of
from .table_layout import MAX_COLUMNS, Row, lay_out, uncollected
from .text import MAX_BYTES, plain_text

# With these, GDAL gives every cell as text, and leaves it to us to find the header.
GDAL_OPTIONS = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "ODS", "XLS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
# The name and the rows of each sheet, as GDAL reads them from a source with those options.
SheetReader = Callable[[str], Iterable[tuple[str, Iterable[Sequence[object]]]]]

_NOTE_ROWS = 50  # a longer sheet is data, even if it has no number
# What GDAL leaves empty without a word, as it looks in a sheet's XML.
_UNSEEN = {
    rb'mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")\d|rows-spanned="(?!1")': (
        "cells that are merged down. Each holds for its first row alone, which is enough for a "
        "hole's id and its collar. Unmerge any others, and fill them in."
    ),
    rb'<c (?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>': (
        "formulas that were saved without their results, and count as empty. Open it in a "
        "spreadsheet program, and save it."
    ),
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, OSError, EOFError, LookupError,
           ValueError, RuntimeError)  # fmt: skip


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as an archive does, or as the old .xls."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@uncollected()
def workbook(
    path: Path, read: SheetReader, chosen: str, options: CellOptions, feedback: Feedback
) -> Book:
    """The sheets that are not empty."""
    source = str(path) if path.suffix.lower() == ".xls" else ""
    if not source or zipfile.is_zipfile(path):
        source = _checked_source(path, feedback)
    sheets = {name: _rows(name, cells, feedback) for name, cells in read(source)}
    notes = (rows for rows in sheets.values() if len(rows) <= _NOTE_ROWS)
    lines = (row.cells for rows in notes if not any(row.has_number for row in rows) for row in rows)
    remarks = "\n".join(map(" ".join, lines))
    tables = {
        name: partial(_table, rows, remarks, options) for name, rows in sheets.items() if rows
    }
    return Book(path.name, tables, chosen)


def _checked_source(path: Path, feedback: Feedback) -> str:
    """What GDAL is to open. It would unpack any size, and give half of a damaged sheet."""

    def refuse(*_: object) -> None:
        raise ValueError("it declares a document type, whose entities could expand without limit")

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise TransioError(f"{path.name} unpacks to more than 1 GB. Split it.")
            names, unseen = archive.namelist(), set[str]()
            for name in filter(re.compile(r"content\.xml|xl/.*\.xml").fullmatch, names):
                feedback.check()
                content, parser = archive.read(name), expat.ParserCreate()
                parser.StartDoctypeDeclHandler = refuse
                parser.Parse(content, True)
                unseen |= {what for form, what in _UNSEEN.items() if re.search(form, content)}
    except _DAMAGE as error:
        raise TransioError(
            f"{path.name} is a damaged workbook, or has a password ({error}). Save it again."
        ) from error
    if not {"content.xml", "xl/workbook.xml"} & set(names):
        raise TransioError(
            f"{path.name} is an archive, or a binary workbook. Unpack it, or save it as .xlsx."
        )
    for what in sorted(unseen):
        feedback.warn(f"{path.name} has {what}")
    driver = "ODS" if "content.xml" in names else "XLSX"
    return str(path) if path.suffix.upper() == f".{driver}" else f"{driver}:{path}"


def _rows(sheet: str, cells: Iterable[Sequence[object]], feedback: Feedback) -> list[Row]:
    rows = []
    for number, row in enumerate(cells, start=1):
        feedback.check()
        if len(row) >= MAX_COLUMNS:  # GDAL stops reading there
            raise TransioError(
                f"The sheet '{sheet}' has {MAX_COLUMNS:,} columns or more. Delete the empty ones."
            )
        texts = ["" if cell is None or cell != cell else _text(str(cell)) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(number, texts))
    return rows


@lru_cache(maxsize=4096)  # the labels of a sheet recur, and then share their memory too
def _text(cell: str) -> str:
    if re.fullmatch(r"-?[0-9]+\.[0-9]*[1-9]", cell):
        # Spreadsheets keep 15 digits, but write 17.
        return Stored(f"{float(cell):.15g}" if len(cell) > 16 else cell)
    return plain_text(cell).replace("\r\n", "\n").strip()


@uncollected()
def _table(rows: list[Row], remarks: str, options: CellOptions, feedback: Feedback) -> Table:
    margin = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [Row(number, cells[margin:]) for number, cells in rows]
    table = table_of(lay_out(rows, "", feedback)._replace(margin=margin), options, feedback)
    return replace(table, remarks=f"{table.remarks}\n{remarks}")
