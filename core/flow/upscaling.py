"""Conductivities of the cells of a flow model, from the finer cells of a realization."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..data.flow_grid import FlowGrid
from ..data.grid import Grid
from ..data.overlaps import polygon_areas, polygon_overlaps
from ..feedback import SILENT, Feedback

# The powers that came closest, on average, to the flow through fine grids of made-up lenses with
# two, three or continuous conductivities and contrasts up to 1,000.
_ALONG, _ACROSS = 0.5, 0.4
_SLIVER = 1e-7  # of a fine cell's height; less is rounding
_AT_ONCE = 100_000  # fine cells in one array step, so that the step stays in the cache


@dataclass(frozen=True, eq=False)
class Upscaled:
    """One realization on a flow grid, as [layer, column]. Every cell has a value above 0."""

    k: np.ndarray  # along the beds
    k33: np.ndarray  # across them
    covered: np.ndarray  # the share of the cell's volume that the realization has a value in
    shares: np.ndarray  # [class, layer, column]; no classes for a realization of a property


class Upscaler:
    """Averages fine cells over each cell of a flow grid, weighted by the volume that they share.

    Each fine column within a flow cell has an arithmetic mean a and a harmonic mean h, which are
    exact for flow along and across level beds. The columns are then joined by a power mean:

        K = (mean of a^0.5)^(1 / 0.5)        K33 = (mean of h^0.4)^(1 / 0.4)

    The plain means of a and h (Cardwell and Parsons 1945) pass too much, as they let one open
    column stand for the cell, and geometric means pass too little, as water goes around a lens.

    A 2D realization holds at every depth. Water cannot go over or under its bodies, so K is the
    geometric mean (Matheron 1967), and K33 the arithmetic one.

    No flow is solved, so a channel through a cell, or a seal across it, counts by its volume and
    not by its course. Keep the flow cells narrower than the bodies that matter.
    """

    def __init__(self, fine: Grid, flow: FlowGrid) -> None:
        self._fine, self._flow = fine, flow
        vertices = flow.vertices
        self._pieces = polygon_overlaps(vertices, flow.starts, fine)
        # The columns that the realization reaches, and where the pieces of each start.
        self._columns, self._starts = np.unique(self._pieces.polygons, return_index=True)
        self._starts = np.append(self._starts, len(self._pieces.cells))
        self._areas = polygon_areas(vertices, flow.starts, fine)
        self._filled: tuple[np.ndarray, np.ndarray] | None = None
        # Tops and bases of the flow cells, in fine layers from the top.
        self._tops, self._bases = np.zeros(flow.active.shape), np.ones(flow.active.shape)
        if fine.ndim == 3:
            depths = (fine.origin[2] - flow.levels) / fine.cell_size[2]
            depths = np.where(np.abs(depths - np.rint(depths)) < _SLIVER, np.rint(depths), depths)
            self._tops, self._bases = depths[:-1], np.maximum(depths[1:], depths[:-1])

    @property
    def meets(self) -> bool:
        """Whether any active flow cell lies in the box of the fine grid."""
        tops, bases = (part[:, self._columns] for part in (self._tops, self._bases))
        layers = (*self._fine.counts, 1)[2]
        return bool(((bases > 0) & (tops < layers) & self._flow.active[:, self._columns]).any())

    def __call__(
        self,
        values: np.ndarray,
        classes: np.ndarray | None = None,
        class_count: int = 0,
        feedback: Feedback = SILENT,
    ) -> Upscaled | None:
        """`values` are above 0, or NaN. None if no active flow cell holds a value.

        A flow cell that holds none takes those of the nearest in its column, or the nearest column.
        """
        shape = self._flow.active.shape
        results = np.zeros((3 + class_count, *shape))
        values = values.reshape(-1, self._fine.counts[0] * self._fine.counts[1])
        classes = None if classes is None else classes.reshape(values.shape)
        for layer in range(shape[0]):
            tops, bases = (
                np.clip(part[layer, self._columns], 0, len(values))
                for part in (self._tops, self._bases)
            )
            depth = int((np.ceil(bases) - np.floor(tops)).max(initial=0))
            marks = np.arange(0, self._starts[-1] * (depth > 0), _AT_ONCE // max(depth, 1) + 1)
            cuts = np.unique([*np.searchsorted(self._starts, marks), len(self._columns)])
            for first, end in zip(cuts[:-1], cuts[1:]):
                feedback.check()
                part = slice(first, end)
                results[:, layer, self._columns[part]] = self._average(
                    values, classes, class_count, part, tops[part], bases[part]
                )
        volumes = self._areas * (self._bases - self._tops)
        covered = np.minimum(_ratio(results[2], volumes), 1)
        if not (covered[self._flow.active] > 0).any():
            return None
        results = results.reshape(len(results), -1)[:, self._sources(covered > 0)]
        results = results.reshape(-1, *shape)
        return Upscaled(results[0], results[1], covered, results[3:])

    def _average(
        self,
        values: np.ndarray,
        classes: np.ndarray | None,
        class_count: int,
        part: slice,
        tops: np.ndarray,
        bases: np.ndarray,
    ) -> np.ndarray:
        """K, K33, the volume and each class's share for a run of columns in one layer."""
        starts = self._starts[part.start : part.stop + 1]
        pieces = slice(starts[0], starts[-1])
        column, starts = np.repeat(np.arange(len(tops)), np.diff(starts)), starts[:-1] - starts[0]
        depth = max(1, int((np.ceil(bases) - np.floor(tops)).max()))
        layers = np.floor(tops).astype(int) + np.arange(depth)[:, None]
        heights = np.maximum(np.minimum(bases, layers + 1) - np.maximum(tops, layers), 0)
        # [fine layer, piece] from here on
        cells = (np.minimum(layers, len(values) - 1) * values.shape[1])[:, column]
        cells += self._pieces.cells[pieces]
        k = values.take(cells).astype(float)
        weights = heights[:, column] * self._pieces.areas[pieces]
        unknown = np.isnan(k)
        weights[unknown], k[unknown] = 0, 1

        in_column = weights.sum(axis=0)
        volume = np.add.reduceat(in_column, starts)

        def mean(of_columns: np.ndarray) -> np.ndarray:
            return _ratio(np.add.reduceat(in_column * of_columns, starts), volume)

        if self._fine.ndim == 2:
            means = [np.exp(mean(np.log(k[0]))), mean(k[0])]
        else:
            arithmetic = _ratio((weights * k).sum(axis=0), in_column)
            harmonic = _ratio(in_column, (weights / k).sum(axis=0))
            means = [
                mean(arithmetic**_ALONG) ** (1 / _ALONG),
                mean(harmonic**_ACROSS) ** (1 / _ACROSS),
            ]
        results = np.array([*means, volume])
        if classes is None:
            return results
        keys = np.minimum(classes.take(cells), class_count - 1).astype(int) * len(tops) + column
        amounts = np.bincount(keys.ravel(), weights.ravel(), class_count * len(tops))
        return np.vstack([results, _ratio(amounts.reshape(class_count, -1), volume)])

    def _sources(self, known: np.ndarray) -> np.ndarray:
        """The flat index of the cell that each takes its values from."""
        if self._filled is not None and np.array_equal(self._filled[0], known):
            return self._filled[1]
        layers, columns = np.indices(known.shape)
        reached = known.any(axis=0)
        if not reached.all():
            centers = self._flow.centers
            if len(known) == 1:  # the nodes of an unstructured grid lie above each other too
                centers = np.column_stack([centers, self._flow.levels.mean(axis=0)])
            nearest = cKDTree(centers[reached]).query(centers[~reached])[1]
            columns[:, ~reached] = np.flatnonzero(reached)[nearest]
        there = known[layers, columns]
        above = np.maximum.accumulate(np.where(there, layers, -2 * len(known)))
        below = np.minimum.accumulate(np.where(there, layers, 3 * len(known))[::-1])[::-1]
        layers = np.where(layers - above <= below - layers, above, below)
        self._filled = known, (layers * known.shape[1] + columns).ravel()
        return self._filled[1]


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """0 where the bottom is."""
    return top / np.where(bottom > 0, bottom, np.inf)
