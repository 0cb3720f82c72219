"""How good the automatic map is, what it rests on, and where it reaches beyond its data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.grid import Grid
from ..data.labels import listing
from ..data.legend import UNKNOWN
from ..data.lengths import length
from ..data.samples import Samples
from ..estimation.scores import Scores
from ..preparation.gridding import plan_of
from .blend import NEIGHBORS
from .forest import TREES
from .hole_means import NEARBY, VERTICAL
from .learning import Predictor
from .sites import SiteReader
from .soundings import Calibration

AUTOMATIC, COKRIGING, PROPORTIONS = "This map", "Cokriging alone", "Guessing the proportions"
WITHIN, FAR, BEYOND = range(3)
_NOTICEABLE = 0.002  # of the log loss of guessing
_TESTED_SHARE = 0.95  # of the held-out samples lie nearer to the others than a far place
_SIDE, _LAYERS = 150, 12  # of the lattice on which the extrapolation is looked at
_TOPICS = {
    NEIGHBORS: "the nearest samples (cokriging)",
    NEARBY: "the logs of nearby holes",
    VERTICAL: "the trends with depth, elevation and terrain",
    TREES: "the trend across the map",
}


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """Where no held-out sample was like the map's cells."""

    plan: Grid
    cells: np.ndarray  # [row, column], thinned: WITHIN, FAR, BEYOND or UNKNOWN
    distance: float  # from the nearest sample, beyond which a place is far
    shares: dict[str, float]  # of the map, by cause

    @classmethod
    def of(
        cls, grid: Grid, predictor: Predictor, reader: SiteReader, samples: Samples, unit: str
    ) -> Extrapolation:
        """Looks at a thinned lattice of the grid's cells."""
        strides = [1 + grid.shape[0] // _LAYERS] * (grid.ndim - 2)
        strides += [1 + max(grid.shape[-2:]) // _SIDE] * 2
        window = tuple(slice(0, count, step) for count, step in zip(grid.shape, strides))
        centers = grid.centers(window)
        active = np.ones(centers.shape[:-1], bool) if grid.active is None else grid.active[window]
        features = predictor.features[-1]
        own = [row for row in features.rows if not features.described[row].aspect]
        sites = reader.at(centers[active], own)
        distance = float(np.quantile(predictor.apart[-1], _TESTED_SHARE))
        far = predictor.distances(sites.coordinates) > distance
        causes = {f"farther than {length(distance, unit)} from any sample": far}
        if grid.ndim == 3:
            bottoms = np.full(samples.holes.max() + 1, np.inf)
            np.minimum.at(bottoms, samples.holes, samples.coordinates[:, 2])
            lowest = np.sort(bottoms)[:3][-1]
            deep = f"below elevation {length(lowest, unit, 4)}, which no more than two holes pass"
            causes[deep] = sites.coordinates[:, 2] < lowest
        beyond = features.beyond(sites)
        causes.update(
            {f"beyond the samples' values of '{name}'": at for name, at in beyond.items()}
        )
        codes = np.full(active.shape, -1)
        codes[active] = np.where(np.any([far & False, *beyond.values()], axis=0), BEYOND, FAR * far)
        codes = codes.reshape(-1, *codes.shape[-2:]).max(axis=0)
        shares = {cause: float(at.mean()) for cause, at in causes.items() if at.any()}
        return cls(plan_of(grid), np.where(codes < 0, UNKNOWN, codes), distance, shares)

    def __str__(self) -> str:
        causes = [
            f"{cause} ({share:.0%} of it)" for cause, share in self.shares.items() if share >= 0.01
        ]
        if not causes:
            return "The map hardly reaches beyond what the samples cover."
        where = "; ".join(causes)
        return f"The map extrapolates, and these scores may not hold, where it lies {where}."


@dataclass(frozen=True, eq=False)
class Verdict:
    """The scores come from samples that were held out of the members and of the pool's fit."""

    samples: Samples
    predictor: Predictor
    calibrations: Sequence[Calibration]
    extrapolation: Extrapolation

    @property
    def test(self) -> str:
        """What was held out."""
        name, groups = list(self.predictor.groupings.items())[-1]
        return f"each of {groups.max() + 1:,} {name}s held out"

    @cached_property
    def scores(self) -> dict[str, Scores]:
        """Of the map, of cokriging alone and of the bare proportions."""
        trial = self.predictor.trials[-1]
        tested, groups = self.samples.subset(trial.rows), trial.lessons.groups
        sums = np.array([np.bincount(groups, one) for one in trial.lessons.truth])
        others = np.maximum(sums.sum(axis=1, keepdims=True) - sums, 1e-12)[:, groups]
        each = {
            AUTOMATIC: trial.pooled,
            COKRIGING: trial.kriged,
            PROPORTIONS: others / others.sum(0),
        }
        return {name: Scores(values.T, tested) for name, values in each.items()}

    @property
    def gains(self) -> dict[str, float]:
        """By how much the log loss rises without each source of evidence, the largest first."""
        trial = self.predictor.trials[-1]
        named = {_TOPICS[topic]: gain for topic, gain in trial.topic_gains.items()}
        named.update({f"'{source}'": gain for source, gain in trial.source_gains.items()})
        return dict(sorted(named.items(), key=lambda entry: -entry[1]))

    @property
    def unused(self) -> list[str]:
        """The covariates that show no bearing on the classes."""
        used = {source for features in self.predictor.features for source in features.sources}
        given = dict.fromkeys(one.source for one in self.predictor.features[-1].described)
        return [source for source in given if source not in used]

    @property
    def is_clear(self) -> bool:
        """Whether the map beats guessing noticeably, and by more than chance."""
        gain, error = self._gain
        return bool(gain > _NOTICEABLE * self.scores[PROPORTIONS].log_loss and gain >= 2 * error)

    @property
    def _gain(self) -> tuple[float, float]:
        groups = self.predictor.trials[-1].lessons.groups
        return self.scores[AUTOMATIC].gain_over(self.scores[PROPORTIONS], groups)

    @property
    def summary(self) -> str:
        """How much better than guessing the map is."""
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
            f"cokriging alone. Its most likely class is right {ours.accuracy:.0%} of the time, "
            f"and the commonest class {self.samples.proportions.max():.0%}."
        )

    @property
    def sentences(self) -> list[str]:
        """The verdict in plain words."""
        least = _NOTICEABLE * self.scores[PROPORTIONS].log_loss
        helped = [f"{name} ({gain:.3f})" for name, gain in self.gains.items() if gain > least]
        lines = [self.summary]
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
        return [*lines, str(self.extrapolation)]

    def __str__(self) -> str:
        return "\n".join(self.sentences)
