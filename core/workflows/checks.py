"""From the rasters of an ensemble to how well it follows its model, its map and its data."""

from __future__ import annotations

import numpy as np

from ..data.grid import Grid
from ..data.samples import Samples
from ..estimation.cokriging import IndicatorCokriging
from ..estimation.mapping import estimate_points
from ..models.model import Model
from ..preparation.layers import RasterLayer
from ..preparation.site import Site
from ..validation.ensemble_check import check_ensemble
from ..validation.ensemble_map import ReferenceMap, thinned
from ..validation.ensemble_verdict import EnsembleCheck
from .requench import model_and_data
from .setting import PREPARING
from .summary import read_ensemble

_AUTOMATIC = ("transio:simulateclasses", "simulate_classes")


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
