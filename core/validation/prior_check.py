"""Local proportions at the samples, and whether they were made from these very samples."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import entr

from ..data.grid import Grid
from ..data.places import hole_spacing
from ..data.prior import Prior
from ..data.proportions import LocalProportions
from ..data.samples import Samples
from ..errors import TransioError
from ..models.model import Model
from ..preparation.gridding import aligned, plan_of
from ..preparation.site import Site

_MOST_CELLS = 16_000_000
_SURER, _ERRORS = 0.05, 3.0  # of the entropy, and in standard errors: chance gives neither
_ASIDE = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def prior_at_samples(site: Site, samples: Samples, model: Model) -> Prior | None:
    """The prior on its own cells, if one is given. Only cells that hold a sample need a value."""
    if not site.prior:
        return None
    own, places = site.prior.grid, samples.coordinates
    low, high = places.min(axis=0), places.max(axis=0)
    size = np.array([*own.cell_size, np.ptp(places[:, -1]) + 1])[:3]
    layers = (high[-1] - low[-1]) / size[2] + 2 if own.ndim == 3 else 1
    size[:2] *= np.ceil(np.sqrt(np.prod((high - low)[:2] / size[:2] + 2) * layers / _MOST_CELLS))
    lattice = replace(plan_of(own), cell_size=tuple(size[:2].tolist()), active=None)
    grid = aligned(lattice, (*(low[:2] - size[:2]), *(high[:2] + size[:2])))
    if own.ndim == samples.ndim == 3:
        top = own.origin[2] + np.ceil((high[2] - own.origin[2]) / size[2]) * size[2]
        count = int((top - low[2]) / size[2]) + 1
        grid = Grid((*grid.origin, top), (*grid.cell_size, size[2]), (*grid.counts, count))
    active = np.zeros(grid.shape, bool)
    active[tuple(grid.locate(places[:, : grid.ndim]).T)] = True
    prior = site.read_prior(replace(grid, active=active), model)
    if prior is not None:
        refuse_if_seen(site, prior, samples, model)
    return prior


def refuse_if_seen(site: Site, prior: LocalProportions, samples: Samples, model: Model) -> None:
    """Refuse a prior that knows the samples' classes, as no score can then be trusted."""
    stored = site.prior.stored_model() if site.prior else None
    alike = stored is not None and stored.legend.labels == samples.legend.labels
    if stored and alike and np.allclose(stored.proportions, samples.proportions, atol=2e-3):
        why = "Transio made it from samples with just these proportions"
    elif _surer_at(samples, prior, model.proportions):
        why = "it is much surer at the samples than between them"
    else:
        return
    raise TransioError(
        f"The prior seems to have seen these samples: {why}. It then gives their classes away, "
        "and held-out scores would be far too good. Leave the prior out, and give its covariates "
        "to the automatic map."
    )


def _surer_at(samples: Samples, prior: LocalProportions, fallback: np.ndarray) -> bool:
    """Whether its entropy is lower at the samples than a sample's spacing to each side.

    A prior that is independent of the samples cannot know where they lie. One that was fitted to
    them but is very smooth passes too; it also gives little away.
    """
    steps = np.pad(_ASIDE, ((0, 0), (0, samples.ndim - 2)))[:, None]
    around = prior.at(samples.coordinates + steps * hole_spacing(samples.coordinates[:, :2]))
    valued = ~np.isclose(around, fallback, atol=1e-6).all(axis=-1)
    aside = entr(around).sum(axis=-1) * valued
    drops = aside - entr(prior.at(samples.coordinates)).sum(axis=-1) * valued
    by_hole = np.bincount(samples.holes, drops.sum(axis=0))
    error = by_hole.std() * np.sqrt(len(by_hole))
    return bool(by_hole.sum() > max(_SURER * aside.sum(), _ERRORS * error))
