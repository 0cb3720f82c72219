"""What one table says of where its holes start: in a geometry, or in columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...data import column_names as usual
from ...data.labels import first_few, listing
from ...data.sentinels import sentinels, unplaced
from ...errors import TransioError
from ...feedback import Feedback
from ..units import METERS, are_degrees
from .hole_ids import HoleIds
from .request import Columns

_SAME_PLACE = 1e-3  # a millimeter
_ROUNDING = 0.51  # by which two records of one collar differ, if one is in whole meters or feet
_DEGREE = 1e5  # about as many meters
_CLOSEST_HOLES = 0.1  # holes do not stand closer than this, in meters or in feet


@dataclass(frozen=True, eq=False)
class Places:
    """Where the rows of one table lie."""

    where: np.ndarray  # [row, (x, y, z)], NaN where unknown
    crs: str
    names: tuple[str, str, str]  # of the columns; "" for the geometry, or for none
    guessed: tuple[bool, bool]  # whether x and y, and z, are left to columns found unasked
    doubt: str = ""  # why its elevations cannot be used; an error if nothing else gives them


def read_places(columns: Columns, parameters: Sequence[str], feedback: Feedback) -> Places:
    """From the columns that the three `parameters` name, the geometry, or usual names, in turn.

    A column of elevations is not sought yet, as that takes the holes: see `with_levels`.
    """
    table, request = columns.table, columns.request
    where = np.full((len(table), 3), np.nan) if table.places is None else table.places.copy()
    x, y, z = map(columns.named, parameters)
    guessed = (
        not (x or y or np.isfinite(where[:, 0]).any()),
        not (z or np.isfinite(where[:, 2]).any()),
    )
    if x or y or guessed[0]:
        x, y = _xy_columns(columns, x, y)
        if bool(x) != bool(y) and not guessed[0]:
            raise columns.lacking(parameters[bool(x)], "y" if x else "x")
    own = table.crs_of(x, y)
    crs = own or request.crs
    if x and y:
        where[:, :2] = np.column_stack([table.numbers(x), table.numbers(y)])
        crs = crs if table.places is None else request.crs or crs
    if z:
        where[:, 2] = table.numbers(z)
    spherical = usual.is_named(x, usual.LONGITUDES) and usual.is_named(y, usual.LATITUDES)
    if spherical and not request.crs_in_degrees and (x, y) != table.xy_columns:
        real = where[~unplaced(where[:, :2], True, request.voids)]
        if are_degrees(real):
            feedback.info(f"{x!r} and {y!r} are degrees, and are taken to be in WGS 84.")
            crs = "EPSG:4326"
    return Places(where, crs, (x, y, z), guessed)


def _xy_columns(columns: Columns, x: str, y: str) -> tuple[str, str]:
    """A table may have both a grid's coordinates and degrees. The grid's have more digits."""
    kinds = [(usual.EASTINGS, usual.NORTHINGS), (usual.LONGITUDES, usual.LATITUDES)]
    pairs = [(columns.guess(xs), columns.guess(ys)) for xs, ys in kinds]
    for found in (columns.table.xy_columns, *pairs[:: -1 if columns.request.crs_in_degrees else 1]):
        if (x or found[0]) and (y or found[1]):
            return x or columns.found("x", found[0]), y or columns.found("y", found[1])
    return x, y


def with_levels(
    places: Places, columns: Columns, holes: HoleIds, depths: Sequence[np.ndarray] | None
) -> Places:
    """With the collars' elevations from a column with a usual name, if none was given.

    `depths` are those of each row, such as its top and its base; None in a table of collars.
    """
    table, label = columns.table, columns.request.label
    names = columns.guesses(usual.COLLAR_LEVELS) if places.guessed[1] else []
    levels = {name: table.numbers(name) for name in names}
    known = {
        name: np.where(sentinels(values, columns.request.voids), np.nan, values)
        for name, values in levels.items()
    }
    steady = [name for name in names if depths is None or not _varies(holes, known[name])]
    remedy = label("collars_z_field" if depths is None else "collar_field")
    if steady:
        # A name that says "collar" or "ground" leaves no doubt beside a mere "z" or "altitude".
        filled = [name for name in steady if np.isfinite(known[name]).any()] or steady
        kinds = (usual.COLLAR_LEVELS[:1], usual.COLLAR_LEVELS[1:2], usual.COLLAR_LEVELS)
        rivals = next(filter(None, ([n for n in filled if usual.is_named(n, k)] for k in kinds)))
        name = max(rivals, key=lambda one: (np.isfinite(known[one]).sum(), bool(table.unit(one))))
        for other in rivals:
            units = table.unit(other), table.unit(name)
            factor = METERS[units[0]] / METERS[units[1]] if all(units) else 1
            if (np.abs(known[other] * factor - known[name]) > _ROUNDING * max(factor, 1)).any():
                return replace(
                    places,
                    doubt=f"{listing([name, other])} differ, and either may be the elevation of "
                    f"the collars. Choose one for {remedy}.",
                )
        values = levels[name]
    elif names and depths:
        # Each row has its own elevation. That of its top, base or middle leads back to the collar.
        name = names[0]
        middles = [np.mean(depths, axis=0)] if len(depths) == 2 else []
        sums = [known[name] + np.abs(down) for down in (*depths, *middles)]
        sums = [one for one in sums if not _varies(holes, one, 0.02)]
        if len(sums) != 1:
            return replace(
                places,
                doubt=f"{name!r} changes down the holes, so it is not their collars' elevation. "
                f"Give that in {remedy}, in a table of collars or by a terrain model.",
            )
        values = by_hole(holes, sums[0][:, None])[holes.rows, 0]
    else:
        return places
    columns.found("collar elevation" if steady else "each row's elevation", name)
    where = np.column_stack([places.where[:, :2], values])
    return replace(places, where=where, names=(*places.names[:2], name))


def _varies(holes: HoleIds, values: np.ndarray, margin: float = _SAME_PLACE) -> bool:
    """Whether they change down most of the holes that have several rows."""
    changed = np.abs(values - by_hole(holes, values[:, None])[holes.rows, 0]) > margin
    return bool(2 * len(np.unique(holes.rows[changed])) > np.sum(np.bincount(holes.rows) > 1))


def without_sentinels(
    places: Places, ids: np.ndarray, voids: Sequence[float], feedback: Feedback
) -> Places:
    """The places with NaN for sentinels. The log names their rows by their hole `ids`."""
    where = places.where.copy()
    spherical = places.crs == "EPSG:4326" or usual.is_named(places.names[0], usual.LONGITUDES)
    for what, axes, void in (
        ("place", slice(0, 2), unplaced(where[:, :2], spherical, voids)),
        ("collar elevation", slice(2, 3), sentinels(where[:, 2], voids)),
    ):
        found = {
            f"{f'hole {ids[row]}' if ids[row] else f'row {row + 1}'} {_shown(where[row, axes])}"
            for row in np.flatnonzero(void)
        }
        if found:
            feedback.warn(f"These values stand for an unknown {what}: {first_few(sorted(found))}.")
        where[void, axes] = np.nan
    return replace(places, where=where)


def holes_by_place(holes: HoleIds, xy: np.ndarray, feedback: Feedback) -> HoleIds:
    """Where the user named no hole field, the place has the last word: one place is one hole."""
    located = np.isfinite(xy).all(axis=1)
    spread = np.unique(holes.rows[differ(xy, by_hole(holes, xy)[holes.rows]) & ~holes.missing])
    if len(spread):
        feedback.warn(
            f"These ids occur at several places, and each place is a hole: {holes.listed(spread)}. "
            "If they are one hole each, choose the hole field."
        )
    rows = np.flatnonzero(located & (holes.missing | np.isin(holes.rows, spread)))
    if not len(rows):
        return holes
    names = holes.by_row
    names[rows] = [f"{n} {x:.10g} {y:.10g}" for n, (x, y) in zip(names[rows], xy[rows].tolist())]
    return HoleIds.of(names.tolist())


def follow_paths(holes: HoleIds, xy: np.ndarray, starts: np.ndarray) -> bool:
    """Whether x and y move on from row to row of most holes, as in a desurveyed table."""
    moved = differ(xy, by_hole(holes, xy)[holes.rows]) & ~holes.missing
    if 2 * moved.sum() < len(xy) or len(np.unique(holes.rows + 1j * starts)) < len(xy):
        return False
    return 2 * len(np.unique(xy[moved], axis=0)) >= len(xy)


def by_hole(holes: HoleIds, values: np.ndarray) -> np.ndarray:
    """[hole, column] from [row, column]: each hole's first row that is not NaN."""
    known = np.flatnonzero(np.isfinite(values).all(axis=1) & ~holes.missing)
    owners, first = np.unique(holes.rows[known], return_index=True)
    found = np.full((len(holes.names), values.shape[1]), np.nan)
    found[owners] = values[known[first]]
    return found


def collars_of(
    holes: HoleIds, where: np.ndarray, starts: np.ndarray | None, feedback: Feedback
) -> np.ndarray:
    """[hole, (x, y, z)] from the rows of one table, whose intervals have `starts`.

    A hole that starts twice, at two places, is refused. So is one that has two collars.
    """
    collars = np.hstack([by_hole(holes, where[:, :2]), by_hole(holes, where[:, 2:])])
    first = collars[holes.rows]
    in_degrees = are_degrees(where) and np.any(np.abs(where[:, :2] - where[:, :2].round(2)) > 0)
    per_unit = _DEGREE if in_degrees else 1
    apart = (np.abs(where - first) * (per_unit, per_unit, 1) > 2 * _ROUNDING).any(axis=1)
    if starts is not None:
        keys = holes.rows + 1j * starts
        apart &= np.isin(keys, keys[~apart])
    if apart.any():
        row = int(np.argmax(apart))
        raise TransioError(
            f"Hole {holes.by_row[row]} starts both at {_shown(first[row])} and at "
            f"{_shown(where[row])}. Give each hole an id of its own, or delete the wrong row. "
            f"All such holes: {holes.listed(holes.rows[apart])}."
        )
    if len(differing := holes.rows[differ(where, first)]):
        feedback.warn(
            "The rows of these holes disagree on the collar, and the first is used: "
            f"{holes.listed(differing)}."
        )
    return collars


def check_not_degrees(xy: np.ndarray, label: str, has_crs: bool, feedback: Feedback) -> None:
    """Collars that are to be lengths: refuse them if they are degrees, warn if they may be."""
    distinct = np.unique(xy[np.isfinite(xy).all(axis=1)], axis=0)
    if not len(distinct) or not (are_degrees(distinct) or are_degrees(distinct[:, ::-1])):
        return
    spacing = np.median(cKDTree(distinct).query(distinct, k=2)[0][:, 1])
    # A projection puts no site at its origin, and a local grid is not measured to the micrometer.
    precise = (distinct.round(3) != distinct).mean() > 0.5
    if spacing < _CLOSEST_HOLES or (has_crs and precise):
        raise TransioError(
            f"The collars, such as {_shown(distinct[0])}, are in degrees. Choose their CRS for "
            f"{label}, such as EPSG:4326, with the longitude as x."
        )
    if has_crs or spacing < 1 or precise:
        feedback.warn(
            f"The collars, such as {_shown(distinct[0])}, are read as lengths, but may be degrees. "
            f"If so, choose their CRS for {label}, such as EPSG:4326."
        )


def differ(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Which rows of two arrays of places are known to differ."""
    return (np.abs(first - second) > _SAME_PLACE).any(axis=1)


def _shown(place: np.ndarray) -> str:
    return f"({', '.join(f'{value:.10g}' for value in place if value == value)})"
