"""Applies any function of a neighborhood at points, at the samples themselves, or over a grid."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from ..data.grid import Grid, Window, window_shape
from ..data.orientation import Orientation
from ..data.samples import Points
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..parallel import Cluster, close_streams
from ..workers.sharing import share_out
from .bending import BendingIndex
from .blocks import Blocks
from .neighborhoods import Neighborhoods, even_step
from .neighbors import NeighborIndex, Search

TILE = 256  # cells a side, as the blocks of the GeoTIFFs that results go to
_LAYERS = 25  # of a tile in 3D: the cells of a column share most of their work
_TILE_ELEMENTS = 2**23  # but a tile's values take at most 32 MB
_SEARCH_ELEMENTS = 2**21  # neighbors found at a time
# Numbers in a batch's largest arrays: enough to hide NumPy's overhead, few enough for the cache.
_SYSTEM_ELEMENTS = 1_500_000
_TARGET_ELEMENTS = 1_000_000
_SECONDS_PER_VALUE = 2e-7  # for one band of one cell, in the quickest maps


class LocalFunction(Protocol):
    """What is mapped."""

    @property
    def metric(self) -> np.ndarray:
        """[axis, coordinate]: the space in which neighbors are near."""

    @property
    def band_count(self) -> int:
        """How many values it gives at a place."""

    def load(self, neighbors: int) -> tuple[int, int]:
        """As `Estimator.load`."""

    def __call__(self, hoods: Neighborhoods) -> tuple[np.ndarray, int]:
        """Values [band, target], and the number of systems that were not positive definite."""


@dataclass
class Tally:
    """What the log must account for."""

    unreached: int = 0
    repaired: int = 0

    def add(self, other: Tally) -> None:
        """Count another tile's too."""
        self.unreached += other.unreached
        self.repaired += other.repaired

    def report(self, feedback: Feedback) -> None:
        """Warn of what was counted, if anything."""
        if self.unreached:
            feedback.warn(
                f"{self.unreached:,} places have no sample within the search radius; "
                "they get the proportions."
            )
        if self.repaired:
            feedback.warn(
                f"{self.repaired:,} of the kriging systems proved not positive definite; each was "
                "solved with a nugget just large enough to be stable."
            )


class Mapper:
    """A function, the samples and a search. It can be pickled and shared by threads."""

    def __init__(
        self,
        function: LocalFunction,
        samples: Points,
        search: Search,
        orientation: Orientation | None = None,
    ) -> None:
        self._function = function
        self._samples = samples
        self._index = (
            NeighborIndex(samples, function.metric, search)
            if orientation is None
            else BendingIndex(samples, function.metric, search, orientation)
        )
        self._search_step = _SEARCH_ELEMENTS // self._index.count

    def at(self, points: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
        """[band, point]"""
        points = np.asarray(points, dtype=float)
        self._check_dimensions(points.shape[-1])
        parts = (self._index.around(points[part]) for part in self._parts(len(points), feedback))
        return self._collect(parts, feedback)

    def left_out(
        self,
        rows: np.ndarray | None = None,
        groups: np.ndarray | None = None,
        feedback: Feedback = SILENT,
    ) -> np.ndarray:
        """[band, row] at these samples (default: all), each without itself or its whole group."""
        picked = np.arange(len(self._samples)) if rows is None else rows
        parts = self._parts(len(picked), feedback)
        return self._collect((self._index.leaving_out(picked[p], groups) for p in parts), feedback)

    def tiles(
        self, grid: Grid, threads: int | Cluster = 1, feedback: Feedback = SILENT
    ) -> Iterator[tuple[Window, np.ndarray]]:
        """Each of the `tile_windows` with its values, in order."""
        self._check_dimensions(grid.ndim)
        bands, total, done = self._function.band_count, Tally(), 0
        # A large 3D grid may have only a tile or two, so the cores share the patches of each.
        tiles = [(one, list(_patches(one, self._search_step))) for one in tile_windows(grid, bands)]
        patches = (patch for _, patches in tiles for patch in patches)
        seconds = _SECONDS_PER_VALUE * bands * grid.size
        results = share_out(
            partial(self.tile, grid), patches, threads, feedback, seconds, grid.size
        )
        try:
            for window, parts in tiles:
                values = np.empty((bands, *window_shape(window)), np.float32)
                for part, (found, tally) in zip(parts, results):
                    inside = (
                        slice(a.start - b.start, a.stop - b.start) for a, b in zip(part, window)
                    )
                    values[(slice(None), *inside)] = found
                    total.add(tally)
                    done += found[0].size
                    feedback.progress(done / grid.size)
                yield window, values
        finally:
            close_streams(results)
        total.report(feedback)

    def tile(
        self, grid: Grid, window: Window, feedback: Feedback = SILENT
    ) -> tuple[np.ndarray, Tally]:
        """Float32 [band, *window shape], NaN at inactive cells. They are searched for together."""
        values = np.full((self._function.band_count, *window_shape(window)), np.nan, np.float32)
        blocks = Blocks.of(grid, window)
        if not len(blocks.centers):
            return values, Tally()
        hoods = replace(self._index.around_blocks(blocks), single=True)
        flat = values.reshape(len(values), -1)
        repaired = self._evaluate(hoods, flat, blocks.pick(blocks.numbers), feedback)
        return values, Tally(int(_unreached(hoods).sum()), repaired)

    def _check_dimensions(self, ndim: int) -> None:
        if ndim != self._samples.ndim:
            raise TransioError(
                f"The samples are {self._samples.ndim}D but the places to estimate are {ndim}D. "
                "Give both a z, or neither."
            )

    def _parts(self, count: int, feedback: Feedback) -> Iterator[slice]:
        for start in range(0, count, self._search_step):
            feedback.progress(start / count)
            yield slice(start, start + self._search_step)

    def _collect(self, parts: Iterator[Neighborhoods], feedback: Feedback) -> np.ndarray:
        tally = Tally()
        results = [np.empty((self._function.band_count, 0))]
        for hoods in parts:
            count = len(hoods.owner)
            results.append(np.empty((self._function.band_count, count)))
            tally.repaired += self._evaluate(hoods, results[-1], np.arange(count), feedback)
            tally.unreached += int(_unreached(hoods).sum())
        tally.report(feedback)
        return np.hstack(results)

    def _evaluate(
        self, hoods: Neighborhoods, values: np.ndarray, columns: np.ndarray, feedback: Feedback
    ) -> int:
        per_system, per_target = self._function.load(len(hoods.members))
        sizes = max(1, _SYSTEM_ELEMENTS // per_system), max(16, _TARGET_ELEMENTS // per_target)
        repaired = 0
        for rows, batch in hoods.batches(*sizes):
            feedback.check()
            result, count = self._function(batch)
            places = columns[rows]
            for band, row in zip(values, result):
                band[places] = row
            repaired += count
        return repaired


def tile_windows(grid: Grid, bands: int = 8) -> list[Window]:
    """The tiles of a map with so many bands. They do not depend on the number of threads."""
    if grid.ndim == 2:
        return grid.tiles((TILE, TILE))
    layer = min(TILE, grid.shape[1]) * min(TILE, grid.shape[2])
    most = max(TILE**2 // layer, min(_LAYERS, _TILE_ELEMENTS // (layer * bands)))
    return grid.tiles((even_step(grid.shape[0], most), TILE, TILE))


def _patches(window: Window, cells: int) -> Iterator[Window]:
    """Parts of about so many cells, square on the map and as tall as is of use."""
    sizes = window_shape(window)
    steps = [even_step(sizes[0], max(2 * _LAYERS, cells // math.prod(sizes[1:])))][: len(sizes) - 2]
    side = max(4, math.isqrt(cells // math.prod(steps)))
    steps += [-(-even_step(size, side) // 4) * 4 for size in sizes[-2:]]
    cuts = (
        [slice(start, min(start + step, part.stop)) for start in range(part.start, part.stop, step)]
        for part, step in zip(window, steps)
    )
    return itertools.product(*cuts)


def _unreached(hoods: Neighborhoods) -> np.ndarray:
    return hoods.for_targets(~hoods.valid.any(axis=0))
