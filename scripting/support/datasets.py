"""From rasterio's datasets to rasters, north up."""

from __future__ import annotations

import html
import os
import re
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.vrt import WarpedVRT

from ...core.errors import TransioError
from ...formats.raster_reader import Raster, RasterFile


def open_dataset(path: str | os.PathLike[str]) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            return rasterio.open(path)
    except (RasterioError, OSError) as error:
        raise TransioError(f"Could not read the raster '{path}': {error}") from error


def raster_of(dataset: Any, warped: Any = None) -> Raster:
    """`warped` is the dataset from `warp`, if that is what is to be read."""
    source = warped or dataset
    name = "in memory" if dataset.name.startswith("/vsimem") else Path(dataset.name).stem

    def read(band: int, rows: slice, columns: slice) -> np.ma.MaskedArray:
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        try:
            # Given a bare band number, rasterio reshapes in a way that NumPy 2.5 deprecates.
            values = source.read([band], window=window, masked=True)[0]
            if source.count > dataset.count:  # the added band tells what is covered
                values[source.read([source.count], window=window)[0] == 0] = np.ma.masked
        except (RasterioError, OSError) as error:
            raise TransioError(f"Could not read the raster '{name}': {error}") from error
        scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
        return values if (scale, offset) == (1, 0) else values * scale + offset

    try:
        colors = {code: f"#{bytes(rgba[:3]).hex()}" for code, rgba in dataset.colormap(1).items()}
    except ValueError:  # it has no palette
        colors = {}
    descriptions = [text or "" for text in dataset.descriptions]
    geotransform, labels = source.transform.to_gdal(), _category_names(Path(dataset.name))
    return Raster(
        RasterFile(
            name, source.shape, geotransform, descriptions, read, dataset.tags(), labels, colors
        )
    )


def warp(dataset: Any, crs: Any, stack: ExitStack) -> Any:
    """The dataset north up, in another CRS or in its own."""
    own = dataset.crs or crs or "EPSG:3857"  # GDAL needs some CRS to turn a raster upright
    options = {"src_crs": own, "crs": crs or own, "add_alpha": dataset.nodata is None}
    return stack.enter_context(WarpedVRT(dataset, tolerance=1e-6, **options))


def _category_names(path: Path) -> dict[int, str]:
    """GDAL keeps them in a file beside the raster, and rasterio does not pass them on."""
    beside = path.with_name(f"{path.name}.aux.xml")
    text = beside.read_text("utf-8", "replace") if beside.is_file() else ""
    names = re.findall(r"<Category(?:\s*/>|>([^<]*)<)", text.partition("</CategoryNames>")[0])
    return dict(enumerate(map(html.unescape, names)))
