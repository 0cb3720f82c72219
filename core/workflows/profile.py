"""A 3D result below some places on the map, which is what sections and forecast logs show."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.grid import Grid, Window
from ..data.legend import UNKNOWN, Legend
from ..data.stack import Stack
from ..feedback import SILENT, Feedback
from ..stratigraphy.contacts import Contacts, contacts

BOUNDS = (0.1, 0.5, 0.9)  # the quantiles of a contact's elevation that are shown
_TILE = (
    256  # cells along the side of what is read at once, so that a long line reads only its strip
)


@dataclass(frozen=True, eq=False)
class Profile:
    """Columns of cells, each from the top of the grid down."""

    grid: Grid
    names: tuple[str, ...]
    # [map, layer, column]: positions in the legend with UNKNOWN for none, or else floats with NaN.
    maps: np.ndarray
    legend: Legend | None  # floats that have one are the probabilities of its classes
    contacts: Contacts | None = None  # at the quantiles `BOUNDS`

    @property
    def categorical(self) -> bool:
        """Whether the maps hold classes."""
        return bool(self.maps.dtype.kind != "f")

    @cached_property
    def known(self) -> np.ndarray:
        """[layer, column]: whether a cell has a result."""
        return (self.maps != UNKNOWN if self.categorical else np.isfinite(self.maps)).any(axis=0)

    @cached_property
    def chances(self) -> np.ndarray | None:
        """[class, layer, column], from probabilities or several realizations; else None."""
        if self.legend is None or (self.categorical and len(self.maps) == 1):
            return None
        if not self.categorical:
            return np.nan_to_num(self.maps)
        counts = np.array([(self.maps == at).sum(axis=0) for at in range(len(self.legend))])
        return counts / np.maximum(counts.sum(axis=0), 1)

    @cached_property
    def likeliest(self) -> np.ndarray:
        """[layer, column]: positions in the legend, of a result that has one."""
        if self.chances is None:
            return self.maps[0]
        return np.where(self.known, self.chances.argmax(axis=0), UNKNOWN).astype(np.uint8)

    @property
    def levels(self) -> np.ndarray:
        """[layer + 1]: the elevation of the top of each layer, and of the base of the last."""
        return self.grid.origin[2] - self.grid.cell_size[2] * np.arange(self.grid.counts[2] + 1)

    def with_contacts(self, order: tuple[tuple[int, ...], ...]) -> Profile:
        """`order` has the units from the top down, each as the codes of its classes."""
        if self.legend is None:
            return self
        count = self.maps.shape[2]
        row = replace(self.grid, counts=(count, 1, self.grid.counts[2]), active=None)
        stack = _Row("", row, self.categorical, self.legend, self.maps[:, :, None])
        cells = np.column_stack([np.zeros(count, int), np.arange(count)])
        return replace(self, contacts=contacts(stack, order, BOUNDS, cells))

    def part(self, columns: slice) -> Profile:
        """Some of the columns."""
        found = self.contacts and self.contacts._replace(
            bases=self.contacts.bases[..., columns],
            present=self.contacts.present[..., columns],
            ground=self.contacts.ground[columns],
        )
        return replace(self, maps=self.maps[..., columns], contacts=found)


@dataclass(frozen=True, eq=False)
class _Row:
    """A profile's columns as a `Stack` with one row, so that the file is not read again."""

    name: str
    grid: Grid
    categorical: bool
    legend: Legend
    maps: np.ndarray

    def __len__(self) -> int:
        return len(self.maps)

    def cells(self, index: int = 0, window: Window | None = None) -> np.ndarray:
        return self.maps[index][window or ...]

    values = cells


def columns_of(stack: Stack, cells: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
    """`Profile.maps` at the cells [column, (row, column)], of which some may lie off the grid."""
    layers, *plan = stack.grid.shape
    shape = (len(stack), layers, len(cells))
    read = stack.cells if stack.categorical else stack.values
    maps = np.full(shape, *((UNKNOWN, np.uint8) if stack.categorical else (np.nan, np.float32)))
    inside = np.flatnonzero(((cells >= 0) & (cells < plan)).all(axis=1))
    tiles = cells[inside] // _TILE @ (plan[1], 1)
    for tile in np.unique(tiles):
        chosen = inside[tiles == tile]
        low, high = cells[chosen].min(axis=0), cells[chosen].max(axis=0) + 1
        window = (slice(0, layers), *map(slice, low.tolist(), high.tolist()))
        rows, columns = (cells[chosen] - low).T
        for index in range(len(stack)):
            feedback.check()
            maps[index][:, chosen] = read(index, window)[:, rows, columns]
    return maps
