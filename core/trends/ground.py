"""The elevation of the ground above any place: as given, or else from the tops of the holes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..data.grid import Grid
from ..data.logs import along_holes, sample_spacing
from ..data.samples import Points
from ..errors import TransioError
from ..feedback import Feedback
from ..preparation.layers import PointLayer, RasterLayer
from ..preparation.parts.ground_level import Readings
from ..preparation.parts.interpolation import Surface
from ..preparation.point_columns import GROUND_FIELD
from ..preparation.site import Site
from .covariates import Covariates
from .lessons import Sites, columns_of

_SURVEYED = 0.5  # of the holes' spacing: farther from a collar, the ground is wholly a guess


@dataclass(frozen=True, eq=False)
class Ground:
    """A raster where there is one, and else a surface through the collars.

    That surface knows nothing of hills that were not drilled.
    """

    surface: Surface
    above_samples: np.ndarray
    raster: RasterLayer | None
    origin: str  # in words
    collars: np.ndarray  # the highest sample of each hole that the surface passes through

    @classmethod
    def read(
        cls, site: Site, points: Points, feedback: Feedback, layer: PointLayer | None = None
    ) -> Ground | None:
        """None in 2D, and for scattered points that tell nothing of the ground."""
        if points.ndim != 3:
            return None
        places, holes = points.coordinates, points.holes
        readings, raster = Readings.read(site, layer or site.needed_points(), feedback), None
        above = readings.at(places) if readings else np.full(len(points), np.nan)
        origin = f"the field '{GROUND_FIELD}'" if readings else "the tops of the holes"
        if site.top:
            raster, origin = site.top, site.label("top")
            above = np.where(np.isnan(above), _raster_at(raster, places), above)
        tops = np.lexsort((places[:, 2], holes))[np.cumsum(np.bincount(holes)) - 1]
        if along_holes(points):
            of_hole = places[tops, 2] + (sample_spacing(points) or 0) / 2
            of_hole = np.where(np.isnan(above[tops]), of_hole, above[tops])
            above = np.where(np.isnan(above), of_hole[holes], above)
        tops = tops[np.isfinite(above[tops])]
        if not len(tops):
            return None
        collars = np.column_stack([places[tops, :2], above[tops]])
        if layer is None and not raster:
            collars = np.vstack([collars, _of_soundings(site)])
        ground = cls(Surface(collars[:, :2], collars[:, 2]), above, raster, origin, tops)
        above[np.isnan(above)] = ground.at(places[np.isnan(above)])
        return ground

    def at(self, points: np.ndarray) -> np.ndarray:
        """Elevations at points [point, coordinate], whose own elevation does not matter."""
        keys, column = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        places = np.column_stack([keys.real, keys.imag])
        found = _raster_at(self.raster, places) if self.raster else np.full(len(keys), np.nan)
        found[np.isnan(found)] = self.surface.at(places[np.isnan(found)])
        return found[column]

    def doubt(self, points: np.ndarray) -> np.ndarray | None:
        """For `Sites.doubt`; None with a raster."""
        if self.raster or len(self.collars) < 2:
            return None
        places, column = columns_of(points)
        return np.minimum(self.surface.remoteness(places) / _SURVEYED, 1)[column]

    def guessed(self, sites: Sites, points: Points) -> Sites | None:
        """The samples' sites as a map sees them, each under the ground that the other holes give.

        None where that ground is right to half a step of the logs, or a raster gives it.
        """
        if self.raster or not along_holes(points):
            return None
        errors = self.surface.left_out_errors()[: len(self.collars)]
        if np.abs(errors).mean() <= (sample_spacing(points) or 0) / 2:
            return None
        doubt = self.surface.remoteness(points.coordinates[self.collars, :2], 1) / _SURVEYED
        ground = self.above_samples + errors[points.holes]
        return replace(sites, ground=ground, doubt=np.minimum(doubt, 1)[points.holes])

    def on(self, plan: Grid) -> np.ndarray:
        """Elevations at the cells of a 2D grid."""
        return self.at(plan.centers().reshape(-1, 2)).reshape(plan.shape)


def _of_soundings(site: Site) -> np.ndarray:
    """[sounding, (x, y, ground)], if they state it. Their tops do not, as cones start in pits."""
    readings = site.soft and Readings.read(site, site.soft, site.feedback.quiet())
    if not (readings and (soundings := site.soundings)):
        return np.empty((0, 3))
    tops = soundings.coordinates[np.diff(soundings.holes, prepend=-1) > 0]
    collars = np.column_stack([tops[:, :2], readings.at(tops)])
    return collars[np.isfinite(collars[:, 2])]


def _raster_at(raster: RasterLayer, points: np.ndarray) -> np.ndarray:
    if raster.grid.ndim != 2:
        raise TransioError(f"The raster '{raster.name}' is 3D. Give a 2D raster.")
    return Covariates([raster], []).at(points, [0])[0].astype(float)
