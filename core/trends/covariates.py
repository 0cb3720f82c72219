"""Covariates at any places: each band's value, and what its surroundings are like."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..data.grid import Grid
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..preparation.layers import Covariate
from .features import Feature

# A class often follows the lie of the land or the texture of an image more than one cell's value.
ASPECTS = (
    "", "mean of 3 x 3 cells", "mean of 9 x 9 cells", "contrast with 9 x 9 cells", "roughness",
    "rise to the east", "rise to the north",
)  # fmt: skip
_FINE = 3  # the aspects from this one on show single cells
_MOST_LEVEL = 0.25  # of the samples with no rise at all; cells repeated 3 x 3 give a third
_HALO = 4
_SPARSE = 30  # cells for each point
_BLOCK = 512  # cells a side that are read at once


class _Block(NamedTuple):
    """The points in one part of a raster."""

    points: np.ndarray | slice
    low: np.ndarray  # the first cell of the box around them
    high: np.ndarray  # and the cell past the last
    cells: np.ndarray  # [point], counted through that box


@dataclass(frozen=True, eq=False)
class Band:
    """One map of a raster. It is read on the thread that opened the raster."""

    name: str
    raster: Covariate
    index: int
    categorical: bool

    @property
    def features(self) -> list[Feature]:
        """What `read` gives. A 3D result or a map of categories gives its own value alone."""
        plain = self.categorical or self.raster.grid.ndim == 3
        return [
            Feature(self.name, one, self.categorical) for one in ASPECTS[: 1 if plain else None]
        ]

    def read(self, block: _Block, aspects: int) -> np.ndarray:
        """The first so many features, as [feature, point]."""
        halo = _HALO * (aspects > 1)
        low, high = block.low - halo, block.high + halo
        first, last = np.maximum(low, 0), np.minimum(high, self.raster.grid.shape)
        values = self.raster.values(self.index, tuple(map(slice, first.tolist(), last.tolist())))
        if not halo:
            return values.take(block.cells)[None]
        values = np.pad(values, np.transpose([first - low, high - last]), mode="edge")
        if len(block.cells) * _SPARSE > values.size:
            return _surroundings(values)[:aspects].reshape(aspects, -1).take(block.cells, axis=1)
        # Few cells of a fine raster: only their patches are worked on.
        steps, width = np.arange(2 * halo + 1), values.shape[1]
        corners = block.cells + block.cells // (width - 2 * halo) * (2 * halo)
        patches = values.take((steps[:, None] * width + steps)[..., None] + corners)
        return _surroundings(patches)[:aspects, 0, 0]


class Covariates:
    """The bands of the rasters that the user gave, each on its own grid."""

    def __init__(
        self, measured: Sequence[Covariate], coded: Sequence[Covariate], ndim: int = 3
    ) -> None:
        """`ndim` is that of the work."""
        self.bands: list[Band] = []
        for rasters, categorical in ((measured, False), (coded, True)):
            for raster in rasters:
                if raster.grid.ndim > ndim:
                    raise TransioError(
                        f"The covariate '{raster.name}' is 3D, and the work 2D. Leave it out, or "
                        "work in 3D (USE_Z, Z_FIELD)."
                    )
                for index, title in enumerate(raster.names):
                    name = raster.name
                    if len(raster) > 1:
                        name += f": {title or f'band {index + 1}'}"
                    while any(band.name == name for band in self.bands):
                        name += " (again)"
                    self.bands.append(Band(name, raster, index, categorical))

    @property
    def features(self) -> list[Feature]:
        """The rows of what `at` gives."""
        return [feature for band in self.bands for feature in band.features]

    def drop_steps(self, values: np.ndarray) -> None:
        """Blank the fine aspects, in [feature, sample], of bands that were made from larger cells.

        These would only show the edges of those cells, and draw them on the map as a lattice.
        """
        first = 0
        for band in self.bands:
            own = values[first : first + len(band.features)]
            if len(own) > 1 and (own[-2:] == 0).sum() > _MOST_LEVEL * np.isfinite(own[-2:]).sum():
                own[_FINE:] = np.nan
            first += len(own)

    def at(
        self, points: np.ndarray, wanted: Sequence[int] | None = None, feedback: Feedback = SILENT
    ) -> np.ndarray:
        """[feature, point], NaN where there is no value. Rows not `wanted` may be left NaN."""
        result = np.full((len(self.features), len(points)), np.nan, np.float32)
        needed = np.isin(np.arange(len(result)), range(len(result)) if wanted is None else wanted)
        first, grid = 0, None
        for band in self.bands:
            feedback.check()
            own = np.flatnonzero(needed[first : first + len(band.features)])
            if len(own) and len(points):
                if band.raster.grid is not grid:
                    grid = band.raster.grid
                    blocks = _blocks(grid, points)
                for block in blocks:
                    values = band.read(block, own[-1] + 1)
                    result[first : first + len(values), block.points] = values
            first += len(band.features)
        return result


def _blocks(grid: Grid, points: np.ndarray) -> list[_Block]:
    """Without the points that lie off the grid."""
    cells = grid.locate(np.asfortranarray(points[:, : grid.ndim]))
    inside, side = np.flatnonzero(grid.contains(cells)), _BLOCK if grid.ndim == 2 else _BLOCK // 4
    parts: Sequence[np.ndarray | slice] = [slice(None)]
    if len(inside) < len(cells) or np.ptp(cells[:, -2:], axis=0).max() >= side:
        keys = cells[inside, -2] // side * grid.shape[-1] + cells[inside, -1] // side
        order = np.argsort(keys, kind="stable")
        parts = np.split(inside[order], np.flatnonzero(np.diff(keys[order])) + 1)
    blocks = []
    for part in parts if len(inside) else ():
        own = np.ascontiguousarray(cells[part].T)
        low, high = own.min(axis=1), own.max(axis=1) + 1
        flat = np.ravel_multi_index(tuple(own - low[:, None]), tuple(high - low))
        blocks.append(_Block(part, low, high, flat))
    return blocks


def _surroundings(values: np.ndarray) -> np.ndarray:
    """[aspect, row, column, ...] within a halo. Cells without a value do not count in a mean."""

    def moved(down: int, right: int) -> np.ndarray:
        return values[_HALO + down : down - _HALO, _HALO + right : right - _HALO]

    def rise(down: int, right: int) -> np.ndarray:
        halves = moved(down, right) - own, own - moved(-down, -right)
        return np.add(*(np.where(np.isnan(half), 0, half) for half in halves))

    known, own, middle = np.isfinite(values), moved(0, 0), np.s_[3:-3, 3:-3]
    filled = np.where(known, values, 0).astype(float)
    sums, counts = _nine(filled), _nine(known.view(np.uint8))
    wide, counts = _nine(sums, 3) / np.maximum(_nine(counts, 3), 1), np.maximum(counts[middle], 1)
    near = sums[middle] / counts
    roughness = np.sqrt(np.maximum(_nine(filled[middle] ** 2) / counts - near**2, 0))
    result = np.array([own, near, wide, own - wide, roughness, rise(0, 1), rise(-1, 0)], np.float32)
    np.copyto(result, np.nan, where=np.isnan(own))
    return result


def _nine(values: np.ndarray, step: int = 1) -> np.ndarray:
    """The sums of 3 x 3 cells that lie so far apart."""
    rows = values[: -2 * step] + values[step:-step] + values[2 * step :]
    return rows[:, : -2 * step] + rows[:, step:-step] + rows[:, 2 * step :]
