"""The models that ship in the toolbox, and algorithms chained in them."""

import shutil
import subprocess

import numpy as np
import pytest
from modflow_program import program
from qgis_harness import EXAMPLES, Result, csv_points, find_algorithm

POINTS = "transio:Points to maps and areas"
POLYGONS = "transio:Samples to a checked polygon map"
BOREHOLES = "transio:Boreholes to a 3D model"
FLOW = "transio:Logs to MODFLOW"
CONNECTED = "Chance of being connected"
LOGS = {"FROM_FIELD": "from", "TO_FIELD": "to", "X_FIELD": "x", "Y_FIELD": "y"}
# Programs and users' own models ask for the released outputs by these names.
RELEASED = {
    POINTS: {
        "fitmodel:Model report",
        "mapclasses:Most likely class",
        "mapclasses:Probabilities",
        "sis:Realizations",
        "summarize:Areas",
    },
    BOREHOLES: {
        "boreholes:Borehole points",
        "export:VTK file",
        "section:Section",
        "sis:Realizations",
    },
}
pytestmark = pytest.mark.slow


def by_label(result):
    return Result({name.rpartition(":")[2]: got for name, got in result.items()}, result.log)


def all_outputs(name):
    model = find_algorithm(name)
    assert model.validate()[0]
    return {one.name(): True for one in model.destinationParameterDefinitions()}


@pytest.mark.parametrize("model", RELEASED)
def test_released_outputs_keep_their_names(qgis, model):
    assert RELEASED[model] <= set(all_outputs(model))


@pytest.mark.parametrize("door", ["run", "run_process"])
def test_points_to_maps(request, qgis, door):
    inputs = {"INPUT": EXAMPLES / "soils.geojson", "FIELD": "soil", "CELL_SIZE": 40}
    inputs["REALIZATIONS"] = 20
    if door == "run":
        inputs["COVARIATES"] = [str(EXAMPLES / "elevation.tif")]
    result = by_label(request.getfixturevalue(door)(POINTS, **inputs, **all_outputs(POINTS)))
    assert ("elevation" in result.log) == (door == "run")
    probabilities, realizations = result.array("Probabilities"), result.array("Realizations")
    assert realizations.shape == (20, *probabilities.shape[1:])
    shares = np.array([(realizations == code).mean(axis=0) for code in (1, 2, 3, 4)])
    assert np.abs(shares - probabilities).mean() < 0.08
    areas = [row["mean"] for row in result.rows("Areas")]
    np.testing.assert_allclose(areas, shares.sum(axis=(1, 2)) * 40**2)


def test_samples_to_a_checked_polygon_map(run):
    cover = EXAMPLES / "cover"
    inputs = {"INPUT": cover / "training.geojson", "COVARIATES": [str(cover / "image.tif")]}
    inputs.update(FIELD="cover", REFERENCE=cover / "reference.geojson", REFERENCE_FIELD="cover")
    result = by_label(run(POLYGONS, **inputs, MIN_AREA=4000, COUNT=5, **all_outputs(POLYGONS)))
    areas = [row["area"] for row in result.rows("Polygon map")]
    assert min(areas) >= 4000 and sum(areas) == 3000 * 2000
    assert all(row["users_accuracy"] > 0.6 for row in result.rows("Areas and accuracies"))
    assert "The map is right on 9" in result.text("Accuracy statement")
    assert [row["rank"] for row in result.rows("Places to sample")] == [1, 2, 3, 4, 5]


def check_3d(run, classes, **inputs):
    result = by_label(run(BOREHOLES, **inputs, REALIZATIONS=2, **all_outputs(BOREHOLES)))
    realizations = result.array("Realizations")
    assert len(np.unique(realizations[np.isfinite(realizations)])) == classes
    assert result.array("Most likely class").size * 2 == realizations.size
    assert "<image" in result.text("Section")
    vtk = pytest.importorskip("vtkmodules.vtkIOXML")
    reader = vtk.vtkXMLImageDataReader()
    reader.SetFileName(result["VTK file"])
    reader.Update()
    assert reader.GetOutput().GetNumberOfCells() * 2 == realizations.size


def test_the_example_boreholes(run):
    table = {"INPUT": EXAMPLES / "boreholes.csv", "HOLE_FIELD": "hole", "FIELD": "lithology"}
    check_3d(run, 3, **table, **LOGS, COLLAR_FIELD="collar", TARGET_CRS="EPSG:32632", CELL_SIZE=50)


def test_utrecht(run, data):
    fields = {**LOGS, "FROM_FIELD": "from_m", "TO_FIELD": "to_m", "COLLAR_FIELD": "collar_z"}
    table = {"INPUT": data / "utrecht_boreholes/intervals.csv", "HOLE_FIELD": "hole_id"}
    check_3d(run, 6, **table, **fields, FIELD="lithology", IGNORE="GM,NBE", CELL_SIZE=100)


def test_acm(run, data):
    points = csv_points(data / "acm_boreholes/acm.csv", "X", "Y", "EPSG:3004")
    check_3d(run, 3, INPUT=points, FIELD="MAT3", FROM_FIELD="Z", CELL_SIZE=25)


def test_modflow_runs_on_the_untidy_logs(run, tmp_path):
    logs, flow = EXAMPLES / "logs", shutil.copytree(EXAMPLES / "modflow", tmp_path / "flow")
    tables = {"INPUT": logs / "lithology.csv", "COLLARS": logs / "collars.csv"}
    place = {"DEM": logs / "terrain.tif", "TARGET_CRS": "EPSG:32632", "CELL_SIZE": 100}
    means = {"clay": 0.001, "sand": 10, "gravel": 100}
    properties = [cell for row in means.items() for cell in (*row, 0.3, 300, 150, 2)]
    model = {
        "PROPERTIES": properties,
        "GRID": flow / "valley.dis",
        "SOURCES": flow / "well.geojson",
    }
    model["CLASSES"] = "sand, gravel"
    outputs = {
        name: flow / "k.txt" if name.endswith("K array") else True for name in all_outputs(FLOW)
    }
    result = by_label(
        run(FLOW, **tables, FIELD="Description", **place, **model, REALIZATIONS=6, **outputs)
    )
    clay = result.array("Realizations").reshape(6, *result.array(CONNECTED).shape) == 1
    assert np.nanmax(result.array(CONNECTED)) > 0
    assert not result.array(CONNECTED)[clay.all(axis=0)].any()
    assert len(result.rows("Flow cells")) == 5 * 13 * 19

    # Together, as a third of the valley's side is sand, and one realization may have much more.
    arrays = [path.read_text().split() for path in (flow / "k.txt", *flow.glob("k_[0-9].txt"))]
    k = np.array(arrays, float).reshape(6, 5, 13, 19)[:, 1]
    assert np.median(k[:, 5:8, 7:13]) > 10 * np.median(k[:, -2:])  # the valley, and its side
    subprocess.run([program()], cwd=flow, check=True, capture_output=True)
    head = np.loadtxt(flow / "head.csv", delimiter=",", skiprows=1)[1]
    assert 60 < head < 78.5  # drawn down from midway between the fixed heads
