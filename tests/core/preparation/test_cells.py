import numpy as np

from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.feedback import SILENT
from transio.core.preparation.cells import ClassRaster, KnownCells


def test_cells_and_their_rim_stay_in_their_places():
    cells = np.random.default_rng(0).integers(0, 3, (12, 15), np.uint8)
    cells[3:5, 6:8] = UNKNOWN
    raster = ClassRaster(cells, Grid((0, 36), (2, 3), (15, 12)), Legend.from_codes([1, 2, 3]))
    found = KnownCells.on_grid(raster, Grid((8, 30), (2, 3), (6, 5)), SILENT)
    np.testing.assert_array_equal(found.cells, cells[2:7, 4:10])
    rim = tuple(raster.grid.locate(found.rim.coordinates).T)
    np.testing.assert_array_equal(found.rim.classes, cells[rim])
    assert len(found.rim) == 8 * 8 - 4
