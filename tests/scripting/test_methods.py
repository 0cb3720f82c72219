"""Every method is reachable from a script, and gives what it says."""

from dataclasses import replace
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
from shapely.geometry import LineString, box

from transio import scripting as ts

EXAMPLES = Path(__file__).parents[2] / "examples"
SOILS = ts.Study(EXAMPLES / "soils.geojson", "soil", cell_size=50)
QUIET = {"feedback": ts.SILENT}


@pytest.fixture(scope="module")
def model():
    return ts.fit_model(SOILS, **QUIET)


@pytest.fixture(scope="module")
def logs():
    fields = {"x_field": "x", "y_field": "y", "collar_field": "collar", "crs": 32632}
    points = ts.boreholes(EXAMPLES / "boreholes.csv", "hole", "from", "to", "lithology", **fields)
    return ts.Study(points, "class", use_z=True, cell_size=50)


def at_points(maps, frame):
    rows, columns = rasterio.transform.rowcol(maps.transform, frame.geometry.x, frame.geometry.y)
    return maps.values[:, np.array(rows), np.array(columns)]


@pytest.mark.parametrize(
    "method", [ts.indicator_cokriging, ts.indicator_kriging, ts.bayesian_fusion]
)
def test_maps_are_probabilities_that_favor_the_sampled_class(model, method):
    maps, frame = method(SOILS, model, **QUIET), geopandas.read_file(SOILS.points)
    assert maps.names == ("clay", "loam", "peat", "sand")
    assert maps.crs.to_epsg() == 32632
    np.testing.assert_allclose(maps.values.sum(axis=0), 1, atol=1e-5)
    assert (np.array(maps.names)[at_points(maps, frame).argmax(axis=0)] == frame.soil).mean() > 0.95
    assert (maps.most_likely() == maps.values.argmax(axis=0) + 1).all()
    assert 0 <= maps.entropy().min() < maps.entropy().max() <= 1


@pytest.mark.parametrize(
    "method", [ts.sis, ts.fusion_simulation, ts.markov_chain_simulation, ts.truncated_gaussian]
)
def test_realizations_honor_the_data(model, method):
    study = replace(SOILS, cell_size=20)
    maps, frame = method(study, model, realizations=2, **QUIET), geopandas.read_file(SOILS.points)
    assert (np.array(maps.legend.labels)[at_points(maps, frame) - 1] == frame.soil.tolist()).all()
    assert (maps.values[0] != maps.values[1]).any()
    assert "100.00%" in ts.check_realizations(maps, study=study, **QUIET).summary


def test_files_and_memory_hold_the_same(model, tmp_path):
    held = ts.sis(SOILS, model, realizations=3, **QUIET)
    ts.write_model(model, tmp_path / "model.json")
    ts.sis(SOILS, tmp_path / "model.json", realizations=3, output=tmp_path / "a.tif", **QUIET)
    held.save(tmp_path / "b.tif")
    for name in "ab":
        assert (ts.Maps(tmp_path / f"{name}.tif").values == held.values).all()
        assert "paletted" in (tmp_path / f"{name}.qml").read_text()


def test_summary_by_zone_and_in_parts(model):
    whole = ts.sis(SOILS, model, realizations=4, **QUIET)
    parts = [ts.sis(SOILS, model, realizations=2, first=first, **QUIET) for first in (1, 3)]
    west, north = whole.grid.origin
    zones = geopandas.GeoDataFrame(
        {"farm": ["A"]}, geometry=[box(west, north - 500, west + 1000, north)], crs=32632
    )
    report = ts.summarize(parts, zones=zones.to_crs(4326), zone_field="farm", **QUIET)
    assert list(report.maps) == ["probabilities", "class", "entropy"]
    np.testing.assert_allclose(
        report.maps["probabilities"].values[0], (whole.values == 1).mean(axis=0)
    )
    row = report.tables["amounts"].set_index(["zone", "class"]).loc["A", "sand"]
    assert row["mean"] == (whole.values[:, :10, :20] == 4).sum() / 4 * 50**2


def test_continuous_values(tmp_path):
    study = replace(SOILS, field="zinc")
    kriged = ts.multiple_indicator_kriging(study, limits=[100], output=tmp_path, **QUIET)
    assert (tmp_path / "mean.tif").exists()
    assert kriged.maps["exceedance"].names == ("P(value > 100)",)
    drawn = ts.continuous_sis(study, realizations=40, **QUIET)
    mean = ts.summarize(drawn, **QUIET).maps["mean"].values
    assert np.corrcoef(mean.ravel(), kriged.maps["mean"].values.ravel())[0, 1] > 0.85
    assert "No departure" in ts.bigaussian(study, **QUIET).summary
    assert "rmse" in ts.cross_validate(study, refit=False, **QUIET).tables["scores"]


def test_statistics_and_reports(model, tmp_path):
    weighted = ts.decluster(SOILS, **QUIET)
    assert weighted.weight.mean() == pytest.approx(1)
    report = ts.transiogram(ts.Study(weighted, "soil", weight_field="weight"), model, **QUIET)
    rows = (
        report.tables["transiograms"]
        .dropna(subset=["t"])
        .groupby(["direction", "distance", "from"])
    )
    np.testing.assert_allclose(rows.t.sum(), 1)
    scores = ts.cross_validate(SOILS, model, **QUIET).tables["scores"].set_index("method").log_loss
    assert scores["Simple cokriging"] < 0.5 * scores["Proportions"]
    ts.model_report(model, SOILS, **QUIET).save(tmp_path / "model.html")
    assert "<svg" in (tmp_path / "model.html").read_text(encoding="utf-8")
    assert "<svg" in report.html


def test_boreholes_to_a_section_and_files(logs, tmp_path):
    table = ts.Study(EXAMPLES / "boreholes.csv", "lithology")
    exact = ts.facies_statistics(table, from_field="from", to_field="to", **QUIET).tables["lengths"]
    sampled = ts.facies_statistics(logs, **QUIET).tables["lengths"]
    np.testing.assert_allclose(sampled.proportion, exact.proportion, atol=0.01)
    drawn = ts.sis(logs, realizations=2, **QUIET)
    west, north, _ = drawn.grid.origin
    line = geopandas.GeoSeries(
        [LineString([(west, north - 75), (west + 500, north - 75)])], crs=32632
    )
    cut = ts.section(drawn, line, logs, **QUIET).maps["section"]
    assert (cut.values[:, :, ::2] == drawn.values[:, :, 1, :10]).all()
    assert ts.export(drawn, tmp_path / "grid.dat", **QUIET) == ["grid.dat"]
    back = ts.import_geoeas(tmp_path / "grid.dat", **QUIET)
    assert (back.values == drawn.values).all()
    np.testing.assert_allclose(back.grid.bounds, drawn.grid.bounds)


def test_a_model_alone_and_quenching():
    model = ts.concept_model([["a", 0.5, 10], ["b", 0.5, 0]], **QUIET)
    plain = ts.sis(ts.Study(extent=(0, 0, 150, 150), cell_size=1), model, quench=0, **QUIET)
    wanted = 1 - model.t(np.array([1.0, 0.0]))[0, 0]
    before, after = (
        (np.diff(got.values) != 0).mean() for got in (plain, ts.quench(plain, **QUIET))
    )
    assert abs(after - wanted) < 0.2 * abs(before - wanted)


def test_the_console_shows_the_log_and_a_bar(model, capsys):
    ts.indicator_cokriging(SOILS, model)
    printed = capsys.readouterr()
    assert not printed.out
    assert "Read 180 samples" in printed.err
    assert "100%" in printed.err


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ts.sis("soils.gpkg"), "must be a Study"),
        (lambda: ts.sis(ts.Study("absent.gpkg", "soil")), "Could not read"),
        (lambda: ts.sis(replace(SOILS, field="sol")), "no column 'sol'"),
        (lambda: ts.sis(replace(SOILS, field="")), "Name the field"),
        (lambda: ts.sis(replace(SOILS, target_crs="nonsense")), "not a CRS"),
        (lambda: ts.sis(SOILS, estimator="magic"), "must be one of"),
        (lambda: ts.sis(SOILS, realizations=0), "1 or more"),
        (lambda: ts.summarize("absent.tif"), "Could not read"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(ts.TransioError, match=cause):
        call()
