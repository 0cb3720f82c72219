"""What every method must do in 3D, from logs to realizations."""

import re

import numpy as np
import pytest
from mosaics import chain_holes
from qgis_harness import (
    csv_points,
    point_layer,
    write_geotiff,
    write_model_file,
)

from transio.core.fitting.geology.concept import concept_model

FIELDS = {"HOLE_FIELD": "hole", "FIELD": "lithology", "FROM_FIELD": "from", "TO_FIELD": "to"}


PLACED = {"X_FIELD": "x", "Y_FIELD": "y", "COLLAR_FIELD": "collar"}


CYCLE = [[a, b, "one-way", "vertical"] for a, b in ((1, 2), (2, 3), (3, 1))]


def as_points(samples):
    layer = point_layer(samples.coordinates, hole=samples.groups, soil=samples.classes + 1)
    return {"INPUT": layer, "FIELD": "soil", "USE_Z": True}


@pytest.mark.parametrize("name", ["utrecht", "acm"])
@pytest.mark.figures
def test_leaving_out_whole_holes(run, data, name):
    if name == "utrecht":
        fields = {
            "HOLE_FIELD": "hole_id",
            "FROM_FIELD": "from_m",
            "TO_FIELD": "to_m",
            "COLLAR_FIELD": "collar_z",
        }
        path = data / "utrecht_boreholes/intervals.csv"
        logs = run("boreholes", INPUT=path, **{**FIELDS, **PLACED, **fields}, IGNORE="GM,NBE")
        inputs = {"INPUT": logs["OUTPUT"], "FIELD": "class", "USE_Z": True}
    else:
        points = csv_points(data / "acm_boreholes/acm.csv", "X", "Y", "")
        inputs = {"INPUT": points, "FIELD": "MAT3", "Z_FIELD": "Z"}
    result = run("crossvalidate", **inputs, ESTIMATORS=[0], OUTPUT_TABLE=True)
    losses = {row["method"]: row["log_loss"] for row in result.rows("OUTPUT_TABLE")}
    print(result.log)
    assert "boreholes left out" in result.log
    assert losses["Simple cokriging"] < losses["Proportions"]


@pytest.mark.figures
def test_logs_that_cycle_upward_give_realizations_that_do(run):
    truth = concept_model(
        [[1, 0.35, 1, 1, 7], [2, 0.35, 1, 1, 7], [3, 0.3, 1, 1, 6]], contacts=CYCLE
    )
    inputs = as_points(chain_holes(truth, holes=30, length=200))
    grid = {"EXTENT": "0,100000,0,100000", "CELL_SIZE": 2000}
    drawn = run("sis", **inputs, **grid, REALIZATIONS=3)
    assert 50 <= int(re.search(r"assumed to be (\d+) times", drawn.warnings)[1]) <= 100
    fine = run("sis", **inputs, EXTENT="0,6000,0,6000", CELL_SIZE=100, REALIZATIONS=3)
    logged = [row["slope_len"] for row in run("faciesstatistics", **inputs).rows()]
    for result in (drawn, fine):
        each = []
        for band in (1, 2, 3):  # the beds of one small realization vary by a tenth
            given = {"INPUT_RASTER": result["OUTPUT"], "BAND": band}
            found = run("faciesstatistics", **given, OUTPUT_TABLE=True)
            each.append([row["slope_len"] for row in found.rows() if row["direction"] == "up"])
        lengths = np.mean(each, axis=0)
        up = {
            (r["from"], r["to"]): r["contacts"]
            for r in found.rows("OUTPUT_TABLE")
            if r["direction"] == "up"
        }
        print(f"Thicknesses over those logged: {np.divide(lengths, logged).round(3)}; upward: {up}")
        np.testing.assert_allclose(lengths, logged, rtol=0.1)
        assert all(up[a, b] > 5 * up[b, a] for a, b in ("12", "23", "31"))


@pytest.mark.parametrize("name", ["sis", "fusionsimulation", "truncatedgaussian"])
def test_a_dipping_model_dips_the_stated_way(run, tmp_path, name):
    dip = np.degrees(np.arctan(1 / 10))  # one layer down for each cell east
    model = concept_model([[1, 0.5, 300, 300, 3], [2, 0.5, 0, 0, 0]], azimuth=90, dip=dip)
    box = {"EXTENT": "0,400,0,300", "CELL_SIZE": 10, "Z_MIN": 0, "Z_MAX": 60, "CELL_HEIGHT": 1}
    cells = run(name, MODEL=write_model_file(model, tmp_path), **box).array()
    alike = {
        drop: (cells[5:-5, :, :-3] == cells[5 + drop : drop - 5, :, 3:]).mean()
        for drop in range(-4, 5)
    }
    assert max(alike, key=alike.get) == 3


@pytest.mark.parametrize(
    "name",
    [
        "indicatorcokriging",
        "indicatorkriging",
        "bayesianfusion",
        "sis",
        "markovchainsimulation",
        "truncatedgaussian",
    ],
)
def test_layers_follow_the_top(run, tmp_path, name):
    ground = np.tile(np.linspace(-10, 0, 20), (5, 1))
    top = write_geotiff(tmp_path / "top.tif", ground, (0, 100, 0, 500, 0, -100))
    depths = np.arange(0.25, 10, 0.5)
    places = [(x, 250, ground[0, x // 100] - depth) for x in (50, 1950) for depth in depths]
    layer = point_layer(places, soil=np.tile(np.where(depths < 3, 1, 2), 2))
    model = concept_model([[1, 0.3, 1e6, 1e6, 3], [2, 0.7, 0, 0, 0]])
    inputs = {
        "INPUT": layer,
        "FIELD": "soil",
        "USE_Z": True,
        "MODEL": write_model_file(model, tmp_path),
    }
    mapping = "kriging" in name or "bayes" in name
    output = "OUTPUT_CLASS" if mapping else "OUTPUT"
    result = run(name, **inputs, TEMPLATE=top, TOP=top, LAYERING=1, **{output: True})
    cells = result.array(output)
    elevations = np.array(
        [float(b["metadata"][""]["ELEVATION"]) for b in result.info(output)["bands"]]
    )
    below = ground - elevations[:, None, None]
    assert (np.isnan(cells) == (below < 0)).all()
    assert (cells[(below > 0.5) & (below < 2.4)] == 1).mean() > 0.9
    assert (cells[(below > 3.6) & (below < 9)] == 2).mean() > 0.9


def test_values_in_3d(run):
    places = np.random.default_rng(0).uniform(0, 1000, (20, 2)).repeat(20, axis=0)
    z = np.tile(np.arange(-19.5, 0), 20)
    layer = point_layer(np.column_stack([places, z]), grade=np.sin(z / 3) + places[:, 0] / 1e4)
    inputs = {"INPUT": layer, "FIELD": "grade", "USE_Z": True, "CELL_SIZE": 100}
    mean = run("multipleindicatorkriging", **inputs, OUTPUT_MEAN=True).array("OUTPUT_MEAN")
    for cells in (mean, run("continuoussis", **inputs).array()):
        assert np.corrcoef(cells.mean(axis=(1, 2)), np.sin(z[19::-1] / 3))[0, 1] > 0.95
