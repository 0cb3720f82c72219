"""Covariates at any places: each band's value, and what its surroundings are like."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d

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
_BLOCK = 512  # cells a side that are read at once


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

    def read(self, cells: np.ndarray, blocks: list[np.ndarray], aspects: int) -> np.ndarray:
        """The first so many features, as [feature, cell], at the rows of `cells` in each block."""
        result = np.full((aspects, len(cells)), np.nan, np.float32)
        halo, shape = _HALO * (aspects > 1), self.raster.grid.shape
        for rows in blocks:
            inside = cells[rows]
            low, high = inside.min(axis=0) - halo, inside.max(axis=0) + halo + 1
            first, last = np.maximum(low, 0), np.minimum(high, shape)
            values = self.raster.values(
                self.index, tuple(map(slice, first.tolist(), last.tolist()))
            )
            if halo:
                values = np.pad(values, np.transpose([first - low, high - last]), mode="edge")
                result[:, rows] = _surroundings(values, inside - low)[:aspects]
            else:
                result[0, rows] = values[tuple((inside - low).T)]
        return result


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
                    cells, cell_of_point, blocks = _cells(band.raster, points)
                values = band.read(cells, blocks, own[-1] + 1)
                result[first : first + len(values)] = values[:, cell_of_point]
            first += len(band.features)
        return result


def _cells(
    raster: Covariate, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """The distinct cells under points, each point's cell, and the cells in each block."""
    grid = raster.grid
    cells = grid.locate(points[:, : grid.ndim])
    keys = np.where(
        grid.contains(cells), np.ravel_multi_index(tuple(cells.T), grid.shape, "clip"), -1
    )
    keys, cell_of_point = np.unique(keys, return_inverse=True)
    inside = np.flatnonzero(keys >= 0)
    cells = np.transpose(np.unravel_index(np.maximum(keys, 0), grid.shape))
    side = _BLOCK if grid.ndim == 2 else _BLOCK // 4
    blocks = cells[inside, -2] // side * grid.shape[-1] + cells[inside, -1] // side
    order = np.argsort(blocks, kind="stable")
    parts = np.split(inside[order], np.flatnonzero(np.diff(blocks[order])) + 1)
    return cells, cell_of_point, [part for part in parts if len(part)]


def _surroundings(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """[aspect, cell] of a window with a halo. Cells without a value do not count in a mean."""
    side = 2 * _HALO + 1
    if len(cells) * side**2 < values.size:  # few cells of a fine raster: set their patches in a row
        steps = np.arange(-_HALO, _HALO + 1)
        rows = cells[None, :, :1] + steps[:, None, None]
        values = values[rows, cells[None, :, 1:] + steps].reshape(side, -1)
        cells = np.column_stack([np.full(len(cells), _HALO), np.arange(len(cells)) * side + _HALO])
    known, at = np.isfinite(values), cells[:, 0] * values.shape[1] + cells[:, 1]
    filled = np.where(known, values, 0).astype(float)

    def mean(of: np.ndarray, size: int) -> np.ndarray:
        def total(one: np.ndarray) -> np.ndarray:
            return correlate1d(correlate1d(one, np.ones(size), 0), np.ones(size), 1).take(at)

        return total(of) / (size**2 if known.all() else np.maximum(total(known * 1.0), 1))

    def rise(step: int) -> np.ndarray:
        return np.nan_to_num(values.take(at + step) - own) + np.nan_to_num(
            own - values.take(at - step)
        )

    own, near, wide = values.take(at).astype(float), mean(filled, 3), mean(filled, side)
    roughness = np.sqrt(np.maximum(mean(filled**2, 3) - near**2, 0))
    result = np.array([own, near, wide, own - wide, roughness, rise(1), rise(-values.shape[1])])
    result[:, np.isnan(own)] = np.nan
    return result
