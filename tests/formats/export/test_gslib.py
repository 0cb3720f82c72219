import numpy as np

from transio.core.data.grid import Grid
from transio.formats.export.gslib import gslib_files
from transio.formats.export.volumes import Volumes
from transio.formats.geoeas import read_geoeas
from transio.formats.geoeas_grid import geoeas_maps


def test_cells_run_east_north_and_up_from_the_first_center(tmp_path):
    grid = Grid((100, 260, 5), (10, 20, 0.5), (4, 3, 2))
    centers = Volumes(grid, "xyz", lambda axis: grid.centers()[..., axis])
    ((path, pieces),) = gslib_files(centers, tmp_path / "a.dat")
    path.write_bytes(b"".join(pieces))
    assert "first center 105 210 4.25 cell size 10 20 0.5" in path.read_text()
    expected = [
        (x, y, z) for z in (4.25, 4.75) for y in (210, 230, 250) for x in range(105, 140, 10)
    ]
    np.testing.assert_array_equal(np.loadtxt(path, skiprows=5), expected)

    layout, maps = geoeas_maps(read_geoeas(path))
    np.testing.assert_array_equal(np.stack(maps, axis=-1), layout.grid.centers())
