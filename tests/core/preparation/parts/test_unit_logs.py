import numpy as np
import pytest
from drilled import columns_of, heard, shape, site_of

from transio.core.errors import TransioError
from transio.core.preparation.parts.unit_logs import UnitLogs

MIXED = ["ffccssccrrr", "ffsscsscrrr", "fccsscsrrrr", "ffssccssrrr", "fscscsccrrr", "ffcsccscscs"]
FAULT = [shape("", 1, [(0, 0), (9, 9)])]


def of_classes(logs, **more):
    feedback, notes, warnings = heard()
    site = site_of(columns_of(logs), feedback=feedback, **more)
    return UnitLogs.of_classes(site, site.samples()), " ".join(notes), " ".join(warnings)


def test_the_log_states_the_order_that_was_found():
    found, notes, warnings = of_classes(MIXED)
    assert found.names == ("f", "c + s", "r")
    assert "as the logs show them: 'f', 'c + s', 'r'" in notes
    assert not warnings


def test_an_order_overrules_the_logs_and_the_holes_against_it_are_named():
    found, _, warnings = of_classes([*["aaabbb"] * 5, "bbbaaa", "bbaa"], order=["b", "a"])
    assert found.names == ("b", "a")
    assert "5 holes (H1, H2, H3, H4, H5) contradict ORDER" in warnings


def test_no_order_can_be_asked_for():
    assert of_classes(MIXED, order=["None"])[0] is None


def test_too_few_holes_are_named():
    found, notes, _ = of_classes(["aabb", "aaaa", "abbb", "aaab"])
    assert found is None
    assert "only 3 holes (H1, H3, H4)" in notes
    assert "base of 'a' is reached by 1 hole (H2)" in of_classes(["aaa", "abb"], order="ab")[2]


def test_a_unit_that_recurs_is_named_and_the_most_points_are_kept():
    feedback, _, warnings = heard()
    columns = columns_of(["aabaac", *["abbc"] * 3], np.arange(8.0).reshape(4, 2))
    found = UnitLogs.of_units(site_of(columns, unit_field="unit", feedback=feedback))
    assert found.units[:6].tolist() == [0] * 5 + [2]
    assert "1 hole (H1)" in warnings[0]
    assert "1 of 18 points, of 'b'" in warnings[0]


def test_rows_that_name_no_unit_still_tell_where_the_ground_is():
    columns = columns_of(["xxaabb"] * 3)
    columns["unit"] = np.where(columns["unit"] == "x", "", columns["unit"])
    assert (UnitLogs.of_units(site_of(columns, unit_field="unit")).marks.bounds == 4).all()


@pytest.mark.parametrize(
    ("logs", "given", "words"),
    [
        (MIXED, {"order": ["f", "granite"]}, "ORDER: There is no class 'granite'"),
        (MIXED, {"order": ["f", "r", "f"]}, "names 'f' twice"),
        (MIXED, {"order": ["none"], "faults": FAULT}, "FAULTS can only shape"),
        (["abababab", "babababa"] * 4, {"faults": FAULT}, "the logs show no order"),
    ],
)
def test_what_cannot_be_used_is_refused(logs, given, words):
    with pytest.raises(TransioError, match=words):
        of_classes(logs, **given)
