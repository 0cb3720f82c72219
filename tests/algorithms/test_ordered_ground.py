"""Ordered units where they meet the other inputs."""

import numpy as np
import pytest
from qgis_harness import Failed, loaded, memory_layer, point_layer


@pytest.fixture
def logs(qgis):
    random = np.random.default_rng(0)
    collars, depths = random.uniform(0, 400, (16, 2)), np.tile(np.arange(0.5, 12), 16)
    places = np.column_stack([np.repeat(collars, 12, axis=0), -depths])
    drift = random.choice(["clay", "sand"], len(depths))
    soil = np.where(
        depths < 2, "fill, loose", np.where(depths > 7 + places[:, 0] / 200, "rock", drift)
    )
    points = point_layer(places, soil=soil, hole=np.repeat(np.arange(16), 12))
    return {"INPUT": points, "FIELD": "soil", "USE_Z": True, "CELL_SIZE": 100, "THREADS": 1}


def test_only_a_method_that_buries_fill_warns_of_it(run, logs):
    assert "lies at the top" in run("indicatorcokriging", **logs).warnings
    assert "lies at the top" not in run("mapclasses", **logs).warnings


def test_an_order_can_name_a_class_that_has_a_comma(run, logs):
    result = run("mapclasses", **logs, ORDER='"fill, loose", rock')
    assert "'fill, loose', 'clay + sand', 'rock'" in result.log
    with pytest.raises(Failed, match="in double quotes"):
        run("mapclasses", **logs, ORDER="fill, loose, rock")


def test_depths_in_zones_ask_for_what_gives_them(run, logs):
    halves = [
        f"Polygon (({x} -9, {x + 209} -9, {x + 209} 409, {x} 409, {x} -9))" for x in (-9, 200)
    ]
    zoned = {**logs, "ZONES": memory_layer("Polygon", halves), "OUTPUT_DEPTHS": True}
    advice = next(
        one for one in run("mapclasses", **zoned).warnings.split("\n") if "No tops" in one
    )
    assert "UNIT_FIELD" in advice and "ORDER" not in advice


def test_depths_open_on_a_contact_and_not_on_the_ground(run, logs, tmp_path):
    result = run("mapclasses", **logs, OUTPUT_DEPTHS=loaded(tmp_path / "depths.tif"))
    band = result.layer("OUTPUT_DEPTHS").renderer().band()
    assert result.info("OUTPUT_DEPTHS")["bands"][band - 1]["description"].endswith("quantile 0.5")
    assert np.nanmin(result.array("OUTPUT_DEPTHS")[band - 1]) > 1


def test_depths_are_not_taken_for_elevations(run, logs, tmp_path):
    depths = run("mapclasses", **logs, OUTPUT_DEPTHS=True)["OUTPUT_DEPTHS"]
    for given in ({"BOTTOM": depths}, {"SURFACES": [depths]}):
        with pytest.raises(Failed, match="holds depths, not elevations"):
            run("mapclasses", **logs, **given)
    with pytest.raises(Failed, match="holds depths, not elevations"):
        run("export", INPUT_RASTER=depths, OUTPUT=tmp_path / "rock.dxf")


def test_a_summary_forecasts_the_contacts_of_its_realizations(run, logs):
    drawn = run("simulateclasses", **logs, REALIZATIONS=12)["OUTPUT"]
    planned = {"INPUT": point_layer([[200, 200]]), "OUTPUT_CONTACTS": True}
    own, summed = (
        run("forecastlog", INPUT_RASTER=one, **planned).rows("OUTPUT_CONTACTS")
        for one in (drawn, run("summarize", INPUT_RASTER=drawn)["OUTPUT"])
    )
    assert [row["unit"] for row in summed] == ["fill, loose", "clay + sand"]
    assert [row["depth"] for row in summed] == pytest.approx([row["depth"] for row in own], abs=1)
