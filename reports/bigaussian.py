"""The report and the table of the bigaussian check."""

from __future__ import annotations

import numpy as np

from ..core.data.histogram import threshold_labels
from ..core.validation.bigaussian_check import BigaussianCheck
from ..core.validation.gaussian_departure import MEASURE
from .columns import Columns, stacked
from .document import Document
from .markup import Markup
from .page import figure, folded, note, paragraph, section, table
from .plots import plot, plot_matrix
from .series import GREEN, Dots, Line, Series
from .transiogram_plots import FEW_PAIRS, fine_lags, variogram_series, with_unit


def bigaussian_table(check: BigaussianCheck) -> Columns:
    """A row for each direction, lag and pair of thresholds. Names in _std are over the sill."""
    parts, cumulative = [], check.model.cumulative
    for index, curve in enumerate(check.curves):
        gaussian = check.gaussian(curve.lags)
        sample = gaussian * np.nan if check.samples is None else check.samples[index]
        parts.append(
            {
                "direction": curve.direction.name,
                "distance": curve.distances[:, None, None],
                "rho": check.model.variogram.correlation(curve.lags).mean(axis=1)[:, None, None],
                "threshold1": check.thresholds[:, None],
                "threshold2": check.thresholds,
                "p1": cumulative[:, None],
                "p2": cumulative,
                "gaussian": gaussian,
                "gauss_std": gaussian / check.sills,
                "sample": sample,
                "sample_std": sample / check.sills,
                "lmc": check.linear(curve.lags),
                "pairs": curve.pairs[:, None, None] * (check.samples is not None),
            }
        )
    return stacked(parts)


def bigaussian_report(check: BigaussianCheck, name: str) -> Document:
    """The indicator variograms of the data beside those of a Gaussian field."""
    variogram, lag = check.model.variogram, with_unit("Lag", check.model.unit)
    series = variogram_series(check.curves, variogram, check.samples is not None)
    flagged = check.departure is not None and not check.departure.is_gaussian
    words = paragraph(variogram.described(check.model.unit))
    blocks = [
        section("Normal scores", words, figure(plot(series, lag, "Variogram"))),
        None
        if check.departure is None
        else section("Departures", _departures(check), note(MEASURE)),
        section(
            "Indicator variograms",
            note(
                "Direct variograms lie on the diagonal. Cross variograms of distant thresholds "
                "start flat, which no linear model of coregionalization can follow."
            ),
            [_direction(check, index, lag) for index in range(len(check.curves))],
        ),
    ]
    return Document(f"Bigaussian check of {name}", str(check), blocks, flagged)


def _names(check: BigaussianCheck) -> list[str]:
    both = zip(threshold_labels(check.thresholds), check.model.cumulative)
    return [f"{p:.0%}" if check.samples is None else f"{label} ({p:.0%})" for label, p in both]


def _departures(check: BigaussianCheck) -> Markup | None:
    if check.departure is None:
        return None
    names, shares, flagged = _names(check), check.departure.shares, check.departure.flagged
    rows = [[name, *(f"{share:+.0%}" for share in row)] for name, row in zip(names, shares)]
    shades = np.pad(np.sign(shares) * flagged * 0.8, ((0, 0), (1, 0)))
    return table(["Threshold", *names], rows, "Flagged departures are tinted", shades)


def _direction(check: BigaussianCheck, index: int, lag: str) -> list[Markup]:
    curve = check.curves[index]
    distances, lags = fine_lags(curve)
    gaussian, linear = check.gaussian(lags), check.linear(lags)

    def matrix(scale: np.ndarray, y_limits: tuple[float, float] | None) -> Markup:
        def panel(row: int, column: int) -> list[Series]:
            at, sill = np.s_[:, row, column], scale[row, column]
            series: list[Series] = [
                Line(distances, linear[at] / sill, "Linear coregionalization", GREEN, True, 1.1),
                Line(distances, gaussian[at] / sill, "Gaussian"),
            ]
            if check.samples is not None:
                values = check.samples[index][at] / sill
                series.append(Dots(curve.distances, values, "Data", faint=curve.pairs < FEW_PAIRS))
            return series

        x_label = f"{lag}, {curve.direction.name}"
        return figure(
            plot_matrix(_names(check), panel, x_label, "Threshold", "Threshold", y_limits)
        )

    title = curve.direction.name.capitalize()
    standardized = matrix(check.sills, (0, 1.6))
    return [
        folded(f"{title}, standardized", standardized) if index else standardized,
        folded(f"{title}, raw", matrix(np.ones_like(check.sills), None)),
    ]
