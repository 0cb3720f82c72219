"""From samples and what is known at them to a predictor that suits each distance from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..data.logs import along_holes, sample_spacing
from ..data.places import mean_by_place
from ..data.samples import Samples
from ..data.soundings import Soundings
from ..estimation.cokriging import IndicatorCokriging
from ..estimation.mapper import Mapper
from ..estimation.neighbors import Search
from ..feedback import Feedback
from ..models.markov import MarkovModel
from ..models.model import Model
from ..statistics.shares import scaled
from . import tuning
from .areas import beside_edges, held_out_polygons
from .blend import Blend
from .closeness import Closeness
from .clusters import distances_to_others, find_clusters
from .features import Feature, Features
from .lessons import Lessons, Sites
from .soundings import weigh_soundings
from .support import Support

# With fewer, held-out scores are mostly chance, and no pool could be chosen by them.
FEWEST_POINTS, FEWEST_HOLES = 25, 4
_MOST_UNTESTED = 0.7  # of the map that gives way to the usual classes, far from a lone deep hole
_FEWEST_GROUPS = 5

# Cokriging [class, row] at these rows of the samples, each without its group.
LeftOut = Callable[[np.ndarray, np.ndarray], np.ndarray]


def cokriging_of(model: Model) -> IndicatorCokriging:
    """The pool's first member. What lies on what matters little to it, and costs much time."""
    return IndicatorCokriging(model.reversible() if isinstance(model, MarkovModel) else model)


def kriged_without(
    mapper: Mapper, count: int, feedback: Feedback, rows: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """[class, row], each without its group. Of the `count` samples, the last may have no group."""
    if groups.max() + 1 == len(groups):
        return mapper.left_out(rows, None, feedback.quiet())
    others = groups.max() + 1 + np.arange(count - len(groups))
    return mapper.left_out(rows, np.append(groups, others), feedback.quiet())


def shortage(samples: Samples | None) -> str:
    """Why nothing can be learned from these samples; empty if something can."""
    if samples is None:
        return "there are no points to learn from"
    counted = samples.subset(samples.shares > 0)
    if along_holes(samples) and (holes := counted.holes.max() + 1) < FEWEST_HOLES:
        return f"learning trends takes {FEWEST_HOLES} holes, and there are {holes}"
    if len(counted) < FEWEST_POINTS:
        return f"learning trends takes {FEWEST_POINTS} samples, and there are {len(counted)}"
    if np.count_nonzero(counted.indicators.any(axis=0)) < 2:
        return "the samples are all of one class"
    return ""


class Predictor:
    """Turns cokriging into the automatic map. It can be pickled, and shared by threads.

    Clustered samples get two blends. One is fitted with single samples or holes held out, and
    serves among them; the other with whole clusters held out, and serves between the clusters.
    Outside the `support`, the map falls back on what does not depend on place. Soundings
    correct it, and a sampling design may set `factors` [class] on the odds, to bring the map to its
    shares.
    """

    def __init__(
        self,
        samples: Samples,
        sites: Sites,
        described: Sequence[Feature],
        soundings: Soundings | None,
        left_out: LeftOut,
        metric: np.ndarray,
        feedback: Feedback,
        guessed: Sites | None = None,
    ) -> None:
        """`described` are the features of `sites`.

        `guessed` are the same sites under the ground that is interpolated without their holes.
        """
        plan = samples.coordinates[:, :2]
        logged = along_holes(samples) and sites.ground is not None
        holes = (samples.holes, sample_spacing(samples) or 1.0) if logged else None
        if samples.areas:
            sites = beside_edges(sites, described, samples.classes)
        self.groupings = _groupings(samples, feedback)
        weights = samples.shares * len(samples)
        lessons = [
            Lessons(sites, samples.indicators, weights, at) for at in self.groupings.values()
        ]
        self.features = [Features(one, described, samples.areas) for one in lessons]
        self.minds_place = self.features[0].say_of_place == 1
        if not self.minds_place:  # covariates serve beside a polygon as they do far from it
            del self.groupings["sample"], lessons[0], self.features[0]
        self.blends, self.trials = [], []
        for number, (own, features) in enumerate(zip(lessons, self.features)):
            part = feedback.part(number / len(lessons), (number + 1) / len(lessons))
            kriged = left_out(own.tested, own.groups)
            blend, trial = Blend.learn(own, features, kriged, holes, guessed, part)
            self.blends.append(blend)
            self.trials.append(trial)
        if holes:
            self._closeness = Closeness.of_holes(samples, holes[1])
        elif not self.minds_place:
            self._closeness = Closeness(samples, metric)
        else:
            self._closeness = Closeness.of_points(samples, metric, self.trials[0])
        # From the held-out samples to those that they were predicted from, on the map.
        self.apart = [
            distances_to_others(plan, groups, trial.rows)
            for groups, trial in zip(self.groupings.values(), self.trials)
        ]
        reach = float(np.linalg.norm(metric[:2], axis=1).prod() ** -0.5)
        self.support = Support(samples, self.apart[-1], reach, self.features[-1])
        self._at_depth = _shares_at_depth(samples)
        self.factors: np.ndarray | None = None
        self.calibration, self._update = None, None
        self.coverage = self.support  # which counts the soundings too
        if soundings:
            self.calibration, self._update = weigh_soundings(
                soundings, samples, lessons[-1], self.trials[-1]
            )
        if soundings and self._update:
            self.trials = [self._update.retried(trial) for trial in self.trials]
            everywhere = soundings.beside(samples)
            self.coverage = Support(everywhere, self.apart[-1], reach, self.features[-1])

    @property
    def rows_used(self) -> list[int]:
        """The features that it needs of a site."""
        return sorted({row for features in self.features for row in features.rows})

    @property
    def search(self) -> Search:
        """For the map's cokriging. Beside covariates, far neighbors matter only if it has much say.

        Holes keep them, as it takes two samples of each hole around to see a contact.
        """
        if "hole" in self.groupings or not self.rows_used:
            return Search()
        say = max(blend.say_of_neighbors for blend in self.blends)
        return Search(int(np.interp(say, *tuning.NEIGHBORS_BY_SAY) + 0.5))

    def __call__(self, sites: Sites, kriged: np.ndarray, trend_only: bool = False) -> np.ndarray:
        """[class, site] of the map or of its trend, from cokriging [class, site]."""
        kriged = kriged.astype(np.float32)
        distances = self.support.distances(sites.coordinates)
        # Trees that were kept from place hold as well far from the samples as near them.
        remote = self.support.remoteness(distances) * self.minds_place
        if len(self.blends) == 1:
            result = self.blends[0].predict(sites, kriged, trend_only, remote)
        else:
            near = np.quantile(self.apart[0], 0.75)
            ladder = np.log(np.array([near, max(np.median(self.apart[1]), 2 * near)]) + 1e-9)
            far = np.interp(np.log(distances + 1e-9), ladder, (0, 1))
            result = np.zeros_like(kriged)
            for blend, share in zip(self.blends, (1 - far, far)):
                if len(rows := np.flatnonzero(share)):
                    found = blend.predict(
                        sites.subset(rows), kriged[:, rows], trend_only, remote[rows]
                    )
                    result[:, rows] += share[rows] * found
        # No held-out hole has tested what one or two deep ones show, so it stays near them.
        untested = self.coverage.untested(sites.coordinates).astype(np.float32)
        if untested.any():
            boldness = (1 - self._at_depth) @ result**3  # near 1 if sure of an unusual class
            result += _MOST_UNTESTED * untested * boldness * (self._at_depth[:, None] - result)
        if self._update:
            result = self._update(sites, result)
        if self.factors is not None:
            result = scaled(result, self.factors)
        if trend_only:
            return result
        share = self._closeness(sites.coordinates, distances).astype(np.float32)
        return (1 - share) * result + share * kriged

    def held_out(self, sites: Sites, left_out: LeftOut) -> np.ndarray:
        """[class, sample] at the samples' sites, each without its hole or itself."""
        rows, groups = np.arange(len(sites)), next(iter(self.groupings.values()))
        kriged = left_out(rows, groups)
        parts = np.array_split(rows, 1 + len(rows) // 20_000)
        found = [self.blends[0].held_out(sites.subset(at), at, kriged[:, at]) for at in parts]
        mapped = np.concatenate(found, axis=-1)
        return self._update.held_out(mapped) if self._update else mapped


def _shares_at_depth(samples: Samples) -> np.ndarray:
    """[class]: in the lower halves of the deepest fifth of the holes, which count alike."""
    holes, levels = samples.holes, samples.coordinates[:, -1]
    middles = mean_by_place(levels, holes)
    deep = middles <= np.sort(middles)[: max(len(middles) // 5, 2 * FEWEST_HOLES)][-1]
    rows = deep[holes] & (levels <= middles[holes] + 1e-6)
    weights = 1 / np.bincount(holes[rows])[holes[rows]]
    return np.average(samples.indicators[rows], axis=0, weights=weights)


def _groupings(samples: Samples, feedback: Feedback) -> dict[str, np.ndarray]:
    """What is held out at a time, by its name: the finest, and then clusters if there are any."""
    logged = along_holes(samples)
    found = {"hole": samples.holes} if logged else {"sample": np.arange(len(samples))}
    if samples.areas:
        return {**found, "polygon": held_out_polygons(samples, feedback)}
    if not logged and _FEWEST_GROUPS <= samples.holes.max() + 1 < 0.9 * len(samples):
        return {**found, "group": samples.holes}
    finest = next(iter(found.values()))
    firsts = np.unique(finest, return_index=True)[1]
    clusters = find_clusters(samples.coordinates[firsts, :2])
    return found if clusters is None else {**found, "cluster": clusters[finest]}
