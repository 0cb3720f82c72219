"""Class probabilities by indicator kriging."""

from __future__ import annotations

from ..core.estimation.kriging import IndicatorKriging
from .declaration import inputs, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run


@algorithm(
    "Indicator kriging",
    Group.ESTIMATE,
    keywords="interpolation, probability, categorical, ik, gslib",
    takes=[*inputs.CLASS_SITE, inputs.TARGETS, options.ORDINARY, *options.SEARCH, inputs.THREADS],
    gives=outputs.CLASS_MAP,
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def indicator_kriging(run: Run) -> None:
    """Maps the probability of each class from that class's own presence and absence.

    This is classic indicator kriging, as in GSLIB and gstat. It uses each class's own
    transiogram and ignores which classes touch; 'Indicator cokriging' does not. Estimates
    below 0 are raised to it, and all are scaled to sum to 1.
    """
    steps.estimate(run, lambda setting: IndicatorKriging(setting.model, run[options.ORDINARY]))
