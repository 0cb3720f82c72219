"""A vertical section through a 3D grid, along a line of any shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.grid import Grid
from ..data.legend import UNKNOWN, Legend
from ..data.lengths import length
from ..data.samples import Samples
from ..errors import TransioError
from ..preparation.boreholes.hole_ids import HoleIds
from ..preparation.cleaning import clean_classes
from ..preparation.layers import Shape
from ..preparation.site import Site

MAX_COLUMNS = 100_000


@dataclass(frozen=True, eq=False)
class Section:
    """Columns at even steps along the line, each with the cells that lie under its middle."""

    grid: Grid
    line: np.ndarray  # [vertex, (x, y)]
    step: float | None = None  # by default half a cell, so that corners of cells show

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
        x, y = (np.interp(along, self.vertices, part) for part in self.line.T)
        return self.grid.locate(np.column_stack([x, y, np.zeros(len(x))]))[:, 1:]

    @property
    def inside(self) -> np.ndarray:
        return ((self.cells >= 0) & (self.cells < self.grid.shape[1:])).all(axis=1)

    def cut(self, values: np.ndarray) -> np.ndarray:
        """[..., layer, column] from [..., *grid shape]; UNKNOWN or NaN beyond the grid."""
        rows, columns = np.where(self.inside, self.cells.T, 0)
        result = values[..., rows, columns]
        result[..., ~self.inside] = np.nan if values.dtype.kind == "f" else UNKNOWN
        return result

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

    def logs_near(
        self, site: Site, legend: Legend | None, within: float | None = None
    ) -> tuple[Samples, np.ndarray | None] | None:
        """The borehole points near the line, and the name of each one's hole; None if none."""
        if site.points is None:
            return None
        raw = site.raw_points
        samples, rows = clean_classes(raw, site.ignore, legend, site.feedback)
        if samples.ndim != 3:
            raise TransioError("Points to draw need a Z. Use theirs, or choose an elevation field.")
        within = within or self.length / 20
        near = self.project(samples.coordinates)[1] <= within
        holes = len(np.unique(samples.holes[near]))
        reach = length(within, site.unit, 4)
        site.feedback.info(f"{holes:,} borehole(s) lie within {reach} of the line.")
        if not holes or raw.holes is None:
            return (samples.subset(near), None) if holes else None
        names = np.empty(len(samples), dtype=object)
        names[rows[rows >= 0]] = HoleIds.of(raw.holes).by_row[rows >= 0]
        return samples.subset(near), names[near]


def diagonal(grid: Grid) -> np.ndarray:
    """The line from the southwest corner of a grid to its northeast corner."""
    return np.array(grid.bounds)[:, :2]


def section_line(site: Site, line: Sequence[Shape] | None, grid: Grid) -> np.ndarray:
    """The vertices of the first line, or else the grid's diagonal."""
    if line is None:
        return diagonal(grid)
    paths = [path for shape in line for path in shape.paths]
    if not paths:
        raise TransioError(f"{site.label('line')} has no line. Draw or select one.")
    if len(paths) > 1:
        site.feedback.warn(f"The layer has {len(paths):,} lines; the section follows the first.")
    return paths[0]
