import geopandas
import numpy as np
import pandas
import pytest
import sounded
from qgis_harness import Failed, point_layer, write_geotiff
from scipy.special import ndtr
from solids import BOUND, dipping_rock, make_solid, rockhead

from transio import scripting as ts

PLACES = [[105, 15], [900, 15], [305, 35]]


def test_the_chances_and_the_contact_are_those_of_the_ground(run, tmp_path):
    holes = point_layer(PLACES, Name=["<P1>", "off", "P3"])
    wanted = {"OUTPUT_CONTACTS": True, "OUTPUT_PICTURE": True, "OUTPUT_HTML": True}
    result = run(
        "forecastlog", INPUT_RASTER=dipping_rock(tmp_path), INPUT=holes, DEPTH=29.8, **wanted
    )
    rows = [row for row in result.rows() if row["hole"] == "P3"]
    assert [(row["from"], row["to"]) for row in rows[::59]] == [(0, 0.5), (29.5, 29.8)]
    depths = np.arange(0.25, 30, 0.5)
    assert [row["p_2"] for row in rows] == pytest.approx(ndtr((depths - 25.25) / 2), abs=1e-5)
    assert [row["predicted"] for row in rows[49:52:2]] == ["clay", "<rock>"]
    for row, x in zip(result.rows("OUTPUT_CONTACTS"), (105, 305)):
        found = [row["depth_low"], row["depth"], row["depth_high"], -row["z"]]
        assert found == pytest.approx(np.array([-BOUND, 0, BOUND, 0]) - rockhead(x), abs=0.03)
    assert "get no log: 'off'" in result.warnings and "known log" not in result.warnings
    assert "&lt;P1&gt;" in result.text("OUTPUT_PICTURE") and "<rock>" not in result.text()


def test_the_contacts_may_come_from_a_raster_of_units(tmp_path, qgis):
    holes = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy([105], [15]), crs=32632)
    lithology, units = dipping_rock(tmp_path, ordered=False), dipping_rock(tmp_path)
    assert "contacts" not in ts.forecast_log(lithology, holes, feedback=ts.SILENT).tables
    found = ts.forecast_log(lithology, holes, units=units, feedback=ts.SILENT).tables["contacts"]
    assert found.hole.tolist() == ["1"] and found.depth[0] == pytest.approx(15.25, abs=0.03)


def test_realizations_are_counted_from_the_ground_down(run, tmp_path):
    path, cells = make_solid(run, tmp_path)
    rows = run("forecastlog", INPUT_RASTER=path, INPUT=point_layer([[5, 35]])).rows()
    assert [(row["from"], row["z_top"]) for row in rows] == [(0, -2), (2, -4), (4, -6), (6, -8)]
    assert [row["p_1"] for row in rows] == (cells[:, 1:, 0, 0] == 1).mean(axis=0).tolist()


@pytest.mark.parametrize("more", [{}, {"realizations": 20}])
def test_a_hole_in_the_cells_of_a_known_log_is_named(more):
    logs, quiet, said = sounded.holes(12, 0), {"threads": 1, "feedback": ts.SILENT}, []
    step = ts.simulate_classes if more else ts.map_classes
    result = step(ts.Study(logs, "soil", z_field="z", cell_size=40), **more, **quiet)
    x, y = logs[["x", "y"]].iloc[0]
    planned = pandas.DataFrame({"name": ["twin", "apart"], "x": [x, 450], "y": [y, 450]})
    ts.forecast_log(result, planned, feedback=ts.Feedback(warn=said.append))
    assert "certain of a contact in 'twin', as" in " ".join(said)


def test_a_geopackage_of_logs_is_spared_a_spatial_index(run, tmp_path):
    path, holes = tmp_path / "logs.gpkg", point_layer(PLACES)
    run("forecastlog", INPUT_RASTER=dipping_rock(tmp_path), INPUT=holes, OUTPUT=path)
    assert len(geopandas.read_file(path)) == 2 * 80
    assert b"CREATE VIRTUAL TABLE" not in path.read_bytes()


def test_mistakes_are_named(run, tmp_path):
    holes, raster = point_layer(PLACES), dipping_rock(tmp_path)
    with pytest.raises(Failed, match="needs a 3D result"):
        run("forecastlog", INPUT_RASTER=write_geotiff(tmp_path / "a.tif", [[1, 2]]), INPUT=holes)
    with pytest.raises(Failed, match="No planned hole lies over the result"):
        run("forecastlog", INPUT_RASTER=raster, INPUT=point_layer(PLACES[1:2]))
    with pytest.raises(Failed, match="no units that lie in an order"):
        run("forecastlog", INPUT_RASTER=raster, INPUT=holes, UNITS=dipping_rock(tmp_path, False))
