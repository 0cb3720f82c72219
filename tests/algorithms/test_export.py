from pathlib import Path

import numpy as np
import pytest
from dxf import read_dxf
from qgis.core import QgsMeshDatasetIndex, QgsMeshLayer, QgsPointXY
from qgis_harness import Failed, write_geotiff
from solids import BOUND, dipping_rock, make_solid, rockhead

from transio import scripting as ts


@pytest.fixture
def solid(run, tmp_path):
    return make_solid(run, tmp_path)


@pytest.mark.parametrize("suffix", ["vti", "vtk"])
def test_vtk_reads_each_class_in_its_place(run, solid, tmp_path, suffix):
    xml, legacy = (pytest.importorskip(f"vtkmodules.vtkIO{kind}") for kind in ("XML", "Legacy"))
    path, cells = solid
    reader = xml.vtkXMLImageDataReader() if suffix == "vti" else legacy.vtkStructuredPointsReader()
    reader.SetFileName(
        run("export", INPUT_RASTER=path, OUTPUT=tmp_path / f"model.{suffix}")["OUTPUT"]
    )
    reader.Update()
    image, bounds = reader.GetOutput(), [0.0] * 6
    assert image.GetFieldData().GetAbstractArray("labels").GetValue(1) == "sand"
    for cell in range(image.GetNumberOfCells()):
        image.GetCellBounds(cell, bounds)
        x, y, z = np.reshape(bounds, (3, 2)).mean(axis=1)
        if image.IsCellVisible(cell):
            found = image.GetCellData().GetArray("Realization 2").GetValue(cell)
            assert found == cells[1, int(-z // 2), int((40 - y) // 10), int(x // 10)]
    assert sum(map(image.IsCellVisible, range(120))) == 119


def test_flopy_reads_the_arrays(run, solid, tmp_path):
    flopy = pytest.importorskip("flopy")
    path, cells = solid
    values = ["clay", 1e-7, "Sand", 5, 3, 0.01]
    run("export", INPUT_RASTER=path, BAND=2, FORMAT=4, VALUES=values, OUTPUT=tmp_path / "k.txt")
    simulation = [
        "TIMING",
        "TDIS6 t.tdis",
        "MODELS",
        "GWF6 m.nam m",
        "SOLUTIONGROUP 1",
        "IMS6 s.ims m",
    ]
    for name, parts in {
        "mfsim.nam": simulation,
        "t.tdis": ["DIMENSIONS", "NPER 1", "PERIODDATA", "1 1 1"],
        "s.ims": ["OPTIONS", ""],
        "m.nam": ["PACKAGES", "DIS6 k.dis dis"],
    }.items():
        blocks = (f"BEGIN {key}\n{body}\nEND {key}\n" for key, body in zip(parts[::2], parts[1::2]))
        (tmp_path / name).write_text("".join(blocks))
    flow = flopy.mf6.MFSimulation.load(sim_ws=str(tmp_path), verbosity_level=0).get_model()
    layers = [{"filename": f"k_layer{number:03d}.txt"} for number in range(1, 6)]
    conductivity = flopy.mf6.ModflowGwfnpf(flow, k=layers).k.array
    np.testing.assert_allclose(
        conductivity, np.array([0, 1e-7, 5, 0.01])[np.nan_to_num(cells[1]).astype(int)]
    )
    assert (flow.dis.idomain.array == ~np.isnan(cells[1])).all()
    assert flow.dis.botm.array[:, 0, 0].tolist() == [-2, -4, -6, -8, -10]
    with pytest.raises(Failed, match="Missing: silt"):
        run("export", INPUT_RASTER=path, FORMAT=4, VALUES=values[:4])


@pytest.mark.parametrize("suffix", ["dat", "asc"])
def test_gslib_and_tprogs_order_and_round_trip(run, solid, tmp_path, suffix):
    path, cells = solid
    file = Path(
        run("export", INPUT_RASTER=path, BAND=1, OUTPUT=tmp_path / f"grid.{suffix}")["OUTPUT"]
    )
    lines = file.read_text().splitlines()
    assert suffix == "dat" or lines[:2] == ["3", "6 4 5"]
    numbers = np.array(lines[-120:], dtype=float)
    assert numbers[[0, 1, 6, 24]].tolist() == [
        cells[0][at] for at in ((4, 3, 0), (4, 3, 1), (4, 2, 0), (3, 3, 0))
    ]
    placed = {"FIRST_CENTER": "5,5,-9", "CELL_SIZES": "10,10,2"} if suffix == "asc" else {}
    back = run("importgeoeas", INPUT=file, **placed, OUTPUT_RASTER=True)
    np.testing.assert_array_equal(back.array("OUTPUT_RASTER"), cells[0])
    assert back.info("OUTPUT_RASTER")["geoTransform"] == [0, 10, 0, 40, 0, -10]
    assert back.info("OUTPUT_RASTER")["bands"][0]["metadata"][""]["ELEVATION"] == "-1"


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
