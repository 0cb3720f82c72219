"""Designs and verdicts, through the Python door, on a map that is known in every cell."""

from dataclasses import replace

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
from scipy.ndimage import gaussian_filter
from shapely.geometry import box

import transio.scripting as ts

pytestmark = pytest.mark.slow

QUIET = {"threads": 1, "feedback": ts.SILENT}
SIDE, CRS = 60, "EPSG:32632"


def smooth(seed, scale=3):
    field = gaussian_filter(np.random.default_rng(seed).normal(size=(SIDE, SIDE)), scale)
    return field / field.std()


TRUTH = 1 + np.digitize(smooth(0), np.quantile(smooth(0), (0.7, 0.9)))
SHARES = np.array([0.7, 0.2, 0.1])
ROWS, COLUMNS = np.indices(TRUTH.shape)


def pick(where, count, seed=0):
    return np.random.default_rng(seed).choice(np.flatnonzero(where), count, replace=False)


def study_of(cells, **columns):
    x, y = 5e5 + 10 * (cells % SIDE + 0.5), 5e6 - 10 * (cells // SIDE + 0.5)
    table = pandas.DataFrame({"x": x, "y": y, "cover": TRUTH.ravel()[cells], **columns})
    return ts.Study(table, "cover", CRS, extent=(5e5, 5e6 - 600, 5e5 + 600, 5e6), cell_size=10)


@pytest.fixture
def raster(tmp_path):
    def save(name, values):
        place = {"crs": CRS, "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 5e6), "nodata": -99}
        with rasterio.open(
            tmp_path / f"{name}.tif", "w", "GTiff", SIDE, SIDE, 1, dtype="float32", **place
        ) as out:
            out.write(values.astype("float32"), 1)
        return tmp_path / f"{name}.tif"

    return save


def amounts(study):
    report = ts.summarize(ts.simulate_classes(study, realizations=39, **QUIET), feedback=ts.SILENT)
    table = report.tables["amounts"]
    return table[["p05", "mean", "p95"]].to_numpy().T / 600**2, table, report


EQUAL = np.concatenate([pick(code == TRUTH, 50) for code in (1, 2, 3)])


def test_equal_counts_are_not_taken_for_equal_areas():
    (low, mean, high), table, _ = amounts(study_of(EQUAL))
    assert ((low < SHARES) & (high > SHARES)).all() and mean[0] > 0.55
    assert "holds_for" not in table


def test_equal_counts_are_recognized_in_zones_that_each_have_other_counts():
    halves = [box(5e5 + west, 5e6 - 600, 5e5 + west + 300, 5e6) for west in (0, 300)]
    zones = geopandas.GeoDataFrame(geometry=halves, crs=CRS)
    mapped = ts.map_classes(replace(study_of(EQUAL), zones=zones), **QUIET)
    assert mapped.report.summary.count("tell nothing of their areas") == 2
    assert mapped.values[0].mean() > 0.5


@pytest.mark.parametrize("given", ["strata", "weights"])
def test_a_known_design_sets_the_shares(given, raster):
    study = study_of(EQUAL, area=SHARES.repeat(50))
    design = {"strata": raster("older", TRUTH)} if given == "strata" else {"weight_field": "area"}
    mapped = ts.map_classes(replace(study, **design), **QUIET)
    np.testing.assert_allclose(mapped.values.mean(axis=(1, 2)), SHARES, atol=0.015)
    assert f"follow the {given}" in mapped.report.summary
    window = replace(study, **design, extent=(5e5, 5e6 - 200, 5e5 + 200, 5e6))
    corner = ts.map_classes(window, **QUIET).values
    np.testing.assert_allclose(corner, mapped.values[:, :20, :20], atol=0.08)


def test_samples_that_favor_a_class_carry_a_caveat_that_a_random_subset_lifts():
    chosen = np.r_[pick((TRUTH > 1) & (ROWS < 25), 90), pick((TRUTH == 1) & (ROWS < 25), 20)]
    (_, mean, _), table, report = amounts(study_of(chosen))
    assert mean[0] < 0.5 and table["holds_for"].str.contains("like the sampled ground").all()
    assert "hold only for ground like the sampled ground" in report.html

    cells = np.r_[chosen, np.setdiff1d(pick(TRUTH, 50, 1), chosen)]
    marks = np.where(np.isin(cells, chosen), None, "Yes")
    (low, mean, high), table, _ = amounts(replace(study_of(cells, lot=marks), random_field="lot"))
    seen = TRUTH.ravel()[cells[len(chosen) :]] == 1
    assert mean[0] == pytest.approx(seen.mean(), abs=0.03) and "holds_for" not in table
    assert high[0] - low[0] == pytest.approx(3.29 * seen.std() / len(seen) ** 0.5, rel=0.3)


def test_a_design_that_cannot_be_one_is_refused_by_name(raster):
    study = study_of(EQUAL, lot="road")
    for design, words in (
        ({"strata": raster("dem", smooth(1))}, "'dem.*measured values"),
        ({"strata": raster("void", np.full(TRUTH.shape, -99))}, "no stratum at any sample"),
        ({"random_field": "lot"}, "'lot' holds 'road'"),
        ({"random_field": "absent"}, "no column 'absent'"),
    ):
        with pytest.raises(ts.TransioError, match=words):
            ts.map_classes(replace(study, **design), **QUIET)


def test_far_from_the_samples_the_map_falls_back_and_the_verdict_says_so():
    study = study_of(pick(TRUTH, 150))
    study.points["cover"] = np.where(study.points["x"] < 5e5 + 400, "clay", "sand")
    near = ts.map_classes(study, support=True, **QUIET)
    assert "is clearly better than guessing" in near.figures["verdict"]
    assert (near.further["support"].values > 0).mean() < 0.12

    far = replace(study, extent=(5e5 + 3000, 5e6 - 600, 5e5 + 3600, 5e6))
    mapped = ts.map_classes(far, support=True, **QUIET)
    clay = (study.points["cover"] == "clay").mean()
    np.testing.assert_allclose(mapped.values[0], clay, atol=0.05)
    assert mapped.further["support"].values.min() > 0.9
    assert "clearly better" not in mapped.report.html and mapped.figures["accuracy"] < clay
    assert "100% of the map lies outside" in mapped.figures["verdict"]


def test_beyond_the_samples_values_a_covariate_loses_its_say(raster):
    wetness = smooth(0).copy()
    wetness[:, 50:] = 30
    study = replace(study_of(pick(COLUMNS < 50, 150)), covariates=raster("wetness", wetness))
    mapped = ts.map_classes(study, support=True, **QUIET)
    assert mapped.values[2, :, 50:].mean() < 0.3 and mapped.values[2][TRUTH == 3].max() > 0.9
    assert mapped.further["support"].values[0, :, 50:].min() > 0.99
    assert "beyond the samples' values of 'wetness" in mapped.report.summary


def test_smooth_noise_is_not_credited_and_a_true_covariate_is(raster):
    def helped(**fields):
        covariates = [raster(name, values) for name, values in fields.items()]
        summary = ts.map_classes(replace(study, covariates=covariates), **QUIET).report.summary
        return "".join(line for line in summary.splitlines() if line.startswith("What helped"))

    study = study_of(pick(TRUTH, 250))
    noise = {f"noise{seed}": smooth(seed, 5) for seed in range(1, 9)}
    assert "noise" not in helped(**noise)
    found = helped(**noise, wetness=smooth(0) + 0.3 * smooth(9, 1))
    assert "wetness" in found and "noise" not in found
