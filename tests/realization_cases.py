"""What the tests of realizations share."""

import numpy as np
from rings import ring_azimuths

from transio.core.data.grid import Grid
from transio.core.data.orientation import AngleField, Orientation
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.neighbors import Search
from transio.core.fitting.geology.concept import concept_model
from transio.core.simulation.ensemble import realizations
from transio.core.simulation.quenching.simulator import QuenchedSimulator
from transio.core.simulation.sequential.simulator import SequentialSimulator

SQUARE = {"EXTENT": "0,120,0,120 [EPSG:32632]", "CELL_SIZE": 1}
FORBIDDING = concept_model([[1, 0.35, 12], [2, 0.4, 0], [3, 0.25, 10]], contacts=[[1, 3, "never"]])
SLENDER = concept_model([[1, 0.4, 0, 0], [2, 0.3, 40, 5], [3, 0.3, 40, 5]])


def beds(azimuth=90, dip=0):
    """Four unlike classes in beds some 200 long and 3 thick."""
    rows = [
        [1, 0.45, 0, 0, 0],
        [2, 0.18, 200, 100, 3],
        [3, 0.27, 140, 80, 2],
        [4, 0.1, 100, 60, 1.5],
    ]
    return concept_model(rows, azimuth=azimuth, dip=dip)


def sis(model, grid, data=None, sweeps=2, seed=1, neighbors=12, held=None, **more):
    estimator, search = IndicatorCokriging(model), Search(neighbors)
    simulator = SequentialSimulator(estimator, grid, data, search, seed=seed, **more)
    return QuenchedSimulator(simulator, model, sweeps, held)


def draw(simulator, count, **options):
    return np.array([cells for _, cells in realizations(simulator, count, **options)])


def shares(cells, classes):
    """[realization, class], of the cells that have a class."""
    counts = np.array(
        [np.bincount(one.astype(int).ravel(), minlength=classes)[:classes] for one in cells]
    )
    return counts / counts.sum(axis=1, keepdims=True)


def contacts(cells, first=1, second=3):
    return ((cells[..., :-1] == first) & (cells[..., 1:] == second)).sum() / (cells == first).sum()


def rings(side):
    """A grid of unit cells, and circles as its orientation."""
    grid = Grid((0.0, float(side)), (1.0, 1.0), (side, side))
    return grid, Orientation(AngleField(grid, ring_azimuths(side)), None, 0.0, 0.0)
