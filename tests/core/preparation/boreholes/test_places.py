import numpy as np
import pytest
from log_tables import COLLARS, INTERVALS, LOGS, VERTICAL, points

from transio.core.errors import TransioError

RIVALS, CONTACTS = ((LOGS / f"z_{end}.csv").read_text() for end in ("and_altitude", "of_contacts"))


def test_two_columns_that_may_be_the_collar_are_both_named():
    with pytest.raises(TransioError, match="'z', 'altitude' differ.*COLLAR_FIELD"):
        points(RIVALS)
    assert points(RIVALS, collar_field="altitude").ends == VERTICAL
    assert points(RIVALS, COLLARS).ends == VERTICAL
    assert set(points(RIVALS, terrain=lambda xy: np.full(len(xy), 7.0))["ground"]) == {7}


@pytest.mark.parametrize("name", ["Ground level", "collar_z", "Zland", "maaiveld"])
def test_a_name_that_says_what_it_is_has_no_rival(name):
    assert points(RIVALS.replace("altitude", name)).ends == VERTICAL


def test_one_elevation_in_two_units_is_no_rival():
    collars = "hole,x,y,elev_m,elev_ft\nBH1,500000,5000000,100,328\n"
    assert points(INTERVALS, collars).ends["BH1"] == VERTICAL["BH1"]


@pytest.mark.parametrize("name", ["elevation", "remark"])
def test_the_elevation_of_each_bed_is_no_collar_but_leads_to_it(name):
    assert points(CONTACTS.replace("elevation", name)).ends == VERTICAL


def test_unless_it_may_be_that_of_the_top_as_well_as_the_base():
    with pytest.raises(TransioError, match="'z' changes down the holes"):
        points("hole,x,y,z,from,to,lith\nA,500,500,9.5,0,1,a\nA,500,500,8.5,1,2,b\n")


def test_a_desurveyed_table_is_not_taken_for_many_holes():
    rows = "".join(f"A,{500 + top},500,{9 - top},{top},{top + 1},a\n" for top in range(4))
    with pytest.raises(TransioError, match="x and y change down the holes"):
        points(f"hole,x,y,z,from,to,lith\n{rows}")


def test_a_hole_with_two_collars_is_refused_unless_they_agree():
    with pytest.raises(TransioError, match=r"BH2 starts both at \(500100.*\(500900"):
        points(INTERVALS, f"{COLLARS}BH2,500900,5000000,102\n")
    assert points(INTERVALS, f"{COLLARS}BH2,500100.2,5000000,102.1\n").ends == VERTICAL


def test_two_holes_under_one_named_id_are_not_merged():
    with pytest.raises(TransioError, match="A starts both at"):
        points("hole,x,y,from,to,lith\nA,500,500,0,1,a\nA,900,500,0,2,b\n", hole_field="hole")


def test_degrees_far_apart_are_not_taken_for_lengths_in_a_projection():
    collars = "hole,x,y,z\nBH1,9.12345,45.5,1\nBH2,11.54321,47.12345,2\nBH3,8.20001,46.00001,3\n"
    with pytest.raises(TransioError, match="in degrees"):
        points(INTERVALS, collars, crs="EPSG:32632")


def test_coordinates_in_feet_do_not_fit_a_crs_in_meters():
    with pytest.raises(TransioError, match="'x_ft' is in ft.*CRS is in m"):
        points(INTERVALS, COLLARS.replace("x,y", "x_ft,y_ft"), crs="EPSG:32632")


@pytest.mark.parametrize(
    ("row", "cause"), [("150.000;450.000;2", "two ways"), ("150000;450000;(2)", r"'\(2\)'")]
)
def test_numbers_in_doubt_are_not_passed_over(row, cause):
    with pytest.raises(TransioError, match=cause):
        points(INTERVALS, f"hole;x;y;z\nBH1;{row}\n")
