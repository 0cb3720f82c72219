import pytest
from log_tables import COLLARS, INTERVALS, LOGS, VERTICAL, points

from transio.core.errors import TransioError

# 19.5 along the hole, at 60 degrees to the east, straight down, and at 45 degrees to the south.
ENDS = {
    "BH1": (500009.75, 5000000, 83.11),
    "BH2": (500100, 5000000, 82.5),
    "BH3": (500000, 5000086.21, 84.21),
}


def surveyed(name, dips, rule="automatic"):
    rows = "".join(f"BH{at + 1},0,{(90, '', 180)[at]},{dip}\n" for at, dip in enumerate(dips))
    return points(INTERVALS, COLLARS, f"hole,depth,azimuth,{name}\n{rows}", dips=rule)


@pytest.mark.parametrize(
    ("name", "dips", "rule", "warning"),
    [
        ("dip", (60, 90, 45), "automatic", ""),
        ("dip", (-60, -90, -45), "automatic", ""),
        ("inclination", (60, 90, 45), "automatic", ""),
        ("dip", (60, -90, 45), "automatic", "go down: BH2"),
        ("dip", (-60, 90, -45), "automatic", "go down: BH2"),
        ("inclination", (30, 0, 45), "automatic", "from the vertical"),
        ("dip", (30, 0, 45), "from vertical", ""),
        ("dip", (60, -90, -45), "always down", ""),
    ],
)
def test_each_way_to_count_dips(name, dips, rule, warning):
    found = surveyed(name, dips, rule)
    assert found.ends == ENDS
    assert warning in found.warnings if warning else not found.warnings


def test_holes_vote_and_not_stations():
    found = points(INTERVALS, COLLARS, LOGS / "survey_one_upward.csv")
    assert found.ends == {**ENDS, "BH3": (500000, 5000083.11, 107.75)}
    assert "rise: BH3" in found.warnings


def test_all_holes_rise_if_the_user_says_so():
    assert surveyed("dip", (60, 90, 45), "negative down").ends["BH2"] == (500100, 5000000, 121.5)


def test_doubts_name_the_parameter():
    assert "DIPS" in surveyed("dip", (30, 2, 45)).warnings
    with pytest.raises(TransioError, match="BH1.*DIPS"):
        surveyed("dip", (150, 90, 45))


def test_strangers_and_sentinels_are_named():
    survey = "hole,depth,azimuth,dip\nBH1,0,90,60\nBH1,9,-999,-999\nX9,0,0,90\n"
    found = points(INTERVALS, COLLARS, survey)
    assert found.ends["BH1"] == ENDS["BH1"]
    assert "matches no interval: X9" in found.warnings
    assert "are vertical: BH2, BH3" in found.log


def test_directions_among_the_intervals():
    found = points(LOGS / "inclined.csv")
    along = 99.5 * 0.5**0.5
    assert found.ends["A"] == pytest.approx((500000 + along, 5400000, 100 - along), abs=0.01, rel=0)


def test_the_dips_of_beds_are_not_followed():
    with pytest.raises(TransioError, match="swing about in A"):
        points((LOGS / "inclined.csv").read_text().replace("90,-45,50", "200,-10,50"))


@pytest.mark.parametrize("survey", [None, LOGS / "survey_of_one.csv"])
def test_a_hole_that_the_survey_lacks_follows_its_collar(survey):
    collars = (LOGS / "collars_with_dips.csv").read_text()
    collars = collars.replace("90,-60", "270,-50") if survey else collars
    assert points(INTERVALS, collars, survey).ends == ENDS


def test_zeros_for_a_direction_that_was_not_measured():
    collars = (LOGS / "collars_with_dips.csv").read_text()
    assert points(INTERVALS, collars.replace("0,-90", "0,0")).ends == ENDS
    assert points(INTERVALS, COLLARS, "hole,azimuth,dip\nBH1,0,0\n").ends == VERTICAL


def test_a_leaning_hole_with_no_azimuth_is_not_taken_for_vertical():
    found = points(INTERVALS, COLLARS, "hole,azimuth,dip\nBH1,90,60\nBH3,,45\n")
    assert list(found.ends) == ["BH1", "BH2"]
    assert "azimuth is not known): hole BH3" in found.warnings


def test_angles_that_are_likelier_from_the_vertical_are_refused():
    with pytest.raises(TransioError, match="from the vertical.*DIPS"):
        surveyed("dip", (10, 2, 8))


def test_a_dip_is_the_holes_among_the_collars_and_the_beds_among_the_intervals():
    collars = (LOGS / "collars_with_dips.csv").read_text()
    assert points(INTERVALS, collars.replace("azimuth", "Dip direction")).ends == ENDS
    assert list(points(INTERVALS, collars.replace("azimuth", "other")).ends) == ["BH2"]
    beds = (LOGS / "inclined.csv").read_text().replace("azimuth", "Dip direction")
    assert points(beds).ends["A"] == (500000, 5400000, 0.5)
