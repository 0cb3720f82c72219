import numpy as np
import pytest
from drilled import columns_of, heard, shape, site_of

from transio.core.errors import TransioError
from transio.core.preparation.parts.division import Division
from transio.core.preparation.parts.logged_units import LoggedUnits
from transio.core.preparation.parts.unit_logs import UnitLogs

PLACES = np.random.default_rng(0).uniform(0, 1000, (45, 2))
PLACES = PLACES[np.abs(PLACES[:, 0] - 500) > 70]
USUAL = np.round(16 + np.sin(PLACES[:, 1] / 200))
SQUARE = [(450, 400), (550, 400), (550, 600), (450, 600)]
FIELDS = {"unit_field": "unit", "outcrop_field": "unit", "pick_field": "unit"}


def rockhead(at, depths=USUAL, **given):
    logs = ["d" * int(depth) + "r" * (40 - int(depth)) for depth in depths]
    units = Division.read(site_of(columns_of(logs, PLACES), **{**FIELDS, **given}), 3).units
    return np.maximum(-units.bases_at(np.array(at, float))[0], 0)


@pytest.mark.parametrize("outcrop", [shape("r", 2, SQUARE), shape("r", 0, [(500, 500)])])
def test_an_outcrop_with_no_hole_brings_rock_to_the_ground(outcrop):
    on, beside, far = rockhead([(500, 500), (500, 490), (100, 500)], outcrops=[outcrop])
    assert on == 0
    assert beside < 8
    assert far == pytest.approx(16.6, abs=2.5)


def test_a_picked_channel_is_followed():
    across = [(400, -16), (440, -16), (480, -30), (520, -30), (560, -16), (600, -16)]
    picks = [shape("d", 1, [(x, y, z) for x, z in across]) for y in (200, 500, 800)]
    assert rockhead([(503, 501), (410, 501)], picks=picks) == pytest.approx([30, 16], abs=1.5)


def test_a_fault_keeps_its_throw():
    fault, thrown = shape("", 1, [(500, 0), (500, 1000)]), USUAL + 16 * (PLACES[:, 0] > 500)
    beside = [(495, 500), (505, 500)]
    assert np.diff(rockhead(beside, thrown, faults=[fault])) == pytest.approx(16, abs=1.5)
    assert np.diff(rockhead(beside, thrown)) < 3


def test_a_pick_or_an_outcrop_that_contradicts_a_log_names_the_hole_and_yields():
    feedback, _, warnings = heard()
    given = {
        "picks": [shape("d", 0, [(*PLACES[2], -30)]), shape("d", 0, [(*PLACES[3], -USUAL[3])])],
        "outcrops": [shape("r", 0, [PLACES[5] + 1])],
    }
    assert rockhead(PLACES[[2, 5]], feedback=feedback, **given) == pytest.approx(USUAL[[2, 5]])
    assert "PICKS contradict the logs of 1 hole (H3)" in warnings[0]
    assert "OUTCROPS contradict the logs of 1 hole (H6)" in warnings[1]


def test_outcrops_of_other_units_are_left_out_with_a_warning():
    feedback, _, warnings = heard()
    outcrops = [shape("lake", 2, SQUARE), shape("r", 0, [(500, 900)])]
    assert rockhead([(500, 500)], outcrops=outcrops, feedback=feedback) > 10
    assert "name 'lake' are not used" in warnings[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"outcrops": [shape("lake", 2, SQUARE)]}, "holds 'lake'. The logs have 'd', 'r'"),
        ({"outcrops": [shape("r", 2, SQUARE)], "outcrop_field": ""}, "OUTCROP_FIELD"),
        ({"outcrops": [shape("r", 1, SQUARE)]}, "not lines"),
        ({"picks": [shape("d", 1, SQUARE)]}, "their elevation as Z"),
        ({"picks": [shape("d", 0, [(5, 5, 16)])]}, "not their depths"),
        ({"picks": [shape("r", 0, [(5, 5, -16)])]}, "for the top of 'r', name 'd'"),
        ({"faults": [shape("", 0, [(5, 5)])]}, "FAULTS has 0 lines"),
    ],
)
def test_what_cannot_be_used_is_refused(given, words):
    with pytest.raises(TransioError, match=words):
        rockhead([(0, 0)], **given)


@pytest.mark.parametrize(("name", "warned"), [("s", True), ("c + s", False)])
def test_a_class_that_stands_for_its_whole_unit_is_warned_of(name, warned):
    feedback, _, warnings = heard()
    picks = [shape(name, 0, [(500, 500, -5)])]
    site = site_of(
        columns_of(["ccssccrr", "ssccssrr"] * 3), picks=picks, pick_field="unit", feedback=feedback
    )
    LoggedUnits(site, UnitLogs.of_classes(site, site.samples()))
    assert any("the whole unit 'c + s'" in line for line in warnings) == warned


def picked_on_a_hill(name, heights):
    """The depth of rock at the first pick, under ground at 120."""
    logs = ["d" * int(depth) + "r" * (30 - int(depth)) for depth in USUAL]
    line = shape(name, 1, [(480 + 10 * at, 500, z) for at, z in enumerate(heights)])
    site = site_of(columns_of(logs, PLACES, np.full(len(PLACES), 120)), picks=[line], **FIELDS)
    return 120 - Division.read(site, 3).units.bases_at(np.array([[480.0, 500]]))[0, 0]


@pytest.mark.parametrize(
    ("name", "heights", "words"),
    [
        ("d", [104, -9999, 103], "Z of -9999 at 1 point"),
        ("d", [104, 0, 103], "Z of 0 at 1 point"),
        ("d", [16, 18], "not their depths"),
        ("d", [-16, -18], "not their depths"),
        ("1", [104, 103], "holds '1'"),
    ],
)
def test_slips_in_picks_are_refused(name, heights, words):
    with pytest.raises(TransioError, match=words):
        picked_on_a_hill(name, heights)


@pytest.mark.parametrize("heights", [[0, 20, 60, 104], [45, 45]])
def test_a_valley_far_below_the_logs_is_no_slip(heights):
    assert picked_on_a_hill("d", heights) == pytest.approx(120 - heights[0], abs=1.5)
