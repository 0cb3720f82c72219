"""The spatial Markov chain."""

from __future__ import annotations

from ..core.workflows.simulations import chain_simulation
from .declaration import inputs, kinds, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

PATH = kinds.Choice(
    "PATH",
    "Path",
    "The order in which cells are visited: coarse to fine at random, or row by row and back and "
    "forth, as published.",
    optional=False,
    options={"random": "Random multigrid", "alternating": "Alternating"},
)


@algorithm(
    "Markov chain simulation",
    Group.SIMULATE,
    keywords="realization, mcrf, smc, markov chain random field, stochastic",
    takes=[*inputs.CLASS_SITE, *options.DRAWING, PATH, options.QUENCH, *options.HOLDING],
    gives=outputs.CLASS_ENSEMBLE,
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def markov_chain_simulation(run: Run) -> None:
    """Draws maps of classes from the nearest known cell in each axis direction.

    This is the spatial Markov chain. It solves no equations, and seldom makes a contact that
    the model forbids.

    It is bad at reproducing the model. It takes its neighbors to be independent, which they
    are not, so rare classes shrink or vanish and bodies grow too large. It sees only along
    rows and columns, so oblique anisotropy is lost, and on the alternating path data off those
    lines are missed and can end up as islands. Use it to compare with published work, and
    'Sequential indicator simulation' otherwise.
    """
    drawing = run[options.QUENCH], run[options.SEED], options.holding(run)
    steps.draw(run, lambda: chain_simulation(run.site, run[PATH] == "alternating", *drawing))
