"""The automatic fit to scattered points: a chain chosen by how well it predicts them.

It starts from one range for all classes and directions. Small patches, anisotropy, and the
classes' own lengths and contacts are then tried in turn, and each stays only if it clearly helps.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from scipy.spatial import cKDTree

from ...data.geometry import distance
from ...data.lengths import length
from ...data.places import place_order, tie_breaker
from ...data.samples import Samples
from ...feedback import SILENT, Feedback
from ...models.markov import MarkovModel
from ...models.model import Factors, Radial
from ...models.variogram import Variogram
from .. import tuning
from ..forms.chain import fit_chain, neutral_rates
from ..forms.markov import lost_shares
from ..holdout import Holdout, Predictions
from ..pairs import Pairs
from .ellipse import EllipseSearch, Misfit, ellipse, fit_ellipse_to_samples, search_for

_MOST_OWN_LENGTHS = 20  # classes; own lengths cost a kriging system for each of them
_FLOOR = 0.2  # of the trials; the model's own is chosen last
_REMEMBERED = 12  # trials; searches start where others ended
_USUAL_TRIALS = 35  # models that a fit tries; the progress bar slows down as they go by
_MOST_RETUNED = 8  # classes; with more, tuning the range again would take most of the fit's time


@dataclass(frozen=True, eq=False)
class _Candidate:
    ellipse: Variogram  # its nugget is the share of the variance that lies in small patches
    chain: MarkovModel  # alike in all directions, with lengths in ranges of the ellipse
    patch: float = 1.0

    @cached_property
    def metric(self) -> np.ndarray:
        """That of its model, whose range is that of the slowest of the chain's factors."""
        return self.ellipse.metric * np.linalg.norm(self.chain.metric[0])


class _Trials:
    """Builds candidates into models and scores them on held-out samples."""

    def __init__(self, samples: Samples, proportions: np.ndarray, feedback: Feedback) -> None:
        self.samples, self.proportions, self.feedback = samples, proportions, feedback
        self._built = 0

    def look_along(self, ellipse: Variogram) -> None:
        """Find the neighbors anew, in this ellipse's metric."""
        samples = self.samples
        most = int(np.clip(len(samples), 1000, 3000))
        self.holdout = Holdout(samples, self.proportions, ellipse.metric, most)
        points = np.unique(samples.coordinates, axis=0)
        points = points[place_order(points)]
        places = (points - points.mean(axis=0)) @ ellipse.metric.T
        some = slice(None, None, 1 + len(points) // most)
        nearest = cKDTree(places).query(places[some] + tie_breaker(places), 2)[1][:, 1]
        self._latest: dict[tuple, Predictions] = {}
        self._steps = points[nearest] - points[some]

    def chain(self, rates: np.ndarray) -> MarkovModel:
        """With these rates [from, to] along every axis."""
        samples = self.samples
        return MarkovModel(samples.legend, self.proportions, np.array([rates] * samples.ndim))

    def model(self, candidate: _Candidate, floor: float = 0.0) -> MarkovModel:
        shape, chain = candidate.ellipse, candidate.chain
        return replace(
            chain, rates=chain.rates / shape.ranges[:, None, None], azimuth=shape.azimuth,
            dip=shape.dip, nugget=shape.nugget, nugget_range=self._patch(candidate), floor=floor,
        )  # fmt: skip

    def _patch(self, candidate: _Candidate) -> float:
        """The range of its small patches, in its own ranges."""
        if not candidate.ellipse.nugget:
            return 0.0
        steps = distance(self._steps, candidate.metric)
        spacing = np.partition(steps, len(steps) // 2)[len(steps) // 2]
        return float(min(max(candidate.patch * spacing, 1e-6), 0.5))

    def _factors(self, candidate: _Candidate) -> Factors:
        """Those of its `model`, which would take as long to build and check as to score."""
        own, nugget, patch = (
            cast(Factors, candidate.chain.factors()),
            candidate.ellipse.nugget,
            self._patch(candidate),
        )

        def correlations(distances: np.ndarray) -> np.ndarray:
            found = cast(Radial, own.correlations).of_distance(distances)
            if nugget:
                found *= 1 - nugget + nugget * np.exp(np.maximum(distances * (-3 / patch), -40))
            return found

        return Factors(Radial(candidate.metric, correlations), own.analysis, own.synthesis)

    def loss(self, candidate: _Candidate) -> float:
        """How badly it maps: the log loss, summed as in a negative log likelihood."""
        return float(self.holdout.weights @ self.holdout.surprises(self.tried(candidate), _FLOOR))

    def misfit(self, candidate: _Candidate) -> Misfit:
        """How badly it maps with an ellipse, and how far its transiograms and lengths are off."""

        def surprises(ellipse: Variogram) -> np.ndarray:
            found = self.tried(replace(candidate, ellipse=ellipse))
            return np.vstack([self.holdout.surprises(found, _FLOOR), found.pair_surprises]).ravel()

        count = self.holdout.neighbors
        shares = [tuning.MAP_WEIGHT, *[tuning.PAIR_WEIGHT / count] * count]
        return Misfit(surprises, np.outer(shares, self.holdout.weights).ravel())

    def total_misfit(self, candidate: _Candidate) -> float:
        return self.misfit(candidate)(candidate.ellipse)

    def tried(self, candidate: _Candidate) -> Predictions:
        """What its model makes of the held-out samples."""
        shape = candidate.ellipse
        numbers = (*np.log(shape.ranges), shape.azimuth, shape.nugget)
        key = (*np.round(numbers, 9), shape.nugget and candidate.patch, candidate.chain)
        if key not in self._latest:
            self._built += 1
            self.feedback.progress(1 - np.exp(-self._built / _USUAL_TRIALS))
            if len(self._latest) > _REMEMBERED:
                del self._latest[next(iter(self._latest))]
            self._latest[key] = self.holdout.predict(self._factors(candidate))
        self._latest[key] = self._latest.pop(key)
        return self._latest[key]

    def tuned(self, candidate: _Candidate, search: EllipseSearch, needed: float = 0) -> _Candidate:
        """A rival is tuned only as finely as matters beside the gain that it `needed`."""
        found = search.best(self.misfit(candidate), candidate.ellipse, tuning.SLACK * needed)
        return replace(candidate, ellipse=found)

    def beats(self, rival: _Candidate, holder: _Candidate, gain: float) -> bool:
        return self.loss(holder) - self.loss(rival) > max(
            gain, tuning.GAIN_PER_SAMPLE * self.holdout.size
        )


def fit_scattered(
    samples: Samples,
    proportions: np.ndarray,
    azimuth: float | None = None,
    dip: float = 0.0,
    feedback: Feedback = SILENT,
) -> MarkovModel:
    """A reversible chain with elliptical anisotropy: positive definite, and fast to krige with."""
    search = search_for(samples, azimuth, dip)
    start = search.guess
    if samples.ndim == 3:  # no neighbors make sense before the vertical ratio is roughly known
        start = fit_ellipse_to_samples(samples, proportions, search, 3000, feedback)[0]
    trials = _Trials(samples, proportions, feedback)
    trials.look_along(start)
    best = trials.tuned(_Candidate(start, trials.chain(neutral_rates(proportions))), search)

    patchy = replace(search, nugget=True)
    rival = _with_patches(trials, best, patchy)
    if trials.beats(rival, best, tuning.PATCH_GAIN):
        best, search = trials.tuned(rival, patchy), patchy

    stretching = replace(search, level_anisotropy=True)
    needed = tuning.ANISOTROPY_GAIN if azimuth is None else tuning.ANISOTROPY_GAIN / 3
    rival = trials.tuned(best, stretching, needed)
    if trials.beats(rival, best, needed):
        lead = (trials.loss(best) - trials.loss(rival)) / needed
        credit = np.interp(lead, (1, tuning.FULL_CREDIT), (0.5, 1))
        trials.look_along(rival.ellipse)
        best = _rounder(trials.tuned(rival, stretching), float(credit))

    if 2 < len(proportions) <= _MOST_OWN_LENGTHS:
        rival = replace(best, chain=trials.chain(_own_rates(trials, best)))
        # Realizations show the classes' own lengths even where a map would hardly change.
        per_class = max(tuning.GAIN_PER_CLASS, tuning.GAIN_PER_SAMPLE * trials.holdout.size)
        held = trials.total_misfit(best)
        if len(proportions) <= _MOST_RETUNED and trials.total_misfit(rival) < held:
            rival = trials.tuned(rival, search)
        gain = held - trials.total_misfit(rival)
        if gain > per_class * len(proportions) and trials.beats(rival, best, 0):
            best = rival

    model = trials.model(best, _floor(trials, best))
    _report(trials, model, trials.tried(best))
    return model


def _with_patches(trials: _Trials, plain: _Candidate, search: EllipseSearch) -> _Candidate:
    """With the size and the share of small patches that score best."""
    best, least, shape = replace(plain, patch=tuning.PATCHES[0]), np.inf, plain.ellipse
    # From no patches to many, a search would creep along a curved valley.
    if (wider := tuning.PATCHY_RANGE * search.longest / shape.ranges[0]) > 2:
        shape = ellipse(shape.ranges * wider, shape.azimuth, shape.dip, tuning.PATCHY_SHARE)
        best = min(best, replace(best, ellipse=shape), key=trials.total_misfit)
    for size in tuning.PATCHES:  # each starts from the best so far, which is nearly right for it
        rival = trials.tuned(replace(best, patch=size), search, tuning.PATCH_GAIN)
        # Patches far smaller than the samples' spacing look like speckle, so they must earn it.
        if (cost := trials.loss(rival) + np.log(size) ** 2 / 2) > least + tuning.PATCH_LEEWAY:
            break
        best, least = (rival, cost) if cost < least else (best, least)
    return best


def _rounder(candidate: _Candidate, credit: float) -> _Candidate:
    """With the ratio of its level ranges raised to the power `credit`, and the same area."""
    shape, ranges = candidate.ellipse, candidate.ellipse.ranges.copy()
    ranges[:2] = ranges[:2] ** credit * ranges[:2].prod() ** ((1 - credit) / 2)
    return replace(candidate, ellipse=ellipse(ranges, shape.azimuth, shape.dip, shape.nugget))


def _own_rates(trials: _Trials, candidate: _Candidate) -> np.ndarray:
    metric, model = candidate.ellipse.metric, trials.model(candidate)
    most = int(np.clip(len(trials.samples), 2000, 20_000))
    curve = Pairs.near(trials.samples, metric, most).pooled(metric)
    lost = lost_shares(curve, model.nugget, model.nugget_range)
    return fit_chain(
        curve, trials.proportions, candidate.chain.rates[0], True, lost, feedback=trials.feedback
    )


def _floor(trials: _Trials, candidate: _Candidate) -> float:
    """Floors averaged by their likelihood, so that few samples do not make for a bold map."""
    holdout, found = trials.holdout, trials.tried(candidate)
    floors = tuning.POINT_FLOORS
    each = [holdout.surprises(found, floor, 1e-3) for floor in floors]
    losses = each @ holdout.weights
    return round(float(np.average(floors, weights=np.exp(losses.min() - losses))), 3)


def _report(trials: _Trials, model: MarkovModel, found: Predictions) -> None:
    size, feedback = trials.holdout.size, trials.feedback
    loss = trials.holdout.weights @ trials.holdout.surprises(found, model.floor)
    bare = trials.holdout.bare_loss
    ranges = 1 / np.linalg.norm(model.metric, axis=1)
    major, minor, *upright = (length(one, feedback.unit, 4) for one in ranges)
    level = f"{major} in all directions"
    if not np.isclose(ranges[0], ranges[1]):
        level = f"{major} along azimuth {model.azimuth:.0f}° and {minor} across"
    vertical = f" on the level, and {upright[0]} vertically" if upright else ""
    feedback.info(
        f"Fitted a Markov chain with a range of {level}{vertical}. From thinned neighbors, "
        f"held-out samples score a log loss of {loss / size:.3f}, against {bare / size:.3f} from "
        "the proportions alone."
    )
    if model.nugget:
        feedback.info(
            f"{model.nugget:.0%} of the variation lies in small patches, with a range of "
            f"{length(model.nugget_range * ranges[0], feedback.unit)}. Realizations will show them."
        )
    if bare - loss < tuning.PATTERN_GAIN:
        feedback.warn(
            "The samples show no clear spatial pattern, so the fitted range is little more than a "
            "guess. Add samples, or build a model from what you know of the geology."
        )
