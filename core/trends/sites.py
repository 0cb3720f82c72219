"""Reads all that is known of any place but its class."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..preparation.inputs import Inputs
from .covariate_checks import check_covariates
from .covariates import Covariates
from .ground import Ground, Readings
from .lessons import Sites

EVIDENCE = ("covariates", "categories", "soft")  # the inputs that only a learned trend can use


@dataclass(frozen=True, eq=False)
class SiteReader:
    """It reads rasters, and so stays on the thread that opened them."""

    covariates: Covariates
    ground: Ground | None
    readings: tuple[Readings, ...]  # of the ground above the samples and the targets

    @classmethod
    def read(cls, inputs: Inputs, samples: Samples) -> tuple[SiteReader, Sites]:
        """The reader, and the samples' own sites."""
        measured, coded = inputs.rasters("covariates"), inputs.rasters("categories")
        covariates = Covariates(measured, coded, samples.ndim)
        ground = Ground.read(inputs, samples, inputs.feedback)
        readings = []
        if ground:
            readings.append(Readings(samples.coordinates, ground.above_samples))
            if inputs.given("targets") and (
                own := Readings.read(inputs, "targets", inputs.feedback)
            ):
                readings.append(own)
        features = covariates.at(samples.coordinates, feedback=inputs.feedback)
        covariates.drop_steps(features)
        check_covariates(covariates.features, features, samples, inputs.feedback)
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
