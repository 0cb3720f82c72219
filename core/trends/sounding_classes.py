"""What the readings of soundings say of the classes, learned from the samples beside them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from ..data.labels import find_class
from ..data.legend import Legend
from ..data.soundings import Soundings, downward
from . import tuning
from .features import normal_scale
from .lessons import Gain, Lessons, softmax

_FOLDS = 5
_NEAR = 2.0  # spacings of the soundings, within which a sample can test them
_FEWEST_GROUPS, _STRETCHES = 4, 10  # with fewer logs so near, stretches of them are held out
_MOST_KINDS = 6  # of readings, by the fields that they have
_SPIKES = 0.002  # of the readings at either end, which are cut back
_FREE = 3.0  # the size of the constant term, so that the penalty hardly binds it
_REACH_SCALE = 0.3  # about the spread of log a, which makes the search's steps even


@dataclass(frozen=True, eq=False)
class Calibration:
    """The chances [class, reading] of the classes at the soundings, from their readings alone."""

    soundings: Soundings
    chances: np.ndarray
    folds: np.ndarray  # [sample]
    without: list[np.ndarray]  # the same, as learned without each fold
    gain: Gain  # at held-out samples, over readings that tell nothing

    @classmethod
    def of(cls, soundings: Soundings, legend: Legend, lessons: Lessons) -> Calibration:
        """By the user's ranges if there are any, and else from the lessons."""
        if not soundings.ranges:
            return cls.learn(soundings, lessons)
        classes = np.array([find_class(name, legend) for name, _, _ in soundings.ranges])
        chances = np.eye(len(legend), dtype=np.float32)[:, classes[soundings.in_range]]
        chances += tuning.RANGE_DOUBT * (lessons.proportions[:, None] - chances)
        return cls(soundings, chances, lessons.folds(_FOLDS), [chances] * _FOLDS, Gain(np.inf, 0))

    @classmethod
    def learn(cls, soundings: Soundings, lessons: Lessons) -> Calibration:
        """Readings that lack some fields are calibrated on the fields that they have."""
        known = np.isfinite(soundings.values)
        codes = known @ 2.0 ** np.arange(known.shape[1])
        _, firsts, counts = np.unique(codes, return_index=True, return_counts=True)
        folds = lessons.folds(_FOLDS)
        tested, tested_folds = lessons.subset(lessons.tested), folds[lessons.tested]
        found = np.empty((_FOLDS + 1, len(lessons.proportions), len(soundings)), np.float32)
        found[:] = lessons.proportions[:, None]
        common = np.argsort(-counts, kind="stable")[:_MOST_KINDS]
        for fields in sorted(known[firsts[common]].tolist(), key=sum):  # more fields overrule fewer
            rows = known[:, fields].all(axis=1)
            pairs = _Pairs(soundings.subset(rows), fields, tested)
            for fold, chances in enumerate(found):
                chances[:, rows] = pairs.chances(tested_folds != fold)
        distances, nearest = soundings.nearest(tested.sites.coordinates)
        # Farther samples agree with a sounding only in what is usual at each depth.
        near = np.flatnonzero(distances < _NEAR * soundings.spacing)
        if len(near) < _STRETCHES:
            gain = Gain(0.0, 0.0)
        elif len(np.unique(tested.groups[near])) < _FEWEST_GROUPS:
            gain = cls.learn(soundings, _in_stretches(tested.subset(near))).gain
        else:
            usual = found.mean(axis=2)[tested_folds[near]].T
            own = found[tested_folds[near], :, nearest[near]].T
            say = np.exp(-distances[near] / (_NEAR * soundings.spacing)) / 2
            gain = tested.subset(near).gain(usual + say * (own - usual), usual)
        return cls(soundings, found[-1], folds, list(found[:-1]), gain)

    @property
    def tells(self) -> bool:
        """Whether the readings say more of held-out samples than chance would."""
        return self.gain.size > tuning.SOUNDING_ERRORS * self.gain.error + tuning.LEAST_GAIN

    @property
    def curves(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each field, some of its values and the mean chances [class, value] near them."""
        found = {}
        for field, values in zip(self.soundings.fields, self.soundings.values.T):
            known = np.flatnonzero(np.isfinite(values))
            bins = np.unique(np.round(4 * standardized(values[known])), return_inverse=True)[1]
            sums = np.array([np.bincount(bins, one[known]) for one in (values, *self.chances)])
            found[field] = (sums[0] / np.bincount(bins), sums[1:] / np.bincount(bins))
        return found


def sharpness(chances: np.ndarray) -> float:
    """The share of the classes' variance that chances [class, reading] explain; a log's is 1."""
    usual = chances.mean(axis=1)
    return float(chances.var(axis=1).sum() / max(usual @ (1 - usual), 1e-9))


class _Pairs:
    """Each sample, with the nearest reading at its elevation.

    At a distance h, the sample has the reading's own class with a chance r = exp(-sqrt(h / a)).
    Else it lies in other ground, and has a class that is usual at its depth. So its class has the
    chances r q + (1 - r) t, where q is a logistic regression on the reading and t one on depth.
    Fitting q and a together keeps the ground between a pair from blurring q.
    """

    def __init__(self, soundings: Soundings, fields: list[bool], lessons: Lessons) -> None:
        distances, rows = soundings.nearest(lessons.sites.coordinates)
        self._paired = np.isfinite(distances)
        self._distances, self._rows = distances / soundings.spacing, rows
        self._truth = truth_of(lessons, self._paired)
        depths = downward(lessons.sites.coordinates, lessons.sites.ground)
        ranks = np.interp(depths, *normal_scale(depths))
        self._trend = np.array([np.full(len(ranks), _FREE), *_bent(ranks)])
        scores = [standardized(values) for values in soundings.values[:, fields].T]
        self._terms = np.array(reading_terms(scores, contrasts(soundings, scores)), np.float32)

    def chances(self, seen: np.ndarray) -> np.ndarray:
        """[class, reading], from the samples that a mask picks."""
        seen = seen & self._paired
        truth, rows, distances = self._truth[:, seen], self._rows[seen], self._distances[seen]
        base = np.log(truth.sum(axis=1, keepdims=True) + 0.5)
        trend = self._trend[:, seen]
        usual = softmax(fit_slopes(trend, base, truth) @ trend + base)
        slopes = fit_slopes(self._terms[:, rows].astype(float), base, truth, usual, distances)
        return softmax(slopes.astype(np.float32) @ self._terms + base.astype(np.float32))


def _in_stretches(lessons: Lessons) -> Lessons:
    order = np.lexsort((lessons.sites.coordinates[:, -1], lessons.groups))
    return replace(lessons, groups=np.argsort(order) * _STRETCHES // len(lessons))


def standardized(values: np.ndarray) -> np.ndarray:
    """Standardized, and as logarithms if those are less skewed.

    Normal scores would stretch the small differences within the commonest class.
    """
    values = np.clip(values, *np.nanquantile(values, (_SPIKES, 1 - _SPIKES)))
    forms = [values, np.log(values)] if np.nanmin(values) > 0 else [values]
    each = [(one - np.nanmean(one)) / (np.nanstd(one) or 1) for one in forms]
    return min(each, key=lambda one: abs(np.nanmean(one * one * one)))


def truth_of(lessons: Lessons, paired: np.ndarray) -> np.ndarray:
    """[class, sample]: weighted indicators, so that a long log counts as only so many pairs."""
    counts = np.bincount(lessons.groups, paired)[lessons.groups]
    worth = tuning.PAIRS_A_GROUP / np.maximum(counts, tuning.PAIRS_A_GROUP)
    return lessons.indicators.T * lessons.weights * worth


def _bent(scores: np.ndarray) -> list[np.ndarray]:
    """A straight response is the likeliest, so its term is the largest."""
    bends = (np.copysign(1, knot) * (scores - knot) for knot in tuning.READING_HINGES)
    return [2 * scores, *(np.maximum(one, 0) for one in bends)]


def contrasts(soundings: Soundings, fields: list[np.ndarray]) -> list[np.ndarray]:
    """By how much the readings above and below exceed each. In 2D there are none.

    Added to a reading, this evens out noise; taken from it, it sharpens a blur.
    """
    rows, holes = np.arange(len(soundings)), soundings.holes
    offsets = np.arange(-tuning.READING_WINDOW, tuning.READING_WINDOW + 1)[:, None]
    ends = np.searchsorted(holes, holes), np.searchsorted(holes, holes, "right") - 1
    window = np.clip(rows + offsets, *ends)
    return [
        2 * np.nan_to_num(one[window] - one).mean(axis=0) for one in fields if soundings.ndim == 3
    ]


def reading_terms(fields: list[np.ndarray], contrasts: list[np.ndarray]) -> list[np.ndarray]:
    """A constant, each field with bends, the contrasts, and the products of the fields."""
    bent = [term for scores in fields for term in _bent(scores)]
    products = [one * other / 2 for one, other in combinations(fields, 2)]
    return [np.full(len(fields[0]), _FREE), *bent, *contrasts, *products]


def fit_slopes(
    terms: np.ndarray,
    base: np.ndarray,
    truth: np.ndarray,
    other: np.ndarray | float = 0.0,
    distances: np.ndarray | None = None,
) -> np.ndarray:
    """The coefficients [class, term] of a logistic regression, or of q: see `_Pairs`.

    There `other` is t, and `distances` are in spacings.
    """
    distances = np.zeros(truth.shape[1]) if distances is None else distances
    penalty = tuning.READING_PENALTY
    scale = 1 / np.sqrt(terms**2 @ truth.sum(axis=0) / 10 + penalty)

    def cost(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        slopes, log_reach = scaled[1:].reshape(len(truth), -1) * scale, scaled[0] * _REACH_SCALE
        own, lags = softmax(slopes @ terms + base), np.sqrt(distances * np.exp(-log_reach))
        same = np.exp(-lags)
        mixed = other + same * (own - other) + 1e-9
        pulls = same * truth / mixed
        by_score = own * (pulls - (pulls * own).sum(axis=0))
        by_reach = (pulls * (own - other)).sum(axis=0) @ lags / 2
        value = (penalty * (slopes**2).sum() + log_reach**2) / 2 - (truth * np.log(mixed)).sum()
        by_slope = (penalty * slopes - by_score @ terms.T) * scale
        return value, np.append((log_reach - by_reach) * _REACH_SCALE, by_slope)

    start = np.zeros(1 + len(truth) * len(terms))
    options = {"maxiter": 100, "gtol": 0.02, "ftol": 0}
    found = minimize(cost, start, jac=True, method="L-BFGS-B", options=options)
    return found.x[1:].reshape(len(truth), -1) * scale
