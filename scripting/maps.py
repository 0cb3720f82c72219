"""A result raster, in memory or in a file."""

from __future__ import annotations

import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from ..core.data.grid import Grid
from ..core.data.legend import UNKNOWN, Legend
from ..core.errors import TransioError
from ..core.estimation.mapping import entropy, most_likely
from ..core.models.model import Model
from ..core.preparation.cells import to_positions
from ..formats.raster_layout import PROBABILITIES
from ..formats.raster_reader import Raster
from ..formats.raster_style import write_attribute_table, write_style
from ..formats.staging import Staging
from .support.datasets import for_many_bands, open_dataset, raster_of
from .support.plotting import Picture, as_png, draw, picture_of


@dataclass(frozen=True, eq=False, repr=False)
class Maps:
    """A GeoTIFF in Transio's layout: `Maps("realizations.tif")` opens one.

    Its maps are the classes' probabilities, the realizations, or the like.
    """

    source: str | os.PathLike[str] | bytes  # a path, or the file's content
    model: Model | None = None  # that a method made it with
    style: str = ""  # for QGIS
    points: Any = None  # a GeoDataFrame of the targets with their probabilities, if any were given
    further: Mapping[str, Maps] = field(init=False, default_factory=dict)  # the run's other rasters
    figures: Mapping[str, Any] = field(init=False, default_factory=dict)  # its headline numbers
    _inputs: Collection[Path] = field(init=False, default=())  # the files that it was made from

    @cached_property
    def values(self) -> np.ma.MaskedArray:
        """[map, (layer from the top,) row from the north, column]; classes as their codes."""
        with self.dataset() as dataset:
            return dataset.read(masked=True).reshape(len(self.names), *self.grid.shape)

    @property
    def names(self) -> tuple[str, ...]:
        """What each map is: a class, a realization or a quantile."""
        return self._header[0].names

    @property
    def grid(self) -> Grid:
        """The cells that the maps lie on."""
        return self._header[0].grid

    @property
    def legend(self) -> Legend | None:
        """The classes; None for maps of a value."""
        layout = self._header[0].layout
        return layout.legend if layout else None

    @property
    def crs(self) -> Any:
        """The coordinate reference system, as rasterio has it; None for local units."""
        return self._header[1]

    @property
    def transform(self) -> Any:
        """The affine transform from column and row to x and y, as rasterio has it."""
        return self._header[2]

    @property
    def x(self) -> np.ndarray:
        """The x of the center of each column."""
        return self._centers(0)

    @property
    def y(self) -> np.ndarray:
        """The y of the center of each row, from the north."""
        return self._centers(1)

    @property
    def z(self) -> np.ndarray | None:
        """The elevation of the center of each layer, from the top; None in 2D."""
        return self._centers(2) if self.grid.ndim == 3 else None

    def plot(self, name: str | int | None = None, z: float | None = None, ax: Any = None) -> Any:
        """Draw one map with Matplotlib, into `ax` if that is given. Returns the axes.

        `name` is one of `names`, or a position among them from 0. By default it is the first map
        or, of probabilities, the most likely class. In 3D the layer at the elevation `z` is drawn;
        by default the middle one.
        """
        return draw(self._picture(name, z), ax)

    def most_likely(self) -> np.ma.MaskedArray:
        """The code of the most likely class in each cell of a map of probabilities."""
        positions = most_likely(self._probabilities())
        codes = np.take(self.legend.codes if self.legend else (), positions, mode="clip")
        return np.ma.masked_array(codes, positions == UNKNOWN)

    def entropy(self) -> np.ma.MaskedArray:
        """From 0, where the class is certain, to 1, where all are equally likely."""
        return np.ma.masked_invalid(entropy(self._probabilities()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the GeoTIFF, with a style for QGIS beside it. No input of the maps is replaced."""
        own = [] if isinstance(self.source, bytes) else [self.source]
        with Staging([*own, *self._inputs]) as staging:
            staged = staging.path(path)
            if isinstance(self.source, bytes):
                staged.write_bytes(self.source)
            else:
                shutil.copyfile(self.source, staged)
            if self.style:
                write_style(self.style, staged, Path(path))
            if self.legend and self._header[0].categorical:
                with self.dataset() as dataset:
                    first = to_positions(dataset.read(1, masked=True), self.legend)
                write_attribute_table(
                    self.legend, np.bincount(first.ravel(), minlength=256), staged
                )

    @contextmanager
    def dataset(self) -> Iterator[Any]:
        """The open rasterio dataset."""
        if isinstance(self.source, bytes):
            with rasterio.MemoryFile(self.source) as memory, memory.open() as dataset:
                yield for_many_bands(dataset)
        else:
            with open_dataset(self.source) as dataset:
                yield dataset

    def __repr__(self) -> str:
        cells = " x ".join(map(str, self.grid.counts))
        return f"<Maps: {len(self.names)} of {cells} cells, from '{self.names[0]}' on>"

    def _repr_png_(self) -> bytes | None:
        """For a notebook."""
        return as_png(self._picture(None, None))

    def _centers(self, axis: int) -> np.ndarray:
        grid = self.grid
        steps = (np.arange(grid.counts[axis]) + 0.5) * grid.cell_size[axis]
        return np.asarray(grid.origin[axis] + (-steps if axis else steps))

    def _picture(self, name: str | int | None, z: float | None) -> Picture:
        with self.dataset() as dataset:
            return picture_of(raster_of(dataset), name, z, self.crs)

    @cached_property
    def _header(self) -> tuple[Raster, Any, Any]:
        with self.dataset() as dataset:
            return raster_of(dataset), dataset.crs, dataset.transform

    def _probabilities(self) -> np.ndarray:
        layout = self._header[0].layout
        if layout is None or layout.kind != PROBABILITIES:
            raise TransioError("These maps are not class probabilities. Summarize them first.")
        return self.values.filled(np.nan)
