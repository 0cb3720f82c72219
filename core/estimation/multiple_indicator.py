"""Multiple indicator kriging: the local distribution of a continuous value."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.histogram import Histogram
from ..data.samples import ValueSamples
from ..feedback import SILENT, Feedback
from ..models.bigaussian import joint_probability
from ..models.model import Model
from ..models.thresholds import ThresholdModel
from .cokriging import IndicatorCokriging
from .distributions import Distributions
from .kriging import dual_weights
from .mapper import Mapper
from .mapping import on_samples
from .neighborhoods import Neighborhoods
from .neighbors import Search
from .order_relations import Correction, average, minimum_variance

_SURE_WITHIN = 0.1  # practical ranges from a sample; the spreading fades out there
_LIKENESS = 0.85  # a correlation of normal scores that moves a value by about a bin or two of ten


@dataclass(frozen=True, eq=False)
class MultipleIndicatorKriging:
    """Kriges P(value <= threshold) at each threshold, then corrects the order relations.

    The model's classes are the histogram's bins. A `ThresholdModel` kriges each threshold from its
    own indicators. Any other model, such as a `TruncatedGaussianModel`, cokriges it from all.
    With `Correction.NONE`, what needs a valid distribution still gets the minimum-variance one.
    Away from the data, the model's `floor` is the share of each bin's probability that spreads to
    the bins near it, which widens the distribution and keeps the overall one.
    """

    samples: ValueSamples
    histogram: Histogram
    model: Model
    ordinary: bool = True
    correction: Correction = Correction.MINIMUM_VARIANCE
    search: Search = Search()

    def __post_init__(self) -> None:
        self.model.check_classes(len(self.histogram.legend), "thresholds' bins")

    def left_out(
        self,
        rows: np.ndarray | None = None,
        groups: np.ndarray | None = None,
        feedback: Feedback = SILENT,
    ) -> Distributions:
        """Distributions at these samples (default: all), each without itself or its group."""
        return self.unpack(self.mapper.left_out(rows, groups, feedback))

    @property
    def mapper(self) -> Mapper:
        """Gives the bands that `unpack` reads."""
        return Mapper(self, self.samples, self.search)

    def unpack(self, bands: np.ndarray) -> Distributions:
        """The distributions that the mapper's bands stand for."""
        cuts = len(self.histogram.cuts)
        return Distributions(self.histogram, bands[:cuts], bands[cuts:-1], bands[-1])

    @property
    def metric(self) -> np.ndarray:
        """The model's."""
        return self.model.metric

    @property
    def band_count(self) -> int:
        """The kriged and the corrected probability of each threshold, and a sample's value."""
        return 2 * len(self.histogram.cuts) + 1

    def load(self, neighbors: int) -> tuple[int, int]:
        """At most that of cokriging all bins."""
        return self._cokriging.evidence_load(neighbors)

    def __call__(self, hoods: Neighborhoods) -> tuple[np.ndarray, int]:
        kriged, mobility, repaired = self._krige(hoods)
        known = np.full((1, len(hoods.owner)), np.nan)
        nearest = hoods.nearest(self.metric)
        if self.model.floor:
            doubt = -self.model.floor * np.expm1(-3 * nearest / _SURE_WITHIN)
            kriged += doubt * (self._spread[:, :-1] @ kriged + self._spread[:, -1:] - kriged)
        hits, shares = on_samples(hoods, self.metric, nearest)
        if len(hits):
            values = self.samples.values[hoods.members[:, hoods.owner[hits]]]
            kriged[:, hits] = (shares * (values <= self.histogram.cuts[:, None, None])).sum(axis=1)
            known[0, hits] = (shares * values).sum(axis=0)
        if self.correction == Correction.AVERAGE:
            return np.vstack([kriged, average(kriged), known]), repaired
        return np.vstack([kriged, minimum_variance(kriged, mobility), known]), repaired

    @cached_property
    def _cokriging(self) -> IndicatorCokriging:
        return IndicatorCokriging(self.model, self.ordinary)

    @cached_property
    def _spread(self) -> np.ndarray:
        """Takes a distribution [cut] and a 1 to that of a value with a close Gaussian likeness."""
        shares = self.model.proportions
        cumulative = np.cumsum(shares)[:-1]
        joint = joint_probability(cumulative[:, None], np.r_[0, cumulative, 1], _LIKENESS)
        given_bin = np.diff(joint, axis=1) / shares  # [cut, bin]
        return -np.diff(given_bin, axis=1, append=0)

    def _krige(self, hoods: Neighborhoods) -> tuple[np.ndarray, np.ndarray | None, int]:
        """Estimates and You's xi, both [cut, target], and the number of repaired systems."""
        model, cuts = self.model, self.histogram.cuts
        values = self.samples.values[hoods.members]
        means = np.cumsum(model.proportions)[:-1, None]
        if not isinstance(model, ThresholdModel):
            # All thresholds share one matrix and one vector of data, and so one xi.
            indicators = np.eye(len(cuts) + 1)[np.searchsorted(cuts, values)]
            evidence, repaired = self._cokriging.evidence(hoods, indicators)
            return means + np.cumsum(evidence[:-1], axis=0), None, repaired
        residuals = (values <= cuts[:, None, None]) - means[..., None]
        dual = dual_weights(model.threshold_correlations, hoods, residuals, self.ordinary)
        mobility = np.einsum("kns,kns->ks", residuals, dual.weights) / model.sills[:, None]
        kriged = means + dual.at_targets(model.threshold_correlations, hoods)
        return kriged, hoods.for_targets(mobility), dual.repaired
