"""From a layer of indirect readings, and the user's ranges of them, to clean soundings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..data.labels import to_numbers, void_values
from ..data.places import place_order, strays
from ..data.sentinels import sentinels
from ..data.soundings import Soundings
from ..errors import TransioError
from ..feedback import Feedback
from .layers import PointLayer
from .point_columns import PointColumns

RANGE_COLUMNS = ("Class", "From", "To")
_READINGS_A_PLACE = 3  # with so many, places tell the soundings apart, and names may be of lines


def read_soundings(
    layer: PointLayer | None,
    fields: Sequence[str],
    table: Sequence[Sequence[Any]],
    columns: PointColumns,
    ignore: Sequence[str],
    feedback: Feedback,
) -> Soundings | None:
    """None if there are no readings that vary. `table` has the ranges, by `RANGE_COLUMNS`."""
    label = columns.label
    if (layer is not None) != bool(fields):
        raise TransioError(f"Give both {label('soft')} and {label('soft_fields')}, or neither.")
    if len(table) and len(set(fields)) != 1:
        raise TransioError(
            f"{label('soft_classes')} are ranges of one value. Give {label('soft')}, and just "
            f"one field as {label('soft_fields')}."
        )
    if layer is None:
        return None
    places, found = columns.places(layer), {}
    placed = np.isfinite(places).all(axis=1) & ~strays(places[:, :2])
    if places.shape[1] == 3:
        placed &= ~sentinels(places[:, 2])
    for field in dict.fromkeys(fields):
        values = layer.numbers(field, label("soft_fields"))
        values[~placed | void_values(values, ignore)] = np.nan
        if len(np.unique(values[np.isfinite(values)])) < 2 - bool(len(table)):
            feedback.warn(f"The field '{field}' of the soundings is empty or constant: not used.")
        else:
            found[field] = values
    if not found:
        return None
    values = np.column_stack(list(found.values()))
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    if left_out := len(layer) - len(rows):
        feedback.warn(
            f"Left out {left_out:,} readings of the soundings that have no value, no place, or a "
            "place far from all others."
        )
    rows = rows[np.lexsort(values[rows].T)]
    rows = rows[place_order(places[rows])]
    holes = _holes(layer, columns, places, rows)
    order = np.lexsort((-places[rows, -1], holes))
    rows, ranges = rows[order], _ranges(table, label("soft_classes"))
    soundings = Soundings(places[rows], values[rows], tuple(found), holes[order], ranges=ranges)
    feedback.info(f"Read {len(rows):,} readings of {len(soundings.places):,} soundings.")
    if ranges and (outside := np.count_nonzero(soundings.in_range < 0)):
        words = (
            f"{outside:,} of {len(rows):,} readings lie in none of the ranges of "
            f"{label('soft_classes')}. The values run from {soundings.values.min():g} to "
            f"{soundings.values.max():g}."
        )
        if outside == len(rows):
            raise TransioError(words)
        feedback.warn(f"{words} Those readings are left out.")
    return soundings


def _holes(
    layer: PointLayer, columns: PointColumns, places: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """The sounding of each of these rows, numbered by the first of them that it holds."""
    if places.shape[1] == 2:
        return np.arange(len(rows))
    keys, field = places[rows, 0] + 1j * places[rows, 1], columns.hole_field_of(layer)
    if layer.find(field) and len(np.unique(keys)) * _READINGS_A_PLACE > len(keys):
        keys = np.array(list(map(str, layer.column(field))))[rows]
    _, firsts, holes = np.unique(keys, return_index=True, return_inverse=True)
    return firsts[holes]


def _ranges(table: Sequence[Sequence[Any]], label: str) -> tuple[tuple[str, float, float], ...]:
    """In rising order. An empty end is open."""
    found = []
    for number, row in enumerate(table, start=1):
        wrong = TransioError(
            f"Row {number} of {label} must hold a class, the value that its range runs from, and "
            "a greater one that it runs to. An empty end is open."
        )
        if len(row) != len(RANGE_COLUMNS) or row[0] is None or not str(row[0]).strip():
            raise wrong
        ends = to_numbers(row[1:], label)
        low, high = np.where(np.isnan(ends), (-np.inf, np.inf), ends).tolist()
        if low >= high:
            raise wrong
        found.append((str(row[0]).strip(), low, high))
    found.sort(key=lambda one: one[1])
    for (name, _, high), (other, low, _) in zip(found, found[1:]):
        if low < high:
            raise TransioError(
                f"In {label}, the ranges of '{name}' and '{other}' overlap. Give each value one "
                "class, and leave out the values that could be either."
            )
    return tuple(found)
