"""From points in boreholes to their vertical proportion curves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.lengths import length
from ..data.samples import Samples
from ..errors import TransioError
from ..preparation.parts.ground_level import ground_above
from ..preparation.parts.surfaces import Units
from ..preparation.site import Site
from ..statistics.proportion_curves import (
    AXES,
    DEPTH,
    ELEVATION,
    POSITION,
    ProportionCurve,
    default_step,
    position_step,
)
from .parts.ground import divide, measure_parts

AXIS_CHOICES = ("all", *AXES)  # in the order of the AXIS parameter


@dataclass(frozen=True, eq=False)
class ProportionCurves:
    """A curve for each axis: of all samples, and of each zone or unit by name."""

    whole: list[ProportionCurve]
    parts: dict[str, list[ProportionCurve]]


def proportion_curves(site: Site, axis: str = "all", step: float | None = None) -> ProportionCurves:
    """Along `axis`, or all that apply. `step` is the height of a level of depth or elevation."""
    if axis not in AXIS_CHOICES:
        raise TransioError(f"The axis must be one of: {', '.join(AXIS_CHOICES)}.")
    if step is not None and not 0 < step < np.inf:
        raise TransioError("The step must be above 0. Leave it empty to have it chosen.")
    samples = site.samples()
    if samples is None or samples.ndim != 3:
        raise TransioError(
            "Proportion curves need points with elevations. Give the points of 'Boreholes to "
            f"points', or choose the elevations as {site.label('z_field')}."
        )
    divided, level = divide(site, samples), step or default_step(samples)
    elevations, ground = samples.coordinates[:, 2], ground_above(site, samples)
    units = divided.division.units if divided else None
    heights = {DEPTH: ground - elevations, ELEVATION: elevations}
    if units or site.bottom:
        heights[POSITION] = _positions(site, samples, ground, units)
    if axis != "all":
        heights = {axis: heights.get(axis, np.full(len(samples), np.nan))}
    if axis == POSITION and np.isnan(heights[axis]).all():
        raise TransioError(
            f"No sample lies above a known base, so none has a position. Give "
            f"{site.label('unit_field')}, {site.label('surfaces')} or {site.label('bottom')}."
        )
    if baseless := np.isnan(heights.get(POSITION, 0.0)).sum():
        site.feedback.info(
            f"{baseless:,} samples lie in no unit whose base is known, and have no position in one."
        )

    def curves(rows: np.ndarray, axes: list[str]) -> list[ProportionCurve]:
        found = []
        for name in axes:
            kept = rows & np.isfinite(heights[name])
            if samples.shares[kept].any():
                own = samples.subset(kept)
                size = position_step(own) if name == POSITION else level
                found.append(ProportionCurve.of(own, name, heights[name][kept], size))
        return found

    # A position means nothing across several units.
    overall = [name for name in heights if not (units and name == POSITION)]
    numbers = divided.sample_parts if divided else np.zeros(len(samples))
    parts = measure_parts(site, divided, lambda part, _: curves(numbers == part, list(heights)))
    site.feedback.info(f"Levels of depth and elevation are {length(level, site.unit, 6)} high.")
    whole = curves(np.ones(len(samples), bool), overall)
    return ProportionCurves(whole, {name: found for name, found in parts.items() if found})


def _positions(site: Site, samples: Samples, ground: np.ndarray, units: Units | None) -> np.ndarray:
    """From 0 at the top of each sample's unit to 1 at its base; NaN if it has none."""
    places, elevations = samples.coordinates[:, :2], samples.coordinates[:, 2]
    tops, bases = ground.copy(), np.full(len(samples), np.nan)
    if site.bottom:
        bases = site.bottom.values_at(places)
    for base in units.bases_under(places) if units else ():
        tops = np.where(elevations < base, np.minimum(tops, base), tops)
        bases = np.where(elevations < base, bases, np.fmax(bases, base))
    inside = (tops > bases) & (elevations >= bases)
    return (tops - elevations) / np.where(inside, tops - bases, np.nan)
