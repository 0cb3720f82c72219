"""The models that ship in the toolbox, and algorithms chained in them."""

import numpy as np
import pytest
from qgis_harness import EXAMPLES, Result, csv_points, find_algorithm

BOREHOLES = "transio:Boreholes to a 3D model"
LOGS = {"FROM_FIELD": "from", "TO_FIELD": "to", "X_FIELD": "x", "Y_FIELD": "y"}


def by_label(result):
    return Result({name.rpartition(":")[2]: got for name, got in result.items()}, result.log)


def all_outputs(name):
    model = find_algorithm(name)
    assert model.validate()[0]
    return {one.name(): True for one in model.destinationParameterDefinitions()}


@pytest.mark.parametrize("door", ["run", "run_process"])
def test_points_to_maps(request, qgis, door):
    model = "transio:Points to maps and areas"
    inputs = {"INPUT": EXAMPLES / "soils.geojson", "FIELD": "soil", "CELL_SIZE": 40}
    inputs["REALIZATIONS"] = 20
    result = by_label(request.getfixturevalue(door)(model, **inputs, **all_outputs(model)))
    probabilities, realizations = result.array("Probabilities"), result.array("Realizations")
    assert realizations.shape == (20, *probabilities.shape[1:])
    shares = np.array([(realizations == code).mean(axis=0) for code in (1, 2, 3, 4)])
    assert np.abs(shares - probabilities).mean() < 0.08
    areas = [row["mean"] for row in result.rows("Areas")]
    np.testing.assert_allclose(areas, shares.sum(axis=(1, 2)) * 40**2)


def check_3d(run, classes, **inputs):
    result = by_label(run(BOREHOLES, **inputs, REALIZATIONS=2, **all_outputs(BOREHOLES)))
    realizations = result.array("Realizations")
    assert len(np.unique(realizations)) == classes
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
    check_3d(run, 6, **table, **fields, FIELD="lithology", IGNORE="GM,NBE", CELL_SIZE=50)


def test_acm(run, data):
    points = csv_points(data / "acm_boreholes/acm.csv", "X", "Y", "EPSG:3004")
    check_3d(run, 3, INPUT=points, FIELD="MAT3", FROM_FIELD="Z")
