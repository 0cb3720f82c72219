"""Borehole logs from texts, through the core alone; and damage for the parsers."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from hypothesis import strategies as st

from transio.core.feedback import SILENT, Feedback
from transio.core.preparation.boreholes.reading import LogSources
from transio.core.preparation.boreholes.request import FIELDS, Request
from transio.core.preparation.tables.book import Book
from transio.core.workflows.boreholes import borehole_points
from transio.formats.table_files import AS_TYPED, FileOptions, parse_table, read_book
from transio.scripting.support.frames import read_layers

LOGS = Path(__file__).parent / "inputs" / "logs"
INTERVALS, COLLARS = ((LOGS / f"{name}.csv").read_text() for name in ("intervals", "collars"))
# The last points of those logs, at a step of 1.
VERTICAL = {
    "BH1": (500000, 5000000, 80.5),
    "BH2": (500100, 5000000, 82.5),
    "BH3": (500000, 5000100, 78.5),
}


class Log:
    """Collects what its `feedback` is told."""

    def __init__(self):
        self.text = self.warnings = ""
        self.feedback = Feedback(info=self._info, warn=self._warn)

    def _info(self, line):
        self.text += line + "\n"

    def _warn(self, line):
        self._info(line)
        self.warnings += line + "\n"


def book(source, feedback):
    """Of a path, or of a text table."""
    if isinstance(source, str):
        return Book.of(parse_table(source, "", AS_TYPED.cells, feedback))
    options = replace(AS_TYPED, read_layers=read_layers)
    return read_book(source, options, feedback) if isinstance(source, Path) else source


def read_table(path):
    """The one table of a file, as 'Import table' reads it."""
    return read_book(path, FileOptions(read_layers=read_layers)).choose(bool, "", SILENT)


def points(intervals, collars=None, survey=None, unit="m", terrain=None, **options):
    """The columns of the points, with the `log` and its `warnings`. Nothing is transformed."""
    log = Log()
    fields = {name: options.pop(name) for name in FIELDS if name in options}

    def settle(footprints):
        moves = {"moved": lambda one: one.points, "source_of": lambda _: None}
        return SimpleNamespace(unit=unit, crs=footprints[0].crs, **moves)

    books = [book(source, log.feedback) for source in (intervals, collars, survey)]
    sources = LogSources(*books, str, settle, terrain and (lambda: terrain))
    made = borehole_points(sources, Request(fields, **{"step": 1, **options}), log.feedback)
    return Points(made.table.columns, log, made.crs)


class Points(dict):
    def __init__(self, columns, log, crs):
        super().__init__((name, column.tolist()) for name, column in columns.items())
        self.log, self.warnings, self.crs = log.text, log.warnings, crs

    @property
    def ends(self):
        """The last point of each hole."""
        places = np.round([self[axis] for axis in "xyz"], 2).T.tolist()
        return dict(zip(self["hole"], map(tuple, places)))


@st.composite
def damaged(draw, originals, pieces=()):
    """One of the originals, with a few stretches of its bytes replaced."""
    content = bytearray(draw(st.sampled_from(originals)))
    usual = [b"", b"\n", b'"', b",", b";", b"-", b"1e999", b"nan", b"[", b"9" * 30, b"0", b"-9999"]
    for _ in range(draw(st.integers(1, 5))):
        start = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from([*usual, *pieces]) | st.binary(max_size=6))
        content[start : start + draw(st.sampled_from([0, 1, 1, 2, 5, 30]))] = piece
    return bytes(content)
