"""Cross-validation of the estimators of classes, beside nearest neighbor and bare proportions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data.orientation import Orientation
from ..data.prior import Prior
from ..data.samples import Samples
from ..errors import TransioError
from ..estimation.neighbors import Search
from ..estimation.scores import Scores
from ..feedback import SILENT, Feedback
from ..fitting.automatic import fit_automatic
from ..fitting.bending import bent
from ..models.model import Model
from ..trends.lessons import Sites
from .automatic_validation import Evidence
from .folds import Folds, left_out_mean
from .held_out_classes import AUTOMATIC, MAKERS, NEAREST, FittedGround, FittedPart, held_out_classes

CHOICES = tuple(MAKERS)
NAMED = tuple(name for name in CHOICES if name != AUTOMATIC)
ESTIMATORS = (AUTOMATIC, *NAMED)  # those scored by default; the first is the map that people make
PROPORTIONS, LOCAL_PROPORTIONS, UNDIVIDED = "Proportions", "Local proportions", "Undivided"

_DEFAULT_SEARCH = Search()


@dataclass(frozen=True, eq=False)
class ClassValidation:
    """The held-out probabilities of each method, and their scores."""

    samples: Samples
    folds: Folds
    methods: dict[str, Scores]  # the estimators, then the baselines
    parts: np.ndarray | None = None  # [sample]: the name of the zone or unit it was estimated in
    units_right: float | None = None  # the share of held-out points whose unit was predicted

    @property
    def main(self) -> str:
        """The first estimator, whose errors `point_columns` holds."""
        return next(iter(self.methods))

    @property
    def scores(self) -> dict[str, dict[str, float]]:
        """By method. The gain is how much lower its log loss is than that of the proportions."""
        table = {}
        for name, got in self.methods.items():
            gain, error = got.gain_over(self.methods[PROPORTIONS], self.folds.numbers(self.samples))
            table[name] = {"accuracy": got.accuracy, "brier": got.brier, "log_loss": got.log_loss}
            table[name].update(gain=gain, gain_error=error)
        return table

    @property
    def point_columns(self) -> dict[str, Any]:
        """A value a sample under each name; the names fit a shapefile."""
        got, labels = self.methods[self.main], np.array(self.samples.legend.labels)
        return {
            "observed": labels[self.samples.classes],
            "predicted": labels[got.predicted],
            "correct": (got.predicted == self.samples.classes).astype(int),
            "p_observed": got.chances,
            "p_highest": got.probabilities.max(axis=1),
            "brier": got.squared_errors,
            "log_loss": got.surprises,
            "fold": self.folds.numbers(self.samples) + 1,
            **({} if self.parts is None else {"part": self.parts}),
        }

    @property
    def verdict(self) -> str:
        """Which estimator did best, whether that beats no map at all, and whether parts help."""
        scores = self.scores
        best = min((n for n in scores if n in CHOICES), key=lambda n: scores[n]["log_loss"])
        loss, gain, error = (scores[best][key] for key in ("log_loss", "gain", "gain_error"))
        if gain > 2 * error:
            judgment = "clearly better than"
        else:
            judgment = "better, but within chance, than" if gain > 0 else "no better than"
        words = (
            f"Of the estimators, '{best}' has the lowest log loss, {loss:.3f}. That is {judgment} "
            f"the bare proportions' {loss + gain:.3f} (a gain of {gain:.3f} ± {error:.3f})."
        )
        if plain := self.methods.get(UNDIVIDED):
            divided = self.methods[self.main]
            gain, error = divided.gain_over(plain, self.folds.numbers(self.samples))
            words += (
                f" Dividing the ground {'lowers' if gain > 0 else 'raises'} the log loss of "
                f"'{self.main}' by {abs(gain):.3f} ± {error:.3f}, and takes its accuracy from "
                f"{plain.accuracy:.3f} to {divided.accuracy:.3f}."
            )
        if self.units_right is not None:
            words += (
                f" Surfaces interpolated without a fold put {self.units_right:.1%} of its points "
                "in their logged unit."
            )
        return words

    def __str__(self) -> str:
        lines = [
            f"{name}: accuracy {got.accuracy:.3f}, Brier {got.brier:.3f}, "
            f"log loss {got.log_loss:.3f}"
            for name, got in self.methods.items()
        ]
        opening = f"{len(self.samples):,} samples, {self.folds.description}."
        return "\n".join([opening, self.folds.refit_note(self.samples), *lines, self.verdict])


def check_estimators(estimators: Sequence[str]) -> None:
    """Refuse names that are not among `CHOICES`."""
    if not estimators or not set(estimators) <= set(CHOICES):
        raise TransioError(f"Choose one or more of the estimators: {'; '.join(CHOICES)}.")


def validate_classes(
    samples: Samples,
    folds: Folds,
    search: Search = _DEFAULT_SEARCH,
    model: Model | None = None,
    prior: Prior | None = None,
    estimators: Sequence[str] = NAMED,
    feedback: Feedback = SILENT,
    evidence: Evidence | None = None,
    orientation: Orientation | None = None,
) -> ClassValidation:
    """Estimate every sample without its fold. Without a model, one is fitted as `folds` says.

    The automatic map learns from the `evidence`, or else from place alone, and always by folds.
    """
    check_estimators(estimators)
    if model is not None and folds.refits:
        raise TransioError("A model that is given is never refitted. Use folds with no refits.")
    quiet, names = feedback.quiet(), (*estimators, NEAREST)

    def fit(training: Samples) -> FittedGround:
        used = model or bent(fit_automatic(training, feedback=quiet), training, orientation, quiet)
        whole = FittedPart(used, training, samples.legend, names, search, prior, orientation, quiet)
        return FittedGround(lambda places: np.zeros(len(places), int), lambda _: whole)

    evidence = evidence or Evidence(samples, Sites.bare(samples.coordinates), [])
    probabilities = held_out_classes(samples, folds, fit, names, evidence, feedback)
    probabilities[PROPORTIONS] = left_out_mean(samples.indicators, samples, folds)
    if prior is not None:
        probabilities[LOCAL_PROPORTIONS] = prior.at(samples.coordinates)
    methods = {name: Scores(values, samples) for name, values in probabilities.items()}
    return ClassValidation(samples, folds, methods)
