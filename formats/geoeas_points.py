"""The classes of T-PROGS's point files, whose rows are `x y z p1 .. pK`."""

from __future__ import annotations

import re

import numpy as np

from ..core.data.column_names import X_NAMES, Y_NAMES, Z_NAMES
from ..core.data.table import Table
from ..core.feedback import SILENT, Feedback
from ..core.preparation.cleaning import SOFT_PREFIX

_ROUNDING = 0.03  # three times 0.33 still sum to 1


def with_classes(table: Table, feedback: Feedback = SILENT) -> Table:
    """The table with `class` (1 to K) and `label`, if its columns after the third are fractions.

    If some rows are soft data, the fields `soft_1` to `soft_K` hold the fractions as well.
    Any other table comes back as it is.
    """
    names = list(table.columns)[3:]
    if len(names) < 2 or any(name.casefold() in ("class", "label") for name in table.columns):
        return table
    given = np.column_stack([table.columns[name] for name in names])
    fractions = np.nan_to_num(given)
    totals = fractions.sum(axis=1)
    known = np.abs(totals - 1) <= _ROUNDING
    in_range = (fractions >= 0).all() and (fractions <= 1 + _ROUNDING).all()
    if not (in_range and known.any() and known.sum() >= 0.8 * (totals > 0).sum()):
        return table
    fractions = np.where(known[:, None], fractions, np.nan) / np.where(known, totals, 1)[:, None]
    likeliest = np.nan_to_num(fractions).argmax(axis=1)
    added = {
        "class": np.where(known, likeliest + 1.0, np.nan),
        "label": np.where(known, np.array(names, dtype=object)[likeliest], np.array(None)),
    }
    listed = ", ".join(f"{code} {name}" for code, name in enumerate(names, start=1))
    feedback.info(f"The last {len(names)} columns are class fractions. Field 'class': {listed}.")
    soft = known & (np.nan_to_num(fractions).max(axis=1) < 1)
    if soft.any():
        added.update({f"{SOFT_PREFIX}{code}": part for code, part in enumerate(fractions.T, 1)})
        feedback.info(
            f"Rows that are soft data: {soft.sum():,}. Choose 'class' as the class field, and "
            "their fractions are used."
        )
    if not known.all():
        feedback.warn(
            f"Rows with no class, as their fractions are missing or do not sum to 1: "
            f"{(~known).sum():,}. The first is row {known.argmin() + 1:,}."
        )
    return Table({**table.columns, **added})


def coordinate_names(table: Table) -> tuple[str, ...]:
    """The columns of x, y and z: by their names or, in T-PROGS's files, the first three."""
    # A name is a whole line, which often goes on with a remark: "Xlocation in meter".
    firsts = {re.split(r"[\s,;:(]", name.strip())[0]: name for name in reversed(table.columns)}
    short = Table({first: table.columns[name] for first, name in firsts.items()})
    found = tuple(
        table.guess(usual) or firsts.get(short.guess(usual) or "\n", "")
        for usual in (X_NAMES, Y_NAMES, Z_NAMES)
    )
    if all(found[:2]):
        return found
    return tuple(table.columns)[:3] if "label" in table.columns else ("", "", "")
