"""Zones and units in every algorithm that takes them."""

import json
from pathlib import Path

import numpy as np
import pytest
from divided import CLASSES, LABELS, ZONES, bases, layered_study, logs, soils, zone_of, zoned_study
from qgis_harness import Failed, loaded, memory_layer, point_layer, write_geotiff

from transio import scripting as ts

X, Y = np.meshgrid(np.arange(12.5, 400, 25), np.arange(187.5, 0, -25))
zone_map = zone_of(*np.meshgrid(np.arange(2.5, 300, 5), np.arange(77.5, 0, -5)))


@pytest.fixture
def zoned(qgis):
    rows = soils()
    return {
        "INPUT": point_layer(np.column_stack([rows["x"], rows["y"]]), soil=rows["soil"]),
        "FIELD": "soil",
        "ZONES": memory_layer("Polygon", ZONES.values(), name=list(ZONES)),
        "ZONE_FIELD": "name",
        "EXTENT": "0,300,0,80 [EPSG:32632]",
        "CELL_SIZE": 5,
    }


@pytest.fixture
def layered(qgis):
    rows = logs()
    points = point_layer(np.column_stack([rows.pop(axis) for axis in "xyz"]), **rows)
    grid = {"EXTENT": "0,400,0,200 [EPSG:32632]", "CELL_SIZE": 25}
    return {"INPUT": points, "FIELD": "soil", "USE_Z": True, **grid}


def off_grid(parameters):
    return {name: got for name, got in parameters.items() if name not in ("EXTENT", "CELL_SIZE")}


def surface(folder, name, values):
    return write_geotiff(folder / f"{name}.tif", values, (0, 25, 0, 200, 0, -25))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["indicatorkriging", "bayesianfusion", "mapclasses"])
def test_maps_by_zone(run, zoned, name):
    result = run(name, **zoned, OUTPUT_PARTS=True)
    for zone, present in CLASSES.items():
        assert set(np.array(LABELS)[result.array()[:, zone_map == zone].max(axis=1) > 0]) == present
    parts = result.array("OUTPUT_PARTS")[0].astype(int)
    np.testing.assert_array_equal(np.array(sorted(ZONES))[parts - 1], zone_map)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["sis", "fusionsimulation", "markovchainsimulation", "truncatedgaussian", "simulateclasses"],
)
def test_realizations_by_zone(run, zoned, name):
    labels = np.array(LABELS)[run(name, **zoned, REALIZATIONS=2).array().astype(int) - 1]
    inner = (zone_map == np.roll(zone_map, 1, axis=1)) & (zone_map == np.roll(zone_map, -1, axis=1))
    for zone, present in CLASSES.items():
        assert set(labels[:, inner & (zone_map == zone)].ravel()) == present


@pytest.mark.slow
def test_a_model_file_holds_the_zones_and_both_doors_agree(run, zoned):
    fitted = run("fitmodel", **off_grid(zoned), OUTPUT_HTML=True)
    assert json.loads(Path(fitted["OUTPUT"]).read_text())["version"] == 2
    assert "All of it is peat." in fitted.text()
    own = ts.sis(zoned_study(), feedback=ts.SILENT).model  # once given, its proportions are sure
    expected = ts.sis(zoned_study(), own, realizations=2, feedback=ts.SILENT).values
    drawn = run("sis", **zoned, MODEL=fitted["OUTPUT"], REALIZATIONS=2, worker=True)
    np.testing.assert_array_equal(drawn.array(), expected)
    with pytest.raises(Failed, match="zones or units"):
        run("quench", INPUT_RASTER=drawn["OUTPUT"])


@pytest.mark.slow
def test_surfaces_from_a_field_go_back_in_as_rasters(run, layered):
    first = run("indicatorcokriging", **layered, UNIT_FIELD="unit", OUTPUT_SURFACES=True)
    found = first.array("OUTPUT_SURFACES")
    assert np.abs(found[:2] - bases(X, Y)).mean() < 0.25
    assert (np.diff(found, axis=0) <= 0).all()
    same = ts.zones_and_units(layered_study(), feedback=ts.SILENT)["surfaces"]
    assert same.names == ("cover", "lens", "bed")
    np.testing.assert_allclose(same.values, found, atol=1e-5)

    given = {"SURFACES": [first["OUTPUT_SURFACES"]]}
    drawn = run("sis", **layered, **given, REALIZATIONS=2)
    rows = run("summarize", INPUT_RASTER=drawn["OUTPUT"], **given, OUTPUT_TABLE=True)
    shares = {(row["unit"], row["class"]): row["share"] for row in rows.rows("OUTPUT_TABLE")}
    assert shares["lens", "peat"] > 0.9
    assert shares["cover", "gravel"] < 0.03


@pytest.mark.slow
def test_surfaces_in_any_order_that_cross_or_miss(run, layered, tmp_path):
    cover = bases(X, Y)[0]
    given = [surface(tmp_path, "lens", cover - 6 + X / 40), surface(tmp_path, "cover", cover)]
    result = run("indicatorkriging", **layered, SURFACES=given, OUTPUT_SURFACES=True)
    assert "The surfaces 'cover' and 'lens' cross" in result.warnings
    np.testing.assert_allclose(result.array("OUTPUT_SURFACES")[:2], bases(X, Y), atol=1e-5)
    far = write_geotiff(tmp_path / "far.tif", cover, (9000, 25, 0, 200, 0, -25))
    with pytest.raises(Failed, match="'far' has no value"):
        run("indicatorkriging", **layered, SURFACES=[far])
    with pytest.raises(Failed, match="not both"):
        run("indicatorkriging", **layered, SURFACES=given, UNIT_FIELD="unit")
    with pytest.raises(Failed, match="needs 3D"):
        flat = point_layer([[5, 5], [50, 9], [9, 70]], soil=["sand", "clay", "sand"])
        run("indicatorkriging", INPUT=flat, FIELD="soil", SURFACES=given)


@pytest.mark.slow
def test_statistics_by_unit(run, layered):
    rows, unit = logs(), {"UNIT_FIELD": "unit"}
    clay = np.mean(rows["soil"][rows["unit"] == "cover"] == "clay")
    ends = {"top": -rows["z"] - 0.25, "base": -rows["z"] + 0.25}
    table = memory_layer("None", [None] * len(rows["z"]), **rows, **ends)
    intervals = {"INPUT": table, "FIELD": "soil", "HOLE_FIELD": "hole"}
    for given in (off_grid(layered), {**intervals, "FROM_FIELD": "top", "TO_FIELD": "base"}):
        found = run("faciesstatistics", **given, **unit, OUTPUT_HTML=True).rows()
        shares = {(row["part"], row["class"]): row["proportion"] for row in found}
        assert shares["cover", "clay"] == pytest.approx(clay)
        assert shares["lens", "peat"] == 1
    found = run("transiogram", **off_grid(layered), **unit, AZIMUTHS="0", OUTPUT_CURVES=True).rows()
    met = {row["to"] for row in found if row["part"] == "bed" and row["pairs"]}
    assert met == {"gravel", "sand"}


@pytest.fixture
def on_rock(qgis):
    random = np.random.default_rng(0)
    collars, depths = random.uniform(0, 400, (16, 2)), np.tile(np.arange(0.5, 12), 16)
    places = np.column_stack([np.repeat(collars, 12, axis=0), -depths])
    drift = random.choice(["clay", "sand"], len(depths))
    soil = np.where(
        depths < 2, "fill, loose", np.where(depths > 7 + places[:, 0] / 200, "rock", drift)
    )
    points = point_layer(places, soil=soil, hole=np.repeat(np.arange(16), 12))
    return {"INPUT": points, "FIELD": "soil", "USE_Z": True, "CELL_SIZE": 100, "THREADS": 1}


def test_only_a_method_that_buries_fill_warns_of_it(run, on_rock):
    assert "lies at the top" in run("indicatorcokriging", **on_rock).warnings
    assert "lies at the top" not in run("mapclasses", **on_rock).warnings


def test_an_order_can_name_a_class_that_has_a_comma(run, on_rock):
    result = run("mapclasses", **on_rock, ORDER='"fill, loose", rock')
    assert "'fill, loose', 'clay + sand', 'rock'" in result.log
    with pytest.raises(Failed, match="in double quotes"):
        run("mapclasses", **on_rock, ORDER="fill, loose, rock")


def test_depths_in_zones_ask_for_what_gives_them(run, on_rock):
    halves = [
        f"Polygon (({x} -9, {x + 209} -9, {x + 209} 409, {x} 409, {x} -9))" for x in (-9, 200)
    ]
    zoned = {**on_rock, "ZONES": memory_layer("Polygon", halves), "OUTPUT_DEPTHS": True}
    advice = next(
        one for one in run("mapclasses", **zoned).warnings.split("\n") if "No tops" in one
    )
    assert "UNIT_FIELD" in advice and "ORDER" not in advice


def test_depths_open_on_a_contact_and_not_on_the_ground(run, on_rock, tmp_path):
    result = run("mapclasses", **on_rock, OUTPUT_DEPTHS=loaded(tmp_path / "depths.tif"))
    band = result.layer("OUTPUT_DEPTHS").renderer().band()
    assert result.info("OUTPUT_DEPTHS")["bands"][band - 1]["description"].endswith("quantile 0.5")
    assert np.nanmin(result.array("OUTPUT_DEPTHS")[band - 1]) > 1


def test_depths_are_not_taken_for_elevations(run, on_rock, tmp_path):
    depths = run("mapclasses", **on_rock, OUTPUT_DEPTHS=True)["OUTPUT_DEPTHS"]
    for given in ({"BOTTOM": depths}, {"SURFACES": [depths]}):
        with pytest.raises(Failed, match="holds depths, not elevations"):
            run("mapclasses", **on_rock, **given)
    with pytest.raises(Failed, match="holds depths, not elevations"):
        run("export", INPUT_RASTER=depths, OUTPUT=tmp_path / "rock.dxf")


def test_a_summary_forecasts_the_contacts_of_its_realizations(run, on_rock):
    drawn = run("simulateclasses", **on_rock, REALIZATIONS=12)["OUTPUT"]
    planned = {"INPUT": point_layer([[200, 200]]), "OUTPUT_CONTACTS": True}
    own, summed = (
        run("forecastlog", INPUT_RASTER=one, **planned).rows("OUTPUT_CONTACTS")
        for one in (drawn, run("summarize", INPUT_RASTER=drawn)["OUTPUT"])
    )
    assert [row["unit"] for row in summed] == ["fill, loose", "clay + sand"]
    assert [row["depth"] for row in summed] == pytest.approx([row["depth"] for row in own], abs=1)


def test_quantiles_are_no_surfaces_and_ordered_ground_is_not_quenched(run, on_rock):
    drawn = run("simulateclasses", **on_rock)["OUTPUT"]
    with pytest.raises(Failed, match="quenching would break"):
        run("quench", INPUT_RASTER=drawn)
    levels = run("mapclasses", **on_rock, OUTPUT_ELEVATIONS=True)["OUTPUT_ELEVATIONS"]
    with pytest.raises(Failed, match="several quantiles"):
        run("mapclasses", **on_rock, SURFACES=[levels])
