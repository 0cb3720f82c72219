"""Realizations on the grid of a flow model."""

from __future__ import annotations

from pathlib import Path

from ..core.workflows.upscaling import Upscaling
from ..formats.modflow.conductivities import write_conductivities
from ..formats.modflow.grids import read_flow_grid
from .declaration import inputs, kinds
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

GRID = kinds.File(
    "GRID",
    "Grid of the flow model",
    "The MODFLOW 6 model's .dis or .disv file, or the .grb file that a run of it writes.",
    optional=False,
    filter="MODFLOW 6 grids (*.dis *.disv *.grb)",
)
VALUES = kinds.Matrix(
    "VALUES",
    "Conductivity of each class",
    "A row a class, by label or code, in the units of the flow model. Leave it empty for "
    "realizations of a conductivity.",
    default=None,
    columns=("Class", "Value"),
)
FILE = kinds.FileOutput(
    "OUTPUT",
    "K of the first realization",
    "K33, the classes' shares and the other realizations go beside it.",
    optional=False,
    argument="path",
    filter="MODFLOW array (*.txt)",
)
CELLS = kinds.VectorOutput(
    "OUTPUT_CELLS",
    "Cells of the flow model",
    "A polygon for each active cell, with K and K33 of the first realization, their geometric "
    "means over all, and the classes' mean shares. Filter it by 'layer'.",
    by_default=True,
    geometry=kinds.Geometry.POLYGONS,
)


@algorithm(
    "Upscale to a flow model",
    Group.RESULTS,
    keywords="modflow, flopy, conductivity, npf, dis, disv, groundwater",
    takes=[*inputs.ensemble("Realizations of classes, or of a conductivity."), GRID, VALUES],
    gives=[FILE, CELLS],
    positional=("realizations", "grid", "path"),
    returns=Returns.LAYER,
)
def upscale(run: Run) -> None:
    """Puts realizations onto the grid of your own MODFLOW 6 model, as K and K33.

    Give realizations of classes with the conductivity of each, or those of 'Fill classes with a
    property'. The flow grid may have uneven cells, sloping layers, a rotation and inactive cells.
    Its origin must be in the CRS of the realizations.

    Each flow cell averages the cells that it holds, by the volume that they share. Level beds
    give the arithmetic mean for K and the harmonic mean for K33. No flow is solved, so a channel
    through a cell counts by its volume and not by its course.

    For k.txt you get k.txt, k_k33.txt and k_shares.csv, then k_2.txt and so on for each further
    realization. The model's NPF package includes them with OPEN/CLOSE.
    """
    job = Upscaling(run.site, read_flow_grid(str(run[GRID])), run[VALUES])
    write_conductivities(job, Path(str(run.path(FILE))), run.feedback)
    if run.wanted(CELLS):
        run.writer.polygons(CELLS, job.outlines(), job.cells, run.work.crs)
