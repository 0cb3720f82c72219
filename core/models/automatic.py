"""A model from classified points, with nothing to tune."""

from __future__ import annotations

from dataclasses import replace

from ..boreholes.logs import along_holes
from ..feedback import SILENT, Feedback
from ..samples import Samples
from .borehole_fit import fit_boreholes
from .fitting.evidence import sample_proportions
from .fitting.options import AUTOMATIC, FitOptions
from .fitting.scattered import fit_scattered
from .markov import MarkovModel


def fit_automatic(
    samples: Samples, unit: str = "", feedback: Feedback = SILENT, held: FitOptions = AUTOMATIC
) -> MarkovModel:
    """A Markov chain: from the logs if the samples lie along holes, else by held-out samples.

    Of the options `held`, the proportions, azimuth, dip and assumed ratio count.
    """
    proportions = held.completed(sample_proportions(samples))
    if along_holes(samples):
        fixed = None if held.proportions is None else proportions
        return fit_boreholes(samples, unit, feedback, held.azimuth, held.dip, fixed, held.ratio)
    return replace(fit_scattered(samples, proportions, held.azimuth, held.dip, feedback), unit=unit)
