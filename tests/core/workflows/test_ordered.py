from dataclasses import replace

import numpy as np
import pandas
import pytest
import rasterio
from drilled import columns_of, heard

from transio.core.errors import TransioError

ts = pytest.importorskip("transio.scripting")
QUIET = {"threads": 1, "feedback": ts.SILENT}


def rockhead(x):
    return 8 + x / 10


@pytest.fixture(scope="module")
def study():
    """Fill, then clays and sands, then rock, which the holes in the east do not reach."""
    random = np.random.default_rng(0)
    places, logs = random.uniform(0, 100, (30, 2)), []
    for x, _ in places:
        beds = np.where(np.cumsum(random.random(20) < 0.3) % 2 == random.integers(2), "c", "s")
        depth = int(rockhead(x) + random.normal(0, 1))
        logs.append(("f" * random.integers(1, 4) + "".join(beds))[:depth].ljust(16, "r")[:16])
    table = pandas.DataFrame(columns_of(logs, places)).rename(columns={"unit": "soil"})
    table["unit"] = table["soil"].map({"f": "made", "c": "drift", "s": "drift", "r": "bedrock"})
    grid = {"extent": (0, 0, 100, 100), "cell_size": 5, "z_min": -30, "cell_height": 1}
    return ts.Study(table, "soil", z_field="z", **grid)


@pytest.fixture(scope="module")
def mapped(study):
    return ts.map_classes(study, depths=True, isopachs=True, units=True, **QUIET)


@pytest.fixture(scope="module")
def drawn(study):
    return ts.simulate_classes(study, realizations=100, units=True, **QUIET)


def out_of_order(cells):
    ranks = np.array([1, 0, 2, 1])[np.asarray(cells) - 1]
    return (np.diff(ranks, axis=1) < 0).any(axis=1).mean()


def test_realizations_keep_the_order_that_the_logs_show(study, drawn):
    assert out_of_order(drawn.values) < 0.01
    plain = ts.simulate_classes(replace(study, order="none"), realizations=3, **QUIET)
    assert out_of_order(plain.values) > 0.2


def test_each_realization_has_its_own_surfaces_and_its_classes_lie_in_them(drawn):
    units = np.asarray(drawn.further["units"].values)
    assert np.mean(units[0] != units[1]) > 0.02
    assert np.mean(np.array([2, 1, 3, 2])[np.asarray(drawn.values) - 1] == units) > 0.99


def test_the_ensemble_agrees_with_the_map(mapped, drawn):
    shares = np.array([(drawn.values == code).mean(axis=0) for code in range(1, 5)])
    assert np.abs(shares - mapped.values)[:, :18].mean() < 0.035
    np.testing.assert_allclose(
        shares.mean(axis=(1, 2, 3)), mapped.values.mean(axis=(1, 2, 3)), atol=0.02
    )


def test_the_depth_to_rock_has_bounds_that_widen_below_the_holes(mapped):
    depths = dict(zip(mapped.further["depths"].names, mapped.further["depths"].values.filled()))
    low, median, high = (depths[f"r: top, quantile {share}"] for share in (0.1, 0.5, 0.9))
    truth = rockhead(mapped.grid.centers()[0, ..., 0]) - 0.5
    assert np.abs(median - truth)[:, :14].mean() < 0.8
    assert np.mean((low <= truth) & (truth <= high)) > 0.75
    assert np.median((high - low)[:, -2:]) > np.median((high - low)[:, 4:10])
    assert np.median(mapped.further["isopachs"].values.filled()[1]) == pytest.approx(2, abs=0.6)


def test_the_classes_of_realizations_give_the_same_depth_to_rock(mapped, drawn):
    found, expected = (
        ts.summarize(drawn, depths=True, feedback=ts.SILENT).maps["depths"],
        mapped.further["depths"],
    )
    name = "r: top, quantile 0.5"
    apart = found.values[found.names.index(name)] - expected.values[expected.names.index(name)]
    assert np.abs(apart).mean() < 0.5


def test_a_unit_field_gives_its_own_names_and_the_same_map(study, mapped):
    named = ts.map_classes(replace(study, unit_field="unit"), units=True, **QUIET)
    assert named.further["units"].names == ("made", "drift", "bedrock")
    np.testing.assert_allclose(named.values, mapped.values, atol=1e-5)


def test_the_verdict_scores_the_units_on_holes_that_are_held_out(study):
    notes = []
    ts.map_classes(
        replace(study, field="unit", unit_field="unit"), feedback=ts.Feedback(info=notes.append)
    )
    (line,) = (one for one in notes if "right unit" in one)
    assert 80 < int(line.partition("surfaces put ")[2].partition("%")[0]) < 95


def test_a_named_method_draws_its_surfaces_too(study):
    drawn = ts.sis(replace(study, unit_field="unit"), realizations=3, **QUIET)
    assert not np.ma.is_masked(drawn.values)
    assert out_of_order(drawn.values) < 0.02
    assert np.mean((drawn.values[0] == 3) != (drawn.values[1] == 3)) > 0.01
    with pytest.raises(TransioError, match="only with `unit_field`"):
        ts.sis(replace(study, order="f, r"), **QUIET)


def test_where_the_logs_show_no_order_nothing_changes(study):
    drift = replace(study, points=study.points[study.points["unit"] == "drift"])
    found, plain = (ts.map_classes(replace(drift, order=one), **QUIET) for one in ("", "none"))
    np.testing.assert_array_equal(found.values, plain.values)


def write_geotiff(path, values, geotransform):
    place = {"crs": "EPSG:32632", "transform": rasterio.Affine.from_gdal(*geotransform)}
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, dtype="float32", **place) as out:
        out.write(values.astype("f"), 1)
    return path


def test_a_covariate_moves_a_surface_and_one_that_it_cannot_read_overrules_the_order(tmp_path):
    random, plan = np.random.default_rng(0), (0, 5, 0, 100, 0, -5)
    depths = random.integers(2, 14, (20, 20))
    cells = np.array(np.divmod(random.choice(400, 40, replace=False), 20))
    logs = [("d" * depth).ljust(16, "r") for depth in depths[tuple(cells)]]
    table = pandas.DataFrame(columns_of(logs, (cells[::-1].T + 0.5) * (5, -5) + (0, 100)))
    study = ts.Study(table, "unit", z_field="z", crs=32632, extent=(0, 0, 100, 100), cell_size=5)
    gravity = write_geotiff(tmp_path / "gravity.tif", -0.3 * depths, plan)
    found = ts.map_classes(replace(study, covariates=gravity), depths=True, **QUIET).further[
        "depths"
    ]
    assert np.abs(found.values[found.names.index("r: top, quantile 0.5")] - depths).mean() < 0.5

    feedback, _, warnings = heard()
    zones = write_geotiff(tmp_path / "zones.tif", depths // 4 * 5 % 4, plan)
    ts.map_classes(replace(study, categories=zones), feedback=feedback)
    assert any("That order is not kept" in line for line in warnings)


@pytest.mark.parametrize(
    "upper", [("aaaabbbbbbbb", "aaaaaabbbbbb"), ("aabbaabbaabb", "bbaabbaabbaa")]
)
def test_a_lone_deep_hole_is_not_drawn_across_the_site_as_certain(upper):
    places = np.random.default_rng(0).uniform(0, 1000, (20, 2))
    places[0], logs = (100, 100), [*upper * 10]
    logs[0] += "b" * 20 + "c" * 30 + "d" * 30
    targets = pandas.DataFrame({"x": [900, 900, 101], "y": [900, 900, 100], "z": [-45, -75, -45]})
    study = ts.Study(pandas.DataFrame(columns_of(logs, places)), "unit", z_field="z", cell_size=300)
    found = ts.map_classes(study, targets=targets, **QUIET).points[["p_3", "p_4"]].to_numpy()
    assert found[:2].max() < 0.75
    assert found[2, 0] > 0.9
