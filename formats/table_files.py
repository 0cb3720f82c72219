"""Any file that holds tables, told by its content: text, a workbook, AGS, GEF or BRO XML."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..core.data.table import Table
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from ..core.preparation.tables.book import SHEET_MARK, Book
from . import table_bro
from .table_ags import ags_book, is_ags
from .table_cells import CellOptions, table_of
from .table_gef import gef_hole, is_gef
from .table_holes import Hole, table_of_holes
from .table_layout import split_table, uncollected
from .table_points import report_oddities
from .table_workbook import SheetReader, is_workbook, workbook
from .text import MAX_BYTES, plain_text, read_bytes, read_text

SUFFIXES = (
    ".csv", ".txt", ".tsv", ".tab", ".dat", ".xyz", ".prn", ".xlsx", ".xlsm", ".xls", ".ods",
    ".ags", ".gef", ".xml",
)  # fmt: skip
_FORMATS = (
    "text tables such as CSV, workbooks (.xlsx, .xls, .ods), AGS3 and AGS4, GEF, the logs and cone "
    "tests of the Dutch register (BRO XML), and the layers that GDAL opens"
)
# How files start that are no table, though they would pass for one.
_FOREIGN = {
    "a LAS file": r"(\s*#.*\n)*\s*~V|LASF",
    "XML or a web page": r"\s*<[?!A-Za-z][^>]*>\s*<",
    "a binary file": r"(?s)%PDF|(?=.*\0).*[\x01-\x08]",
}
_GEOEAS = re.compile(r".*\n *[1-9][0-9]? *\n *[A-Za-z]")  # a title, a count, and the first name
_START = 5000  # bytes, in which every format shows itself


@dataclass(frozen=True)
class FileOptions:
    """What the user said of a file; all is found if empty."""

    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    cells: CellOptions = CellOptions()
    read_layers: SheetReader | None = None  # the door's own call of GDAL, for workbooks


# For logs, in which NA may be a class or a hole.
AS_TYPED = FileOptions(cells=CellOptions(keep_words=True))


def split_source(source: str | os.PathLike[str]) -> tuple[Path, str]:
    """The path and the sheet of `logs.xlsx|layername=Collars`."""
    path, _, sheet = os.fspath(source).partition(SHEET_MARK)
    return Path(path), sheet


def is_table_file(source: str | os.PathLike[str]) -> bool:
    """Whether this is a file or a folder for `read_book`, and not one for GDAL."""
    path, sheet = split_source(source)
    if "|" in sheet or not os.path.exists(path):  # a filter on a layer is for GDAL to apply
        return False
    if path.is_dir():
        return bool(_hole_files(path))
    suffix = path.suffix.lower()
    if suffix == ".tab" and path.with_suffix(".dat").exists():
        return False  # MapInfo's
    if suffix == ".xml" and "FeatureCollection" in _start(path):
        return False  # GML
    return suffix in (*SUFFIXES, ".las")


def read_book(
    source: str | os.PathLike[str], options: FileOptions = AS_TYPED, feedback: Feedback = SILENT
) -> Book:
    """The tables of a file, or the one table of a folder of GEF or BRO files."""
    path, sheet = split_source(source)
    name, sheet = path.name, options.sheet or sheet
    if path.is_dir():
        files = _hole_files(path)
        if not files or sum(file.stat().st_size for file in files) > MAX_BYTES:
            raise TransioError(f"{name} is a folder, but not of up to 1 GB of GEF or BRO files.")
        return Book(name, {name: partial(_holes_table, files, options.encoding)})
    start = _start(path)
    if is_gef(start) or table_bro.is_bro(start):
        return Book(name, {name: partial(_holes_table, [path], options.encoding)})
    if is_workbook(read_bytes(path, _START)) and options.read_layers:
        return workbook(path, options.read_layers, sheet, options.cells, feedback)
    if is_ags(start):
        return ags_book(name, read_text(path, options.encoding, western=True), sheet, feedback)
    _check_is_text_table(path, start)
    text = read_text(path, options.encoding)
    return Book(name, {name: partial(parse_table, text, options.separator, options.cells)})


@uncollected()
def parse_table(text: str, separator: str, options: CellOptions, feedback: Feedback) -> Table:
    """A delimited text. The separator and the decimal mark are found if they are not given.

    Titles, empty rows, a row of units, totals and notes below the table are left out and logged.
    """
    text = plain_text(text)
    if text.lstrip().startswith("```"):  # copied from a page, with its fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    return table_of(split_table(text, separator, feedback), options, feedback)


def import_table(
    source: str | os.PathLike[str], options: FileOptions, sheet_label: str, feedback: Feedback
) -> Table:
    """The one table of a file: the sheet that is named, or else the only one that holds data."""

    def merit(table: Table) -> float:
        has_numbers = any(column.dtype.kind == "f" for column in table.columns.values())
        return 2 if table.title == "GEOL" else 1 + (has_numbers and len(table.columns) > 1)

    book = read_book(source, options, feedback)
    table = book.choose(merit, "the table", feedback, f"Name one in {sheet_label}.")
    report_oddities(table, feedback)
    return table


def _start(path: Path) -> str:
    """The start of a file, readable as far as it is ASCII."""
    content = read_bytes(path, _START)
    return (
        content.decode(json.detect_encoding(content), "replace")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )


def _check_is_text_table(path: Path, start: str) -> None:
    for kind, form in _FOREIGN.items():
        if re.match(form, start):
            raise TransioError(f"{path.name} is {kind}, which is not read. These are: {_FORMATS}.")
    if path.suffix.lower() in (".ags", ".gef") and start.strip():
        raise TransioError(
            f"{path.name} does not start as an AGS file (GROUP) or a GEF file (#GEFID) does. If it "
            "is a plain table, end its name in .csv."
        )
    if path.suffix.lower() != ".csv" and _GEOEAS.match(start):
        raise TransioError(f"{path.name} is a GeoEAS file. Import it with transio:importgeoeas.")


def _hole_files(folder: Path) -> list[Path]:
    def has_holes(file: Path) -> bool:
        suffix = file.suffix.lower()
        return suffix == ".gef" or (suffix == ".xml" and table_bro.is_bro(_start(file)))

    return sorted(file for file in folder.glob("*") if file.is_file() and has_holes(file))


@uncollected()
def _holes_table(files: Sequence[Path], encoding: str, feedback: Feedback) -> Table:
    holes: list[Hole] = []
    for file in files:
        feedback.check()
        is_xml = table_bro.is_bro(_start(file))
        if is_xml and file.stat().st_size > table_bro.MAX_BYTES:
            raise TransioError(f"{file.name} is larger than {table_bro.MAX_BYTES / 1e6:g} MB.")
        try:
            if is_xml:
                found = table_bro.bro_holes(read_bytes(file), file.name)
            else:
                found = [gef_hole(read_text(file, encoding, western=True), file.name, feedback)]
        except TransioError as error:
            raise TransioError(f"{file.name}: {error}") from error
        if not found:
            feedback.warn(f"{file.name} holds no borehole log and no cone test.")
        holes += found
    if not holes:
        raise TransioError(f"{files[0].name} holds no borehole log and no cone test.")
    return table_of_holes(holes, feedback)
