"""From a learned map to its sampling design, and to a verdict on the whole of it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..data.grid import Grid, Window, window_shape
from ..data.labels import label_key, listing
from ..data.samples import Samples
from ..errors import TransioError
from ..estimation.mapper import tile_windows
from ..feedback import Feedback
from ..preparation.gridding import GridOptions
from ..preparation.layers import RasterLayer
from ..preparation.site import Site
from ..statistics.design import Design, Kind, Strata, has_equal_counts, some_centers
from ..statistics.shares import factors_toward
from ..trends import tuning
from ..trends.learning import Predictor
from ..trends.sites import SiteReader
from ..trends.support import Extrapolation
from ..trends.verdict import Verdict

Mapped = Callable[[np.ndarray], np.ndarray]  # probabilities [class, point]

_FOR_ACCURACY, _FOR_SHARES, _FOR_STRATA = 1500, 8000, 250_000  # cells that stand for the map
_LEAST_ON_MAP = 0.9  # of the samples; with fewer, the map is only a window on what was surveyed
_MOST_STRATA = 1000
_FEWEST_MARKED = 10
_YES, _NO = {"1", "true", "t", "yes", "y", "x", "random"}, {"0", "false", "f", "no", "n", ""}


def judge(
    site: Site,
    samples: Samples,
    grid: Grid,
    predictor: Predictor,
    reader: SiteReader,
    mapped: Mapped,
    held_out: Callable[[], np.ndarray],
) -> Verdict:
    """Where the design tells the shares of the classes, the predictor is brought to them first.

    `mapped` and `held_out` [sample, class] ask the map that the predictor makes.
    """
    design = Design.of_places(samples, grid)
    if grid.ndim == 2:
        design = _design(site, samples, grid, predictor, mapped, held_out) or design
    elif given := site.labels_of_given(strata=site.strata, random_field=site.random_field):
        raise TransioError(f"Only 2D maps can use {given}. For boreholes, give weights instead.")
    probes, support = some_centers(grid, _FOR_ACCURACY), predictor.coverage
    kept = 1 - tuning.FAR_DISCOUNT * support.remoteness(support.distances(probes))
    return Verdict(
        samples,
        predictor,
        Extrapolation.of(grid, support, reader, site.unit),
        design,
        float(mapped(probes).max(axis=0) @ kept / len(probes)) if len(probes) else 1.0,
    )


def support_tiles(
    grid: Grid, verdicts: Collection[Verdict | str], feedback: Feedback
) -> Iterator[tuple[Window, np.ndarray]]:
    """How far each cell is outside the support of its part. It is 1 where nothing was tested."""
    parts = [one.extrapolation for one in verdicts if isinstance(one, Verdict)]
    for window in tile_windows(grid):
        centers = grid.centers(window).reshape(-1, grid.ndim)
        low, high, values = centers.min(axis=0), centers.max(axis=0), np.full(len(centers), np.nan)
        for part in parts:
            feedback.check()
            if (part.grid.bounds[0] <= high).all() and (part.grid.bounds[1] >= low).all():
                values = np.fmax(values, part.at(centers))
        values = np.nan_to_num(values, nan=1).reshape(window_shape(window))
        yield (
            window,
            values if grid.active is None else np.where(grid.active[window], values, np.nan),
        )


def _design(
    site: Site,
    samples: Samples,
    grid: Grid,
    predictor: Predictor,
    mapped: Mapped,
    held_out: Callable[[], np.ndarray],
) -> Design | None:
    """The design that tells the shares, if there is one. It sets the predictor's factors."""
    surveyed = _surveyed(samples, grid)
    probes, marked = some_centers(surveyed, _FOR_SHARES), _marked(site, samples)
    strata = _strata(site, site.strata, samples, surveyed) if site.strata else None
    equal = (site.portion and site.portion.equal_counts) or has_equal_counts(samples, surveyed)
    weighted = samples.weights is not None and np.ptp(samples.weights) > 0 and not samples.areas
    # Weights of huddled samples only decluster them, and say nothing of the ground between.
    weighted = weighted and (equal or Design.of_places(samples, surveyed).kind is Kind.SPREAD)
    if strata or marked is not None or weighted:
        design = Design.given(samples, strata, marked)
        if site.strata and strata:
            probes = probes[np.isfinite(site.strata.values_at(probes))]
        probabilities = mapped(probes)
    elif equal or samples.areas:
        support = predictor.support
        if predictor.minds_place:  # where it has fallen back, the map tells nothing of the shares
            remoteness = support.remoteness(support.distances(probes))
            probes = probes[remoteness <= max(tuning.MOST_REMOTE, remoteness.min())]
        probabilities = mapped(probes)
        design = Design.by_class(samples, held_out(), probabilities.mean(axis=1, dtype=float))
    else:
        return None
    predictor.factors = factors_toward(probabilities, np.asarray(design.shares).mean(axis=0))
    if strata or marked is not None:
        covered = strata.covered if strata and surveyed is grid else 1.0
        return replace(design, leaves_gaps=covered < tuning.LEAST_IN_STRATA)
    gaps = Design.of_places(samples, grid).leaves_gaps
    return replace(design, leaves_gaps=gaps or samples.areas)


def _surveyed(samples: Samples, grid: Grid) -> Grid:
    """The ground that the samples were drawn from: the map, or the box around them."""
    cells = grid.locate(samples.coordinates)
    on_map = grid.contains(cells)
    if grid.active is not None:
        on_map[on_map] = grid.active[tuple(cells[on_map].T)]
    return grid if on_map.mean() >= _LEAST_ON_MAP else GridOptions().build(samples)


def _strata(site: Site, raster: RasterLayer, samples: Samples, grid: Grid) -> Strata | None:
    """None in a zone where the raster has no stratum with a sample."""
    cells, own = (
        raster.values_at(at) for at in (some_centers(grid, _FOR_STRATA), samples.coordinates)
    )
    codes, counts = np.unique(cells[np.isfinite(cells)], return_counts=True)
    name = f"The raster '{raster.name}'"
    if len(codes) > _MOST_STRATA or (codes % 1).any():
        raise TransioError(
            f"{name} holds measured values, not the codes of strata. Give the classified raster "
            f"that the samples were drawn from as {site.label('strata')}."
        )
    inside = np.isin(own, codes)
    if not inside.any():
        if site.portion:
            return None
        raise TransioError(
            f"{name} has no stratum at any sample on the map. Check its CRS and its extent."
        )
    if not inside.all():
        site.feedback.warn(
            f"{np.count_nonzero(~inside):,} samples lie in no stratum of '{raster.name}' on the "
            "map. They inform the map, but not the shares of the classes."
        )
    sampled = np.isin(codes, own)
    if not sampled.all():
        site.feedback.warn(
            f"The strata {listing([f'{code:.0f}' for code in codes[~sampled]])} of '{raster.name}' "
            f"have no sample. They cover {counts[~sampled].sum() / len(cells):.1%} of the map, "
            "whose classes are left open."
        )
    positions = np.where(inside, np.searchsorted(codes, own), -1)
    return Strata(positions, counts / counts.sum(), counts[sampled].sum() / len(cells))


def _marked(site: Site, samples: Samples) -> np.ndarray | None:
    """[sample]: whether it belongs to the random subset. None if there is none to speak of."""
    if not site.random_field:
        return None
    layer, label = site.needed_points(), site.label("random_field")
    entries = [
        "" if one is None else label_key(str(one)) for one in layer.column(site.random_field, label)
    ]
    if strange := sorted(set(entries) - _YES - _NO):
        raise TransioError(
            f"The field '{site.random_field}' holds {listing(strange)}. For {label}, mark the "
            "random samples with 1, and the others with 0 or nothing."
        )
    places, marked = (
        layer.coordinates[np.isin(entries, list(_YES)), :2],
        np.zeros(len(samples), bool),
    )
    distances, rows = cKDTree(samples.coordinates).query(places[np.isfinite(places).all(axis=1)])
    # A marked row that was left out, for want of a class, has no sample at its place.
    marked[rows[distances <= 1e-6 * np.ptp(samples.coordinates, axis=0).max()]] = True
    if (count := np.count_nonzero(marked & (samples.shares > 0))) >= _FEWEST_MARKED:
        return marked
    site.feedback.warn(
        f"The field '{site.random_field}' marks {count} samples as random. It takes "
        f"{_FEWEST_MARKED} to tell the shares of the classes, so the marks are not used."
    )
    return None
