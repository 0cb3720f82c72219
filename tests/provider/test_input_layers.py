"""Inputs go by names that mean something, and a table with x and y serves as points."""

import numpy as np
import pytest
from pages import Page
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsVectorLayer,
)
from qgis_harness import EXAMPLES, INPUTS, Failed, csv_points, read_csv, run_in_qgis

from transio import scripting as ts

Source = QgsProcessingModelChildParameterSource
CLEAN = INPUTS / "clean.csv"


def add_step(model, description, name, **parameters):
    step = QgsProcessingModelChildAlgorithm(f"transio:{name}")
    step.setDescription(description)
    for key, value in parameters.items():
        source = value if isinstance(value, Source) else Source.fromStaticValue(value)
        step.addParameterSources(key, [source])
    return Source.fromChildOutput(model.addChildAlgorithm(step), "OUTPUT")


def test_inside_a_model_a_layer_goes_by_its_step(qgis, tmp_path):
    model, report = QgsProcessingModelAlgorithm("m"), tmp_path / "report.html"
    soils = {"INPUT": str(EXAMPLES / "soils.geojson"), "FIELD": "soil"}
    weighed = add_step(model, "Weighed soils", "decluster", **soils)
    drawn = add_step(model, "Valley soils", "sis", INPUT=weighed, FIELD="soil", CELL_SIZE=200)
    add_step(
        model,
        "Check",
        "checkrealizations",
        INPUT_RASTER=drawn,
        INPUT=weighed,
        FIELD="soil",
        OUTPUT_HTML=str(report),
    )
    run_in_qgis(model, {})
    page = Page(report.read_text(encoding="utf-8"))
    assert "Valley soils" in page.texts("h1")[0]
    assert "OUTPUT" not in page.text


@pytest.mark.parametrize("form", ["path", "layer", "filtered layer"])
@pytest.mark.parametrize("crs", [{"TARGET_CRS": "EPSG:32632"}, {"INPUT_CRS": "EPSG:32632"}])
def test_a_table_with_x_and_y_gives_the_map_of_its_points(run, form, crs):
    table = CLEAN if form == "path" else QgsVectorLayer(str(CLEAN), "clean")
    if form == "filtered layer":
        assert table.setSubsetString("soil <> ''")
    given = {"FIELD": "soil", "CELL_SIZE": 100}
    found = run("indicatorkriging", INPUT=table, **given, **crs, worker=True)
    expected = run("indicatorkriging", INPUT=csv_points(CLEAN), **given)
    np.testing.assert_allclose(found.array(), expected.array(), atol=1e-6)
    assert found.info()["coordinateSystem"] == expected.info()["coordinateSystem"]


def test_a_table_in_degrees_is_mapped_as_by_a_script(run, tmp_path):
    columns, path = read_csv(CLEAN), tmp_path / "degrees.csv"
    rows = zip(9 + columns["x"] % 1e4 / 1e5, 48 + columns["y"] % 1e4 / 1e5, columns["soil"])
    path.write_text(
        "Longitude;Latitude;soil\n" + "".join(f"{x};{y};{soil}\n" for x, y, soil in rows)
    )
    found = run("indicatorkriging", INPUT=path, FIELD="soil", CELL_SIZE=100, TARGETS=path)
    expected = ts.indicator_kriging(ts.Study(path, "soil", cell_size=100), feedback=ts.SILENT)
    np.testing.assert_allclose(found.array(), expected.values, atol=1e-5)
    assert len(found.rows("OUTPUT_POINTS")) == len(columns["soil"])
    assert len(run("decluster", INPUT=path, FIELD="soil").rows()) == len(columns["soil"])


def test_a_table_without_coordinates_asks_for_them(run, tmp_path):
    (tmp_path / "a.csv").write_text("here,there,soil\n1,2,a\n3,4,b\n")
    with pytest.raises(Failed, match="X_FIELD and Y_FIELD"):
        run("decluster", INPUT=tmp_path / "a.csv", FIELD="soil")
    named = run(
        "decluster", INPUT=tmp_path / "a.csv", FIELD="soil", X_FIELD="here", Y_FIELD="there"
    )
    assert named.layer().extent().yMaximum() == 4
