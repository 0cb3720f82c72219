import pytest
from log_tables import COLLARS, LOGS, VERTICAL, points

from transio.core.errors import TransioError

BEDS = ["clay"] * 4 + ["sand"] * 8 + ["gravel"] * 8


def table(header, *columns):
    rows = zip(("clay", "sand", "gravel"), *columns)
    return f"hole,lith,{header}\n" + "".join(f"BH1,{','.join(map(str, row))}\n" for row in rows)


@pytest.mark.parametrize(
    ("intervals", "options"),
    [
        (table("base", (4, 12, 20)), {}),
        (table("depth", (4, 12, 20)), {"to_field": "depth"}),
        (table("bottom", (-4, -12, -20)), {}),
        (table("base_elev", (96, 88, 80)), {}),
        (table("top,thickness", (0, 4, 12), (4, 8, 8)), {}),
        (table("top,total_depth", (0, 4, 12), (20,) * 3), {}),
        (table("top_elev,base_elev", (100, 96, 88), (96, 88, 80)), {}),
        (table("top,td", (100, 96, 88), (20,) * 3), {"elevations": True}),
        (table("d,td", (0, 4, 12), (20,) * 3), {"from_field": "d", "lone_depth": "tops"}),
        (table("top,Depth", (0, 4, 12), (4, 12, 20)), {}),
        (table("top,Depth", (0, 4, 12), (20,) * 3), {}),
        (table("Depth1,Depth2", (0, 4, 12), (4, 12, 20)), {}),
        (table("Depth2,Depth1", (4, 12, 20), (0, 4, 12)), {}),
        (table("Ztop,Zbot", (0, 4, 12), (4, 12, 20)), {}),
        (table("von (dm),bis (dm)", (0, 40, 120), (40, 120, 200)), {}),
        (table("de,à", (0, 4, 12), (4, 12, 20)), {}),
        (table("Obergrenze,Untergrenze", (0, 4, 12), (4, 12, 20)), {}),
        (table("top,bottom", (0, -4, -12), (-4, -12, -20)), {}),
        (table("top,bottom", (100, 96, 88), (96, 88, 80)), {}),
        (table("from,to", (96, 88, 80), (100, 96, 88)), {}),
        (table("top,thickness", (100, 96, 88), (4, 8, 8)), {}),
        (table("Base (m AOD)", (96, 88, 80)), {}),
        (table("from,to", (0, 4, 12), (4, 12, 20)), {"from_field": "from"}),
    ],
)
def test_each_layout_gives_the_same_beds(intervals, options):
    found = points(intervals, COLLARS, **options)
    assert found["class"] == BEDS
    assert (found["z"][0], found["z"][-1]) == (99.5, 80.5)


def test_the_last_of_tops_has_no_base():
    found = points(LOGS / "tops_only.csv")
    assert found["class"][:12] == BEDS[:12]
    assert len(found["z"]) == 12 + 6 + 9
    assert "3 last beds" in found.warnings


def test_samples_reach_halfway():
    found = points(table("depth", (1, 3, 5)), COLLARS)
    assert found["class"] == ["clay", "clay", "sand", "sand", "gravel", "gravel"]


def test_a_numbered_depth_and_a_plain_one():
    assert points(LOGS / "depth0.csv").ends == VERTICAL


def test_a_top_beside_a_base_keeps_the_gaps():
    assert points(table("depth,base", (0, 5, 12), (4, 12, 20)), COLLARS)["depth"][3:5] == [3.5, 5.5]


def test_logs_that_start_at_their_collars_below_the_sea_are_elevations():
    found = points(LOGS / "polder.csv")
    assert found["z"] == [-z - 0.5 for z in (*range(2, 10), *range(4, 10))]
    assert found["class"][:4] == ["sand"] * 3 + ["clay"]


@pytest.mark.parametrize(
    ("intervals", "collar"),
    [(table("base", (96, 88, 80)), "100"), (table("top,base", (-5, -6, -7), (-6, -7, -8)), "-2")],
)
def test_what_fits_both_as_depths_and_as_elevations_is_refused(intervals, collar):
    collars = COLLARS.replace(",100\n", f",{collar}\n")
    with pytest.raises(TransioError, match="elevations or depths.*ELEVATIONS"):
        points(intervals, collars)
    assert points(intervals, collars, elevations=True)["z"][-1] in (80.5, -7.5)


def test_depths_listed_from_the_bottom_up_stay_depths():
    assert points(table("top,base", (12, 4, 0), (20, 12, 4)), COLLARS)["z"][-1] == 80.5
    assert points(table("top,td", (12, 4, 0), (20,) * 3), COLLARS)["z"][-1] == 80.5
