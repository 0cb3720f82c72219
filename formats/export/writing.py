"""From a raster to the files of any export format."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.errors import TransioError
from ...core.feedback import SILENT, Feedback
from ..raster_layout import VALUE_REALIZATIONS
from ..raster_reader import Raster
from .gslib import gslib_files, tprogs_files, tprogs_legend
from .modflow import modflow_files
from .volumes import Files, Volumes
from .vtk import vtk_files

# In the order of the FORMAT parameter, after its first choice.
FORMATS = {"vtk": vtk_files, "gslib": gslib_files, "tprogs": tprogs_files, "modflow": modflow_files}
_SUFFIXES = {
    ".vti": "vtk",
    ".vtk": "vtk",
    ".asc": "tprogs",
    ".bgr": "tprogs",
    ".dat": "gslib",
    ".gslib": "gslib",
    ".txt": "modflow",
}


def export_raster(
    raster: Raster,
    path: Path,
    format: str = "",
    number: int = 0,
    values: Sequence[Sequence[Any]] = (),
    feedback: Feedback = SILENT,
) -> list[str]:
    """Write map `number`, or all for 0, and return the files' names. Others go beside `path`."""
    implied = _SUFFIXES.get(path.suffix.lower(), "")
    format = format or implied
    if format not in FORMATS:
        raise TransioError(f"Choose the format, one of: {', '.join(FORMATS)}, dxf, ply.")
    if implied == "vtk" != format:
        feedback.warn(f"The file's name ends in {path.suffix}, but its format is not VTK.")
    volumes = _volumes(raster)
    volumes = volumes.only(number - 1) if number else volumes
    volumes = volumes.with_values(values) if values else volumes
    if volumes.legend:
        legend = tprogs_legend(volumes.legend) if format == "tprogs" else volumes.legend
        listed = ", ".join(f"{code} = {label}" for code, label in zip(legend.codes, legend.labels))
        feedback.info(f"The classes are written as: {listed}.")
    return write_files(FORMATS[format](volumes, path), feedback)


def write_files(files: Files, feedback: Feedback) -> list[str]:
    """Write each, and return their names."""
    written = []
    for target, pieces in files:
        with target.open("wb") as file:
            for piece in pieces:
                feedback.check()
                file.write(piece)
        written.append(target.name)
    more = f", and {len(written) - 1:,} more files beside it" * (len(written) > 1)
    feedback.info(f"Wrote {written[0]}{more}.")
    return written


def _volumes(raster: Raster) -> Volumes:
    names = [name or f"band {number}" for number, name in enumerate(raster.names, start=1)]
    if raster.categorical:
        return Volumes(raster.grid, names, raster.cells, raster.legend, "class")
    versions = raster.layout is not None and raster.layout.kind == VALUE_REALIZATIONS
    return Volumes(raster.grid, names, raster.values, None, "value" * versions)
