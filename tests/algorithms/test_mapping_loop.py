"""A mapper's job through both doors: polygons in, polygons and an accuracy statement out."""

import geopandas
import numpy as np
import pytest
from imagery import GEOTRANSFORM, SIDE, box, centers, scene, squares
from osgeo import gdal
from pages import Page
from qgis.core import QgsVectorLayer
from qgis_harness import Failed, Log, loaded, memory_layer, point_layer, write_geotiff
from shapely import wkt
from shapely.ops import unary_union

from transio import scripting

pytestmark = pytest.mark.slow
TRUTH, BANDS, BEST = scene()
NAMES = np.array(["", "crop", "forest <&>", "urban", "water"])
CELLS = np.random.default_rng(2).permutation(np.argwhere(TRUTH))
QUIET = {"feedback": scripting.SILENT}


@pytest.fixture
def raster(tmp_path):
    def write(name, values):
        return write_geotiff(tmp_path / f"{name}.tif", values, GEOTRANSFORM, nodata=-9999)

    return write


@pytest.fixture
def trained(qgis, raster):
    shapes, classes = squares(TRUTH)
    areas = memory_layer("Polygon", shapes, cover=NAMES[classes])
    return {"INPUT": areas, "FIELD": "cover", "COVARIATES": [raster("bands", BANDS)]}


def pits(cells):
    return {
        "INPUT": point_layer(centers(cells), cover=NAMES[TRUTH[tuple(cells.T)]]),
        "FIELD": "cover",
    }


def frame(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(map(wkt.loads, shapes)), crs=32632)


def places(result):
    return np.array([tuple(one.geometry().asPoint()) for one in result.layer().getFeatures()])


def test_training_polygons_beat_the_best_rule_for_one_cell_and_do_not_flatter(run, trained):
    result = run("mapclasses", **trained, OUTPUT_CLASS=True)
    right = np.mean(result.array("OUTPUT_CLASS")[0] == TRUTH)
    assert right > np.mean(BEST == TRUTH)
    assert "each of 16 polygons held out" in result.log and abs(result["ACCURACY"] - right) < 0.05
    shapes, classes = squares(TRUTH)
    dissolved = frame(shapes, cover=NAMES[classes]).dissolve("cover").reset_index().to_crs(4326)
    study = scripting.Study(dissolved, "cover", covariates=trained["COVARIATES"], target_crs=32632)
    assert np.mean(scripting.map_classes(study, **QUIET).most_likely() == TRUTH) > right - 0.01


def test_polygons_that_their_place_tells_apart_draw_no_wedges(run, trained):
    quarter = 1 + 2 * (np.arange(SIDE)[:, None] // 50) + np.arange(SIDE) // 50
    shapes, classes = squares(np.where(quarter == TRUTH, TRUTH, 0))
    areas = memory_layer("Polygon", shapes, cover=classes)
    result = run("mapclasses", **{**trained, "INPUT": areas}, OUTPUT_CLASS=True)
    assert np.mean(result.array("OUTPUT_CLASS")[0] == TRUTH) > np.mean(BEST == TRUTH)


def test_one_polygon_a_class_still_gives_a_map_that_follows_the_bands(run, trained):
    shapes, classes = squares(TRUTH, 1)
    areas = memory_layer("Polygon", [*shapes, None], cover=[*classes, 1])
    result = run("mapclasses", **{**trained, "INPUT": areas}, OUTPUT_CLASS=True)
    assert np.mean(result.array("OUTPUT_CLASS")[0] == TRUTH) > np.mean(BEST == TRUTH) - 0.05
    assert "only one polygon" in result.warnings


def test_an_existing_map_helps_as_much_in_polygons_as_in_a_raster(run, raster):
    old = np.roll(TRUTH, 1, axis=0)
    path = raster("old", old)
    units = {"MAP_UNITS": run("classpolygons", INPUT_RASTER=path)["OUTPUT"]}
    given = {**pits(CELLS[:80]), "TEMPLATE": path, "OUTPUT_CLASS": True}
    bare, cells, polygons = (
        np.mean(run("mapclasses", **given, **more).array("OUTPUT_CLASS")[0] == TRUTH)
        for more in ({}, {"CATEGORIES": [path]}, {**units, "MAP_UNIT_FIELD": "class"})
    )
    assert polygons > cells - 0.01 > bare + 0.2
    with pytest.raises(Failed, match="MAP_UNIT_FIELD"):
        run("mapclasses", **given, **units)


def test_the_covariates_set_the_study_area_whatever_the_cell_size(run, raster):
    inside = np.hypot(*(np.indices(TRUTH.shape) - 49.5)) < 50
    halves = np.where(inside & (np.arange(SIDE) % 2 == [[[0]], [[1]]]), BANDS[:2], -9999)
    cells = CELLS[np.abs(CELLS - 50).max(axis=1) < 32][:40]
    given = {**pits(cells), "COVARIATES": [raster("catchment", halves)]}
    np.testing.assert_array_equal(np.isfinite(run("mapclasses", **given).array()[0]), inside)
    coarse = run("mapclasses", **given, CELL_SIZE=50)
    assert coarse.info()["geoTransform"] == [500_000, 50, 0, 5_200_000, 0, -50]
    np.testing.assert_array_equal(np.isfinite(coarse.array()[0]), inside[2::5, 2::5])
    mask = memory_layer("Polygon", [box(0, 0, SIDE, SIDE)])
    assert np.isfinite(run("mapclasses", **given, MASK=mask).array()).all()


def test_targets_come_unasked_and_class_rasters_have_a_table(run):
    targets = point_layer(centers(CELLS[:3]))
    result = run("mapclasses", **pits(CELLS[:30]), CELL_SIZE=50, TARGETS=targets, OUTPUT_CLASS=True)
    for row in result.rows("OUTPUT_POINTS"):
        assert row["p_forest"] == row["p_2"] and row["p_water"] == row["p_4"]
    dataset = gdal.Open(result["OUTPUT_CLASS"])
    table = dataset.GetRasterBand(1).GetDefaultRAT()

    def column(use):
        return [table.GetValueAsString(row, table.GetColOfUsage(use)) for row in range(4)]

    assert column(gdal.GFU_MinMax) == list("1234") and column(gdal.GFU_Name) == list(NAMES[1:])
    counts = np.bincount(result.array("OUTPUT_CLASS").astype(int).ravel())[1:]
    assert list(map(float, column(gdal.GFU_PixelCount))) == counts.tolist()
    assert int(column(gdal.GFU_Blue)[3]) > 2 * int(column(gdal.GFU_Red)[3])


def test_polygons_are_valid_cover_the_map_once_and_open_styled(run, trained, tmp_path):
    mapped = run("mapclasses", **trained)
    for least in (0, 1500):
        path = tmp_path / f"polygons{least}.gpkg"
        result = run(
            "classpolygons",
            INPUT_RASTER=mapped["OUTPUT"],
            MIN_AREA=least,
            OUTPUT=loaded(path),
            worker=True,
        )
        found = geopandas.read_file(path)
        assert found.is_valid.all() and found.area.min() >= least
        assert found.area.sum() == unary_union(found.geometry).area == 1e6
        np.testing.assert_allclose(found["area"], found.area)
    cells = geopandas.GeoSeries.from_xy(*centers(np.argwhere(TRUTH)).T)
    chances = mapped.array().reshape(4, -1)[:, cells.within(found.geometry[0])].mean(axis=1)
    assert found.purity[0] == pytest.approx(chances[found.code[0] - 1], abs=1e-5)
    assert found.runner_up[0] == NAMES[1 + np.argsort(chances)[-2]]
    for layer in (result.layer(), QgsVectorLayer(str(path))):
        categories = layer.renderer().categories()
        assert [one.label() for one in categories] == list(NAMES[1:])
        assert categories[3].symbol().color().name() == "#3d85c6"
    scripted = scripting.class_polygons(mapped["OUTPUT"], min_area=1500, **QUIET)
    assert scripted.geom_equals(found.geometry).all() and scripted.purity.equals(found.purity)


def test_a_drawn_sample_validates_the_map_and_the_training_data_do_not(run, trained):
    mapped = run("mapclasses", **trained, OUTPUT_CLASS=True)
    drawn = run("nextsamples", INPUT_RASTER=mapped["OUTPUT"], PURPOSE=1, COUNT=300)
    assert sum(row["weight"] for row in drawn.rows()) == pytest.approx(1e6)
    np.testing.assert_array_equal(
        places(run("nextsamples", **trained, PURPOSE=1, COUNT=300)), places(drawn)
    )
    cells = ((places(drawn) - (500_000, 5_200_000)) // (10, -10)).astype(int)[:, ::-1]
    result = run("validatemap", INPUT_RASTER=mapped["OUTPUT"], **pits(cells), OUTPUT_HTML=True)
    true = 100.0 * np.bincount(TRUTH.ravel())[1:]
    np.testing.assert_allclose([row["area"] for row in result.rows()], true, rtol=0.07)
    right = np.mean(mapped.array("OUTPUT_CLASS")[0] == TRUTH)
    assert result["ACCURACY"] == pytest.approx(right, abs=0.03) and result["LOG_LOSS"] < 0.5
    assert "The map is right on" in Page(result.text()).verdict

    reference = geopandas.GeoDataFrame(
        {"code": TRUTH[tuple(cells.T)]},
        geometry=geopandas.points_from_xy(*centers(cells).T),
        crs=32632,
    ).to_crs(4326)
    study = scripting.Study(reference, "code")
    report = scripting.validate_map(
        mapped["OUTPUT_CLASS"], study, strata=mapped["OUTPUT_CLASS"], **QUIET
    )
    np.testing.assert_allclose(
        report.tables["classes"].area_low, [row["area_low"] for row in result.rows()]
    )
    own = run(
        "validatemap", INPUT_RASTER=mapped["OUTPUT_CLASS"], INPUT=trained["INPUT"], FIELD="cover"
    )
    assert "100% of these points trained the map" in own.warnings


def test_training_polygons_are_known_again_on_cells_of_any_size(run, trained):
    for size in (7, 25):
        mapped = run("mapclasses", **trained, CELL_SIZE=size)["OUTPUT"]
        own = run("validatemap", INPUT_RASTER=mapped, INPUT=trained["INPUT"], FIELD="cover")
        assert "100% of these points trained the map" in own["VERDICT"]


def test_next_samples_go_where_the_map_is_in_doubt_and_where_one_may_go(run, raster):
    given = {**pits(CELLS[CELLS[:, 1] < 50][:150]), "TEMPLATE": raster("grid", TRUTH)}
    result = run("nextsamples", **given, COUNT=12, worker=True)
    gains = [row["gain"] for row in result.rows()]
    assert np.mean(places(result)[:, 0] > 500_500) > 0.8 and gains[0] > gains[-1] > 0
    road = memory_layer("Polygon", [box(41, 0, 1, SIDE)])
    along = places(run("nextsamples", **given, COUNT=5, ACCESSIBLE=road, CLASSES="water"))
    assert (along[:, 1] == 5_199_585).all() and np.diff(np.sort(along[:, 0])).min() > 20
    with pytest.raises(Failed, match="room for 50 places"):
        run("nextsamples", **given, COUNT=60, ACCESSIBLE=road)
    with pytest.raises(Failed, match="no class 'mud'"):
        run("nextsamples", **given, CLASSES="mud")


def test_holes_for_the_depth_of_rock_go_where_that_is_in_doubt():
    """The west has lenses of sand near the ground. The holes of the east stop short of rock."""
    random = np.random.default_rng(0)
    collars, depths = random.uniform(0, 1000, (60, 2)), np.arange(0.5, 20)
    x, y, depth = np.repeat(collars, 20, axis=0).T.tolist() + [np.tile(depths, 60)]
    west = np.array(x) < 500
    rock = depth > 13 + 4 * np.sin(np.array(x) / 130) * np.cos(np.array(y) / 200)
    lens = west & (depth < 6) & np.repeat(random.random(600) < 0.5, 2)
    soil = np.where(rock, "rock", np.where(lens, "sand", "clay"))
    logs = geopandas.GeoDataFrame(
        {"soil": soil}, geometry=geopandas.points_from_xy(x, y, -depth), crs=32632
    )
    study = scripting.Study(logs[west | (depth < 6)], "soil", cell_size=50, cell_height=1)
    for_rock = scripting.next_samples(study, 6, depth_of="rock", **QUIET)
    for_sand = scripting.next_samples(study, 6, classes="sand", **QUIET)
    assert (for_rock.geometry.x > 500).sum() >= 5 and (for_sand.geometry.x < 500).sum() >= 5


@pytest.mark.parametrize("name", ["classpolygons", "validatemap", "nextsamples"])
def test_progress_rises_and_canceling_leaves_nothing(run, raster, tmp_path, name):
    mapped = {"INPUT_RASTER": raster("map", np.exp(BANDS) / np.exp(BANDS).sum(axis=0))}
    points = {"INPUT": point_layer(centers(CELLS[:30]), n=np.arange(30) % 3 + 1), "FIELD": "n"}
    given = {
        "classpolygons": mapped,
        "validatemap": {**mapped, **points},
        "nextsamples": {**points, "CELL_SIZE": 50},
    }[name]
    log, steps = Log(), []
    log.progressChanged.connect(steps.append)
    run(name, **given, log=log)
    assert steps == sorted(steps) and len(steps) > 5
    log = Log()
    log.progressChanged.connect(lambda done: done > 55 and log.cancel())
    with pytest.raises(Failed):
        run(name, **given, OUTPUT=tmp_path / "never.gpkg", log=log)
    assert not list(tmp_path.glob("never*"))
