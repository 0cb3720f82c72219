"""The binary grid of T-PROGS's tsim.

It has three Fortran records: the number of dimensions, the numbers of cells, and the cells, with x
running fastest, then y northward, then z upward. Each record has its length in bytes before and
after it, though some builds write none. The byte order is that of the machine that wrote it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.errors import TransioError
from ..staging import note_input

MAX_BYTES = 1_000_000_000
_LARGEST_CLASS = 2**20  # as integers, the bytes of any float but the tiniest are far above this
_NO_CLASSES = (
    "holds mcmod's probabilities or their determinant, not classes. Give a realization from tsim, "
    "or the .par file as the model."
)


def is_bgr(path: Path) -> bool:
    """Whether a file starts with a small binary integer, as no text does."""
    try:
        with path.open("rb") as file:
            return _byte_order(file.read(4)) != ""
    except OSError:
        return False


def read_bgr(path: Path) -> tuple[tuple[int, ...], np.ndarray]:
    """nx, ny and nz, and the cells in the file's order. A datum's class has a minus sign."""
    if path.stat().st_size > MAX_BYTES:
        raise TransioError(f"{path.name} is larger than {MAX_BYTES / 1e9:g} GB. Cut the grid up.")
    note_input(path)
    content = path.read_bytes()
    order = _byte_order(content[:4])
    head = np.frombuffer(content[:64].ljust(64, b"\0"), f"{order or '<'}i4").tolist()
    marked = head[0] == head[2] == 4 and head[3] == 4 * head[1]
    ndim = head[1] if marked else head[0]
    if ndim == 5:
        raise TransioError(f"{path.name} {_NO_CLASSES}")
    counts = head[4 : 4 + ndim] if marked else head[1 : 1 + ndim]
    start = 4 * (ndim + (6 if marked else 1))
    length = len(content) - start - 4 * marked
    cells = math.prod(counts) if 1 <= ndim <= 3 and min(counts) > 0 else 0
    if (
        not cells
        or length not in (cells, 2 * cells, 4 * cells)
        or (marked and head[5 + ndim] != length)
    ):
        raise TransioError(
            f"{path.name} is not a whole T-PROGS grid: its size does not fit its numbers of cells. "
            "Copy it again, as a binary file."
        )
    values = np.frombuffer(content, f"{order}i{length // cells}", cells, start).astype(float)
    if np.abs(values).max() > _LARGEST_CLASS:
        raise TransioError(f"{path.name} {_NO_CLASSES}")
    return (*counts, 1, 1)[:3], values


def bgr_records(counts: Sequence[int], cells: np.ndarray, largest: int) -> list[bytes]:
    """A little-endian file, with a byte a cell unless the `largest` class needs four."""
    body = cells.astype("i1" if largest < 128 else "<i4").tobytes()
    if len(body) >= 2**31:
        raise TransioError("A .bgr file holds at most 2 GB. Export a smaller grid.")
    pieces = []
    for record in (np.array([3], "<i4").tobytes(), np.array(counts, "<i4").tobytes(), body):
        mark = len(record).to_bytes(4, "little")
        pieces += [mark, record, mark]
    return pieces


def _byte_order(start: bytes) -> str:
    for order, number in (("<", start[:1]), (">", start[3:])):
        if len(start) == 4 and start.count(0) == 3 and 1 <= number[0] <= 5:
            return order
    return ""
