"""Quenching of an existing raster."""

from __future__ import annotations

from ..core.errors import TransioError
from ..core.simulation.quenching.simulator import DEFAULT_SWEEPS
from ..core.workflows.requench import model_and_data, quenched_maps
from ..formats.results import write_quenched
from .declaration import inputs, options, outputs
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

RASTER = inputs.as_it_is(inputs.result("Class raster", "Every band is quenched."))
SWEEPS = options.QUENCH.but(default=DEFAULT_SWEEPS, advanced=False, argument="sweeps")


@algorithm(
    "Quench",
    Group.SIMULATE,
    keywords="annealing, clean, speckle, t-progs, realization",
    takes=[
        RASTER,
        inputs.STORED_MODEL,
        *inputs.samples(optional=True),
        SWEEPS,
        inputs.PRIOR,
        *options.HOLDING,
        *inputs.DIRECTIONS,
        options.SEED,
        inputs.THREADS,
    ],
    gives=[outputs.REALIZATIONS.but(label="Quenched", help="The same maps, in the same order.")],
    positional=("raster", "model", "study"),
    returns=Returns.MAPS,
)
def quench(run: Run) -> None:
    """Adjusts existing maps of classes toward a model's transition probabilities.

    Cells at contacts change until the pairs of classes at short lags are as frequent as the
    model says. Speckle and forbidden contacts go, and each map keeps its own proportions. Give
    the sample points to keep the cells that hold them as they are.

    It moves contacts by a few cells at most. Bodies that are many cells long need more sweeps,
    or the quenching within a simulation, which also works on its coarse lattices.
    """
    raster = run[RASTER]
    if raster.layout and raster.layout.order:
        raise TransioError(
            f"The units of '{raster.name}' lie in an order, which quenching would break. Their "
            "contacts are clean as they are. To quench within units, use 'sis' with UNIT_FIELD."
        )
    run.model, samples = model_and_data(run.site, raster, raster.stored_model())
    method = run[SWEEPS], run[options.SEED], run[inputs.THREADS], options.holding(run)
    maps = quenched_maps(run.site, raster, run.model, samples, *method)
    write_quenched(run.open_raster, raster, run.model, run.closing(maps))
