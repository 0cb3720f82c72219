import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_tables import COLLARS, INTERVALS, LOGS, VERTICAL, book, damaged, points

from transio.core.errors import TransioError
from transio.core.feedback import SILENT
from transio.core.preparation.boreholes.sheets import whole_table
from transio.formats.table_ags import ags_book

SITE = (LOGS / "site.ags").read_text()
IRISH, OLD = ((LOGS / f"{name}.ags").read_text() for name in ("irish_grid", "version3"))
TEXTS = st.text('ab ",;\n=é', min_size=1).map(str.strip).filter(bool)


def from_text(text, folder, **options):
    (folder / "site.ags").write_text(text, encoding="utf-8")
    return points(folder / "site.ags", **options)


@given(
    st.lists(st.tuples(st.sampled_from(["1", "01", "B"]), st.integers(0, 9999), TEXTS), min_size=1)
)
def test_what_is_written_is_read_with_its_place(rows):
    file, eastings = io.StringIO(), {"1": 10, "01": 20, "B": 30}
    lines = [["GROUP", "GEOL"], ["HEADING", "LOCA_ID", "GEOL_TOP", "GEOL_DESC"]]
    lines += [["TYPE", "ID", "3DP", "X"]]
    lines += [["DATA", hole, f"{top / 1000:.3f}", text] for hole, top, text in rows]
    lines += [[], ["GROUP", "LOCA"], ["HEADING", "LOCA_NATE", "LOCA_ID"]]
    lines += [["DATA", x, hole] for hole, x in eastings.items()]
    csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(lines)
    table = ags_book("a", file.getvalue(), "", SILENT).choose(bool, "", SILENT)
    found = zip(table.entries("LOCA_ID"), table.numbers("GEOL_TOP"), table.entries("GEOL_DESC"))
    assert list(found) == [(hole, top / 1000, text) for hole, top, text in rows]
    assert table.numbers("LOCA_NATE").tolist() == [eastings[row[0]] for row in rows]


def test_joined_files_and_one_saved_by_a_spreadsheet(tmp_path):
    halves = [
        "\n".join(line for line in SITE.split("\n") if drop not in line) for drop in ("BH1", "BH2")
    ]
    unquoted = io.StringIO()
    csv.writer(unquoted, delimiter=";").writerows(
        row + [""] for row in csv.reader(SITE.splitlines())
    )
    for text in ("".join(halves), unquoted.getvalue()):
        assert from_text(text, tmp_path) == points(INTERVALS, COLLARS)


def test_units_sections_and_other_groups(tmp_path):
    assert len(from_text(SITE.replace('"m","m","",""', '"ft","ft","",""'), tmp_path)["z"]) == 18
    more = (
        '"GROUP","HORN"\n"HEADING","LOCA_ID","HORN_TOP","HORN_BASE","HORN_ORNT","HORN_INCL"\n'
        '"DATA","BH1","0","10","90","90"\n"DATA","BH1","10","20","90","60"\n'
        '"GROUP","WETH"\n"HEADING","LOCA_ID","WETH_TOP","WETH_BASE","WETH_WETH"\n'
        '"DATA","BH2","1","3","fresh"\n'
    )
    end = from_text(SITE + more, tmp_path).ends["BH1"]
    np.testing.assert_allclose(end, (500004.75, 5e6, 90 - 9.5 * 0.75**0.5), atol=0.01, rtol=0)
    assert from_text(SITE + more, tmp_path, field="WETH_WETH")["z"] == [100.5, 99.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SITE.replace('3"" cobbles', '3", cobbles'), "Line 21.*doubled"),
        (IRISH.replace('"OSI","98"', '"ITM","98"'), "several grids.*ITM"),
        (SITE + IRISH, "BH1 starts both at"),
        ("hole,x\n1,2\n", "does not start"),
    ],
)
def test_refusals(text, cause, tmp_path):
    with pytest.raises(TransioError, match=cause):
        from_text(text, tmp_path)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    damaged(
        [SITE.encode(), OLD.encode()], [b'"GROUP","LOCA"\n', b'\n"HEADING"', b'\n"DATA"', b'","']
    )
)
def test_damage_raises_only_our_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged.ags"
    path.write_bytes(content)
    with contextlib.suppress(TransioError):
        assert points(path, step=None)["z"]


def test_a_survey_with_no_angles_is_none():
    assert points(LOGS / "horn_blank.ags").ends == VERTICAL


def test_degrees_minutes_and_seconds_come_before_a_local_grid(tmp_path):
    text = (LOGS / "degrees_minutes.ags").read_text()
    text = text.replace('"LOCA_GL"', '"LOCA_GL","LOCA_LOCX","LOCA_LOCY"').replace(
        '"100"', '"100","7","8"'
    )
    found = from_text(text, tmp_path)
    assert (found["x"][0], found["y"][0], found.crs) == (-0.125, 51.5, "EPSG:4326")
    assert from_text(text.replace("WGS84", "OSGB36"), tmp_path).crs == "EPSG:4277"
    assert from_text(text, tmp_path, x_field="LOCA_LOCX", y_field="LOCA_LOCY").crs is None


def test_the_grid_reference_is_of_the_national_coordinates_alone():
    local, irish = points(LOGS / "local_grid.ags"), points(LOGS / "irish_grid.ags")
    assert (local.crs, local.ends["BH1"]) == (None, (1000, 2000, 80.5))
    assert "local grid" in local.log
    assert (irish.crs, irish.ends["BH1"]) == ("EPSG:29903", (300000, 350000, 80.5))


@pytest.mark.parametrize(
    "change",
    [
        ("", ""),
        ('"<UNITS>","","m","m",', '"<UNITS>","","m",\n"m",'),
        ('"<UNITS>","m","m","",""\n', ""),
        ('"CLAY","clay"', '"CL","cl"\n"<CONT>","","","AY","ay"'),
        ('","', '";"'),
        ("\n", "\r\n"),
    ],
)
def test_version_3(change, tmp_path):
    assert from_text(OLD.replace(*change), tmp_path) == points(INTERVALS, COLLARS)
    assert points(tmp_path / "site.ags", field="GEOL_DESC")["class"][0] == "Firm brown sandy CLAY"


def test_the_directions_of_version_3_are_followed_and_stay_with_its_table(tmp_path):
    text = OLD.replace('"*?HOLE_NOTE"', '"*HOLE_ORNT","*HOLE_INCL"')
    text = text.replace('"100",""', '"100","90","60"').replace('"102",""', '"102","0","0"')
    assert from_text(text, tmp_path).ends == {**VERTICAL, "BH1": (500009.75, 5000000, 83.11)}
    alone = whole_table(book(tmp_path / "site.ags", SILENT), "GEOL_DESC", SILENT)
    assert alone.numbers("HOLE_INCL")[0] == 60
