"""Result tables as columns by name, which QGIS and pandas both take."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

Columns = dict[str, np.ndarray]  # names have at most ten letters, to fit a shapefile


def stacked(parts: Iterable[Mapping[str, Any]]) -> Columns:
    """The parts one below the other. Within a part, the arrays are broadcast and flattened.

    >>> table = stacked([{"way": "up", "n": [1, 2]}, {"way": "down", "n": [3]}])
    >>> table["way"].tolist(), table["n"].tolist()
    (['up', 'up', 'down'], [1, 2, 3])
    """
    spread = [dict(zip(part, np.broadcast_arrays(*part.values()))) for part in parts]
    return {name: np.concatenate([part[name].ravel() for part in spread]) for name in spread[0]}


def score_table(scores: Mapping[str, Mapping[str, float]]) -> Columns:
    """A row for each method of a cross-validation."""
    return stacked({"method": method, **row} for method, row in scores.items())
