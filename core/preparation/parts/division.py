"""The ground as zones, as units, or as each unit of each zone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import find_objects

from ...data.grid import Grid, Window
from ...data.labels import listing
from ...data.limits import check_size
from ...errors import TransioError
from ..gridding import layer_elevations, plan_of
from ..site import Site
from .logged_units import LoggedUnits, OneUnit, UnitCells
from .surfaces import GivenUnits, Units
from .unit_logs import UnitLogs
from .zones import Zones


@dataclass(frozen=True, eq=False)
class Division:
    """Every place lies in one part. Parts are numbered zone by zone, and downward in each."""

    zones: Zones | None
    units: Units | None

    @classmethod
    def read(cls, site: Site, ndim: int) -> Division:
        """The zones and units of a site, for work in so many dimensions."""
        named, feedback = bool(site.zone_field), site.feedback
        zones = None if site.zones is None else Zones.of(site.zones, named, feedback)
        return cls(zones, _read_units(site, ndim))

    def without(self, lesser: Site) -> Division:
        """With the logged units of a site that lacks some of the points."""
        return replace(self, units=_read_units(lesser, 3))

    @property
    def shape(self) -> tuple[int, int]:
        """The number of zones and of units; 1 where there are none."""
        zones, units = (len(got.names) if got else 1 for got in (self.zones, self.units))
        return zones, units

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the parts, as in tables and in the model file."""
        zones, units = (got.names if got else ("",) for got in (self.zones, self.units))
        return tuple(" / ".join(filter(None, (zone, unit))) for zone in zones for unit in units)

    @property
    def kind(self) -> str:
        """What messages call a part."""
        return "part" if self.zones and self.units else "zone" if self.zones else "unit"

    def wanted(self, used: np.ndarray) -> np.ndarray:
        """Which parts get a result, given which have data or a model.

        What lies outside all zones, or below the lowest given base, does only if it is `used`.
        """
        used, wanted = used.reshape(self.shape), np.ones(self.shape, bool)
        if self.zones:
            wanted[-1] &= used[-1].any()
        if isinstance(self.units, GivenUnits):
            wanted[:, -1] &= used[:, -1].any()
        return wanted.ravel()

    def at(self, points: np.ndarray) -> np.ndarray:
        """The part of each point [point, coordinate]."""
        parts = np.zeros(len(points), int)
        if self.zones and len(points):
            parts += self.zones.at(points) * self.shape[1]
        if self.units and len(points):
            parts += self.units.at(points)
        return parts

    def chances_at(self, points: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each part that may hold any of the points, their rows, and the chance that it does."""
        if not (isinstance(self.units, LoggedUnits) and len(points)):
            parts = self.at(points)
            for number in np.unique(parts).tolist():
                rows = np.flatnonzero(parts == number)
                yield number, rows, np.ones(len(rows))
            return
        chances = self.units.chances(points)
        for first, rows, _ in replace(self, units=None).chances_at(points):
            for unit, own in enumerate(chances[:, rows]):
                if own.any():
                    yield first * len(chances) + unit, rows[own > 0], own[own > 0]

    def on(self, grid: Grid) -> PartCells:
        """The part that holds the center of each cell."""
        check_size(grid, bytes_per_cell=8)
        plan, logged = plan_of(grid), None
        parts = np.zeros(grid.shape, np.min_scalar_type(-len(self.names) - 1))
        if self.zones:
            parts += (self.zones.on(plan) * self.shape[1]).astype(parts.dtype)
        if isinstance(self.units, LoggedUnits):
            logged = self.units.on(grid)
            bases = logged.bases
            parts += logged.likeliest.astype(parts.dtype)
        else:
            bases = self.units.bases_on(plan) if self.units else np.empty((0, *plan.shape))
            for base in bases:
                parts += layer_elevations(grid)[:, None, None] < base
        if grid.active is not None:
            parts[~grid.active] = -1
        return PartCells(grid, parts, bases, logged)


@dataclass(frozen=True, eq=False)
class PartCells:
    """A division on a grid. Maps are mixed by `chances`, and realizations are cut by `drawn`."""

    grid: Grid
    parts: np.ndarray  # [*grid shape]; -1 in inactive cells
    bases: np.ndarray  # [surface, row, column], as `Units` gives them
    logged: UnitCells | None  # if the units are uncertain; `parts` are then the likeliest

    def only(self, numbers: list[int]) -> PartCells:
        """With the cells of all other parts left inactive."""
        parts = self.parts.copy()
        parts[~np.isin(parts, numbers)] = -1
        grid = replace(self.grid, active=None if parts.min() >= 0 else parts >= 0)
        return replace(self, grid=grid, parts=parts)

    @cached_property
    def windows(self) -> dict[int, Window]:
        """The window around the cells that each part may hold, if there are any."""
        if self.logged is None:
            return boxes(self.parts)
        (highest, lowest), found = self.logged.reach, {}
        for unit in range(len(self.logged.legend)):
            may_hold = (highest <= unit) & (unit <= lowest) & (self.parts >= 0)
            found.update(boxes(np.where(may_hold, self._in_unit(self.parts, unit), -1)))
        return dict(sorted(found.items()))

    def chances(self, number: int, window: Window) -> np.ndarray:
        """The chance that each cell of a window lies in a part. It is worked on where above 0."""
        if self.logged is None:
            return self.parts[window] == number
        unit, parts = number % len(self.logged.legend), self.parts[window]
        may_hold = (parts >= 0) & (self._in_unit(parts, unit) == number)
        may_hold &= (self.logged.reach[0][window] <= unit) & (unit <= self.logged.reach[1][window])
        # A thin unit that no draw of the map puts in a cell may yet pass it in a realization.
        return may_hold * np.maximum(self.logged.chance(unit, window), np.float32(1e-9))

    def drawn(self, seed: int, realization: int) -> np.ndarray:
        """The part of each cell in one realization."""
        if self.logged is None:
            return self.parts
        units = self.logged.drawn(seed, realization).astype(self.parts.dtype)
        return np.where(self.parts < 0, self.parts, self._in_unit(self.parts, units))

    def _in_unit(self, parts: np.ndarray, units: np.ndarray | int) -> np.ndarray:
        """The parts of the same zones, in other units."""
        return parts - parts % (len(self.bases) + 1) + units

    def surfaces(self, top: np.ndarray | None, bottom: np.ndarray | None) -> np.ndarray:
        """[surface, row, column]: the top of the highest unit, then the base of each.

        Where `top` and `bottom` have no value, the ground and the ends of the grid stand in.
        """
        ends = []
        ground = self.grid.origin[2] if self.logged is None else self.logged.surfaces.ground
        for surface, level in ((top, ground), (bottom, self.grid.bounds[0][2])):
            known = np.full(self.grid.shape[1:], np.nan) if surface is None else surface
            ends.append(np.where(np.isnan(known), level, known))
        highest = np.where(np.isinf(self.bases), -np.inf, self.bases).max(axis=0, initial=-np.inf)
        ends[0] = np.maximum(ends[0], highest)
        return np.minimum.accumulate([ends[0], *self.bases, ends[1]], axis=0)


def boxes(parts: np.ndarray) -> dict[int, Window]:
    """The window around the cells of each part that has any."""
    return {number: box for number, box in enumerate(find_objects(parts + 1)) if box}


def _read_units(site: Site, ndim: int) -> Units | None:
    given = site.labels_of_given(surfaces=site.surfaces, unit_field=site.unit_field)
    if not given:
        return None
    if site.surfaces and site.unit_field:
        both = f"{site.label('surfaces')} or {site.label('unit_field')}"
        raise TransioError(f"Give either {both}, not both.")
    if site.surfaces and (geology := site.labels_of_given(**site.geology)):
        raise TransioError(f"The units are those of {given}, so leave out {geology}.")
    if ndim == 2:
        raise TransioError(
            f"Units lie one above the other, so {given} needs 3D work. Switch on "
            f"{site.label('use_z')}, or divide a map with {site.label('zones')}."
        )
    if site.unit_field:
        logs = UnitLogs.of_units(site)
        return LoggedUnits(site, logs) if len(logs.order) > 1 else OneUnit(logs.names[0])
    units = GivenUnits(site.surfaces, site.feedback)
    site.feedback.info(f"The units from the top down: {listing(units.names, 40)}.")
    return units
