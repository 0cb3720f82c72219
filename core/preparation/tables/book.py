"""The tables of one input: the sheets of a workbook, the groups of an AGS file, or just one."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Callable

import numpy as np

from ...data import column_names as usual
from ...data.labels import listing
from ...data.table import Table
from ...data.typed_numbers import means_no_number
from ...errors import Canceled, TransioError
from ...feedback import Feedback

Reader = Callable[[Feedback], Table]
Merit = Callable[[Table], float]  # how well a table fits a purpose; 0 if not at all

SHEET_MARK = "|layername="  # between a path and a sheet, as QGIS writes it
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_GAP = r"[\s:°º˚d'′’\"″”]"  # noqa: RUF001
_ANGLE = re.compile(
    rf"([-+\u2212NSEW]?) ?{_PART}(?:{_GAP}+{_PART}(?:{_GAP}+{_PART})?)?{_GAP}*([NSEW]?)"
)


class Book:
    """A sheet is read once. What reading it had to say is logged only if it is used."""

    def __init__(
        self, name: str, sheets: Mapping[str, Reader], chosen: str = "", main: str = ""
    ) -> None:
        """`chosen` is the sheet that the user named, and `main` the one that wins a tie."""
        self.name, self._sheets, self._main = name, dict(sheets), main
        self._tables: dict[str, Table] = {}
        self._problems: dict[str, str] = {}
        self._untold: dict[str, list[tuple[str, str]]] = {}
        if not sheets:
            raise TransioError(f"{name} is empty: it holds no table.")
        titles = {title.strip().casefold(): title for title in sheets}
        self._chosen = titles.get(chosen.strip().casefold(), "") if chosen else ""
        if chosen and not self._chosen:
            raise TransioError(
                f"{name} has no sheet '{chosen}'. Choose from {listing(sheets, 30)}."
            )

    @classmethod
    def of(cls, table: Table) -> Book:
        """A book of one table."""
        return cls(table.title, {table.title: lambda _: table})

    def choose(self, merit: Merit, content: str, feedback: Feedback, remedy: str = "") -> Table:
        """The sheet that is named, the only one, or the one that best fits `content`."""
        if self._chosen or len(self._sheets) == 1:
            return self.sheet(self._chosen or next(iter(self._sheets)), content, feedback)
        best = self._best(merit, feedback)
        if self._main in self._problems:  # a lesser group must not take its place unnoticed
            raise TransioError(self._problems[self._main])
        if len(best) == 1:
            return self.sheet(best[0], content, feedback)
        example = (best or list(self._sheets))[0]
        remedy = remedy or f"Name one after the path: {self.name}{SHEET_MARK}{example}"
        if best:
            raise TransioError(
                f"Several sheets of {self.name} can hold {content}: {listing(best, 30)}. {remedy}"
            )
        sheets = [
            f"'{title}' has {listing(table.columns, 12)}." for title, table in self._tables.items()
        ]
        sheets[:0] = [f"'{title}': {problem}" for title, problem in self._problems.items()]
        raise TransioError(
            f"No sheet of {self.name} holds {content}. {' '.join(sheets[:12])} Check the names of "
            f"the fields. {remedy}"
        )

    def others(self, merit: Merit, used: Table, feedback: Feedback) -> list[str]:
        """The sheets that fit a purpose best, beside one that is in use."""
        if len(self._sheets) == 1:
            return []
        return self._best(lambda table: 0 if table.title == used.title else merit(table), feedback)

    def other(
        self, merit: Merit, used: Table, content: str, label: str, feedback: Feedback
    ) -> Table | None:
        """The one other sheet that holds `content`, if any. Of several, `label` must name one."""
        best = self.others(merit, used, feedback)
        if len(best) > 1:
            raise TransioError(
                f"Several sheets of {self.name} can hold {content}: {listing(best, 30)}. Give one "
                f"for {label}, as {self.name}{SHEET_MARK}{best[0]}"
            )
        return self.sheet(best[0], content, feedback) if best else None

    def _best(self, merit: Merit, feedback: Feedback) -> list[str]:
        for title in self._sheets:
            try:
                self._read(title, feedback)
            except Canceled:
                raise
            except TransioError as error:
                self._problems[title] = str(error)
        merits = {title: merit(table) for title, table in self._tables.items()}
        best = [title for title, got in merits.items() if got and got == max(merits.values())]
        return [self._main] if self._main in best else best

    def _read(self, title: str, feedback: Feedback) -> Table:
        if title not in self._tables:
            lines = self._untold[title] = []
            recording = replace(
                feedback,
                info=lambda text: lines.append(("info", text)),
                warn=lambda text: lines.append(("warn", text)),
            )
            table = with_decimal_degrees(self._sheets[title](recording), recording)
            self._tables[title] = replace(table, title=title)
        return self._tables[title]

    def sheet(self, title: str, content: str, feedback: Feedback) -> Table:
        """The sheet of this title, which is used for `content`."""
        table = self._read(title, feedback)
        if len(self._sheets) > 1:
            feedback.info(f"Of {self.name}, '{title}' is read for {content}.")
        for kind, text in self._untold.pop(title, ()):
            getattr(feedback, kind)(text)
        for other, problem in self._problems.items():
            if "no rows" not in problem:
                feedback.warn(
                    f"'{other}' of {self.name} cannot be read, and is not used: {problem}"
                )
        self._problems.clear()
        return table


def with_decimal_degrees(table: Table, feedback: Feedback) -> Table:
    """The table with numbers in those columns of longitude and latitude that hold such angles."""
    for name in table.guesses((*usual.LONGITUDES, *usual.LATITUDES)):
        cells = table.columns[name].tolist()
        texts = {cell for cell in cells if isinstance(cell, str) and not means_no_number(cell)}
        angles = {text: to_degrees(text) for text in texts}
        if angles and all(map(math.isfinite, angles.values())):
            numbers = [cell if isinstance(cell, float) else angles.get(cell) for cell in cells]
            table = table.with_column(name, np.array(numbers, dtype=float))
            feedback.info(f"{name!r} is read as degrees, with any minutes and seconds.")
    return table


def to_degrees(text: str) -> float:
    """The angle, or NaN. A sign, or S or W, holds for all of it.

    >>> [to_degrees(text) for text in ("-0:07:30.0", "51°30'N", "W 3 15 0", "9,5")]
    [-0.125, 51.5, -3.25, 9.5]
    """
    found = _ANGLE.fullmatch(text.strip())
    if not found:
        return math.nan
    parts = [float((part or "0").replace(",", ".")) for part in found.group(2, 3, 4)]
    sign = -1 if {found[1], found[5]} & set("-\u2212SW") else 1
    return sign * (parts[0] + parts[1] / 60 + parts[2] / 3600) if max(parts[1:]) <= 60 else math.nan
