"""Files for other programs."""

from __future__ import annotations

from pathlib import Path

from ..formats.export.writing import FORMATS, export_raster
from .declaration import inputs, kinds
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

RASTER = inputs.as_it_is(inputs.result("Result", "Any result, in 2D or 3D, or another raster."))
FORMAT = kinds.Choice(
    "FORMAT",
    "Format",
    "By the file's name: .vti and .vtk are VTK, .dat is GSLIB, .asc and .bgr are T-PROGS, and "
    ".txt is MODFLOW.",
    optional=False,
    options=dict(
        zip(["", *FORMATS], ["By the file's name", "VTK", "GSLIB", "T-PROGS", "MODFLOW arrays"])
    ),
)
NUMBER = kinds.Integer(
    "BAND",
    "Map to export",
    "Which realization or class; 0 for all.",
    optional=False,
    default=0,
    argument="number",
)
VALUES = kinds.Matrix(
    "VALUES",
    "Value of each class",
    "Written in place of the class codes. A row a class, by label or code.",
    default=None,
    columns=("Class", "Value"),
)
FILE = kinds.FileOutput(
    "OUTPUT",
    "Exported file",
    "Further files go beside it.",
    optional=False,
    argument="path",
    filter="VTK image (*.vti);;Legacy VTK (*.vtk);;GSLIB (*.dat);;T-PROGS (*.asc);;"
    "T-PROGS binary (*.bgr);;MODFLOW array (*.txt)",
)


@algorithm(
    "Export",
    Group.RESULTS,
    keywords="vtk, paraview, modflow, flopy, gslib, t-progs, conductivity",
    takes=[RASTER, FORMAT, NUMBER, VALUES],
    gives=[FILE],
    positional=("raster", "path"),
    returns=Returns.FILES,
)
def export(run: Run) -> None:
    """Writes a result for ParaView, GSLIB, T-PROGS or MODFLOW.

    For MODFLOW, give each class a value such as its hydraulic conductivity. You get each array
    whole and layer by layer, the active cells, and a MODFLOW 6 grid file, all beside the file
    that you name. T-PROGS gets a file for each realization.
    """
    what = run[FORMAT], run[NUMBER], run[VALUES]
    run.files = export_raster(run[RASTER], Path(str(run.path(FILE))), *what, run.feedback)
