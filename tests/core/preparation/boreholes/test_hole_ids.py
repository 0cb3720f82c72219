import pytest
from log_tables import COLLARS, INTERVALS, LOGS, points


@pytest.mark.parametrize("spelling", ["bh{}", "BH-0{}", "BH {}", "ＢＨ{}", "bh_00{}"])
def test_collars_spelled_otherwise(spelling):
    collars = COLLARS.replace("BH2", spelling.format(2))
    found = points(INTERVALS, collars)
    assert found == points(INTERVALS, COLLARS)
    assert "as 'BH2'" in found.warnings


def test_numbers_with_a_point():
    tables = (LOGS / f"{name}_numbered.csv" for name in ("intervals", "collars", "survey"))
    assert points(*tables).ends["1"] == (500009.75, 5000000, 83.11)


def test_ids_that_differ_within_a_table_stay_apart():
    intervals = "hole,from,to,lith\n2.1,0,1,a\n2.10,0,1,b\na1,0,1,a\nA1,0,1,b\n"
    found = points(intervals, "hole,x,y,z\n2.10,200,200,5\n2.1,100,200,5\nA1,300,200,5\n")
    assert dict(zip(found["hole"], found["x"])) == {"2.1": 100, "2.10": 200, "A1": 300}
    assert "no x and y: a1" in found.warnings
    assert points(intervals, "hole,x,y,z\n2.1,100,200,5\n")["hole"] == ["2.1"]


def test_one_hole_spelled_in_two_ways_or_typed_once():
    clean = points(INTERVALS, COLLARS)
    assert points(INTERVALS.replace("BH1,4", "bh1,4"), COLLARS) == clean
    assert points(INTERVALS.replace("BH1,4", ",4").replace("BH1,12", ",12"), COLLARS) == clean


def test_the_column_that_matches_joins_the_tables():
    collars = "HoleId,CollarID,x,y,z\nNorth 1,BH1,500000,5000000,100\n"
    assert set(points(INTERVALS.replace("hole", "CollarID"), collars)["hole"]) == {"BH1"}
    assert set(points(INTERVALS, collars)["hole"]) == {"BH1"}


def test_an_id_that_is_only_guessed_does_not_join_two_places():
    found = points("site,x,y,from,to,lith\nA,100,200,0,1,a\nA,300,200,0,1,b\n")
    assert found["x"] == [100, 300]


@pytest.mark.parametrize("fraction", [".5", ""])
def test_a_collar_is_an_elevation_and_no_id(fraction):
    text = (LOGS / "collar_first.csv").read_text().replace(".5", fraction)
    found = points(text)
    assert (list(found.ends), found["ground"][0]) == (["A", "B"], float(f"10{fraction}"))
    assert points(text.replace("hole", "remark"))["ground"] == found["ground"]


def test_a_collar_is_an_id_beside_an_elevation():
    found = points("collar,x,y,z,from,to,lith\n7,500,500,20,0,1,a\n")
    assert (found["hole"], found["z"]) == (["7"], [19.5])


def test_an_id_that_is_typed_once_holds_past_a_gap_and_down_a_survey():
    survey = "hole,depth,azimuth,dip\nBH1,0,90,90\n,10,90,60\n"
    found = points("hole,from,to,lith\nBH1,0,4,a\n,6,20,b\n", COLLARS, survey)
    spelled = "hole,from,to,lith\nBH1,0,4,a\nBH1,6,20,b\n", survey.replace("\n,", "\nBH1,")
    assert found == points(spelled[0], COLLARS, spelled[1])
