import numpy as np
import pytest
from log_tables import COLLARS, INTERVALS, LOGS, points

from transio.core.errors import TransioError


def test_sentinels_leave_holes_out_by_name():
    found = points(INTERVALS, LOGS / "collars_sentinels.csv")
    assert found["hole"] == ["BH1"] * 20
    assert "BH3 (0, 0)" in found.warnings
    assert "BH2 (-9999)" in found.warnings


def test_the_terrain_fills_in_a_named_column_and_overrules_a_guessed_one():
    collars, terrain = COLLARS.replace("102", "-9999"), lambda xy: np.full(len(xy), 7.0)
    assert set(points(INTERVALS, collars, terrain=terrain, collars_z_field="z")["ground"]) == {
        100,
        7,
        98,
    }
    assert set(points(INTERVALS, collars, terrain=terrain)["ground"]) == {7}


def test_a_class_to_ignore_is_no_unknown_elevation():
    assert points(INTERVALS, COLLARS, ignore=["100", "102", "20"]) == points(INTERVALS, COLLARS)


def test_degrees_are_not_taken_for_lengths():
    degrees = (LOGS / "collars_degrees.csv").read_text().replace("lon,lat", "x,y")
    with pytest.raises(TransioError, match="in degrees.*CRS"):
        points(INTERVALS, degrees)
    assert "may be degrees" in points(INTERVALS, degrees.replace(".001", ".5")).warnings
    assert not points(INTERVALS, "hole,x,y,z\nBH1,0,0,1\nBH2,30,0,2\nBH3,0,30,3\n").warnings


def test_collars_that_match_no_hole_show_both_spellings():
    with pytest.raises(TransioError, match="W1.*BH1"):
        points(INTERVALS, COLLARS.replace("BH", "W"))
