"""Directions and anisotropic distances."""

from __future__ import annotations

import numpy as np


def principal_axes(
    ndim: int, azimuth: float | np.ndarray = 0.0, dip: float | np.ndarray = 0.0
) -> np.ndarray:
    """Unit vectors of the major, minor and, in 3D, vertical axis, as rows.

    The major axis points along the azimuth (degrees clockwise from north) and `dip` degrees
    down. The minor axis is level, 90 degrees clockwise from it. The third points up. Arrays of
    angles give [..., axis, coordinate].

    >>> principal_axes(2, azimuth=90).round() + 0
    array([[ 1.,  0.],
           [ 0., -1.]])
    """
    turn, tilt = np.broadcast_arrays(np.radians(azimuth), np.radians(dip))
    east, north = np.sin(turn), np.cos(turn)
    rows = [[east, north], [north, -east]]
    if ndim != 2:
        down, level = np.sin(tilt), np.cos(tilt)
        rows = [
            [east * level, north * level, -down],
            [north, -east, np.zeros_like(east)],
            [east * down, north * down, level],
        ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def project(lags: np.ndarray, metric: np.ndarray) -> list[np.ndarray]:
    """The components of `metric @ lag` for lags [..., coordinate], an array a row of the metric.

    Written out by component, which is several times faster than a matrix product this narrow.
    """
    components = []
    for row, sizes in zip(metric, np.abs(metric).tolist()):
        least = 1e-15 * max(sizes)
        first, *others = [axis for axis, size in enumerate(sizes) if size >= least]
        component = lags[..., first] * row[first]
        for axis in others:
            component += lags[..., axis] * row[axis]
        components.append(component)
    return components


def distance(lags: np.ndarray, metric: np.ndarray) -> np.ndarray:
    """The length of `metric @ lag` for lags [..., coordinate]."""
    total, *others = project(lags, metric)
    total *= total
    for component in others:
        component *= component
        total += component
    return np.sqrt(total)
