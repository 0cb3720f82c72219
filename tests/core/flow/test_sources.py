import numpy as np

from transio.core.data.grid import Grid
from transio.core.flow.sources import source_cells
from transio.core.preparation.layers import Shape
from transio.core.preparation.site import Site


def test_a_well_reaches_its_depth_below_the_ground():
    grid = Grid((0, 60, 0), (10, 20, 0.5), (4, 3, 8))
    known = np.indices(grid.shape)[0] >= 2
    well = Shape("", 0, (np.array([[35.0, 25]]),), None)
    cells = source_cells(Site(), [well], 1.5, grid, known) & known
    assert np.argwhere(cells).tolist() == [[2, 1, 3], [3, 1, 3], [4, 1, 3]]
