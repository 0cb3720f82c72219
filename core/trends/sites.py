"""Reads all that is known of any place but its class, and warns of covariates that are amiss."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..feedback import Feedback
from ..preparation.parts.ground_level import Readings
from ..preparation.site import Site
from .covariates import Covariates
from .features import MOST_LEVELS, Feature
from .ground import Ground
from .lessons import Sites

# Of the samples outside the commonest class. No measured covariate sorts classes so cleanly.
_STRAYS = 0.03
_FEWEST = 10


@dataclass(frozen=True, eq=False)
class SiteReader:
    """It reads rasters, and so stays on the thread that opened them."""

    covariates: Covariates
    ground: Ground | None
    readings: tuple[Readings, ...]  # of the ground above the samples and the targets

    @classmethod
    def read(cls, site: Site, samples: Samples) -> tuple[SiteReader, Sites]:
        """The reader, and the samples' own sites."""
        coded = [*site.categories, *([site.strata] if site.strata else [])]
        covariates = Covariates(site.covariates, coded, samples.ndim)
        ground = Ground.read(site, samples, site.feedback)
        readings = []
        if ground:
            readings.append(Readings(samples.coordinates, ground.above_samples))
            if site.targets and (own := Readings.read(site, site.targets, site.feedback, True)):
                readings.append(own)
        features = covariates.at(samples.coordinates, feedback=site.feedback)
        covariates.drop_steps(features)
        check_covariates(covariates.features, features, samples, site.feedback)
        sites = Sites(samples.coordinates, features, ground.above_samples if ground else None)
        return cls(covariates, ground, tuple(readings)), sites

    def at(self, points: np.ndarray, wanted: list[int], listed: bool = False) -> Sites:
        """With the `wanted` features. Points that are `listed` may have a ground of their own."""
        features = self.covariates.at(points, wanted)
        if self.ground is None:
            return Sites(points, features)
        ground, doubt = self.ground.at(points), self.ground.doubt(points)
        for readings in self.readings * listed:
            own = readings.at(points)
            ground = np.where(np.isnan(own), ground, own)
            doubt = None if doubt is None else doubt * np.isnan(own)
        return Sites(points, features, ground, doubt)


def check_covariates(
    described: Sequence[Feature], values: np.ndarray, samples: Samples, feedback: Feedback
) -> None:
    """Warn of each covariate that misses the samples, is constant, or is their own class."""
    for feature, column in zip(described, values):
        if feature.aspect:
            continue
        name, known = f"The covariate '{feature.source}'", np.isfinite(column)
        if not known.any():
            feedback.warn(
                f"{name} has no value at any sample, and is not used. Check its extent and CRS."
            )
            continue
        if column[known].min() == column[known].max():
            feedback.warn(f"{name} is constant at the samples, and is not used.")
        elif _gives_away(column[known], samples.classes[known]):
            feedback.warn(
                f"{name} gives the class of nearly every sample away: it seems to be the target "
                "itself, or a map made from these samples. If so, the scores mean nothing, and "
                "the result only copies it. Leave it out."
            )
        if feature.categorical and (count := len(np.unique(column[known]))) > MOST_LEVELS:
            feedback.warn(
                f"{name} has {count:,} different codes at the samples, and only the {MOST_LEVELS} "
                "commonest are used. If it holds measured values, give it among the covariates."
            )
        if not known.all():
            tell = feedback.warn if known.mean() < 0.5 else feedback.info
            tell(f"{name} has no value at {(~known).sum():,} of {len(known):,} samples.")


def _gives_away(values: np.ndarray, classes: np.ndarray) -> bool:
    """Whether a few ranges of the values each hold one class."""
    distinct, level = np.unique(values, return_inverse=True)
    counts = np.zeros((len(distinct), classes.max() + 1), int)
    np.add.at(counts, (level, classes), 1)
    totals = counts.sum(axis=0)
    changes = np.count_nonzero(np.diff(counts.argmax(axis=1))) - (np.count_nonzero(totals) - 1)
    strays = len(values) - counts.max(axis=1).sum() + max(changes, 0)
    others = len(values) - totals.max()
    return bool(others >= _FEWEST and strays <= _STRAYS * others)
