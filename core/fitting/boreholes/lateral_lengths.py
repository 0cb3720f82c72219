"""How far beds reach sideways, from the classes that near holes have at the same level."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ...data.geometry import distance, principal_axes
from ...data.logs import Logs
from ...data.places import tie_breaker
from ...feedback import SILENT, Feedback
from ...models.markov import MarkovModel
from .. import tuning

_NEAR_HOLES = 8  # as many as an estimate uses
_MAX_HOLES = 400  # whose neighbors are compared; more tell no more of three numbers
_MIN_HOLES = 4  # fewer give no standard error to speak of
# Steps of a half and of 5 degrees, and ratios 12% apart: all finer than holes can resolve.
_STRETCHES = (1.5, 2.0, 3.0, 4.5, 7.0, 10.0)
_AZIMUTHS = np.arange(0.0, 180.0, 5.0)
_PER_DECADE = 20
# In steps: a level at a contact belongs to the bed below, whatever rounding says.
_ON_A_CONTACT = 1e-5


@dataclass(frozen=True)
class LateralLengths:
    """Mean lengths as multiples of the mean thickness, and how they were found."""

    major: float
    minor: float
    azimuth: float = 0.0
    measured: bool = False


@dataclass(frozen=True, eq=False)
class HolePairs:
    """For pairs of near holes, how often their classes meet at one level."""

    lags: np.ndarray  # [pair, (x, y)]
    counts: np.ndarray  # [pair, class, class]
    owners: np.ndarray  # [pair], a number from 0 that the pairs of one hole share

    @classmethod
    def of(cls, steps: Logs, slope: np.ndarray, feedback: Feedback = SILENT) -> HolePairs:
        """Levels are planes that rise by `slope` (per x, per y)."""
        count = len(steps.legend)
        starts = np.searchsorted(steps.holes, np.arange(len(steps.names) + 1))
        levels = steps.collars[:, 2] - steps.collars[:, :2] @ slope
        found = []
        for one, other in _near_pairs(steps.collars[:, :2]):
            feedback.check()
            own, theirs = (slice(*starts[hole : hole + 2]) for hole in (one, other))
            depths = (steps.tops[own] + steps.bases[own]) / 2 + levels[other] - levels[one]
            depths += _ON_A_CONTACT * steps.thicknesses[own]
            at = np.searchsorted(steps.tops[theirs], depths, side="right") - 1
            met = (at >= 0) & (depths < steps.bases[theirs][at])
            codes = steps.classes[own][met] * count + steps.classes[theirs][at[met]]
            lag = steps.collars[other, :2] - steps.collars[one, :2]
            if met.any() and lag.any():
                found.append((lag, np.bincount(codes, steps.thicknesses[own][met], count**2), one))
        lags, counts, owners = (np.array([pair[at] for pair in found]) for at in range(3))
        owners = np.unique(owners, return_inverse=True)[1]
        return cls(lags.reshape(-1, 2), counts.reshape(-1, count, count), owners)


def _near_pairs(places: np.ndarray) -> list[tuple[int, int]]:
    chosen = np.unique(np.linspace(0, len(places) - 1, _MAX_HOLES).round().astype(int))
    near = cKDTree(places).query(
        places[chosen] + tie_breaker(places), min(_NEAR_HOLES + 1, len(places))
    )[1]
    pairs: dict[frozenset[int], tuple[int, int]] = {}
    # Rank by rank, so that every hole gets its share of the pairs.
    for others in near.reshape(len(chosen), -1).T:
        for one, other in zip(chosen.tolist(), others.tolist()):
            pairs.setdefault(frozenset((one, other)), (one, other))
    return [(one, other) for one, other in pairs.values() if one != other]


def fit_lateral_lengths(
    pairs: HolePairs,
    unstretched: MarkovModel,
    assumed: float,
    azimuth: float | None = None,
    feedback: Feedback = SILENT,
) -> LateralLengths:
    """The stretch of a 2D chain with the vertical lengths that makes the pairs most likely.

    Samples of one hole are far from independent, so evidence is weighed hole by hole. If the holes
    show no sure likeness, the result is the `assumed` ratio, or the largest below it that they
    allow. Anisotropy is kept only if it predicts holes that it was not chosen on.
    """
    result = LateralLengths(assumed, assumed, azimuth or 0.0)
    if not len(pairs.owners) or pairs.owners.max() + 1 < _MIN_HOLES:
        return result
    likelihood = _Likelihood(pairs, unstretched)
    ratios, gains = likelihood.ratios, likelihood.gains(1.0, 0.0)
    best = int(gains.sum(axis=1).argmax())
    if not _is_sure(gains[best]):
        allowed = [
            at
            for at, one in enumerate(gains)
            if not _is_sure(gains[best] - one, tuning.ERRORS_TO_SHORTEN)
        ]
        limit = min(assumed, ratios[allowed[-1]]) if allowed[-1] < len(ratios) - 1 else assumed
        return replace(result, major=limit, minor=limit)

    azimuths = _AZIMUTHS if azimuth is None else (azimuth, azimuth + 90)
    shapes = [(stretch, float(angle)) for stretch in _STRETCHES for angle in azimuths]
    stretched = []
    for shape in shapes:
        feedback.check()
        stretched.append(likelihood.gains(*shape))
    candidates = np.concatenate(stretched)
    if not _is_sure(_held_out(candidates) - _held_out(gains)):
        return replace(result, major=ratios[best], minor=ratios[best], measured=True)
    which, best = divmod(int(candidates.sum(axis=1).argmax()), len(ratios))
    stretch, angle = shapes[which]
    major, minor = ratios[best] * stretch**0.5, ratios[best] / stretch**0.5
    if azimuth is not None and angle != azimuth:
        major, minor, angle = minor, major, azimuth
    return LateralLengths(major, minor, angle, measured=True)


class _Likelihood:
    """Log likelihoods over that of unrelated holes, tabulated by distance in the chain."""

    def __init__(self, pairs: HolePairs, unstretched: MarkovModel) -> None:
        self._pairs = pairs
        reach = 1 / np.linalg.norm(unstretched.metric[0])
        spacings = np.linalg.norm(pairs.lags, axis=1)
        # From no likeness between the nearest holes to a range far beyond the farthest pair.
        low, high = np.log10(
            np.divide([np.quantile(spacings, 0.02) / 3, 30 * spacings.max()], reach)
        )
        self.ratios = 10 ** np.arange(low, high, 1 / _PER_DECADE)
        self._first = np.log10(reach) - 4
        distances = 10 ** (self._first + np.arange(5 * _PER_DECADE) / _PER_DECADE)
        odds = unstretched.t(np.outer(distances, (0, 1))) / unstretched.proportions
        logs = np.log(tuning.STRAY_PAIRS + (1 - tuning.STRAY_PAIRS) * odds)
        self._table = np.tensordot(pairs.counts, logs, axes=((1, 2), (1, 2)))  # [pair, distance]
        self._rows = np.arange(len(pairs.owners))
        self._by_owner = csr_matrix((np.ones(len(self._rows)), (pairs.owners, self._rows)))

    def gains(self, stretch: float, azimuth: float) -> np.ndarray:
        """[ratio, hole], the ratio being the geometric mean of the two axes'."""
        metric = principal_axes(2, azimuth) * [[stretch**-0.5], [stretch**0.5]]
        logs = np.log10(distance(self._pairs.lags, metric) / self.ratios[0])
        below, share = np.divmod((logs[:, None] - self._first) * _PER_DECADE, 1)
        # Ratios are as far apart as the table's distances, so each is one column further back.
        columns = below.astype(int) + 1 - np.arange(len(self.ratios) + 1)
        width = self._table.shape[1]
        found = self._table.take(np.clip(columns, 0, width - 1) + width * self._rows[:, None])
        near, far = found[:, 1:], found[:, :-1]
        return (self._by_owner @ (near + share * (far - near))).T


def _held_out(gains: np.ndarray) -> np.ndarray:
    """Each hole's gain by the candidate that the other holes choose."""
    chosen = (gains.sum(axis=1, keepdims=True) - gains).argmax(axis=0)
    return gains[chosen, np.arange(gains.shape[1])]


def _is_sure(differences: np.ndarray, errors: float = tuning.ERRORS_TO_MEASURE) -> bool:
    return bool(differences.sum() > errors * np.sqrt(len(differences)) * differences.std(ddof=1))
