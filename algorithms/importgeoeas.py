"""GSLIB and T-PROGS files."""

from __future__ import annotations

from ..core.errors import TransioError
from ..formats import geoeas
from ..formats.geoeas_grid import geoeas_maps
from ..formats.geoeas_points import coordinate_names, with_classes
from .declaration import imports, inputs, kinds
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

FILE = kinds.File(
    "INPUT",
    "File",
    "GeoEAS, or a T-PROGS grid.",
    optional=False,
    argument="path",
    filter="GeoEAS (*.dat *.eas *.out *.asc *.bgr* *.gslib *.sgems)",
)
MISSING = kinds.Numbers(
    "MISSING",
    "Values that mean missing",
    "SGeMS's -9966699 always does, and so does any value beyond ±1E21, such as 1E31.",
    default=geoeas.MISSING,
    advanced=True,
)
_STATED = "If empty, as the file states."
GRID = [
    kinds.Numbers("COUNTS", "Grid: numbers of cells", f"nx, ny and nz. {_STATED}"),
    kinds.Numbers("FIRST_CENTER", "Grid: center of the first cell", f"xmn, ymn and zmn. {_STATED}"),
    kinds.Numbers("CELL_SIZES", "Grid: cell sizes", f"xsiz, ysiz and zsiz. {_STATED}"),
]
POINTS = kinds.VectorOutput(
    "OUTPUT", "Points", "For a point file.", by_default=True, geometry=kinds.Geometry.ANY
)
RASTER = kinds.RasterOutput("OUTPUT_RASTER", "Grid", "For a grid.", by_default=True)


@algorithm(
    "Import GSLIB or T-PROGS file",
    Group.PREPARE,
    keywords="geoeas, gslib, sgems, t-progs, eas, asc, bgr",
    takes=[FILE, *imports.PLACING, MISSING, *GRID],
    gives=[POINTS, RASTER],
    positional=("path",),
    returns=Returns.LAYER,
)
def import_geoeas(run: Run) -> None:
    """Reads the point files and grids of GSLIB, SGeMS and T-PROGS.

    A point file becomes a layer. T-PROGS's rows of x, y, z and a fraction for each class get a
    field 'class'; choose it as the class field, and rows with fractions count as soft data.

    A grid becomes a raster, 3D if it has several layers. T-PROGS's .asc and .bgr files and some
    GSLIB files state their numbers of cells; for others, give them. A .eas file of curves becomes
    a table. A .par file needs no import: give it as the model of any algorithm.
    """
    file = geoeas.read_geoeas(run[FILE], run[MISSING], run[inputs.ENCODING], run.feedback)
    counts, center, sizes = (run[one] for one in GRID)
    is_grid = bool(file.counts or counts)
    if not run.wanted(output := RASTER if is_grid else POINTS):
        kind = "a grid" if is_grid else "points (a grid needs its numbers of cells)"
        raise TransioError(f"The file is read as {kind}. Give a path for {run.label(output)}.")
    if is_grid:
        layout, maps = geoeas_maps(file, counts, center, sizes, run.feedback)
        run.save_raster(RASTER, layout, maps, run[imports.CRS])
    else:
        table = with_classes(file.table, run.feedback)
        imports.save_placed(run, POINTS, table, coordinate_names(table))
