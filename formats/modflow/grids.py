"""A MODFLOW grid from its input file, or from the .grb file that a run of MODFLOW 6 writes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.data.flow_grid import FlowGrid, check_counts
from ...core.errors import TransioError
from ..text import decode, read_bytes, read_text
from .blocks import Blocks
from .fortran import numbers
from .version2005 import grid_2005, starts_like_2005

_UNITS = {"FEET": "ft", "METERS": "m", "CENTIMETERS": "cm"}
_PLACING = ("XORIGIN", "YORIGIN", "ANGROT")
_HEADER_LINE = 50  # bytes, in a .grb file
_NO_OUTLINES = "This unstructured grid (DISU) does not outline its cells. Add VERTICES and CELL2D."

Arrays = Mapping[str, np.ndarray]


def read_flow_grid(path: str | Path) -> FlowGrid:
    """The grid in a file of any of the kinds, whatever its name ends in."""
    path = Path(path)
    content = read_bytes(path)
    try:
        with np.errstate(all="ignore"):
            if content.startswith(b"GRID DIS"):
                return replace(_grid(path.name, _binary(content)), unit=_unit_beside(path))
            if starts_like_2005(text := decode(content, path.name, western=True)):
                return grid_2005(path, text)
            return _from_blocks(path.name, Blocks(text, path))
    except TransioError as error:
        raise TransioError(f"Cannot use the flow grid {path.name}. {error}") from error


def _from_blocks(name: str, blocks: Blocks) -> FlowGrid:
    if "DIMENSIONS" not in blocks or "GRIDDATA" not in blocks:
        raise TransioError(
            "It has neither the blocks DIMENSIONS and GRIDDATA of MODFLOW 6, nor the six numbers "
            "that start a grid of MODFLOW-2005 or NWT. Give a .dis, .disv, .disu or .grb file."
        )
    options, sizes = blocks.settings("OPTIONS"), blocks.settings("DIMENSIONS")
    if "NODES" in sizes and "CELL2D" not in blocks:
        raise TransioError(_NO_OUTLINES)
    placing = {key: options.get(key, "0") for key in _PLACING}
    arrays = {key: numbers([word], key) for key, word in {**sizes, **placing}.items()}
    layers, *plan = _counts(arrays)
    rows, columns = [1, *plan][-2:]
    shapes = dict.fromkeys(("BOTM", "IDOMAIN"), (layers, rows, columns))
    shapes.update(dict.fromkeys(("TOP", "BOT", "AREA"), (1, rows, columns)))
    shapes.update(DELR=(1, 1, columns), DELC=(1, 1, rows))
    arrays.update(blocks.arrays(shapes))
    if len(plan) == 1:
        arrays.update(_polygons(blocks, columns))
    return replace(_grid(name, arrays), unit=_unit(blocks))


def _unit(blocks: Blocks) -> str:
    return _UNITS.get(blocks.settings("OPTIONS").get("LENGTH_UNITS", "").upper(), "")


def _unit_beside(path: Path) -> str:
    """A .grb file states no unit, but the input that it was made from does, and lies beside it."""
    source = path.with_suffix("")
    candidates = [source] if source.is_file() else sorted(path.parent.glob("*.[dD][iI][sS]*"))
    for one in candidates:
        text = (
            read_text(one, western=True) if one.is_file() and one.suffix.lower() != ".grb" else ""
        )
        if one == source or path.name.lower() in text.lower():  # GRB6 FILEOUT gives any name
            return _unit(Blocks(text, one))
    return ""


def _polygons(blocks: Blocks, count: int) -> Arrays:
    """The blocks VERTICES and CELL2D as the arrays of a .grb file. A line may end in a label."""
    vertices = [numbers(words[:3], "A vertex", 3) for words in blocks.rows("VERTICES")]
    cells = []
    for words in blocks.rows("CELL2D"):
        corners = int(np.nan_to_num(numbers(words[:4], "A line of CELL2D", 4)[3]).clip(3, 1e9))
        cells.append(numbers(words[: 4 + corners], "A line of CELL2D", 4 + corners))
    for name, rows, total in (("VERTICES", vertices, len(vertices)), ("CELL2D", cells, count)):
        rows.sort(key=lambda row: row[0])
        if not rows or [row[0] for row in rows] != list(range(1, total + 1)):
            raise TransioError(f"{name} must have one line for each number from 1 on.")
    return {
        "VERTICES": np.array(vertices)[:, 1:].ravel(),
        "IAVERT": np.cumsum([1, *(len(row) - 4 for row in cells)]),
        "JAVERT": np.concatenate([row[4:] for row in cells]),
    }


def _binary(content: bytes) -> Arrays:
    """Four lines of header, a line of text that defines each variable, and then their values."""
    arrays = {}
    try:
        count, width = (
            int(content[line * _HEADER_LINE : (line + 1) * _HEADER_LINE].split()[1])
            for line in (2, 3)
        )
        start = 4 * _HEADER_LINE + count * width
        for at in range(4 * _HEADER_LINE, start, width):
            name, kind, _, ndim, *sizes = content[at : at + width].decode("ascii").split()
            size = math.prod(map(int, sizes[: int(ndim)]))
            dtype = {"INTEGER": "<i4", "DOUBLE": "<f8", "CHARACTER": "u1"}[kind]
            arrays[name] = np.frombuffer(content, dtype, size, start)
            start += arrays[name].nbytes
    except (ValueError, IndexError, KeyError, OverflowError) as error:
        raise TransioError(
            "It is damaged or cut short. Run the model again to write it."
        ) from error
    if "NODES" in arrays and "JAVERT" not in arrays:
        raise TransioError(_NO_OUTLINES)
    return arrays


def _counts(arrays: Arrays) -> list[int]:
    """Layers, and rows and columns or else polygons. The nodes of a DISU grid are one layer."""
    if "NODES" in arrays:
        return check_counts([1, _array(arrays, "NODES", 1)[0]])
    names = ("NLAY", "NCPL") if "NCPL" in arrays else ("NLAY", "NROW", "NCOL")
    return check_counts([_array(arrays, name, 1)[0] for name in names])


def _array(arrays: Arrays, name: str, size: int | None = None) -> np.ndarray:
    values = np.asarray(arrays.get(name, ()), dtype=float)
    if not values.size or values.size != (size or values.size):
        raise TransioError(f"It lacks {name}, or has it in the wrong size.")
    return values


def _grid(name: str, arrays: Arrays) -> FlowGrid:
    layers, *plan = _counts(arrays)
    columns = math.prod(plan)
    bottoms = _array(arrays, "BOT" if "NODES" in arrays else "BOTM", layers * columns)
    levels = np.append(_array(arrays, "TOP", columns), bottoms).reshape(-1, columns)
    active = np.ones((layers, columns), bool)
    if "IDOMAIN" in arrays:
        active = _array(arrays, "IDOMAIN", active.size).reshape(active.shape) > 0
    if len(plan) == 2:
        widths, heights = _array(arrays, "DELR", plan[1]), _array(arrays, "DELC", plan[0])
        grid = FlowGrid.of_rows(name, widths, heights, levels, active)
    else:
        coordinates = _array(arrays, "VERTICES")
        vertices = coordinates[: len(coordinates) // 2 * 2].reshape(-1, 2)
        starts, members = _array(arrays, "IAVERT", columns + 1) - 1, _array(arrays, "JAVERT") - 1
        rings_fit = starts[0] == 0 and starts[-1] == len(members) and np.diff(starts).min() >= 3
        if not (rings_fit and ((members >= 0) & (members < len(vertices))).all()):
            raise TransioError("Its cells name vertices that it does not have.")
        outlines = vertices[members.astype(int)]
        grid = FlowGrid(name, outlines, starts.astype(int), levels, active, (columns,))
    x, y, angle = (float(_array(arrays, key, 1)[0]) for key in _PLACING)
    return replace(grid, origin=(x, y), rotation=angle)
