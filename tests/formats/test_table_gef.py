import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_tables import LOGS, damaged, points

from transio.core.errors import TransioError
from transio.core.feedback import SILENT
from transio.formats.table_gef import gef_hole
from transio.formats.table_holes import table_of_holes

BORE = (LOGS / "bore.gef").read_text()


def read(name, text):
    return table_of_holes([gef_hole(text, name, SILENT)], SILENT)


def cone(readings, between="", after=""):
    """The cone's resistance comes first, so that only its quantity number tells it."""
    header = "#GEFID= 1,1,0\n#COLUMN= 2\n#COLUMNINFO= 1, MPa, Punt, druk, 2\n"
    header += "#COLUMNINFO = 2, m, lengte, 1\n#COLUMNVOID= 1, 9.999e3\n#XYID= 31000, 1e5, 4e5\n"
    header += f"#COLUMNSEPARATOR= {between}\n#RECORDSEPARATOR= {after}\n#ZID= 31000, -1\n#EOH=\n"
    rows = (f" {value:.6e}{between or ' '}{-at / 50}{after}\n" for at, value in enumerate(readings))
    return header + "".join(rows)


@given(
    st.lists(st.sampled_from([9999, 0.125, 18.5, -0.01, 1.234]), min_size=1),
    st.sampled_from(["", ";", ",", "|"]),
    st.sampled_from(["", "!"]),
)
def test_a_cone_test_in_any_layout(readings, between, after):
    table = read("S1.gef", cone(readings, between, after))
    expected = np.where(np.equal(readings, 9999), np.nan, readings)
    np.testing.assert_array_equal(table.numbers("cone_resistance"), expected)
    np.testing.assert_allclose(table.numbers("depth"), np.arange(len(readings)) / 50)
    assert (table.crs, table.entries("hole")[0], table.numbers("z")[0]) == ("EPSG:28992", "S1", -1)


def test_a_log_by_its_main_soil():
    found = points(LOGS / "bore.gef")
    assert "".join(found["class"]) == "KKVZZZZZZZ"
    assert found.ends == {"B01": (140000, 455000, -8)}
    table = read("b", BORE.replace("'Vm'", "'GM';'wet; it's soft!'"))
    assert (table.entries("main_soil")[1], table.entries("additions")[1]) == (
        "GM",
        "wet; it's soft!",
    )


def test_a_folder_is_a_hole_a_file(tmp_path):
    (tmp_path / "a.gef").write_text(BORE)
    (tmp_path / "b.GEF").write_text(BORE.replace("140000", "141000"))
    assert [end[0] for end in points(tmp_path).ends.values()] == [140000, 141000]
    (tmp_path / "c.gef").write_text(cone([1, 2]))
    with pytest.raises(TransioError, match="mix logs and cone tests"):
        points(tmp_path)


def test_a_file_that_is_cut_short(tmp_path):
    (tmp_path / "b.gef").write_text(BORE[:-25])
    with pytest.raises(TransioError, match="b.gef: Record 4"):
        points(tmp_path)


@pytest.mark.slow
@settings(max_examples=150)
@given(damaged([BORE.encode(), cone([1.5, 2.5, 3.25]).encode()], [b"'", b"!", b"\n#COLUMN= "]))
def test_damage_raises_only_our_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged.gef"
    path.write_bytes(content)
    with contextlib.suppress(TransioError):
        assert points(path, step=None)["z"]


@pytest.mark.parametrize("depth", ["1.50, m", "150, cm"])
def test_readings_in_the_open_hole_are_left_out(depth, tmp_path):
    text = (LOGS / "cone_pre_excavated.gef").read_text().replace("1.50, m", depth)
    (tmp_path / "a.gef").write_text(text)
    found = points(tmp_path, step=None)
    assert (found["value"], found["z"][0], found["z"][-1]) == (list(range(4, 11)), 0, -3)
    assert "3 readings above" in found.log


@pytest.mark.parametrize(
    ("place", "crs"),
    [
        ("32000, 152000, 212000", "EPSG:31370"),
        ("49000, 3480000, 5890000", "EPSG:31467"),
        ("49000, 2550000, 5700000", "EPSG:31466"),
        ("49000, 5400000, 5700000", "EPSG:31469"),
        ("49000, 480000, 5890000", ""),
        ("00000, 10, 20", ""),
    ],
)
def test_other_grids(place, crs):
    assert read("a", cone([1]).replace("31000, 1e5, 4e5", place)).crs == crs
