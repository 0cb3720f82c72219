"""From a finished map and reference points to its accuracy."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.finished_map import FinishedMap
from ..data.grid import Grid
from ..data.labels import classify
from ..preparation.cells import ClassRaster, to_positions
from ..preparation.cleaning import clean_classes
from ..preparation.gridding import plan_of
from ..preparation.layers import RasterLayer
from ..preparation.site import Site
from ..validation.map_accuracy import MapAccuracy, assess_map

READING = 0.5  # of the progress bar


def validate_map(site: Site, source: FinishedMap, strata: RasterLayer | None) -> MapAccuracy:
    """The site's points are the reference."""
    site = replace(site, use_z=source.grid.ndim == 3)
    raw = site.raw_points
    # With a legend of their own, the points need not be enough to fit a model to.
    legend = classify(raw.values, raw.name, site.ignore, case=raw.case)[1]
    reference = clean_classes(raw, site.ignore, legend, site.feedback)[0]
    on_the_map = None if strata is None else _on(source.grid, strata)
    feedback = site.feedback.part(READING, 1)
    return assess_map(source, reference, on_the_map, feedback, site.landmarks(legend))


def _on(grid: Grid, strata: RasterLayer) -> ClassRaster:
    """2D strata hold at every depth."""
    codes = strata.values_on(grid if strata.grid.ndim == 3 else plan_of(grid))
    cells = to_positions(np.ma.masked_invalid(codes), strata.legend)
    return ClassRaster(np.broadcast_to(cells, grid.shape), grid, strata.legend)
