"""The direction of a model's major axis where it differs from place to place."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates

from .directions import Direction
from .geometry import principal_axes
from .grid import Grid


@dataclass(frozen=True, eq=False)
class AngleField:
    """Angles in degrees on a 2D grid of their own, NaN where there is none."""

    grid: Grid
    degrees: np.ndarray  # [row, column]

    def at(self, points: np.ndarray, fallback: float, axial: bool = False) -> np.ndarray:
        """Angles at points [..., coordinate], interpolated between the centers of the cells.

        An `axial` angle is that of a line, so 179 and 1 are neighbors: twice the angle is averaged
        as a vector, and the result points the way of the nearest cell. Cells with no value, and
        places over one cell outside the grid, take the `fallback`.
        """
        flat = points.reshape(-1, points.shape[-1])[:, :2]
        position = ((flat - self.grid.origin) / self.grid.cell_size * (1, -1) - 0.5).T[::-1]
        last = np.array(self.grid.shape)[:, None] - 1
        outside = ((position < -1.5) | (position > last + 1.5)).any(axis=0)
        position = np.clip(position, 0, last)
        # Only the cells under the points are touched, so that a tile costs what it holds.
        low = np.floor(position.min(axis=1, initial=last.max())).astype(int)
        high = np.ceil(position.max(axis=1, initial=0)).astype(int) + 1
        part = np.nan_to_num(self.degrees[low[0] : high[0], low[1] : high[1]], nan=fallback)
        position -= low[:, None]

        def blend(values: np.ndarray) -> np.ndarray:
            return map_coordinates(values.astype(float), position, order=1, mode="nearest")

        if not len(flat):
            angles = np.empty(0)
        elif axial:
            doubled = np.radians(2.0 * part)
            axis = np.degrees(np.arctan2(blend(np.sin(doubled)), blend(np.cos(doubled)))) / 2
            nearest = part[tuple(np.rint(position).astype(int))]
            angles = (nearest + (axis - nearest + 90) % 180 - 90) % 360
        else:
            angles = blend(part)
        return np.where(outside, fallback, angles).reshape(points.shape[:-1])


@dataclass(frozen=True, eq=False)
class Orientation:
    """Azimuth and dip at each place, the same at every depth, in place of a model's own.

    A lag h at the place x is judged as the model judges R(x) h, where R(x) turns the local axes
    onto the model's. That is right while the direction changes little over one body's length.
    """

    azimuths: AngleField | None
    dips: AngleField | None
    own_azimuth: float  # of the model
    own_dip: float

    def for_metric(self, metric: np.ndarray) -> Orientation:
        """The same directions, in place of the axes of the model that has this metric."""
        own = Direction.along(metric[0])
        return replace(self, own_azimuth=own.azimuth, own_dip=own.dip)

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Azimuth (0 to 360) and dip in degrees at points [..., coordinate]."""
        azimuth = np.full(points.shape[:-1], self.own_azimuth % 360)
        dip = np.full(points.shape[:-1], self.own_dip)
        return (
            self.azimuths.at(points, self.own_azimuth % 360, True) if self.azimuths else azimuth,
            self.dips.at(points, self.own_dip) if self.dips else dip,
        )

    def turns(self, ndim: int, azimuth: np.ndarray, dip: np.ndarray) -> np.ndarray:
        """R as [..., coordinate, coordinate] for local angles [...]: the model sees `R @ lag`."""
        own = principal_axes(ndim, self.own_azimuth, self.own_dip)
        return own.T @ principal_axes(ndim, np.asarray(azimuth, float), np.asarray(dip, float))

    def fingerprint(self) -> bytes:
        """Bytes that differ whenever the directions do, to tell one run's work from another's."""
        parts = [np.array([self.own_azimuth, self.own_dip])]
        for field in (self.azimuths, self.dips):
            parts += [np.array(field.grid.bounds), field.degrees] if field else [np.zeros(1)]
        return b"".join(part.tobytes() for part in parts)
