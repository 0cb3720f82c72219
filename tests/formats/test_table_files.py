import contextlib
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_tables import LOGS, VERTICAL, damaged, points

from transio.core.errors import TransioError
from transio.formats import table_archive
from transio.formats.table_files import is_table_file, read_book
from transio.formats.text import MAX_BYTES

with zipfile.ZipFile(LOGS / "three_sheets.xlsx") as _book:
    XLSX = {
        name: _book.read(name) for name in _book.namelist() if "theme" not in name and "xl/" in name
    }
with zipfile.ZipFile(LOGS / "easting_rl.ods") as _book:
    ODS = {"content.xml": _book.read("content.xml")}


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def test_a_workbook_that_gdal_wrote():
    assert points(LOGS / "easting_rl.ods") == points(LOGS / "easting_rl.csv")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "ags", "gef"])
def test_a_file_past_the_limit_is_refused_unread(tmp_path, suffix):
    with open(tmp_path / f"huge.{suffix}", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(TransioError, match="larger than 1 GB"):
        read_book(tmp_path / f"huge.{suffix}")


def test_so_is_a_workbook_that_unpacks_past_it(monkeypatch):
    monkeypatch.setattr(table_archive, "MAX_BYTES", 10_000)
    with pytest.raises(TransioError, match="unpacks to more"):
        read_book(LOGS / "three_sheets.xlsx")


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "a.ods").write_bytes(
        zipped({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'})
    )
    with pytest.raises(TransioError, match="document type"):
        read_book(tmp_path / "a.ods")


@pytest.mark.slow
@settings(max_examples=150)
@given(data=st.data())
def test_damaged_workbooks_raise_only_our_error(tmp_path_factory, data):
    members = dict(data.draw(st.sampled_from([XLSX, ODS])))
    name = data.draw(st.sampled_from([None, *members]))
    if name:  # between quotes or tags, so that the XML mostly stays whole
        mark = data.draw(st.sampled_from([b'"', b"v>"]))
        parts = members[name].split(mark)
        odd = st.sampled_from(
            [b"", b"-1", b"s", b"b", b"ZZZZ9", b"A1", b"9" * 30, b"1e999</", b"x</"]
        )
        for _ in range(data.draw(st.integers(1, 3))):
            parts[data.draw(st.sampled_from(range(1, len(parts), 2) or [0]))] = data.draw(odd)
        members[name] = mark.join(parts)
    path = tmp_path_factory.getbasetemp() / "damaged.xlsx"
    path.write_bytes(zipped(members) if name else data.draw(damaged([zipped(members)])))
    with contextlib.suppress(TransioError):
        assert points(path, step=None)["z"]


def test_a_table_is_read_whatever_its_suffix():
    assert is_table_file(LOGS / "logs.dat") and is_table_file(LOGS / "points.xyz")
    assert points(LOGS / "logs.dat").ends == VERTICAL


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((LOGS / "lithology.las").read_bytes(), "LAS file, which is not read.*AGS3"),
        (b"<?xml version='1.0'?>\n<logs>\n</logs>", "XML.*not read"),
        (b"II*\0\x08\0\0\0\xff\xfe", "binary.*not read"),
        (b"Title\n2\nx\ny\n1 2\n", "importgeoeas"),
        ((LOGS / "ragged.csv").read_bytes(), "Line 3"),
    ],
)
def test_what_is_no_table_is_named_for_what_it_is(content, cause, tmp_path):
    (tmp_path / "logs.dat").write_bytes(content)
    with pytest.raises(TransioError, match=cause):
        points(tmp_path / "logs.dat")
