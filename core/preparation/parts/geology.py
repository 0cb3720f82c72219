"""What a geologist adds to the logs: outcrops, picked surfaces and faults."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ...data.labels import counted, find_class, label_key, listing
from ...data.lengths import length
from ...data.places import hole_spacing, place_order
from ...data.sentinels import sentinels
from ...errors import TransioError
from ...stratigraphy.faults import Faults
from ...stratigraphy.marks import Marks
from ...stratigraphy.patches import spread_out
from ..layers import Shape, extent_of_shapes
from ..site import Site
from .unit_logs import UnitLogs
from .zones import Zones

Ground = Callable[[np.ndarray], np.ndarray]  # elevations at places [place, (x, y)]

# So many marks of each kind inform the surfaces between them. Each cell still honors its own.
_MOST_PICKS, _MOST_OUTCROPS = 300, 150
_CLOSEST = 0.15  # of the holes' spacing: closer marks only repeat each other
_ALONG_SITE = 1000  # picks along a line as long as the site
_PROBES = 60  # along each side of the polygons of an outcrop
_BESIDE = 0.25  # of the holes' spacing: a mark this near a hole must agree with it
_STEEPEST = 0.5  # the slope of a base that explains a difference between the two
_DEEPER = 4  # times the deepest contact of the logs: a pick below that may be a slip
_MOST_FAULTS = 200


@dataclass(frozen=True, eq=False)
class Geology:
    """Where they contradict a log, the log holds."""

    picks: list[Marks]  # of each base, from the lowest up
    outcrops: Marks  # those that are points
    areas: Zones | None  # the polygons of outcrops, by unit
    faults: Faults
    thinned: list[Marks]  # what the surfaces are fitted to, beside the logs

    @classmethod
    def read(cls, site: Site, logs: UnitLogs, ground: Ground) -> Geology:
        """Any of the three may be missing."""
        holes, count = logs.marks.places[0, :, :2], len(logs.order)
        spacing, outcrops = hole_spacing(holes), _named(site, logs, "outcrops", "outcrop_field")
        faults = Faults.of(_fault_lines(site), holes)
        picks = _picks(site, logs, ground, max(np.hypot(*np.ptp(holes, axis=0)), spacing))
        picks = _agreeing(site, logs, picks, faults, "picks")
        if any(shape.dimension == 1 for _, shape in outcrops):
            raise TransioError(f"{site.label('outcrops')} must be polygons or points, not lines.")
        polygons = [(unit, shape) for unit, shape in outcrops if shape.dimension == 2]
        polygons.sort(key=lambda one: (-_box_area(one[1]), one[0]))  # an inlier covers its host
        areas = Zones((*logs.names, ""), tuple(polygons)) if polygons else None
        spots = [
            (*path[0], unit) for unit, one in outcrops for path in one.paths * (not one.dimension)
        ]

        def marks_of(rows: np.ndarray) -> Marks:
            rows = _sorted(rows)
            places = np.column_stack([rows[:, :2], ground(rows[:, :2])])
            return Marks.of_outcrops(places, rows[:, 2], count, logs.step)

        points, probes = np.reshape(spots, (-1, 3)), _probes(areas, holes, spacing)
        exposed = _agreeing(site, logs, marks_of(np.vstack([points, probes])), faults, "outcrops")
        by_base = [picks.subset(np.isfinite(low)) for low in picks.bounds[0, ::-1]]
        share = _MOST_PICKS / max(len(picks), 1)
        thinned = [_thinned(one, max(30, int(share * len(one))), spacing) for one in by_base]
        thinned.append(_thinned(exposed, _MOST_OUTCROPS, spacing))
        return cls(by_base, marks_of(points), areas, faults, thinned)

    def marks(self, places: np.ndarray) -> list[Marks]:
        """What holds at and around places [place, (x, y, ground)], the weakest first."""
        found, count = [self.outcrops, *self.picks], len(self.picks) + 1
        if self.areas:
            units = self.areas.at(places)
            inside = units < count
            found.insert(0, Marks.of_outcrops(places[inside], units[inside], count, found[0].step))
        return found


def _named(site: Site, logs: UnitLogs, name: str, field: str) -> list[tuple[int, Shape]]:
    """The features of an input, each with the unit that it names."""
    if (shapes := getattr(site, name)) is None:
        return []
    label = site.label(name)
    if not getattr(site, field):
        raise TransioError(f"Choose the field of {label} that names the unit: {site.label(field)}.")
    units = {title: unit for unit, title in enumerate(logs.names)}
    for title in {shape.name for shape in shapes} - set(units):
        try:
            position = find_class(title, logs.legend)
        except TransioError:
            continue
        # Horizons 1, 2 and 3 are not the units that happen to have those codes.
        by_name = label_key(title) == label_key(logs.legend.labels[position])
        if by_name and position in logs.columns.classes:
            units[title] = int(logs.ranks[position])
    found = [(units[shape.name], shape) for shape in shapes if shape.name in units and shape.paths]
    strange = sorted({shape.name for shape in shapes} - set(units))
    known = f"The logs have {listing(logs.legend.labels, 20)}."
    if not found and not site.portion:
        entries = f" Its field '{getattr(site, field)}' holds {listing(strange)}." * bool(strange)
        raise TransioError(f"No feature of {label} names a unit of the logs.{entries} {known}")
    if strange:
        site.feedback.warn(
            f"The features of {label} that name {listing(strange)} are not used. {known}"
        )
    for unit in sorted({unit for unit, shape in found if len(logs.order[unit]) > 1}):
        titles = sorted({shape.name for own, shape in found if own == unit} - {logs.names[unit]})
        if titles:
            site.feedback.warn(
                f"The features of {label} that name {listing(titles)} are taken to mean the whole "
                f"unit '{logs.names[unit]}', whose classes are interbedded. If a class is a layer "
                f"of its own, list it in {site.label('order')}."
            )
    return found


def _picks(site: Site, logs: UnitLogs, ground: Ground, extent: float) -> Marks:
    label, rows = site.label("picks"), [np.empty((0, 4))]
    named = _named(site, logs, "picks", "pick_field")
    given = np.array([z for _, shape in named for z in shape.elevations or ()], float)
    levels = np.append(given, logs.points[:, 2])
    if len(voids := given[sentinels(levels)[: len(given)]]):
        raise TransioError(
            f"{label} have a Z of {voids[0]:g} at {counted(len(voids), 'point')}, which stands for "
            "an unknown elevation. Correct or delete those."
        )
    for unit, shape in named:
        if unit == len(logs.order) - 1:
            raise TransioError(
                f"{label} name '{shape.name}', the lowest unit, which has no base. A pick is the "
                f"base of the unit that it names: for the top of '{shape.name}', name "
                f"'{logs.legend.labels[logs.order[-2][0]]}'."
            )
        if shape.dimension == 2 or not np.isfinite(shape.elevations or np.nan).all():
            raise TransioError(f"{label} must be points or lines with their elevation as Z.")
        heights = np.split(np.array(shape.elevations), np.cumsum(list(map(len, shape.paths))))
        for path, z in zip(shape.paths, heights):
            along = np.append(0, np.cumsum(np.hypot(*np.diff(path, axis=0).T)))
            count = int(_ALONG_SITE * min(along[-1] / extent, 20))
            stations = np.union1d(along, np.linspace(0, along[-1], count))
            columns = [np.interp(stations, along, one) for one in (*path.T, z)]
            rows.append(np.column_stack([*columns, np.full(len(stations), unit)]))
    table = _sorted(np.vstack(rows))
    if len(table) > 1 and not table[:, 2].any():
        raise TransioError(f"{label} must have their elevation as Z, but it is 0 throughout.")
    points = np.column_stack([table[:, :3], ground(table[:, :2])])
    # Picks that were drawn as depths lie far above the ground or far below it.
    reach = np.ptp(logs.points[:, 2]) + logs.step
    aloft, deep = (
        points[:, 2] > points[:, 3] + 2 * logs.step,
        points[:, 2] < points[:, 3] - 10 * reach,
    )
    # On higher ground, a depth or a Z that was never set is less far off, but as small as a depth.
    contacts = logs.marks.bounds[1]
    deepest = contacts[np.isfinite(contacts)].max(initial=0)
    floor = min(logs.points[:, 2].min() - reach, logs.points[:, 3].min() - _DEEPER * deepest)
    unset = np.count_nonzero(given == 0)
    if unset and 0 < floor < given[given != 0].min(initial=np.inf):
        raise TransioError(
            f"{label} have a Z of 0 at {counted(unset, 'point')}, far below the logs, as if it was "
            "never set. Correct or delete those."
        )
    sunken = (points[:, 2] < floor) & (np.abs(points[:, 2]) < 2 * deepest)
    if len(points) and ((aloft | deep).mean() > 0.5 or sunken.all()):
        raise TransioError(
            f"{label} have a Z of {points[:, 2].min():.5g} to {points[:, 2].max():.5g}, but the "
            f"ground there is at {points[:, 3].min():.5g} to {points[:, 3].max():.5g}. Give their "
            "elevations, not their depths."
        )
    return Marks.of_picks(points, table[:, 3], len(logs.order), logs.step)


def _fault_lines(site: Site) -> list[np.ndarray]:
    if site.faults is None:
        return []
    lines = [path for shape in site.faults if shape.dimension for path in shape.paths]
    if not 0 < len(lines) <= _MOST_FAULTS:
        raise TransioError(
            f"{site.label('faults')} has {counted(len(lines), 'line')}. Give 1 to {_MOST_FAULTS}: "
            "those that move the units on this site."
        )
    return lines


def _probes(areas: Zones | None, holes: np.ndarray, spacing: float) -> np.ndarray:
    """[probe, (x, y, unit)] in the polygons, as far as they lie around the holes."""
    rows, margin = [np.empty((0, 3))], max(2 * spacing, np.ptp(holes, axis=0).max() / 2)
    for unit in sorted({unit for unit, _ in areas.polygons}) if areas else ():
        shapes = [shape for own, shape in areas.polygons if own == unit]  # type: ignore[union-attr]
        low, high = np.reshape(extent_of_shapes(shapes) or (), (2, 2))
        low, high = (
            np.fmax(low, holes.min(axis=0) - margin),
            np.fmin(high, holes.max(axis=0) + margin),
        )
        shares = (np.indices((_PROBES, _PROBES)).reshape(2, -1).T + 0.5) / _PROBES
        places = (low + shares * (high - low))[: len(shares) * (low < high).all()]
        places = places[areas.at(places) == unit]  # type: ignore[union-attr]
        rows.append(np.column_stack([places, np.full(len(places), unit)]))
    return np.vstack(rows)


def _agreeing(site: Site, logs: UnitLogs, marks: Marks, faults: Faults, name: str) -> Marks:
    """The marks, but for those that a hole beside them contradicts. Such holes are named."""
    holes, wrong, named, worst = logs.marks, np.zeros(len(marks), bool), [], 0.0
    radius = _BESIDE * hole_spacing(holes.places[0, :, :2])
    bounds = [np.maximum.accumulate(holes.bounds[0]), holes.bounds[1]]
    for own, logged, claimed, low, high in zip(
        marks.places, holes.places, marks.bounds.swapaxes(0, 1), *bounds
    ):
        apart, near = cKDTree(logged[:, :2]).query(own[:, :2])
        # A difference counts only if it is one both in depth and in elevation.
        rises = np.outer([0, 1], own[:, 2] - logged[near, 2])
        misses = np.maximum(claimed[0] - rises - high[near], low[near] - claimed[1] + rises).min(0)
        broken = (apart < radius) & (misses > 2 * logs.step + _STEEPEST * apart)
        jumps = faults.at(own[broken]) - faults.at(logged[near[broken]])
        broken[broken] = (np.abs(jumps) < 0.5).all(axis=1)
        wrong |= (apart < radius) & np.isin(near, near[broken]) & (misses > 2 * logs.step)
        named += near[broken].tolist()
        worst = max(worst, misses[broken].max(initial=0))
    if named:
        site.feedback.warn(
            f"{site.label(name)} contradict the logs of {logs.listed(np.array(named))}, by up to "
            f"{length(worst, site.unit)}. The logs hold there. Check which is right."
        )
    return marks.subset(~wrong)


def _thinned(marks: Marks, count: int, spacing: float) -> Marks:
    """Spread evenly, but denser where the depth changes."""
    depths = np.where(np.isfinite(marks.bounds[0]), marks.bounds[0], 0).max(axis=0)
    if not len(marks):
        return marks
    raised = depths * spacing / max(np.ptp(depths), 10 * marks.step)
    places = np.column_stack([marks.places[0, :, :2], raised])
    return marks.subset(spread_out(places, count, _CLOSEST * spacing))


def _sorted(rows: np.ndarray) -> np.ndarray:
    return rows[place_order(rows[:, :3])] if len(rows) else rows


def _box_area(shape: Shape) -> float:
    west, south, east, north = shape.extent or (0,) * 4
    return (east - west) * (north - south)
