"""Measuring, declustering, building models, and cross-validation."""

import numpy as np
import pytest
from mosaics import mosaic_raster, mosaic_samples
from qgis_harness import INPUTS, Failed, csv_points, point_layer, read_csv, write_geotiff

from transio.formats.model_file import read_model

CLEAN = {"INPUT": csv_points(INPUTS / "clean.csv"), "FIELD": "soil"}
THREE = ["clay", 0.5, 0, 0, 0, "gravel", 0.2, 100, 50, 2, "sand", 0.3, 120, 60, 3]


@pytest.mark.figures
def test_acm_thicknesses_and_contacts(run, data):
    points = csv_points(data / "acm_boreholes/acm.csv", "X", "Y", "")
    result = run("faciesstatistics", INPUT=points, FIELD="MAT3", Z_FIELD="Z", OUTPUT_TABLE=True)
    means = [row["mean"] for row in result.rows()]
    print(f"Mean thicknesses: {np.round(means, 2)}")
    np.testing.assert_allclose(means, [15.70, 10.39, 6.83], rtol=0.01)
    down = [row["contacts"] for row in result.rows("OUTPUT_TABLE") if row["direction"] == "down"]
    assert down == [65, 20, 59, 4, 25, 2]


def test_intervals_give_exact_lengths(run):
    fields = {"HOLE_FIELD": "hole", "FIELD": "lithology", "FROM_FIELD": "from", "TO_FIELD": "to"}
    rows = run(
        "faciesstatistics", INPUT=INPUTS / "intervals.csv", **fields, OUTPUT_HTML=True
    ).rows()
    assert [row["class"] for row in rows] == ["clay", "peat", "sand"]
    np.testing.assert_allclose([row["mean"] for row in rows], [11.5 / 4, 0.05, 8.5 / 3])


def test_a_transiogram_keeps_opposite_directions_apart(run, tmp_path):
    cycle = np.tile([1, 2, 3], (9, 10)).astype(np.uint8)
    places = np.argwhere(cycle)[:, ::-1]
    for data in (
        {"INPUT_RASTER": write_geotiff(tmp_path / "cycle.tif", cycle)},
        {
            "INPUT": point_layer(places, soil=cycle.ravel().astype(int)),
            "FIELD": "soil",
            "TOLERANCE": 5,
        },
    ):
        rows = run("transiogram", **data, AZIMUTHS="90", LAG=1, LAGS=3, OUTPUT_HTML=True).rows()
        first = {(r["direction"], r["from"], r["to"]): r for r in rows if r["lag"] == 1}
        assert first["east", "1", "2"]["t"] == first["west", "2", "1"]["t"] == 1
        assert first["east", "2", "1"]["t"] == 0
        assert first["east", "1", "2"]["pairs"] == 90


def test_weights_undo_a_cluster_and_reach_the_model(run):
    grid = np.mgrid[5:100:10, 5:100:10].reshape(2, -1).T
    places = np.vstack([grid, np.random.default_rng(0).uniform(10, 30, (150, 2))])
    layer = point_layer(
        places, soil=np.where(places[:, 0] < 50, "west", "east"), weight=places[:, 0]
    )
    weighted = run("decluster", INPUT=layer, FIELD="soil")
    assert [row["weight_old"] for row in weighted.rows()] == places[:, 0].tolist()
    inputs = {"INPUT": weighted["OUTPUT"], "FIELD": "soil"}
    assert read_model(run("fitmodel", **inputs)["OUTPUT"]).proportions[0] == pytest.approx(0.2)
    model = read_model(run("fitmodel", **inputs, WEIGHT_FIELD="weight")["OUTPUT"])
    assert model.proportions[0] == pytest.approx(0.5, abs=0.03)
    assert len(run("decluster", INPUT=layer).rows()) == 250


@pytest.mark.parametrize("method", [0, 1, 2])
@pytest.mark.figures
def test_a_known_model_is_recovered_from_a_raster(run, tmp_path, method):
    shares = np.array([0.5, 0.3, 0.2])
    cells = mosaic_raster(900, shares, (24, 10), azimuth=60).cells
    raster = write_geotiff(tmp_path / "mosaic.tif", cells)
    result = run("fitmodel", INPUT_RASTER=raster, FORM=1, METHOD=method, OUTPUT_HTML=True)
    model = read_model(result["OUTPUT"])
    expected = np.outer([24, 10], 1 / (3 * (1 - shares)))
    print(f"Azimuth {model.azimuth:.1f}; over true: {(model.mean_lengths / expected).round(3)}")
    np.testing.assert_allclose(model.mean_lengths, expected, rtol=0.1)
    assert model.azimuth == pytest.approx(60, abs=10)
    assert model.unit == "m"


@pytest.mark.parametrize("form", [0, 1, 2])
def test_values_are_held_fixed(run, form):
    samples = mosaic_samples(400, [0.5, 0.3, 0.2], (30, 30))
    layer = point_layer(samples.coordinates, soil=samples.classes)
    held = [0, 0.6, 0, 0, 0, 2, 0, 14, 9, 0]
    model = read_model(
        run("fitmodel", INPUT=layer, FIELD="soil", FORM=form, CLASSES=held, AZIMUTH=20)["OUTPUT"]
    )
    assert model.proportions[0] == pytest.approx(0.6)
    np.testing.assert_allclose(model.mean_lengths[:, 2], [14, 9], rtol=1e-3)
    assert np.degrees(np.arctan2(*model.metric[0])) == pytest.approx(20)


def test_a_model_from_geology(run, run_process):
    cycle = ["gravel", "sand", "one-way", "vertical", "gravel", "clay", "less", "lateral"]
    for door in (run, run_process):
        result = door(
            "conceptmodel", CLASSES=THREE, CONTACTS=cycle, AZIMUTH=30, DIP=2, OUTPUT_HTML=True
        )
        model = read_model(result["OUTPUT"])
        np.testing.assert_allclose(
            model.mean_lengths[:, 1:], [[100, 120], [50, 60], [2, 3]], rtol=1e-5
        )
        assert model.rates[2, 2, 1] == 0 < model.rates[2, 1, 2]
        assert (model.azimuth, model.dip) == (30, 2)
    even = read_model(run("conceptmodel", CLASSES=THREE, VARIATION=0.7)["OUTPUT"])
    assert even.variograms[1].structures[0].shape == "spherical"


def test_infeasible_lengths_name_one_that_would_do(run):
    with pytest.raises(Failed, match="would do") as refusal:
        run("conceptmodel", CLASSES=["a", 0.5, 1, 0, 0, "b", 0.25, 10, 0, 0, "c", 0.25, 10, 0, 0])
    length = float(str(refusal.value).partition("A mean length of ")[2].split()[0])
    result = run(
        "conceptmodel", CLASSES=["a", 0.5, length, 0, 0, "b", 0.25, 10, 0, 0, "c", 0.25, 10, 0, 0]
    )
    assert read_model(result["OUTPUT"]).mean_lengths[0, 0] == pytest.approx(length, rel=1e-2)


def test_leaving_out_equals_mapping_without_the_point(run):
    model = run("fitmodel", **CLEAN)["OUTPUT"]
    result = run("crossvalidate", **CLEAN, MODEL=model, OUTPUT_TABLE=True, OUTPUT_HTML=True)
    assert "not refitted" in result.log
    table, rows = read_csv(INPUTS / "clean.csv"), result.rows()
    places = np.column_stack([table["x"], table["y"]])
    x, y = places[0]
    rest = {
        "INPUT": point_layer(places[1:], soil=table["soil"][1:]),
        "FIELD": "soil",
        "MODEL": model,
    }
    there = run(
        "indicatorcokriging", **rest, EXTENT=f"{x - 1},{x + 1},{y - 1},{y + 1}", CELL_SIZE=2
    )
    assert rows[0]["p_observed"] == pytest.approx(there.array()[2].item(), abs=1e-6)
    assert result["LOG_LOSS"] == pytest.approx(np.mean([row["log_loss"] for row in rows]))
    scores = {row["method"]: row for row in result.rows("OUTPUT_TABLE")}
    gaps = np.linalg.norm(places - places[:, None], axis=-1) + 1e9 * np.eye(len(places))
    right = table["soil"][gaps.argmin(axis=1)] == table["soil"]
    assert scores["Nearest neighbor"]["accuracy"] == pytest.approx(right.mean())
    assert len(scores) == 8


def test_blocks_and_groups_are_harder_than_points(run):
    samples = mosaic_samples(300, [0.5, 0.5], (40, 40))
    strips = (samples.coordinates[:, 0] // 25).astype(int)
    inputs = {
        "INPUT": point_layer(samples.coordinates, soil=samples.classes, strip=strips),
        "FIELD": "soil",
    }
    each = run("crossvalidate", **inputs, ESTIMATORS=[0])
    assert "was refitted for each of 5 folds" in each.log
    for options, folds in (({"SCHEME": 3, "BLOCK_SIZE": 25}, 16), ({"HOLE_FIELD": "strip"}, 4)):
        harder = run("crossvalidate", **inputs, **options, ESTIMATORS=[0], REFIT=False)
        assert harder["LOG_LOSS"] > each["LOG_LOSS"]
        assert len({row["fold"] for row in harder.rows()}) == folds
