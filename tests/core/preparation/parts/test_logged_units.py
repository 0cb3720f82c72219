import numpy as np
import pytest
from divided import bases, heard, logs
from hypothesis import given
from hypothesis import strategies as st

from transio.core.preparation.parts.logged_units import LoggedUnits
from transio.core.preparation.parts.unit_logs import UnitLogs


def unit_logs(places, columns, names="abcd", collars=None):
    """A column of units, a point each 1 down, for each place."""
    collars = np.zeros(len(places)) if collars is None else collars
    holes = np.repeat(np.arange(len(places)), [len(column) for column in columns])
    depths = np.concatenate([np.arange(len(column)) + 0.5 for column in columns])
    points = np.column_stack([np.array(places, float)[holes], collars[holes] - depths])
    return UnitLogs(tuple(names), points, holes, np.concatenate(columns), collars[holes], 1.0)


@pytest.mark.slow
@given(st.integers(0, 1000))
def test_surfaces_honor_any_ordered_logs_and_never_cross(seed):
    random = np.random.default_rng(seed)
    columns = []
    for _ in range(8):  # with absent units, early ends and gaps
        column = np.repeat(np.arange(4), random.integers(0, 6, 4) + np.eye(4, dtype=int)[3])
        column = column[: random.integers(1, len(column) + 1)]
        columns.append(np.where(random.random(len(column)) < 0.15, -1, column))
    columns[0] = np.arange(4)
    found = unit_logs(random.uniform(0, 100, (8, 2)), columns, collars=random.normal(0, 3, 8))
    units, named = LoggedUnits(found), found.units >= 0
    np.testing.assert_array_equal(units.at(found.coordinates[named]), found.units[named])
    stack = units.bases_at(random.uniform(-50, 150, (100, 2)))
    assert (stack[1:] <= stack[:-1]).all()


def test_a_dipping_base_is_found_and_a_lens_pinches_out():
    rows = logs(80)
    number = np.select([rows["unit"] == "cover", rows["unit"] == "lens"], [0, 1], 2)
    points = np.column_stack([rows[axis] for axis in "xyz"])
    units = LoggedUnits(UnitLogs(tuple("abc"), points, rows["hole"], number, 0 * rows["z"], 0.5))
    line = np.column_stack([np.linspace(30, 370, 35), np.full(35, 100.0)])
    found = units.bases_at(line)
    np.testing.assert_allclose(found, bases(*line.T), atol=0.5)
    assert (found[0] == found[1])[line[:, 0] > 280].all()


def test_a_hole_that_ends_in_a_unit_pushes_its_base_down():
    shallow, deep = [0, 0, 1], [0] * 9
    units = LoggedUnits(unit_logs([(0, 0), (50, 0), (100, 0)], [shallow, deep, shallow], "ab"))
    assert units.bases_at(np.array([[0.0, 0], [50, 0]]))[0] == pytest.approx([-2, -9])


def test_a_unit_that_recurs_is_named_and_the_most_points_are_kept():
    feedback, warnings = heard()
    found = unit_logs([(0, 0), (9, 0)], [[0, 0, 1, 0, 0, 2], [0, 1, 1, 2]], "abc")
    assert LoggedUnits(found, None, feedback).at(found.coordinates[:6]).tolist() == [0] * 5 + [2]
    assert "In 1 hole(s)" in warnings[0]
    assert "1 of 10 points, of 'b'" in warnings[0]
