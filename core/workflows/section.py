"""A vertical section through a 3D grid, along a line of any shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.sparse import csgraph
from scipy.spatial import cKDTree, distance_matrix

from ..data.grid import Grid
from ..data.stack import Stack
from ..errors import TransioError
from ..feedback import Feedback
from ..preparation.gridding import plan_of
from ..preparation.layers import Shape
from ..preparation.site import Site

MAX_LINES = 100
_MOSTLY_MISSED = 0.25  # of the diagonal that has a result
MAX_COLUMNS = 100_000


@dataclass(frozen=True, eq=False)
class Section:
    """Columns at even steps along the line, each with the cells that lie under its middle."""

    grid: Grid
    line: np.ndarray  # [vertex, (x, y)]
    step: float | None = None  # by default half a cell, so that corners of cells show
    reach: float | None = None  # of the holes that belong on it, where the result tells that

    def __post_init__(self) -> None:
        if self.grid.ndim != 3:
            raise TransioError("A section needs a 3D raster. Make one with a Z field or USE_Z.")
        line = np.asarray(self.line, dtype=float)
        if line.ndim != 2 or line.shape[1] < 2 or not np.isfinite(line).all():
            raise TransioError("The line of a section needs a finite x and y at each vertex.")
        line = line[np.append(True, np.diff(line[:, :2], axis=0).any(axis=1))[: len(line)], :2]
        if len(line) < 2:
            raise TransioError("The line of the section has no length. Give two different points.")
        object.__setattr__(self, "line", line)
        if self.step is not None and not self.step >= self.length / MAX_COLUMNS:
            raise TransioError(
                f"A section has at most {MAX_COLUMNS:,} columns. "
                f"Use a step above {self.length / MAX_COLUMNS:.3g}."
            )
        if not self.inside.any():
            raise TransioError("The line does not cross the raster. Check its place and CRS.")

    @cached_property
    def vertices(self) -> np.ndarray:
        """The distance along the line at each vertex."""
        return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(self.line, axis=0), axis=1)))

    @property
    def length(self) -> float:
        return float(self.vertices[-1])

    @cached_property
    def plane(self) -> Grid:
        """The section as a 2D grid: x is the distance along the line and y the elevation."""
        step = self.step or min(self.grid.cell_size[:2]) / 2
        count = int(np.clip(np.ceil(self.length / step - 1e-9), 1, MAX_COLUMNS))
        size = (self.length / count, self.grid.cell_size[2])
        return Grid((0.0, self.grid.origin[2]), size, (count, self.grid.counts[2]))

    @cached_property
    def cells(self) -> np.ndarray:
        """[column of the section, (row, column)] in the grid. Some may lie outside it."""
        along = (np.arange(self.plane.counts[0]) + 0.5) * self.plane.cell_size[0]
        return self.grid.locate(np.column_stack([self.places(along), np.zeros(len(along))]))[:, 1:]

    @property
    def inside(self) -> np.ndarray:
        return ((self.cells >= 0) & (self.cells < self.grid.shape[1:])).all(axis=1)

    def project(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For points [point, coordinate], the nearest place along the line and the way to it."""
        along, away = np.zeros(len(points)), np.full(len(points), np.inf)
        legs = zip(self.line, np.diff(self.line, axis=0), self.vertices, np.diff(self.vertices))
        for start, leg, before, span in legs:
            offsets = points[:, :2] - start
            shares = np.clip(offsets @ leg / (leg @ leg), 0, 1)
            distances = np.linalg.norm(offsets - shares[:, None] * leg, axis=1)
            along = np.where(distances < away, before + shares * span, along)
            away = np.minimum(distances, away)
        return along, away

    def places(self, along: np.ndarray) -> np.ndarray:
        """[distance, (x, y)] on the map."""
        return np.column_stack([np.interp(along, self.vertices, part) for part in self.line.T])

    def sides(self, points: np.ndarray, along: np.ndarray) -> np.ndarray:
        """-1 for a point to the left of where it projects on the line, and 1 for the right."""
        legs = np.diff(self.line, axis=0)
        ahead = legs[np.searchsorted(self.vertices[1:-1], along)]
        aside = points[:, :2] - self.places(along)
        return np.where(ahead[:, 0] * aside[:, 1] > ahead[:, 1] * aside[:, 0], -1, 1)


def side_by_side(sections: Sequence[Section]) -> list[float]:
    """Where each section starts if all are drawn flat in a row: at round distances, from 0."""
    step = 10.0 ** np.floor(np.log10(max(one.length for one in sections)))
    spans = [step * np.ceil(1.1 * one.length / step) for one in sections[:-1]]
    return np.cumsum([0.0, *spans]).tolist()


def sections_along(
    site: Site, lines: Sequence[Shape] | None, named: bool, stack: Stack
) -> list[tuple[str, Section]]:
    """A section for each line that crosses the result, with the line's name or else a letter."""
    paths = [(shape.name * named, path) for shape in lines or () for path in shape.paths]
    if lines is None:
        return [("A", default_section(stack, site.feedback))]
    if not 0 < len(paths) <= MAX_LINES:
        raise TransioError(f"{site.label('line')} has {len(paths):,} lines. Give 1 to {MAX_LINES}.")
    sections, problems = [], {}
    for number, (name, path) in enumerate(paths):
        name = name or chr(ord("A") + number % 26) + str(number // 26 + 1) * (number >= 26)
        try:
            sections.append((name, Section(stack.grid, path)))
        except TransioError as error:
            problems[name] = error
    if not sections:
        raise next(iter(problems.values()))
    for name, problem in problems.items():
        site.feedback.warn(f"Section {name} is left out. {problem}")
    return sections


def default_section(stack: Stack, feedback: Feedback) -> Section:
    """From the southwest corner to the northeast one, or along a result that this would miss."""
    grid = stack.grid
    diagonal = Section(grid, np.array(grid.bounds)[:, :2])
    known = np.zeros(grid.shape[1:], bool)
    for window in grid.tiles((grid.shape[0], 256, 256)):
        feedback.check()
        known[window[1:]] = np.isfinite(stack.values(0, window)).any(axis=0)
    if not known.any() or known[tuple(diagonal.cells.T)].mean() > _MOSTLY_MISSED:
        return diagonal
    spine, width = _spine(plan_of(grid), known)
    if not np.ptp(spine, axis=0).any():  # a few cells in a corner
        return diagonal
    feedback.info("The result is long and thin, so the section follows it. Give a line to choose.")
    return Section(grid, spine, reach=width)


def _spine(plan: Grid, known: np.ndarray) -> tuple[np.ndarray, float]:
    """The longest way through the middle of the known cells, from the west, and their width."""
    places = plan.center_of(np.argwhere(known))
    depths = ndimage.distance_transform_edt(np.pad(known, 1), plan.cell_size[::-1])
    width = max(2 * np.quantile(depths[depths > 0], 0.9), np.ptp(places, axis=0).max() / 300)
    nodes = places[np.unique(places // width, axis=0, return_index=True)[1]]
    tree = cKDTree(places)
    for _ in range(2):  # each node moves to the middle of the cells around it
        nodes = np.array(
            [places[near].mean(axis=0) for near in tree.query_ball_point(nodes, width)]
        )
    nodes = np.unique(nodes, axis=0)
    links = csgraph.minimum_spanning_tree(distance_matrix(nodes, nodes))
    start = csgraph.dijkstra(links, False, 0).argmax()
    lengths, previous = csgraph.dijkstra(links, False, start, return_predecessors=True)
    way = [lengths.argmax()]
    while way[-1] != start:
        way.append(previous[way[-1]])
    line = nodes[way if nodes[way[0], 0] < nodes[start, 0] else way[::-1]]
    # The ends have moved inward too, by about this much.
    outward = line[[0, -1]] - line[[min(2, len(way) - 1), -min(3, len(way))]]
    ends = line[[0, -1]] + 0.75 * width * outward / np.maximum(np.hypot(*outward.T), 1e-9)[:, None]
    return np.vstack([ends[0], line, ends[1]]), float(width)
