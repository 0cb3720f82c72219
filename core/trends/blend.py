"""The learners that suit some lessons, and the pools of their members."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..feedback import Feedback
from . import tuning
from .features import Features
from .forest import TREES, Forest
from .lessons import Gain, Learner, Lessons, Sites, softmax
from .logit import Logit, covariate_terms
from .pool import Pool, evidence
from .profiles import NEARBY, VERTICAL, HoleMeans

NEIGHBORS = "neighbors"  # the topic of cokriging, which is always the first member
_REGRESSION = "regression"
_MAP, _TREND, _REMOTE, _BARE = 0, 1, 2, 3  # places among the pools; the last is added to the others
_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Trial:
    """How a blend did on samples that neither its members nor its pool had seen."""

    lessons: Lessons  # those that were tested
    rows: np.ndarray  # of these among all lessons
    pooled: np.ndarray  # [class, site]
    kriged: np.ndarray
    topic_gains: dict[str, Gain]  # by how much the log loss rises without each topic
    source_gains: dict[str, Gain]  # and with each covariate shuffled
    features_gain: Gain  # and with no covariate at all
    guess_cost: float = 0.0  # and with the ground interpolated from the other holes


@dataclass(frozen=True, eq=False)
class Blend:
    """Six pools: for the map, its trend and remote places, each with covariates and without.

    Remote places keep only the members that know nothing of place: the regression and the trends
    with depth. With none of those, they get the proportions, a little flattened.

    Six more serve where the ground is a guess. A depth below it tells less than a true depth.
    """

    learners: tuple[Learner, ...]
    pools: tuple[Pool, ...]
    guessing_pools: tuple[Pool, ...]  # empty where the ground is known well enough
    proportions: np.ndarray
    features: Features
    reliance: dict[str, float]  # each covariate's share of their gain

    @classmethod
    def learn(
        cls,
        lessons: Lessons,
        features: Features,
        kriged: np.ndarray,
        holes: tuple[np.ndarray, float] | None,
        guessed: Sites | None,
        feedback: Feedback,
    ) -> tuple[Blend, Trial]:
        """`kriged` [class, site] is held-out cokriging at `lessons.tested`.

        `holes` are the hole of each site and the step of the logs, if the sites lie along holes.
        For `guessed`, see `Ground.guessed`.
        """
        trees = tuning.TREES_BESIDE_MEANS
        if holes is None:
            trees = int(np.interp(len(lessons), *tuning.TREES_BY_SAMPLES))
        encoded = replace(lessons, sites=features.encode(lessons.sites))
        forest = Forest(encoded, features, trees, feedback.part(0, 0.5))
        learners: list[Learner] = [forest]
        if len(features):
            terms = partial(covariate_terms, features)
            learners.append(Logit(encoded, terms, _REGRESSION, feedback))
        informed = len(learners) if len(features) else 0  # so many draw on the features
        feedback.progress(0.7)
        if holes is not None:
            learners.append(HoleMeans(lessons, *holes))

        rows, proportions = lessons.tested, lessons.proportions
        tested = lessons.subset(rows)
        truth = tested.truth * (lessons.worth / tested.worth)
        sites = encoded.sites.subset(rows)
        each = [kriged[None], *(one.held_out(sites, rows) for one in learners)]
        members = evidence(np.concatenate(each), proportions)
        topics = np.array([NEIGHBORS, *(topic for one in learners for topic in one.topics)])
        scattered = holes is None and features.say_of_place == 1
        wholes = [features.say_of_place, tuning.TREES_SHARE if scattered else 1]
        wholes += [tuning.MEANS_SHARE if isinstance(one, HoleMeans) else 1 for one in learners[1:]]
        shares = np.concatenate([np.full(len(a), b / len(a)) for a, b in zip(each, wholes)])
        bare = np.repeat(np.arange(len(each)), list(map(len, each))) > informed
        trend = topics != NEIGHBORS
        remote = np.isin(topics, (_REGRESSION, VERTICAL))

        def fit(kept: np.ndarray, said: np.ndarray = members, counted: np.ndarray = truth) -> Pool:
            feedback.check()
            return Pool.fit(said, counted, proportions, shares * kept)

        def six(*seen: np.ndarray) -> tuple[Pool, ...]:
            def three(kept: np.ndarray) -> tuple[Pool, ...]:
                far = fit(kept & remote, *seen).tempered(tuning.REMOTE_POWER)
                return fit(kept, *seen), fit(kept & trend, *seen), far

            every = three(trend | True)
            return every + (three(bare | ~trend) if informed else every)

        pools = six(members, truth)
        forest.thin(pools[_MAP].exponents[topics == TREES].sum())
        best = pools[_MAP](members)
        guessing: tuple[Pool, ...] = ()
        guess_cost = 0.0
        if guessed is not None and guessed.doubt is not None:
            sites = features.encode(guessed.subset(rows))
            again = np.concatenate([kriged[None], *(one.held_out(sites, rows) for one in learners)])
            again = evidence(again, proportions)
            # The map has no cells above the ground that it guesses.
            counted = truth * guessed.doubt[rows] * (sites.coordinates[:, 2] <= sites.known_ground)
            guessing = six(again, counted)
            guess_cost = tested.loss(guessing[_MAP](again)) - tested.loss(best)

        def over(pool: Pool) -> Gain:
            return tested.gain(best, pool(members))

        topic_gains = {NEIGHBORS: over(pools[_TREND])}
        if holes is not None:
            # The means of nearby holes hold the vertical trends too, so these are judged alone.
            topic_gains[NEARBY] = over(fit(topics != NEARBY))
            alone = fit(topics == VERTICAL)(members)
            topic_gains[VERTICAL] = tested.gain(alone, proportions[:, None])
        elif not informed:
            topic_gains[TREES] = over(fit(topics != TREES))
        feedback.progress(0.85)

        source_gains, order = {}, np.random.default_rng(3).permutation(len(rows))
        for source, own in features.sources.items():
            feedback.check()
            values, changed = tested.sites.features.copy(), members.copy()
            values[own] = values[own][:, order]
            sites = features.encode(replace(tested.sites, features=values))
            again = np.concatenate([one.held_out(sites, rows) for one in learners[:informed]])
            changed[1 : 1 + len(again)] = evidence(again, proportions)
            source_gains[source] = tested.gain(best, pools[_MAP](changed))
        gains = np.maximum([gain.size for gain in source_gains.values()], 1e-4)
        reliance = dict(zip(source_gains, gains / gains.sum()))

        pooled = pools[_MAP].held_out(members, truth, proportions, shares, tested.folds(_FOLDS))
        trial = Trial(
            tested, rows, pooled, kriged, topic_gains, source_gains, over(pools[_BARE]), guess_cost
        )
        return cls(tuple(learners), pools, guessing, proportions, features, reliance), trial

    @property
    def tilt(self) -> np.ndarray:
        """The rise of the beds to the east and to the north, if the logs show one."""
        last = self.learners[-1]
        return last.tilt if isinstance(last, HoleMeans) else np.zeros(2)

    @property
    def say_of_neighbors(self) -> float:
        """The exponent of cokriging in the map."""
        return float(self.pools[_MAP].exponents[0])

    def predict(
        self, sites: Sites, kriged: np.ndarray, trend_only: bool, remoteness: np.ndarray
    ) -> np.ndarray:
        """[class, site] of the map, or of its trend. `remoteness` [site] runs from 0 to 1.

        Where the covariates that matter are missing, or far beyond their values at the samples, it
        passes over to the pools without them.
        """
        beyond, rows = self.features.beyond(sites), self.features.sources
        lacking = (
            sum(
                share * np.maximum(np.isnan(sites.features[rows[source][0]]), beyond.get(source, 0))
                for source, share in self.reliance.items()
            )
            ** 2
        )
        used = [
            (six[kind + bare], say * by_place * by_features)
            for six, say in self._by_ground(sites)
            for kind, by_place in (
                (_TREND if trend_only else _MAP, 1 - remoteness),
                (_REMOTE, remoteness),
            )
            for bare, by_features in ((0, 1 - lacking), (_BARE, lacking))
            if np.any(say * by_place * by_features)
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
        first, sites = 1, self.features.encode(sites)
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
        sites = self.features.encode(sites)
        each = [kriged[None], *(one.held_out(sites, rows) for one in self.learners)]
        members = evidence(np.concatenate(each), self.proportions)
        return np.sum([say * six[_MAP](members) for six, say in self._by_ground(sites)], axis=0)

    def _by_ground(self, sites: Sites) -> list[tuple[tuple[Pool, ...], np.ndarray | float]]:
        """Each set of six pools, with its say at the sites."""
        if sites.doubt is None or not self.guessing_pools:
            return [(self.pools, 1.0)]
        return [(self.pools, 1 - sites.doubt), (self.guessing_pools, sites.doubt)]
