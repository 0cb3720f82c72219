import pytest
from log_tables import COLLARS, INTERVALS, LOGS, points

from transio.core.errors import TransioError

ROWS = "BH1,0,20,clay\nBH1,20,100,sand\n"


@pytest.mark.parametrize(
    ("intervals", "options"),
    [
        (f"hole,from_ft,to_ft,lith\n{ROWS}", {}),
        (f"hole,From (feet),To,lith\n{ROWS}", {}),
        (f"hole,from,to,lith\n,ft,ft,\n{ROWS}", {}),
        (f"Logs; depths in feet\nhole,from,to,lith\n{ROWS}", {}),
        (f"Well,Depth (ft),,\nhole,from,to,lith\n{ROWS}", {}),
        (f"hole,from,to,lith\n{ROWS}", {"depth_unit": "feet"}),
        ("hole,from,to,lith\nBH1,0 ft,20 ft,clay\nBH1,20 ft,100 ft,sand\n", {}),
        ("hole,from,to,lith,units\nBH1,0,20,clay,ft\nBH1,6.096,30.48,sand,m\n", {}),
        ("hole,top_cm,bottom_cm,lith\nBH1,0,609.6,clay\nBH1,609.6,3048,sand\n", {}),
        ("hole,depth,lith\nBH1,0-20 ft,clay\nBH1,20 - 100 ft,sand\n", {}),
    ],
)
def test_a_hundred_feet(intervals, options):
    found = points(intervals, COLLARS, **options)
    assert found["class"] == ["clay"] * 6 + ["sand"] * 24
    assert found["z"][-1] == 70.5
    assert "converted" in found.log


def test_a_crs_in_feet_keeps_feet_and_converts_meters():
    assert len(points(f"hole,from_ft,to_ft,lith\n{ROWS}", COLLARS, unit="us-ft")["z"]) == 100
    assert len(points(f"hole,from,to,lith\n{ROWS}", COLLARS, unit="ft")["z"]) == 100
    assert len(points(f"hole,from_m,to_m,lith\n{ROWS}", COLLARS, unit="ft")["z"]) == 328


def test_the_user_overrules_the_name():
    found = points(f"hole,from_ft,to_ft,lith\n{ROWS}", COLLARS, depth_unit="meters")
    assert len(found["z"]) == 100
    assert "overrules" in found.warnings


def test_collars_and_survey_in_feet():
    survey = "hole,depth,azimuth,dip\nBH1,0,90,90\nBH1,100,90,0\n"
    feet = points(f"hole,from_ft,to_ft,lith\n{ROWS}", COLLARS.replace(",z", ",elev_ft"), survey)
    meters = points(
        "hole,from,to,lith\nBH1,0,6.096,clay\nBH1,6.096,30.48,sand\n",
        COLLARS.replace(",100\n", ",30.48\n"),
        survey.replace("100", "30.48"),
    )
    assert feet.ends == meters.ends


def test_a_geological_unit_is_no_unit_of_length():
    found = points("hole,from,to,lith,unit\nBH1,0,20,clay,M\nBH1,20,100,sand,FT1\n", COLLARS)
    assert len(found["z"]) == 100


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("hzdept,hzdepb", {}),
        ("hzdept_r,hzdepb_r", {}),
        ("HZN_TOP,HZN_BOT", {}),
        ("top,bottom", {"depth_unit": "centimeters"}),
    ],
)
def test_soil_horizons_in_centimeters(names, options):
    text = (LOGS / "soil_hzdept.csv").read_text().replace("hzdept,hzdepb", names)
    found = points(text, step=0.1, **options)
    assert len(found["z"]) == 60
    assert [end[2] for end in found.ends.values()] == [98.05, 100.05, 96.05]


def test_deep_holes_stay_deep_and_horizons_are_pointed_out():
    found = points(LOGS / "soil_no_unit.csv")
    assert len(found["z"]) == 600
    assert "centimeters for DEPTH_UNIT" in found.warnings


@pytest.mark.parametrize("name", ["Elevation", "z", "Ground level"])
def test_an_elevation_beside_feet_is_not_taken_for_meters(name):
    text = (LOGS / "us_log.csv").read_text().replace("Elevation", name)
    with pytest.raises(TransioError, match=f"'{name}' states no unit.*ELEVATION_UNIT"):
        points(text)
    assert points(text, elevation_unit="feet")["ground"][0] == pytest.approx(853.44)
    assert points(text, elevation_unit="meters")["ground"][0] == 2800
    assert points(text, unit="us-ft")["ground"][0] == 2800
    assert points(text, terrain=lambda xy: xy[:, 0] * 0 + 850)["ground"][0] == 850


def test_nor_are_depths_beside_an_elevation_in_feet():
    collars = COLLARS.replace(",z", ",elev_ft")
    with pytest.raises(TransioError, match="intervals state no unit.*DEPTH_UNIT"):
        points(INTERVALS, collars)
    assert points(INTERVALS, collars, depth_unit="meters")["z"][0] == pytest.approx(29.98)
