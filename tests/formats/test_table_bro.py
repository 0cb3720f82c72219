import contextlib
import shutil

import pytest
from hypothesis import given, settings
from log_tables import LOGS, damaged, points

from transio.core.errors import TransioError
from transio.formats import table_bro

LOG, CONE = ((LOGS / f"bro_{kind}.xml").read_text() for kind in ("borehole", "cone"))


def read(text, folder, *changes, **options):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "hole.xml").write_text(text)
    return points(folder / "hole.xml", **options)


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [("zwakZandigeKlei", "\n  sterkZandigeKleiMetGrind\n")],
        [("BHR_GT_O", "BHR_O"), (":layer", ":soilLayer"), ("geotechnicalS", "standardS")],
        [
            ("<bhrgtcom:layer>", "<layer><Layer>"),
            ("</bhrgtcom:layer>", "</Layer></layer>"),
            ("geotechnicalSoilName", "soilNameNEN5104"),
        ],
        [("dispatchDocument", "sourceDocument"), ("broId", "objectIdAccountableParty")],
    ],
)
def test_each_kind_of_log(changes, tmp_path):
    found = read(LOG, tmp_path, *changes)
    assert found["class"] == ["klei"] * 2 + ["veen"] + ["zand"] * 7
    assert (found.ends, found.crs) == ({"BHR000000000001": (140000, 455000, -8)}, "EPSG:28992")
    assert [file.name for file in tmp_path.iterdir()] == ["hole.xml"]


def test_degrees_have_the_latitude_first(tmp_path):
    found = read(LOG, tmp_path, ("deliveredLocation", "other"))
    assert (found["x"][0], found["y"][0], found.crs) == (5.16836, 52.08306, "EPSG:4258")


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [("1.5,1.5,", "1.5,-999999,")],
        [(",", "|"), ("5|", "50|"), ("|50|", "|5|")],
        [("<cptcommon:trajectory>", "<test><values>1,2</values></test><cptcommon:trajectory>")],
    ],
)
def test_a_cone_test_is_read_as_from_gef(changes, tmp_path):
    found, gef = (
        read(CONE, tmp_path, *changes, step=None),
        points(LOGS / "cone_pre_excavated.gef", step=None),
    )
    assert {**found, "hole": None} == {**gef, "hole": None}


def test_other_readings_and_the_predrilled_depth(tmp_path):
    found = read(CONE, tmp_path, ('"m">1.50<', '"m">4<'), field="fs", step=None)
    assert found["value"] == [0.09, 0.1]


def test_a_folder_may_hold_a_test_in_both_formats_and_other_xml(tmp_path):
    gef = (LOGS / "cone_pre_excavated.gef").read_text()
    (tmp_path / "a.gef").write_text(gef.replace("S01", "CPT000000000001"))
    (tmp_path / "b.xml").write_text(CONE.replace("0001<", "0002<"))
    (tmp_path / "c.xml").write_text("<notes/>")
    shutil.copy(LOGS / "bro_cone.xml", tmp_path)
    assert list(points(tmp_path).ends) == ["CPT000000000001", "CPT000000000002"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LOG.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "document type"),
        (LOG[:-40], "cut short"),
        (LOG.replace(":layer", ":tube"), "no borehole log"),
        (LOG.replace("<BHR_GT_O>", "<a>" * 2000), "deep"),
        (CONE.replace("2.0,2.0,", "2.0,"), "Record 2"),
    ],
)
def test_refusals(text, cause, tmp_path):
    with pytest.raises(TransioError, match=f"hole.xml.*{cause}"):
        read(text, tmp_path)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.xml", "w") as file:
        file.write(LOG)
        file.truncate(table_bro.MAX_BYTES + 1)
    with pytest.raises(TransioError, match="larger than 200 MB"):
        points(tmp_path / "huge.xml")


@pytest.mark.slow
@settings(max_examples=150)
@given(damaged([LOG.encode(), CONE.encode()]))
def test_damage_raises_only_our_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged.xml"
    path.write_bytes(content)
    with contextlib.suppress(TransioError):
        assert points(path, step=None)["z"]
