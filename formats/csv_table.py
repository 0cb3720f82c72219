"""Result tables as CSV that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import math
import os
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def inert(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it as a formula.

    >>> inert("=1+1"), inert("-3"), inert("sand")
    ("'=1+1", '-3', 'sand')
    """
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky and not _PLAIN_NUMBER.fullmatch(text) else text


def write_csv(
    path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Iterable[object]]
) -> None:
    """Write UTF-8 with commas. None and NaN leave a cell empty."""
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(inert, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> str:
    if isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, Integral)):
        return f"{float(value):.12g}" if math.isfinite(value) else ""
    return "" if value is None else inert(str(value))
