import numpy as np
import pytest

from transio.core.stratigraphy.lithology import Lithology

LITHOLOGY = Lithology.of(np.array([[30.0, 10, 0], [0, 0, 50]]), np.zeros(2))


def test_a_plain_map_that_knows_only_the_units_changes_nothing():
    chances = np.array([[0.3], [0.7]])
    expected = np.array([[0.225], [0.075], [0.7]])
    assert LITHOLOGY.mixed(chances, expected) == pytest.approx(expected, abs=0.004)


def test_a_class_stays_out_of_a_unit_that_lacks_it():
    leanings = LITHOLOGY.leanings(np.array([[0.0], [1]]), np.array([[0.7], [0.29], [0.01]]))
    assert LITHOLOGY.within(np.array([1]), leanings)[2] > 0.9999


def test_a_sample_holds_against_the_surfaces():
    plain = np.array([[0.0], [1], [0]])
    assert LITHOLOGY.mixed(np.array([[0.0], [1]]), plain) == pytest.approx(plain)


def test_a_unit_with_no_classes_takes_those_of_all():
    assert Lithology.of(np.array([[3.0, 1], [0, 0]]), np.zeros(2)).shares[1] == pytest.approx(
        [0.75, 0.25]
    )


def test_a_plain_map_with_much_rock_makes_no_more_boulders():
    stony = Lithology.of(np.array([[95.0, 5], [0, 50]]), np.zeros(2))
    leanings = stony.leanings(np.array([[0.9], [0.1]]), np.array([[0.3], [0.7]]))
    assert stony.within(np.array([0]), leanings)[1] == pytest.approx(0.05, abs=1e-4)


def test_within_a_unit_the_plain_map_moves_the_odds_by_the_documented_power():
    # The unit alone has odds of 3 to 1, and the plain map 1 to 3: a ninth of that.
    leanings = LITHOLOGY.leanings(np.array([[1.0], [0]]), np.array([[0.25], [0.75], [0]]))
    first, second, _ = LITHOLOGY.within(np.array([0]), leanings)[:, 0]
    assert first / second == pytest.approx(3 / 9**0.9, rel=0.02)
