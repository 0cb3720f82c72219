"""The log to expect at places that are not yet drilled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..data.column_names import HOLES, PERHAPS_HOLES, is_named
from ..data.grid import Grid
from ..data.labels import listing
from ..data.legend import Legend
from ..errors import TransioError
from ..feedback import Feedback
from ..preparation.gridding import plan_of
from ..preparation.layers import PointLayer
from .profile import Profile

MAX_HOLES = 20_000  # each gives a row for every layer of the result
_CERTAIN = 0.999
_NAMES = (HOLES, ("name|label|pile",), PERHAPS_HOLES)


class Contact(NamedTuple):
    """The base of a unit in one hole. A depth is NaN where it lies below the result."""

    unit: str
    depth: float
    depth_low: float  # there is one chance in ten that it is shallower
    depth_high: float  # and one in ten that it is deeper
    present: float  # the chance that the hole meets the unit


@dataclass(frozen=True, eq=False)
class ForecastLog:
    """An interval for each cell of the result, from the ground down."""

    name: str
    place: np.ndarray  # x and y
    ground: float
    tops: np.ndarray  # as depths
    bases: np.ndarray
    chances: np.ndarray  # [interval, class]
    contacts: list[Contact]

    @property
    def seems_logged(self) -> bool:
        """Whether it is as sure of its contacts as only the cells of a known log are."""
        sure, classes = self.chances.max(axis=1) > _CERTAIN, self.chances.argmax(axis=1)
        widths = [one.depth_high - one.depth_low for one in self.contacts if one.present > 0.5]
        narrow = np.fmax.reduce(widths, initial=np.nan) <= self.bases[0] - self.tops[0]
        return bool(narrow or (sure[1:] & sure[:-1] & (np.diff(classes) != 0)).any())

    def beds(self) -> list[tuple[float, float, int, float]]:
        """The top, base, class and mean chance of each run of one likeliest class."""
        classes = self.chances.argmax(axis=1)
        ends = np.flatnonzero((np.diff(classes) != 0) | (self.tops[1:] != self.bases[:-1])) + 1
        return [
            (self.tops[run[0]], self.bases[run[-1]], at, self.chances[run, at].mean())
            for run in np.split(np.arange(len(classes)), ends)
            for at in classes[run[:1]]
        ]


def planned_holes(
    points: PointLayer | None, field: str, grid: Grid
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The name, the x and y, and the row and column in a 3D grid of each point."""
    if grid.ndim != 3:
        raise TransioError("A forecast log needs a 3D result. Map the points of boreholes.")
    if points is None or not 0 < len(points) <= MAX_HOLES:
        raise TransioError(f"Give from 1 to {MAX_HOLES:,} planned holes.")
    usual = (name for kind in _NAMES for name in points.fields if is_named(name, kind))
    field = field or next(usual, "")
    entries = points.column(field, "the holes' names") if field else [None] * len(points)
    names = [str(row if one in (None, "") else one) for row, one in enumerate(entries, 1)]
    places = points.coordinates[:, :2]
    return names, places, plan_of(grid).locate(np.nan_to_num(places, nan=np.inf))


class Forecast:
    """A log for each place that lies over the result."""

    def __init__(
        self,
        profile: Profile,
        places: np.ndarray,
        names: Sequence[str],
        depth: float | None,
        feedback: Feedback,
    ) -> None:
        """The `profile` has a column for each place. With no `depth`, logs reach its base."""
        if profile.legend is None or profile.chances is None:
            raise TransioError(
                "A forecast needs the chances of classes. Give the probabilities of 'Map classes', "
                "or two realizations or more."
            )
        self.legend: Legend = profile.legend
        self.logs = [
            _log(profile, profile.chances, column, name, places[column, :2], depth or np.inf)
            for column, name in enumerate(names)
            if profile.known[:, column].any()
        ]
        if not self.logs:
            raise TransioError("No planned hole lies over the result. Check their places and CRS.")
        if off := [name for name, column in zip(names, profile.known.T) if not column.any()]:
            feedback.warn(
                f"{len(off):,} hole(s) lie off the result, and get no log: {listing(off)}."
            )
        if logged := [log.name for log in self.logs if log.seems_logged]:
            feedback.warn(
                f"The result is certain of a contact in {listing(logged)}, as it is in the cells "
                "of a known log. A new hole beside that log may differ more than is forecast. "
                "Map with finer cells, or give points down the hole as TARGETS of 'Map classes'."
            )
        if short := [log.name for log in self.logs if depth and log.bases[-1] < depth]:
            feedback.warn(
                f"The result ends above the depth of {listing(short)}, and so do the logs."
            )

    def intervals(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The middle of each interval in 3D, and its row of the table."""
        owner = np.repeat(np.arange(len(self.logs)), [len(log.tops) for log in self.logs])
        tops, bases, chances = (
            np.concatenate([getattr(log, part) for log in self.logs])
            for part in ("tops", "bases", "chances")
        )
        collars = np.array([[*log.place, log.ground] for log in self.logs])[owner]
        columns = {
            "hole": np.array([log.name for log in self.logs], object)[owner],
            "from": tops,
            "to": bases,
            "z_top": collars[:, 2] - tops,
            "z_base": collars[:, 2] - bases,
            "predicted": np.array(self.legend.labels, object)[chances.argmax(axis=1)],
            "chance": chances.max(axis=1),
            **{f"p_{code}": one for code, one in zip(self.legend.codes, chances.T)},
        }
        return collars - np.outer((tops + bases) / 2, (0, 0, 1)), columns

    def contacts(self) -> dict[str, list[object]]:
        """A row for the base of each unit in each hole."""
        rows = [
            (log.name, *contact, round(log.ground - contact.depth, 6))
            for log in self.logs
            for contact in log.contacts
        ]
        names = ("hole", *Contact._fields, "z")
        return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def _log(
    profile: Profile, chances: np.ndarray, column: int, name: str, place: np.ndarray, depth: float
) -> ForecastLog:
    layers = np.flatnonzero(profile.known[:, column])
    ground = float(profile.levels[layers[0]])
    depths = (ground - profile.levels).round(9)
    layers = layers[depths[layers] < depth]
    contacts = []
    if found := profile.contacts:
        for unit, bases, present in zip(found.names, found.bases[:-1], found.present):
            deep, likeliest, shallow = (ground - bases[:, column].astype(float)).round(3).tolist()
            contacts.append(
                Contact(unit, likeliest, shallow, deep, round(float(present[column]), 4))
            )
    intervals = depths[layers], np.minimum(depths[layers + 1], depth)
    return ForecastLog(
        name,
        place,
        ground,
        *intervals,
        chances[:, layers, column].T.astype(float).round(6),
        contacts,
    )
