"""VTK files for ParaView: XML image data (.vti) and the legacy format (.vtk).

Each array is cell data. Cells without a result are hidden, and the legend is field data.
"""

from __future__ import annotations

import html
import struct
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

import numpy as np

from .volumes import Files, Volumes, one_line, spaced

_GHOSTS = "vtkGhostType"
_HIDDEN_CELL = 32
_LONGEST_NAME = 240  # the legacy reader keeps a name in 256 characters


def vtk_files(volumes: Volumes, path: Path) -> Files:
    yield path, (_legacy if path.suffix.lower() == ".vtk" else _image_data)(volumes)


def _arrays(volumes: Volumes) -> tuple[list[tuple[str, str]], Iterator[np.ndarray]]:
    """The name and NumPy type of each array, and then their values."""
    kind = "f4" if volumes.legend is None else "i4"
    missing = np.nan if volumes.legend is None else volumes.free_code(0)
    known = volumes.known()
    columns = [(one_line(name), kind) for name in volumes.names]

    def values() -> Iterator[np.ndarray]:
        yield from (volumes.upward(position, missing) for position in range(len(volumes)))
        yield ~known[::-1, ::-1].ravel() * np.uint8(_HIDDEN_CELL)

    return columns + ([] if known.all() else [(_GHOSTS, "u1")]), values()


def _image_data(volumes: Volumes) -> Iterator[bytes]:
    columns, arrays = _arrays(volumes)
    extent = " ".join(f"0 {count}" for count in volumes.counts)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        f'<ImageData WholeExtent="{extent}" Origin="{spaced(volumes.corner)}" '
        f'Spacing="{spaced(volumes.cell_size)}">',
    ]
    if volumes.legend:
        # VTK writes a text as its bytes, in numbers, with a 0 at the end.
        labels = "".join(one_line(label) + "\0" for label in volumes.legend.labels).encode()
        shape = f'NumberOfTuples="{len(volumes.legend)}" format="ascii"'
        lines += [
            "<FieldData>",
            f'<DataArray type="Int32" Name="codes" {shape}>',
            f"{spaced(volumes.legend.codes)}</DataArray>",
            f'<Array type="String" Name="labels" {shape}>{spaced(labels)}</Array>',
            "</FieldData>",
        ]
    lines += [f'<Piece Extent="{extent}">', f'<CellData Scalars="{html.escape(columns[0][0])}">']
    offset = 0
    for name, kind in columns:
        vtk_type = {"f4": "Float32", "i4": "Int32", "u1": "UInt8"}[kind]
        lines.append(
            f'<DataArray type="{vtk_type}" Name="{html.escape(name)}" format="appended" '
            f'offset="{offset}"/>'
        )
        offset += 8 + volumes.grid.size * np.dtype(kind).itemsize
    lines += ["</CellData>", "</Piece>", "</ImageData>", '<AppendedData encoding="raw">', "_"]
    yield "\n".join(lines).encode()
    for (_, kind), values in zip(columns, arrays):
        content = values.astype("<" + kind).tobytes()
        yield struct.pack("<Q", len(content))
        yield content
    yield b"\n</AppendedData>\n</VTKFile>\n"


def _legacy(volumes: Volumes) -> Iterator[bytes]:
    columns, arrays = _arrays(volumes)
    size = volumes.grid.size
    yield b"# vtk DataFile Version 4.2\nTransio\nBINARY\nDATASET STRUCTURED_POINTS\n"
    if volumes.legend:
        count = len(volumes.legend)
        yield f"FIELD FieldData 2\ncodes 1 {count} int\n".encode()
        yield np.array(volumes.legend.codes, dtype=">i4").tobytes()
        yield f"\nlabels 1 {count} string\n".encode()
        for label in volumes.legend.labels:
            # The length comes first; its two top bits, 01, say that it takes four bytes.
            text = one_line(label).encode()
            yield struct.pack(">I", 1 << 30 | len(text)) + text
        yield b"\n"
    yield (
        f"DIMENSIONS {spaced(np.add(volumes.counts, 1))}\nORIGIN {spaced(volumes.corner)}\n"
        f"SPACING {spaced(volumes.cell_size)}\nCELL_DATA {size}\n"
    ).encode()
    # Readers take the first SCALARS alone, but every array of a FIELD.
    for position, ((name, kind), values) in enumerate(zip(columns, arrays)):
        vtk_type = {"f4": "float", "i4": "int", "u1": "unsigned_char"}[kind]
        while len(quote(name)) > _LONGEST_NAME:
            name = name[:-1]
        if position == 0:
            yield f"SCALARS {quote(name)} {vtk_type} 1\nLOOKUP_TABLE default\n".encode()
        else:
            field = f"FIELD FieldData {len(columns) - 1}\n" if position == 1 else ""
            yield f"{field}{quote(name)} 1 {size} {vtk_type}\n".encode()
        yield values.astype(">" + kind).tobytes()
        yield b"\n"
