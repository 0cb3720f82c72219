"""Free-format arrays for MODFLOW. They start at the north row of the top layer."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .volumes import Files, Volumes, numbered, text_rows


def modflow_files(volumes: Volumes, path: Path) -> Files:
    """Each array whole and layer by layer, the active cells, and a MODFLOW 6 DIS file.

    For `k.txt` these are `k.txt`, `k_layer001.txt`..., then `k_2.txt`, `k_2_layer001.txt`... for a
    second realization, and `k_idomain.txt` and `k.dis`. Inactive cells hold 0.
    """
    for position in range(len(volumes)):
        yield from _array_files(volumes.layers(position, 0), numbered(path, position))
    idomain = path.with_name(f"{path.stem}_idomain{path.suffix}")
    yield idomain, text_rows(volumes.known().reshape(-1, volumes.counts[0]).view(np.uint8))
    grid_file = path.with_name(f"{path.stem}{'_grid' * (path.suffix.lower() == '.dis')}.dis")
    yield grid_file, [_discretization(volumes, idomain.name).encode()]


def _array_files(layers: np.ndarray, path: Path) -> Files:
    yield path, text_rows(layers.reshape(-1, layers.shape[-1]))
    for number, layer in enumerate(layers, start=1):
        yield path.with_name(f"{path.stem}_layer{number:03d}{path.suffix}"), text_rows(layer)


def _discretization(volumes: Volumes, idomain: str) -> str:
    columns, rows, layers = volumes.counts
    width, length, height = volumes.cell_size
    west, south, bottom = volumes.corner
    top, *bottoms = bottom + height * np.arange(layers, -1, -1)
    lines = [
        "BEGIN OPTIONS",
        f"  XORIGIN {west:.15g}",
        f"  YORIGIN {south:.15g}",
        "END OPTIONS",
        "BEGIN DIMENSIONS",
        f"  NLAY {layers}",
        f"  NROW {rows}",
        f"  NCOL {columns}",
        "END DIMENSIONS",
        "BEGIN GRIDDATA",
        f"  DELR\n    CONSTANT {width:.15g}",
        f"  DELC\n    CONSTANT {length:.15g}",
        f"  TOP\n    CONSTANT {top:.12g}",
        "  BOTM LAYERED",
        *(f"    CONSTANT {level:.12g}" for level in bottoms),
        f"  IDOMAIN\n    OPEN/CLOSE '{idomain}'",
        "END GRIDDATA",
    ]
    return "\n".join(lines) + "\n"
