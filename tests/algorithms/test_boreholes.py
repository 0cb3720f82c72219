import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from log_tables import LOGS
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from qgis_harness import (
    EXAMPLES,
    INPUTS,
    Failed,
    memory_layer,
    point_layer,
    write_geotiff,
)

FIELDS = {"HOLE_FIELD": "hole", "FIELD": "lithology", "FROM_FIELD": "from", "TO_FIELD": "to"}


PLACED = {"X_FIELD": "x", "Y_FIELD": "y", "COLLAR_FIELD": "collar"}


def table(**columns):
    return memory_layer("None", [None] * len(next(iter(columns.values()))), "", **columns)


def test_every_row_of_an_untidy_table_is_accounted_for(run):
    result = run("boreholes", INPUT=INPUTS / "intervals.csv", **FIELDS, **PLACED, STEP=1)
    logs = {}
    for row in result.rows():
        logs.setdefault(row["hole"], []).append((row["z"], row["class"][0]))
    assert logs["1"] == [
        (9.5, "c"),
        (8.5, "c"),
        (7.5, "s"),
        (6.5, "s"),
        (5.5, "s"),
        (3.5, "c"),
        (2.5, "c"),
    ]
    assert "".join(name for _, name in logs["3"]) == "cccsssp"
    for words in (
        "10 rows read: 8 used",
        "(repeat)",
        "(empty interval)",
        "overlap",
        "1 gap stays",
        "thin bed",
    ):
        assert words in result.log


def test_collars_terrain_and_survey(run, tmp_path):
    intervals = table(hole=[7, 8], lithology=["a", "b"], **{"from": [0, 0], "to": [100, 4]})
    collars = point_layer([[10, 20], [55, 20]], name=["7", "8"])
    dem = write_geotiff(tmp_path / "dem.tif", np.tile(np.arange(100.0), (100, 1)))
    survey = table(name=[7, 7], depth=[0, 100], azimuth=[90, 90], dip=[-90, 0])
    stations = {f"SURVEY_{name.upper()}_FIELD": name for name in ("depth", "azimuth", "dip")}
    rows = run(
        "boreholes",
        INPUT=intervals,
        **FIELDS,
        COLLARS=collars,
        COLLARS_HOLE_FIELD="name",
        DEM=dem,
        SURVEY=survey,
        SURVEY_HOLE_FIELD="name",
        **stations,
        STEP=2,
        CARRY_FIELDS=["to"],
    ).rows()
    assert [row["to"] for row in rows] == [100] * 50 + [4, 4]
    assert [row["ground"] for row in rows] == [int(row["x"]) for row in rows]
    radius = 200 / np.pi  # a quarter circle from straight down to level
    for row in rows[:50]:
        turn = row["depth"] / radius
        expected = (10 + radius * (1 - np.cos(turn)), 20, 10 - radius * np.sin(turn))
        np.testing.assert_allclose([row[axis] for axis in "xyz"], expected, atol=1e-6)
    assert [row["z"] for row in rows[50:]] == [54, 52]
    with pytest.raises(Failed, match="No hole has a place"):
        run("boreholes", INPUT=intervals, **FIELDS)


def test_elevations_and_degrees(run):
    logs = point_layer(
        [[9, 47]] * 2,
        "EPSG:4326",
        hole=[1, 1],
        lithology=[3, 5],
        **{"from": [12, 10], "to": [10, 9]},
    )
    result = run("boreholes", INPUT=logs, **FIELDS, ELEVATIONS=True, STEP=1)
    assert [(row["z"], row["class"]) for row in result.rows()] == [(11.5, 3), (10.5, 3), (9.5, 5)]
    assert result.layer().crs().authid() == "EPSG:32632"
    assert result.rows()[0]["x"] == pytest.approx(500000)


def logged(run, intervals, collars=None, survey=None, **more):
    files = {"INPUT": intervals, "COLLARS": collars, "SURVEY": survey}
    given = {
        name: LOGS / got if isinstance(got, str) else got for name, got in files.items() if got
    }
    return run("boreholes", **given, **{"STEP": 1, "TARGET_CRS": "EPSG:32632", **more})


def ends(result):
    return [tuple(round(row[axis], 2) for axis in "xyz") for row in result.rows()[19::20]]


VERTICAL = [(500000, 5000000, 80.5), (500100, 5000000, 82.5), (500000, 5000100, 78.5)]
SURVEYED = [(500009.75, 5000000, 83.11), VERTICAL[1], (500000, 5000086.21, 84.21)]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (("mine_intervals.csv", "mine_collars.csv", "mine_survey.csv"), SURVEYED),
        (("intervals.csv", "collars_case.csv", "survey_case.csv"), SURVEYED),
        (("intervals.csv", "collars.csv", "survey_both_signs.csv"), SURVEYED),
        (("intervals.csv", "collars.csv", "survey_inclination.csv"), SURVEYED),
        (("three_sheets.xlsx", "three_sheets.xlsx"), VERTICAL),
        (("three_sheets.xlsx|layername=Lithology",), VERTICAL),
        (("old.xls",), VERTICAL),
        (("easting_rl.ods",), VERTICAL),
        (("site.ags",), VERTICAL),
        (("version3.ags",), VERTICAL),
        (("logs.dat",), VERTICAL),
    ],
)
def test_files_as_they_come_with_no_field_named(run, files, expected):
    result = logged(run, *files)
    assert ends(result) == expected
    assert Counter(row["class"] for row in result.rows()) == {"clay": 13, "sand": 28, "gravel": 19}


@pytest.mark.parametrize("crs", [None, "EPSG:32632", "EPSG:4326"])
def test_longitudes_are_projected_whatever_the_crs(run, crs):
    result = logged(run, "intervals.csv", "collars_degrees.csv", "survey.csv", TARGET_CRS=crs)
    assert ends(result)[0] == (500009.75, 4982950.40, 83.11)


def test_feet_follow_the_crs(run):
    assert len(logged(run, "intervals_feet.csv", "collars.csv").rows()) == 90
    assert (
        len(logged(run, "intervals_feet.csv", "collars.csv", TARGET_CRS="EPSG:2227").rows()) == 300
    )
    assert len(logged(run, "intervals.csv", "collars.csv", DEPTH_UNIT=2).rows()) == 18


def test_a_gef_file_brings_its_crs(run):
    result = logged(run, "bore.gef", TARGET_CRS=None, worker=True)
    assert result.layer().crs().authid() == "EPSG:28992"
    assert abs(logged(run, "bore.gef", TARGET_CRS="EPSG:32631").rows()[0]["x"] - 648_600) < 500


def test_a_layer_of_a_file_keeps_its_selection_and_its_filter(run):
    layer = QgsVectorLayer(str(LOGS / "easting_rl.csv"), "logs")
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([1, 2])
    assert len(logged(run, QgsProcessingFeatureSourceDefinition(layer.id(), True)).rows()) == 12
    assert len(logged(run, layer).rows()) == 60
    layer.setSubsetString("HoleID = 'BH2'")
    assert len(logged(run, layer).rows()) == 20
    QgsProject.instance().removeMapLayer(layer)


def test_a_field_is_chosen_as_the_dialog_shows_it_under_a_title(run):
    layer = QgsVectorLayer(str(LOGS / "title_above.xlsx"), "logs")
    assert ends(logged(run, layer, FIELD=layer.fields().names()[6])) == VERTICAL


def test_a_row_with_a_cell_too_many_is_refused(run, tmp_path):
    path = shutil.copy(LOGS / "easting_rl.csv", tmp_path)
    Path(path).write_text(Path(path).read_text().replace("clay", "clay, stiff", 1))
    with pytest.raises(Failed, match="Line 2"):
        logged(run, Path(path))


def test_degrees_and_minutes_are_projected(run):
    result = logged(run, "degrees_minutes.ags", TARGET_CRS=None)
    assert result.layer().crs().authid() == "EPSG:32630"
    assert ends(result)[0] == (699542.84, 5709348.64, 80.5)


def test_the_units_of_depths_and_of_elevations_can_be_given(run):
    assert len(logged(run, "soil_no_unit.csv", STEP=0.1, DEPTH_UNIT=3).rows()) == 60
    with pytest.raises(Failed, match="ELEVATION_UNIT"):
        logged(run, "us_log.csv", TARGET_CRS=None)
    rows = logged(run, "us_log.csv", TARGET_CRS=None, ELEVATION_UNIT=2).rows()
    assert rows[0]["ground"] == pytest.approx(853.44)


def test_lengths_with_no_unit_leave_a_crs_in_feet_as_its_x_and_y_do(run):
    depths = {"from": [0], "to": [100]}
    logs = point_layer([[6.4e6, 2e6]], "EPSG:2227", z=[1000], lithology=["a"], **depths)
    rows = logged(run, logs, TARGET_CRS="EPSG:32610").rows()
    assert (len(rows), rows[0]["ground"]) == (30, pytest.approx(304.8))


@pytest.mark.parametrize("void", [-9999, -32768, 32767, -3.4e38])
def test_a_void_that_the_terrain_does_not_declare(run, tmp_path, void):
    heights, corner = np.array([[void, 999.0]]), (500_000, 700, 0, 5_401_000, 0, -700)
    result = logged(run, "nocollar.csv", DEM=write_geotiff(tmp_path / "dem.tif", heights, corner))
    assert {(row["hole"], row["ground"]) for row in result.rows()} == {("B", 999)}
    assert "no collar elevation: A" in result.warnings


def test_a_table_in_a_code_page(run, tmp_path):
    path = tmp_path / "logs.csv"
    path.write_bytes(
        (LOGS / "easting_rl.csv").read_text().replace("clay", "jíl ř").encode("cp1250")
    )
    with pytest.raises(Failed, match="ENCODING"):
        logged(run, path)
    assert logged(run, path, ENCODING="cp1250").rows()[0]["class"] == "jíl ř"


@pytest.mark.parametrize(
    ("name", "copy"), [("bro_borehole.xml", "a.xml"), ("logs.dat", "a.lith"), ("bore.gef", "a.gef")]
)
def test_any_file_is_read_and_nothing_is_left_beside_it(run, tmp_path, name, copy):
    (folder := tmp_path / "logs").mkdir()
    shutil.copy(LOGS / name, folder / copy)
    assert len(logged(run, folder / copy).rows()) in (10, 60)
    assert [file.name for file in folder.iterdir()] == [copy]


def test_a_format_that_is_not_read_is_named(run):
    with pytest.raises(Failed, match="LAS file, which is not read"):
        logged(run, "lithology.las")


def test_the_example_logs(run):
    folder = EXAMPLES / "logs"
    groups = run("groupclasses", INPUT=folder / "lithology.csv", FIELD="Description")["OUTPUT"]
    placed = {"COLLARS": folder / "collars.csv", "DEM": folder / "terrain.tif"}
    rows = run("boreholes", INPUT=groups, **placed, CARRY_FIELDS=["Unit"], STEP=2).rows()
    assert len({row["hole"] for row in rows}) == 59
    assert {row["Unit"] for row in rows if row["class"] == "gravel"} == {"Alluvium"}
    assert 45 < max(row["depth"] for row in rows) < 160 * 0.3048


@pytest.mark.slow
def test_the_command_line_takes_a_file_that_is_no_layer_and_leaves_nothing(run_process, tmp_path):
    path = shutil.copy(LOGS / "bro_borehole.xml", tmp_path)
    assert run_process("boreholes", INPUT=path, STEP=1).rows()[-1]["z"] == -8
    assert not list(tmp_path.glob("*.gfs"))


@pytest.mark.slow
def test_published_files_give_their_known_counts(run, data):
    folder = data / "as_published"
    tables = {"INPUT": "Lithology", "COLLARS": "Collar", "SURVEY": "Survey"}
    tables = {name: folder / f"dh2loop/DB_{part}_Export.csv" for name, part in tables.items()}
    log = run("boreholes", **tables, FIELD="CET_Litho", STEP=50).log
    assert "3,805 intervals in 132 holes, with a length of 24,891.80" in log
    assert "1,351 stations in 127 holes" in log
    log = run("boreholes", INPUT=folder / "ags4/east_west_rail.ags", STEP=50).log
    assert "5,605 intervals in 1,098 holes, with a length of 5,764.88" in log
    values = [row["value"] for row in run("boreholes", INPUT=folder / "gef/cpt.gef").rows()]
    assert (len(values), round(np.mean(values), 3), max(values)) == (1003, 2.833, 18.949)
