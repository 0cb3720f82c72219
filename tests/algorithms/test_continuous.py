"""Continuous values: You's table, real data beside gstat, and the bigaussian check."""

import numpy as np
import pytest
import value_fields as fields
from gstat import run_gstat, walker_lake
from qgis_harness import csv_points, point_layer, read_csv
from scipy.stats import multivariate_normal, norm

KRIGING = "multipleindicatorkriging"
ORDINARY_KRIGING = "kriged(known$value, fitted(known$value))"


def layer_of(samples):
    return {"INPUT": point_layer(samples.coordinates, grade=samples.values), "FIELD": "grade"}


def assert_as_good(name, result, targets, truth, theirs):
    ours, peer = (
        np.sqrt(np.mean((got - truth) ** 2))
        for got in (result.at(targets, "OUTPUT_MEAN")[:, 0], theirs)
    )
    low, _, high = result.at(targets, "OUTPUT_QUANTILES").T
    covered = ((low <= truth) & (truth <= high)).mean()
    print(f"{name}: RMSE {ours:.3f}, gstat {peer:.3f}; 80% intervals cover {covered:.0%}")
    assert ours <= 1.05 * peer
    assert 0.72 <= covered <= 0.88


@pytest.mark.parametrize(
    ("correction", "expected"), [(2, fields.YOU_KRIGED), (0, fields.YOU_CORRECTED)]
)
def test_yous_table_2(run_process, tmp_path, correction, expected):
    np.savetxt(
        tmp_path / "you.csv", fields.YOU_POINTS, delimiter=",", header="x,y,rmr", comments=""
    )
    result = run_process(
        KRIGING,
        INPUT=csv_points(tmp_path / "you.csv"),
        FIELD="rmr",
        THRESHOLDS=fields.YOU_THRESHOLDS,
        TYPE=1,
        CORRECTION=correction,
        MODEL_TYPE=0,
        RANGE=500,
        NUGGET=0,
        EXTENT="-50,450,-50,350",
        CELL_SIZE=100,
        OUTPUT_HTML=True,
    )
    np.testing.assert_allclose(result.at(fields.YOU_PLACES), expected, atol=1e-5, rtol=0)
    assert "(37)" in result.text()
    assert "kriging of rmr in <" not in result.text()


@pytest.mark.parametrize("metal", ["Cd", "Co", "Ni"])
@pytest.mark.figures
def test_jura_beside_ordinary_kriging(run, data, metal):
    known, held = (read_csv(data / f"jura/{name}.csv") for name in ("prediction", "validation"))
    places, targets = (np.column_stack([table["Xloc"], table["Yloc"]]) for table in (known, held))
    points = csv_points(data / "jura/prediction.csv", "Xloc", "Yloc", crs="")
    outputs = {"OUTPUT_MEAN": True, "OUTPUT_QUANTILES": True}
    result = run(KRIGING, INPUT=points, FIELD=metal, EXTENT="0,6,0,6", CELL_SIZE=0.01, **outputs)
    theirs = run_gstat(ORDINARY_KRIGING, places, known[metal], targets)
    assert_as_good(metal, result, targets, held[metal], theirs)


@pytest.mark.figures
def test_walker_lake_with_its_infill_around_rich_samples(run):
    known, field = walker_lake()
    targets, truth = field[::7, :2], field[::7, 2]
    result = run(
        KRIGING,
        INPUT=point_layer(known[:, :2], V=known[:, 2]),
        FIELD="V",
        EXTENT="0.5,260.5,0.5,300.5",
        CELL_SIZE=1,
        OUTPUT_MEAN=True,
        OUTPUT_QUANTILES=True,
    )
    theirs = run_gstat(ORDINARY_KRIGING, known[:, :2], known[:, 2], targets)
    assert_as_good("Walker Lake", result, targets, truth, theirs)


@pytest.mark.parametrize("method", [0, 1, 2])
@pytest.mark.figures
def test_skewed_clustered_data_with_tied_zeros(run, method):
    field = fields.with_zeros(fields.gaussian_field(3, (120, 120), 25.0))
    samples = fields.clustered(field, 500)
    outputs = {f"OUTPUT_{name}": True for name in ("MEAN", "QUANTILES", "EXCEEDANCE", "HTML")}
    grid = {"EXTENT": "0,120,0,120", "CELL_SIZE": 3}
    result = run(KRIGING, **layer_of(samples), **grid, METHOD=method, LIMITS="0,1e9", **outputs)
    targets = np.mgrid[1.5:120:3, 1.5:120:3].reshape(2, -1).T
    truth = field[tuple(targets.astype(int).T)]
    theirs = run_gstat(ORDINARY_KRIGING, samples.coordinates, samples.values, targets)
    mean = result.at(targets, "OUTPUT_MEAN")[:, 0]
    low, _, high = result.at(targets, "OUTPUT_QUANTILES").T
    above = result.at(targets, "OUTPUT_EXCEEDANCE")
    print(f"RMSE {np.std(mean - truth):.3f}, gstat {np.std(theirs - truth):.3f}")
    assert np.mean((mean - truth) ** 2) <= 1.05**2 * np.mean((theirs - truth) ** 2)
    # Ties at 0 lie on the lower end of many intervals, so each tail is judged alone.
    assert 0.05 < (truth > high).mean() < 0.15
    assert (truth < low).mean() < 0.15
    assert above[:, 0].mean() == pytest.approx((truth > 0).mean(), abs=0.1)
    assert above[:, 1].max() < 1e-6
    assert (np.diff(result.array(), axis=0) >= 0).all()


@pytest.mark.parametrize("correction", [0, 1])
def test_thresholds_beyond_the_data_and_the_stored_model(run, correction):
    inputs = {
        **layer_of(fields.scattered(fields.gaussian_field(1), 200)),
        "CELL_SIZE": 10,
        "CORRECTION": correction,
    }
    result = run(
        KRIGING, **inputs, THRESHOLDS="-50,-0.5,0,50", OUTPUT_MODEL=True, OUTPUT_CORRECTION=True
    )
    cells = result.array()
    assert (cells[0] == 0).all()
    assert (cells[-1] == 1).all()
    again = run(KRIGING, **inputs, MODEL=result["OUTPUT_MODEL"])
    np.testing.assert_allclose(again.array(), cells[1:3], atol=1e-6)
    raw = run(KRIGING, **{**inputs, "CORRECTION": 2}, MODEL=result["OUTPUT_MODEL"]).array()
    np.testing.assert_allclose(
        result.array("OUTPUT_CORRECTION")[0], np.abs(raw - cells[1:3]).max(axis=0), atol=2e-6
    )
    assert (run(KRIGING, **inputs, THRESHOLDS="50").array() == 1).all()


@pytest.mark.parametrize("options", [{}, {"METHOD": 1, "QUENCH": 2}, {"METHOD": 2}], ids=str)
def test_simulated_values(run, options):
    field = np.exp(fields.gaussian_field(2, (100, 100), 20.0))
    samples = fields.scattered(field, 300)
    drawn = run(
        "continuoussis",
        **layer_of(samples),
        EXTENT="0,100,0,100",
        CELL_SIZE=1,
        REALIZATIONS=30,
        **options,
    )
    np.testing.assert_allclose(drawn.at(samples.coordinates).T, [samples.values] * 30, rtol=1e-6)
    cells = drawn.array()
    for level in np.quantile(samples.values, [0.1, 0.5, 0.9]):
        assert (cells <= level).mean() == pytest.approx((samples.values <= level).mean(), abs=0.04)
    outputs = {
        f"OUTPUT_{name}": True for name in ("VARIANCE", "QUANTILES", "EXCEEDANCE", "TABLE", "HTML")
    }
    summary = run("summarize", INPUT_RASTER=drawn["OUTPUT"], THRESHOLDS="2", **outputs)
    np.testing.assert_allclose(summary.array()[0], cells.mean(axis=0), rtol=1e-5)
    np.testing.assert_allclose(summary.array("OUTPUT_VARIANCE")[0], cells.var(axis=0), atol=1e-4)
    quantiles = summary.array("OUTPUT_QUANTILES")
    np.testing.assert_allclose(quantiles, np.quantile(cells, [0.1, 0.5, 0.9], axis=0), rtol=1e-5)
    np.testing.assert_allclose(
        summary.array("OUTPUT_EXCEEDANCE")[0], (cells > 2).mean(axis=0), atol=1e-6
    )
    found = [row["mean"] for row in summary.rows("OUTPUT_TABLE")]
    np.testing.assert_allclose(found, [cells.mean(), (cells > 2).sum() / 30], rtol=1e-5)
    truth = field.T[::-1]
    covered = ((quantiles[0] <= truth) & (truth <= quantiles[2])).mean()
    assert covered == pytest.approx(0.8 * 29 / 31, abs=0.08)  # what 30 draws can cover


@pytest.mark.figures
def test_simulated_values_have_the_indicator_variogram_of_the_field(run):
    field = fields.gaussian_field(6, (200, 200), 25.0, nugget=0.1)
    inputs = {**layer_of(fields.clustered(field, 2000)), "EXTENT": "0,200,0,200", "CELL_SIZE": 1}
    plain, bigaussian = (
        run("continuoussis", **inputs, REALIZATIONS=3, **options).array()
        for options in ({}, {"QUENCH": 4, "METHOD": 2})
    )

    def variogram(cells):
        steps = (cells[..., lag:] * 1.0 - cells[..., :-lag] for lag in (1, 2, 5, 10, 20))
        return np.array([np.mean(step**2) / 2 for step in steps])

    print(f"Values at one cell: {variogram(plain)[0]:.2f}, the field {variogram(field.T)[0]:.2f}")
    for cells in (plain, bigaussian):
        np.testing.assert_allclose(variogram(cells > 0), variogram(field.T > 0), atol=0.04)


def test_cross_validation_of_a_value(run):
    samples = fields.scattered(fields.gaussian_field(4, (100, 100), 25.0), 400)
    result = run("crossvalidate", **layer_of(samples), OUTPUT_TABLE=True, OUTPUT_HTML=True)
    scores = {row["method"]: row for row in result.rows("OUTPUT_TABLE")}
    assert result["RMSE"] == pytest.approx(
        np.sqrt(np.mean([row["error"] ** 2 for row in result.rows()]))
    )
    assert result["RMSE"] < scores["Nearest neighbor"]["rmse"] < scores["Histogram"]["rmse"]
    assert 0.72 < result["COVERAGE80"] < 0.9


def test_the_check_passes_a_gaussian_field_and_flags_a_connected_one(run):
    field = fields.gaussian_field(5, (200, 200), 20.0, power=2)
    plain, linked = (
        run("bigaussian", **layer_of(fields.scattered(one, 3000)), OUTPUT_HTML=True)
        for one in (field, fields.connected(field))
    )
    assert plain["VERDICT"].startswith("No departure")
    assert "high values are less continuous" in linked["VERDICT"]
    assert "Linear coregionalization" in linked.text()


def test_the_matrix_from_a_model_alone(run):
    nested = ["spherical", 0.5, 100, 40, 0, "exponential", 0.4, 300, 300, 0]
    result = run(
        "bigaussian", STRUCTURES=nested, NUGGET=0.1, THRESHOLDS="0.25,0.5,0.75", OUTPUT_MODEL=True
    )
    for row in result.rows()[5::37]:
        joint = multivariate_normal([0, 0], [[1, row["rho"]], [row["rho"], 1]])
        expected = min(row["p1"], row["p2"]) - joint.cdf(norm.ppf([row["p1"], row["p2"]]))
        assert row["gaussian"] == pytest.approx(expected, abs=1e-8)
    again = run("bigaussian", MODEL=result["OUTPUT_MODEL"])
    np.testing.assert_allclose(
        *([row["gaussian"] for row in one.rows()] for one in (again, result))
    )
