"""The table that people type to describe a property within each class."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...data.labels import find_class, listing
from ...data.legend import Legend
from ...errors import TransioError
from ...feedback import Feedback
from ..geology.class_table import Rows

PROPERTY_COLUMNS = ("Class", "Mean", "Deviation", "Major range", "Minor range", "Vertical range")
# Of log10. Real ground has up to about 2; more is a deviation of the values themselves.
_WIDEST_LOGARITHMIC = 5.0


class PropertyRow(NamedTuple):
    """One class's property. If it is logarithmic, the mean and the deviation are of log10."""

    mean: float
    deviation: float
    ranges: tuple[float, ...]  # major, minor[, vertical]; none where cells are independent


def read_properties(
    rows: Rows, legend: Legend, ndim: int, logarithmic: bool, feedback: Feedback
) -> dict[int, PropertyRow]:
    """Rows of `PROPERTY_COLUMNS`, which may end early, by their class's position in the legend."""
    found: dict[int, PropertyRow] = {}
    for name, *cells in filter(len, rows):
        try:
            position = find_class(name, legend)
        except TransioError as error:
            feedback.warn(f"{error} Its row is not used.")
            continue
        label = legend.labels[position]
        if position in found:
            raise TransioError(f"The class '{label}' has more than one row. Delete the others.")
        found[position] = _row(label, cells, ndim, logarithmic, feedback)
    if not found:
        raise TransioError(
            f"The table of properties needs a row for each class: {listing(legend.labels, 20)}."
        )
    return found


def _row(
    label: str, cells: Sequence[object], ndim: int, logarithmic: bool, feedback: Feedback
) -> PropertyRow:
    names = PROPERTY_COLUMNS[1:]
    if len(cells) > len(names):
        raise TransioError(f"The row of '{label}' has more than {len(PROPERTY_COLUMNS)} cells.")
    padded = [*cells, *[None] * (len(names) - len(cells))]
    mean, *others = (_number(cell, f"{name} of '{label}'") for name, cell in zip(names, padded))
    deviation, major, minor, vertical = (number or 0.0 for number in others)
    if mean is None:
        raise TransioError(f"The class '{label}' has no mean. Give one.")
    if min(deviation, major, minor, vertical) < 0:
        raise TransioError(f"The deviation and the ranges of '{label}' must be 0 or more.")
    if logarithmic and mean <= 0:
        raise TransioError(
            f"The mean of '{label}' is {mean:g}. A logarithmic property takes the geometric mean "
            "of the values themselves, such as 0.0001 and not -4."
        )
    if logarithmic and deviation > _WIDEST_LOGARITHMIC:
        raise TransioError(
            f"The deviation of '{label}' is {deviation:g} orders of magnitude. A logarithmic "
            "property takes the deviation of log10, such as 0.5."
        )
    if not logarithmic and 0 < mean < 2.5 * deviation:
        share = math.erfc(mean / deviation / math.sqrt(2)) / 2
        feedback.warn(
            f"About {share:.0%} of the values of '{label}' will be negative. If they cannot be, "
            "make the property logarithmic."
        )
    if deviation and (minor or vertical) and not major:
        raise TransioError(f"The class '{label}' needs a major range beside its other ranges.")
    if deviation and major and ndim == 3 and not vertical:
        raise TransioError(f"The realizations are 3D, so '{label}' needs a vertical range.")
    if deviation and not major:
        feedback.info(f"The class '{label}' has no range, so its cells are independent.")
    ranges = (major, minor or major, vertical)[:ndim] if deviation and major else ()
    return PropertyRow(math.log10(mean) if logarithmic else mean, deviation, ranges)


def _number(cell: object, what: str) -> float | None:
    """Unlike a length or a proportion, a property may be negative, or as small as 1e-20."""
    text = "" if cell is None else str(cell).strip()
    if not text:
        return None
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    # 1,000 could be one or a thousand.
    whole, _, fraction = text.partition(",")
    grouped = len(fraction) == 3 and fraction.isdigit() and whole.lstrip("-") != "0"
    if grouped or not abs(value) < 1e30:
        raise TransioError(f"{what} is '{text}'. Give a number, such as 2.5 or 1e-5.")
    return value
