"""Fitting a variogram to sample variograms, by weighted least squares over a grid of ranges."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...data.geometry import distance, principal_axes
from ...errors import TransioError
from ...models.variogram import Variogram, VariogramStructure, shape_correlation
from ...statistics.variograms import SampleVariogram

INDICATOR_SHAPES = ("spherical", "exponential")  # an indicator cannot be smooth at the origin
_RANGE_STEP = 1.08  # from one candidate to the next: finer than data can tell a range
_LEAST_SILL = 0.02  # a variogram needs a structure, even where all seems to be nugget
# A second structure, and anisotropy on the map, must each cut the misfit to this share.
_WORTHWHILE = 0.6
_LAGS_FOR_NESTING = 8  # twice the numbers that two structures have


@dataclass(frozen=True)
class Anisotropy:
    """The ranges along the principal axes over the major one, and its direction."""

    ratios: tuple[float, ...]
    azimuth: float = 0.0
    dip: float = 0.0

    @property
    def metric(self) -> np.ndarray:
        """[axis, coordinate]: takes a lag to its equal along the major axis."""
        axes = principal_axes(len(self.ratios), self.azimuth, self.dip)
        return axes / np.array(self.ratios)[:, None]

    def level(self) -> Anisotropy:
        """The same with no direction on the map preferred."""
        scale = np.sqrt(self.ratios[1])
        return Anisotropy((1.0, 1.0, *(ratio / scale for ratio in self.ratios[2:])))

    def variogram(self, parts: Sequence[tuple[str, float, float]]) -> Variogram:
        """From structures given as shape, sill and major range. The nugget makes up the rest."""
        structures = tuple(
            VariogramStructure(shape, sill, tuple(major * ratio for ratio in self.ratios))
            for shape, sill, major in sorted(parts, key=lambda part: part[2])
        )
        nugget = round(1 - sum(part[1] for part in parts), 12)
        return Variogram(structures, max(nugget, 0.0), self.azimuth, self.dip)


class Candidates:
    """Basic structures of many ranges, at the lags of some sample variograms."""

    def __init__(
        self,
        curves: Sequence[SampleVariogram],
        anisotropy: Anisotropy,
        shapes: Sequence[str] = INDICATOR_SHAPES,
        step: float = _RANGE_STEP,
    ) -> None:
        lengths = [distance(curve.lags, anisotropy.metric) for curve in curves]
        shortest = min(length.min() for length in lengths)
        longest = max(length.max() for length in lengths)
        count = min(int(np.log(4 * longest / shortest) / np.log(step)) + 2, 120)
        ranges = np.geomspace(shortest * 1.2, longest * 5, count)
        self.structures = list(itertools.product(shapes, ranges))
        # [structure, lag]
        self.correlations = np.block(
            [
                [shape_correlation(shape, h / ranges[:, None, None]).mean(axis=-1) for h in lengths]
                for shape in shapes
            ]
        )


def lag_weights(curves: Sequence[SampleVariogram]) -> np.ndarray:
    """Pairs over squared distance, as kriging leans on short lags; leveled off near lag 0."""
    weights = [
        curve.pairs / (1 + curve.distances / (curve.direction.lag or curve.distances[0])) ** 2
        for curve in curves
    ]
    if not any(weight.any() for weight in weights):
        raise TransioError(
            "Too few samples lie near each other to fit a variogram. Set its range by hand."
        )
    return np.concatenate(weights) / sum(weight.sum() for weight in weights)


def fit_variogram(
    curves: Sequence[SampleVariogram],
    anisotropy: Anisotropy,
    shapes: Sequence[str] = INDICATOR_SHAPES,
    nugget: bool = True,
) -> Variogram:
    """A nugget and one structure, or two where that fits much better. The sill is 1."""
    weights = lag_weights(curves)
    candidates = Candidates(curves, anisotropy, shapes)
    target = 1 - np.concatenate([curve.values for curve in curves])
    error, rows, sills = _one_structure(candidates.correlations, target, weights, nugget)
    if max(np.count_nonzero(curve.pairs) for curve in curves) >= _LAGS_FOR_NESTING:
        nested = _two_structures(candidates.correlations, target, weights, nugget)
        # A misfit of a hundredth of the sill is not worth a structure.
        if nested[0] < _WORTHWHILE * error and error > 1e-4:
            error, rows, sills = nested
    picked = (candidates.structures[row] for row in rows)
    return anisotropy.variogram([(shape, c, a) for (shape, a), c in zip(picked, sills)])


def fit_anisotropy(
    curves: Sequence[SampleVariogram], shapes: Sequence[str] = INDICATOR_SHAPES
) -> Anisotropy:
    """The vertical ratio and, where the directions clearly differ, the anisotropy on the map."""
    lag_weights(curves)
    ndim = curves[0].ndim
    best = Anisotropy((1.0,) * ndim)
    upright = [curve for curve in curves if curve.direction.is_vertical]
    level = [curve for curve in curves if not curve.direction.is_vertical]
    if upright and level:
        # Where holes are too far apart to tell, lean to the proportions of the sampled volume.
        natural = upright[0].distances[-1] / level[0].distances[-1]
        curves = upright + ([curve for curve in level if curve.direction.any_way] or level)
        steps = np.linspace(-5, 5, 51)
        options = [Anisotropy((1.0, 1.0, float(natural * np.exp(step)))) for step in steps]
        errors = np.array([_misfit(curves, option, shapes) for option in options])
        best = options[int(np.argmin(errors * (1 + 0.01 * np.abs(steps))))]
    directional = [curve for curve in level if not curve.direction.any_way]
    if len(directional) < 3:
        return best

    def misfit(option: Anisotropy) -> float:
        return _misfit(upright + directional, option, shapes)

    def turned(ratio: float, azimuth: float) -> Anisotropy:
        vertical = (float(share * np.sqrt(ratio)) for share in best.ratios[2:])
        return Anisotropy((1.0, ratio, *vertical), float(azimuth % 180))

    azimuths = range(0, 180, 15)
    rough = min((turned(r, a) for r in (0.65, 0.4, 0.2) for a in azimuths), key=misfit)
    ratios = (min(rough.ratios[1] * factor, 1.0) for factor in (0.6, 0.75, 0.87, 1, 1.15, 1.3))
    fine = min((turned(r, rough.azimuth + a) for r in ratios for a in (-7, 0, 7)), key=misfit)
    return fine if misfit(fine) < _WORTHWHILE * misfit(best) else best


def _misfit(curves: Sequence[SampleVariogram], option: Anisotropy, shapes: Sequence[str]) -> float:
    target = 1 - np.concatenate([curve.values for curve in curves])
    correlations = Candidates(curves, option, shapes).correlations
    return _one_structure(correlations, target, lag_weights(curves))[0]


def _one_structure(
    correlations: np.ndarray, target: np.ndarray, weights: np.ndarray, nugget: bool = True
) -> tuple[float, list[int], list[float]]:
    """The least misfit, with the row of the structure that gives it and its sill."""
    overlap, norm = correlations @ (weights * target), correlations**2 @ weights
    sills = np.clip(overlap / np.maximum(norm, 1e-30), _LEAST_SILL if nugget else 1, 1)
    errors = weights @ target**2 - 2 * sills * overlap + sills**2 * norm
    row = int(errors.argmin())
    return max(float(errors[row]), 0.0), [row], [float(sills[row])]


def _two_structures(
    correlations: np.ndarray, target: np.ndarray, weights: np.ndarray, nugget: bool
) -> tuple[float, list[int], list[float]]:
    gram, overlap = (correlations * weights) @ correlations.T, correlations @ (weights * target)
    one, other = np.triu_indices(len(gram), 1)
    a, b, c, u, v = (
        gram[one, one],
        gram[other, other],
        gram[one, other],
        overlap[one],
        overlap[other],
    )
    determinant = np.maximum(a * b - c * c, 1e-30)
    first, second = (b * u - c * v) / determinant, (a * v - c * u) / determinant
    # Sills that sum to more than 1 would need a negative nugget: solve again with none.
    bounded = (u - v + b - c) / np.maximum(a + b - 2 * c, 1e-30)
    first, second = np.where(
        (first + second > 1) | (not nugget), [bounded, 1 - bounded], [first, second]
    )
    errors = weights @ target**2 - 2 * (first * u + second * v)
    errors += first**2 * a + second**2 * b + 2 * first * second * c
    errors[np.minimum(first, second) < 0.05] = np.inf
    best = int(errors.argmin())
    return float(errors[best]), [one[best], other[best]], [float(first[best]), float(second[best])]
