"""One table of holes that come a file each, as GEF and the Dutch register deliver them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from ..core.data.labels import counted
from ..core.data.table import Table, objects
from ..core.errors import TransioError
from ..core.feedback import Feedback

_SHORT_NAMES = {"class": "cone_resistance", "qc": "cone_resistance", "fs": "sleeve_friction"}


@dataclass(frozen=True, eq=False)
class Hole:
    """A log, which has the column main_soil; or a cone test, which has penetration_length."""

    name: str
    file: str
    collar: tuple[float, float, float]  # NaN where unknown, and z in meters
    table: Table  # with the CRS of the collar
    excavated: float = 0.0  # how deep the hole was open before a cone test, in its unit

    @property
    def is_log(self) -> bool:
        """Whether it has beds, and not readings."""
        return "main_soil" in self.table.columns


def table_of_holes(holes: Iterable[Hole], feedback: Feedback) -> Table:
    """The columns hole, x, y and z, and those of the holes. Cone tests get a depth."""
    named = _by_name(holes, feedback)
    for what, kinds in (
        ("logs and cone tests", {hole.is_log for hole in named.values()}),
        ("logs in GEF and in XML", {_suffix(hole) for hole in named.values() if hole.is_log}),
        (
            "coordinate systems",
            {hole.table.crs for hole in named.values() if np.isfinite(hole.collar[0])},
        ),
        ("units of depth", {_depth_unit(hole) for hole in named.values()}),
    ):
        if len(kinds) > 1:
            raise TransioError(f"The files mix {what}. Give each kind a folder of its own.")
    tables = [hole.table if hole.is_log else _in_the_ground(hole) for hole in named.values()]
    counts = list(map(len, tables))
    if in_air := sum(len(hole.table) for hole in named.values()) - sum(counts):
        feedback.info(f"Left out {counted(in_air, 'reading')} above the pre-excavated depth.")
    columns = {"hole": np.repeat(objects(list(named)), counts)}
    columns.update(zip("xyz", np.repeat([hole.collar for hole in named.values()], counts, 0).T))
    for name in dict.fromkeys(name for table in tables for name in table.columns):
        parts = [table.columns.get(name, np.full(len(table), np.nan)) for table in tables]
        columns[name] = np.concatenate(parts)
    aliases = {alias: name for alias, name in _SHORT_NAMES.items() if name in columns}
    aliases.update(item for table in tables for item in table.aliases.items())
    units = {name: unit for table in tables for name, unit in table.units.items()}
    feedback.info(f"Read {counted(sum(counts), 'row')} of {counted(len(named), 'hole')}.")
    crs = max(table.crs for table in tables)
    return Table(columns, units={"z": "m", **units}, aliases=aliases, crs=crs)


def _by_name(holes: Iterable[Hole], feedback: Feedback) -> dict[str, Hole]:
    named: dict[str, Hole] = {}
    for hole in holes:
        feedback.check()
        name = hole.name
        if name in named and _suffix(named[name]) != _suffix(hole):
            continue  # the register delivers a hole in both formats
        if name in named:
            name = f"{name} ({hole.file})"
            feedback.warn(f"Two holes are named '{hole.name}'; the later is now '{name}'.")
        named[name] = hole
    return named


def _suffix(hole: Hole) -> str:
    return PurePath(hole.file).suffix.lower()


def _depth_unit(hole: Hole) -> str:
    return hole.table.unit("from" if hole.is_log else "penetration_length")


def _in_the_ground(cone: Hole) -> Table:
    """The readings below the open hole, each at its corrected depth or else the length pushed."""
    table = cone.table
    pushed = np.abs(table.columns["penetration_length"])
    corrected = np.abs(table.columns.get("depth", pushed))
    table = table.with_column("depth", np.where(np.isnan(corrected), pushed, corrected))
    units = {"depth": _depth_unit(cone), **table.units}
    return replace(table, units=units).subset(~(pushed < cone.excavated))
