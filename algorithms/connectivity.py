"""Bodies, and the chance of being connected."""

from __future__ import annotations

from ..core.workflows.connectivity import MOST_BODIES, Connectivity
from ..formats.results import write_connectivity
from ..reports.connectivity import connectivity_report
from .declaration import inputs, kinds, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

ENSEMBLE = inputs.ensemble("Realizations of classes, or any class raster with a band each.")
CLASSES = kinds.Texts(
    "CLASSES", "Classes that connect", "Labels or codes, such as: sand, gravel.", optional=False
)
SOURCES = kinds.Shapes(
    "SOURCES",
    "Wells, rivers or other sources",
    "Points, lines or polygons. In 3D, points with a Z touch the cell at that elevation, and all "
    "else reaches every depth.",
    geometry=kinds.Geometry.ANY,
)
DEPTH = kinds.Length(
    "DEPTH",
    "3D: depth that the sources reach",
    "Below the top of the result, such as a river's bed. If empty or 0, no limit.",
)
CORNERS = kinds.Flag(
    "CORNERS",
    "Cells also touch at edges and corners",
    "Otherwise only through their faces, as water flows in a flow model.",
    optional=False,
    advanced=True,
)
MAPS = [
    kinds.RasterOutput(
        "OUTPUT",
        "Chance of being connected",
        "From 0 to 1. In 3D, a band a layer.",
        optional=False,
        argument="connectivity",
    ),
    kinds.RasterOutput(
        "OUTPUT_BODIES",
        "Bodies",
        "In each realization, numbered from 1 by falling size.",
        on_request=True,
    ),
]
TABLE = kinds.VectorOutput(
    "OUTPUT_TABLE",
    "Connectivity of each realization",
    "The number of bodies, their area or volume, and whether one spans the grid.",
    by_default=True,
    argument="realizations",
)
SIZES = kinds.VectorOutput(
    "OUTPUT_SIZES",
    "Sizes of the bodies",
    f"A row for each of the {MOST_BODIES} largest bodies of each realization.",
    argument="bodies",
)


@algorithm(
    "Connectivity",
    Group.RESULTS,
    keywords="geobody, percolation, well, river, aquifer, connected",
    takes=[*ENSEMBLE, CLASSES, SOURCES, DEPTH, CORNERS, inputs.ENCODING],
    gives=[*MAPS, TABLE, SIZES, outputs.report("A verdict, and the spread over the realizations.")],
    positional=("realizations", "classes", "sources"),
)
def connectivity(run: Run) -> None:
    """Maps the chance that each cell is joined to a well or a river through permeable ground.

    In each realization, cells of the chosen classes that touch form a body. The map is the share
    of the realizations in which a cell's body holds a source. With no sources, it is the share in
    which the cell lies in the largest body.

    The tables give the sizes of the bodies, and whether they span the grid. A probability map
    cannot tell this: it says nothing of which cells are sand together. A seal or a neck that
    is thinner than a cell is not seen.
    """
    job = Connectivity(run.site, run[CLASSES], run[SOURCES], run[DEPTH], run[CORNERS])
    write_connectivity(run.open_raster, job)
    run.tell(job)
    run.save_table(TABLE, job.realizations)
    run.save_table(SIZES, job.bodies)
    run.save_report(lambda: connectivity_report(job, run.site.unit))
