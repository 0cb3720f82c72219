from dataclasses import replace

import numpy as np
import pandas
import pytest
from sounded import RANGES, holes

from transio.core.trends.lessons import Gain
from transio.core.trends.sounding_classes import Calibration

ts = pytest.importorskip("transio.scripting")
geopandas = pytest.importorskip("geopandas")
box = pytest.importorskip("shapely.geometry").box
LOGS, CONES, TESTED = holes(10, 0), holes(50, 1), holes(30, 2)
SOFT = {"soft": CONES, "soft_fields": "value"}


def mapped(logs, targets=TESTED, **more):
    """The log loss at the targets, and all that was said."""
    said = []
    study = ts.Study(logs, "soil", **{"z_field": "z" * ("z" in logs), "cell_size": 250, **more})
    feedback = ts.Feedback(info=said.append, warn=said.append)
    found = ts.map_classes(study, targets=targets, threads=1, feedback=feedback)
    chances = found.points.filter(regex=r"^p_\d+$").to_numpy()
    true = (chances * (targets["soil"].to_numpy()[:, None] == found.legend.labels)).sum(axis=1)
    return -np.log(np.maximum(true, 0.001)).mean(), " ".join(said)


@pytest.mark.parametrize("order", [(), "none"])
def test_soundings_gain_most_of_what_logs_in_their_place_would(order):
    both = pandas.concat([LOGS, CONES.assign(hole=CONES["hole"] + 100)])
    (alone, _), (ideal, _) = mapped(LOGS, order=order), mapped(both, order=order)
    sounded, said = mapped(LOGS, order=order, **SOFT)
    assert alone - sounded > 0.7 * (alone - ideal) > 0.05
    assert ("bases of the units follow" in said) == (not order)
    noisy, said = mapped(LOGS, order=order, soft=CONES, soft_fields="noise")
    assert noisy == pytest.approx(alone, rel=0.01)
    assert "soundings are set aside" in said


def test_in_two_dimensions():
    logs, cones, tested = (
        holes(count, seed).query("z == -4.25")[["x", "y", "soil", "value"]]
        for seed, count in enumerate((60, 500, 400))
    )
    alone = mapped(logs, tested)[0]
    assert mapped(logs, tested, soft=cones, soft_fields="value")[0] < 0.75 * alone


def test_three_logs_calibrate_the_soundings_at_their_places():
    logs = CONES[CONES["hole"] < 3]
    sounded, said = mapped(logs, **SOFT)
    assert "count as logs" in said
    assert sounded < 0.7 * mapped(logs)[0]


def test_a_zone_with_two_logs_has_its_soundings_for_logs():
    halves = {"west": box(0, 0, 500, 1000), "east": box(500, 0, 1000, 1000)}
    zones = geopandas.GeoDataFrame({"name": list(halves)}, geometry=list(halves.values()))
    east = CONES[CONES["x"] > 500]
    twins = east[east["hole"].isin(east["hole"].unique()[:2])]
    logs = pandas.concat([LOGS[LOGS["x"] < 500], twins.assign(hole=twins["hole"] + 100)])
    tested, divided = TESTED[TESTED["x"] > 500], {"zones": zones, "zone_field": "name"}
    alone = mapped(logs, tested, **divided)[0]
    for ranges in ((), RANGES):
        sounded, said = mapped(logs, tested, **divided, **SOFT, soft_classes=ranges)
        assert "Zone 'east': The soundings count as logs" in said
        assert sounded < 0.7 * alone


def test_a_zone_that_has_only_sl_leaves_out_the_range_of_a_class_spelled_in_capitals():
    halves = {"west": box(0, 0, 500, 1000), "east": box(500, 0, 1000, 1000)}
    zones = geopandas.GeoDataFrame({"name": list(halves)}, geometry=list(halves.values()))
    logs = holes(24, 0).replace({"soil": {"clay": "Sl", "peat": "SL"}})
    logs = logs[(logs["x"] < 500) | (logs["soil"] != "SL")]
    ranges = [("Sl", None, 0.5), ("sand", 0.5, 1.5), ("SL", 1.5, None)]
    peat = CONES[(CONES["x"] > 500) & (CONES["value"] > 1.5)].assign(soil="Sl")
    given = {"zones": zones, "zone_field": "name", "order": "none", "soft_fields": "value"}
    with_peat, without = (
        mapped(logs, peat, soft=cones, soft_classes=ranges, **given)[0]
        for cones in (CONES, CONES.drop(peat.index))
    )
    assert with_peat == pytest.approx(without, rel=0.02)


def test_readings_that_are_too_noisy_to_tell_alone_tell_together(monkeypatch):
    learn = Calibration.learn  # whose own test such readings pass or fail by chance
    monkeypatch.setattr(
        Calibration, "learn", lambda *given: replace(learn(*given), gain=Gain(0, 0))
    )
    random = np.random.default_rng(0)
    logs, cones, tested = (
        pandas.DataFrame(random.uniform(0, 1000, (count, 2)), columns=["x", "y"])
        for count in (60, 3000, 400)
    )
    for one in (logs, cones, tested):
        wave = np.sin(one["x"] / 50) * np.sin(one["y"] / 50)
        one["soil"], one["value"] = np.where(wave > 0, "clay", "sand"), wave
    cones["value"] += random.normal(0, 1, len(cones))
    alone = mapped(logs, tested)[0]
    assert mapped(logs, tested, soft=cones, soft_fields="value")[0] < 0.85 * alone


def test_ranges_serve_where_no_log_is_near():
    logs = holes(8, 0, places=np.random.default_rng(0).uniform(0, 200, (8, 2)))
    cones, tested = (one[one["x"] > 500] for one in (CONES, TESTED))
    given = {"soft": cones, "soft_fields": "value", "soft_classes": RANGES}
    assert mapped(logs, tested, **given)[0] < 0.6 * mapped(logs, tested)[0]


def test_ranges_may_name_a_class_that_no_log_has():
    logs = LOGS[LOGS["soil"] != "peat"]
    loss, said = mapped(logs, TESTED[TESTED["soil"] == "peat"], **SOFT, soft_classes=RANGES)
    assert "no sample is of 'peat'" in said
    assert loss < 1


def test_a_log_does_not_overrule_the_sounding_beside_it_in_realizations():
    cones = holes(30, 1, noise=0.1)
    beside = holes(30, 1, places=cones[["x", "y"]].to_numpy()[::24] + (30, 0))
    lens = (cones["hole"] >= 20) & cones["z"].between(-11.5, -9) & (beside["soil"] == "sand")
    cones.loc[lens, "value"] = 0  # clay, where the log in the next cell has sand
    study = ts.Study(
        beside, "soil", z_field="z", cell_size=30, order="none", soft_classes=RANGES,
        soft=cones, soft_fields="value",
    )  # fmt: skip
    quiet = {"threads": 1, "feedback": ts.SILENT}
    found = ts.map_classes(study, **quiet)
    drawn = ts.simulate_classes(study, realizations=8, **quiet)
    cells = found.grid.locate(cones.loc[lens, ["x", "y", "z"]].to_numpy()).T
    clay = np.mean(np.asarray(found.values)[(0, *cells)])
    assert np.mean(np.asarray(drawn.values)[(slice(None), *cells)] == 1) > 0.7 * clay > 0.1


def test_the_cells_and_the_realizations_at_a_sounding_show_what_it_reads():
    logs = LOGS[(LOGS["x"] < 700) & (LOGS["z"] > -10)]
    study = ts.Study(logs, "soil", z_field="z", cell_size=30, order="none", **SOFT)
    quiet = {"threads": 1, "feedback": ts.SILENT}
    found, drawn = (
        ts.map_classes(study, **quiet),
        ts.simulate_classes(study, realizations=4, **quiet),
    )
    cells = found.grid.locate(CONES[["x", "y", "z"]].to_numpy())
    assert found.grid.contains(cells).all()
    truth = np.searchsorted(found.legend.labels, CONES["soil"]) + 1
    assert np.mean(found.most_likely()[tuple(cells.T)] == truth) > 0.93
    assert np.mean(np.asarray(drawn.values)[(slice(None), *cells.T)] == truth) > 0.8
