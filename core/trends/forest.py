"""A forest of extremely randomized trees on covariates, place and depth."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, reduce

import numpy as np
from scipy.special import ndtri

from ..feedback import Feedback
from . import tuning
from .features import MOST_SCORE, Features
from .grove import MISSING, Entries, Grove
from .lessons import Lessons, Sites
from .sieve import WORD, Sieve

_MOST_ENTRIES = 12_000  # a tree; its depth and memory grow with them
# Cuts along the axes alone would draw boxes. No angle is that of a lattice's rows or diagonals.
_ANGLES = (np.arange(16) + 0.37) * np.pi / 16
_TILTS = 16
_SHUFFLES = 8
_STEPS = 16_384  # of a look-up table, across the samples' places
_QUANTILES = np.linspace(0, 1, 9)
_WORDS = 400_000  # of a sieve at a time, so that its work stays in the cache
TREES = "trees"


class Forest:
    """The mean of trees whose leaves are shrunk toward their parents, out of bag by groups.

    Trees find thresholds and interactions among covariates with no tuning, but draw steps where
    the truth is smooth, and are flat beyond the range of the samples. There are two members: with
    less and with more shrinking than scores best alone. A missing value takes another quantile in
    each tree, which averages over what it might be. Its sites are encoded by the `features`.
    """

    topics = (TREES, TREES)

    def __init__(
        self, lessons: Lessons, features: Features, trees: int, feedback: Feedback
    ) -> None:
        generator, sites = np.random.default_rng(1), lessons.sites
        trees -= trees % tuning.TREE_FOLDS
        self._features, self._places = features, _Places(sites, generator)
        # [order, level], with one more level for what is missing
        self._shuffles = [
            _bytes(np.column_stack([_spread(_SHUFFLES, count, generator), [np.nan] * _SHUFFLES]))
            for count in features.level_counts
        ]
        table = self._table(sites)
        entries, self._unseen = _bags(lessons, trees, generator)
        self._grove, totals = Grove.grow(
            table, _bytes(_spread(len(table), trees, generator)).T, entries,
            lessons.indicators.shape[1], self._chances(sites),
            int(np.clip(1.5 * np.sqrt(len(features) + 3), *tuning.TRIES)),
            int(np.clip(len(entries.trees) / trees / tuning.NODES, 3, 16)), generator, feedback,
        )  # fmt: skip
        self._whole = self._asked = Sieve(self._grove, trees)

        rows, shrunk = lessons.tested, partial(self._grove.shrunk, totals, lessons.proportions)
        nodes, tested = self._unseen_nodes(sites.subset(rows), rows), lessons.subset(rows)
        best, least = tuning.PULLS[0], np.inf
        for pull in tuning.PULLS:
            if (loss := tested.loss(_mean(shrunk(pull), nodes))) > least:
                break
            best, least = pull, loss
        self._shares = np.hstack([shrunk(best / 2), shrunk(best * 4)])

    def thin(self, exponent: float) -> None:
        """Predict with only as many trees as this say in the pool is worth.

        The noise of a mean of trees enters the map times its exponent, so the map is no noisier
        than one of all trees with the whole say.
        """
        trees = len(self._whole.nodes)
        rounds = int(np.ceil(max(exponent * trees, tuning.FEWEST_TREES) / tuning.TREE_FOLDS))
        self._asked = Sieve(self._grove, min(rounds * tuning.TREE_FOLDS, trees))

    def held_out(self, sites: Sites, rows: np.ndarray) -> np.ndarray:
        """See `Learner.held_out`."""
        return _mean(self._shares, self._unseen_nodes(sites, rows)).reshape(2, -1, len(sites))

    def predict(self, sites: Sites, wanted: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """See `Learner.predict`."""
        shares = self._shares[self._asked.nodes] / np.float32(len(self._asked.nodes))
        means = np.empty((shares.shape[2], len(sites)), np.float32)
        for part, leaves in self._sift(self._asked, sites):
            total = shares[0].take(leaves[0], axis=0)
            for own, reached in zip(shares[1:], leaves[1:]):
                total += own.take(reached, axis=0, mode="wrap")
            means[:, part] = total.T
        yield from enumerate(means.reshape(2, -1, len(sites)))

    def _unseen_nodes(self, sites: Sites, rows: np.ndarray) -> np.ndarray:
        """[tree that has not seen it, site]: the leaf, by its number in the grove."""
        trees = self._unseen[:, rows]
        leaves = [
            np.take_along_axis(one, trees[:, part], 0)
            for part, one in self._sift(self._whole, sites)
        ]
        return self._whole.nodes[trees, np.hstack(leaves)]

    def _sift(self, sieve: Sieve, sites: Sites) -> Iterator[tuple[slice, np.ndarray]]:
        step = WORD * int(np.clip(_WORDS // sieve.rows, 16, 128))
        for start in range(0, len(sites), step):
            part = slice(start, start + step)
            yield part, sieve(self._table(sites.subset(part)))

    def _table(self, sites: Sites) -> np.ndarray:
        """[column, site]: place, elevation and depth, values, and categories in some orders."""
        scores, levels = self._features.split(sites)
        orders = (one.take(level, axis=1) for level, one in zip(levels, self._shuffles))
        return np.vstack([self._places(sites), _bytes(scores), *orders])

    def _chances(self, sites: Sites) -> np.ndarray:
        """Of each column to be tried: place counts as three covariates, and as a fifth at least."""
        of_values, of_categories = self._features.chances
        place = max(3.0, (of_values.sum() + of_categories.sum()) / 4) * self._features.say_of_place
        blocks = [np.full(len(_ANGLES), place / len(_ANGLES))]
        if sites.coordinates.shape[1] == 3:
            blocks += [np.array([place / 2]), np.full(_TILTS, place / 3 / _TILTS)]
        if sites.ground is not None:
            blocks.append(np.array([place / 2, place / 4]))
        return np.concatenate([*blocks, of_values, np.repeat(of_categories / _SHUFFLES, _SHUFFLES)])


class _Places:
    """Place along many axes, and elevation, depth and ground, as bytes [column, site].

    The bytes are spread half by distance and half by the samples' quantiles, so that a few far
    samples leave enough of them to the rest.
    """

    def __init__(self, sites: Sites, generator: np.random.Generator) -> None:
        self._center, spans = sites.coordinates.mean(axis=0), sites.coordinates.std(axis=0)
        axes = [[np.cos(angle), np.sin(angle), 0, 0] for angle in _ANGLES]  # x, y, z and ground
        if len(spans) == 3:
            # Slopes of planes that dipping beds may follow, up to one that crosses all the data.
            slopes = generator.normal(size=(_TILTS, 2)) * spans[2] / (np.hypot(*spans[:2]) or 1)
            axes += [[*slope, 1, 0] for slope in ((0, 0), *slopes)]
        if sites.ground is not None:
            axes += [[0, 0, -1, 1], [0, 0, 0, 1]]
        # Rounded, so that equal depths stay equal whatever the datum.
        places = np.round(np.array(axes) @ self._terms(sites), 6)
        low, span = places.min(axis=1), np.ptp(places, axis=1)
        scale = np.divide(_STEPS - 1, span, out=np.zeros_like(span), where=span > 2e-6)
        # A little off the half, where regular samples would fall by rounding to either side.
        self._axes, self._offsets = axes * scale[:, None], (0.501 - low * scale)[:, None]
        tables = []
        for steps in self._steps(sites):
            knots = np.quantile(np.flatnonzero(np.bincount(steps)), _QUANTILES)
            ranks = (_QUANTILES + knots / _STEPS) * 127.49 + 1
            tables.append(np.interp(np.arange(_STEPS), knots, ranks).astype(np.uint8))
        self._tables = np.array(tables)

    def __call__(self, sites: Sites) -> np.ndarray:
        result = np.empty((len(self._tables), len(sites)), np.uint8)
        for out, table, steps in zip(result, self._tables, self._steps(sites)):
            table.take(steps, out=out, mode="clip")
        return result

    def _steps(self, sites: Sites) -> np.ndarray:
        steps = self._axes @ self._terms(sites)
        steps += self._offsets
        return steps.astype(np.intp)

    def _terms(self, sites: Sites) -> np.ndarray:
        terms = np.zeros((4, len(sites)))
        terms[: len(self._center)] = sites.coordinates.T - self._center[:, None]
        if sites.ground is not None:
            terms[3] = sites.ground - self._center[2]
        return terms


def _bytes(scores: np.ndarray) -> np.ndarray:
    """Of normal scores, with NaN for what is missing."""
    values = scores * (127 / MOST_SCORE)
    values += 128.5
    return np.fmax(values, MISSING, out=values).astype(np.uint8)


def _spread(orders: int, count: int, generator: np.random.Generator) -> np.ndarray:
    """[order, count]: the normal scores of so many quantiles, in random orders."""
    ranks = np.argsort(generator.random((orders, count)), axis=1)
    return ndtri((ranks + 0.5) / count).clip(-MOST_SCORE, MOST_SCORE)


def _mean(shares: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """[class, site], from shares [node, class] and nodes [tree, site]."""
    total = reduce(np.add, (shares.take(one, axis=0) for one in nodes))
    return total.T.astype(float, order="C") / len(nodes)


def _bags(
    lessons: Lessons, count: int, generator: np.random.Generator
) -> tuple[Entries, np.ndarray]:
    """The entries of so many trees, and [round, site]: the tree that does not see the site."""
    rounds = np.arange(count // tuning.TREE_FOLDS)
    unseen = np.array([lessons.folds(tuning.TREE_FOLDS, 1 + one) for one in rounds], np.uint8)
    unseen += (tuning.TREE_FOLDS * rounds[:, None]).astype(np.uint8)
    sites, classes = np.nonzero(lessons.indicators * lessons.weights[:, None])
    most = int(min(_MOST_ENTRIES, max(1000, tuning.ENTRIES_PER_WORTH * lessons.worth)))
    picks = []
    for tree in range(count):
        seen = np.flatnonzero(unseen[tree // tuning.TREE_FOLDS, sites] != tree)
        picks.append(seen if len(seen) <= most else generator.choice(seen, most, replace=False))
    trees, picked = np.repeat(np.arange(count), list(map(len, picks))), np.concatenate(picks)
    sites, classes = sites[picked], classes[picked]
    weights = lessons.indicators[sites, classes] * lessons.weights[sites]
    return Entries(trees, sites, classes, weights), unseen
