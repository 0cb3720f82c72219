"""What the algorithms that draw a 3D result on sheets of paper share."""

from __future__ import annotations

from collections.abc import Sequence

from ...formats.export.volumes import numbered
from ...reports.markup import Markup
from ...reports.sheet import PAPERS
from . import kinds
from .run import Run

UNITS = kinds.Raster(
    "UNITS",
    "Units",
    "For a result that was made with a unit field: its raster of units, whose contacts are then "
    "shown.",
)
TITLE = kinds.Text("TITLE", "Title", "It heads each sheet.")
PAPER = kinds.Choice(
    "PAPER", "Paper", "Sheets lie on their long side.", options={size: size for size in PAPERS}
)
PICTURE = kinds.Page(
    "OUTPUT_PICTURE",
    "Picture",
    "The first sheet, for a layout. Further sheets go beside it, with _2, _3 and so on.",
    filter="SVG files (*.svg)",
)


def save_sheets(run: Run, sheets: Sequence[Markup]) -> None:
    """As `PICTURE`. A script gets the first, and finds them all in the report."""
    run.save_page(PICTURE, lambda: sheets[0].source)
    if path := run.path(PICTURE):
        for at, sheet in enumerate(sheets[1:], 1):
            numbered(path, at).write_text(sheet.source, encoding="utf-8")
