import numpy as np
import pytest

from transio.core.stratigraphy.marks import Marks

INF = np.inf


@pytest.mark.parametrize(
    ("log", "first", "second"),
    [
        ("0011122", (2, 2), (5, 5)),
        ("00111", (2, 2), (5, INF)),
        ("000", (3, INF), (-INF, INF)),
        ("0022", (2, 2), (-INF, 2)),
        ("22", (-INF, 0), (-INF, 0)),
        ("00....122", (2, 6), (7, 7)),
        ("00....22", (2, 6), (-INF, 6)),
        (".....12", (-INF, 5), (6, 6)),
    ],
)
def test_what_a_hole_says_of_each_base(log, first, second):
    depths = np.array([at + 0.5 for at, one in enumerate(log) if one != "."])
    points = np.column_stack([0 * depths, 0 * depths, 50 - depths, 50 + 0 * depths])
    units = np.array([int(one) for one in log if one != "."])
    marks = Marks.of_logs(points, 0 * units, units, 3, 1.0)
    assert marks.bounds[..., 0].T.tolist() == [list(first), list(second)]


def test_an_inclined_hole_marks_each_base_where_it_meets_it():
    depths = np.arange(6) + 0.5
    points = np.column_stack([2 * depths, 0 * depths, -depths, 0 * depths])
    marks = Marks.of_logs(points, np.zeros(6, int), np.array([0, 1, 1, 1, 2, 2]), 3, 1.0)
    assert marks.places[:, 0, 0].tolist() == [2, 8]
