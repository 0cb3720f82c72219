"""The strip of ground along the holes of a long, thin site, such as a railway or a pipeline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, cKDTree

from ..data.grid import Grid
from .gridding import grid_over

# The share of a square on its longer side below which a strip is thin. A branching railway fills
# 0.01, and the public sites of docs/evidence.md 0.04 or more.
_THIN = 0.02
_STRAIGHT = 15  # times as long as wide; holes that are spread so are a line, however few
_FEWEST_HOLES = 10
_FEWEST_CELLS = 2  # to each side, so that a line that is drawn along the holes stays within
_LONGEST_LINK = 8  # in reaches; a longer gap between holes is left open


@dataclass(frozen=True, eq=False)
class Corridor:
    """All within `reach` of the shortest lines that link the holes."""

    axis: cKDTree  # of points along those lines
    reach: float  # half of the lines' length lies in links shorter than this

    @classmethod
    def along(cls, holes: np.ndarray) -> Corridor | None:
        """None if the holes [hole, (x, y)] cover an area."""
        holes = np.unique(holes, axis=0)
        if len(holes) < _FEWEST_HOLES:
            return None
        # The shortest tree lies in the triangulation. QJ lets holes in one straight line have one.
        corners = Delaunay(holes - holes.mean(axis=0), qhull_options="QJ").simplices
        first, second = np.unique(np.sort(corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0).T
        lengths = np.hypot(*(holes[first] - holes[second]).T)
        tree = minimum_spanning_tree(coo_matrix((lengths, (first, second)), (len(holes),) * 2))
        links = tree.tocoo()
        rising = np.sort(links.data)
        reach = float(rising[np.searchsorted(np.cumsum(rising), rising.sum() / 2)])
        short = links.data <= _LONGEST_LINK * reach
        starts, ends = holes[links.row[short]], holes[links.col[short]]
        between = np.linspace(starts, ends, 2 * _LONGEST_LINK + 1).reshape(-1, 2)
        corridor = cls(cKDTree(np.vstack([holes, between])), reach)
        long, wide = np.linalg.svd(holes - holes.mean(axis=0), compute_uv=False)
        is_thin = corridor.area < _THIN * np.ptp(holes, axis=0).max() ** 2
        return corridor if is_thin or long > _STRAIGHT * wide else None

    @property
    def area(self) -> float:
        """Roughly."""
        plan = grid_over([*(self.axis.mins - self.reach), *(self.axis.maxes + self.reach)])
        return float(self.holds(plan, 1).sum() * np.prod(plan.cell_size))

    def holds(self, plan: Grid, cells: float = _FEWEST_CELLS) -> np.ndarray:
        """Whether each cell of a 2D grid lies in it, or within so many `cells` of its lines."""
        reach = max(self.reach, cells * max(plan.cell_size))
        return np.isfinite(self.axis.query(plan.centers(), distance_upper_bound=reach)[0])
