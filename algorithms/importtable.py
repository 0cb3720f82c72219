"""Text tables, workbooks, AGS, GEF and BRO files, as people save them."""

from __future__ import annotations

from ..formats import table_cells, table_files
from ..formats.table_layout import SEPARATORS
from .declaration import imports, inputs, kinds
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

FILE = kinds.File(
    "INPUT",
    "Table",
    "With a row of column names.",
    optional=False,
    argument="path",
    filter=f"Tables (*{' *'.join(table_files.SUFFIXES)})",
)
SHEET = kinds.Text(
    "SHEET",
    "Sheet or group",
    "Of a workbook or an AGS file. If empty: the one sheet with data, or GEOL.",
)
SEPARATOR = kinds.Choice(
    "SEPARATOR",
    "Separator",
    "What stands between the columns.",
    optional=False,
    advanced=True,
    options={"": "Automatic", **{mark: name.capitalize() for mark, name in SEPARATORS.items()}},
)
DECIMAL = kinds.Choice(
    "DECIMAL",
    "Decimal mark",
    "Decides only where a number can be read in two ways, as 1,250 can.",
    optional=False,
    advanced=True,
    options={"": "Automatic", ".": "Point", ",": "Comma"},
)
MISSING = kinds.Texts(
    "MISSING",
    "Entries that mean missing",
    "An empty cell always does.",
    default=table_cells.MISSING,
    advanced=True,
)
TABLE = kinds.VectorOutput(
    "OUTPUT",
    "Imported",
    "Points, if the table has coordinates.",
    optional=False,
    geometry=kinds.Geometry.ANY,
)


@algorithm(
    "Import table",
    Group.PREPARE,
    keywords="csv, text, semicolon, decimal comma, encoding, spreadsheet, excel, xlsx, ods, ags, "
    "gef, bro",
    takes=[FILE, SHEET, *imports.PLACING, SEPARATOR, DECIMAL, MISSING],
    gives=[TABLE],
    positional=("path",),
    returns=Returns.LAYER,
)
def import_table(run: Run) -> None:
    """Reads a table that QGIS garbles or refuses, as points or as a plain table.

    It takes text, Excel and LibreOffice workbooks, AGS3, AGS4 and GEF files, and the XML of the
    Dutch register (BRO).

    It finds the separator, the decimal mark and the header by itself, and leaves
    out titles, empty rows, totals and notes. Coordinates such as -9999 give no point. The log says
    what it found and what it left out. Where a number can be read in two ways, it asks.
    """
    cells = table_cells.CellOptions(run[DECIMAL], run[MISSING])
    stated = table_files.FileOptions(
        run[SHEET], run[inputs.ENCODING], run[SEPARATOR], cells, run.reader.read_layers
    )
    table = table_files.import_table(run[FILE], stated, run.label(SHEET), run.feedback)
    imports.save_placed(run, TABLE, table)
