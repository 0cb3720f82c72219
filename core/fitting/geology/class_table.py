"""The tables that people type to describe a model: classes, contacts and structures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...data.labels import classify, find_class, listing
from ...data.legend import Legend
from ...errors import TransioError
from ...models.markov import AXIS_NAMES
from ...models.variogram import VariogramStructure

Rows = Sequence[Sequence[object]]

CLASS_COLUMNS = ("Class", "Proportion", "Major length", "Minor length", "Vertical length")
CONTACT_COLUMNS = ("From class", "To class", "Preference", "Axis")
# What each word multiplies a contact by: going from the first class to the second, and back.
PREFERENCES = {
    "never": (0.0, 0.0),
    "less": (0.25, 0.25),
    "neutral": (1.0, 1.0),
    "more": (4.0, 4.0),
    "one-way": (2.0, 0.0),
    "mostly one-way": (3.0, 1 / 3),
}
_AXES = {"all": [0, 1, 2], "lateral": [0, 1], **{name: [n] for n, name in enumerate(AXIS_NAMES)}}


@dataclass(frozen=True, eq=False)
class ClassTable:
    """0 stands for a value that is left open."""

    legend: Legend
    proportions: np.ndarray  # [class]
    lengths: np.ndarray  # [(major, minor, vertical), class]

    @classmethod
    def from_rows(cls, rows: Rows, legend: Legend | None = None) -> ClassTable:
        """Rows of `CLASS_COLUMNS`, which may end early. Without a legend, they make their own."""
        names = [row[0] for row in rows]
        if legend is None:
            if len(names) < 2:
                raise TransioError("The table of classes needs at least two rows.")
            # Listed twice, as many names that never repeat are taken for measurements.
            legend = classify(names * 2, CLASS_COLUMNS[0])[1]
        places = [find_class(name, legend) for name in names]
        numbers = np.zeros((len(CLASS_COLUMNS) - 1, len(legend)))
        for place, (name, *cells) in zip(places, rows):
            if places.count(place) > 1:
                raise TransioError(f"The class '{name}' has more than one row. Delete the others.")
            if len(cells) > len(numbers):
                raise TransioError(f"The row of '{name}' has more than {len(CLASS_COLUMNS)} cells.")
            for column, cell in enumerate(cells):
                numbers[column, place] = _number(cell, f"{CLASS_COLUMNS[column + 1]} of '{name}'")
        return cls(legend, numbers[0], numbers[1:])


def contact_preferences(rows: Rows, legend: Legend) -> np.ndarray:
    """[axis, from, to] factors from rows of `CONTACT_COLUMNS`. Later rows overrule earlier ones.

    >>> legend = Legend.from_labels(["clay", "sand"])
    >>> contact_preferences([["sand", "clay", "one-way", "vertical"]], legend)[2].tolist()
    [[1.0, 0.0], [2.0, 1.0]]
    """
    factors = np.ones((3, len(legend), len(legend)))
    for row in rows:
        if len(row) not in (3, 4):
            raise TransioError(f"A contact needs these cells: {', '.join(CONTACT_COLUMNS)}.")
        first, second = find_class(row[0], legend), find_class(row[1], legend)
        word, axis = _word(row[2]), _word(row[3]) if len(row) > 3 else ""
        if first == second:
            raise TransioError(f"A contact needs two different classes, not '{row[0]}' twice.")
        if (axis or "all") not in _AXES:
            raise TransioError(f"The axis '{axis}' is not one of {listing(_AXES)}.")
        known = {_word(name): both for name, both in PREFERENCES.items()}
        remedy = f", or one of {listing(PREFERENCES)}"
        forward, backward = known.get(word) or [_number(row[2], "A preference", remedy)] * 2
        if not word:
            raise TransioError(f"The contact of '{row[0]}' and '{row[1]}' needs a preference.")
        factors[_AXES[axis or "all"], first, second] = forward
        factors[_AXES[axis or "all"], second, first] = backward
    return factors


def structure_from_row(row: Sequence[object]) -> VariogramStructure:
    """From a shape, a sill, and the major, minor and vertical range; 0 leaves the last two out."""
    sill, major, minor, vertical = (
        _number(cell, "A structure's sill or range") for cell in row[1:]
    )
    ranges = (major, minor or major, vertical)[: 3 if vertical else 2]
    return VariogramStructure(_word(row[0]), sill, ranges)


def _word(cell: object) -> str:
    return "".join(filter(str.isalnum, "" if cell is None else str(cell))).casefold()


def _number(cell: object, what: str, remedy: str = "") -> float:
    text = "" if cell is None else str(cell).strip()
    try:
        value = float(text.rstrip("%").replace(",", ".") or 0) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = np.nan
    # 1,000 could be one or a thousand.
    grouped = "," in text and len(text.partition(",")[2]) == 3 and not text.startswith("0")
    if grouped or not (value == 0 or 1e-12 < value < 1e12):
        raise TransioError(f"{what} is '{text}'. Give a number of 0 or more, such as 2.5{remedy}.")
    return value
