"""Per-class structures, fitted to pairs or taken from length statistics (Ritzi 2000)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from ...feedback import SILENT, Feedback
from ...models.fluxes import rates_from_lengths
from ...models.markov import MarkovModel
from ...models.per_class import PerClassModel
from ...models.variogram import (
    SLOPES,
    Variogram,
    VariogramStructure,
    range_from_length,
    shape_correlation,
)
from ..evidence import Evidence
from ..options import FitOptions
from ..pairs import likelihood

# The gain in log likelihood that a shape needs over the exponential: a fixed part, and a part per
# unit of the pairs' weight, below which no plot would show a difference.
_HANDICAPS = {"exponential": (0, 0), "spherical": (2, 1e-4), "nested": (4, 5e-4)}
# Priors, as deviations of logarithms: a class's range from the common one, and an axis from that.
_CLASS_SPREAD = 0.8
_AXIS_SPREAD = 0.3


def fit_per_class(
    evidence: Evidence, options: FitOptions, feedback: Feedback = SILENT
) -> PerClassModel:
    """Each class's t_kk along all axes at once. Two classes share one variogram, as they must."""
    count = len(evidence.legend)
    fixed = options.fixed_lengths(evidence.ellipse.ndim, count)
    if count == 2:
        fixed = shared_lengths(evidence.proportions, fixed, evidence.legend.labels)
    shapes = _HANDICAPS if options.shape == "automatic" else {options.shape: (0, 0)}
    variograms = []
    for own in range(count if count > 2 else 1):
        feedback.progress(own / count)
        fit = _ClassFit(evidence, options, own, fixed[:, own])
        found = [fit.best(shape) for shape in shapes]
        handicaps = np.array(list(shapes.values())) @ (1, fit.weight)
        variograms.append(found[np.argmin(handicaps + [loss for _, loss in found])][0])
    return PerClassModel(evidence.legend, evidence.proportions, tuple(variograms))


def shared_lengths(proportions: np.ndarray, fixed: np.ndarray, labels: Sequence[str]) -> np.ndarray:
    """[axis, class] for two classes, where one's length sets the other's."""
    return np.array(
        [
            -1 / np.diag(rates_from_lengths(proportions, row, labels=labels)) if row.any() else row
            for row in fixed
        ]
    )


def permissible_shape(shape: str, label: str, feedback: Feedback = SILENT) -> str:
    """A shape that Ritzi's rules call for, or the nearest that can be used for maps."""
    if shape != "linear":
        return shape
    feedback.info(
        f"The lengths{f' of {label}' if label else ''} vary so little that a linear structure "
        "would suit, but that is permissible along one line only. A spherical one is used."
    )
    return "spherical"


def structures_from_lengths(
    chain: MarkovModel,
    shapes: Sequence[str],
    modes: Sequence[Sequence[tuple[float, float]]] | None = None,
) -> PerClassModel:
    """These shapes, one a class, with the chain's proportions, mean lengths and axes.

    A class with `modes`, each a mean length and a share of its bodies, gets a structure for each.
    """
    variograms = []
    for own, (shape, proportion) in enumerate(zip(shapes, chain.proportions)):
        sizes, shares = np.array((modes and modes[own]) or [(1.0, 1.0)]).T
        structures = []
        for size, share in zip(sizes / (sizes @ shares), shares):
            lengths = size * chain.mean_lengths[:, own]
            # Rounded, so that ranges which are equal in theory make one shared variogram.
            ranges = [float(f"{range_from_length(shape, got, proportion):.9g}") for got in lengths]
            structures.append(VariogramStructure(shape, size * share, tuple(ranges)))
        variograms.append(Variogram(tuple(structures), 0.0, chain.azimuth, chain.dip))
    return PerClassModel(chain.legend, chain.proportions, tuple(variograms), unit=chain.unit)


def with_contacts_if_needed(
    model: PerClassModel, chain: MarkovModel, evidence: Evidence
) -> PerClassModel:
    """`with_contacts`, which is slower to use, if the pairs clearly bear its contacts out."""
    count = len(model.legend)
    if count == 2:
        return model
    rival = with_contacts(model, chain)
    gain, weight = 0.0, 0.0
    for axis, curve in zip(np.linalg.inv(evidence.ellipse.metric).T, evidence.curves):
        lags = np.outer(curve.distances, axis)
        gain += likelihood(model.t(lags), curve.counts)[0]
        gain -= likelihood(rival.t(lags), curve.counts)[0]
        weight += curve.counts.sum()
    return rival if gain > max(count * (count - 1) / 2, 5e-4 * weight) else model


def with_contacts(model: PerClassModel, chain: MarkovModel) -> PerClassModel:
    """The model with the contact preferences of a chain that has the same axes."""
    proportions = model.proportions
    rates = [
        rates_from_lengths(proportions, lengths, np.maximum(own, 0), adjust=True)
        for lengths, own in zip(model.mean_lengths, chain.rates)
    ]
    guide = MarkovModel(model.legend, proportions, np.array(rates), chain.azimuth, chain.dip)
    return replace(model, chain=guide)


class _ClassFit:
    """One class against all others. Ranges are in those of the evidence's ellipse until the end."""

    def __init__(
        self, evidence: Evidence, options: FitOptions, own: int, fixed: np.ndarray
    ) -> None:
        self._options, self._ellipse = options, evidence.ellipse
        self._proportion = evidence.proportions[own]
        self._slopes = (
            self._ellipse.ranges / np.where(fixed > 0, fixed, np.nan) / (1 - self._proportion)
        )
        curves = [curve.symmetric() for curve in evidence.curves]
        self._axes = np.repeat(np.arange(len(curves)), [len(curve.distances) for curve in curves])
        self._distances = np.concatenate([curve.distances for curve in curves])
        rows = np.concatenate([curve.counts[:, own] for curve in curves])
        self._counts = np.column_stack([rows[:, own], rows.sum(axis=1) - rows[:, own]])[:, None]
        self.weight = float(self._counts.sum())

    def best(self, shape: str) -> tuple[Variogram, float]:
        """The variogram of this shape, and its loss."""
        ndim = self._ellipse.ndim
        # Unknowns: the log range, each axis's departure from it, the nugget, and for nested
        # structures the share and the log relative range of the shorter.
        bounds = [(-5.0, 4.0), *[(-3, 3)] * ndim, (0, 0.9 if self._options.nugget else 1e-12)]
        bounds += [(0.03, 0.97), (-5, -0.7)]
        size = 1 + self.weight / 100
        first = np.log(SLOPES.get(shape, 6.0) / 3)
        found = minimize(
            lambda unknowns: self._loss(shape, unknowns) / size,
            [first, *[0] * ndim, self._ellipse.nugget, 0.4, -2],
            bounds=bounds,
            method="L-BFGS-B",
            options={"ftol": 1e-11},
        )
        nugget, parts = self._structures(shape, found.x)
        structures = tuple(
            VariogramStructure(name, sill, tuple(ranges * self._ellipse.ranges))
            for name, sill, ranges in parts
        )
        variogram = Variogram(structures, nugget, self._ellipse.azimuth, self._ellipse.dip)
        return variogram, float(found.fun * size)

    def _structures(
        self, shape: str, unknowns: np.ndarray
    ) -> tuple[float, list[tuple[str, float, np.ndarray]]]:
        ranges = np.exp(unknowns[0] + unknowns[1:-3])
        nugget = float(unknowns[-3]) if self._options.nugget else 0.0
        share, ratio = unknowns[-2], np.exp(unknowns[-1])
        parts = [(shape, 1 - nugget, 1.0)]
        if shape == "nested":
            sills = (1 - nugget) * np.array([share, 1 - share])
            parts = [("exponential", sills[0], ratio), ("exponential", sills[1], 1.0)]
        slope = sum(sill * SLOPES[name] / relative for name, sill, relative in parts)
        ranges = np.where(np.isnan(self._slopes), ranges, slope / self._slopes)
        return nugget, [(name, sill, ranges * relative) for name, sill, relative in parts]

    def _loss(self, shape: str, unknowns: np.ndarray) -> float:
        correlations = sum(
            sill * shape_correlation(name, self._distances / ranges[self._axes])
            for name, sill, ranges in self._structures(shape, unknowns)[1]
        )
        leaving = (1 - self._proportion) * (1 - np.asarray(correlations))
        t = np.column_stack([1 - leaving, leaving])[:, None]
        center = np.log(SLOPES.get(shape, 6.0) / 3)
        prior = ((unknowns[0] - center) / _CLASS_SPREAD) ** 2
        prior += ((unknowns[1:-3] / _AXIS_SPREAD) ** 2).sum()
        return self._options.criterion(t, self._counts)[0] + prior / 2
