"""Longitudes and latitudes that are written in degrees, minutes and seconds."""

from __future__ import annotations

import math
import re

import numpy as np

from ...data import column_names as usual
from ...data.table import Table
from ...data.typed_numbers import means_no_number
from ...feedback import Feedback

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_GAP = r"[\s:°º˚d'′’\"″”]"  # noqa: RUF001
_ANGLE = re.compile(
    rf"([-+\u2212NSEW]?) ?{_PART}(?:{_GAP}+{_PART}(?:{_GAP}+{_PART})?)?{_GAP}*([NSEW]?)"
)


def with_decimal_degrees(table: Table, feedback: Feedback) -> Table:
    """The table with numbers in those columns of longitude and latitude that hold such angles."""
    for name in table.guesses((*usual.LONGITUDES, *usual.LATITUDES)):
        cells = table.columns[name].tolist()
        texts = {cell for cell in cells if isinstance(cell, str) and not means_no_number(cell)}
        angles = {text: to_degrees(text) for text in texts}
        if angles and all(map(math.isfinite, angles.values())):
            numbers = [cell if isinstance(cell, float) else angles.get(cell) for cell in cells]
            table = table.with_column(name, np.array(numbers, dtype=float))
            feedback.info(f"{name!r} is read as degrees, with any minutes and seconds.")
    return table


def to_degrees(text: str) -> float:
    """The angle, or NaN. A sign, or S or W, holds for all of it.

    >>> [to_degrees(text) for text in ("-0:07:30.0", "51°30'N", "W 3 15 0", "9,5")]
    [-0.125, 51.5, -3.25, 9.5]
    """
    found = _ANGLE.fullmatch(text.strip())
    if not found:
        return math.nan
    parts = [float((part or "0").replace(",", ".")) for part in found.group(2, 3, 4)]
    sign = -1 if {found[1], found[5]} & set("-\u2212SW") else 1
    return sign * (parts[0] + parts[1] / 60 + parts[2] / 3600) if max(parts[1:]) <= 60 else math.nan
