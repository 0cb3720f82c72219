"""An open raster as GDAL and rasterio both describe it, and which of its cells hold no data."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Callable

import numpy as np

from ..core.data.grid import Grid
from ..core.data.sentinels import sentinels
from ..core.errors import TransioError
from ..core.preparation.footprints import OUTLINE_POINTS, Move, outline
from .raster_classes import Classes

# Takes bands (from 1), rows and columns, and gives [band, row, column].
Read = Callable[[Sequence[int], slice, slice], np.ndarray]

# Read in one call: so many that the call's own cost vanishes, and still few beside the work's.
CELLS_AT_ONCE = 4_000_000
_TILE = 512  # scattered cells are read in squares of this side, two of a usual file's blocks
_HIGHEST_VOID = -999  # a higher number, such as -99, is as often a real one
_OPAQUE = 255  # or more, in types of 16 bits
# GDAL's flags for a band's mask.
_ALL_VALID, _PER_DATASET, _ALPHA, _NODATA = 1, 2, 4, 8


@dataclass(frozen=True)
class RasterFile:
    """A raster in its own CRS and order of rows, without its alpha band."""

    name: str
    shape: tuple[int, int]  # rows, columns
    geotransform: Sequence[float]  # in GDAL's order
    descriptions: Sequence[str]  # one a band
    read: Read  # masks the cells that hold no data
    tags: Mapping[str, str] = field(default_factory=dict)
    classes: Callable[[], Classes] = Classes  # asked for only if it holds classes
    unit: str = ""  # of the values, as the first band states it

    @property
    def is_rotated(self) -> bool:
        """Whether it must be resampled before its rows run east and west."""
        _, width, shear_x, _, shear_y, height = self.geotransform
        return max(abs(shear_x), abs(shear_y)) > 1e-9 * min(abs(width), abs(height))

    def upright_grid(self, forth: Move) -> Grid:
        """Square cells over all of it, in the CRS that `forth` leads to.

        As in GDAL, there are as many along the diagonal as the file has. But the corners of a
        continent may be anywhere in a local CRS, and then its typical cell decides.
        """
        size, (origin, steps) = np.array(self.shape[::-1]), self._placing()
        points = forth(origin + outline((0, 0, *size)) @ steps)
        points = np.where(np.isfinite(points), points, np.nan)
        if np.isnan(points).any(axis=1).all():
            raise TransioError(
                f"The raster '{self.name}' cannot be transformed to the CRS of the work. Check its "
                "CRS."
            )
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        cell = np.hypot(*(points[-1] - points[0])) / np.hypot(*size)
        lattice = points.reshape(OUTLINE_POINTS, -1, 2)
        sides = [np.linalg.norm(np.diff(lattice, axis=1 - at), axis=2) for at in (0, 1)]
        spans = size / (OUTLINE_POINTS - 1)  # in cells
        lengths = np.concatenate([(side / span).ravel() for side, span in zip(sides, spans)])
        if np.isfinite(lengths).any():
            least, most = np.nanpercentile(lengths, (25, 75))
            cell = cell if 0.9 * least <= cell <= 1.1 * most else np.nanmedian(lengths)
        counts = np.nan_to_num(np.maximum((high - low) / cell + 0.5, 1)).astype(int).tolist()
        return Grid((float(low[0]), float(high[1])), (float(cell),) * 2, tuple(counts))

    def read_points(
        self, bands: Sequence[int], points: np.ndarray, back: Move
    ) -> np.ma.MaskedArray:
        """[band, point] of the cells in which points lie, once `back` has moved them to its CRS.

        GDAL's warper would know neither every kind of nodata, nor the datum shift that the user
        chose for the other layers.
        """
        own, known = np.full((len(points), 2), np.nan), np.isfinite(points).all(axis=1)
        own[known] = back(points[known])
        own[~np.isfinite(own)] = np.nan
        origin, steps = self._placing()
        # The nudge sends a place on an edge to the later cell, whatever the rounding.
        positions = np.nan_to_num((own - origin) @ np.linalg.inv(steps) + 1e-7, nan=-1)
        columns, rows = np.floor(positions.clip(-1, 2.0**40)).astype(np.int64).T
        return self.read_cells(bands, rows, columns)

    def read_window(self, bands: Sequence[int], rows: slice, columns: slice) -> np.ma.MaskedArray:
        """[band, row, column], with NaN, infinity and a nodata that is undeclared masked too."""
        shape = (len(bands), rows.stop - rows.start, columns.stop - columns.start)
        values = np.ma.asarray(self.read(bands, rows, columns)).reshape(shape)
        if values.dtype.kind == "f":
            values = np.ma.masked_where(~np.isfinite(values.data), values, copy=False)
        return values if "TRANSIO_FORMAT" in self.tags else _without_voids(values)

    def read_cells(
        self, bands: Sequence[int], rows: np.ndarray, columns: np.ndarray
    ) -> np.ma.MaskedArray:
        """[band, cell] of scattered cells, masked outside the raster. Each part is read once."""
        height, width = self.shape
        inside = np.flatnonzero((rows >= 0) & (rows < height) & (columns >= 0) & (columns < width))
        # Files in strips unpack whole rows, so a tile's neighbors along the row come next.
        tiles = rows[inside] // _TILE * (width // _TILE + 1) + columns[inside] // _TILE
        order = np.argsort(tiles, kind="stable")
        kind = self.read_window(bands, slice(0, 1), slice(0, 1)).dtype
        values: np.ma.MaskedArray = np.ma.masked_array(
            np.zeros((len(bands), len(rows)), kind), True
        )
        for part in np.split(inside[order], np.flatnonzero(np.diff(tiles[order])) + 1):
            if len(part):
                down, across = rows[part], columns[part]
                top, left = int(down.min()), int(across.min())
                window = slice(top, int(down.max()) + 1), slice(left, int(across.max()) + 1)
                values[:, part] = self.read_window(bands, *window)[:, down - top, across - left]
        return values

    def pieces(self) -> Iterator[np.ma.MaskedArray]:
        """All cells of all bands, a bounded number at a time."""
        bands = range(1, len(self.descriptions) + 1)
        step = max(1, CELLS_AT_ONCE // (self.shape[0] * self.shape[1]))
        for first, window in itertools.product(range(0, len(bands), step), _strips(self.shape)):
            yield self.read_window(bands[first : first + step], *window)

    def _placing(self) -> tuple[np.ndarray, np.ndarray]:
        """The corner of the first cell, and the steps to the next column and the next row."""
        x, width, shear_x, y, shear_y, height = self.geotransform
        steps = np.array([[width, shear_y], [shear_x, height]])
        if not np.linalg.det(steps):
            raise TransioError(f"The cells of the raster '{self.name}' have no size.")
        return np.array([x, y]), steps


@dataclass(frozen=True)
class Band:
    """What a file says of one band."""

    number: int  # from 1
    description: str
    dtype: np.dtype
    nodata: Sequence[tuple[float, float]]  # ranges of values, with their ends
    scale: float = 1.0
    offset: float = 0.0
    mask_flags: int = _ALL_VALID  # GDAL's
    called_alpha: bool = False


class Bands:
    """Reads bands with all that marks a cell as empty: nodata, a mask, and an alpha band."""

    def __init__(
        self, name: str, shape: tuple[int, int], bands: Sequence[Band], read: Read, read_mask: Read
    ) -> None:
        """`read` gives the stored numbers of bands of one type, and `read_mask` GDAL's masks."""
        if not bands:
            raise TransioError(f"The file '{name}' holds several rasters. Choose one of them.")
        if any(band.dtype.kind == "c" for band in bands):
            raise TransioError(f"The raster '{name}' holds complex numbers. Give real ones.")
        self._read, self._read_mask = read, read_mask
        self._alphas = [
            band.number for band in bands[1:] if band.called_alpha and self._is_alpha(band, shape)
        ]
        self._bands = [band for band in bands if band.number not in self._alphas]
        self.descriptions = [band.description for band in self._bands]

    def read(self, numbers: Sequence[int], rows: slice, columns: slice) -> np.ma.MaskedArray:
        """[band, row, column]. The numbers count the bands that are not alpha."""
        runs = itertools.groupby((self._bands[number - 1] for number in numbers), _likeness)
        parts = [self._read_alike(list(run), rows, columns) for _, run in runs]
        values = parts[0] if len(parts) == 1 else np.ma.concatenate(parts)
        for number in self._alphas:
            values.mask |= self._read([number], rows, columns) == 0
        return values

    def _read_alike(self, bands: list[Band], rows: slice, columns: slice) -> np.ma.MaskedArray:
        first, numbers = bands[0], [band.number for band in bands]
        values = self._read(numbers, rows, columns)
        unknown = np.zeros(values.shape, bool)
        for limits in first.nodata:
            low, high = _as_stored(limits, values.dtype)
            unknown |= values == low if low == high else (values >= low) & (values <= high)
        if first.mask_flags != _NODATA and not first.mask_flags & (_ALL_VALID | _ALPHA):
            masked = numbers[:1] if first.mask_flags & _PER_DATASET else numbers
            unknown |= self._read_mask(masked, rows, columns) == 0
        if (first.scale, first.offset) != (1, 0):
            values = values * float(first.scale) + float(first.offset)
        return np.ma.masked_array(values, unknown)

    def _is_alpha(self, band: Band, shape: tuple[int, int]) -> bool:
        """GDAL calls any fourth band of bytes alpha, be it a realization or infrared.

        A true one is opaque more often than it is half transparent.
        """
        opaque = partial = 0
        for window in _strips(shape):
            values = self._read([band.number], *window)
            opaque += np.count_nonzero(values >= _OPAQUE)
            partial += np.count_nonzero((values != 0) & (values < _OPAQUE))
        opaque_is_nodata = any(high >= _OPAQUE for _, high in band.nodata)
        return opaque > partial and not (opaque_is_nodata and partial)


def check_placed(name: str, geotransform: Sequence[float], control_points: int) -> None:
    """Refuse a scan that only its control points place, which QGIS warps as it draws."""
    if control_points and tuple(geotransform) == (0, 1, 0, 0, 0, 1):
        raise TransioError(
            f"The raster '{name}' is placed by control points, and has no grid. Warp it first."
        )


def _without_voids(values: np.ma.MaskedArray) -> np.ma.MaskedArray:
    """Many files hold -9999, or the like, and do not say that it is their nodata."""
    while (
        values.dtype.kind in "if" and values.count() and (lowest := values.min()) <= _HIGHEST_VOID
    ):
        rest = np.ma.masked_where(values.data == lowest, values)
        ends = [rest.min(), rest.max()] if rest.count() else []
        if not sentinels(np.array([lowest, *ends], float))[0]:
            break
        values = rest
    return values


def _likeness(band: Band) -> tuple[object, ...]:
    return band.dtype, band.nodata, band.scale, band.offset, band.mask_flags


def _as_stored(limits: tuple[float, float], dtype: np.dtype) -> Sequence[float]:
    low, high = limits
    if dtype.kind != "f":
        return [int(limit) if float(limit).is_integer() else limit for limit in limits]
    if low == high and 1e30 < abs(low) < np.inf:  # the largest float, often with too few digits
        low, high = sorted((low * (1 - 1e-5), low * (1 + 1e-5)))
    with np.errstate(over="ignore"):
        return list(np.array([low, high], dtype))


def _strips(shape: tuple[int, int]) -> list[tuple[slice, slice]]:
    height, width = shape
    step = max(1, CELLS_AT_ONCE // width)
    return [(slice(at, min(at + step, height)), slice(0, width)) for at in range(0, height, step)]
