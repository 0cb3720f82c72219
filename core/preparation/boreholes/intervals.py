"""From a table of intervals to its rows: a hole, a from, a to and what was logged."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...data.logs import Logs
from ...data.table import Table
from ...errors import TransioError
from ...feedback import Feedback
from ..tables.book import Book
from ..tables.totals import without_totals
from .cleaning import IntervalRows, clean_logs
from .content import mean_of_repeats, read_content
from .depth_units import Lengths
from .depths import DepthColumns, are_elevations, depth_columns, starts_and_ends, with_ranges_split
from .hole_ids import HoleIds, filled_down, merge_spellings, own_hole_column
from .places import follow_paths, holes_by_place, read_places
from .request import Columns, Request
from .sheets import as_intervals, class_column

PLACE_FIELDS = ("x_field", "y_field", "collar_field")


class Intervals:
    """A table of intervals, with the columns of its depths found and read."""

    def __init__(self, table: Table, request: Request, feedback: Feedback) -> None:
        table, request = with_ranges_split(without_totals(table, feedback), request, feedback)
        self.table = table
        self.request, self._feedback = request, feedback
        if not len(table):
            raise TransioError("No interval of the table can be used: it is empty.")
        self.columns = Columns(table, request)
        found = depth_columns(self.columns)
        if found is None:
            raise self.columns.lacking("from_field", "a from, a to or a depth")
        self.depths: DepthColumns = found
        self._values = [self.columns.numbers(name, feedback, depths=True) for name in found.names]

    @property
    def typed(self) -> list[np.ndarray]:
        """The top and the base of each row, or its one depth, in the table's own unit."""
        return self._values[: 1 + (self.depths.layout == "intervals")]

    def holes(self, name: str, xy: np.ndarray, listed: set[str], by_place: bool) -> HoleIds:
        """From the column `name`. `listed` are the ids of the collars, and `xy` the rows' own."""
        holes = HoleIds.of(self.table.entries(name) if name else [None] * len(self.table))
        ends = self._values[1] if self.depths.layout == "intervals" else None
        if name and holes.missing.all() and not by_place:
            raise TransioError(f"The hole field '{name}' is empty. Choose another.")
        if name:
            holes = filled_down(holes, self._values[0], ends, self._feedback)
            holes = merge_spellings(holes, self._values[0], xy, listed, self._feedback)
        if not by_place or follow_paths(holes, xy, self._values[0]):
            return holes
        return holes_by_place(holes, xy, self._feedback)

    def lone_holes(self) -> HoleIds:
        """The holes of a table that comes with no collars."""
        named = self.columns.named("hole_field")
        name = named or self.columns.found("hole", own_hole_column(self.table))
        xy = np.full((len(self.table), 2), np.nan)
        if not named:
            xy = read_places(self.columns, PLACE_FIELDS, self._feedback.quiet()).where[:, :2]
        if not name and np.isnan(xy).all():
            raise self.columns.lacking("hole_field", "a hole id")
        return self.holes(name, xy, set(), not named)

    def in_unit(self, lengths: Lengths) -> list[np.ndarray]:
        """The columns of depths, in the unit of x and y."""
        factors = lengths.of_depths(self.table, self.depths.names)
        return [values * factor for values, factor in zip(self._values, factors)]

    def in_own_unit(self) -> list[np.ndarray]:
        """The columns of depths, in the unit that the first of them states."""
        unit = self.table.unit(self.depths.names[0])
        lengths = Lengths(self.request, unit, self._feedback)
        depths = self.in_unit(lengths)
        if journal := self._feedback.journal:  # no CRS gives the run its unit
            journal.unit = lengths.result_unit or "log units"
        return depths

    def ends(
        self, holes: HoleIds, values: list[np.ndarray], limits: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """From and to, from `in_unit`. `limits` is [hole, (collar elevation, final depth)]."""
        limits = np.full((len(holes.names), 2), np.nan) if limits is None else limits
        collar, final = limits[holes.rows].T
        flag = self.request.label("elevations")
        if not self.depths.elevations and are_elevations(
            self.depths, values, holes.rows, collar, flag
        ):
            self.depths = replace(self.depths, elevations=True)
            self._feedback.info(
                f"{self.depths.names[0]!r} holds elevations: each log starts at its collar's."
            )
        return starts_and_ends(
            self.depths, values, holes.rows, (collar, final), self.columns, self._feedback
        )

    def rows(
        self, holes: HoleIds, values: list[np.ndarray], limits: np.ndarray | None = None
    ) -> IntervalRows:
        """As `ends`, with what was logged."""
        columns, feedback = self.columns, self._feedback
        name = columns.named("field") or columns.found("what was logged", class_column(self.table))
        if not name:
            raise columns.lacking("field", "a class")
        columns.tell("intervals", feedback)
        starts, ends = self.ends(holes, values, limits)
        content = read_content(self.table, name, self.request, feedback)
        if content.kind == "value":
            content = mean_of_repeats(content, holes.rows, starts, ends, feedback=feedback)
        typed = (self._values[0], self._values[1]) if self.depths.layout == "intervals" else None
        return IntervalRows(holes, starts, ends, content, self.depths.elevations, typed)


def unplaced_logs(book: Book, request: Request, feedback: Feedback) -> Logs:
    """Logs of classes whose holes all start at 0, 0, 0, in the table's own unit.

    That is enough for statistics along them.
    """
    table = book.choose(partial(as_intervals, request), "the intervals", feedback)
    intervals = Intervals(table, request, feedback)
    rows = intervals.rows(intervals.lone_holes(), intervals.in_own_unit())
    if rows.content.kind != "class":
        raise TransioError(
            f"The field holds {rows.content.kind}s, not classes. Choose another, or make classes "
            "of it with 'Group classes' (transio:groupclasses)."
        )
    return clean_logs(rows, feedback=feedback)


def logged_thicknesses(table: Table, feedback: Feedback) -> np.ndarray | None:
    """The thickness of each row, NaN where unknown; None if the rows are not intervals."""
    quiet = feedback.quiet()
    try:
        intervals = Intervals(table, Request(), quiet)
        paired = len(intervals.depths.names) == 2
        holes = HoleIds.of([""] * len(table)) if paired else intervals.lone_holes()
        starts, ends = intervals.ends(holes, intervals.in_own_unit())
    except TransioError:
        feedback.check()
        return None
    return np.abs(ends - starts) if len(starts) == len(table) else None
