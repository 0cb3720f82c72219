"""Classes that a user names, and the values that they give to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import TransioError
from .labels import find_class, to_numbers
from .legend import UNKNOWN, Legend


def value_table(legend: Legend, rows: Sequence[Sequence[Any]]) -> np.ndarray:
    """From rows of (class, value), an array that takes cells to values, and UNKNOWN to NaN."""
    table = np.full(UNKNOWN + 1, np.nan)
    values = to_numbers([row[1] for row in rows], "Value")
    for position, value in zip((find_class(row[0], legend) for row in rows), values):
        if not np.isnan(table[position]):
            raise TransioError(f"Class '{legend.labels[position]}' has two values. Keep one.")
        table[position] = value
    lacking = [label for label, value in zip(legend.labels, table) if not np.isfinite(value)]
    if lacking:
        raise TransioError(f"Give a value for every class. Missing: {', '.join(lacking)}.")
    return table
