import geopandas
import numpy as np
import pytest
from qgis_harness import EXAMPLES, Failed, memory_layer, point_layer

from transio import scripting as ts

SOILS = {"INPUT": EXAMPLES / "soils.geojson", "FIELD": "soil", "CELL_SIZE": 100}
SAMPLES = geopandas.read_file(SOILS["INPUT"])


@pytest.mark.parametrize("method", ["indicatorcokriging", "bayesianfusion", "mapclasses"])
def test_targets_get_what_the_map_has_at_their_place(run, method):
    west, width, _, north, _, height = run(method, **SOILS).info()["geoTransform"]
    centers = (np.array([[7, 3], [2, 11], [20, 9]]) + 0.5) * (width, height) + (west, north)
    sample = SAMPLES.geometry[5]
    places = [*centers.tolist(), [sample.x, sample.y], [west - 900, north]]
    degrees = geopandas.points_from_xy(*np.transpose(places), crs=SAMPLES.crs).to_crs(4326)
    shapes = [f"Point ({point.x!r} {point.y!r})" for point in degrees] + ["Point EMPTY"]
    targets = memory_layer("Point", shapes, "EPSG:4326", name=list("abcdef"), entropy=range(6))
    result = run(method, **SOILS, TARGETS=targets, OUTPUT_POINTS=True)
    rows = result.rows("OUTPUT_POINTS")
    assert [(row["name"], row["entropy_old"]) for row in rows] == list(zip("abcdef", range(6)))
    chances = np.array([[row[f"p_{code}"] for code in range(1, 5)] for row in rows[:5]])
    assert chances[:3] == pytest.approx(result.at(centers), abs=1e-4)
    assert chances.sum(axis=1) == pytest.approx(1)
    assert rows[3]["predicted"] == SAMPLES.soil[5] and rows[3]["entropy"] < 1e-3
    assert rows[5]["predicted"] is None and "no coordinates" in result.warnings


def test_both_doors_predict_the_same_in_3d(run):
    generator = np.random.default_rng(0)
    holes = np.repeat(generator.uniform(0, 300, (8, 2)), 10, axis=0)
    places = np.column_stack([holes, np.tile(-np.arange(10.0), 8)])
    rock = np.where(places[:, 2] + places[:, 0] / 100 + generator.normal(0, 1, 80) > -3, "a", "b")
    wanted = np.array([[150, 150, -0.3], [150, 150, -8.2]])
    given = {
        "INPUT": point_layer(places, rock=rock),
        "FIELD": "rock",
        "USE_Z": True,
        "CELL_SIZE": 60,
    }
    rows = run("indicatorkriging", **given, TARGETS=point_layer(wanted), OUTPUT_POINTS=True)
    frames = [
        geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(*got.T), crs=32632)
        for got in (places, wanted)
    ]
    study = ts.Study(frames[0].assign(rock=rock), "rock", use_z=True, cell_size=60)
    points = ts.indicator_kriging(study, targets=frames[1], feedback=ts.SILENT).points
    assert points.predicted.tolist() == ["a", "b"]
    assert [row["p_1"] for row in rows.rows("OUTPUT_POINTS")] == pytest.approx(points.p_1.tolist())
    with pytest.raises(Failed, match="have no Z"):
        run("indicatorkriging", **given, TARGETS=point_layer(wanted[:, :2]), OUTPUT_POINTS=True)
    unasked = run("indicatorkriging", **{**given, "USE_Z": False})
    np.testing.assert_array_equal(unasked.array(), rows.array())
