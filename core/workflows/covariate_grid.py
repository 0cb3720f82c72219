"""The study area and the cells that the covariates suggest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..data.grid import Grid
from ..data.limits import check_size
from ..data.samples import Points, Samples
from ..feedback import Feedback
from ..preparation.gridding import GridOptions, aligned, extent_of, plan_of, resample
from ..preparation.layers import Covariate
from ..preparation.map_units import MapUnits
from ..preparation.site import Site

MOST_CELLS = 4_000_000  # about a minute's work
FEWEST_COLUMNS = 100  # along the longer side; fewer would blur what the samples' places tell
_MOST_BEYOND = 4  # times the samples' area, up to which a covariate is mapped whole


def suit_to_covariates(site: Site, options: GridOptions, points: Points) -> GridOptions:
    """Only cells that a covariate covers. In 2D also the extent and the cells of the finest.

    The cells are whole multiples or parts of its own, so that none of it is blurred. Covariates
    that miss most of the samples show only a part of the study area, and set nothing.
    """
    places = points.coordinates[:, :2]
    given = [*site.covariates, *site.categories, *filter(None, [site.strata])]
    holding = [one for one in given if _holds(plan_of(one.grid), places).mean() > 0.5]
    if not holding:
        return options
    if options.mask is None:
        options = replace(options, mask=partial(_covered, given, places, site.feedback))
    if points.ndim == 3:
        return options
    finest = min(
        holding, key=lambda one: (isinstance(one, MapUnits), np.prod(one.grid.cell_size[:2]))
    )
    plan = plan_of(finest.grid)
    extent = next((one for one in (options.extent, options.mask_extent) if one is not None), None)
    extent = _extent(plan, points) if extent is None else extent
    counts = np.subtract(extent[2:], extent[:2]) / plan.cell_size
    if options.cell_size or isinstance(finest, MapUnits) or not 0 < counts.min() < np.inf:
        return replace(options, extent=extent)
    times = np.ceil(np.sqrt(counts.prod() / MOST_CELLS))
    times /= np.ceil(FEWEST_COLUMNS / counts.max() - 1e-6)
    lattice = Grid(plan.origin, tuple(float(size * times) for size in plan.cell_size), (1, 1))
    site.feedback.info(f"The grid follows the cells of the covariate '{finest.name}'.")
    return replace(options, template=aligned(lattice, extent), extent=None)


def _holds(plan: Grid, places: np.ndarray) -> np.ndarray:
    return plan.contains(plan.locate(places))


def _extent(plan: Grid, points: Points) -> Sequence[float]:
    """That of the covariate, unless it is far wider than points. Polygons train a whole image."""
    low, high = points.coordinates.min(axis=0), points.coordinates.max(axis=0)
    margin = 0.02 * (high - low).max() or min(plan.cell_size)
    beyond = np.prod(np.subtract(*plan.bounds)) / np.prod(high - low + 2 * margin)
    if beyond > _MOST_BEYOND and not (isinstance(points, Samples) and points.areas):
        return (*(low - margin), *(high + margin))
    whole = extent_of(plan)
    return (*np.minimum(whole[:2], low), *np.maximum(whole[2:], high))


def _covered(
    covariates: Sequence[Covariate], places: np.ndarray, feedback: Feedback, plan: Grid
) -> np.ndarray:
    """[row, column]: where any band has a value; everywhere, if that is not at most samples."""
    check_size(plan, bytes_per_cell=12)
    covered = np.zeros(plan.shape, bool)
    for one, index in [(each, at) for each in covariates for at in range(len(each))]:
        feedback.check()
        if one.grid.ndim == 2:
            covered |= np.isfinite(one.values_on(plan, index))
        else:
            columns = np.isfinite(one.values(index)).any(axis=0)
            covered |= resample(columns, plan_of(one.grid), plan, False)
        if covered.all():
            return covered
    at_samples = covered[tuple(plan.locate(places[_holds(plan, places)]).T)]
    if not covered.any() or at_samples.sum() < len(at_samples) / 2:
        return np.ones_like(covered)
    feedback.info(
        f"No covariate has a value in {np.mean(~covered):.1%} of the extent, so nothing is mapped "
        "there. To map it too, give a mask or a template."
    )
    return covered
