"""A variogram as keys of a model file, for the forms that hold one."""

from __future__ import annotations

from typing import Any

from ..core.models.structures import SHAPES
from ..core.models.variogram import MAX_STRUCTURES, Variogram, VariogramStructure
from .json_document import Section


def write_variogram(variogram: Variogram) -> dict[str, Any]:
    structures = [
        {"shape": part.shape, "sill": part.sill, "ranges": part.ranges}
        for part in variogram.structures
    ]
    angles = {"azimuth": variogram.azimuth, "dip": variogram.dip}
    return {**angles, "nugget": variogram.nugget, "structures": structures}


def read_variogram(section: Section) -> Variogram:
    structures = tuple(map(_read_structure, section.sections("structures", MAX_STRUCTURES)))
    numbers = [section.number(key, 0.0) for key in ("nugget", "azimuth", "dip")]
    with section.blamed():
        return Variogram(structures, *numbers)


def _read_structure(section: Section) -> VariogramStructure:
    shape, sill = section.text("shape", choices=SHAPES), section.number("sill", 1.0)
    ranges = tuple(section.array("ranges", (None,)))
    with section.blamed():
        return VariogramStructure(shape, sill, ranges)
