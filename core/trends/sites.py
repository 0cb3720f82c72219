"""Reads all that is known of any place but its class."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..preparation.parts.ground_level import Readings
from ..preparation.site import Site
from .covariate_checks import check_covariates
from .covariates import Covariates
from .ground import Ground
from .lessons import Sites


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
