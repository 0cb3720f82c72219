"""The unit of each column of lengths, and its factor to the unit of x and y."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...data import column_names as usual
from ...data.table import Table
from ...errors import TransioError
from ...feedback import Feedback
from ..units import METERS
from .request import Request

_STATED = {"automatic": "", "meters": "m", "feet": "ft", "centimeters": "cm"}
_WORDS = {
    "m": "meters", "dm": "decimeters", "cm": "centimeters", "mm": "millimeters", "ft": "feet",
    "in": "inches",
}  # fmt: skip
_IMPERIAL = ("ft", "in")
_DEEPEST_SOIL = 20.0  # in meters or in feet; no horizon such as Bw lies deeper


class Lengths:
    """Converts depths and elevations to the unit of the CRS, and tells the user that it does.

    A length whose unit is stated nowhere is taken to be in that of its own x and y.
    """

    def __init__(self, request: Request, unit: str, feedback: Feedback, source: str = "") -> None:
        """`unit` is that of the result's x and y; if it is empty, they are taken to be in meters.

        `source` is that of the table's x and y, if they are lengths and are transformed.
        """
        self._request, self._feedback, self._known = request, feedback, bool(unit)
        # The two feet differ by 2 mm in a km.
        self._target = (unit or "m").replace("us-", "")
        self._source = source.replace("us-", "") or self._target
        self._stated: set[str] = set()  # the units of the intervals, once `of_depths` has run
        self.result_unit = unit  # of what it returns; empty while no unit is stated anywhere

    def of_depths(self, table: Table, names: Sequence[str]) -> list[float | np.ndarray]:
        """The factors of the intervals' columns, such as from and to.

        The unit is the first that is stated by: the user, the column's name, the other column's
        name, a column of units, or a title such as "Depths in feet".
        """
        label, own = self._request.label("depth_unit"), [table.unit(name) for name in names]
        if stated := _STATED[self._request.depth_unit]:
            if set(own) - {"", stated}:
                self._feedback.warn(f"{label} overrules the unit in the name of {names[0]!r}.")
            own = [stated] * len(names)
        elif not any(own):
            if (by_row := self._by_row(table)) is not None:
                return [by_row] * len(names)
            own = [self._remarked(table)] * len(names)
        self._stated = set(own) - {""}
        if not self._stated:
            self._check_not_soil(table, names[-1])
        return [self.factor(unit or self._depth_unit, name) for unit, name in zip(own, names)]

    def of_depth(self, table: Table, name: str) -> float:
        """The factor of a depth among the collars or in the survey: the intervals' by default."""
        return self.factor(self._own_unit(table.unit(name), name) or self._depth_unit, name)

    def of_level(self, table: Table, name: str, like_depths: bool) -> float:
        """The factor of the collars' elevations; `name` is empty for the Z of a geometry."""
        own = _STATED[self._request.elevation_unit] or table.unit(name)
        name = name or "Z"
        return self.factor(self._own_unit(own, name) or self._depth_unit * like_depths, name)

    def level_doubt(self, table: Table, name: str) -> str:
        """For elevations with no unit, where depths are in feet and x and y in meters, or so."""
        foreign = [unit for unit in sorted(self._stated) if self._is_foreign(unit)]
        if not foreign or table.unit(name) or _STATED[self._request.elevation_unit]:
            return ""
        return (
            f"The depths are in {_WORDS[foreign[0]]}, and {name!r} states no unit: it may be in "
            f"feet or in meters. Say which in {self._request.label('elevation_unit')}."
        )

    @property
    def _depth_unit(self) -> str:
        return next(iter(self._stated)) if len(self._stated) == 1 else ""

    def _is_foreign(self, unit: str) -> bool:
        return (unit in _IMPERIAL) != (self._source in _IMPERIAL)

    def _own_unit(self, unit: str, name: str) -> str:
        if unit and self._is_foreign(unit) and not self._stated:
            raise TransioError(
                f"{name!r} is in {_WORDS[unit]}, and the intervals state no unit: they may be in "
                f"feet or in meters. Say which in {self._request.label('depth_unit')}."
            )
        return unit

    def _check_not_soil(self, table: Table, name: str) -> None:
        horizons = table.guess((r"(soil|genetic)?(horizon|horizont|hzn?)(name|code|desgn)?",))
        if horizons and np.any(table.numbers(name) > _DEEPEST_SOIL):
            self._feedback.warn(
                f"{name!r} states no unit, and is read in that of x and y. If {horizons!r} holds "
                f"soil horizons, choose centimeters for {self._request.label('depth_unit')}."
            )

    def factor(self, unit: str, name: str) -> float:
        """From a unit to that of x and y."""
        if unit and not self._known:
            self.result_unit = self._target
        unit = unit or self._source
        if unit == self._target:
            return 1.0
        words = (_WORDS.get(one, one) for one in (unit, self._target))
        line = f"{name!r} is converted from {' to '.join(words)}"
        if self._known:
            self._feedback.info(f"{line}, the unit of x and y.")
        else:
            self._feedback.warn(
                f"{line}, as x and y have no CRS and are taken to be in meters. If they are not, "
                "choose their CRS, or name their columns like 'x_ft'."
            )
        return METERS[unit] / METERS[self._target]

    def _by_row(self, table: Table) -> np.ndarray | None:
        for name in table.guesses(usual.DEPTH_UNITS):
            entries = table.entries(name)
            units = {one: usual.length_unit(str(one)) for one in set(entries) - {None}}
            # "Unit" is as often the geological one, which may be called M or M1.
            plain = all(
                re.fullmatch(r"m|ft\.?|FT|cm|(?i:feet|met(er|re)s?)", str(one)) for one in units
            )
            if (
                units
                and all(units.values())
                and (plain or usual.is_named(name, usual.DEPTH_UNITS[:1]))
            ):
                self._feedback.info(f"Each row's depths are in the unit that {name!r} gives.")
                self._stated = set(units.values())
                factors = {one: self.factor(unit, name) for one, unit in sorted(units.items())}
                blank = next(iter(factors.values())) if self._depth_unit else np.nan
                return np.array([factors.get(one, blank) for one in entries])
        return None

    def _remarked(self, table: Table) -> str:
        for line in re.split(r"[\n;]|[.,] ", table.remarks):
            units = set(map(usual.length_unit, line.split())) - {"", "in"}
            said = re.search(r"(?i)\b(depths?|units?)\b\D*(\bin |\(|: ?)[a-z]", line)
            if said and len(units) == 1 and not re.search(r"\d", line):
                (unit,) = units
                if unit != self._target:
                    self._feedback.warn(
                        f"The note {line.strip()[:60]!r} gives the unit of the depths. If it is "
                        f"wrong, choose {self._request.label('depth_unit')}."
                    )
                return unit
        return ""
