"""Which features tell the classes apart, and those as normal scores and numbered categories."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import chdtrc, ndtri

from . import tuning
from .lessons import Lessons, Sites

_KNOTS = 33
MOST_SCORE = 2.88  # of a normal score: one in 500 lies beyond it
MOST_LEVELS = 40  # of a category; the rarer ones count as missing
_MOST_FEATURES = 60  # the strongest; the time of a map grows with them
_MOST_PAIRED = 20


@dataclass(frozen=True)
class Feature:
    """One row of `Sites.features`."""

    source: str  # the covariate, as the user knows it
    aspect: str = ""  # what is derived from it; empty for its own value
    categorical: bool = False


class Features:
    """The features that pass a test of association with the classes.

    The test is a score test whose variance is summed by groups, so that the samples of a hole do
    not count as independent. It looks for a shift of a class along a feature, for a class that
    keeps to its middle or its ends, and for an interaction of two covariates. It misses a feature
    that matters only in a small part of the ground.
    """

    def __init__(self, lessons: Lessons, described: Sequence[Feature], areas: bool = False) -> None:
        """`areas` are training polygons. Too few to pass as groups, they are tested by cell."""
        groups = np.arange(len(lessons)) if areas else lessons.groups
        values, test = lessons.sites.features, _Test(replace(lessons, groups=groups))
        scales, levels, strengths, kept = {}, {}, {}, set()
        for row, feature in enumerate(described):
            known = values[row, np.isfinite(values[row])]
            if not len(known) or known.min() == known.max():
                continue
            if feature.categorical:
                codes, counts = np.unique(known, return_counts=True)
                levels[row] = np.sort(codes[np.argsort(-counts, kind="stable")[:MOST_LEVELS]])
                terms = (values[row] == levels[row][:, None]).astype(float)
            else:
                scales[row] = normal_scale(known)
                scores = np.nan_to_num(np.interp(values[row], *scales[row]))
                terms = np.array([scores, np.abs(scores)])
            chance, strengths[row] = test(terms)
            if chance < (tuning.CHANCE_IF_DERIVED if feature.aspect else tuning.CHANCE):
                kept.add(row)
        own = [row for row in scales if not described[row].aspect][:_MOST_PAIRED]
        normal = {row: np.nan_to_num(np.interp(values[row], *scales[row])) for row in own}
        pairs = list(combinations(own, 2))
        for pair in (pair for pair in pairs if not kept.issuperset(pair)):
            if test((normal[pair[0]] * normal[pair[1]])[None])[0] < tuning.CHANCE / len(pairs):
                kept.update(pair)
        ranked = sorted(kept, key=lambda row: (bool(described[row].aspect), -strengths[row], row))
        self.rows = sorted(ranked[:_MOST_FEATURES])
        self.described = tuple(described)
        self._scales = {row: scales[row] for row in self.rows if row in scales}
        self._levels = {row: levels[row] for row in self.rows if row in levels}
        # What the learners expect of place, before the data speak. See `trends.areas`.
        self.say_of_place = 1e-3 if areas and self.rows else 1.0

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def sources(self) -> dict[str, list[int]]:
        """The covariates that are used, each with its rows."""
        found: dict[str, list[int]] = {}
        for row in self.rows:
            found.setdefault(self.described[row].source, []).append(row)
        return found

    @property
    def level_counts(self) -> list[int]:
        """How many levels each categorical feature has."""
        return [len(codes) for codes in self._levels.values()]

    @property
    def chances(self) -> tuple[np.ndarray, np.ndarray]:
        """How much attention each value and each category deserves; 1 is a usual covariate's."""
        values, categories = (
            np.array([0.4 if self.described[row].aspect else 1.0 for row in rows])
            for rows in (self._scales, self._levels)
        )
        return values, categories

    def encode(self, sites: Sites) -> Sites:
        """The sites as the learners read them. See `split`."""
        encoded = np.empty((len(self), len(sites)), np.float32)
        for out, (row, scale) in zip(encoded, self._scales.items()):
            out[:] = _interpolated(sites.features[row], *scale)
        for out, (row, codes) in zip(encoded[len(self._scales) :], self._levels.items()):
            place = np.minimum(np.searchsorted(codes, sites.features[row]), len(codes) - 1)
            out[:] = np.where(codes[place] == sites.features[row], place, -1)
        return replace(sites, features=encoded)

    def split(self, encoded: Sites) -> tuple[np.ndarray, np.ndarray]:
        """Normal scores [value, site], NaN if missing; and levels [category, site], -1 if so."""
        scores, levels = np.split(encoded.features, [len(self._scales)])
        return scores, levels.astype(np.intp)

    @property
    def own_rows(self) -> list[int]:
        """The rows that are used and hold a covariate's own value."""
        return [row for row in self.rows if not self.described[row].aspect]

    def beyond(self, sites: Sites) -> dict[str, np.ndarray]:
        """For each covariate, [site]: 0 within the samples' values, and toward 1 far from them."""
        found = {}
        for row in self.own_rows:
            values = sites.features[row]
            if row in self._scales:
                low, high = self._scales[row][0][[0, -1]].tolist()
                excess = np.fmax(np.maximum(low - values, values - high), 0)
                outside = -np.expm1(-excess / (tuning.FADE_SPANS * (high - low)))
            else:
                outside = 1.0 * (np.isfinite(values) & ~np.isin(values, self._levels[row]))
            found[self.described[row].source] = outside
        return found


class _Test:
    """Whether terms are associated with the classes."""

    def __init__(self, lessons: Lessons) -> None:
        self._weights = lessons.weights
        self._residuals = lessons.indicators - lessons.proportions
        self._by_group = csr_matrix((lessons.weights, (lessons.groups, np.arange(len(lessons)))))

    def __call__(self, terms: np.ndarray) -> tuple[float, float]:
        """The chance of so strong an association in any of terms [term, site], and its strength."""
        chances, strengths = [], []
        for term in terms:
            centered = term - np.average(term, weights=self._weights)
            sums = self._by_group @ (centered[:, None] * self._residuals)
            total, spread = sums.sum(axis=0), sums.T @ sums
            statistic = total @ np.linalg.pinv(spread, 1e-9, hermitian=True) @ total
            freedom = len(total) - 1
            alone = (total**2 / np.maximum(np.diagonal(spread), 1e-300)).max()
            chances.append(2 * min(chdtrc(freedom, statistic), freedom * chdtrc(1, alone)))
            strengths.append(statistic - freedom)
        return float(min(chances) * len(terms)), float(max(strengths))


def _interpolated(values: np.ndarray, knots: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """`np.interp` for single precision. With so few knots, counting beats a search threefold."""
    edges = knots.astype(np.float32)
    values = np.minimum(np.maximum(values, edges[0]), edges[-1])
    above = (values > edges[1:-1, None]).view(np.uint8)
    pieces = above.sum(axis=0, dtype=np.uint8).astype(np.intp)
    values -= edges.take(pieces, mode="wrap")
    values *= (np.diff(scores) / np.diff(knots)).astype(np.float32).take(pieces, mode="wrap")
    return np.add(values, scores.astype(np.float32).take(pieces, mode="wrap"), out=values)


def normal_scale(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values from the least to the greatest, and their normal scores; ties share their mean."""
    ordered = np.sort(known).astype(float)
    ranks = np.unique(np.round(np.linspace(0, 1, _KNOTS) * (len(ordered) - 1)).astype(int))
    knots = np.unique(ordered[ranks])
    middles = sum(np.searchsorted(ordered, knots, side) for side in ("left", "right")) / 2
    return knots, ndtri(middles / len(ordered)).clip(-MOST_SCORE, MOST_SCORE)
