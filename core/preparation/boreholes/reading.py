"""From the tables of intervals, collars and surveys to located logs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

import numpy as np

from ...data import column_names as usual
from ...data.labels import first_few
from ...data.logs import Logs
from ...data.table import Table
from ...errors import TransioError
from ...feedback import Feedback
from ..tables.book import Book
from ..tables.totals import without_totals
from ..units import are_degrees, unit_name
from ..working_crs import Footprint, WorkingCrs
from . import places as placing
from .cleaning import IntervalRows, clean_logs
from .collars import Terrain, combined
from .depth_units import Lengths
from .hole_ids import HoleIds, joining_columns, match_holes, own_hole_column
from .intervals import PLACE_FIELDS, Intervals
from .places import Places
from .request import Columns, Request
from .sheets import as_collars, as_intervals, as_survey, has_places
from .surveys import Surveys, own_surveys, read_surveys

_COLLAR_FIELDS = ("collars_x_field", "collars_y_field", "collars_z_field")


@dataclass(frozen=True)
class LogSources:
    """What a door gives: the tables, and its ways with coordinate systems and rasters."""

    intervals: Book
    collars: Book | None
    survey: Book | None
    parse_crs: Callable[[str], Any]
    settle_crs: Callable[[Sequence[Footprint]], WorkingCrs]
    open_terrain: Callable[[], Terrain] | None = None  # called once the CRS is settled


@dataclass(frozen=True, eq=False)
class LocatedLogs:
    """The logs, and what they were made of."""

    logs: Logs
    table: Table
    rows: IntervalRows
    readings: np.ndarray | None  # [row], the depth or elevation of rows that are samples
    crs: Any
    terrain: Terrain | None


@dataclass(frozen=True, eq=False)
class _Placer:
    """A table that says where holes are."""

    label: str
    columns: Columns
    holes: HoleIds
    places: Places
    starts: np.ndarray | None = None  # of its rows, if they are intervals


def read_logs(sources: LogSources, request: Request, feedback: Feedback) -> LocatedLogs:
    """Choose the sheets and the columns, match the holes, convert the units and clean the rows."""
    table = sources.intervals.choose(partial(as_intervals, request), "the intervals", feedback)
    collars, survey = _other_tables(sources, table, request, feedback)
    intervals = Intervals(table, request, feedback)
    hole, placers = _placers(intervals, collars, survey is not None, feedback)
    holes = placers[0].holes
    work, source_unit, found = _in_one_crs(placers, sources, request, feedback)
    unit = work.unit or next(filter(None, map(_grid_unit, placers)), "")
    lengths = Lengths(request, unit, feedback, source_unit)
    values = intervals.in_unit(lengths)
    starts = []
    for placer, own in zip(placers, found):
        places, own = _in_unit(placer, own, intervals, lengths, feedback)
        starts.append((places, _for_holes(holes, placer.holes, own)))
    final = np.full(len(holes.names), np.nan)
    for placer in placers if intervals.depths.layout == "tops" else ():
        ends = _for_holes(holes, placer.holes, _final_depths(placer, lengths, feedback))[:, 0]
        final = np.where(np.isnan(final), ends, final)
    if collars is not None:
        placers[1].columns.tell("collars", feedback)
    terrain = sources.open_terrain() if sources.open_terrain else None
    placed = combined(holes, starts, terrain, feedback)
    rows = intervals.rows(holes, values, np.column_stack([placed[:, 2], final]))
    surveys: Surveys = {}
    if survey is not None:
        surveys = _surveys(intervals, hole, holes, survey, lengths, feedback)
    for placer in reversed(placers):
        depths = None if placer.starts is None else rows.starts
        lacking = {name for name in holes.names if surveys.get(name) is None}
        surveys.update(own_surveys(placer.columns, placer.holes, depths, lacking, feedback))
    logs = clean_logs(rows, placed, surveys, feedback)
    readings = values[0] if intervals.depths.layout == "samples" else None
    return LocatedLogs(logs, intervals.table, rows, readings, work.crs, terrain)


def _other_tables(
    sources: LogSources, table: Table, request: Request, feedback: Feedback
) -> tuple[Table | None, Table | None]:
    """The collars and the survey: those given, or else other sheets of their files."""
    book, collars, label = sources.intervals, None, request.label
    fits_collars = partial(as_collars, request)

    def fits_survey(sheet: Table) -> float:
        return 0 if sheet is collars else as_survey(request, sheet)

    def adds_levels(sheet: Table) -> float:
        level = sheet.guess(usual.COLLAR_LEVELS)
        joins = all(joining_columns(table, "", sheet, ""))
        return fits_collars(sheet) if level and sheet.is_filled(level) and joins else 0

    if sources.collars:
        collars = sources.collars.choose(fits_collars, "the collars", feedback)
    elif not (request.named("x_field") or has_places(table)):
        collars = book.other(fits_collars, table, "the collars", label("collars"), feedback)
    elif not (request.named("collar_field") or table.guess(usual.COLLAR_LEVELS)):
        collars = book.other(adds_levels, table, "the collars", label("collars"), feedback)
    if sources.survey:
        survey: Table | None = sources.survey.choose(
            partial(as_survey, request), "the survey", feedback
        )
    else:
        survey = book.other(fits_survey, table, "the survey", label("survey"), feedback)
    if survey is None and sources.collars and collars:
        survey = sources.collars.other(
            fits_survey, collars, "the survey", label("survey"), feedback
        )
    return None if collars is None else without_totals(collars, feedback), survey


def _placers(
    intervals: Intervals, collars: Table | None, surveyed: bool, feedback: Feedback
) -> tuple[str, list[_Placer]]:
    """The intervals' column of hole ids; and the intervals and any collars, with ids matched."""
    own, request = intervals.columns, intervals.request
    hole = named = own.named("hole_field")
    listed = HoleIds.of([])
    if collars is not None:
        other = Columns(collars, request)
        hole, listed = _joined_ids(own, hole, other, "collars_hole_field")
    elif not hole:
        hole = own.found("hole", own_hole_column(own.table))
    if surveyed and not hole:
        raise own.lacking("hole_field", "a hole id")
    places = placing.read_places(own, PLACE_FIELDS, feedback)
    ids = HoleIds.of(own.table.entries(hole) if hole else [None] * len(own.table)).by_row
    places = placing.without_sentinels(places, ids, request.voids, feedback)
    by_place = not (named or surveyed or collars is not None)
    holes = intervals.holes(hole, places.where[:, :2], set(listed.names), by_place)
    starts = intervals.typed[0]
    if by_place and placing.follow_paths(holes, places.where[:, :2], starts):
        raise TransioError(
            "x and y change down the holes, so they are not the collars'. Give a table of collars "
            "and the survey; or give this table to other algorithms as points."
        )
    depths = [] if intervals.depths.elevations else intervals.typed
    places = _leveled(places, own, holes, depths, feedback)
    placers = [_Placer(request.label("intervals"), own, holes, places, starts)]
    if collars is not None:
        listed = match_holes(listed, holes.names, "collars", feedback)
        idle = sorted(set(listed.names) - set(holes.names) - {""})
        if len(idle) == sum(map(bool, listed.names)) and np.isnan(places.where[:, 0]).all():
            raise TransioError(
                f"No hole has a place: the collars have the ids {first_few(idle[:3]) or 'none'}, "
                f"and the intervals {first_few(holes.names[-3:])}. Choose "
                f"{request.label('hole_field')} and {request.label('collars_hole_field')}."
            )
        if idle:
            feedback.info(f"These collars have no intervals: {first_few(idle)}.")
        places = placing.read_places(other, _COLLAR_FIELDS, feedback)
        places = _leveled(places, other, listed, None, feedback)
        placers.append(_Placer(request.label("collars"), other, listed, places))
    return hole, placers


def _joined_ids(own: Columns, hole: str, other: Columns, parameter: str) -> tuple[str, HoleIds]:
    named = other.named(parameter)
    ours, theirs = joining_columns(own.table, hole, other.table, named)
    if not (hole or own.found("hole", ours or own_hole_column(own.table))):
        raise own.lacking("hole_field", "a hole id")
    if not (named or other.found("hole", theirs)):
        raise other.lacking(parameter, "a hole id")
    return ours or own_hole_column(own.table), HoleIds.of(other.table.entries(theirs))


def _leveled(
    places: Places,
    columns: Columns,
    holes: HoleIds,
    depths: list[np.ndarray] | None,
    feedback: Feedback,
) -> Places:
    places = placing.with_levels(places, columns, holes, depths)
    return placing.without_sentinels(places, holes.by_row, columns.request.voids, feedback)


def _in_one_crs(
    placers: list[_Placer], sources: LogSources, request: Request, feedback: Feedback
) -> tuple[WorkingCrs, str, list[np.ndarray]]:
    """The CRS of the work; the tables' own unit, if they leave theirs; and their collars in it."""
    found = [
        placing.collars_of(one.holes, one.places.where, one.starts, feedback) for one in placers
    ]
    footprints = {}
    # The first decides the CRS. Columns of the intervals that were found unasked come last.
    for at in range(len(placers))[:: -1 if placers[0].places.guessed[0] else 1]:
        places, xy = placers[at].places, found[at][:, :2]
        located = np.isfinite(xy).all(axis=1)
        if places.names[0] and places.crs == request.crs and not request.crs_in_degrees:
            placing.check_not_degrees(xy, request.label("crs"), bool(request.crs), feedback)
        if located.any():
            crs = sources.parse_crs(places.crs) if places.crs else None
            footprints[at] = located, Footprint(placers[at].label, crs, xy[located])
    if not footprints:
        raise TransioError(
            "No hole has a place. Choose the x and y fields, or give a table of collars."
        )
    work = sources.settle_crs([footprint for _, footprint in footprints.values()])
    units = []
    for at, (located, footprint) in footprints.items():
        found[at][located, :2] = work.moved(footprint)
        source = work.source_of(footprint)
        in_degrees = source is not None and work.systems.in_degrees(source)
        units.append("" if source is None or in_degrees else unit_name(work.systems.meters(source)))
        named, actual = _grid_unit(placers[at]), units[-1] or work.unit
        if named and actual and named not in actual and not in_degrees:
            raise TransioError(
                f"{placers[at].places.names[0]!r} is in {named} by its name, but its CRS is in "
                f"{actual}. Choose the right CRS for {request.label('crs')}, or rename the column."
            )
    return work, units[0], found


def _in_unit(
    placer: _Placer, found: np.ndarray, intervals: Intervals, lengths: Lengths, feedback: Feedback
) -> tuple[Places, np.ndarray]:
    """A table's collars, with their elevations converted, or dropped if their unit is in doubt."""
    if np.isnan(found[:, 2]).all():
        return placer.places, found
    table, z = placer.columns.table, placer.places.names[2]
    like_depths = intervals.depths.elevations
    doubt = lengths.level_doubt(table, z) if z and not like_depths else ""
    # A plain z has the unit of the x and y beside it, unless its own table speaks of another.
    is_coordinate = usual.is_named(z, usual.GRID_Z) and not are_degrees(placer.places.where)
    apart = placer.starts is None or intervals.request.depth_unit != "automatic"
    if doubt and is_coordinate and apart:
        label = intervals.request.label("elevation_unit")
        feedback.warn(f"{z!r} is read in the unit of x and y. If it has another, choose {label}.")
    elif doubt and placer.places.guessed[1]:
        return replace(placer.places, doubt=doubt), found * (1, 1, np.nan)
    elif doubt:
        raise TransioError(doubt)
    return placer.places, found * (1, 1, lengths.of_level(table, z, like_depths))


def _grid_unit(placer: _Placer) -> str:
    """The unit that the name of the column of x states."""
    name = placer.places.names[0]
    return placer.columns.table.unit(name) if name else ""


def _for_holes(holes: HoleIds, own: HoleIds, values: np.ndarray) -> np.ndarray:
    """[hole, column] for the holes of the intervals, from that for a table's own."""
    position = {name: at for at, name in enumerate(own.names)}
    padded = np.vstack([values, np.full(values.shape[1], np.nan)])
    return padded[[position.get(name, -1) for name in holes.names]]


def _final_depths(placer: _Placer, lengths: Lengths, feedback: Feedback) -> np.ndarray:
    """[hole, 1], for logs that have tops alone. Beside those, a plain "depth" is the final one."""
    columns = placer.columns
    name = columns.found("final depth", columns.guess((*usual.FINAL_DEPTHS, "depth")))
    if not name:
        return np.full((len(placer.holes.names), 1), np.nan)
    factor = lengths.of_depth(columns.table, name)
    return placing.by_hole(placer.holes, columns.numbers(name, feedback)[:, None] * factor)


def _surveys(
    intervals: Intervals,
    hole: str,
    holes: HoleIds,
    table: Table,
    lengths: Lengths,
    feedback: Feedback,
) -> Surveys:
    columns = Columns(without_totals(table, feedback), intervals.request)
    listed = _joined_ids(intervals.columns, hole, columns, "survey_hole_field")[1]
    listed = match_holes(listed, holes.names, "survey", feedback)
    return read_surveys(columns, listed, set(holes.names), lengths, feedback)
