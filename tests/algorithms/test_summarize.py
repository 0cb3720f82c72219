import numpy as np
import pytest
from qgis_harness import (
    Failed,
    memory_layer,
    write_model_file,
)
from realization_cases import (
    FORBIDDING,
)
from solids import make_solid


@pytest.fixture
def solid(run, tmp_path):
    return make_solid(run, tmp_path)


def test_thickness_top_and_volume(run, solid):
    path, cells = solid
    result = run(
        "summarize", INPUT_RASTER=path, OUTPUT_THICKNESS=True, OUTPUT_TOP=True, OUTPUT_TABLE=True
    )
    sand = cells == 2
    np.testing.assert_allclose(
        result.array("OUTPUT_THICKNESS")[1], 2 * sand.sum(axis=1).mean(axis=0)
    )
    tops = np.ma.masked_array(-2.0 * sand.argmax(axis=1), ~sand.any(axis=1)).mean(axis=0)
    np.testing.assert_allclose(result.array("OUTPUT_TOP")[1], tops.filled(np.nan))
    assert result.rows("OUTPUT_TABLE")[1]["mean"] == sand.sum() / 2 * 200


@pytest.fixture
def forbidding(tmp_path):
    return write_model_file(FORBIDDING, tmp_path)


@pytest.mark.slow
def test_summary_equals_a_count(run, forbidding):
    grid = {"EXTENT": "0,600,0,600 [EPSG:32632]", "CELL_SIZE": 2}
    parts = [
        run("sis", MODEL=forbidding, **grid, REALIZATIONS=4, FIRST_REALIZATION=n) for n in (1, 5)
    ]
    cells = np.concatenate([part.array() for part in parts])
    squares = [
        f"Polygon (({a} {a}, {b} {a}, {b} {b}, {a} {b}, {a} {a}))"
        for a, b in ((0, 560), (500, 600), (900, 950))
    ]
    result = run(
        "summarize",
        INPUT_RASTER=parts[0]["OUTPUT"],
        MORE_RASTERS=[parts[1]["OUTPUT"]],
        ZONES=memory_layer("Polygon", squares, name=["low", "high", "away"]),
        ZONE_FIELD="name",
        OUTPUT_TABLE=True,
        OUTPUT_THICKNESS=True,
    )
    np.testing.assert_allclose(result.array(), [(cells == code).mean(axis=0) for code in (1, 2, 3)])
    rows = {(row["zone"], row["class"]): row for row in result.rows("OUTPUT_TABLE")}
    for zone, window in (
        ("whole grid", np.s_[:]),
        ("low", np.s_[:, 20:, :280]),
        ("high", np.s_[:, :50, 250:]),
    ):
        areas = 4 * (cells[window] == 3).sum(axis=(1, 2))
        found = [rows[zone, "3"][key] for key in ("mean", "deviation", "minimum", "p50")]
        np.testing.assert_allclose(
            found, [areas.mean(), areas.std(), areas.min(), np.median(areas)]
        )
    assert "1 of 3 zones" in result.warnings
    assert "OUTPUT_THICKNESS" not in result
    with pytest.raises(Failed, match="holds probabilities"):
        run("summarize", INPUT_RASTER=result["OUTPUT"])


def test_a_realization_that_two_jobs_drew_is_not_counted_twice(run):
    def job(**numbering):
        ground = {"PROPORTIONS": "0.5,0.5", "RANGE": 5, "EXTENT": "0,20,0,20 [EPSG:32632]"}
        drawn = run("truncatedgaussian", **ground, CELL_SIZE=1, REALIZATIONS=3, **numbering)
        return drawn["OUTPUT"]

    first = job(SEED=1)
    with pytest.raises(Failed, match="same 'Realization 3'"):
        run("summarize", INPUT_RASTER=first, MORE_RASTERS=[job(SEED=1, FIRST_REALIZATION=3)])
    assert "Read 6 " in run("summarize", INPUT_RASTER=first, MORE_RASTERS=[job(SEED=2)]).log
