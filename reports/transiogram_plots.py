"""Transiograms and variograms over their sample values, for every report that shows them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..core.data.lengths import LOCAL_UNIT
from ..core.models.model import Model
from ..core.models.variogram import Variogram
from ..core.statistics.transiogram import Transiogram, random_juxtaposition
from ..core.statistics.variograms import SampleVariogram
from .markup import Markup
from .plots import plot_matrix
from .series import BLUE, GRAY, GREEN, INK, ORANGE, PINK, Dots, Line, Series

FEW_PAIRS = 20


def with_unit(name: str, unit: str) -> str:
    """The name of a length, as the title of an axis or a column."""
    return f"{name} ({unit or LOCAL_UNIT})"


def transiogram_matrix(
    sample: Transiogram,
    model: Model | None = None,
    unit: str = "",
    references: bool = True,
    under: Callable[[int, int], Sequence[Series]] | None = None,
    label: str = "Sample",
) -> Markup:
    """The sample as dots, with proportions and, if given, a model and `under(from, to)`.

    `references` adds slope lines and the curves of random juxtaposition.
    """
    distances, t, lengths = sample.distances, sample.t, sample.mean_lengths
    ends = np.array([0, distances.max(initial=0)])
    faint = sample.counts.sum(axis=2) < FEW_PAIRS
    proportions = sample.proportions if model is None else model.proportions
    staying = np.vstack([np.ones(len(sample.legend)), np.diagonal(t, axis1=1, axis2=2)])
    chance = random_juxtaposition(staying, sample.proportions)
    fine = ends[1] * np.linspace(1e-3, 1, 48) ** 1.6  # denser where the curves bend
    curves = None if model is None else sample.of_model(model, fine)

    def panel(row: int, column: int) -> list[Series]:
        series = list(under(row, column)) if under else []
        series.append(Line(ends, proportions[column], "Proportion", GRAY, dashed=True, width=1.0))
        if references and row == column:
            slope = "Slope line, which meets 0 at the mean length"
            series.append(Line([0, lengths[row]], [1, 0], slope, INK, width=0.8, guide=True))
            series.append(Dots([0.0], [1.0]))
        elif references and len(proportions) > 2:
            curve = chance[:, row, column]
            series.append(Line([0, *distances], curve, "Random juxtaposition", GREEN, width=1.1))
        if curves is not None:
            series.append(Line(fine, curves[:, row, column], "Model"))
        return [*series, Dots(distances, t[:, row, column], label, faint=faint[:, row])]

    x_label = with_unit("Lag", unit) + f", {sample.direction.name}"
    return plot_matrix(sample.legend.labels, panel, x_label, importance=proportions)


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
