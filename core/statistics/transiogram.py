"""Sample transiograms, t_mk(h) = P(class k at x + h | class m at x) (Carle and Fogg 1996)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.directions import Direction, default_directions, with_lags
from ..data.legend import Legend
from ..data.samples import Samples
from ..feedback import SILENT, Feedback
from ..models.model import Model
from .pairs import MAX_PAIRS, pair_blocks, thinned


@dataclass(frozen=True, eq=False)
class Transiogram:
    """The pairs of one direction by lag and by the classes at their ends. No lag is empty."""

    legend: Legend
    proportions: np.ndarray  # of all the data, paired or not
    direction: Direction
    ndim: int
    distances: np.ndarray  # [lag]: the mean distance of its pairs
    counts: np.ndarray  # [lag, from, to]; weighted pairs are scaled to keep each lag's total

    @property
    def pairs(self) -> np.ndarray:
        """[lag]. Where the direction goes any way, a pair counts once in each order."""
        return np.rint(self.counts.sum(axis=(1, 2))).astype(np.int64)

    @property
    def t(self) -> np.ndarray:
        """[lag, from, to]; NaN where no pair starts in that class."""
        return row_shares(self.counts)

    @property
    def covariances(self) -> np.ndarray:
        """[lag, from, to]: indicator cross-covariances about the means of tails and of heads."""
        joint = self._joint
        return joint - joint.sum(axis=2, keepdims=True) * joint.sum(axis=1, keepdims=True)

    @property
    def variograms(self) -> np.ndarray:
        """[lag, class, class]: half the mean product of the two indicators' increments."""
        both_ways = (self._joint + self._joint.transpose(0, 2, 1)) / 2
        return np.eye(len(self.legend)) * both_ways.sum(axis=2, keepdims=True) - both_ways

    @property
    def mean_lengths(self) -> np.ndarray:
        """[class]: where the line from t_kk(0) = 1 through the first telling lag meets 0.

        It overstates a length that is not well above that lag. NaN where no pair leaves the class.
        """
        if not len(self.distances):
            return np.full(len(self.legend), np.nan)
        tails = self.counts.sum(axis=2)
        leaving = np.cumsum(tails - np.diagonal(self.counts, axis1=1, axis2=2), axis=0)
        traveled = np.cumsum(tails * self.distances[:, None], axis=0)
        # Lags are pooled until five pairs have left the class, or all that ever do.
        first = (leaving >= np.clip(leaving[-1], 1e-9, 5)).argmax(axis=0), range(len(self.legend))
        return traveled[first] / np.where(leaving[first] > 1e-9, leaving[first], np.nan)

    def opposite(self) -> Transiogram:
        """The same pairs with tail and head swapped."""
        counts = self.counts.transpose(0, 2, 1)
        return replace(self, direction=self.direction.opposite(), counts=counts)

    def of_model(self, model: Model, distances: np.ndarray | None = None) -> np.ndarray:
        """[lag, from, to]: a model's t in this direction, by default at this sample's lags."""
        distances = self.distances if distances is None else distances
        return model.t(distances[:, None, None] * self.direction.vectors(self.ndim)).mean(axis=1)

    @property
    def _joint(self) -> np.ndarray:
        return self.counts / self.counts.sum(axis=(1, 2), keepdims=True)


def row_shares(counts: np.ndarray) -> np.ndarray:
    """Counts scaled to sum to 1 along the last axis; NaN where there are none."""
    totals = counts.sum(axis=-1, keepdims=True)
    return counts / np.where(totals > 0, totals, np.nan)


def random_juxtaposition(staying: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """[..., from, to] from t_mm as [..., class], if what leaves a class enters others by chance.

    t_mk = (1 - t_mm) p_k / (1 - p_m). It is a reference, not a model: it need not keep p.
    """
    same = np.eye(len(proportions), dtype=bool)
    chances = row_shares(np.where(same, 0.0, proportions))
    return np.where(same, staying[..., None], (1 - staying[..., None]) * chances)


def point_transiogram(
    samples: Samples,
    direction: Direction,
    feedback: Feedback = SILENT,
    max_pairs: float = MAX_PAIRS,
) -> Transiogram:
    """Count all pairs in a direction. A pair weighs the product of its samples' weights.

    A soft sample counts for each class by its fraction. Beyond `max_pairs` within reach, a random
    share of the samples is used, and the log says so.
    """
    direction = with_lags(samples, direction)
    used = thinned(samples, direction, max_pairs, feedback)
    rows, classes = np.nonzero(used.indicators)
    fractions = used.indicators[rows, classes] if len(rows) > len(used) else None
    weights = (
        fractions if used.weights is None else used.shares[rows] * used.indicators[rows, classes]
    )
    count, size = len(samples.legend), (direction.count or 0) + 2
    counts, pairs, lengths = np.zeros(size * count**2), np.zeros(size), np.zeros(size)

    for block in pair_blocks(used.coordinates[rows], direction, feedback):
        bins, spans = block.bins.ravel(), block.lengths.ravel()
        if weights is not None:
            shares = block.products(fractions)
            pairs += np.bincount(bins, shares, size)
            spans = spans if shares is None else spans * shares
        lengths += np.bincount(bins, spans, size)
        codes = block.bins  # changed in place, to the position in [from, to, lag]
        codes += size * classes[block.heads]
        codes += size * count * classes[block.tails, None]
        counts += np.bincount(codes.ravel(), block.products(weights), len(counts))

    counts = counts.reshape(count, count, size).transpose(2, 0, 1)[:-1]
    totals = counts.sum(axis=(1, 2))
    kept = np.flatnonzero(totals)
    pairs = (totals if weights is None else pairs)[kept]
    counts = counts[kept] * (pairs / totals[kept])[:, None, None]
    if direction.any_way:
        counts = counts + counts.transpose(0, 2, 1)
    distances = lengths[kept] / pairs * direction.lag
    return Transiogram(
        samples.legend, samples.proportions, direction, samples.ndim, distances, counts
    )


def point_transiograms(
    samples: Samples,
    directions: Sequence[Direction] | None = None,
    feedback: Feedback = SILENT,
    max_pairs: float = MAX_PAIRS,
) -> list[Transiogram]:
    """A transiogram for each direction; by default, for `default_directions`."""
    directions = directions or default_directions(samples)
    stops = np.linspace(0, 1, len(directions) + 1)
    return [
        point_transiogram(samples, direction, feedback.part(start, stop), max_pairs)
        for direction, start, stop in zip(directions, stops, stops[1:])
    ]
