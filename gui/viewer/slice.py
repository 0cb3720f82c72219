"""What a section shows: the cells under a line, the ground, and the logs that lie near."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProject, QgsRectangle

from ...core.data.legend import UNKNOWN
from ...core.preparation.cleaning import HOLE_FIELD
from ...core.workflows.section import Section
from ...core.workflows.section_view import beds_of
from ...provider import compat
from ...provider.point_style import Z_FIELD, position_of
from ...provider.result_group import FIELD
from .result import Coloring, Result


@dataclass(frozen=True, eq=False)
class Log:
    """One borehole, projected on the line, as beds from the top down."""

    name: str
    away: float  # from the line
    along: np.ndarray  # [bed]
    tops: np.ndarray
    bases: np.ndarray
    classes: np.ndarray  # positions in the result's legend; UNKNOWN for any other entry


@dataclass(frozen=True, eq=False)
class Slice:
    """All that is needed to draw a section, with no tie to a layer."""

    section: Section
    title: str
    unit: str
    cells: np.ndarray  # [level, column]: positions in the colors of `coloring`
    coloring: Coloring
    logs: list[Log]  # the nearest first
    log_key: Coloring

    @property
    def ground(self) -> tuple[np.ndarray, np.ndarray]:
        """Distances and elevations: the top of the cells if air lies above any, else the collars.

        A grid that is filled to its top says nothing of the ground.
        """
        plane, filled = self.section.plane, self.cells != UNKNOWN
        levels = np.where(filled.any(axis=0), filled.argmax(axis=0), np.nan)
        if (levels > 0).any():
            along = (np.arange(len(levels)) + 0.5) * plane.cell_size[0]
            return along, plane.origin[1] - levels * plane.cell_size[1]
        collars = sorted((log.along[0], log.tops[0]) for log in self.logs)
        along, tops = np.array(collars).reshape(-1, 2).T
        return along, tops


def cut(result: Result, section: Section, index: int) -> np.ndarray:
    """[level, column] of one map. Only the box around the line is read."""
    inside = section.inside
    rows, columns = section.cells[inside].T
    box = (slice(int(at.min()), int(at.max()) + 1) for at in (rows, columns))
    values = result.read(index, (result.grid.whole[0], *box))
    blank = UNKNOWN if result.layout.categorical else np.nan
    cells = np.full((len(values), len(inside)), blank, values.dtype)
    cells[:, inside] = values[:, rows - rows.min(), columns - columns.min()]
    return cells


def logs_near(result: Result, points: Any, section: Section, within: float) -> list[Log]:
    """The holes of a result's data layer that come within a distance of the line."""
    names, places, classes = _read(result, points, section, within)
    if not names:
        return []
    along, away = section.project(places)
    holes = np.unique(names, return_inverse=True)[1].ravel()
    order = np.lexsort((-places[:, 2], holes))
    drops = -np.diff(places[order, 2])[np.diff(holes[order]) == 0]
    step = np.median(drops[drops > 0]) if (drops > 0).any() else result.grid.cell_size[2]
    logs = []
    for rows in np.split(order, np.flatnonzero(np.diff(holes[order])) + 1):
        rows = rows[away[rows] <= within]
        if len(rows):
            columns = along[rows] // section.plane.cell_size[0]
            beds = beds_of(along[rows], places[rows, 2], classes[rows], step, columns)
            name = names[rows[0]].partition("\0")[0]
            logs.append(Log(name, float(away[rows].min()), *beds))
    return sorted(logs, key=lambda log: log.away)


def _read(
    result: Result, points: Any, section: Section, within: float
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """For each point in the line's box: a key of its hole, its place, and its class."""
    request = QgsFeatureRequest()
    request.setDestinationCrs(result.layer.crs(), QgsProject.instance().transformContext())
    corners = [*(section.line.min(axis=0) - within), *(section.line.max(axis=0) + within)]
    request.setFilterRect(QgsRectangle(*map(float, corners)))
    wanted = (points.customProperty(FIELD, ""), points.customProperty(Z_FIELD, ""), HOLE_FIELD)
    columns = [points.fields().lookupField(name) if name else -1 for name in wanted]
    names, places, entries = [], [], []
    for feature in points.getFeatures(request):
        entry, z, hole = (compat.plain(feature[at]) if at >= 0 else None for at in columns)
        for point in feature.geometry().vertices():
            elevation = point.z() if columns[1] < 0 else _number(z)
            if np.isfinite(elevation):
                names.append(f"\0{point.x()} {point.y()}" if hole is None else str(hole))
                places.append((point.x(), point.y(), elevation))
                entries.append(str(entry))
    legend = result.layout.legend
    classes = {entry: position_of(entry, legend) if legend else UNKNOWN for entry in set(entries)}
    return names, np.array(places), np.array([classes[entry] for entry in entries])


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan
