"""The top and the base of each row, whether a table gives both, one of them, or a depth."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ...data import column_names as usual
from ...data.logs import GAP, usual_spacings
from ...data.table import Table
from ...errors import TransioError
from ...feedback import Feedback
from .hole_ids import HoleIds, own_hole_column
from .request import Columns, Request

_LEVELS = (*usual.TOP_LEVELS, *usual.BASE_LEVELS)
_AT_COLLAR = 1.0  # a log starts within this of its collar, in meters or in feet
_RANGE = re.compile(r"([\d.,]+) ?(?:m|ft|cm|')? ?(?:[-\u2013\u2014]|to) ?([\d.,]+) ?(m|ft|cm|'|)")


@dataclass(frozen=True)
class DepthColumns:
    """Which columns place the rows in their holes."""

    layout: str  # "intervals", "thicknesses" (a top and one), "tops", "bases" or "samples"
    names: tuple[str, ...]  # two for the first two layouts, and one for the others
    elevations: bool


def with_ranges_split(table: Table, request: Request, feedback: Feedback) -> tuple[Table, Request]:
    """A column of depths such as "4.5 - 12 m" as two, and a request that names them."""
    named = [table.find(name) for name in request.named("from_field", "to_field")]
    for name in filter(None, named or table.guesses((*usual.DEPTHS, "(depth)?(interval|range)"))):
        if table.columns[name].dtype.kind == "f":
            continue
        entries = table.entries(name)
        parts = {entry: _RANGE.fullmatch(str(entry).strip()) for entry in set(entries) - {None}}
        found = {entry: part for entry, part in parts.items() if part}
        units = {usual.length_unit(part[3]) for part in found.values()} - {""}
        if 2 * len(found) <= len(parts) or len(units) > 1:
            continue
        feedback.info(f"{name!r} holds both ends of each interval.")
        ends = {"from_field": f"top of {name}", "to_field": f"base of {name}"}
        for at, end in enumerate(ends.values(), start=1):
            table = table.with_column(
                end, [found[one][at] if one in found else one for one in entries]
            )
        stated = dict.fromkeys(ends.values(), "".join(units) or table.unit(name))
        table = replace(table, units={**table.units, **stated})
        return table, replace(request, fields={**request.fields, **ends})
    return table, request


def depth_columns(columns: Columns) -> DepthColumns | None:
    """Those that are named, and those that their names show. None if there are none."""
    request = columns.request
    top, base = columns.named("from_field"), columns.named("to_field")
    if top and base:
        return DepthColumns("intervals", (top, base), request.elevations)
    families = [(usual.TOPS, usual.BASES), (usual.TOP_LEVELS, usual.BASE_LEVELS)]
    if request.elevations:
        families.reverse()
    if top or base:
        tops, bases = families[request.elevations != usual.is_named(top or base, _LEVELS)]
    else:
        found = (pair for pair in families if columns.guess((*pair[0], *pair[1])))
        tops, bases = next(found, families[0])
    top = top or columns.found("from", columns.guess(tops))
    if not (top or base or columns.guess(bases)):
        top, base = _unnamed_ends(columns)
    is_top = usual.is_named(top, tops)
    lone = bool(top) and request.lone_depth != "automatic"
    if (is_top or not top) and not lone:
        base = base or columns.found("to", columns.guess(bases))
    if not (top or base):
        return None
    if not top:
        top = columns.found("from", _other_end(columns, base, -1))
    elif not (base or lone) and (is_top or usual.is_named(top, usual.NUMBERED_DEPTHS)):
        base = columns.found("to", _other_end(columns, top, 1))
    elevations = request.elevations or usual.says_elevation(top or base)
    if top and base and elevations and not request.elevations:
        # Ztop and Zbot are depths too, in some programs: they then grow from 0.
        upper, lower = columns.table.numbers(top), columns.table.numbers(base)
        elevations = not (np.any(upper == 0) and np.sum(upper < lower) > np.sum(upper > lower))
    if base:
        names = (top, base) if top else (base,)
        return DepthColumns("intervals" if top else "bases", names, elevations)
    if lone:
        return DepthColumns(request.lone_depth, (top,), elevations)
    if is_top and (thickness := columns.found("thickness", columns.guess(usual.THICKNESSES))):
        return DepthColumns("thicknesses", (top, thickness), elevations)
    of_sample = any(word in top.casefold() for word in ("samp", "spt"))
    return DepthColumns("tops" if is_top and not of_sample else "samples", (top,), elevations)


def _unnamed_ends(columns: Columns) -> tuple[str, str]:
    """A top and a base such as Depth1 and Depth2; or else one depth, or none."""
    names = columns.guesses((*usual.NUMBERED_DEPTHS, *usual.DEPTHS))
    for top in names if len(names) > 1 else ():
        base = _other_end(columns, top, 1)
        if base in names and any(usual.is_named(one, usual.NUMBERED_DEPTHS) for one in (top, base)):
            return columns.found("from", top), columns.found("to", base)
    return columns.found("depth", columns.guess(usual.DEPTHS)), ""


def _other_end(columns: Columns, name: str, side: int) -> str:
    """The base of the top `name` (`side` 1), or the top of a base (-1), told by its values.

    It is a depth that lies beyond each row's own and changes down the hole, as the final depth
    does not. Or it is the next column, under any name, if its beds then follow one another.
    """
    table, order = columns.table, list(columns.table.columns)
    depths = columns.guesses((*usual.NUMBERED_DEPTHS, *usual.DEPTHS))
    beside = order[order.index(name) + side :][:1] if order.index(name) + side >= 0 else []
    hole = columns.named("hole_field") or own_hole_column(table)
    holes = HoleIds.of(table.entries(hole)).rows if hole else np.zeros(len(table))
    own = holes + 1j * np.abs(table.numbers(name))
    count = len(np.unique(holes))
    for other in (*depths, *beside):
        if other == name or table.find(columns.request.fields.get("field", "")) == other:
            continue
        try:
            ends = holes + 1j * np.abs(table.numbers(other))
        except TransioError:
            continue
        beyond = np.mean(side * (ends.imag - own.imag) > 0) > 0.9
        changes = len(np.unique(ends)) > count or len(table) == count
        follow = 2 * np.isin(ends, own).sum() > len(table) - count > 0
        if beyond and changes and (follow or other in depths):
            return other
    return ""


def are_elevations(
    found: DepthColumns, values: list[np.ndarray], holes: np.ndarray, collars: np.ndarray, flag: str
) -> bool:
    """Whether columns whose names do not say so hold elevations: each log starts at its collar's.

    `collars` has an elevation for each row. If depths fit as well, the error asks for `flag`.
    """
    paired = found.layout == "intervals"
    ends = np.column_stack(values[: 1 + paired])
    known = np.flatnonzero(np.isfinite(ends).all(axis=1))
    if not len(known):
        return False
    known = known[np.argsort(holes[known], kind="stable")]
    ends, holes = ends[known], holes[known]
    firsts = np.flatnonzero(np.diff(holes, prepend=-1))
    highest = np.maximum.reduceat(ends.max(axis=1), firsts)
    from_zero = np.median(np.abs(np.minimum.reduceat(ends.min(axis=1), firsts))) < _AT_COLLAR
    steps = np.diff(ends)[:, 0] if paired else np.diff(ends[:, 0])[np.diff(holes) == 0]
    negative = ends.max() <= 0
    falling = negative or (steps < 0).sum() > (1 if paired else 3) * (steps > 0).sum()
    # How far below the collar the logs would start, as depths and as elevations.
    as_depths, gaps = np.median(np.abs(highest)), collars[known[firsts]] - highest
    gaps = gaps[np.isfinite(gaps)]
    as_elevations = np.median(np.abs(gaps)) if len(gaps) else np.inf
    if as_elevations < 1e-3 < as_depths and (falling or not from_zero):
        return True
    if falling and as_elevations <= min(_AT_COLLAR, as_depths / 3) and not from_zero:
        return True
    fit = not len(gaps) or np.median(gaps) > -_AT_COLLAR
    doubtful = as_depths > as_elevations / 3 if negative else not (paired or from_zero)
    if falling and fit and doubtful and not usual.says_depth(found.names[0]):
        raise TransioError(
            f"{found.names[0]!r} falls down the holes, and may hold elevations or depths. For "
            f"elevations, switch on {flag}. For depths, put 'depth' into the column's name."
        )
    return False


def starts_and_ends(
    found: DepthColumns,
    values: list[np.ndarray],
    holes: np.ndarray,
    ends_of_hole: tuple[np.ndarray, np.ndarray],
    columns: Columns,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray]:
    """From and to of each row, from the `values` of its depth columns; NaN where unknown.

    `holes` numbers each row's hole, and `ends_of_hole` has that hole's collar elevation and its
    final depth, again for each row.
    """
    if found.layout == "intervals":
        return values[0], values[1]
    name, label, known = found.names[0], columns.request.label, np.isfinite(values[0])
    if not known.any():
        return values[0], values[0]
    down = -1.0 if found.elevations or np.median(values[0][known]) < 0 else 1.0
    if found.layout == "thicknesses":
        return values[0], values[0] + down * values[1]
    places, owners = np.unique(holes[known] + 1j * down * values[0][known], return_inverse=True)
    hole, depths = places.real.astype(int), places.imag
    steps = np.where(np.diff(hole) == 0, np.diff(depths), np.nan)
    collar, final = ends_of_hole
    surface = collar if found.elevations else np.zeros(len(holes))
    other = np.full(len(holes), np.nan)
    if found.layout == "samples":
        if np.isnan(steps).all():
            raise TransioError(
                "No hole has two samples. Choose the 'to' field, or check the holes."
            )
        feedback.info(
            f"With no 'to', each row is a sample at {name!r} that reaches halfway to the next. If "
            f"these are the bases of beds, choose that field for {label('to_field')} alone; if "
            f"their tops, say so in {label('lone_depth')}."
        )
        ends = np.full((2, len(holes)), np.nan)
        ends[:, known] = down * _around_samples(hole, depths, steps)[:, owners]
        return ends[0], ends[1]
    if found.layout == "bases":
        feedback.info(f"Each bed runs from the base above it, or from the collar, to {name!r}.")
        other[known] = down * np.append(np.nan, depths[:-1] + 0 * steps)[owners]
        return np.where(known & np.isnan(other), surface, other), values[0]
    feedback.info(
        f"Each bed runs from its top, {name!r}, down to the next. If the rows are samples, say so "
        f"in {label('lone_depth')}."
    )
    other[known] = down * np.append(depths[1:] + 0 * steps, np.nan)[owners]
    bottom = surface + down * np.abs(final)
    other = np.where(np.isnan(other) & (down * bottom > down * values[0]), bottom, other)
    if lacking := np.count_nonzero(known & np.isnan(other)):
        feedback.warn(
            f"The {lacking:,} last beds of their holes have no base, and are left out. A column "
            "'total_depth', here or in the collars, would give them one."
        )
    return values[0], other


def _around_samples(holes: np.ndarray, depths: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """[(top, base), sample] for samples in order down their holes. Gaps stay unknown."""
    spacing = usual_spacings(holes, steps)[holes]
    tops, bases = depths - spacing / 2, depths + spacing / 2
    joined = steps <= GAP * spacing[1:]
    tops[1:][joined] = bases[:-1][joined] = (depths[1:] + depths[:-1])[joined] / 2
    return np.array([tops, bases])
