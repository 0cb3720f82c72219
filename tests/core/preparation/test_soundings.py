import numpy as np
import pytest
from drilled import columns_of, heard, site_of

from transio.core.errors import TransioError

COLUMNS = {**columns_of(["aaab", "abbb", "aabb"]), "qc": np.arange(12.0)}


def read(columns=COLUMNS, **more):
    given = {"soft": site_of(columns).points, "soft_fields": ["qc"], **more}
    return site_of(COLUMNS, **given).soundings


def test_the_order_of_the_rows_and_the_names_of_the_soundings_do_not_matter():
    rows = np.random.default_rng(0).permutation(12)
    mixed = {name: column[rows] for name, column in COLUMNS.items() if name != "hole"}
    plain, found = read(), read(mixed)
    assert found.values.tolist() == plain.values.tolist()
    assert found.holes.tolist() == np.repeat(range(3), 4).tolist()
    assert found.coordinates[:4, 2].tolist() == [-0.5, -1.5, -2.5, -3.5]


def test_the_name_of_a_flight_line_is_not_that_of_a_sounding():
    assert len(read({**COLUMNS, "hole": ["line 1"] * 12}).places) == 3


def test_voids_are_left_out_and_counted():
    feedback, _, warnings = heard()
    found = read({**COLUMNS, "qc": [-9999, None, *range(10)]}, feedback=feedback)
    assert sorted(found.values[:, 0]) == list(range(10))
    assert "Left out 2 readings" in warnings[0]


def test_a_value_on_the_border_of_two_ranges_is_in_the_upper_one():
    feedback, _, warnings = heard()
    found = read(soft_classes=[("b", "3", 9), (" a", None, 3)], feedback=feedback)
    assert [name for name, _, _ in found.ranges] == ["a", "b"]
    assert found.in_range[np.argsort(found.values[:, 0])].tolist() == [0] * 3 + [1] * 7 + [-1] * 2
    assert "2 of 12 readings lie in none" in warnings[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"soft_classes": [("a", 0, 5), ("b", 4, None)]}, "'a' and 'b' overlap"),
        ({"soft_classes": [("a", 5, 0)]}, "Row 1 of SOFT_CLASSES"),
        ({"soft_classes": [("a", 0, 1), (None, 1, 2)]}, "Row 2 of SOFT_CLASSES"),
        ({"soft_classes": [("a", "low", 1)]}, "'low', not a number"),
        ({"soft_classes": [("a", 100, 200)]}, "run from 0 to 11"),
        ({"soft_classes": [("a", 0, 1)], "soft_fields": ["qc", "z"]}, "just one field"),
        ({"soft_fields": []}, "or neither"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, words):
    with pytest.raises(TransioError, match=words):
        read(**given)
