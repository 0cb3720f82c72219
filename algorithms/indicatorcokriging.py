"""Class probabilities by indicator cokriging."""

from __future__ import annotations

from ..core.estimation.cokriging import IndicatorCokriging
from .declaration import inputs, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run


@algorithm(
    "Indicator cokriging",
    Group.ESTIMATE,
    keywords="interpolation, probability, categorical, soil, facies, kriging",
    takes=[*inputs.CLASS_SITE, inputs.TARGETS, options.ORDINARY, *options.SEARCH, inputs.THREADS],
    gives=outputs.CLASS_MAP,
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def indicator_cokriging(run: Run) -> None:
    """Maps the probability of each class from classified points.

    Choose the points and their class field; everything else has a default. A model is fitted
    to the points unless you give one, and the log says how well it predicts them.

    Each class is estimated from the classes of all neighbors, through their transition
    probabilities (Carle and Fogg 1996), so what tends to lie next to what counts. The result
    is exact at the data, and smoother than reality between them: use a simulation for maps with
    realistic shapes.
    """
    steps.estimate(run, lambda setting: IndicatorCokriging(setting.model, run[options.ORDINARY]))
