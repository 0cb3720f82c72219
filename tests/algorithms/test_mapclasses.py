"""The automatic map through QGIS, on ground whose truth is known."""

import numpy as np
import pytest
from qgis_harness import Failed, memory_layer, point_layer, write_geotiff, write_model_file
from scenes import GEOTRANSFORM, SHAPE, beds, chain, chances, hill, holes, landscape

pytestmark = pytest.mark.slow
WETNESS, POINTS, CLASSES = landscape()
BOX = {"EXTENT": "0,1000,0,1000", "CELL_SIZE": 50}


@pytest.fixture
def raster(tmp_path):
    def write(name, values, geotransform=GEOTRANSFORM):
        return write_geotiff(tmp_path / f"{name}.tif", values, geotransform, nodata=-9999)

    return write


@pytest.fixture
def soils(qgis, tmp_path):
    model = write_model_file(chain(60, 60), tmp_path)
    return {"INPUT": point_layer(POINTS, soil=CLASSES), "FIELD": "soil", "MODEL": model}


@pytest.fixture
def logs(qgis, tmp_path):
    def inputs(points, numbers, classes=None, **more):
        classes = beds(points) if classes is None else classes
        model = write_model_file(chain(200, 200, 8), tmp_path)
        layer = point_layer(points, soil=classes, hole=numbers, **more)
        return {"INPUT": layer, "FIELD": "soil", "MODEL": model}

    return inputs


def at_targets(result):
    return np.array([[row[f"p_{k}"] for k in (1, 2, 3)] for row in result.rows("OUTPUT_POINTS")])


def error(result, name="OUTPUT"):
    """The total variation from the true probabilities, in each cell."""
    return np.abs(np.moveaxis(result.array(name), 0, -1) - chances(WETNESS)).sum(axis=-1) / 2


def test_it_learns_a_covariate_and_is_exact_at_the_data(run, soils, raster):
    noise = np.random.default_rng(5).normal(size=(3, *SHAPE))
    covariates = [raster("wetness", WETNESS), raster("noise", noise)]
    outputs = dict.fromkeys(["OUTPUT_HTML", "OUTPUT_PRIOR", "OUTPUT_POINTS"], True)
    targets = POINTS[:20] + np.array([10, 0]) * (POINTS[:20, :1] < 500_500)
    result = run(
        "mapclasses", **soils, COVARIATES=covariates, TARGETS=point_layer(targets), **outputs
    )
    assert result.info()["geoTransform"][::3] == [500_000, 5_200_800]
    cells = np.moveaxis(result.array(), 0, -1)
    assert np.allclose(cells.sum(axis=-1), 1, atol=1e-5)
    assert "helped, with the rise in log loss without it: 'wetness'" in result.log
    assert "no bearing on the classes: 'noise: band 1'" in result.log
    assert all(words in result.text() for words in ("better than guessing", "Calibration", "<svg"))

    result = run(
        "mapclasses", **soils, COVARIATES=covariates, TEMPLATE=covariates[0],
        TARGETS=point_layer(targets), **outputs,
    )  # fmt: skip
    assert np.median(error(result)) < 0.1
    assert error(result, "OUTPUT_PRIOR").mean() < 0.1
    np.testing.assert_allclose(result.at(POINTS), np.eye(3)[CLASSES - 1], atol=1e-6)
    np.testing.assert_allclose(at_targets(result), result.at(targets), atol=1e-4)

    named = run("indicatorcokriging", **soils, TEMPLATE=covariates[0], PRIOR=result["OUTPUT_PRIOR"])
    assert np.median(error(named)) < 0.15


def test_where_a_covariate_is_missing_the_map_does_without(run, soils, raster):
    cut = raster("wetness", np.where(np.arange(SHAPE[1]) < 40, WETNESS, -9999))
    result = run("mapclasses", **soils, COVARIATES=[cut], TEMPLATE=raster("all", WETNESS))
    assert "'wetness' has no value at" in result.log
    assert np.median(error(result)[:, :40]) < 0.12
    assert np.median(result.array().max(axis=0)[:, 40:]) < 0.55


def test_useless_covariates_are_named(run, soils, raster):
    target = np.zeros(SHAPE, int)
    target[tuple(((POINTS - GEOTRANSFORM[::3]) // (10, -20)).astype(int).T[::-1])] = CLASSES
    covariates = [raster("flat", np.ones(SHAPE)), raster("away", WETNESS, (0, 1, 0, 0, 0, -1))]
    result = run("mapclasses", **soils, COVARIATES=covariates, CATEGORIES=[raster("soils", target)])
    assert "'flat' is constant" in result.warnings
    assert "'away' has no value at any sample" in result.warnings
    assert "'soils' gives the class of nearly every sample away" in result.warnings


def test_too_few_points_get_cokriging(run, soils):
    few = {**soils, "INPUT": point_layer(POINTS[:15], soil=CLASSES[:15]), "CELL_SIZE": 40}
    result = run("mapclasses", **few, OUTPUT_HTML=True, OUTPUT_PRIOR=True)
    assert "falls back to cokriging" in result.warnings
    assert "falls back to cokriging" in result.text()
    np.testing.assert_allclose(result.array(), run("indicatorcokriging", **few).array(), atol=1e-5)


def test_weights_and_soft_fields_count(run, soils):
    weights, soft = np.where(CLASSES == 2, 6.0, 1.0), np.eye(3)[CLASSES - 1]
    soft[0] = (0.2, 0.3, 0.5)
    fields = {f"soft_{k + 1}": column for k, column in enumerate(soft.T)}
    layer = point_layer(POINTS, soil=CLASSES, weight=weights, **fields)
    result = run(
        "mapclasses", **{**soils, "INPUT": layer}, WEIGHT_FIELD="weight", CELL_SIZE=40,
        TARGETS=point_layer(POINTS[:1]), OUTPUT_POINTS=True,
    )  # fmt: skip
    np.testing.assert_allclose(at_targets(result), soft[:1], atol=1e-6)
    assert abs(result.array()[1].mean() - weights @ soft[:, 1] / weights.sum()) < 0.08


@pytest.mark.parametrize("lean", [0.0, 2.0])
def test_holes_are_worked_in_3d_with_topsoil_on_top_and_no_air(run, logs, lean):
    points, numbers = holes(25, lean=lean)
    targets = holes(15, seed=1)[0]
    inputs = {**logs(points, numbers, ground=hill(points)), **BOX}
    asked = point_layer(targets, ground=hill(targets))
    result = run("mapclasses", **inputs, TARGETS=asked, OUTPUT_POINTS=True, OUTPUT_PRIOR=True)
    assert np.mean(at_targets(result).argmax(axis=1) + 1 == beds(targets)) > 0.88

    from transio.scripting import Maps

    maps = Maps(result["OUTPUT"])
    centers, filled = maps.grid.centers(), ~maps.values.mask[0]
    depths = (hill(centers) - centers[..., 2])[:, 4:-4, 4:-4]
    assert not filled[:, 4:-4, 4:-4][depths < -1.5].any()
    assert filled[:, 4:-4, 4:-4][depths > 1.5].all()
    inside = maps.grid.locate(points[points[:, 0] < 1000])
    assert filled[tuple(inside.T)].all()
    if not lean:
        prior = result["OUTPUT_PRIOR"]
        named = Maps(run("indicatorcokriging", **inputs, PRIOR=prior)["OUTPUT"])
        heights = named.grid.centers()[..., 2] - hill(named.grid.centers())
        assert named.values.mask[0][:, 4:-4, 4:-4][heights[:, 4:-4, 4:-4] > 1.5].all()
        with pytest.raises(Failed, match="seems to have seen these samples"):
            run("crossvalidate", **logs(points, numbers), PRIOR=prior, ESTIMATORS=[0])


def test_soundings_help_and_noise_does_no_harm(run, logs):
    def truth(points):  # patches that are too small for the holes to show
        waves = np.sin(points[:, 0] / 45) * np.sin(points[:, 1] / 45) + np.sin(points[:, 2] / 2) / 3
        return 1 + np.digitize(waves, (-0.25, 0.25))

    (points, numbers), targets = holes(25, 12), holes(40, 12, seed=1)[0]
    cones, names = holes(400, 12, seed=2)
    noise = np.random.default_rng(0).normal(size=(2, len(cones)))
    soft = point_layer(
        cones, hole=names, index=np.exp(truth(cones) + 0.3 * noise[0]), noise=noise[1]
    )
    inputs = {**logs(points, numbers, truth(points)), "CELL_SIZE": 300, "OUTPUT_POINTS": True}
    inputs.update(TARGETS=point_layer(targets, ground=hill(targets)), OUTPUT_HTML=True)
    options = (
        {},
        {"SOFT_FIELDS": ["noise"], "SOFT": soft},
        {"SOFT_FIELDS": ["index"], "SOFT": soft},
    )
    results = [run("mapclasses", **inputs, **more) for more in options]
    none, useless, useful = (
        -np.log(at_targets(one)[np.arange(len(targets)), truth(targets) - 1]).mean()
        for one in results
    )
    assert useless < 1.02 * none
    assert useful < 0.8 * none
    assert "index of the soundings" in results[2].text().partition("<h2>Soundings")[2]
    with pytest.raises(Failed, match="SOFT_FIELDS"):
        run("mapclasses", **inputs, SOFT=soft)


def test_a_class_that_a_zone_lacks_is_in_neither_its_map_nor_its_trend(run, raster):
    west = POINTS[:, 0] < 500_300
    classes = np.where(west & (CLASSES == 3), 2, CLASSES)
    rings = [
        f"Polygon (({a} 5e6, {b} 5e6, {b} 6e6, {a} 6e6, {a} 5e6))"
        for a, b in ((0, 500_300), (500_300, 6e5))
    ]
    wetness = raster("wetness", WETNESS)
    result = run(
        "mapclasses", INPUT=point_layer(POINTS[:110], soil=classes[:110]), FIELD="soil",
        ZONES=memory_layer("Polygon", rings, name=["west", "east"]), ZONE_FIELD="name",
        COVARIATES=[wetness], TEMPLATE=wetness, OUTPUT_PRIOR=True, OUTPUT_HTML=True,
    )  # fmt: skip
    for name in ("OUTPUT", "OUTPUT_PRIOR"):
        assert not result.array(name)[2, :, :30].any()
        assert np.median(error(result, name)[:, 30:]) < 0.2
    assert result.text().count(": Scores") == 2


def test_crossvalidate_scores_it_and_knows_a_prior_that_has_seen_the_samples(run, soils, raster):
    wetness = raster("wetness", WETNESS)
    with pytest.raises(Failed, match="Without the estimator 'Automatic map'"):
        run("crossvalidate", **soils, COVARIATES=[wetness], ESTIMATORS=[0])
    result = run("crossvalidate", **soils, COVARIATES=[wetness], OUTPUT_HTML=True)
    cells = tuple(((POINTS - GEOTRANSFORM[::3]) // (10, -20)).astype(int).T[::-1])
    true = chances(WETNESS)
    least = -np.log(true[cells][np.arange(len(CLASSES)), CLASSES - 1]).mean()
    assert least - 0.02 < result["LOG_LOSS"] < least + 0.12
    assert "'Automatic map' has the lowest" in result.log

    honest = run(
        "crossvalidate", **soils, PRIOR=raster("true", np.moveaxis(true, -1, 0)), ESTIMATORS=[0]
    )
    assert "prior" not in honest.warnings
    true[cells] = (true[cells] + 2 * np.eye(3)[CLASSES - 1]) / 3
    seen = raster("seen", np.moveaxis(true, -1, 0))
    with pytest.raises(Failed, match="much surer at the samples"):
        run("crossvalidate", **soils, PRIOR=seen, ESTIMATORS=[0])


def test_both_doors_agree_in_any_order_at_any_origin_on_any_threads(run, logs):
    import pandas

    from transio.scripting import SILENT, Study, map_classes

    points, numbers = holes(12)
    expected = run("mapclasses", **logs(points, numbers), **BOX, THREADS=1).array()
    x, y, z = (points + (612_345.25, 4_000_000, 1000)).T
    table = pandas.DataFrame({"x": x, "y": y, "z": z, "soil": beds(points), "hole": 99 - numbers})
    extent = (612_345.25, 4_000_000, 613_345.25, 4_001_000)
    study = Study(
        table.sample(frac=1, random_state=0), "soil", z_field="z", extent=extent, cell_size=50
    )
    found = map_classes(study, chain(200, 200, 8), threads=3, prior=True, feedback=SILENT)
    np.testing.assert_allclose(
        found.values.filled(np.nan).reshape(expected.shape), expected, atol=1e-4
    )
    assert found.prior.values.shape == found.values.shape
    assert "12 holes held out" in repr(found.report)
