"""Directions in which pairs are counted, and their default lags."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..errors import TransioError
from .geometry import principal_axes
from .logs import along_holes, sample_spacing
from .samples import Points

ANY_WAY = 180.0  # as a tolerance: every azimuth, and each pair both ways round
MAX_LAGS = 1000  # more would be empty or unreadable, and cost memory for every pair of classes
AZIMUTHS = (0.0, 45.0, 90.0, 135.0)
_DEFAULT_LAGS = 40  # enough to draw a smooth curve
_POINTS_PER_DIRECTION = 50  # with fewer places, four directions would each have too few pairs
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")


@dataclass(frozen=True)
class Direction:
    """Which pairs count, and in what lag classes.

    Class n holds the distances within half a `lag` of n lags, for n from 0 to `count`.
    Opposite directions are not mixed, unless the tolerance is above 90 degrees.
    """

    azimuth: float = 0.0
    dip: float = 0.0  # positive downward, so -90 is up
    tolerance: float = 22.5  # degrees between a pair and the direction
    bandwidth: float | None = None  # the most that a pair may stray sideways
    vertical_bandwidth: float | None = None  # and up or down; None for the bandwidth
    lag: float | None = None  # None: from the data
    count: int | None = None

    def __post_init__(self) -> None:
        if not (math.isfinite(self.azimuth) and -90 <= self.dip <= 90):
            raise TransioError("A direction needs a finite azimuth, and a dip from -90 to 90.")
        if not 0 <= self.tolerance <= ANY_WAY:
            raise TransioError("The angle tolerance must lie between 0 and 180 degrees.")
        for width in (self.bandwidth, self.vertical_bandwidth):
            if width is not None and not width >= 0:
                raise TransioError("A bandwidth cannot be negative. Leave it empty for no limit.")
        if self.lag is not None and not 1e-100 < self.lag < 1e100:
            raise TransioError("The lag must be above 0. Leave it empty to take it from the data.")
        if self.count is not None and not 1 <= self.count <= MAX_LAGS:
            raise TransioError(f"The number of lags must lie between 1 and {MAX_LAGS:,}.")

    @classmethod
    def along(cls, lag: np.ndarray, count: int | None = None) -> Direction:
        """Exact multiples of one lag vector, as in a raster."""
        east, north, up = (*map(float, lag), 0.0)[:3]
        azimuth = math.degrees(math.atan2(east + 0.0, north + 0.0)) % 360
        dip = -math.degrees(math.atan2(up, math.hypot(east, north))) + 0.0
        return cls(azimuth, dip, 0.0, lag=float(np.linalg.norm(lag)), count=count)

    @property
    def any_way(self) -> bool:
        """Whether pairs count whichever way they point."""
        return self.tolerance > 90

    @property
    def is_vertical(self) -> bool:
        """Whether it points straight up or down."""
        return abs(self.dip) == 90

    @property
    def name(self) -> str:
        """
        >>> Direction(45).name, Direction(30, 5).name, Direction(dip=-90).name
        ('northeast', 'azimuth 30°, dip 5°', 'up')
        """
        if self.any_way:
            return "all azimuths"
        if self.is_vertical:
            return "down" if self.dip > 0 else "up"
        azimuth = round(self.azimuth, 1) % 360
        level = f"azimuth {azimuth:g}°" if azimuth % 45 else _COMPASS[int(azimuth) // 45]
        return level + (f", dip {self.dip:.3g}°" if self.dip else "")

    def opposite(self) -> Direction:
        """The same line, walked the other way."""
        turn = 0 if self.is_vertical else 180
        return replace(self, azimuth=(self.azimuth + turn) % 360, dip=-self.dip + 0.0)

    def vectors(self, ndim: int) -> np.ndarray:
        """[vector, coordinate]: the unit vector; for any way, a ring of them to average over."""
        major, minor = principal_axes(ndim, self.azimuth, self.dip)[:2]
        angles = np.radians(np.arange(0, 360, 30) if self.any_way else [0])
        return np.outer(np.cos(angles), major) + np.outer(np.sin(angles), minor)


UP = Direction(dip=-90.0)


def default_directions(
    points: Points,
    azimuths: Sequence[float] | None = None,
    lateral: Direction | None = None,
    vertical: Direction = UP,
) -> list[Direction]:
    """`lateral` turned to each azimuth, after `vertical` in 3D, with the lags filled in.

    Without azimuths: all azimuths together and, given enough places on the map, four apart.
    """
    lateral = lateral or Direction()
    places = len(_places(points))
    directions = [vertical] if points.ndim == 3 and np.ptp(points.coordinates[:, 2]) > 0 else []
    if places > 1 or not directions:
        if not azimuths or lateral.any_way:
            directions.append(replace(lateral, tolerance=ANY_WAY))
            azimuths = AZIMUTHS if places >= _POINTS_PER_DIRECTION and not lateral.any_way else ()
        directions += [replace(lateral, azimuth=azimuth) for azimuth in azimuths]
    if points.ndim == 3 and lateral.vertical_bandwidth is None:
        band = _level_band(points)
        directions = [
            one if one is vertical else replace(one, vertical_bandwidth=band) for one in directions
        ]
    return [with_lags(points, direction) for direction in directions]


def with_lags(points: Points, direction: Direction) -> Direction:
    """The direction with a lag and a count: about the data's spacing, to a third of their span."""
    if direction.lag and direction.count:
        return direction
    if points.ndim == 3 and direction.is_vertical:
        spacing, reach = _vertical_scales(points)
        lag = spacing * math.ceil(reach / (3 * _DEFAULT_LAGS) / spacing)
    else:
        spacing, reach = _lateral_scales(points)
        # Clusters must not shrink the lags to nothing, but dense data do resolve short ones.
        shortest = reach / (3 * _DEFAULT_LAGS) * min(1, math.sqrt(10_000 / len(points)))
        lag = float(f"{min(max(spacing, shortest), reach / 4):.2g}")
    lag = direction.lag or lag
    count = direction.count or int(np.clip(round(reach / lag), 4, _DEFAULT_LAGS))
    return replace(direction, lag=lag, count=count)


def _places(points: Points) -> np.ndarray:
    """One position on the map for each hole, or for each point in 2D."""
    if points.ndim == 3 and points.groups is not None and along_holes(points):
        flat = points.collars
    else:
        flat = points.coordinates[:, :2]
    unique = np.unique(flat[:, 0] + 1j * flat[:, 1])
    return np.column_stack([unique.real, unique.imag])


def _lateral_scales(points: Points) -> tuple[float, float]:
    places = _places(points)
    if len(places) < 2:
        raise TransioError("All points share one location on the map. Work in 3D, with their Z.")
    nearest = cKDTree(places).query(places, k=2)[0][:, 1]
    # A stray point far from the rest should set neither the spacing nor the span.
    span = np.linalg.norm(np.ptp(np.percentile(places, (1, 99), axis=0), axis=0))
    spacing = np.minimum(nearest, np.percentile(nearest, 95)).mean()
    return float(spacing), float(span or nearest.max()) / (3 if len(places) > 30 else 1.5)


def _vertical_scales(points: Points) -> tuple[float, float]:
    height = float(np.ptp(points.coordinates[:, 2]))
    if not height:
        raise TransioError("All points lie at one elevation, so none is above another. Work in 2D.")
    if not along_holes(points):
        return float(f"{height / 30:.2g}"), height / 2
    spacing = float(f"{sample_spacing(points):.6g}")
    counts = np.bincount(points.holes)
    # The hole of the average sample, not the average hole: long holes hold most of the pairs.
    return spacing, spacing * float(counts @ counts / counts.sum()) / 3


def _level_band(points: Points) -> float:
    """Half the thickness of a slab whose samples count as level with each other."""
    if along_holes(points):
        return (sample_spacing(points) or 0.0) / 2
    return float(np.ptp(points.coordinates[:, 2]) / len(points) ** (1 / 3) / 2)
