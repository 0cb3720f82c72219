"""From the rasters of an ensemble to its summary, or to its check against model, map and data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.grid import Grid
from ..data.samples import Samples
from ..data.stack import JoinedStack
from ..errors import TransioError
from ..estimation.cokriging import IndicatorCokriging
from ..estimation.mapping import estimate_points
from ..models.model import Model
from ..preparation.gridding import plan_of
from ..preparation.layers import RasterLayer
from ..preparation.parts.amounts import Bases, Zone
from ..preparation.parts.surfaces import GivenUnits
from ..preparation.site import Site
from ..simulation.summary import ClassSummary, ValueSummary, summary_of
from ..validation.ensemble_check import check_ensemble
from ..validation.ensemble_map import ReferenceMap, thinned
from ..validation.ensemble_verdict import EnsembleCheck
from .requench import model_and_data
from .setting import PREPARING

_AUTOMATIC = ("transio:simulateclasses", "simulate_classes")


def read_ensemble(site: Site) -> JoinedStack:
    """The realizations of all the rasters as one stack."""
    rasters = [site.needed_raster(), *site.more_rasters]
    for raster in rasters:
        raster.check_ensemble()
    stack = JoinedStack(rasters)
    _refuse_repeats(rasters)
    site.feedback.info(f"Read {len(stack):,} realization(s).")
    return stack


def _refuse_repeats(rasters: Sequence[RasterLayer]) -> None:
    """Jobs that share a seed and a number draw the same map, which would narrow the bounds."""
    holders: dict[str, tuple[RasterLayer, int]] = {}
    for raster in rasters:
        for index, name in enumerate(raster.names):
            if name and name in holders:
                other, place = holders[name]
                if np.array_equal(raster.values(index), other.values(place), equal_nan=True):
                    raise TransioError(
                        f"The rasters '{other.name}' and '{raster.name}' both hold the same "
                        f"'{name}'. Give each part once, and start each job after the last "
                        "number of the one before (FIRST_REALIZATION)."
                    )
                break  # it has another seed
        holders.update({name: (raster, index) for index, name in enumerate(raster.names)})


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


def check_realizations(site: Site, map: RasterLayer | None = None) -> EnsembleCheck:
    """The realizations against the given model, the one stored with them, or a fit."""
    stack = read_ensemble(site)
    model, samples = model_and_data(site, stack, site.needed_raster().stored_model())
    reference = _reference(site, map, thinned(stack.grid)[0], model, samples)
    return check_ensemble(stack, model, samples, site.feedback.part(PREPARING, 1), reference)


def _reference(
    site: Site, raster: RasterLayer | None, grid: Grid, model: Model, samples: Samples | None
) -> ReferenceMap | None:
    """The given map, or else the one that simple cokriging makes of the points."""
    if raster:
        found = raster.prior(grid, model, site.feedback.quiet()).at(grid.centers())
        return ReferenceMap(np.moveaxis(found, -1, 0), f"the map '{raster.name}'")
    if samples is None:
        return None
    places, quiet = grid.centers().reshape(-1, grid.ndim), site.feedback.quiet()
    found = estimate_points(IndicatorCokriging(model), samples, places, feedback=quiet)
    binding = site.needed_raster().made_by not in _AUTOMATIC
    return ReferenceMap(found.T.reshape(-1, *grid.shape), "the cokriged map of the points", binding)
