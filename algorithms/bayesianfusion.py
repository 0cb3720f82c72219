"""Class probabilities by multiplicative fusion."""

from __future__ import annotations

from ..core.workflows.maps import fusion_of
from .declaration import inputs, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run


@algorithm(
    "Bayesian fusion",
    Group.ESTIMATE,
    keywords="interpolation, probability, categorical, tau model, markov",
    takes=[*inputs.CLASS_SITE, inputs.TARGETS, options.CALIBRATED, *options.SEARCH, inputs.THREADS],
    gives=outputs.CLASS_MAP,
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def bayesian_fusion(run: Run) -> None:
    """Maps the probability of each class by multiplying the evidence of the neighbors.

    Each neighbor's transition probability is raised to an exponent that discounts what other
    neighbors already say. The exponents come from kriging weights, and are calibrated on
    left-out samples. Unlike kriging, the product needs no clipping, and one close neighbor can
    rule a class out.
    """
    calibrated, search = run[options.CALIBRATED], options.search(run)
    steps.estimate(run, lambda setting: fusion_of(setting, calibrated, search, run.feedback))
