"""Sequential indicator simulation."""

from __future__ import annotations

from ..core.simulation.quenching.simulator import DEFAULT_SWEEPS
from ..core.workflows.simulations import indicator_simulation
from .declaration import inputs, kinds, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

ESTIMATOR = kinds.Choice(
    "ESTIMATOR",
    "Estimator",
    "Cokriging also uses which classes touch, and in what order.",
    optional=False,
    advanced=True,
    options=options.titled(["cokriging", "kriging"]),
)


@algorithm(
    "Sequential indicator simulation",
    Group.SIMULATE,
    keywords="sis, sisim, tsim, t-progs, realization, facies, stochastic",
    takes=[
        *inputs.CLASS_SITE,
        *options.DRAWING,
        ESTIMATOR,
        options.ORDINARY,
        *options.SIMULATION_SEARCH,
        options.QUENCH.but(default=DEFAULT_SWEEPS),
        *options.HOLDING,
    ],
    gives=outputs.CLASS_ENSEMBLE,
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def sis(run: Run) -> None:
    """Draws equally likely maps of classes that honor the data and follow the model.

    Choose the points and their class field, or a model alone for maps without data. Each cell
    is drawn from probabilities that are cokriged from the data and the cells before it. The
    map is then quenched, which removes the speckle and the forbidden contacts that any such
    simulation leaves.

    Use 'Summarize realizations' for probabilities and areas, and 'Check realizations' to see
    how well they follow the model.
    """
    method = run[ESTIMATOR] == "cokriging", run[options.ORDINARY], options.search(run)
    drawing = run[options.QUENCH], run[options.SEED], options.holding(run)
    steps.draw(run, lambda: indicator_simulation(run.site, *method, *drawing))
