"""The common range and anisotropy of all classes, held as an exponential `Variogram`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

import numpy as np

from ...data.samples import Samples
from ...feedback import SILENT, Feedback
from ...models.variogram import Variogram
from .. import tuning
from ..pairs import Pairs
from .scoring import most_likely

_LARGEST_NUGGET = 0.9  # with more, nothing would be left to tell the range by
_LARGEST_STRETCH = 2.5  # natural logarithm of the ratio of the two level ranges
_SPREADS = (tuning.RANGE_SPREAD, *[tuning.STRETCH_SPREAD] * 2, tuning.VERTICAL_SPREAD, np.inf)


class Misfit(NamedTuple):
    """How badly an ellipse explains some observations."""

    surprises: Callable[[Variogram], np.ndarray]  # minus the logarithm of the chance of each
    weights: np.ndarray

    def __call__(self, candidate: Variogram) -> float:
        return float(self.weights @ self.surprises(candidate))


@dataclass(frozen=True)
class EllipseSearch:
    """What may vary, around a first guess. The guess's dip is kept."""

    guess: Variogram
    longest: float  # bound on the mean level range: data cannot show one far beyond their extent
    nugget: bool = False
    level_anisotropy: bool = False
    azimuth: float | None = None  # held fixed

    def best(self, misfit: Misfit, start: Variogram | None = None, slack: float = 0.0) -> Variogram:
        """The ellipse with the least misfit, a negative log likelihood, under the priors."""
        stretch = (-_LARGEST_STRETCH, _LARGEST_STRETCH)
        first = self._encode(start or self.guess)
        center = self._encode(self.guess)
        bounds = np.array(
            [
                (center[0] - 6, np.log(self.longest)),
                stretch,
                stretch,
                (center[3] - 8, center[3] + 8),
                (0, 3 * _LARGEST_NUGGET),
            ]
        )
        turns = self.level_anisotropy and self.azimuth is None
        free = np.array([True, self.level_anisotropy, turns, self.guess.ndim == 3, self.nugget])
        first = np.clip(first, *bounds.T)

        def ellipse_at(values: np.ndarray) -> Variogram:
            unknowns = first.copy()
            unknowns[free] = values
            return self._decode(unknowns)

        prior = (center[free], np.array(_SPREADS)[free] ** -2)
        found = most_likely(
            lambda values: misfit.surprises(ellipse_at(values)),
            misfit.weights, first[free], bounds[free], prior, slack,
        )  # fmt: skip
        return ellipse_at(found)

    def _encode(self, ellipse: Variogram) -> np.ndarray:
        """Unknowns of like scale that stay smooth where a circle has no azimuth."""
        logs = np.log(ellipse.ranges)
        size, stretch = logs[:2].mean(), logs[0] - logs[1]
        turn = 2 * np.radians(ellipse.azimuth - (self.azimuth or 0.0))
        vertical = logs[2] - size if ellipse.ndim == 3 else 0.0
        return np.array(
            [size, stretch * np.cos(turn), stretch * np.sin(turn), vertical, 3 * ellipse.nugget]
        )

    def _decode(self, unknowns: np.ndarray) -> Variogram:
        size, along, across, vertical, nugget = unknowns
        stretch, azimuth = along, self.azimuth
        if azimuth is None:
            stretch = np.hypot(along, across)
            azimuth = float(np.degrees(np.arctan2(across, along)) / 2 % 180) if stretch else 0.0
        logs = size + np.array([stretch / 2, -stretch / 2, vertical])[: self.guess.ndim]
        return ellipse(np.exp(logs), azimuth, self.guess.dip, nugget / 3)


def ellipse(
    ranges: Sequence[float] | np.ndarray, azimuth: float = 0.0, dip: float = 0.0, nugget: float = 0
) -> Variogram:
    """An exponential variogram with these practical ranges."""
    return Variogram.single("exponential", ranges, nugget, azimuth, dip)


def search_for(samples: Samples, azimuth: float | None = None, dip: float = 0.0) -> EllipseSearch:
    """A first guess of a few sample spacings; in 3D, shaped like the sampled box."""
    low, high = np.percentile(samples.coordinates, [2, 98], axis=0)
    spans = np.where(high > low, high - low, np.ptp(samples.coordinates, axis=0))
    level = float(np.hypot(*spans[:2]) / np.sqrt(2)) or float(spans.max())
    box = np.array([level, level, spans[-1] or level / 10])[: samples.ndim]
    ranges = box * min(0.7, 3 / len(samples) ** (1 / samples.ndim))
    return EllipseSearch(ellipse(ranges, azimuth or 0.0, dip), 3 * level, azimuth=azimuth)


def fit_ellipse(
    pairs: Pairs,
    proportions: np.ndarray,
    search: EllipseSearch,
    start: Variogram | None = None,
    feedback: Feedback = SILENT,
) -> Variogram:
    """By the likelihood of the pairs under one correlation for all classes."""
    return search.best(pair_loss(pairs, proportions, feedback), start)


def pair_loss(pairs: Pairs, proportions: np.ndarray, feedback: Feedback = SILENT) -> Misfit:
    """Minus the log likelihood of the pairs, for t = p + (I - p) r(h)."""
    gains = (pairs.tails == pairs.heads) / proportions[pairs.heads] - 1

    def surprises(candidate: Variogram) -> np.ndarray:
        feedback.check()
        return -np.log(1 + 1e-9 + gains * candidate.correlation(pairs.lags))

    return Misfit(surprises, pairs.weights)


def fit_ellipse_to_samples(
    samples: Samples,
    proportions: np.ndarray,
    search: EllipseSearch,
    most: int = 20_000,
    feedback: Feedback = SILENT,
) -> tuple[Variogram, Pairs]:
    """The ellipse and the near pairs in its metric. Each depends on the other."""
    found = search.guess
    # A free nugget keeps noise from hiding the anisotropy.
    for limit, nugget in ((min(most, 3000), True), (most, search.nugget)):
        pairs = Pairs.near(samples, found.metric, limit)
        start = ellipse(found.ranges, found.azimuth, found.dip)
        found = fit_ellipse(pairs, proportions, replace(search, nugget=nugget), start, feedback)
    return found, pairs
