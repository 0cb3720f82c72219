"""Files for other programs."""

from __future__ import annotations

from pathlib import Path

from ..core.errors import TransioError
from ..formats.cad import write_dxf
from ..formats.export.surfaces import export_mesh, surface_entities, surfaces_of
from ..formats.export.writing import FORMATS, export_raster
from .declaration import inputs, kinds
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

RASTER = inputs.as_it_is(inputs.result("Result", "Any result, in 2D or 3D, or another raster."))
FORMAT = kinds.Choice(
    "FORMAT",
    "Format",
    "By the file's name: .vti and .vtk are VTK, .dat is GSLIB, .asc and .bgr are T-PROGS, "
    ".txt is MODFLOW, and .dxf and .ply are surfaces.",
    optional=False,
    options={
        "": "By the file's name",
        **dict(zip(FORMATS, ["VTK", "GSLIB", "T-PROGS", "MODFLOW arrays"])),
        "dxf": "Surfaces for CAD (DXF)",
        "ply": "Surfaces as a mesh (PLY)",
    },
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
    "T-PROGS binary (*.bgr);;MODFLOW array (*.txt);;Surfaces for CAD (*.dxf);;"
    "Surfaces as a mesh (*.ply)",
)


@algorithm(
    "Export",
    Group.RESULTS,
    keywords="vtk, paraview, modflow, flopy, gslib, t-progs, conductivity, dxf, cad, mesh, surface",
    takes=[RASTER, FORMAT, NUMBER, VALUES],
    gives=[FILE],
    positional=("raster", "path"),
    returns=Returns.FILES,
)
def export(run: Run) -> None:
    """Writes a result for ParaView, GSLIB, T-PROGS or MODFLOW, or its surfaces for CAD and 3D.

    For MODFLOW, give each class a value such as its hydraulic conductivity. You get each array
    whole and layer by layer, the active cells, and a MODFLOW 6 grid file, all beside the file
    that you name. T-PROGS gets a file for each realization.

    The surfaces of a 3D result are the ground and the likeliest base of each unit, with its 10%
    and 90% bounds. Those of a 2D raster are its bands, as elevations. QGIS opens the mesh as a
    mesh layer, also in its 3D view.
    """
    raster, path, feedback = run[RASTER], Path(str(run.path(FILE))), run.feedback
    kind = run[FORMAT] or path.suffix.lower().lstrip(".")
    if kind not in ("dxf", "ply"):
        run.files = export_raster(raster, path, run[FORMAT], run[NUMBER], run[VALUES], feedback)
    elif run[NUMBER] or run[VALUES]:
        unused = f"{run.label(NUMBER)} at 0 and {run.label(VALUES)} empty"
        raise TransioError(f"Surfaces come from all maps of a result together. Leave {unused}.")
    elif kind == "dxf":
        entities = surface_entities(surfaces_of(raster, feedback))
        write_dxf(path, entities, run.work.unit, run.writer.drawing)
        run.files = [path.name]
    else:
        crs = "" if run.work.crs is None else run.reader.crs_text(run.work.crs)
        run.files = export_mesh(raster, path, crs, feedback)
