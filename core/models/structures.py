"""The basic shapes of variograms and transiograms. Ranges are practical ranges."""

from __future__ import annotations

import numpy as np

# The slope of each shape's variogram at the origin, in sills per range: Ritzi's (2000) phi.
SLOPES = {"linear": 1.0, "spherical": 1.5, "exponential": 3.0, "gaussian": 0.0}
SHAPES = tuple(SLOPES)


def shape_correlation(shape: str, distances: np.ndarray) -> np.ndarray:
    """1 less the standard variogram of a shape, at distances in units of its range.

    >>> shape_correlation("spherical", np.array([0.0, 0.5, 2.0])).tolist()
    [1.0, 0.3125, 0.0]
    """
    if shape in ("exponential", "gaussian"):
        power = distances if shape == "exponential" else distances * distances
        return np.exp(-3 * np.minimum(power, 25.0))  # results near underflow are very slow
    inside = np.minimum(distances, 1.0)
    return 1 - inside if shape == "linear" else 1 - inside * (1.5 - 0.5 * inside * inside)


def range_from_length(shape: str, slope_length: float, proportion: float) -> float:
    """The range at which a class's transiogram leaves the origin with slope -1 / `slope_length`.

    That length is the mean length over the embedding coefficient (Ritzi 2000, equation 7).

    >>> round(range_from_length("spherical", 5.17 * 1.47, 0.38), 2)
    7.07
    """
    return SLOPES[shape] * slope_length * (1 - proportion)
