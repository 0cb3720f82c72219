"""What the user said of their logs, and the columns that follow from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Callable

import numpy as np

from ...data.labels import LetterCase, listing
from ...data.sentinels import sentinels
from ...data.table import Table
from ...data.typed_numbers import is_number, to_number
from ...errors import TransioError
from ...feedback import Feedback

# The choices of each option, in the order of the toolbox's lists.
CHOICES = {
    "depth_unit": ("automatic", "meters", "feet", "centimeters"),
    "elevation_unit": ("automatic", "meters", "feet"),
    "kind": ("automatic", "classes", "values"),
    "lone_depth": ("automatic", "samples", "tops"),
    "dips": ("automatic", "negative down", "positive down", "always down", "from vertical"),
}
# The parameters that name a column.
FIELDS = (
    "field", "hole_field", "from_field", "to_field", "x_field", "y_field", "collar_field",
    "collars_hole_field", "collars_x_field", "collars_y_field", "collars_z_field",
    "survey_hole_field", "survey_depth_field", "survey_azimuth_field", "survey_dip_field",
)  # fmt: skip
_SMALLEST_SENTINEL = 99  # a smaller number among the classes to ignore is a class's code


@dataclass(frozen=True)
class Request:
    """All may be left as it is: columns are then found by their names, and units by theirs."""

    fields: Mapping[str, str] = field(default_factory=dict)  # by those of `FIELDS` that are given
    label: Callable[[str], str] = str.upper  # names a parameter in a message
    ignore: Sequence[str] = ()
    elevations: bool = False  # whether from and to are elevations, not depths
    depth_unit: str = "automatic"
    kind: str = "automatic"
    lone_depth: str = "automatic"  # what a "from" with no "to" is
    dips: str = "automatic"
    crs: str = ""  # of the columns of x and y
    crs_in_degrees: bool = False
    step: float | None = None
    keep_thin: bool = False
    carried: Sequence[str] = ()
    elevation_unit: str = "automatic"  # of the collars
    letter_case: LetterCase = LetterCase.AUTOMATIC

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise TransioError(f"{self.label(name)} must be one of {listing(choices)}.")

    def named(self, *parameters: str) -> list[str]:
        """The columns that these parameters name, where they are given."""
        return [self.fields[name] for name in parameters if self.fields.get(name)]

    @property
    def voids(self) -> list[float]:
        """The numbers that the user says mean unknown, as a coordinate too."""
        numbers = [to_number(entry) for entry in self.ignore if is_number(entry)]
        return [number for number in numbers if abs(number) >= _SMALLEST_SENTINEL]


class Columns:
    """The columns of one table by their parameters. It keeps a list of those that it found."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self._found: dict[str, str] = {}

    def named(self, parameter: str) -> str:
        """The column that the user named, or ""."""
        wanted = self.request.fields.get(parameter)
        return self.table.name(wanted, self.request.label(parameter)) if wanted else ""

    def guesses(self, usual: Sequence[str]) -> list[str]:
        """The columns of numbers with usual names. None is taken for two purposes."""
        named = self.request.named("field", "from_field", "to_field", "hole_field")
        taken = {*map(self.table.find, named), self._found.get("hole")}
        names = (name for name in self.table.guesses(usual) if name not in taken)
        return list(filter(self.table.holds_numbers, names))

    def guess(self, usual: Sequence[str]) -> str:
        """The likeliest of `guesses`, or ""."""
        return next(iter(self.guesses(usual)), "")

    def take(self, parameter: str, role: str, usual: Sequence[str]) -> str:
        """The column that the user named, or else one of numbers with a usual name, or ""."""
        return self.named(parameter) or self.found(role, self.guess(usual))

    def found(self, role: str, name: str) -> str:
        """Note a column that was found unasked."""
        if name:
            self._found[role] = name
        return name

    def lacking(self, parameter: str, what: str) -> TransioError:
        """The error for a column that is needed, and neither named nor found."""
        return TransioError(
            f"{self.table.subject} has no column that is named like {what}. Choose one for "
            f"{self.request.label(parameter)}. Its fields are {listing(self.table.columns, 20)}."
        )

    def numbers(self, name: str, feedback: Feedback, depths: bool = False) -> np.ndarray:
        """A column with NaN for its sentinels, which the log names."""
        values = self.table.numbers(name)
        void = sentinels(values, [void for void in self.request.voids if void < 0])
        if depths and (values[~void] < 0).any():  # among negative depths, -99 is a depth
            void &= values != -99
        if void.any():
            shown = listing(f"{value:g}" for value in np.unique(values[void]))
            feedback.warn(f"In {name!r}, {shown} is read as unknown ({void.sum():,} rows).")
        return np.where(void, np.nan, values)

    def tell(self, what: str, feedback: Feedback) -> None:
        """Log the columns that were found unasked."""
        if self._found:
            listed = ", ".join(f"{name!r} as {role}" for role, name in self._found.items())
            feedback.info(f"Columns of the {what}, found by their names: {listed}.")
        self._found.clear()
