"""What the samples cover, in place and in covariates, and how much of a map lies outside it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.lengths import length
from ..data.places import hole_spacing
from ..data.samples import Points
from . import tuning
from .features import Features
from .lessons import Sites, columns_of
from .sites import SiteReader

WITHIN, FAR, BEYOND = range(3)
_FEWEST_HALVED = 2000  # places; fewer are quicker to search for
_SIDE, _LAYERS = 150, 12  # of the lattice on which a map is looked at


class Support:
    """How far a place is outside: 0 where held-out samples were like it, and toward 1 beyond."""

    def __init__(
        self, samples: Points, apart: np.ndarray, reach: float, features: Features
    ) -> None:
        """`apart` are the distances from held-out samples to the others, and `reach` the range."""
        plan = np.unique(samples.coordinates[:, :2], axis=0)
        self._tree, self._features = cKDTree(plan), features
        self.distance = max(float(np.quantile(apart, tuning.TESTED_SHARE)), hole_spacing(plan))
        self._fade = max(self.distance, tuning.FADE_RANGES * reach)
        self._floor, self._height = -np.inf, float(np.ptp(samples.coordinates[:, -1])) or 1.0
        if samples.ndim == 3:
            bottoms = np.full(samples.holes.max() + 1, np.inf)
            np.minimum.at(bottoms, samples.holes, samples.coordinates[:, 2])
            self._floor = np.sort(bottoms)[:3][-1]
        self._deepest = samples.coordinates[samples.coordinates[:, -1] < self._floor]

    @property
    def rows(self) -> list[int]:
        """The features that it needs of a site."""
        return self._features.own_rows

    def distances(self, points: np.ndarray) -> np.ndarray:
        """To the nearest sample, on the map."""
        plan, column = columns_of(points)
        lags = plan - self._tree.data.take(_nearest(self._tree, plan), axis=0)
        return np.sqrt(lags[:, 0] ** 2 + lags[:, 1] ** 2)[column]

    def remoteness(self, distances: np.ndarray) -> np.ndarray:
        """From 0 to 1, at these `distances`."""
        return -np.expm1(-np.maximum(distances - self.distance, 0) / self._fade)

    def untested(self, points: np.ndarray) -> np.ndarray:
        """From 0 to 1: how far points lie below all holes but two, and away from those two."""
        result = self._deepness(points)
        if len(self._deepest) and len(rows := np.flatnonzero(result)):
            stretch = np.array([1, 1, self.distance / (tuning.FADE_SPANS * self._height)])
            apart = cKDTree(self._deepest * stretch).query(points[rows] * stretch)[0]
            result[rows] *= -np.expm1(-((apart / self.distance) ** 2))
        return result

    def _deepness(self, points: np.ndarray) -> np.ndarray:
        below = np.maximum(self._floor - points[:, -1], 0)
        return -np.expm1(-below / (tuning.FADE_SPANS * self._height))

    def causes(self, sites: Sites, unit: str = "") -> dict[str, np.ndarray]:
        """[site] for each way of lying outside, by its description. The first is by distance."""
        far = self.remoteness(self.distances(sites.coordinates))
        found = {f"farther than {length(self.distance, unit)} from any sample": far}
        if np.isfinite(self._floor):
            deep = (
                f"below elevation {length(self._floor, unit, 4)}, which no more than two holes pass"
            )
            found[deep] = self._deepness(sites.coordinates)
        for name, beyond in self._features.beyond(sites).items():
            found[f"beyond the samples' values of '{name}'"] = beyond
        return found

    def __call__(self, sites: Sites) -> np.ndarray:
        """[site]: the greatest of the `causes`."""
        return np.max(list(self.causes(sites).values()), axis=0)


def _nearest(tree: cKDTree, plan: np.ndarray) -> np.ndarray:
    """The row of the nearest sample to each place. In rows of cells, most need no search.

    The ground that is nearest to one sample is convex, so it holds what lies between its points.
    """
    if len(plan) < _FEWEST_HALVED:
        return tree.query(plan)[1]
    ends = _nearest(tree, plan[::2])
    found, doubtful = ends.repeat(2)[: len(plan)], np.ones(len(plan) // 2, bool)
    x, y = plan.T
    between = (y[:-2:2] == y[1:-1:2]) & (y[1:-1:2] == y[2::2])
    between &= (x[:-2:2] <= x[1:-1:2]) & (x[1:-1:2] <= x[2::2])
    doubtful[: len(between)] = ~between | (ends[:-1] != ends[1:])
    rows = 2 * np.flatnonzero(doubtful) + 1
    found[rows] = tree.query(plan[rows])[1]
    return found


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """Where no held-out sample was like the map's cells."""

    grid: Grid
    support: Support
    reader: SiteReader
    cells: np.ndarray  # [row, column], thinned: WITHIN, FAR, BEYOND or UNKNOWN
    shares: dict[str, float]  # of the map, by cause
    outside: float  # of the map, for any cause

    @classmethod
    def of(cls, grid: Grid, support: Support, reader: SiteReader, unit: str) -> Extrapolation:
        """Looks at a thinned lattice of the grid's cells."""
        strides = [1 + grid.shape[0] // _LAYERS] * (grid.ndim - 2)
        strides += [1 + max(grid.shape[-2:]) // _SIDE] * 2
        window = tuple(slice(0, count, step) for count, step in zip(grid.shape, strides))
        centers = grid.centers(window)
        active = np.ones(centers.shape[:-1], bool) if grid.active is None else grid.active[window]
        causes = support.causes(reader.at(centers[active], support.rows), unit)
        outside = np.array(list(causes.values())) > 0
        codes = np.full(active.shape, -1)
        codes[active] = np.where(outside[grid.ndim - 1 :].any(axis=0), BEYOND, FAR * outside[0])
        codes = codes.reshape(-1, *codes.shape[-2:]).max(axis=0)
        shares = {cause: float(at.mean()) for cause, at in zip(causes, outside) if at.any()}
        whole = np.count_nonzero(outside.any(axis=0)) / max(outside.shape[1], 1)
        return cls(grid, support, reader, np.where(codes < 0, UNKNOWN, codes), shares, whole)

    def at(self, points: np.ndarray) -> np.ndarray:
        """[point]: how far outside the support; NaN off the map."""
        cells, found = self.grid.locate(points), np.full(len(points), np.nan, np.float32)
        rows = np.flatnonzero(self.grid.contains(cells))
        if self.grid.active is not None:
            rows = rows[self.grid.active[tuple(cells[rows].T)]]
        if len(rows):
            found[rows] = self.support(self.reader.at(points[rows], self.support.rows))
        return found

    def __str__(self) -> str:
        causes = [f"{cause} ({share:.0%})" for cause, share in self.shares.items() if share >= 0.01]
        if not causes:
            return "The map hardly reaches beyond what the samples cover."
        return f"The map extrapolates where it lies {'; '.join(causes)}."
