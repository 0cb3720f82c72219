"""The learners that suit some lessons, and the pools of their members."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..feedback import Feedback
from .features import Features
from .forest import GROVES, TREES, Forest
from .hole_means import NEARBY, VERTICAL, HoleMeans
from .lessons import Learner, Lessons, Sites, softmax
from .logit import Logit, covariate_terms
from .pool import Pool, evidence

NEIGHBORS = "neighbors"  # the topic of cokriging, which is always the first member
_FOLDS = 5
_MEANS_SHARE = 4.0  # of the pool before the data speak, where any other learner has 1
# Beside the means of holes, trees add half a percent, and a few add as much as many.
_GROVES_BESIDE_MEANS = 2


@dataclass(frozen=True, eq=False)
class Trial:
    """How a blend did on samples that neither its members nor its pool had seen."""

    lessons: Lessons  # those that were tested
    rows: np.ndarray  # of these among all lessons
    pooled: np.ndarray  # [class, site]
    kriged: np.ndarray
    topic_gains: dict[str, float]  # by how much the log loss rises without each topic
    source_gains: dict[str, float]  # and with each covariate shuffled
    guess_cost: float = 0.0  # and with the ground interpolated from the other holes


@dataclass(frozen=True, eq=False)
class Blend:
    """Four pools of the same members: the map and the trend, with covariates and without.

    Four more serve where the ground is a guess. A depth below it tells less than a true depth.
    """

    learners: tuple[Learner, ...]
    pools: tuple[Pool, ...]
    guessing_pools: tuple[Pool, ...]  # empty where the ground is known well enough
    proportions: np.ndarray
    reliance: tuple[tuple[int, float], ...]  # a row of each covariate, and its share of their gain

    @classmethod
    def learn(
        cls,
        lessons: Lessons,
        features: Features,
        kriged: np.ndarray,
        holes: tuple[np.ndarray, float] | None,
        soft_rows: list[int],
        guessed: Sites | None,
        feedback: Feedback,
    ) -> tuple[Blend, Trial]:
        """`kriged` [class, site] is held-out cokriging at `lessons.tested`.

        `holes` are the hole of each site and the step of the logs, if the sites lie along holes.
        `soft_rows` are the features that come from soundings. See `Ground.guessed`.
        """
        groves = GROVES if holes is None else _GROVES_BESIDE_MEANS * (2 if len(features) else 1)
        learners: list[Learner] = [Forest(lessons, features, groves, feedback.part(0, 0.5))]
        if set(features.rows) - set(soft_rows):
            terms = partial(covariate_terms, features)
            learners.append(Logit(lessons, terms, "regression", feedback))
        if set(features.rows) & set(soft_rows):
            learners.append(Logit(lessons, partial(_rows, soft_rows), "soundings", feedback))
        informed = len(learners) if len(features) else 0  # so many draw on the features
        feedback.progress(0.7)
        if holes is not None:
            learners.append(HoleMeans(lessons, *holes))

        rows, proportions = lessons.tested, lessons.proportions
        tested = lessons.subset(rows)
        truth = tested.truth * (lessons.worth / tested.worth)
        each = [kriged[None], *(one.held_out(tested.sites, rows) for one in learners)]
        members = evidence(np.concatenate(each), proportions)
        topics = np.array([NEIGHBORS, *(topic for one in learners for topic in one.topics)])
        wholes = [features.say_of_place]
        wholes += [_MEANS_SHARE if isinstance(one, HoleMeans) else 1 for one in learners]
        shares = np.concatenate([np.full(len(a), b / len(a)) for a, b in zip(each, wholes)])
        bare = np.repeat(np.arange(len(each)), list(map(len, each))) > informed
        trend = topics != NEIGHBORS

        def fit(kept: np.ndarray) -> Pool:
            feedback.check()
            return Pool.fit(members, truth, proportions, shares * kept)

        kinds = (trend | True, trend, bare | ~trend, bare)
        pools = tuple(map(fit, kinds))
        least = tested.loss(pools[0](members))
        guessing: tuple[Pool, ...] = ()
        guess_cost = 0.0
        if guessed is not None and guessed.doubt is not None:
            sites = guessed.subset(rows)
            again = np.concatenate([kriged[None], *(one.held_out(sites, rows) for one in learners)])
            again = evidence(again, proportions)
            # The map has no cells above the ground that it guesses.
            counted = truth * guessed.doubt[rows] * (sites.coordinates[:, 2] <= sites.known_ground)
            guessing = tuple(Pool.fit(again, counted, proportions, shares * one) for one in kinds)
            guess_cost = tested.loss(guessing[0](again)) - least

        def without(*left_out: str) -> float:
            return tested.loss(fit(~np.isin(topics, left_out))(members))

        topic_gains = {NEIGHBORS: tested.loss(pools[1](members)) - least}
        if holes is not None:
            # The means of nearby holes hold the vertical trends too, so these are judged alone.
            topic_gains[NEARBY] = without(NEARBY) - least
            alone = tested.loss(fit(topics == VERTICAL)(members))
            topic_gains[VERTICAL] = tested.loss(proportions[:, None]) - alone
        elif not informed:
            topic_gains[TREES] = without(TREES) - least
        feedback.progress(0.85)

        source_gains, order = {}, np.random.default_rng(3).permutation(len(rows))
        for source, own in features.sources.items():
            feedback.check()
            values, changed = tested.sites.features.copy(), members.copy()
            values[own] = values[own][:, order]
            sites = replace(tested.sites, features=values)
            again = np.concatenate([one.held_out(sites, rows) for one in learners[:informed]])
            changed[1 : 1 + len(again)] = evidence(again, proportions)
            source_gains[source] = tested.loss(pools[0](changed)) - least
        gains = np.maximum(list(source_gains.values()), 1e-4)
        reliance = tuple(zip((own[0] for own in features.sources.values()), gains / gains.sum()))

        pooled = pools[0].held_out(members, truth, proportions, shares, tested.folds(_FOLDS))
        trial = Trial(tested, rows, pooled, kriged, topic_gains, source_gains, guess_cost)
        return cls(tuple(learners), pools, guessing, proportions, reliance), trial

    @property
    def tilt(self) -> np.ndarray:
        """The rise of the beds to the east and to the north, if the logs show one."""
        last = self.learners[-1]
        return last.tilt if isinstance(last, HoleMeans) else np.zeros(2)

    def predict(self, sites: Sites, kriged: np.ndarray, trend_only: bool) -> np.ndarray:
        """[class, site] of the map, or of its trend.

        Where the covariates that matter are missing, it passes over to the pools without them.
        """
        lacking = sum(np.isnan(sites.features[row]) * share for row, share in self.reliance) ** 2
        used = [
            (four[first + trend_only], say * share)
            for four, say in self._by_ground(sites)
            for first, share in ((0, 1 - lacking), (2, lacking))
            if np.any(say * share)
        ]
        pools = [pool for pool, _ in used]
        exponents = np.array([pool.exponents for pool in pools], np.float32)
        scores = np.empty((len(pools), *kriged.shape), np.float32)
        scores[:] = np.array([pool.base for pool in pools])[..., None]

        def add(member: int, probabilities: np.ndarray) -> None:
            logs = evidence(probabilities, self.proportions)
            for pool in np.flatnonzero(exponents[:, member]):
                scores[pool] += exponents[pool, member] * logs

        add(0, kriged)
        first = 1
        for learner in self.learners:
            wanted = exponents[:, first : first + len(learner.topics)].any(axis=0)
            for member, probabilities in learner.predict(sites, wanted) if wanted.any() else ():
                add(first + member, probabilities)
            first += len(learner.topics)
        for one in scores:
            softmax(one)
        if len(used) == 1:
            return scores[0]
        return np.sum([part * np.float32(say) for part, (_, say) in zip(scores, used)], axis=0)

    def held_out(self, sites: Sites, rows: np.ndarray, kriged: np.ndarray) -> np.ndarray:
        """[class, site] at rows of the lessons, by members that did not see them."""
        each = [kriged[None], *(one.held_out(sites, rows) for one in self.learners)]
        members = evidence(np.concatenate(each), self.proportions)
        return np.sum([say * four[0](members) for four, say in self._by_ground(sites)], axis=0)

    def _by_ground(self, sites: Sites) -> list[tuple[tuple[Pool, ...], np.ndarray | float]]:
        """Each set of four pools, with its say at the sites."""
        if sites.doubt is None or not self.guessing_pools:
            return [(self.pools, 1.0)]
        return [(self.pools, 1 - sites.doubt), (self.guessing_pools, sites.doubt)]


def _rows(rows: list[int], sites: Sites) -> np.ndarray:
    return sites.features[rows] * np.float32(2)  # local means vary about half as much as scores
