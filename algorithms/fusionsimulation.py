"""Sequential simulation by multiplicative fusion."""

from __future__ import annotations

from ..core.workflows import simulations
from .declaration import inputs, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run


@algorithm(
    "Fusion simulation",
    Group.SIMULATE,
    keywords="realization, bayesian, tau model, stochastic",
    takes=[
        *inputs.CLASS_SITE,
        *options.DRAWING,
        options.CALIBRATED,
        *options.SIMULATION_SEARCH,
        options.QUENCH,
        *options.HOLDING,
    ],
    gives=outputs.CLASS_ENSEMBLE,
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def fusion_simulation(run: Run) -> None:
    """Draws equally likely maps of classes by multiplying the evidence of the neighbors.

    Exponents from kriging discount neighbors that repeat each other; trial realizations
    calibrate them to the model. Even without quenching, the maps have little speckle and few
    forbidden contacts.
    """
    calibrated, search = run[options.CALIBRATED], options.search(run)
    drawing = run[options.QUENCH], run[options.SEED], options.holding(run)
    steps.draw(run, lambda: simulations.fusion_simulation(run.site, calibrated, search, *drawing))
