import numpy as np
import pytest
from mosaics import mosaic_samples
from qgis_harness import INPUTS, csv_points, point_layer, read_csv

CLEAN = {"INPUT": csv_points(INPUTS / "clean.csv"), "FIELD": "soil"}


def test_leaving_out_equals_mapping_without_the_point(run):
    model = run("fitmodel", **CLEAN)["OUTPUT"]
    result = run(
        "crossvalidate",
        **CLEAN,
        MODEL=model,
        ESTIMATORS=list(range(6)),
        OUTPUT_TABLE=True,
        OUTPUT_HTML=True,
    )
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
