"""Truncated Gaussian simulation."""

from __future__ import annotations

from ..core.workflows.simulations import gaussian_simulation
from .declaration import inputs, kinds, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

ORDER = kinds.Texts(
    "ORDER",
    "Order of the classes",
    "Labels or codes from one end of the sequence to the other. If empty: the order of numbered "
    "classes, or for named ones the order that their contacts show.",
)
PROPORTIONS = kinds.Numbers(
    "PROPORTIONS", "Proportions", "In that order. If empty, those of the model or the data."
)
VARIOGRAM = options.variogram("the Gaussian field")
# Its ORDER is that of the classes along the field, so its units keep the order of the logs.
_SITE = [one for one in inputs.CLASS_SITE if one.name not in (inputs.PRIOR.name, ORDER.name)]


@algorithm(
    "Truncated Gaussian simulation",
    Group.SIMULATE,
    keywords="realization, tgs, ordered, facies, stochastic",
    takes=[*_SITE, *options.DRAWING, ORDER, PROPORTIONS, VARIOGRAM],
    gives=outputs.CLASS_ENSEMBLE,
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def truncated_gaussian(run: Run) -> None:
    """Draws maps of ordered classes by cutting a Gaussian field at thresholds.

    It suits classes that grade into each other, such as gravel, sand, silt and clay: only
    classes that are next to each other in the order touch. All classes share one anisotropy,
    and there are no one-way cycles.

    The field's variogram is fitted to the indicators of the data or to a model file, unless
    you give its range. With proportions and a range, no data are needed.
    """
    field = run[ORDER], run[PROPORTIONS], run[VARIOGRAM], run[options.SEED]
    steps.draw(run, lambda: gaussian_simulation(run.site, *field))
