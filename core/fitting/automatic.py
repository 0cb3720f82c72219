"""A model from classified points, with nothing to tune."""

from __future__ import annotations

from dataclasses import replace

from ..data.logs import along_holes
from ..data.samples import Samples
from ..feedback import SILENT, Feedback
from ..models.markov import MarkovModel
from .boreholes.fit import fit_boreholes, warn_of_surface_classes
from .evidence import sample_proportions
from .options import AUTOMATIC, FitOptions
from .points.scattered import fit_scattered


def fit_automatic(
    samples: Samples, unit: str = "", feedback: Feedback = SILENT, held: FitOptions = AUTOMATIC
) -> MarkovModel:
    """A Markov chain: from the logs if the samples lie along holes, else by held-out samples.

    Of the options `held`, the proportions, azimuth, dip and assumed ratio count.
    """
    proportions = held.completed(sample_proportions(samples))
    if along_holes(samples):
        fixed = None if held.proportions is None else proportions
        model = fit_boreholes(samples, unit, feedback, held.azimuth, held.dip, fixed, held.ratio)
        if not held.under_trend:
            warn_of_surface_classes(samples, feedback)
        return model
    return replace(fit_scattered(samples, proportions, held.azimuth, held.dip, feedback), unit=unit)
