"""Multinomial logistic regression with a ridge penalty."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np
from scipy.optimize import minimize

from ..feedback import Feedback
from . import tuning
from .features import Features
from .lessons import Lessons, Sites, softmax

_FOLDS = 5
_MOST_SITES = 5000
_CHUNK = 8192
# A fit ends so many standard errors from its optimum: one that is only scored, and the last.
_ROUGH, _FINE = 0.1, 0.02


class Logit:
    """log P(k) = log p_k + the terms x coefficients of k, up to a constant.

    The penalty is lowered for as long as held-out groups score better. A regression is smooth and
    needs few samples, which makes up for what trees lack; it misses what its terms cannot express.
    """

    def __init__(
        self, lessons: Lessons, terms: Callable[[Sites], np.ndarray], topic: str, feedback: Feedback
    ) -> None:
        """`terms` gives [term, site], each of a size near 1."""
        self._terms, self.topics = terms, (topic,)
        self._base, self._folds = np.log(lessons.proportions)[:, None], lessons.folds(_FOLDS)
        raw = terms(lessons.sites).astype(float)
        self._mean = raw.mean(axis=1, keepdims=True)
        design = self._design(lessons.sites)
        some = np.sort(np.random.default_rng(2).permutation(len(lessons))[:_MOST_SITES])
        truth = lessons.truth[:, some] * (len(lessons) / len(some))
        # On the terms' principal axes, scaled by their curvature, a few steps reach the optimum.
        variances, axes = np.linalg.eigh((design[:, some] * truth.sum(axis=0)) @ design[:, some].T)
        turned, proportions = axes.T @ design[:, some], lessons.proportions
        curvature = np.outer(proportions * (1 - proportions) / 2, np.maximum(variances, 0))

        def fit(rows: np.ndarray, penalty: float, start: np.ndarray, slack: float) -> np.ndarray:
            feedback.check()
            scale = 1 / np.sqrt(curvature + penalty)
            seen = turned[:, rows], truth[:, rows]
            return _fit(*seen, self._base, penalty, start @ axes, scale, slack) @ axes.T

        trial = np.zeros((_FOLDS, len(proportions), len(design)))
        rests = [self._folds[some] != fold for fold in range(_FOLDS)]
        least, chosen = np.inf, tuning.PENALTIES[0]
        for penalty in tuning.PENALTIES:
            trial = np.array([fit(rest, penalty, own, _ROUGH) for rest, own in zip(rests, trial)])
            loss = lessons.loss(self._by_fold(trial, design, self._folds))
            if loss >= least:
                break
            least, chosen, self._without = loss, penalty, trial
        self._coefficients = fit(np.arange(len(some)), chosen, self._without.mean(axis=0), _FINE)

    def held_out(self, sites: Sites, rows: np.ndarray) -> np.ndarray:
        """See `Learner.held_out`."""
        return self._by_fold(self._without, self._design(sites), self._folds[rows])[None]

    def predict(self, sites: Sites, wanted: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """See `Learner.predict`."""
        slopes = self._coefficients[:, :-1]
        offsets = self._base + self._coefficients[:, -1:] - slopes @ self._mean
        parts = (sites.subset(slice(at, at + _CHUNK)) for at in range(0, len(sites), _CHUNK))
        scores = np.hstack([slopes.astype(np.float32) @ self._terms(part) for part in parts])
        yield 0, softmax(scores + offsets.astype(np.float32))

    def _design(self, sites: Sites) -> np.ndarray:
        return np.vstack([self._terms(sites) - self._mean, np.ones(len(sites))])

    def _by_fold(
        self, coefficients: np.ndarray, design: np.ndarray, folds: np.ndarray
    ) -> np.ndarray:
        scores = np.empty((len(self._base), design.shape[1]))
        for fold, own in enumerate(coefficients):
            scores[:, folds == fold] = own @ design[:, folds == fold]
        return softmax(scores + self._base)


def covariate_terms(features: Features, sites: Sites) -> np.ndarray:
    """[term, site]: each normal score, its bends, and each category. What is missing is 0."""
    scores, levels = features.encode(sites)
    scores[np.isnan(scores)] = 0
    sizes = np.sqrt(features.chances[0]).astype(np.float32)[:, None]
    terms = [scores * sizes, *(np.abs(scores - knot) * (sizes / 2) for knot in tuning.HINGES)]
    for level, count in zip(levels, features.level_counts):
        terms.append((level == np.arange(count)[:, None]) * np.float32(2))
    return np.vstack(terms)


def _fit(
    design: np.ndarray,
    truth: np.ndarray,
    base: np.ndarray,
    penalty: float,
    start: np.ndarray,
    scale: np.ndarray,
    slack: float,
) -> np.ndarray:
    mass, seen = truth.sum(axis=0), truth @ design.T

    def cost(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        coefficients = scaled.reshape(scale.shape) * scale
        odds = coefficients @ design + base
        top = odds.max(axis=0)
        odds = np.exp(odds - top)
        sums = odds.sum(axis=0)
        value = (
            mass @ (np.log(sums) + top) + (coefficients * (penalty / 2 * coefficients - seen)).sum()
        )
        slope = (odds * (mass / sums)) @ design.T - seen + penalty * coefficients
        return value, (slope * scale).ravel()

    options = {"maxiter": 100, "maxcor": 4, "gtol": slack, "ftol": 0}
    found = minimize(cost, (start / scale).ravel(), jac=True, method="L-BFGS-B", options=options)
    return found.x.reshape(scale.shape) * scale
