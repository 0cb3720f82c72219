"""One rule chooses the CRS: QGIS and scripts write the same raster, in whatever CRS inputs come."""

import threading
import time

import geopandas
import numpy as np
import pytest
import shapely.geometry
from osgeo import gdal
from pyproj import Transformer
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThreadPool
from qgis_harness import INPUTS, Failed, Result, point_layer, read_csv, write_geotiff

from transio import scripting as ts
from transio.core.fitting.geology.concept import concept_model
from transio.formats.model_file import write_model
from transio.provider.gdal_calls import gdal_errors
from transio.provider.systems import QgisSystems

CLEAN = read_csv(INPUTS / "clean.csv")
PLACES = np.column_stack([CLEAN["x"], CLEAN["y"]])
BOX = "500000,501000,5200000,5201000"
UTM = "EPSG:32632"


def moved(points, crs, source=UTM):
    return np.column_stack(Transformer.from_crs(source, crs, always_xy=True).transform(*points.T))


@pytest.fixture
def model(tmp_path):
    classes = [["clay", 0.35, 150], ["peat", 0.3, 150], ["sand", 0.35, 150]]
    write_model(concept_model(classes, unit="m"), tmp_path / "model.json")
    return tmp_path / "model.json"


@pytest.fixture
def mapped(run, model):
    def mapped(places=PLACES, crs=UTM, **more):
        layer = point_layer(places, crs, soil=CLEAN["soil"])
        more = {"INPUT": layer, "FIELD": "soil", "MODEL": model, "CELL_SIZE": 50, **more}
        return run("indicatorcokriging", **more)

    return mapped


@pytest.fixture
def project_in(qgis):
    yield lambda crs: QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(crs))
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem())


def points_file(folder, places, crs):
    geometry = geopandas.points_from_xy(*places.T)
    geopandas.GeoDataFrame({"soil": CLEAN["soil"]}, geometry=geometry, crs=crs).to_file(
        folder / "points.shp"
    )
    return folder / "points.shp"


def mask_file(folder, crs, stated=True):
    corners = moved(np.array([[500100, 5200100], [500900, 5200300], [500400, 5200900]]), crs)
    mask = geopandas.GeoSeries([shapely.geometry.Polygon(corners)], crs=crs if stated else None)
    mask.to_file(folder / "mask.shp")
    return folder / "mask.shp"


def raster_file(folder, crs, bands=3):
    low, high = moved(np.array([[499500.0, 5199500], [501500, 5201500]]), crs)
    width, height = (high - low) / (31, 23)
    values = np.random.default_rng(1).uniform(0.1, 1, (bands, 23, 31)).astype(np.float32)
    return write_geotiff(folder / "in.tif", values, (low[0], width, 0, high[1], 0, -height), crs)


DEGREES = moved(PLACES, "EPSG:4326")
ACROSS = np.column_stack([(DEGREES[:, 0] - 9.006 + 360) % 360 - 180, DEGREES[:, 1]])
MISTYPED = np.vstack([DEGREES[0] * (10, 0.1) - (60, 0), DEGREES[1:]])
# The points and their CRS, further inputs, the CRS of the result, and words of the warnings.
CASES = {
    "degrees": (DEGREES, "EPSG:4326", lambda _: {}, UTM, ""),
    "antimeridian": (ACROSS, "EPSG:4326", lambda _: {}, "EPSG:32601", ""),
    "target": (PLACES, UTM, lambda _: {"target_crs": "EPSG:3035"}, "EPSG:3035", ""),
    "target in degrees": (
        moved(PLACES, "EPSG:3035"),
        "EPSG:3035",
        lambda _: {"target_crs": "EPSG:4326"},
        UTM,
        "",
    ),
    "web mercator": (moved(PLACES, "EPSG:3857"), "EPSG:3857", lambda _: {}, UTM, ""),
    "mistyped degrees": (MISTYPED, "EPSG:4326", lambda _: {}, UTM, "row 1 at"),
    "false degrees": (PLACES, "EPSG:4326", lambda at: {"mask": mask_file(at, UTM)}, UTM, "are not"),
    "mask elsewhere": (PLACES, UTM, lambda at: {"mask": mask_file(at, "EPSG:4326")}, UTM, ""),
    "mask with none": (
        DEGREES,
        "EPSG:4326",
        lambda at: {"mask": mask_file(at, "EPSG:4326", stated=False)},
        UTM,
        "taken to be in EPSG:4326",
    ),
    "template": (
        PLACES,
        UTM,
        lambda at: {"template": raster_file(at, "EPSG:4326", 1), "cell_size": None},
        UTM,
        "resampled",
    ),
    "prior": (PLACES, UTM, lambda at: {"prior": raster_file(at, "EPSG:4326")}, UTM, ""),
    "prior lends": (PLACES, None, lambda at: {"prior": raster_file(at, UTM)}, UTM, "has no CRS"),
}


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("case", CASES)
def test_both_doors_write_the_same_raster(run, model, tmp_path, case):
    places, crs, more, expected, warned = CASES[case]
    points, more, warnings = (
        points_file(tmp_path, places, crs),
        {"cell_size": 50, **more(tmp_path)},
        [],
    )
    path, feedback = tmp_path / "script.tif", ts.Feedback(warn=warnings.append)
    ts.indicator_cokriging(ts.Study(points, "soil", **more), model, output=path, feedback=feedback)
    parameters = {name.upper(): value for name, value in more.items()}
    result = run("indicatorcokriging", INPUT=points, FIELD="soil", MODEL=model, **parameters)
    script = Result({"OUTPUT": str(path)})
    np.testing.assert_allclose(result.array(), script.array(), atol=1e-6)
    np.testing.assert_allclose(result.info()["geoTransform"], script.info()["geoTransform"])
    assert result.layer().crs().authid() == script.layer().crs().authid() == expected
    assert 100 < np.isfinite(result.array()[0]).sum() < 2000
    assert warned in result.warnings and warned in " ".join(warnings)
    assert len(warnings) == len(result.warnings.splitlines())


@pytest.mark.parametrize("project", ["", UTM, "EPSG:4326", "EPSG:3857", "EPSG:32633"])
@pytest.mark.parametrize("extent", [BOX, QgsRectangle(500000, 5200000, 501000, 5201000)])
def test_a_bare_extent_is_read_where_the_data_are(mapped, project_in, project, extent):
    project_in(project)
    result = mapped(EXTENT=extent)
    assert result.info()["geoTransform"] == [500000, 50, 0, 5201000, 0, -50]
    assert (f"is read in {UTM}" in result.warnings) == (project in ("EPSG:3857", "EPSG:32633"))


@pytest.mark.parametrize(
    ("project", "typed_in"), [("EPSG:3857",) * 2, ("EPSG:4326",) * 2, ("", "EPSG:4326")]
)
def test_a_bare_extent_in_the_project_or_in_degrees(mapped, project_in, project, typed_in):
    project_in(project)
    corners = moved(np.array([[500000.0, 5200000], [501000, 5201000]]), typed_in)
    result = mapped(EXTENT=",".join(map(str, corners.T.ravel())))
    np.testing.assert_allclose(result.info()["geoTransform"][::3], [500000, 5201000], atol=51)
    assert f"is read in {typed_in}" in result.log


def test_an_extent_that_meets_no_data(mapped, project_in):
    far = "100000,100500,200000,200500"
    assert "far from all data" in mapped(EXTENT=far).warnings
    project_in("EPSG:3857")
    assert "far from all data" in mapped(EXTENT=f"{far} [{UTM}]").warnings
    with pytest.raises(Failed, match=r"\(EXTENT\) has no CRS.*EPSG:3857.*EPSG:32632"):
        mapped(EXTENT=far)


def test_local_units_stay_local_in_a_project_in_degrees(mapped, project_in):
    project_in("EPSG:4326")
    result = mapped((PLACES - (500000, 5200000)) / 20, "", EXTENT="0,50,0,50", CELL_SIZE=5)
    assert result.info()["geoTransform"] == [0, 5, 0, 50, 0, -5]


def expired(code):
    """A CRS that was made on a thread which has ended, as QGIS's idle workers do."""
    QgsCoordinateReferenceSystem.invalidateCache()
    made, used, held = threading.Event(), threading.Event(), []

    def work():
        held.append(QgsCoordinateReferenceSystem(code))
        made.set()
        used.wait()

    thread = threading.Thread(target=work)
    thread.start()
    made.wait()
    held[0].toWkt()
    used.set()
    thread.join()
    for _ in range(200):  # the thread cleans up after Python has let it go
        if not held[0].toWkt():
            return held[0]
        time.sleep(0.01)
    pytest.skip("this QGIS keeps the CRSs of threads that have ended")


@pytest.mark.parametrize("worker", [False, True])
@pytest.mark.parametrize("dead", ["EPSG:4258", UTM])
def test_a_crs_whose_thread_has_expired(mapped, dead, worker):
    degrees = moved(PLACES, "EPSG:4258")
    expected = mapped(degrees, "EPSG:4258")
    expired(dead)
    result = mapped(degrees, "EPSG:4258", worker=worker)
    np.testing.assert_array_equal(result.array(), expected.array())
    assert "UTM zone 32N" in result.info()["coordinateSystem"]["wkt"]


def test_crss_are_first_made_on_the_main_thread(mapped, monkeypatch):
    threads, parse = [], QgisSystems.parse
    monkeypatch.setattr(
        QgisSystems, "parse", lambda *given: threads.append(threading.get_ident()) or parse(*given)
    )
    mapped(DEGREES, "EPSG:4326", worker=True)
    assert threads[0] == threading.get_ident() != threads[-1]


def test_a_transform_that_does_not_exist_is_refused(mapped):
    local = 'WKT:LOCAL_CS["mine grid",UNIT["metre",1],AXIS["X",EAST],AXIS["Y",NORTH]]'
    with pytest.raises(Failed, match=r"\(INPUT\) cannot be transformed"):
        mapped(PLACES, local, TARGET_CRS=UTM)


def test_points_beyond_the_working_crs_are_refused(mapped):
    with pytest.raises(Failed, match=r"\(INPUT\) cannot be transformed"):
        mapped(DEGREES * (1, 0) + (90, 0), "EPSG:4326", TARGET_CRS=UTM)


def test_the_open_options_of_a_vector_layer_hold(mapped):
    options = "|option:X_POSSIBLE_NAMES=x|option:Y_POSSIBLE_NAMES=y"
    layer = QgsVectorLayer(f"{INPUTS / 'clean.csv'}{options}", "clean", "ogr")
    result = mapped(INPUT=layer, TARGET_CRS=UTM)
    np.testing.assert_array_equal(result.array(), mapped().array())


def test_a_crs_that_the_worker_chose_outlives_it(run, tmp_path):
    """Only the rows of a table tell that its holes lie in this UTM zone."""
    rows = [f"{hole},{-53 + hole / 100},-29,10,0,4,{name}" for hole, name in enumerate("ab")]
    (tmp_path / "logs.csv").write_text("\n".join(["hole,lon,lat,z,from,to,soil", *rows]))
    QgsCoordinateReferenceSystem.invalidateCache()
    given = {"INPUT": tmp_path / "logs.csv", "FIELD": "soil", "TARGET_CRS": "EPSG:4326"}
    outcome = run("boreholes", **given, OUTPUT="memory:", worker=True)
    result = outcome.layer()
    result.crs().toWkt()
    tasks = QgsApplication.taskManager()
    pool = tasks.threadPool() if hasattr(tasks, "threadPool") else QThreadPool.globalInstance()
    pool.waitForDone()  # ends its threads
    time.sleep(0.1)
    assert "zone 22S" in result.crs().toWkt()
    assert "zone 22S" in QgsCoordinateReferenceSystem("EPSG:32722").toWkt()


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_geopackage_without_a_crs_is_in_local_units(run, mapped, model, tmp_path):
    layer = point_layer((PLACES - (500000, 5200000)) / 20, "", soil=CLEAN["soil"])
    points = run("decluster", INPUT=layer, FIELD="soil", OUTPUT=tmp_path / "local.gpkg")["OUTPUT"]
    result = mapped(INPUT=points, CELL_SIZE=5)
    study = ts.Study(points, "soil", cell_size=5)
    script = ts.indicator_cokriging(study, model, feedback=ts.SILENT)
    assert result.array().shape == script.values.shape and max(script.values.shape) < 15
    assert script.crs is None and not result.layer().crs().isValid()


@pytest.mark.slow
def test_lists_of_rasters_come_in_any_crs(run, tmp_path):
    """Each covariate knows the classes of one half of the site, and only in its right place."""
    rng, rasters = np.random.default_rng(2), []
    places = (500000, 5200000) + rng.uniform(0, 1000, (150, 2))

    def stripes(points):
        return np.floor((points[:, 0] + points[:, 1]) / 70) % 2

    for half, crs in enumerate(("EPSG:4326", "EPSG:3035")):
        low, high = moved(np.array([[499700.0, 5199700], [501300, 5201300]]), crs)
        size = (high - low) / 400
        cells = np.mgrid[:400, :400].reshape(2, -1).T[:, ::-1] + 0.5
        centers = moved((low[0], high[1]) + cells * size * (1, -1), UTM, crs)
        values = (stripes(centers) * ((centers[:, 0] > 500500) == half)).reshape(400, 400)
        place = (low[0], size[0], 0, high[1], 0, -size[1])
        rasters.append(write_geotiff(tmp_path / f"{half}.tif", values, place, crs))
    layer = point_layer(places, soil=stripes(places).astype(int))
    result = run("mapclasses", INPUT=layer, FIELD="soil", COVARIATES=rasters, CELL_SIZE=25)
    geometry = geopandas.points_from_xy(*places.T, crs=UTM)
    frame = geopandas.GeoDataFrame({"soil": stripes(places).astype(int)}, geometry=geometry)
    study = ts.Study(frame, "soil", covariates=rasters, cell_size=25)
    script = ts.map_classes(study, feedback=ts.SILENT)
    np.testing.assert_allclose(result.array(), script.values.filled(np.nan), atol=1e-5)
    truth = stripes(script.grid.centers().reshape(-1, 2))
    assert np.mean(script.most_likely().ravel() == truth) > 0.85


def test_elevations_in_feet_are_converted_with_the_surface_above_them(run, tmp_path):
    foot, hole, depth = 1200 / 3937, np.repeat(np.arange(6), 20), np.tile(np.arange(20) + 0.5, 6)
    plan = np.column_stack([6e5 + 40 * hole, 41e5 + 50 * (hole % 3)])
    plan = np.column_stack(Transformer.from_crs(32610, 2227, always_xy=True).transform(*plan.T))
    soil = np.where((depth + hole) // 4 % 2, "sand", "clay").tolist()
    layer = point_layer(np.column_stack([plan, (100 - depth) / foot]), "EPSG:2227", soil=soil)
    place = (599e3, 1e3, 0, 4101e3, 0, -1e3)
    top = write_geotiff(tmp_path / "top.tif", np.full((2, 2), 9500.0), place, "EPSG:32610")
    with gdal_errors("Could not set the unit"):
        dataset = gdal.Open(str(top), gdal.GA_Update)
        dataset.GetRasterBand(1).SetUnitType("cm")
        del dataset
    chosen = {"TARGET_CRS": "EPSG:32610", "CELL_HEIGHT": 0.01}
    result = run("indicatorkriging", INPUT=layer, FIELD="soil", TOP=top, CELL_SIZE=50, **chosen)
    low, high = ts.Maps(result["OUTPUT"]).grid.bounds
    assert (low[2], high[2]) == pytest.approx((80, 95), abs=0.02)
    assert result.layer().crs().authid() == "EPSG:32610"
