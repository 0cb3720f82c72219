"""From the numbers in a raster to classes on a grid, data around gaps, and local proportions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter

from ..data.colors import colors_for
from ..data.grid import Grid
from ..data.labels import CONTINUOUS_REMEDY, keep_classes, match_legend, named_among
from ..data.legend import MAX_CLASSES, UNKNOWN, Legend
from ..data.prior import Prior
from ..data.samples import Samples
from ..errors import NotClasses, TransioError
from ..feedback import SILENT, Feedback
from .gridding import resample

_CHUNK = 1 << 20  # cells at a time, which bounds the temporary arrays
_RIM = 3  # cells; known cells this deep screen those behind them


@dataclass(frozen=True, eq=False)
class ClassRaster:
    """A categorical raster, in 2D or 3D."""

    cells: np.ndarray  # uint8 [*grid shape]: positions in the legend, or UNKNOWN
    grid: Grid
    legend: Legend


def codes_in(values: np.ma.MaskedArray, name: str) -> set[int]:
    """The class codes that a band holds."""
    codes: set[int] = set()
    flat = values.ravel()
    for start in range(0, flat.size, _CHUNK):
        chunk = flat[start : start + _CHUNK].compressed()
        found = np.flatnonzero(np.bincount(chunk)) if chunk.dtype == np.uint8 else np.unique(chunk)
        codes.update(map(int, found[: MAX_CLASSES + 1]))
        if len(codes) > MAX_CLASSES or (found != np.round(found)).any():
            raise NotClasses(
                f"The raster '{name}' does not hold classes: it has fractions, or more than "
                f"{MAX_CLASSES} different values. Reclassify it. {CONTINUOUS_REMEDY}"
            )
    return codes


def legend_for(codes: set[int], labels: Mapping[int, str], colors: Mapping[int, str]) -> Legend:
    """The legend of these codes, with the labels and colors that a file gives them."""
    plain = Legend.from_codes(list(codes))
    named = [labels.get(code, "").strip() or str(code) for code in plain.codes]
    named = [
        label if named.count(label) == 1 else f"{label} ({code})"
        for code, label in zip(plain.codes, named)
    ]
    painted = tuple(colors.get(code, color) for code, color in zip(plain.codes, colors_for(named)))
    return Legend(plain.codes, tuple(named), painted)


def to_positions(values: np.ma.MaskedArray, legend: Legend) -> np.ndarray:
    """Codes as positions in the legend; UNKNOWN where masked or not in it."""
    codes = np.array(legend.codes)

    def look_up(chunk: np.ndarray) -> np.ndarray:
        place = np.minimum(np.searchsorted(codes, chunk), len(codes) - 1)
        return np.where(codes[place] == chunk, place, UNKNOWN).astype(np.uint8)

    table = look_up(np.arange(256)) if values.dtype == np.uint8 else None
    flat = np.ma.getdata(values).ravel()
    cells = np.empty(flat.size, np.uint8)
    for start in range(0, flat.size, _CHUNK):
        chunk = flat[start : start + _CHUNK]
        cells[start : start + _CHUNK] = look_up(chunk) if table is None else table.take(chunk)
    cells[np.ma.getmaskarray(values).ravel()] = UNKNOWN
    return cells.reshape(values.shape)


def relabel(
    raster: ClassRaster,
    name: str,
    ignore: Sequence[str] = (),
    legend: Legend | None = None,
    feedback: Feedback = SILENT,
) -> ClassRaster:
    """The raster without its ignored and absent classes, or in the legend of a model."""
    own = raster.legend
    present = np.zeros(256, bool)
    present[raster.cells] = True
    ignored = named_among([*own.labels, *map(str, own.codes)], ignore)
    wanted = [not {str(code), label} & ignored for code, label in _entries(own)]
    keep = present[: len(own)] & wanted
    if not keep.any():
        raise TransioError(f"The raster '{name}' has no classes: all is nodata or ignored.")
    kept = keep_classes(own, keep)
    table = np.full(256, UNKNOWN, np.uint8)
    table[np.flatnonzero(keep)] = match_classes(kept, legend or kept, f"the raster '{name}'")
    if dropped := np.flatnonzero(present[: len(own)] & ~keep).tolist():
        count = np.count_nonzero(np.isin(raster.cells, dropped))
        feedback.info(f"{count:,} cells of an ignored class count as unknown.")
    return ClassRaster(table[raster.cells], raster.grid, legend or kept)


def match_classes(own: Legend, legend: Legend, source: str) -> list[int]:
    """The position of each class in another legend.

    Classes match by label. Where the other legend has no labels but its codes, by code.
    """
    unnamed = legend.labels == tuple(map(str, legend.codes))
    return match_legend(
        [str(code) for code in own.codes] if unnamed else own.labels, legend, source
    )


def in_legend(own: Legend, legend: Legend, name: str) -> np.ndarray:
    """A table that takes a raster's cells to positions in another legend."""
    table = np.full(256, UNKNOWN, np.uint8)
    table[: len(own)] = match_classes(own, legend, f"the raster '{name}'")
    return table


def to_prior(
    bands: np.ndarray, grid: Grid, fallback: np.ndarray, feedback: Feedback = SILENT
) -> Prior:
    """Local proportions from [class, *grid shape], which is scaled in place to sum to 1.

    Cells without values take the `fallback` proportions.
    """
    if (bands < -1e-6).any():
        raise TransioError("The prior has negative values. Its bands must hold class proportions.")
    np.maximum(bands, 0, out=bands)
    present = np.nansum(bands, axis=0)
    complete = np.isclose(present, 1, rtol=0.02) | np.isclose(present, 100, rtol=0.02)
    zeros = np.isnan(bands) & complete  # as in a file whose nodata value is 0
    if zeros.any():
        feedback.info("Where the prior's other bands already make up the whole, nodata is 0.")
        bands[zeros] = 0
    totals = bands.sum(axis=0)
    usable = np.isfinite(totals) & (totals > 0)
    if not usable.any():
        raise TransioError("The prior has no values on the grid. Check its extent and its CRS.")
    if (np.abs(totals[usable] - 1) > 0.01).any():
        feedback.info("The prior's bands were scaled to sum to 1 in every cell.")
    empty = ~usable if grid.active is None else ~usable & grid.active
    if empty.any():
        count = np.count_nonzero(empty)
        feedback.warn(f"The prior has no value in {count:,} cells; they take the model's.")
    np.divide(bands, totals, out=bands, where=usable)
    bands[:, ~usable] = fallback[:, None]
    return Prior(grid, bands)


def _entries(legend: Legend) -> list[tuple[int, str]]:
    return list(zip(legend.codes, legend.labels))


@dataclass(frozen=True, eq=False)
class KnownCells:
    """What a class raster fixes on a grid, and the part of it that informs the rest."""

    cells: np.ndarray  # [*grid shape], UNKNOWN in the gaps
    rim: Samples  # the known cells beside the gaps, those just outside the grid included

    @classmethod
    def on_grid(cls, raster: ClassRaster, grid: Grid, feedback: Feedback) -> KnownCells:
        """Gives each cell the raster's nearest, and logs how many are left to fill."""
        origin = grid.center_of(np.full(grid.ndim, -_RIM - 0.5))
        wider = Grid(tuple(origin), grid.cell_size, tuple(n + 2 * _RIM for n in grid.counts))
        around = resample(raster.cells, raster.grid, wider, UNKNOWN)
        cells = around[(slice(_RIM, -_RIM),) * grid.ndim]
        gaps = cells == UNKNOWN if grid.active is None else (cells == UNKNOWN) & grid.active
        if not np.allclose(raster.grid.cell_size, grid.cell_size):
            feedback.warn("The class raster has other cells than the grid; each takes the nearest.")
        if gaps.any():
            feedback.info(f"The class raster leaves {np.count_nonzero(gaps):,} cells to fill.")
        else:
            feedback.warn(
                "The class raster has no gaps on the grid, so the result is a copy of it. To use "
                "it as a training image, give it to 'Fit model', and give that model here."
            )
        beside = maximum_filter(np.pad(gaps, _RIM), 2 * _RIM + 1) & (around != UNKNOWN)
        places = wider.center_of(np.argwhere(beside))
        return cls(cells, Samples.from_classes(places, around[beside], raster.legend))
