"""What the logs say of the units: their order, and where each base can lie in each hole."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...data.labels import KEEP, classify, listing
from ...data.legend import Legend
from ...data.logs import GAP, sample_spacing
from ...data.samples import ValueSamples
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from ..site import Site
from .ground_level import ground_above
from .surfaces import top_down


@dataclass(frozen=True, eq=False)
class Picks:
    """The elevations between which one base lies in each hole; the same where it was seen."""

    places: np.ndarray  # [hole, (x, y)]
    low: np.ndarray
    high: np.ndarray
    absent: np.ndarray  # the hole shows that the unit has no thickness


@dataclass(frozen=True, eq=False)
class UnitLogs:
    """Points down each hole in turn, with their units numbered from the top down."""

    names: tuple[str, ...]
    coordinates: np.ndarray
    holes: np.ndarray
    units: np.ndarray  # negative where the log names none
    ground: np.ndarray  # the ground's elevation above each point
    step: float  # between the points of a hole

    @classmethod
    def read(cls, site: Site) -> UnitLogs:
        """From the unit field of the points, whether or not they have a class."""
        if site.points is None:
            raise TransioError(f"{site.label('unit_field')} needs sample points. Give them.")
        layer, raw, field = site.points, site.raw_points, site.unit_field
        rows = np.flatnonzero(np.isfinite(raw.coordinates).all(axis=1))
        entries = layer.column(field, site.label("unit_field"))
        units, legend = named_units([entries[row] for row in rows], site)
        places = raw.coordinates[rows]
        titles = ["" if raw.holes is None else str(raw.holes[row]).strip() for row in rows]
        keys = [
            repr(place) if title in ("", "None", "nan") else title
            for title, place in zip(titles, places[:, :2].tolist())
        ]
        holes = np.unique(keys, return_inverse=True)[1].ravel()
        points = ValueSamples(places, np.zeros(len(rows)), groups=holes)
        step = sample_spacing(points)
        if step is None:
            raise TransioError(
                f"The surfaces between the units of '{field}' come from contacts along boreholes, "
                f"but no two points share a hole. Give {site.label('hole_field')}, or give the "
                f"surfaces as {site.label('surfaces')}."
            )
        order = np.lexsort((units, -places[:, 2], holes))
        places, holes, units = places[order], holes[order], units[order]
        ground = ground_above(site, points)[order]
        return cls(legend.labels, places, holes, units, ground, step)._in_order()

    @property
    def named_holes(self) -> np.ndarray:
        """The holes that name any unit, which are those of `picks`."""
        return np.unique(self.holes[self.units >= 0])

    def subset(self, keep: np.ndarray) -> UnitLogs:
        """The points that a mask picks. The units keep their numbers."""
        arrays = ("coordinates", "holes", "units", "ground")
        return replace(self, **{name: getattr(self, name)[keep] for name in arrays})

    def consistent(self, feedback: Feedback = SILENT) -> UnitLogs:
        """The logs, with no unit named where it breaks the order. As few points as can be do."""
        named, units = np.flatnonzero(self.units >= 0), self.units.copy()
        holes = self.holes[named]
        broken = np.unique(holes[1:][(np.diff(holes) == 0) & (np.diff(units[named]) < 0)])
        for hole in broken:
            rows = named[slice(*np.searchsorted(holes, (hole, hole + 1)))]
            units[rows[~_longest_in_order(units[rows])]] = -1
        if len(broken):
            lost = self.units[units != self.units]
            feedback.warn(
                f"In {len(broken):,} hole(s) a unit recurs or is out of order, which surfaces "
                f"cannot show. There {len(lost):,} of {len(named):,} points, of "
                f"{listing(self.names[unit] for unit in np.unique(lost))}, count to a unit beside "
                "them. Give units that interfinger one name, or give each tongue its own."
            )
        return replace(self, units=units)

    def picks(self, unit: int) -> Picks:
        """The base of a unit in each hole that names any unit. The logs must be `consistent`.

        It lies midway between the points on its two sides. A gap in the log, or the end of the
        hole, only bounds it.
        """
        logs = self.subset(self.units >= 0)
        starts = np.flatnonzero(np.diff(logs.holes, prepend=-1))
        stops = np.append(starts[1:], len(logs.holes))
        split = starts + np.add.reduceat((logs.units <= unit).astype(int), starts)
        upper, lower = np.maximum(split - 1, starts), np.minimum(split, stops - 1)
        over, under = logs.coordinates[upper], logs.coordinates[lower]
        has_upper, has_lower = split > starts, split < stops
        high = np.where(has_upper, over[:, 2] - self.step / 2, np.inf)
        low = np.where(has_lower, under[:, 2] + self.step / 2, -np.inf)
        touching = has_upper & has_lower & (over[:, 2] - under[:, 2] <= GAP * self.step)
        low[touching] = high[touching] = (over[touching, 2] + under[touching, 2]) / 2
        bare = ~has_upper & (logs.ground[lower] - under[:, 2] <= self.step)
        low[bare] = high[bare] = np.maximum(logs.ground[lower], low)[bare]
        absent = bare | (touching & (logs.units[upper] != unit))
        return Picks((over[:, :2] + under[:, :2]) / 2, low, high, absent)

    def thickness(self, unit: int) -> float:
        """The mean logged length of a unit in the holes that have it."""
        holes = self.holes[self.units == unit]
        return self.step * len(holes) / max(len(np.unique(holes)), 1)

    def _in_order(self) -> UnitLogs:
        """Each hole votes on the order of its units, by their mean elevations in it."""
        count, named = len(self.names), self.units >= 0
        totals, points = np.zeros((2, self.holes[-1] + 1, count))
        where = (self.holes[named], self.units[named])
        np.add.at(totals, where, (self.coordinates[:, 2] - self.ground)[named])
        np.add.at(points, where, 1)
        means = totals / np.where(points > 0, points, np.nan)
        above = np.array([np.sum(column[:, None] > means, axis=0) for column in means.T])
        order = top_down(above, totals.sum(axis=0) / points.sum(axis=0))
        units = np.where(named, np.argsort(order)[np.maximum(self.units, 0)], -1)
        return replace(self, names=tuple(self.names[unit] for unit in order), units=units)


def named_units(entries: Sequence[object], site: Site) -> tuple[np.ndarray, Legend]:
    """Each entry of the unit field as a position among the units' names; negative for none.

    Classes to ignore are not units to ignore, but a word that is kept, such as NA, is kept here.
    """
    kept = [word for word in site.ignore if word.casefold().startswith(KEEP)]
    return classify(entries, site.unit_field, kept, feedback=site.feedback)


def _longest_in_order(units: np.ndarray) -> np.ndarray:
    """A mask of the most entries that never fall.

    >>> _longest_in_order(np.array([0, 0, 1, 0, 0, 2])).astype(int).tolist()
    [1, 1, 0, 1, 1, 1]
    """
    starts = np.flatnonzero(np.diff(units, prepend=-1))
    runs, lengths = units[starts], np.diff(np.append(starts, len(units)))
    best, before = lengths.copy(), np.full(len(runs), -1)
    for run in range(1, len(runs)):
        reachable = best[:run] * (runs[:run] <= runs[run])
        if reachable.any():
            best[run], before[run] = best[run] + reachable.max(), reachable.argmax()
    kept, run = np.zeros(len(runs), bool), int(best.argmax())
    while run >= 0:
        kept[run], run = True, before[run]
    return np.repeat(kept, lengths)
