"""How good the automatic map is, what it rests on, and where it reaches beyond its data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.labels import listing
from ..data.samples import Samples
from ..estimation.scores import Scores
from ..statistics.design import Design
from ..statistics.shares import scaled
from . import tuning
from .blend import NEIGHBORS
from .forest import TREES
from .learning import Predictor
from .lessons import Gain
from .profiles import NEARBY, VERTICAL
from .sounding_classes import sharpness
from .soundings import SOUNDINGS
from .support import Extrapolation

AUTOMATIC, COKRIGING, PROPORTIONS = "This map", "Cokriging alone", "Guessing the proportions"
_NOTICEABLE = 0.002  # of the log loss of guessing
_MOST_OUTSIDE = 0.5  # of the map; with more, held-out samples do not speak for the whole
_TOPICS = {
    NEIGHBORS: "the nearest samples (cokriging)",
    NEARBY: "the logs of nearby holes",
    VERTICAL: "the trends with depth, elevation and terrain",
    SOUNDINGS: "the soundings",
    TREES: "the trend across the map",
}


@dataclass(frozen=True, eq=False)
class Verdict:
    """The scores come from samples that were held out of the members and of the pool's fit."""

    samples: Samples
    predictor: Predictor
    extrapolation: Extrapolation
    design: Design
    sureness: float  # the mean over the map of the chance that its most likely class is right
    ordered: np.ndarray | None = None  # in place of the last trial's `pooled`, with ordered units
    remarks: tuple[str, ...] = ()  # on those units

    @property
    def test(self) -> str:
        """What was held out."""
        name, groups = list(self.predictor.groupings.items())[-1]
        return f"each of {groups.max() + 1:,} {name}s held out"

    @cached_property
    def scores(self) -> dict[str, Scores]:
        """Of the map, of cokriging alone and of the bare proportions."""
        trial = self.predictor.trials[-1]
        samples, pooled, groups = self.samples, trial.pooled, trial.lessons.groups
        pooled = pooled if self.ordered is None else self.ordered
        if self.design.weights is not None and self.predictor.factors is not None:
            samples = replace(samples, weights=self.design.weights)
            pooled = scaled(pooled, self.predictor.factors)
        tested = samples.subset(trial.rows)
        sums = np.array([np.bincount(groups, one * tested.shares) for one in tested.indicators.T])
        others = np.maximum(sums.sum(axis=1, keepdims=True) - sums, 1e-12)[:, groups]
        each = {AUTOMATIC: pooled, COKRIGING: trial.kriged, PROPORTIONS: others / others.sum(0)}
        return {name: Scores(values.T, tested) for name, values in each.items()}

    @property
    def accuracy(self) -> float:
        """Of the whole map: no better than at held-out samples, nor than the map itself expects."""
        return min(self.scores[AUTOMATIC].accuracy, self.sureness)

    @property
    def gains(self) -> dict[str, Gain]:
        """By how much the log loss rises without each source of evidence, the largest first."""
        trial = self.predictor.trials[-1]
        named = {_TOPICS[topic]: gain for topic, gain in trial.topic_gains.items()}
        named.update({f"'{source}'": gain for source, gain in trial.source_gains.items()})
        return dict(sorted(named.items(), key=lambda entry: -entry[1].size))

    @property
    def credited(self) -> list[str]:
        """Those of the `gains` that are noticeable, and beyond chance.

        Any smooth covariate can stand in for place, and is then missed when it is shuffled. So
        none is credited unless the map is better with covariates than without.
        """
        trial, least = self.predictor.trials[-1], _NOTICEABLE * self.scores[PROPORTIONS].log_loss
        features_help = trial.features_gain.size > tuning.CREDIT_ERRORS * trial.features_gain.error
        return [
            name
            for name, gain in self.gains.items()
            if gain.size > max(least, tuning.CREDIT_ERRORS * gain.error)
            and (features_help or name in _TOPICS.values())
        ]

    @property
    def unused(self) -> list[str]:
        """The covariates that show no bearing on the classes."""
        used = {source for features in self.predictor.features for source in features.sources}
        given = dict.fromkeys(one.source for one in self.predictor.features[-1].described)
        return [source for source in given if source not in used]

    @property
    def is_clear(self) -> bool:
        """Whether the map as a whole beats guessing noticeably, and by more than chance."""
        return self._beats_guessing and self.extrapolation.outside <= _MOST_OUTSIDE

    @property
    def _beats_guessing(self) -> bool:
        gain, error = self._gain
        return bool(gain > _NOTICEABLE * self.scores[PROPORTIONS].log_loss and gain >= 2 * error)

    @property
    def _gain(self) -> tuple[float, float]:
        groups = self.predictor.trials[-1].lessons.groups
        return self.scores[AUTOMATIC].gain_over(self.scores[PROPORTIONS], groups)

    @property
    def headline(self) -> str:
        """What the whole map is worth."""
        judgment = (
            f"The map is {'clearly' if self.is_clear else 'not clearly'} better than guessing"
        )
        if self._beats_guessing and not self.is_clear:
            judgment = "The map beats guessing near the samples, but most of it is untested"
        commonest = self.scores[AUTOMATIC].samples.proportions.max()
        return (
            f"{judgment}. Over the whole map, its most likely class is right {self.accuracy:.0%} "
            f"of the time, against {commonest:.0%} for the commonest class. "
            f"{self.extrapolation.outside:.0%} of the map lies outside what the samples cover."
        )

    @property
    def summary(self) -> str:
        """How much better than guessing the map is at held-out samples."""
        ours, kriged, bare = self.scores.values()
        gain, error = self._gain
        judgment = f"{gain / max(bare.log_loss, 1e-12):.0%} better than guessing"
        if gain <= _NOTICEABLE * bare.log_loss:
            judgment = "no better than guessing"
        elif gain < 2 * error:
            judgment += ", which is within chance"
        return (
            f"With {self.test}, the map is {judgment}: its log loss is {ours.log_loss:.3f}, "
            f"against {bare.log_loss:.3f} from the proportions and {kriged.log_loss:.3f} from "
            "cokriging alone."
        )

    @property
    def sentences(self) -> list[str]:
        """The verdict in plain words."""
        least = _NOTICEABLE * self.scores[PROPORTIONS].log_loss
        helped = [f"{name} ({self.gains[name].size:.3f})" for name in self.credited]
        lines = [self.headline, self.summary, *self.remarks]
        if len(self.predictor.trials) > 1:
            near = self.predictor.trials[0]
            loss = Scores(near.pooled.T, self.samples.subset(near.rows)).log_loss
            lines.append(f"Close to the samples, with one held out at a time, it is {loss:.3f}.")
        if (cost := self.predictor.trials[-1].guess_cost) > least:
            lines.append(
                "These scores take the ground at a hole as known. Between the holes it is "
                f"interpolated, so the map is less sure there, and its log loss {cost:.3f} higher. "
                "A terrain model would mend that."
            )
        if helped:
            lines.append(f"What helped, with the rise in log loss without it: {', '.join(helped)}.")
        if (tilt := self.predictor.blends[0].tilt).any():
            dip, toward = np.degrees([np.arctan(np.hypot(*tilt)), np.arctan2(*-tilt)])
            lines.append(
                f"The logs line up along beds that dip {dip:.2g}° toward {toward % 360:.0f}°."
            )
        if self.unused:
            lines.append(
                f"Set aside, as they show no bearing on the classes: {listing(self.unused, 20)}."
            )
        if (calibration := self.predictor.calibration) and not calibration.tells:
            lines.append(
                "The soundings are set aside, as the samples near them do not show what their "
                "values mean. If you know that, give the class of each range (SOFT_CLASSES)."
            )
        elif calibration and not calibration.soundings.ranges:
            lines.append(
                "By the samples near them, the soundings' readings explain "
                f"{sharpness(calibration.chances):.0%} of the variance of the classes."
            )
        lines += [self.design.kind.value, self.design.caveat, str(self.extrapolation)]
        return [line for line in lines if line]

    def __str__(self) -> str:
        return "\n".join(self.sentences)
