"""The elevation of the ground above points in boreholes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...data.logs import sample_spacing
from ...data.samples import Points
from ..point_columns import GROUND_FIELD
from ..site import Site


def ground_above(site: Site, points: Points) -> np.ndarray:
    """For rows of the layer of points: its field `ground`, else "top", else the hole's top."""
    layer, holes, places = site.needed_points(), points.holes, points.coordinates
    tops = np.full(holes.max() + 1, -np.inf)
    np.maximum.at(tops, holes, places[:, 2])
    ground = tops[holes] + (sample_spacing(points) or 0) / 2
    stated = [site.top.values_at(places[:, :2])] if site.top else []
    if layer.find(GROUND_FIELD):
        rows = site.columns.places(layer)
        located = np.isfinite(rows).all(axis=1)
        of_rows = site.columns.elevations(layer, GROUND_FIELD)[located]
        stated.append(of_rows[cKDTree(rows[located]).query(places)[1]])
    for better in stated:
        ground = np.where(np.isfinite(better), better, ground)
    return ground
