"""From rows to samples."""

import itertools

import numpy as np
import pytest
from log_tables import Log

from transio.core.errors import TransioError
from transio.core.preparation.cleaning import RawPoints, clean_classes, clean_values

# Two holes share the place (5, 1, 2), and disagree there.
PLACES = np.array([[9, 0, 1], [5, 1, 2], [5, 1, 2], [5, 1, 7], [np.nan, 0, 0]], dtype=float)
HOLES = np.array(["a", "b", "c", "c", "d"])


def test_every_order_of_the_rows_gives_the_same_samples():
    classes, weights = np.array([1, 1, 2, 2, 1]), np.array([1.0, 2, 4, 8, 16])
    for rows in map(list, itertools.permutations(range(5))):
        raw = RawPoints(PLACES[rows], classes[rows].tolist(), "soil", weights[rows], HOLES[rows])
        samples, sample_of_row = clean_classes(raw)
        assert samples.coordinates.tolist() == [[5, 1, 7], [5, 1, 2], [9, 0, 1]]
        assert samples.indicators.tolist() == [[0, 1], [0.5, 0.5], [1, 0]]
        assert samples.weights.tolist() == [8, 3, 1]
        assert samples.groups.tolist() == [0, 1, 2]
        assert sample_of_row.tolist() == np.array([2, 1, 1, 0, -1])[rows].tolist()


def test_values_at_one_place_take_their_mean():
    samples, _ = clean_values(RawPoints(PLACES, [1.0, 2.0, 5.0, 7.0, 9.0], "grade"))
    assert samples.values.tolist() == [7, 3.5, 1]


@pytest.mark.parametrize("void", [-9999, -999.25, -99, 1e30])
def test_a_void_value_is_left_out_and_counted(void):
    places, log = np.random.default_rng(0).random((8, 2)), Log()
    raw = RawPoints(places, [25, 80, void, 219, 0, void, 60, 96], "zinc")
    assert clean_values(raw, feedback=log.feedback)[0].values.mean() == 80
    assert f"2 with '{void:g}' for no value" in log.warnings
    assert len(clean_values(raw, [f"not {void}"])[0]) == 8


def test_a_value_that_only_looks_void_is_kept():
    raw = RawPoints(np.random.default_rng(0).random((4, 2)), [-120, -99, -80, 15], "head")
    assert len(clean_values(raw)[0]) == 4


@pytest.mark.parametrize(("name", "count"), [("hole_id", 3), ("Name", 12)])
def test_the_id_of_the_holes_is_no_class(name, count):
    holes = np.repeat(np.arange(count), 10)
    places = np.column_stack([holes * 50, holes % 3, np.tile(np.arange(10), count)])
    with pytest.raises(TransioError, match="holds ids"):
        clean_classes(RawPoints(places, [f"BH{hole}" for hole in holes], name))
    # Holes that are each of one class are no ids while the classes recur.
    assert len(clean_classes(RawPoints(places, list(holes % 2), name))[0].legend) == 2
