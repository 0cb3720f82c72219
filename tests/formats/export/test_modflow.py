import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.formats.export.modflow import modflow_files
from transio.formats.export.volumes import Volumes


def test_flopy_puts_each_value_where_its_cell_is(tmp_path):
    flopy = pytest.importorskip("flopy")
    grid = Grid((1000.0, 2300.0, 50.0), (10.0, 15.0, 0.5), (4, 3, 2))
    values = grid.centers() @ [1.0, 1e-3, 1e-6]
    values[0, 1, 2] = np.nan
    for path, pieces in modflow_files(
        Volumes(grid, ["k"], [values].__getitem__), tmp_path / "k.txt"
    ):
        path.write_bytes(b"".join(pieces))
    (tmp_path / "k.nam").write_text("BEGIN PACKAGES\nDIS6 k.dis\nEND PACKAGES\n")
    simulation = flopy.mf6.MFSimulation(sim_ws=str(tmp_path), verbosity_level=0)
    structure = simulation.structure.model_struct_objs["gwf6"]
    theirs = flopy.mf6.ModflowGwf.load(simulation, structure, "k", "k.nam").modelgrid
    x, y, z = theirs.xyzcellcenters
    expected = np.where(np.isnan(values), 0, x + 1e-3 * y + 1e-6 * z)
    assert np.loadtxt(tmp_path / "k.txt").reshape(2, 3, 4) == pytest.approx(expected, rel=1e-11)
    assert (theirs.idomain == ~np.isnan(values)).all()
