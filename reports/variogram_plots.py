"""A variogram over its sample values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.models.variogram import Variogram
from ..core.statistics.variograms import SampleVariogram
from .series import BLUE, GREEN, INK, ORANGE, PINK, Dots, Line, Series
from .transiogram_plots import FEW_PAIRS


def fine_lags(curve: SampleVariogram) -> tuple[np.ndarray, np.ndarray]:
    """Distances for a smooth line, and their lags as [lag, vector, coordinate]."""
    distances = curve.distances[-1] * np.linspace(1e-3, 1, 40) ** 1.6
    return distances, distances[:, None, None] * curve.direction.vectors(curve.ndim)


def variogram_series(
    curves: Sequence[SampleVariogram], variogram: Variogram, with_dots: bool = True
) -> list[Series]:
    """A color for each direction on the map; one for all if the variogram prefers none."""
    level = [curve for curve in curves if not curve.direction.is_vertical] or list(curves)
    pooled = [curve for curve in level if curve.direction.any_way]
    if pooled and np.isclose(*variogram.ranges[:2]):
        level = pooled
    elif len(level) > len(pooled):
        level = [curve for curve in level if not curve.direction.any_way]
    series: list[Series] = []
    for curve, color in zip(level, (BLUE, ORANGE, GREEN, PINK, INK)):
        distances, lags = fine_lags(curve)
        name = curve.direction.name.capitalize()
        series.append(Line(distances, 1 - variogram.correlation(lags).mean(axis=1), name, color))
        if with_dots:
            series.append(Dots(curve.distances, curve.values, "", color, curve.pairs < FEW_PAIRS))
    return series
