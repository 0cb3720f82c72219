"""Pairs of classified places, which models are fitted to, and how far a model lies from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..data.geometry import distance, project
from ..data.places import place_order, tie_breaker
from ..data.samples import Samples

_THINNING = 0.7  # kept at each step, so that the spacing grows by about a fifth
# Of thinning, to steady the score of few samples; more would repeat the same pairs.
_MOST_ORDERS = 4
_BINS_PER_DOUBLING = 4  # within a bin, distances then differ by under a fifth
_MOST_BINS = 40  # ten doublings; still shorter lags join the first bin
# Takes t and counts as [bin, from, to], and gives their misfit and its gradient in t.
# Each is on the scale of a negative log likelihood, so that one prior suits all.
Criterion = Callable[[np.ndarray, np.ndarray], tuple[float, np.ndarray]]

_LEAST_CHANCE = (
    1e-7  # a contact that a trial chain forbids then costs much, but not infinitely much
)


def thinned_neighbors(
    coordinates: np.ndarray, metric: np.ndarray, neighbors: int, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """Up to about `most` targets [target], and the rows of their neighbors [target, neighbor].

    The samples are thinned at random, step by step, and each is looked at just before it goes.
    Its neighbors then lie at every scale, whereas nearest neighbors in clustered data would all
    come from its own cluster. Neither the order of the rows nor the origin has an effect.
    """
    places = (coordinates - coordinates.mean(axis=0)) @ metric.T
    ordered, step = place_order(coordinates), tie_breaker(places)
    count = len(places)
    neighbors = min(neighbors, max(1, (2 * count) // 3))
    random = np.random.default_rng(0)
    stages, leaving = [], []
    for _ in range(int(np.clip(most // count, 1, _MOST_ORDERS))):
        order = ordered[random.permutation(count)]
        kept = count
        while kept > neighbors:
            going = order[int(kept * _THINNING) : kept]
            stages.append(order[:kept])
            leaving.append(going[: 1 + len(going) * most // count])
            kept = int(kept * _THINNING)

    def stacked(parts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """One tree holds all stages, far apart along a further axis. Small trees are slow."""
        rows, gap = np.concatenate(parts), 4 * np.ptp(places) + 1
        heights = np.repeat(gap * np.arange(len(parts)), list(map(len, parts)))
        return rows, np.column_stack([places[rows], heights])

    (rows, known), (targets, asked) = stacked(stages), stacked(leaving)
    tree = cKDTree(known, 32, balanced_tree=False)
    near = rows[tree.query(asked + np.append(step, 0), neighbors + 1)[1]]
    # Among samples at one place, the target need not come first.
    others = np.argsort(near == targets[:, None], axis=1, kind="stable")[:, :neighbors]
    return targets, np.take_along_axis(near, others, axis=1)


@dataclass(frozen=True, eq=False)
class Curve:
    """Pairs along one direction, binned by distance."""

    distances: np.ndarray  # [bin], rising
    counts: np.ndarray  # [bin, from, to]

    def symmetric(self) -> Curve:
        """With each pair counted half in either order."""
        return Curve(self.distances, (self.counts + self.counts.transpose(0, 2, 1)) / 2)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Class `tails` at one place and class `heads` a lag away.

    The weights sum to about the number of independent observations, which is far below the number
    of pairs, as pairs share their samples.
    """

    lags: np.ndarray  # [pair, coordinate]
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray
    class_count: int

    @classmethod
    def near(cls, samples: Samples, metric: np.ndarray, most: int = 20_000) -> Pairs:
        """Each sample with its `thinned_neighbors` in the metric."""
        rows, classes = np.nonzero(samples.indicators)  # a soft sample is one row a class
        places = samples.coordinates[rows]
        targets, near = thinned_neighbors(places, metric, 16, most)
        tails, heads = near.ravel(), np.repeat(targets, near.shape[1])
        shares = np.sqrt(samples.shares[rows]) * samples.indicators[rows, classes]
        lags, weights = places[heads] - places[tails], shares[heads] * shares[tails]
        used = lags.any(axis=1) & (weights > 0)
        weights = weights[used] * (2 * min(len(samples), most) / max(weights[used].sum(), 1e-300))
        tails, heads = classes[tails[used]], classes[heads[used]]
        return cls(lags[used], tails, heads, weights, len(samples.legend))

    @classmethod
    def counted(cls, lags: np.ndarray, counts: np.ndarray) -> Pairs:
        """From weights [lag, from, to] at lags [lag, coordinate]."""
        lag, tails, heads = np.nonzero(counts)
        return cls(lags[lag], tails, heads, counts[lag, tails, heads], counts.shape[-1])

    def subset(self, rows: np.ndarray) -> Pairs:
        """The pairs picked by a mask or by indices."""
        tails, heads = self.tails[rows], self.heads[rows]
        return Pairs(self.lags[rows], tails, heads, self.weights[rows], self.class_count)

    def pooled(self, metric: np.ndarray) -> Curve:
        """All directions together, at distances in the metric."""
        return self._binned(distance(self.lags, metric), self.tails, self.heads).symmetric()

    def along(self, metric: np.ndarray, axis: int, tolerance: float) -> Curve:
        """The pairs within `tolerance` degrees of an axis, both measured in the metric."""
        cosines = project(self.lags, metric)[axis] / distance(self.lags, metric)
        inside = np.abs(cosines) >= np.cos(np.radians(tolerance)) - 1e-6
        near, forward = self.subset(inside), cosines[inside] > 0
        tails, heads = np.where(forward, (near.tails, near.heads), (near.heads, near.tails))
        return near._binned(distance(near.lags, metric), tails, heads)

    def _binned(self, distances: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> Curve:
        count = self.class_count
        if not len(distances):
            return Curve(distances, np.zeros((0, count, count)))
        steps = np.round(_BINS_PER_DOUBLING * np.log2(distances / distances.max())).astype(int)
        bins = np.unique(np.maximum(steps, 1 - _MOST_BINS), return_inverse=True)[1]
        totals = np.bincount(bins, self.weights)
        cells = (bins * count + tails) * count + heads
        counts = np.bincount(cells, self.weights, len(totals) * count**2).reshape(-1, count, count)
        return Curve(np.bincount(bins, self.weights * distances) / totals, counts)


def likelihood(t: np.ndarray, counts: np.ndarray) -> tuple[float, np.ndarray]:
    """The composite likelihood of the pairs, each taken as if independent of the others."""
    positive = np.maximum(t, 0) + _LEAST_CHANCE
    return -float((counts * np.log(positive)).sum()), -counts / positive


def least_squares(t: np.ndarray, counts: np.ndarray) -> tuple[float, np.ndarray]:
    """Squared differences from the sample transiogram, weighted by its pairs."""
    pairs = counts.sum(axis=-1, keepdims=True)
    misfit = t - counts / np.maximum(pairs, 1e-300)
    return 2 * float((pairs * misfit**2).sum()), 4 * pairs * misfit
