"""From samples of a value to the bins and the model that kriging and simulation work with."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..histogram import Histogram, threshold_labels
from ..samples import ValueSamples
from ..statistics.variograms import ValuePairs
from .model import Model
from .threshold_fit import fit_indicators, fit_normal_scores
from .thresholds import ThresholdModel
from .truncated_gaussian import TruncatedGaussianModel
from .variogram import Variogram


class IndicatorMethod(IntEnum):
    """How the thresholds are modeled. The numbers are those of the METHOD parameter."""

    PER_THRESHOLD = 0
    MEDIAN = 1  # the variogram of the threshold nearest the median, for all
    BIGAUSSIAN = 2  # cokriging, with the matrix that the normal-scores variogram implies


@dataclass(frozen=True, eq=False)
class ValueModel:
    """A histogram and a model of its bins, with the pairs that it was fitted to, if it was."""

    histogram: Histogram
    model: ThresholdModel | TruncatedGaussianModel
    pairs: ValuePairs | None = None

    @classmethod
    def fit(
        cls,
        samples: ValueSamples,
        histogram: Histogram | None = None,
        method: IndicatorMethod = IndicatorMethod.PER_THRESHOLD,
        unit: str = "",
        feedback: Feedback = SILENT,
    ) -> ValueModel:
        """Fit the variograms; by default at the deciles of the weighted data."""
        histogram = histogram or Histogram.from_samples(samples)
        cuts = histogram.cuts
        pairs = ValuePairs.count(samples, cuts, feedback=feedback)
        if method == IndicatorMethod.BIGAUSSIAN:
            variograms: tuple[Variogram, ...] = (fit_normal_scores(pairs, feedback),)
        elif method == IndicatorMethod.MEDIAN:
            middle = cuts[[np.abs(histogram.cumulative - 0.5).argmin()]]
            variograms = fit_indicators(pairs, middle, feedback)
        else:
            variograms = fit_indicators(pairs, cuts, feedback)
        return replace(cls.from_variograms(histogram, variograms, method, unit), pairs=pairs)

    @classmethod
    def from_variograms(
        cls,
        histogram: Histogram,
        variograms: tuple[Variogram, ...],
        method: IndicatorMethod = IndicatorMethod.PER_THRESHOLD,
        unit: str = "",
    ) -> ValueModel:
        """One variogram a cut or one for all; for `BIGAUSSIAN`, that of the normal scores."""
        legend, proportions = histogram.legend, histogram.proportions
        if method == IndicatorMethod.BIGAUSSIAN:
            return cls(
                histogram, TruncatedGaussianModel(legend, proportions, variograms[0], unit=unit)
            )
        return cls(histogram, ThresholdModel(legend, proportions, histogram.cuts, variograms, unit))

    @classmethod
    def from_model(cls, histogram: Histogram, model: Model) -> ValueModel:
        """A stored model. At thresholds other than its own, the histogram gives the proportions."""
        if isinstance(model, TruncatedGaussianModel):
            method = IndicatorMethod.BIGAUSSIAN
            return cls.from_variograms(histogram, (model.variogram,), method, model.unit)
        if not isinstance(model, ThresholdModel):
            raise TransioError(
                "This is a model of classes, not of a continuous value. Give one written by "
                "multiple indicator kriging or by the bigaussian check, or leave the model empty."
            )
        if np.array_equal(model.thresholds, histogram.cuts):
            return cls(histogram, model)
        variograms = model.variograms
        if len(variograms) > 1:
            nearest = np.abs(model.thresholds - histogram.cuts[:, None]).argmin(axis=1)
            if not np.allclose(model.thresholds[nearest], histogram.cuts, rtol=1e-5, atol=0):
                raise TransioError(
                    "The model has variograms for other thresholds: "
                    f"{', '.join(threshold_labels(model.thresholds))}. Leave the thresholds empty "
                    "to use those, or leave the model empty to fit a new one."
                )
            variograms = tuple(variograms[row] for row in nearest)
        return cls.from_variograms(histogram, variograms, unit=model.unit)

    @property
    def variograms(self) -> dict[str, Variogram]:
        """The model's variograms, by what they are of."""
        if isinstance(self.model, TruncatedGaussianModel):
            return {"Normal scores": self.model.variogram}
        if len(self.model.variograms) < len(self.histogram.cuts):
            return {"All thresholds": self.model.variograms[0]}
        names = (f"Threshold {label}" for label in threshold_labels(self.histogram.cuts))
        return dict(zip(names, self.model.variograms))
