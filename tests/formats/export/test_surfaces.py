"""The surfaces that `export` writes, read back by other programs."""

import numpy as np
import pytest
from dxf import read_dxf
from qgis.core import QgsMeshDatasetIndex, QgsMeshLayer, QgsPointXY
from qgis_harness import Failed, write_geotiff
from solids import BOUND, dipping_rock, rockhead

from transio import scripting as ts


@pytest.mark.parametrize("door", ["qgis", "script"])
def test_cad_gets_each_surface_and_bound_on_a_layer(run, tmp_path, door):
    raster, path = dipping_rock(tmp_path, crs="EPSG:2227"), tmp_path / "s.dxf"
    if door == "qgis":
        run("export", INPUT_RASTER=raster, OUTPUT=path)
    else:
        ts.export(raster, path, feedback=ts.SILENT)
    unit, lines, _ = read_dxf(path)
    assert unit == 2  # feet
    assert len(lines["ground"]) == len(lines["base_of_clay"]) == 40 + 4
    for ending, shift in (("", 0), ("_P10", -BOUND), ("_P90", BOUND)):
        x, y, z = np.vstack(lines[f"base_of_clay{ending}"]).T
        assert z == pytest.approx(rockhead(x) + shift, abs=0.03) and set(y) == {5, 15, 25, 35}


def test_qgis_opens_the_mesh_with_its_crs_and_its_bounds(run, tmp_path):
    run("export", INPUT_RASTER=dipping_rock(tmp_path), OUTPUT=tmp_path / "s.ply")
    whole, base = (
        QgsMeshLayer(str(tmp_path / name), "", "mdal") for name in ("s.ply", "s_base_of_clay.ply")
    )
    assert whole.dataProvider().faceCount() == 2 * base.dataProvider().faceCount() == 4 * 39 * 3
    assert base.crs().authid() == "EPSG:32632"
    base.updateTriangularMesh()
    found = [
        base.datasetValue(QgsMeshDatasetIndex(group, 0), QgsPointXY(222, 18)).scalar()
        for group in (0, 2, 3)
    ]
    assert found == pytest.approx(rockhead(222) + np.array([0, -BOUND, BOUND]), abs=0.03)


def test_a_raster_of_elevations_is_a_surface_with_its_holes(run, tmp_path):
    heights = np.arange(9.0).reshape(3, 3)
    heights[0, 2] = np.nan
    run(
        "export", INPUT_RASTER=write_geotiff(tmp_path / "a.tif", heights), OUTPUT=tmp_path / "a.ply"
    )
    mesh = QgsMeshLayer(str(tmp_path / "a.ply"), "", "mdal")
    assert (mesh.dataProvider().vertexCount(), mesh.dataProvider().faceCount()) == (8, 7)
    with pytest.raises(Failed, match="has no surfaces"):
        run("export", INPUT_RASTER=dipping_rock(tmp_path, False), OUTPUT=tmp_path / "b.ply")
