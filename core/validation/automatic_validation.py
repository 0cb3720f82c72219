"""The automatic map on a fold that none of its learning has seen."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..data.orientation import Orientation
from ..data.proportions import LocalProportions
from ..data.samples import Samples
from ..data.soundings import Soundings
from ..estimation.mapping import class_mapper
from ..estimation.neighbors import Search
from ..feedback import Feedback
from ..models.model import Model
from ..preparation.site import Site
from ..trends.features import Feature
from ..trends.learning import Predictor, cokriging_of, kriged_without, shortage
from ..trends.lessons import Sites
from ..trends.sites import SiteReader
from ..trends.soundings import soundings_beside


@dataclass(frozen=True, eq=False)
class Evidence:
    """The samples with their covariates, their ground and the soundings."""

    samples: Samples
    sites: Sites
    described: list[Feature]
    soundings: Soundings | None = None

    @classmethod
    def read(cls, site: Site, samples: Samples) -> Evidence:
        """Warns of covariates that are of no use."""
        reader, sites = SiteReader.read(site, samples)
        return cls(samples, sites, reader.covariates.features, soundings_beside(site, samples))

    def pooled(
        self,
        tested: np.ndarray,
        kriged: np.ndarray,
        model: Model,
        prior: LocalProportions | None,
        orientation: Orientation | None,
        feedback: Feedback,
    ) -> np.ndarray:
        """[row, class] at the `tested` rows, from their cokriging [row, class].

        The choice of covariates, the trends and the pool all come from the other rows alone.
        """
        rows = np.setdiff1d(np.arange(len(self.samples)), tested)
        training = self.samples.subset(rows)
        if why := shortage(training):
            feedback.warn(f"In one fold, the automatic map falls back to cokriging: {why}.")
            return kriged
        mapper = class_mapper(cokriging_of(model), training, Search(), prior, orientation)
        predictor = Predictor(
            training, self.sites.subset(rows), self.described, self.soundings,
            partial(kriged_without, mapper, len(rows), feedback), model.metric, feedback,
        )  # fmt: skip
        return predictor(self.sites.subset(tested), kriged.T).T
