"""A table with named columns, from whichever file, layer or frame it came."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from ..errors import TransioError
from .column_names import length_unit, plain_name
from .labels import listing
from .typed_numbers import decimal_mark, is_ambiguous, is_number, means_no_number, to_number

_NO_LENGTH = re.compile(r"yy|\w:\w|/(s|min|h|d|yr)\b")  # as in yyyy-mm-dd, dd:mm:ss and cm/s


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by name: floats with NaN where missing, or objects with None where missing."""

    columns: dict[str, np.ndarray]
    title: str = ""  # of its file, sheet or layer
    typed: Mapping[str, np.ndarray] = field(default_factory=dict)  # cells that became floats
    units: Mapping[str, str] = field(default_factory=dict)  # as stated apart from the names
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names, and their columns
    remarks: str = ""  # the titles and notes around the table
    doubts: Mapping[str, str] = field(default_factory=dict)  # why a text is not read as numbers
    places: np.ndarray | None = None  # [row, (x, y, z)] of its geometry, NaN where there is none
    crs: str = ""  # of the geometry, or else of the columns of x and y; as text for PROJ
    xy_columns: tuple[str, str] = ("", "")  # those of x and y, where the file's format says so
    has_nulls: bool = False  # whether its source can say "missing" without a word for it

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def find(self, wanted: str) -> str:
        """The table's own spelling of a name, whatever its case and spacing; "" if it has none."""
        if wanted in self.columns:
            return wanted
        names = {**self.aliases, **{name: name for name in reversed(self.columns)}}
        for key in (str.casefold, _letters, _without_unit):
            found = {key(name): own for name, own in names.items()}.get(key(wanted.strip()))
            if found and key(wanted):
                return found
        return ""

    def name(self, wanted: str, purpose: str = "") -> str:
        """As `find`, but a column that is absent is an error, which names its `purpose`."""
        found = self.find(wanted)
        if not found:
            raise TransioError(
                f"{self.subject} has no field '{wanted}'{f' for {purpose}' * bool(purpose)}. "
                f"Its fields are {listing(self.columns, 20)}."
            )
        return found

    @property
    def subject(self) -> str:
        """The table at the start of a message."""
        return f"The table '{self.title}'" if self.title else "The table"

    def crs_of(self, x: str, y: str) -> str:
        """The CRS that the table states for these columns. An AGS file has several pairs."""
        return self.crs if self.xy_columns in (("", ""), (x, y)) else ""

    def guesses(self, usual: Sequence[str]) -> list[str]:
        """The columns that have usual names (see `column_names`), the likeliest first."""
        plain = {name: plain_name(name) for name in self.columns}
        found = (name for form in usual for name in plain if re.fullmatch(form, plain[name]))
        return list(dict.fromkeys(found))

    def guess(self, usual: Sequence[str]) -> str:
        """The likeliest of `guesses`, preferring one that is not empty; "" if there is none."""
        found = self.guesses(usual)
        return next((name for name in found if self.is_filled(name)), found[0] if found else "")

    def is_filled(self, name: str) -> bool:
        """Whether a column has any entry."""
        return any(cell is not None and cell == cell for cell in self.columns[name])

    def holds_numbers(self, name: str) -> bool:
        """Mostly, that is: a slip of the pen is an error to report, not a reason to pass it by."""
        column = self.columns[name]
        if column.dtype.kind == "f":
            return bool(np.isfinite(column).any())
        texts = [str(cell).strip() for cell in set(column.tolist()) - {None}]
        texts = [text for text in texts if not means_no_number(text)]
        return bool(texts) and 2 * sum(is_number(text.strip("()-~")) for text in texts) >= len(
            texts
        )

    def unit(self, name: str) -> str:
        """A column's unit of length, as its name or a row of units says; "" if neither does."""
        stated = self.units.get(name, "")
        return ("" if _NO_LENGTH.search(stated) else length_unit(stated)) or length_unit(name)

    def entries(self, name: str) -> list[Any]:
        """The cells as they were typed, so that 2.10 is not 2.1; None where one is missing."""
        name = self.name(name)
        cells = self.typed[name] if name in self.typed else self.columns[name]
        return [None if cell == "" or cell != cell else cell for cell in cells.tolist()]

    def numbers(self, name: str) -> np.ndarray:
        """A column that must hold numbers, as floats with NaN where missing."""
        column = self.columns[self.name(name)]
        if doubt := self.doubts.get(self.name(name)):
            raise TransioError(doubt)
        if column.dtype.kind == "f":
            return np.where(np.isfinite(column), column, np.nan)
        cells = column.tolist()
        numbers = {cell: float(cell) for cell in set(cells) if isinstance(cell, Real)}
        texts = {cell: str(cell).strip() for cell in dict.fromkeys(cells) if cell not in numbers}
        texts = {cell: text for cell, text in texts.items() if not means_no_number(text)}
        mark = decimal_mark(texts.values())
        for cell, text in texts.items():
            if not is_number(text) or (not mark and "," in text and is_ambiguous(text)):
                remedy = (
                    "It can be read in two ways: name the decimal mark in 'Import table'."
                    if is_number(text)
                    else "Correct that, or choose another field."
                )
                raise TransioError(
                    f"Column {name!r} must hold numbers, but its row {cells.index(cell) + 1:,} "
                    f"has {text[:40]!r}. {remedy}"
                )
            numbers[cell] = to_number(text, mark or ".")
        values = np.array([numbers.get(cell, math.nan) for cell in cells], dtype=float)
        return np.where(np.isfinite(values), values, np.nan)

    def subset(self, rows: np.ndarray) -> Table:
        """The rows picked by a mask or by indices."""
        return replace(
            self,
            columns={name: column[rows] for name, column in self.columns.items()},
            typed={name: cells[rows] for name, cells in self.typed.items()},
            places=None if self.places is None else self.places[rows],
        )

    def with_column(self, name: str, values: Any) -> Table:
        """The table with one more column, or with new values in one that it has."""
        floats = isinstance(values, np.ndarray) and values.dtype.kind == "f"
        typed = {other: cells for other, cells in self.typed.items() if other != name}
        columns = {**self.columns, name: values if floats else objects(values)}
        return replace(self, columns=columns, typed=typed)


def objects(cells: Any) -> np.ndarray:
    """A column of Python values, each as it is."""
    return cells.astype(object) if isinstance(cells, np.ndarray) else np.array(cells, dtype=object)


def _letters(name: str) -> str:
    return re.sub(r"[\s_()\[\]]", "", name.casefold())


def _without_unit(name: str) -> str:
    return _letters(re.sub(r"[(\[].*", "", name))
