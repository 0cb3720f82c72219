"""What a trend is learned from, and the seam between the learners and their pool."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..data.samples import drawing_order
from ..errors import TransioError
from ..estimation.repeats import starts_of_runs
from . import tuning

_MOST_TESTED = 8000  # with five classes; more would settle the few exponents no better


@dataclass(frozen=True, eq=False)
class Sites:
    """Places, with all that is known of them but their class."""

    coordinates: np.ndarray  # [site, coordinate]
    features: np.ndarray  # [feature, site], float32 with NaN for what is missing
    ground: np.ndarray | None = None  # [site]: the elevation of the ground above it
    doubt: np.ndarray | None = None  # [site], 0 to 1: how far that elevation is a guess
    width: float = 0.0  # on the map, of the cells whose centers they are

    @classmethod
    def bare(cls, coordinates: np.ndarray, ground: np.ndarray | None = None) -> Sites:
        """Sites with no features."""
        return cls(coordinates, np.empty((0, len(coordinates)), np.float32), ground)

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def known_ground(self) -> np.ndarray:
        """`ground`, for work along holes, which cannot do without it."""
        if self.ground is None:
            raise TransioError("The ground above the samples is not known. Give a terrain model.")
        return self.ground

    def subset(self, rows: np.ndarray | slice) -> Sites:
        """The sites picked by a mask, indices or a slice."""
        ground, doubt = (None if one is None else one[rows] for one in (self.ground, self.doubt))
        return Sites(self.coordinates[rows], self.features[:, rows], ground, doubt)


def columns_of(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The place on the map of each run of points down a column, and the run of each point."""
    fresh = starts_of_runs(points[:, 0]) | starts_of_runs(points[:, 1])
    return points[:, :2].compress(fresh, axis=0), np.cumsum(fresh) - 1


class Gain(NamedTuple):
    """A fall in the held-out log loss."""

    size: float
    error: float  # its standard error


@dataclass(frozen=True, eq=False)
class Lessons:
    """Sites whose classes are known. A group, such as a hole, is always held out whole."""

    sites: Sites
    indicators: np.ndarray  # [site, class]
    weights: np.ndarray  # [site], with a mean of 1
    groups: np.ndarray  # [site], numbered from 0

    def __len__(self) -> int:
        return len(self.sites)

    @property
    def group_count(self) -> int:
        """How many groups there are."""
        return int(self.groups.max()) + 1

    @cached_property
    def proportions(self) -> np.ndarray:
        """Never quite 0, so that their logarithms exist."""
        shares = np.maximum(self.weights @ self.indicators / len(self), 1e-6)
        return shares / shares.sum()

    @cached_property
    def worth(self) -> float:
        """About how many independent samples these are, given their groups and weights."""
        evenness = 1 / np.mean(self.weights**2)
        return float(np.minimum(np.bincount(self.groups), tuning.GROUP_WORTH).sum() * evenness)

    @cached_property
    def truth(self) -> np.ndarray:
        """[class, site]: weighted indicators that sum to `worth`, as a likelihood counts them."""
        return np.ascontiguousarray(self.indicators.T) * (self.weights * self.worth / len(self))

    @cached_property
    def tested(self) -> np.ndarray:
        """The rows that held-out scores are taken on: all, or an even draw from very many."""
        rows = np.flatnonzero(self.weights > 0)
        most = _MOST_TESTED * 5 // int(np.clip(self.indicators.shape[1], 5, 15))
        return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]

    def subset(self, rows: np.ndarray) -> Lessons:
        """The lessons picked by a mask or by indices, with their groups numbered anew."""
        groups, weights = np.unique(self.groups[rows], return_inverse=True)[1], self.weights[rows]
        return Lessons(
            self.sites.subset(rows), self.indicators[rows], weights / weights.mean(), groups
        )

    def folds(self, count: int, seed: int = 0) -> np.ndarray:
        """[site]: the groups dealt into folds, each with its share of every class."""
        totals = np.array([np.bincount(self.groups, one) for one in self.indicators.T])
        totals = totals[drawing_order(self.indicators)]
        lots = np.random.default_rng(seed).random(self.group_count)
        dealt = np.argsort(np.lexsort((lots, totals.argmax(axis=0)))) % count
        return dealt[self.groups]

    def loss(self, probabilities: np.ndarray) -> float:
        """The mean log loss of probabilities [class, site], a little doubted."""
        return float(self._losses(probabilities).sum())

    def gain(self, better: np.ndarray, worse: np.ndarray) -> Gain:
        """By how much the `loss` of the first is lower. Groups count as independent."""
        gains = np.bincount(self.groups, self._losses(worse) - self._losses(better))
        strays = gains - gains.sum() * np.bincount(self.groups, self.weights) / len(self)
        variance = strays @ strays * len(gains) / max(len(gains) - 1, 1)
        return Gain(float(gains.sum()), float(np.sqrt(variance)))

    def _losses(self, probabilities: np.ndarray) -> np.ndarray:
        doubted = 0.98 * probabilities + 0.02 * self.proportions[:, None]
        return -(self.truth * np.log(doubted)).sum(axis=0) / self.worth


class Learner(Protocol):
    """Gives one or more members of the pool. It can be pickled, and shared by threads."""

    @property
    def topics(self) -> tuple[str, ...]:
        """What each member draws on, in the words of the report."""

    def held_out(self, sites: Sites, rows: np.ndarray) -> np.ndarray:
        """[member, class, site] at these rows of the lessons, each learned without its group.

        Their features may have been changed, to see how much these matter.
        """

    def predict(self, sites: Sites, wanted: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """The number and the probabilities [class, site] of at least the wanted members."""


def softmax(scores: np.ndarray) -> np.ndarray:
    """Probabilities from their logarithms [class, ...], up to a constant. Works in place."""
    scores -= scores.max(axis=0)
    np.exp(scores, out=scores)
    scores /= scores.sum(axis=0)
    return scores
