"""Result tables as columns by name, which QGIS and pandas both take."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Callable, TypeVar

import numpy as np

from ..core.estimation.patches import Patches

_Result = TypeVar("_Result")
ALL_PARTS = "all parts"
Columns = dict[str, np.ndarray]  # names have at most ten letters, to fit a shapefile


def stacked(parts: Iterable[Mapping[str, Any]]) -> Columns:
    """The parts one below the other. Within a part, the arrays are broadcast and flattened.

    >>> table = stacked([{"way": "up", "n": [1, 2]}, {"way": "down", "n": [3]}])
    >>> table["way"].tolist(), table["n"].tolist()
    (['up', 'up', 'down'], [1, 2, 3])
    """
    spread = [dict(zip(part, np.broadcast_arrays(*part.values()))) for part in parts]
    return {name: np.concatenate([part[name].ravel() for part in spread]) for name in spread[0]}


def table_by_part(
    table: Callable[[_Result], Columns], whole: _Result | None, parts: Mapping[str, _Result]
) -> Columns:
    """The whole's table; with parts, theirs below it, told apart by a first column "part"."""
    if not parts and whole is not None:
        return table(whole)
    named = [*([] if whole is None else [(ALL_PARTS, whole)]), *parts.items()]
    return stacked({"part": name, **table(result)} for name, result in named)


def score_table(scores: Mapping[str, Mapping[str, float]]) -> Columns:
    """A row for each method of a cross-validation."""
    return stacked({"method": method, **row} for method, row in scores.items())


def patch_table(patches: Patches) -> Columns:
    """A row for each polygon of a map."""
    legend, own = patches.legend, (np.arange(len(patches.classes)), patches.classes)
    labels, others = np.array(legend.labels, object), patches.shares.copy()
    others[own] = 0
    return {
        "code": np.array(legend.codes)[patches.classes],
        "class": labels[patches.classes],
        "purity": patches.shares[own].round(6),
        "runner_up": np.where(others.any(axis=1), labels[others.argmax(axis=1)], ""),
        "runner_p": others.max(axis=1).round(6),
        "area": patches.sizes * np.prod(patches.grid.cell_size, dtype=float),
    }
