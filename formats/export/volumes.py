"""What every export writes: named arrays on one grid, read one at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...core.data.class_values import value_table
from ...core.data.grid import Grid
from ...core.data.legend import UNKNOWN, Legend
from ...core.errors import TransioError

# The files of an export, each with its content in pieces.
Files = Iterator[tuple[Path, Iterable[bytes]]]

_TEXT_BLOCK = 200_000  # numbers


@dataclass(frozen=True, eq=False)
class Volumes:
    """Arrays of the grid's shape: legend positions if there is a legend, or else floats."""

    grid: Grid
    names: Sequence[str]
    read: Callable[[int], np.ndarray]
    legend: Legend | None = None
    # Realizations are versions of one quantity. Probabilities are different quantities.
    versions_of: str = ""

    def __len__(self) -> int:
        return len(self.names)

    def only(self, position: int) -> Volumes:
        if not 0 <= position < len(self):
            raise TransioError(f"Choose a number from 1 to {len(self)}, or 0 for all.")
        return replace(self, names=[self.names[position]], read=lambda _: self.read(position))

    def with_values(self, values: Sequence[Sequence[Any]]) -> Volumes:
        """Each class replaced by its value, from rows of (label or code, value)."""
        if self.legend is None:
            raise TransioError("Values by class need a raster of classes. Leave the table empty.")
        table = value_table(self.legend, values)
        return Volumes(self.grid, self.names, lambda at: table[self.read(at)], None, "value")

    @property
    def counts(self) -> tuple[int, ...]:
        """nx, ny, nz. A 2D grid is one layer, from -1 to 0."""
        return (*self.grid.counts, 1)[:3]

    @property
    def cell_size(self) -> np.ndarray:
        return np.append(self.grid.cell_size, 1.0)[:3]

    @property
    def corner(self) -> np.ndarray:
        """The lowest corner."""
        return np.append(self.grid.bounds[0], -1.0)[:3]

    def free_code(self, wanted: int) -> int:
        """`wanted`, unless a class has that code."""
        codes = self.legend.codes if self.legend else ()
        return min(codes) - 1 if wanted in codes else wanted

    def layers(self, position: int, missing: float) -> np.ndarray:
        """Codes or values as [layer from the top, row from the north, column]."""
        cells = self.read(position).reshape(self.counts[::-1])
        if self.legend is None:
            return np.where(np.isnan(cells), cells.dtype.type(missing), cells)
        codes = np.full(UNKNOWN + 1, missing, dtype=np.int32)
        codes[: len(self.legend)] = self.legend.codes
        return codes[cells]

    def upward(self, position: int, missing: float) -> np.ndarray:
        """Codes or values with x running fastest, then y northward, then z upward."""
        return self.layers(position, missing)[::-1, ::-1].ravel()

    def known(self) -> np.ndarray:
        """Which cells have a result, as [layer from the top, row from the north, column]."""
        cells = self.read(0).reshape(self.counts[::-1])
        return ~np.isnan(cells) if self.legend is None else cells != UNKNOWN


def text_rows(rows: np.ndarray) -> Iterator[bytes]:
    """A line of text for each row of a 2D array."""
    form = {"i": "%d", "u": "%d", "f": "%.7g" if rows.itemsize == 4 else "%.12g"}[rows.dtype.kind]
    line = " ".join([form] * rows.shape[1]) + "\n"
    step = max(1, _TEXT_BLOCK // rows.shape[1])
    for start in range(0, len(rows), step):
        block = rows[start : start + step]
        yield (line * len(block) % tuple(block.ravel().tolist())).encode()


def spaced(numbers: Iterable[float]) -> str:
    return " ".join(f"{number:.15g}" for number in numbers)


def one_line(text: str) -> str:
    """Users' text with nothing in it that could end a line."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def numbered(path: Path, position: int) -> Path:
    """The path itself for the first of several files, then `name_2.ext` and so on."""
    return path.with_name(f"{path.stem}_{position + 1}{path.suffix}") if position else path
