"""Multinomial logistic regression with a ridge penalty."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Callable

import numpy as np

from ..feedback import Feedback
from . import tuning
from .features import Features
from .lessons import Lessons, Sites, softmax

_FOLDS = 5
_MOST_SITES = 5000
_CHUNK = 2048
_STEPS = 60
# A fit ends when a step gains less log likelihood: one that is only scored, and the last.
_ROUGH, _FINE = 0.4, 0.02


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
        self._folds = lessons.folds(_FOLDS)
        some = np.sort(np.random.default_rng(2).permutation(len(lessons))[:_MOST_SITES])
        taught, raw = lessons.subset(some), terms(lessons.sites.subset(some))
        truth = lessons.truth[:, some] * (len(lessons) / len(some))
        mean = raw.mean(axis=1, keepdims=True, dtype=float)
        design = np.vstack([raw - mean, np.ones(len(some))])
        # On the terms' principal axes, scaled by their curvature, a few steps reach the optimum.
        rooted = design * np.sqrt(truth.sum(axis=0))
        variances, axes = np.linalg.eigh(rooted @ rooted.T)
        turned, proportions = (axes.T @ design).astype(np.float32), lessons.proportions
        curvature = np.outer(proportions * (1 - proportions) / 2, np.maximum(variances, 0))
        fit = partial(_fit, turned, np.log(proportions), curvature, feedback)

        unseen = self._folds[some] == np.arange(_FOLDS)[:, None]
        trial = without = np.zeros((len(proportions), _FOLDS, len(design)))
        least, chosen = np.inf, tuning.PENALTIES[0]
        for penalty in tuning.PENALTIES:
            trial, found = fit(truth[:, None] * ~unseen, penalty, trial, _ROUGH)
            if (loss := taught.loss((found * unseen).sum(axis=1))) >= least:
                break
            least, chosen, without = loss, penalty, trial
        whole = fit(truth[:, None], chosen, without.mean(axis=1, keepdims=True), _FINE)[0]
        # [class, fold, term], where the last fold has seen all
        coefficients = np.concatenate([without, whole], axis=1) @ axes.T
        slopes = coefficients[..., :-1]
        offsets = np.log(proportions)[:, None, None] + coefficients[..., -1:] - slopes @ mean
        self._slopes, self._offsets = slopes.astype(np.float32), offsets.astype(np.float32)

    def held_out(self, sites: Sites, rows: np.ndarray) -> np.ndarray:
        """See `Learner.held_out`."""
        scores = np.empty((len(self._slopes), len(sites)))
        for fold in np.unique(folds := self._folds[rows]):
            scores[:, folds == fold] = self._scores(sites.subset(folds == fold), fold)
        return softmax(scores)[None]

    def predict(self, sites: Sites, wanted: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """See `Learner.predict`."""
        yield 0, softmax(self._scores(sites, _FOLDS))

    def _scores(self, sites: Sites, fold: int) -> np.ndarray:
        parts = (sites.subset(slice(at, at + _CHUNK)) for at in range(0, len(sites), _CHUNK))
        scores = np.hstack([self._slopes[:, fold] @ self._terms(part) for part in parts])
        return scores + self._offsets[:, fold]


def covariate_terms(features: Features, encoded: Sites) -> np.ndarray:
    """[term, site]: each normal score, its bends, and each category. What is missing is 0."""
    scores, levels = features.split(encoded)
    sizes = np.sqrt(features.chances[0]).astype(np.float32)[:, None]
    scores = scores * sizes
    scores[np.isnan(scores)] = 0
    terms = [scores, *(np.abs(scores - knot * sizes) / 2 for knot in tuning.HINGES)]
    for level, count in zip(levels, features.level_counts):
        terms.append((level == np.arange(count)[:, None]) * np.float32(2))
    return np.vstack(terms)


def _fit(
    design: np.ndarray,
    base: np.ndarray,
    curvature: np.ndarray,
    feedback: Feedback,
    truth: np.ndarray,
    penalty: float,
    start: np.ndarray,
    slack: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients [class, fit, term] and their probabilities, from `truth` [class, fit, site].

    By conjugate gradients, with `curvature` [class, term] as a guess. The fits take their steps
    together, which makes one large product of matrices out of many small ones.
    """
    truth = truth.astype(np.float32)
    mass, shape = truth.sum(axis=0), truth.shape

    def times(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        flat = left.reshape(-1, len(right)).astype(np.float32, copy=False)
        return (flat @ right).reshape(*shape[:2], -1)

    def dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.einsum("kft,kft->f", left, right)[:, None]

    at, scores = start.copy(), times(start, design) + base.astype(np.float32)[:, None, None]
    step, before, steepness = np.zeros_like(at), np.zeros_like(at), np.inf
    for _ in range(_STEPS):
        feedback.check()
        found = softmax(scores.copy())
        slope = times(found * mass - truth, design.T) + penalty * at
        down = -slope / (curvature[:, None] + penalty)
        step = down + step * np.maximum(dot(down, before - slope) / steepness, 0)
        before, steepness = slope, 1e-30 - dot(down, slope)
        change = times(step, design)
        change -= np.einsum("kfn,kfn->fn", found, change)
        fall, stiffness = -dot(slope, step), penalty * dot(step, step) + 1e-30
        bends = change**2 * mass
        length = fall / (stiffness + dot(found, bends))
        gain = (length * fall).mean() / 2
        # Newton's step overshoots where a rare class becomes likely, unless judged halfway along.
        found *= np.exp(np.clip(change * (length / 2).astype(np.float32), 0, 30))
        length = fall / (stiffness + dot(np.minimum(found, 1), bends))
        at += length * step
        scores += length.astype(np.float32) * change
        if gain < slack:
            break
    return at, softmax(scores)
