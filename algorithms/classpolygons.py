"""A map as polygons."""

from __future__ import annotations

from ..core.estimation.patches import find_patches
from ..formats.finished_map import read_finished_map
from ..reports.columns import patch_table
from .declaration import inputs, kinds
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

MIN_AREA = kinds.Number(
    "MIN_AREA",
    "Least area of a polygon",
    "In square units of the CRS, or square meters for a raster in degrees. A smaller patch joins "
    "the neighbor that its probabilities favor. On paper, a polygon needs about 25 square "
    "millimeters: 2,500 square meters at 1:10,000.",
    default=0.0,
    minimum=0,
)
POLYGONS = kinds.VectorOutput(
    "OUTPUT",
    "Class polygons",
    "With 'code', 'class', 'purity' (the mean probability of that class in the polygon), "
    "'runner_up' (the next likeliest class), its probability 'runner_p', and 'area'.",
    optional=False,
    geometry=kinds.Geometry.POLYGONS,
)


@algorithm(
    "Class polygons",
    Group.RESULTS,
    keywords="polygonize, vectorize, sieve, minimum mapping unit, generalize, soil map, land cover",
    takes=[inputs.FINISHED_MAP, MIN_AREA],
    gives=[POLYGONS],
    positional=("raster",),
    returns=Returns.LAYER,
)
def class_polygons(run: Run) -> None:
    """Turns a 2D map into polygons of the most likely class, with no gaps or overlaps.

    Give the probabilities if you have them: each polygon then says how pure it is, and what else
    it may hold. A raster of classes will do too. A small patch of it joins the neighbor with the
    longest shared edge, and the purity is the share of the cells that had the polygon's class.

    The outlines follow the edges of the cells.
    """
    source = read_finished_map(run[inputs.FINISHED_MAP], run.feedback.part(0, 0.2))
    patches = find_patches(source, run[MIN_AREA] or 0, run.feedback.part(0.2, 0.5))
    run.feedback.info(f"The map has {len(patches.sizes):,} polygons.")
    run.writer.patches(
        POLYGONS, patches, patch_table(patches), run.work.crs, run.feedback.part(0.5, 1)
    )
