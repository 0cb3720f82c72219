"""All that one section shows: the result along its line, and the logs that lie near it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.colors import colors_for
from ..data.labels import classify, find_class
from ..data.legend import Legend
from ..data.lengths import length
from ..data.logs import sample_spacing
from ..errors import TransioError
from ..preparation.boreholes.hole_ids import HoleIds
from ..preparation.cleaning import clean_classes
from ..preparation.site import Site
from .profile import Profile
from .section import Section


@dataclass(frozen=True, eq=False)
class NearLog:
    """A hole as beds from the top down, each where it projects on the line."""

    name: str
    offset: float  # of its nearest point; to the left of one who walks the line it is below 0
    along: np.ndarray
    tops: np.ndarray
    bases: np.ndarray
    classes: np.ndarray  # positions in `legend`
    legend: Legend

    def place(self, unit: str) -> str:
        """Its offset in words."""
        if not round(self.offset, 1):
            return "on the line"
        side = "left" if self.offset < 0 else "right"
        return f"{length(abs(round(self.offset, 1)), unit).removesuffix(' map units')} {side}"

    def label(self, unit: str) -> str:
        """Its name and its offset."""
        return f"{self.name}, {self.place(unit)}" if self.name else self.place(unit)


def beds_of(
    along: np.ndarray, z: np.ndarray, classes: np.ndarray, step: float, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """From the samples of a hole, top down, the `along`, `tops`, `bases` and `classes` of its beds.

    A bed ends at another class, at a gap, and where a slanted hole moves on to another column.
    """
    changes = (np.diff(classes) != 0) | (-np.diff(z) > 1.5 * step) | (np.diff(columns) != 0)
    ends = np.flatnonzero(changes)
    first, last = np.append(0, ends + 1), np.append(ends, -1)
    return along[first], z[first] + step / 2, z[last] - step / 2, classes[first]


class _Logs:
    """The borehole points of a site, colored as the classes of a result are."""

    def __init__(self, site: Site, legend: Legend | None) -> None:
        raw, self._site = site.raw_points, site
        own = classify(raw.values, raw.name, site.ignore, None, site.feedback.quiet(), raw.case)[1]
        whole = own if legend is None else _joined(legend, own)
        self._samples, rows = clean_classes(raw, site.ignore, whole, site.feedback)
        if self._samples.ndim != 3:
            raise TransioError("Points to draw need a Z. Use theirs, or choose an elevation field.")
        self._names = np.full(len(self._samples), "", dtype=object)
        if raw.holes is not None:
            self._names[rows[rows >= 0]] = HoleIds.of(raw.holes).by_row[rows >= 0]

    def near(self, section: Section, within: float | None) -> list[NearLog]:
        """The holes within that distance of the line, nearest first."""
        samples, within = self._samples, within or section.reach or section.length / 20
        along, away = section.project(samples.coordinates)
        offsets = away * section.sides(samples.coordinates, along)
        step = sample_spacing(samples) or section.plane.cell_size[1]
        holes, classes, elevations = samples.holes, samples.classes, samples.coordinates[:, 2]
        order = np.lexsort((-elevations, holes))
        order = order[np.isin(holes[order], holes[away <= within])]
        logs = []
        for rows in filter(len, np.split(order, np.flatnonzero(np.diff(holes[order])) + 1)):
            beds = beds_of(along[rows], elevations[rows], classes[rows], step, along[rows])
            offset = float(offsets[rows[away[rows].argmin()]])
            logs.append(NearLog(str(self._names[rows[0]]), offset, *beds, samples.legend))
        reach = length(within, self._site.unit, 4)
        self._site.feedback.info(f"{len(logs):,} borehole(s) lie within {reach} of the line.")
        return sorted(logs, key=lambda log: abs(log.offset))


def _joined(legend: Legend, own: Legend) -> Legend:
    """A result's classes, and then those that only the logs have, such as below its grid."""
    more = []
    for label in own.labels:
        try:
            find_class(label, legend)
        except TransioError:
            more.append(label)
    labels = (*legend.labels, *more)
    colors = [color for color in colors_for(labels)[len(legend) :] if color not in legend.colors]
    colors += [color for color in colors_for(labels) if color not in (*legend.colors, *colors)]
    codes = range(legend.codes[-1] + 1, legend.codes[-1] + 1 + len(more))
    return Legend((*legend.codes, *codes), labels, (*legend.colors, *colors[: len(more)]))


@dataclass(frozen=True, eq=False)
class SectionView:
    """The `profile` has a column for each of the section's."""

    name: str
    section: Section
    profile: Profile
    logs: list[NearLog]
    unit: str

    @cached_property
    def elevations(self) -> tuple[float, float]:
        """The lowest and highest that are drawn. Logs may at most double the result's span."""
        layers, levels = np.flatnonzero(self.profile.known.any(axis=1)), self.profile.levels
        high, low = levels[[layers[0], layers[-1] + 1] if len(layers) else [0, -1]]
        deepest = min([low, *(log.bases[-1] for log in self.logs)])
        highest = max([high, *(log.tops[0] for log in self.logs)])
        return float(max(deepest, 2 * low - high)), float(min(highest, 2 * high - low))

    def contact_lines(self) -> list[tuple[str, np.ndarray, np.ndarray]]:
        """Each unit that has a base here, distances along the line, and [quantile, distance].

        There is a point for each cell that the line crosses, so the lines do not run in steps.
        """
        contacts, section = self.profile.contacts, self.section
        if contacts is None:
            return []
        edges = np.flatnonzero(np.diff(section.cells, axis=0).any(axis=1)) + 1
        edges = np.concatenate([[0], edges, [len(section.cells)]])
        middles = (edges[:-1] + edges[1:]) / 2 * section.plane.cell_size[0]
        along = np.concatenate([[0], middles, [section.length]])
        columns = np.concatenate([[0], edges[:-1], [-1]])
        lines = zip(contacts.names, contacts.bases[..., columns])
        return [(name, along, bases) for name, bases in lines if np.isfinite(bases).any()]


def section_views(
    site: Site, lines: Sequence[tuple[str, Section]], profile: Profile, within: float | None
) -> list[SectionView]:
    """The `profile` has the columns of each named section in turn."""
    logs = None if site.points is None else _Logs(site, profile.legend)
    ends = np.cumsum([0, *(len(section.cells) for _, section in lines)]).tolist()
    return [
        SectionView(
            name,
            section,
            profile.part(slice(first, last)),
            logs.near(section, within) if logs else [],
            site.unit,
        )
        for (name, section), first, last in zip(lines, ends, ends[1:])
    ]
