"""Reads GeoEAS files, as GSLIB, SGeMS and T-PROGS write them, and T-PROGS's grids.

A GeoEAS file is a title, a count of columns, one name a line, and then rows of numbers. A .asc
file is `3`, then `nx ny nz`, then a class for each cell.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.data.table import Table
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from .table_layout import MAX_COLUMNS, distinct_names
from .text import read_text
from .tprogs.bgr import is_bgr, read_bgr

MISSING = (-999.0,)

_TRIMMING_LIMIT = 1e21  # GSLIB's; T-PROGS writes 1E31
_SGEMS_NO_DATA = -9966699.0
_BLOCK = 1_000_000  # characters
_COUNT = r"[0-9]{1,9}"


@dataclass(frozen=True, eq=False)
class GeoEas:
    """The columns of a file, and whatever it says of a grid."""

    title: str
    table: Table
    counts: tuple[int, ...] = ()  # nx, ny, nz
    placement: tuple[float, ...] = ()  # xmn, ymn, zmn, xsiz, ysiz, zsiz


def read_geoeas(
    path: str | Path,
    missing: Sequence[float] = MISSING,
    encoding: str = "",
    feedback: Feedback = SILENT,
) -> GeoEas:
    """Read a file of points or a grid. `missing` values, SGeMS's and GSLIB's become NaN."""
    if is_bgr(Path(path)):
        counts, cells = read_bgr(Path(path))
        return GeoEas("", Table({"class": _tprogs_classes(cells, feedback)}), counts)
    text = read_text(path, encoding)
    title, second, rest = [*text.split("\n", 2), "", ""][:3]
    if Path(path).suffix.lower() == ".par":
        raise TransioError("A .par file needs no import: give it as the model of any algorithm.")
    words = second.replace(",", " ").split()
    is_sizes = len(words) == 3 and all(re.fullmatch(_COUNT, word) for word in words)
    if title.strip() == "3" and is_sizes:
        classes = _tprogs_classes(_values(rest, 1, 3, feedback)[:, 0], feedback)
        return GeoEas("", Table({"class": classes}), tuple(map(int, words)))
    if not (words and re.fullmatch(_COUNT, words[0]) and 1 <= int(words[0]) <= MAX_COLUMNS):
        raise TransioError(
            f"Line 2 of a GeoEAS file gives the number of columns, from 1 to {MAX_COLUMNS:,}; here "
            f"it is {second.strip()[:40]!r}. Read a table with a header row with Import table."
        )
    count = int(words[0])
    *names, body = rest.split("\n", count)
    if len(names) < count or not body.strip():
        raise TransioError(f"The file needs {count} lines of names and then rows of numbers.")
    if count > 1 and len(_numbers(names[-1].split())) >= count:
        raise TransioError(f"Line 2 announces {count} columns, but fewer are named. Correct it.")
    values = _values(body, count, count + 3, feedback)
    absent = ~(np.abs(values) < _TRIMMING_LIMIT) | np.isin(values, [*missing, _SGEMS_NO_DATA])
    if absent.any():
        feedback.info(f"Values that stand for missing ones: {absent.sum():,}.")
    values[absent] = np.nan
    table = Table(dict(zip(distinct_names(names, feedback), values.T)))
    return GeoEas(title.strip(), table, *_stated_grid(title, words[1:]))


def _stated_grid(title: str, words: list[str]) -> tuple[tuple[int, ...], tuple[float, ...]]:
    """Newer GSLIB programs state the grid after the count of columns, and SGeMS in the title."""
    in_title = re.search(rf"\(({_COUNT})x({_COUNT})x({_COUNT})\)", title)
    if len(words) >= 3 and all(re.fullmatch(_COUNT, word) for word in words[:3]):
        placement = _numbers(words[3:9])
        return tuple(map(int, words[:3])), tuple(placement) if len(placement) == 6 else ()
    ours = re.search(r"first center (\S+ \S+ \S+) cell size (\S+ \S+ \S+)", title)
    placement = _numbers(" ".join(ours.groups()).split()) if ours else []
    counts = tuple(map(int, in_title.groups())) if in_title else ()
    return counts, tuple(placement) if len(placement) == 6 else ()


def _tprogs_classes(values: np.ndarray, feedback: Feedback) -> np.ndarray:
    if (values < 0).any():
        feedback.info(
            f"T-PROGS's minus sign for a datum is removed in {(values < 0).sum():,} cells."
        )
    if (values == 0).any():
        feedback.info(f"Cells with class 0, which is none: {(values == 0).sum():,}.")
    return np.where(values == 0, np.nan, np.abs(values))


def _numbers(words: Sequence[str]) -> list[float]:
    """The numbers that the words start with. Fortran may write an exponent with a D."""
    numbers = []
    for word in words:
        try:
            numbers.append(float(word.lower().replace("d", "e")))
        except ValueError:
            break
    return numbers


def _values(body: str, count: int, first_line: int, feedback: Feedback) -> np.ndarray:
    """[row, column]. As in Fortran, a row starts on a new line and may go on over several."""
    blocks, widths = [], []
    start, line = 0, first_line
    while start < len(body):
        feedback.progress(start / len(body))
        stop = body.find("\n", start + _BLOCK) + 1 or len(body)
        text = body[start:stop].replace(",", " ")
        lines = (text[:-1] if text.endswith("\n") else text).split("\n")
        try:
            blocks.append(np.array(text.split(), dtype=float))
            widths.append([len(one.split()) for one in lines])
        except ValueError:
            rows = [_row(one, count, at) for at, one in enumerate(lines, start=line)]
            blocks.append(np.array([number for row in rows for number in row]))
            widths.append([len(row) for row in rows])
            if len(blocks[-1]) < len(text.split()):
                feedback.warn(f"Remarks after the numbers are left out, from line {line:,} on.")
        start, line = stop, line + len(lines)
    if not sum(map(len, blocks)):
        raise TransioError("The file has no rows of numbers.")
    per_line = np.concatenate(widths)
    filled = np.flatnonzero(per_line)
    values = np.concatenate(blocks)
    if count == 1 and len(values) > len(filled) and re.search(r"\d,\d", body[:_BLOCK]):
        raise TransioError("The file seems to have decimal commas. GeoEAS needs decimal points.")
    if count > 1:
        _check_widths(per_line[filled], filled + first_line, count)
    return values.reshape(-1, count)


def _row(line: str, count: int, number: int) -> list[float]:
    words = line.split()
    row = _numbers(words)
    if len(row) < min(count, len(words)):
        raise TransioError(
            f"Line {number:,} has {words[len(row)][:40]!r} where a number belongs. GeoEAS holds "
            "numbers alone; for a missing one write -999."
        )
    return row


def _check_widths(widths: np.ndarray, lines: np.ndarray, count: int) -> None:
    """Every row must be laid out like the first."""
    span = int(np.searchsorted(np.cumsum(widths), count)) + 1
    pattern = widths[:span] if widths[:span].sum() == count else np.array([count])
    wrong = np.flatnonzero(widths != np.resize(pattern, len(widths)))
    if len(wrong) or len(widths) % len(pattern):
        at = wrong[0] if len(wrong) else -1
        raise TransioError(
            f"Line {lines[at]:,} has {widths[at]} numbers, which does not fit the file's {count} "
            "columns. Check the count in line 2, and that numbers have decimal points."
        )
