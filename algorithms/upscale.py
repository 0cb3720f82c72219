"""Realizations on the grid of a flow model."""

from __future__ import annotations

from dataclasses import replace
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
    "The .dis file of a model of MODFLOW 6, 2005 or NWT. Of MODFLOW 6 also a .disv or .disu file, "
    "or the .grb file that a run writes.",
    optional=False,
    filter="MODFLOW grids (*.dis *.disv *.disu *.grb)",
)
UNIT = kinds.Choice(
    "GRID_UNIT",
    "Unit of the flow grid",
    "For a grid that states none, which is otherwise taken to be in that of the realizations.",
    advanced=True,
    options={"": "As its files say", "m": "Meters", "ft": "Feet", "cm": "Centimeters"},
)
FILL = kinds.Flag(
    "FILL",
    "Fill a grid that lies mostly outside",
    "Cells outside the realizations take the values of the nearest. Without this, a grid is "
    "refused if most of its cells would.",
    advanced=True,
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
    takes=[
        *inputs.ensemble("Realizations of classes, or of a conductivity."),
        GRID,
        VALUES,
        UNIT,
        FILL,
    ],
    gives=[FILE, CELLS],
    positional=("realizations", "grid", "path"),
    returns=Returns.LAYER,
)
def upscale(run: Run) -> None:
    """Puts realizations onto the grid of your own MODFLOW model, as K and K33.

    Give realizations of classes with the conductivity of each, or those of 'Fill classes with a
    property'. The flow grid may have uneven cells, sloping layers, a rotation and inactive cells.
    Its origin must be in the CRS of the realizations.

    Each flow cell averages the cells that it holds, by the volume that they share. Level beds
    give the arithmetic mean for K and the harmonic mean for K33. No flow is solved, so a channel
    through a cell counts by its volume and not by its course.

    For k.txt you get k.txt, k_k33.txt and k_shares.csv, then k_2.txt and so on for each further
    realization. The model includes them with OPEN/CLOSE. MODFLOW-2005 and NWT also get a file for
    each layer, such as k_layer001.txt.
    """
    flow = read_flow_grid(str(run[GRID]))
    flow = replace(flow, unit=run[UNIT] or flow.unit)
    job = Upscaling(run.site, flow, run[VALUES], run[FILL])
    write_conductivities(job, Path(str(run.path(FILE))), run.feedback)
    if run.wanted(CELLS):
        run.writer.polygons(CELLS, job.outlines(), job.cells, run.work.crs)
