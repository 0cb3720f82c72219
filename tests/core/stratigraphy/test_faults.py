import numpy as np
import pytest

from transio.core.stratigraphy.faults import Faults

HOLES = np.array([[0, 0], [100, 100.0]])


def jump(faults, first, second):
    return np.abs(np.diff(faults.at(np.array([first, second])), axis=0))[0]


def test_a_fault_through_the_site_parts_two_blocks():
    faults = Faults.of([np.array([[50, 0], [50, 100.0]])], HOLES)
    assert jump(faults, (0, 10), (100, 90)) == pytest.approx([1], abs=0.01)
    assert jump(faults, (0, 10), (49.9, 90)) == pytest.approx([0], abs=0.01)


def test_the_ground_is_whole_beyond_a_tip():
    faults = Faults.of([np.array([[50, 20], [55, 40], [50, 60.0]])], HOLES)
    assert jump(faults, (54.9, 40), (55.1, 40)) == pytest.approx([1], abs=0.01)
    assert jump(faults, (45, 90), (55, 90)) == pytest.approx([0], abs=0.04)


def test_a_fault_in_pieces_is_the_same_fault():
    whole = np.array([[50, 0], [60, 30], [40, 60], [50, 100.0]])
    pieces, places = [whole[2:], whole[1::-1], whole[1:3]], np.array([[10, 20], [70, 50.0]])
    found, expected = (Faults.of(lines, HOLES).at(places) for lines in (pieces, [whole]))
    np.testing.assert_allclose(found, expected)
