"""Sequential indicator simulation of a continuous value."""

from __future__ import annotations

from ..core.workflows.simulations import value_simulation
from .declaration import inputs, options, outputs, steps
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run


@algorithm(
    "Indicator simulation of a value",
    Group.SIMULATE,
    keywords="sisim, realization, continuous, grade, concentration, stochastic",
    takes=[
        *inputs.samples("value"),
        inputs.VALUE_MODEL,
        *options.VALUE_MODEL,
        *inputs.GRID,
        *options.DRAWING,
        options.ORDINARY,
        *options.SIMULATION_SEARCH,
        options.QUENCH,
    ],
    gives=[outputs.REALIZATIONS, outputs.MODEL],
    positional=("study", "model"),
    returns=Returns.MAPS,
)
def continuous_sis(run: Run) -> None:
    """Draws equally likely maps of a continuous value that honor the data.

    The bins between thresholds are simulated like classes, and each cell's value is then drawn
    within its bin. Neighbors then trade values until the map is as smooth from cell to cell as
    the data are. A cell with samples takes their mean.
    """
    method = options.value_options(run), run[options.ORDINARY], options.search(run)
    drawing = run[options.QUENCH], run[options.SEED]
    steps.draw(run, lambda: value_simulation(run.site, *method, *drawing))
