"""Tables of text as people and spreadsheets save them."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

from ..core.data.column_names import X_NAMES, Y_NAMES, Z_NAMES
from ..core.data.table import Table
from ..core.feedback import SILENT, Feedback
from .table_cells import MISSING, CellOptions, table_of
from .table_layout import split_table, uncollected
from .text import plain_text, read_text

__all__ = ["MISSING", "X_NAMES", "Y_NAMES", "Z_NAMES", "Table", "parse_table", "read_table"]


def read_table(
    path: str | Path,
    encoding: str = "",
    separator: str = "",
    decimal: str = "",
    missing: Collection[str] = MISSING,
    feedback: Feedback = SILENT,
) -> Table:
    """Read a delimited text. The encoding, separator and decimal mark are found if not given.

    Titles, empty rows, a row of units, totals and notes below the table are left out and logged.
    """
    text = read_text(path, encoding)
    return parse_table(text, separator, CellOptions(decimal, missing), feedback)


def parse_table(text: str, separator: str, options: CellOptions, feedback: Feedback) -> Table:
    """As `read_table`, from the text of a file."""
    text = plain_text(text)
    if text.lstrip().startswith("```"):  # copied from a page, with its fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    with uncollected():
        return table_of(split_table(text, separator, feedback), options, feedback)
