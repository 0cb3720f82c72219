"""Declustering weights."""

from __future__ import annotations

from ..core.workflows.analysis import declustering_weights
from .declaration import inputs, kinds
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

SAMPLES = [
    one.but(optional=True) if one.name == "FIELD" else one
    for one in inputs.samples("class or value", weights=False)
]
CELL_SIZE = kinds.Length("CELL_SIZE", "Cell size", "If empty, from the data.")
CELL_HEIGHT = kinds.Length(
    "CELL_HEIGHT", "3D: cell height", "If empty, from the data.", advanced=True
)
WEIGHTED = kinds.VectorOutput(
    "OUTPUT",
    "Weighted points",
    "The points with a field 'weight', whose mean is 1.",
    optional=False,
    geometry=kinds.Geometry.POINTS,
)


@algorithm(
    "Decluster",
    Group.PREPARE,
    keywords="declus, weights, preferential sampling, proportions",
    takes=[*SAMPLES, CELL_SIZE, CELL_HEIGHT, inputs.TARGET_CRS],
    gives=[WEIGHTED],
    returns=Returns.LAYER,
)
def decluster(run: Run) -> None:
    """Gives points a field 'weight' that keeps densely sampled areas from dominating.

    Each occupied cell of a grid gets one share of the weight, averaged over many shifts of the
    grid. The cell size is the spacing of the data where they are sparse, unless you give one.
    Choose the field as the weight field of other algorithms.

    With a class or value field, rows that lack one get no weight, and the log compares the
    proportions or the mean before and after.
    """
    weights = declustering_weights(run.site, run[CELL_SIZE], run[CELL_HEIGHT])
    run.writer.extended(WEIGHTED, inputs.INPUT, "weight", weights)
