"""A forest of extremely randomized trees on covariates, place and depth."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from ..feedback import Feedback
from . import tuning
from .features import Features
from .grove import Grove, to_keys
from .lessons import Lessons, Sites

_MOST_ENTRIES = 12_000  # a tree; its depth and memory grow with them
# Cuts along the axes alone would draw boxes. No angle is that of a lattice's rows or diagonals.
_ANGLES = (np.arange(16) + 0.37) * np.pi / 16
_TILTS = 16
_SHUFFLES = 8
_CHUNK = 32_768  # pairs of a site and a tree at a time, so that a grove's work stays in the cache
TREES = "trees"


class Forest:
    """The mean of trees whose leaves are shrunk toward their parents, out of bag by groups.

    Trees find thresholds and interactions among covariates with no tuning, but draw steps where
    the truth is smooth, and are flat beyond the range of the samples. There are two members: with
    less and with more shrinking than scores best alone. A missing value takes another quantile in
    each grove, which averages over what it might be.
    """

    def __init__(
        self, lessons: Lessons, features: Features, groves: int, feedback: Feedback
    ) -> None:
        generator, sites = np.random.default_rng(1), lessons.sites
        self._features, self._center = features, sites.coordinates.mean(axis=0)
        spans = sites.coordinates.std(axis=0)
        # Slopes of planes that dipping beds may follow, up to one that crosses all the data.
        self._slopes = generator.normal(size=(_TILTS, 2)) * spans[-1] / (np.hypot(*spans[:2]) or 1)
        self._shuffles = [
            ndtri((np.argsort(generator.random((count, _SHUFFLES)), axis=0) + 0.5) / count)
            for count in features.level_counts
        ]
        table, chances = self._table(sites), self._chances(sites)
        quantiles = np.argsort(generator.random((groves, table.shape[1])), axis=0)
        self._fills = ndtri((quantiles + 0.5) / groves).astype(np.float32)
        tries = int(np.clip(1.5 * np.sqrt(len(features) + 3), 3, 12))
        self._groves: list[Grove] = []
        self._unseen: list[np.ndarray] = []  # [site, tree that has not seen it]
        totals = []
        for number in range(groves):
            feedback.progress(number / groves)
            entries, unseen = _bags(lessons, number, generator)
            smallest = int(np.clip(len(entries[0]) / tuning.TREES_A_GROVE / tuning.NODES, 3, 16))
            grove, counted = Grove.grow(
                np.where(np.isnan(table), self._fills[number], table), entries,
                lessons.indicators.shape[1], chances, tries, smallest, generator,
            )  # fmt: skip
            self._groves.append(grove)
            self._unseen.append(unseen)
            totals.append(counted)
        self._shrink(lessons, totals)
        self._asked = tuning.TREES_A_GROVE  # of each grove, by `predict`

    def thin(self, exponent: float) -> None:
        """Predict with only as many trees as this say in the pool is worth.

        The noise of a mean of trees enters the map times its exponent, so the map is no noisier
        than one of all trees with the whole say.
        """
        wanted = max(exponent * tuning.TREES_A_GROVE, tuning.FEWEST_TREES / len(self._groves))
        self._asked = min(int(np.ceil(wanted)), tuning.TREES_A_GROVE)

    @property
    def topics(self) -> tuple[str, ...]:
        """See `Learner.topics`."""
        return (TREES, TREES)

    def held_out(self, sites: Sites, rows: np.ndarray) -> np.ndarray:
        """See `Learner.held_out`."""
        return self._out_of_bag(self._unseen_leaves(sites, rows), self._shares, len(sites))

    def predict(self, sites: Sites, wanted: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """See `Learner.predict`."""
        sums = np.zeros((len(sites), self._shares[0].shape[1]), np.float32)
        whole, step = self._table(sites), _CHUNK // self._asked
        for part in (slice(start, start + step) for start in range(0, len(sites), step)):
            table, total = whole[part], sums[part]
            trees, rows = np.indices((self._asked, len(table)), np.int64).reshape(2, -1)
            starts = rows * table.shape[1]
            for grove, shares, keys in zip(self._groves, self._shares, self._keys(table)):
                for leaves in grove.descend(keys, trees, starts).reshape(self._asked, -1):
                    total += shares.take(leaves, axis=0, mode="wrap")
        sums /= self._asked * len(self._groves)
        yield from enumerate(np.ascontiguousarray(sums.T).reshape(2, -1, len(sites)))

    def _shrink(self, lessons: Lessons, totals: list[np.ndarray]) -> None:
        def shares(*pulls: float) -> list[np.ndarray]:
            return [
                np.hstack([grove.shrunk(counted, proportions, k) for k in pulls]).astype(np.float32)
                for grove, counted in zip(self._groves, totals)
            ]

        proportions, rows = lessons.proportions, lessons.tested
        leaves, tested = self._unseen_leaves(lessons.sites.subset(rows), rows), lessons.subset(rows)
        self._class_count = len(proportions)
        losses = [
            tested.loss(self._out_of_bag(leaves, shares(k), len(rows))[0]) for k in tuning.PULLS
        ]
        best = tuning.PULLS[int(np.argmin(losses))]
        self._shares = shares(best / 2, best * 4)

    def _unseen_leaves(self, sites: Sites, rows: np.ndarray) -> list[np.ndarray]:
        table = self._table(sites)
        starts = (
            np.repeat(np.arange(len(rows)), tuning.TREES_A_GROVE // tuning.TREE_FOLDS)
            * table.shape[1]
        )
        return [
            grove.descend(keys, unseen[rows].ravel().astype(np.int64), starts)
            for grove, unseen, keys in zip(self._groves, self._unseen, self._keys(table))
        ]

    def _keys(self, table: np.ndarray) -> Iterator[np.ndarray]:
        """The table as each grove in turn reads it."""
        keys, missing = to_keys(table).ravel(), np.flatnonzero(np.isnan(table))
        for fills in to_keys(self._fills):
            keys[missing] = fills[missing % table.shape[1]]
            yield keys

    def _out_of_bag(
        self, leaves: list[np.ndarray], shares: list[np.ndarray], count: int
    ) -> np.ndarray:
        sums = sum(
            one.take(reached, axis=0)
            .reshape(count, tuning.TREES_A_GROVE // tuning.TREE_FOLDS, -1)
            .sum(axis=1, dtype=float)
            for one, reached in zip(shares, leaves)
        )
        means = np.transpose(sums) / (len(leaves) * tuning.TREES_A_GROVE // tuning.TREE_FOLDS)
        return means.reshape(-1, self._class_count, count)

    def _table(self, sites: Sites) -> np.ndarray:
        """[site, column]: place, elevation and depth, values, and categories in some orders."""
        places = sites.coordinates - self._center
        x, y = places[:, :1], places[:, 1:2]
        blocks = [x * np.cos(_ANGLES) + y * np.sin(_ANGLES)]
        if places.shape[1] == 3:
            z = places[:, 2:]
            blocks += [z, z + x * self._slopes[:, 0] + y * self._slopes[:, 1]]
        if sites.ground is not None:
            ground = sites.ground[:, None] - self._center[2]
            # Rounded, so that equal depths stay equal whatever the datum.
            blocks += [np.round(ground - places[:, 2:], 6), ground]
        scores, levels = self._features.encode(sites)
        blocks.append(scores.T)
        for level, shuffles in zip(levels, self._shuffles):
            blocks.append(np.where(level[:, None] < 0, np.nan, shuffles[level]))
        return np.concatenate(blocks, axis=1, dtype=np.float32, casting="same_kind")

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


def _bags(
    lessons: Lessons, grove: int, generator: np.random.Generator
) -> tuple[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """A grove's entries, and the trees that do not see each site."""
    rounds = tuning.TREES_A_GROVE // tuning.TREE_FOLDS
    folds = np.array(
        [lessons.folds(tuning.TREE_FOLDS, 1 + grove * rounds + one) for one in range(rounds)]
    )
    sites, classes = np.nonzero(lessons.indicators * lessons.weights[:, None])
    most = int(min(_MOST_ENTRIES, max(1000, tuning.ENTRIES_PER_WORTH * lessons.worth)))
    picks = []
    for tree in range(tuning.TREES_A_GROVE):
        seen = np.flatnonzero(folds[tree // tuning.TREE_FOLDS, sites] != tree % tuning.TREE_FOLDS)
        picks.append(seen if len(seen) <= most else generator.choice(seen, most, replace=False))
    trees, picked = (
        np.repeat(np.arange(tuning.TREES_A_GROVE), list(map(len, picks))),
        np.concatenate(picks),
    )
    sites, classes = sites[picked], classes[picked]
    weights = lessons.indicators[sites, classes] * lessons.weights[sites]
    return (trees, sites, classes, weights), (
        folds.T + tuning.TREE_FOLDS * np.arange(rounds)
    ).astype(np.uint8)
