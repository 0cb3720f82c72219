"""Any file that holds tables, told by its content: text, a workbook, AGS4 or GEF."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable

from ..core.data.table import Table
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from ..core.preparation.tables.book import SHEET_MARK, Book
from .table import parse_table
from .table_ags import ags_book, is_ags
from .table_archive import open_archive
from .table_cells import CellOptions
from .table_gef import gef_table, is_gef
from .table_layout import uncollected
from .table_ods import ods_sheets
from .table_points import report_oddities
from .table_sheet import book_of, sheet_of_layer
from .table_xlsx import xlsx_sheets
from .text import MAX_BYTES, decode, read_bytes, read_text

SUFFIXES = (".csv", ".txt", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".ags", ".gef")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"

# The name, the fields and the rows of each sheet of a file, as GDAL or pandas reads them.
LayerReader = Callable[[Path], Iterable[tuple[str, Sequence[str], Iterable[Sequence[object]]]]]


@dataclass(frozen=True)
class FileOptions:
    """What the user said of a file; all is found if empty."""

    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    cells: CellOptions = CellOptions()
    read_layers: LayerReader | None = None  # the door's own reader, for the old .xls


# For logs, in which NA may be a class or a hole.
AS_TYPED = FileOptions(cells=CellOptions(keep_words=True))


def split_source(source: str | os.PathLike[str]) -> tuple[Path, str]:
    """The path and the sheet of `logs.xlsx|layername=Collars`."""
    path, _, sheet = os.fspath(source).partition(SHEET_MARK)
    return Path(path), sheet


def is_table_file(source: str | os.PathLike[str]) -> bool:
    """Whether this is a file for `read_book`, or a folder of GEF files, and not one for GDAL."""
    path, sheet = split_source(source)
    if "|" in sheet or not os.path.exists(path):  # a filter on a layer is for GDAL to apply
        return False
    if path.is_dir():
        return bool(_gef_files(path))
    if path.suffix.lower() == ".tab" and path.with_suffix(".dat").exists():
        return False  # MapInfo's
    return path.suffix.lower() in SUFFIXES


def read_book(
    source: str | os.PathLike[str], options: FileOptions = AS_TYPED, feedback: Feedback = SILENT
) -> Book:
    """The tables of a file, or the one table of a folder of GEF files."""
    path, sheet = split_source(source)
    name, sheet = path.name, options.sheet or sheet
    if path.is_dir():
        files = _gef_files(path)
        if not files or sum(file.stat().st_size for file in files) > MAX_BYTES:
            raise TransioError(f"{name} is a folder, but not of up to 1 GB of .gef files.")
        texts = [(file.name, read_text(file, options.encoding, western=True)) for file in files]
        return Book(name, {name: partial(gef_table, texts)})
    content = read_bytes(path)
    if content.startswith(_OLD_WORKBOOK) and options.read_layers and path.suffix.lower() == ".xls":
        sheets = [sheet_of_layer(*layer) for layer in options.read_layers(path)]
        return book_of(name, sheets, sheet, options.cells)
    if content.startswith(b"PK\x03\x04"):
        with open_archive(path) as archive, uncollected():
            read = ods_sheets if "content.xml" in archive.namelist() else xlsx_sheets
            if read is xlsx_sheets and "xl/workbook.xml" not in archive.namelist():
                raise TransioError(
                    f"{name} is an archive, or a binary workbook. Unpack it, or save it as .xlsx."
                )
            return book_of(name, read(archive, feedback), sheet, options.cells)
    start = decode(content, name, western=True)[:5000]
    text = decode(content, name, options.encoding, western=is_ags(start) or is_gef(start))
    if is_ags(text):
        return ags_book(name, text, sheet, feedback)
    if is_gef(text):
        return Book(name, {name: partial(gef_table, [(name, text)])})
    if path.suffix.lower() in (".ags", ".gef") and text.strip():
        raise TransioError(
            f"{name} does not start as an AGS4 file (GROUP) or a GEF file (#GEFID) does. If it is "
            "a plain table, end its name in .csv."
        )
    return Book(name, {name: partial(parse_table, text, options.separator, options.cells)})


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


def _gef_files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("*.[gG][eE][fF]") if file.is_file())
