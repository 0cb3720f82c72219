"""Estimates of classes at samples that are held out, each within its own part of the ground."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any, Callable

import numpy as np

from ..data.labels import keep_classes
from ..data.legend import Legend
from ..data.orientation import Orientation
from ..data.prior import Prior
from ..data.samples import Samples
from ..estimation.cokriging import IndicatorCokriging
from ..estimation.estimator import Estimator
from ..estimation.fusion import Fusion
from ..estimation.kriging import IndicatorKriging
from ..estimation.mapper import Mapper
from ..estimation.mapping import class_mapper
from ..estimation.neighbors import Search
from ..feedback import Feedback
from ..fitting.fusion_gain import fusion_for_mapping
from ..models.model import Model
from ..models.parts import PartModel, legend_of, proportions_in
from ..trends.learning import cokriging_of
from .automatic_validation import Evidence
from .folds import REFITS, Folds, held_out, nearest_mapper

AUTOMATIC, NEAREST, BY_PART = "Automatic map", "Nearest neighbor", "Proportions by part"
# Each makes its estimator from a model, and the arguments of `fusion_for_mapping` that follow it.
MAKERS: dict[str, Callable[..., Estimator]] = {
    "Simple cokriging": lambda model, *_: IndicatorCokriging(model),
    "Ordinary cokriging": lambda model, *_: IndicatorCokriging(model, ordinary=True),
    "Simple kriging": lambda model, *_: IndicatorKriging(model),
    "Ordinary kriging": lambda model, *_: IndicatorKriging(model, ordinary=True),
    "Fusion": fusion_for_mapping,
    "Fusion, exponents 1": lambda model, *_: Fusion(model, None),
    AUTOMATIC: lambda model, *_: cokriging_of(model),  # which `Evidence.pooled` then improves
}
_BEFORE_LEARNING = 0.6  # of the progress bar


class FittedPart:
    """The methods of one part, fitted to its `training` samples, which have its model's legend."""

    def __init__(
        self,
        model: PartModel,
        training: Samples | None,
        whole: Legend,
        methods: Sequence[str],
        search: Search,
        prior: Prior | None,
        orientation: Orientation | None,
        feedback: Feedback,
    ) -> None:
        self.occurs = np.isin(whole.codes, legend_of(model).codes)
        self.proportions, self._search = proportions_in(model, whole), search
        self._estimators: dict[str, Estimator] = {}
        if isinstance(model, Model) and training is not None:
            self._model, self._prior = model, prior and prior_of_classes(prior, self.occurs, model)
            self._orientation = orientation and orientation.for_metric(model.metric)
            given = (model, training, search, self._prior, feedback, self._orientation)
            self._estimators = {name: MAKERS[name](*given) for name in methods if name in MAKERS}

    def estimates(self, method: str) -> bool:
        """Whether a method gives more than the part's proportions."""
        return bool(self._estimators) and method != BY_PART

    def mapper(self, method: str, known: Samples) -> Mapper:
        """From samples in the legend of the whole, to the classes that occur here."""
        own = samples_of_classes(known, self.occurs)
        if method == NEAREST:
            return nearest_mapper(own, own.indicators, self._model.metric)
        estimator = self._estimators[method]
        return class_mapper(estimator, own, self._search, self._prior, self._orientation)

    def pooled(
        self, evidence: Evidence, tested: np.ndarray, kriged: np.ndarray, feedback: Feedback
    ) -> np.ndarray:
        """See `Evidence.pooled`. It takes and gives the classes that occur here."""
        own = replace(evidence, samples=samples_of_classes(evidence.samples, self.occurs))
        return own.pooled(tested, kriged, self._model, self._prior, self._orientation, feedback)


def _in_one_part(places: np.ndarray) -> list[tuple[int, np.ndarray, np.ndarray]]:
    return [(0, np.arange(len(places)), np.ones(len(places)))]


@dataclass(frozen=True, eq=False)
class FittedGround:
    """All that is fitted without a fold. Undivided ground is one part."""

    part_at: Callable[[np.ndarray], np.ndarray]  # the number of the part at each place
    part: Callable[[int], FittedPart]
    # Each part that may hold some of the places, their rows, and the chance that it does.
    chances_at: Callable[[np.ndarray], Iterable[tuple[int, np.ndarray, np.ndarray]]] = _in_one_part

    def members(self, samples: Samples, numbers: np.ndarray, number: int) -> np.ndarray:
        """A part's rows of the `numbers`ed samples.

        A sample of a class that its part lacks is scored, but cannot serve as a neighbor.
        """
        has_class = samples.indicators[:, self.part(number).occurs].any(axis=1)
        return np.flatnonzero((numbers == number) & has_class)


def held_out_classes(
    samples: Samples,
    folds: Folds,
    fit: Callable[[Samples], FittedGround],
    methods: Sequence[str],
    evidence: Evidence,
    feedback: Feedback,
) -> dict[str, np.ndarray]:
    """[sample, class] by method. `fit` is called for each of the sets of `folds` in turn."""
    grounds: list[FittedGround] = []
    split = _BEFORE_LEARNING if AUTOMATIC in methods else 1.0

    def kept(training: Samples) -> FittedGround:
        grounds.append(fit(training))
        return grounds[-1]

    def mappers(ground: FittedGround, known: Samples) -> dict[str, Any]:
        numbers = ground.part_at(known.coordinates)
        return {method: _PartsMapper(ground, method, known, numbers) for method in methods}

    results = held_out(samples, folds, kept, mappers, feedback.part(0, split))
    found = {name: values.T for name, values in results.items()}
    if AUTOMATIC in methods:  # it always learns by folds
        sets = replace(folds, refits=folds.refits or REFITS).sets(samples)
        bar = np.linspace(split, 1, len(sets) + 1)
        for at, (tested, ground) in enumerate(zip(sets, cycle(grounds))):
            _pool(found[AUTOMATIC], tested, ground, evidence, feedback.part(*bar[at : at + 2]))
    return found


def _pool(
    found: np.ndarray,
    tested: np.ndarray,
    ground: FittedGround,
    evidence: Evidence,
    feedback: Feedback,
) -> None:
    samples = evidence.samples
    numbers = ground.part_at(samples.coordinates)
    for number in np.unique(numbers[tested]).tolist():
        part, near = ground.part(number), ground.members(samples, numbers, number)
        at = np.flatnonzero(np.isin(near, tested))
        if part.estimates(AUTOMATIC) and 0 < len(at) < len(near):
            own = replace(
                evidence, samples=rows_of(samples, near), sites=evidence.sites.subset(near)
            )
            cells = np.ix_(near[at], part.occurs)
            found[cells] = part.pooled(own, at, found[cells], feedback)


@dataclass(frozen=True, eq=False)
class _PartsMapper:
    """Estimates as a `Mapper` does, at each place from each part that it may lie in."""

    ground: FittedGround
    method: str
    known: Samples
    numbers: np.ndarray  # the part of each known sample

    def at(self, points: np.ndarray, feedback: Feedback) -> np.ndarray:
        values = np.zeros((len(self.known.legend), len(points)))
        for number, at, chances in self.ground.chances_at(points):
            near = self.ground.members(self.known, self.numbers, number)
            values[:, at] += chances * self._from(
                self.ground.part(number), near, points[at], feedback
            )
        return values

    def left_out(
        self, rows: np.ndarray, groups: np.ndarray | None, feedback: Feedback
    ) -> np.ndarray:
        known, values = self.known, np.zeros((len(self.known.legend), len(rows)))
        keys = np.arange(len(known)) if groups is None else groups
        for number, at, chances in self.ground.chances_at(known.coordinates[rows]):
            part, near = self.ground.part(number), self.ground.members(known, self.numbers, number)
            found = np.repeat(part.proportions[:, None], len(at), axis=1)
            is_near = np.isin(rows[at], near)
            if part.estimates(self.method) and is_near.any() and np.ptp(keys[near]):
                mapper = part.mapper(self.method, rows_of(known, near))
                own = None if groups is None else np.unique(groups[near], return_inverse=True)[1]
                members = np.searchsorted(near, rows[at[is_near]])
                found[np.ix_(part.occurs, is_near)] = mapper.left_out(members, own, feedback)
            if len(strangers := rows[at[~is_near]]):
                others = near[~np.isin(keys[near], keys[strangers])]
                found[:, ~is_near] = self._from(
                    part, others, known.coordinates[strangers], feedback
                )
            values[:, at] += chances * found
        return values

    def _from(
        self, part: FittedPart, near: np.ndarray, points: np.ndarray, feedback: Feedback
    ) -> np.ndarray:
        values = np.repeat(part.proportions[:, None], len(points), axis=1)
        if part.estimates(self.method) and len(near):
            mapper = part.mapper(self.method, rows_of(self.known, near))
            values[part.occurs] = mapper.at(points, feedback)
        return values


def rows_of(samples: Samples, rows: np.ndarray) -> Samples:
    """Some of the samples. Where all their weights are 0, they count alike."""
    return (samples if samples.shares[rows].any() else replace(samples, weights=None)).subset(rows)


def samples_of_classes(samples: Samples, occurs: np.ndarray) -> Samples:
    """Samples of the classes that occur in a part, in the legend of those."""
    indicators, legend = samples.indicators[:, occurs], keep_classes(samples.legend, occurs)
    return replace(samples, indicators=indicators / indicators.sum(axis=1)[:, None], legend=legend)


def prior_of_classes(prior: Prior, occurs: np.ndarray, model: Model) -> Prior:
    """Local proportions of the classes that occur in a part; the model's where it allows none."""
    if occurs.all():
        return prior
    bands = prior.proportions[occurs]
    bands[:, bands.sum(axis=0) == 0] = model.proportions[:, None]
    return Prior(prior.grid, bands / bands.sum(axis=0))
