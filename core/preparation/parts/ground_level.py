"""The elevation of the ground above points in boreholes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.logs import sample_spacing
from ...data.samples import Points
from ...errors import TransioError
from ...feedback import Feedback
from ..layers import PointLayer
from ..point_columns import GROUND_FIELD
from ..site import Site


@dataclass(frozen=True, eq=False)
class Readings:
    """The field `ground` of a layer of points."""

    points: np.ndarray  # [row, (x, y, z)]
    elevations: np.ndarray

    @classmethod
    def read(
        cls, site: Site, layer: PointLayer, feedback: Feedback, aloft: bool = False
    ) -> Readings | None:
        """None if the layer has no such field, or if it holds something else.

        Places to predict at may lie `aloft`, above the ground.
        """
        if not layer.find(GROUND_FIELD):
            return None
        points = replace(site.columns, in_3d=True).places(layer)
        try:
            elevations = site.columns.elevations(layer, GROUND_FIELD)
        except TransioError:
            elevations = np.full(len(layer), np.nan)
        known = np.isfinite(elevations) & np.isfinite(points).all(axis=1)
        buried = aloft or 2 * (elevations >= points[:, 2]).sum() >= known.sum()
        if not (known.any() and buried):
            feedback.warn(
                f"The field '{GROUND_FIELD}' of '{layer.name}' is not used: it does not hold the "
                "elevation of the ground above the points."
            )
            return None
        order = np.lexsort((elevations[known], *points[known].T))
        return cls(points[known][order], elevations[known][order])

    def at(self, points: np.ndarray) -> np.ndarray:
        """NaN but at the rows' own places."""
        distances, rows = cKDTree(self.points).query(points, distance_upper_bound=1e-6)
        return np.where(np.isfinite(distances), self.elevations.take(rows, mode="clip"), np.nan)


def ground_above(site: Site, points: Points) -> np.ndarray:
    """For rows of the layer of points: its field `ground`, else "top", else the hole's top."""
    holes, places = points.holes, points.coordinates
    tops = np.full(holes.max() + 1, -np.inf)
    np.maximum.at(tops, holes, places[:, 2])
    ground = tops[holes] + (sample_spacing(points) or 0) / 2
    stated = [site.top.values_at(places[:, :2])] if site.top else []
    if readings := Readings.read(site, site.needed_points(), site.feedback.quiet()):
        stated.append(readings.at(places))
    for better in stated:
        ground = np.where(np.isfinite(better), better, ground)
    return ground
