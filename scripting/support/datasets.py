"""From rasterio's datasets to rasters, north up."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ...core.errors import TransioError
from ...core.feedback import SILENT, Feedback
from ...core.preparation.footprints import Move
from ...formats.raster_classes import Classes, classes_of
from ...formats.raster_file import Band, Bands, RasterFile, check_placed
from ...formats.raster_reader import Raster


def open_dataset(path: str | os.PathLike[str]) -> Any:
    """A rasterio dataset, which the caller closes."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            return for_many_bands(rasterio.open(path))
    except (RasterioError, OSError, TypeError) as error:
        raise TransioError(f"Could not read the raster '{path}': {error}") from error


def for_many_bands(dataset: Any) -> Any:
    """A dataset of our own opening, with a cost for each band that does not grow with the bands.

    For every band that it reads or writes, even within one call, rasterio builds tuples of the
    numbers, types and nodata values of all bands. Here they are built once.
    """
    if not isinstance(dataset.indexes, range):
        kind: Any = type(dataset)
        dataset.__class__ = _remembering(kind)
    return dataset


def name_of(dataset: Any) -> str:
    """A raster as messages name it."""
    return "in memory" if dataset.name.startswith("/vsimem") else Path(dataset.name).stem


def raster_of(
    dataset: Any, moves: tuple[Move, Move] | None = None, feedback: Feedback = SILENT
) -> Raster:
    """The maps of an open dataset. `moves` go from its CRS to the working one, and back."""
    name, geotransform = name_of(dataset), dataset.transform.to_gdal()
    check_placed(name, geotransform, len(dataset.gcps[0]))
    read, read_mask = (partial(_read, name, how) for how in (dataset.read, dataset.read_masks))
    bands = Bands(name, dataset.shape, _bands(dataset), read, read_mask)
    tags, classes = dataset.tags(), partial(_classes, dataset)
    unit = dataset.units[0] or ""
    file = RasterFile(
        name, dataset.shape, geotransform, bands.descriptions, bands.read, tags, classes, unit
    )
    return Raster(file, moves, feedback)


@cache
def _remembering(kind: type) -> type:
    names = ("dtypes", "nodatavals", "mask_flag_enums")
    members: dict[str, Any] = {one: cached_property(getattr(kind, one).__get__) for one in names}
    # A range finds a number without a search.
    members["indexes"] = property(lambda dataset: range(1, dataset.count + 1))
    return type(kind.__name__, (kind,), members)


def _bands(dataset: Any) -> list[Band]:
    columns = zip(
        dataset.indexes,
        (text or "" for text in dataset.descriptions),
        (np.dtype(complex if name.startswith("complex") else name) for name in dataset.dtypes),
        ([] if one is None or np.isnan(one) else [(one, one)] for one in dataset.nodatavals),
        dataset.scales,
        dataset.offsets,
        map(sum, dataset.mask_flag_enums),
        (meaning == ColorInterp.alpha for meaning in dataset.colorinterp),
    )
    return [Band(*column) for column in columns]


def _read(
    name: str, read: Callable[..., np.ndarray], bands: Sequence[int], rows: slice, columns: slice
) -> np.ndarray:
    try:
        return read(list(bands), window=((rows.start, rows.stop), (columns.start, columns.stop)))
    except (RasterioError, OSError) as error:
        raise TransioError(f"Could not read the raster '{name}': {error}") from error


def _classes(dataset: Any) -> Classes:
    """rasterio passes on neither category names nor attribute tables, but a VRT has them."""
    with rasterio.MemoryFile(ext=".vrt") as memory:
        rasterio.shutil.copy(dataset, memory.name, driver="VRT")
        return classes_of(memory.read().decode("utf-8", "replace"), dataset.name)
