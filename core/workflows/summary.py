"""From the rasters of an ensemble to its summary."""

from __future__ import annotations

from collections.abc import Sequence

from ..data.grid import Grid
from ..data.stack import JoinedStack
from ..errors import TransioError
from ..preparation.gridding import plan_of
from ..preparation.parts.amounts import Bases, Zone
from ..preparation.parts.surfaces import GivenUnits
from ..preparation.site import Site
from ..simulation.summary import ClassSummary, ValueSummary, summary_of


def read_ensemble(site: Site) -> JoinedStack:
    """The realizations of all the rasters as one stack."""
    rasters = [site.needed_raster(), *site.more_rasters]
    for raster in rasters:
        raster.check_ensemble()
    stack = JoinedStack(rasters)
    site.feedback.info(f"Read {len(stack):,} realization(s).")
    return stack


def summarize(
    site: Site, thresholds: Sequence[float], quantiles: Sequence[float]
) -> ClassSummary | ValueSummary:
    """What the realizations say of each cell, zone and unit, ready to be read tile by tile."""
    stack = read_ensemble(site)
    return summary_of(
        stack, _zones(site, stack.grid), thresholds, quantiles, _bases(site, stack.grid)
    )


def _bases(site: Site, grid: Grid) -> Bases | None:
    if not site.surfaces:
        return None
    if grid.ndim == 2:
        raise TransioError(f"The realizations are 2D, so leave {site.label('surfaces')} out.")
    units = GivenUnits(site.surfaces, site.feedback)
    return Bases(units.names, units.bases_on(plan_of(grid)))


def _zones(site: Site, grid: Grid) -> list[Zone]:
    zones = [Zone.on(grid, shape.name, shape.extent, shape.inside) for shape in site.zones or ()]
    if empty := sum(not len(zone.rows) for zone in zones):
        site.feedback.warn(f"{empty:,} of {len(zones):,} zones hold the center of no cell.")
    return zones
