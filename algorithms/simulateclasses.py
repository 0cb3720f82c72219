"""Realizations that agree with the automatic map."""

from __future__ import annotations

from ..core.workflows.automatic_simulation import simulate_automatically
from .declaration import inputs, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run


@algorithm(
    "Simulate classes",
    Group.START,
    keywords="realization, stochastic, facies, soil, uncertainty, plurigaussian, land cover, "
    "lithology, classify, geology, borehole",
    takes=[*inputs.AUTOMATIC_SITE, *options.DRAWING, options.QUANTILES.but(advanced=True)],
    gives=[*outputs.CLASS_ENSEMBLE, *outputs.HORIZONS, outputs.SUPPORT, *outputs.HEADLINES],
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def simulate_classes(run: Run) -> None:
    """Draws equally likely maps of classes from points or boreholes. There is nothing to tune.

    It takes the inputs of 'Map classes', and many realizations average to that map. Each one
    honors the data, and has bodies of a likely size where the map only has probabilities. With
    boreholes, beds are as thick as in the logs, and follow each other in the same order. Where
    the logs show ordered units, each realization draws its own surfaces between them.

    Use realizations to count areas or volumes with their uncertainty ('Summarize realizations'),
    to ask what is connected, or to feed a flow model.
    """
    seed = run[options.SEED]
    ensemble = steps.draw(run, lambda: simulate_automatically(run.site, seed, run.workers))
    steps.save_horizons(run, ensemble.units)
    steps.save_support(run, ensemble.space.grid, ensemble.verdicts)
    steps.save_headlines(run, ensemble.verdicts)
