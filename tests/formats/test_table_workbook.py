"""openpyxl writes the workbooks, as an independent judge."""

import contextlib
import io
import shutil
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_tables import COLLARS, INTERVALS, LOGS, damaged, points, read_table

from transio.core.errors import TransioError
from transio.formats import table_workbook

openpyxl = pytest.importorskip("openpyxl")
TEXTS = st.text("ab <&é\"'\n", min_size=1).map(str.strip).filter(bool)
with zipfile.ZipFile(LOGS / "three_sheets.xlsx") as _book:
    XLSX = {name: _book.read(name) for name in _book.namelist() if "theme" not in name}
with zipfile.ZipFile(LOGS / "easting_rl.ods") as _book:
    ODS = {name: _book.read(name) for name in _book.namelist()}


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in (
            [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
        ):
            sheet.append(row)
    return book


def read(book, folder):
    book.save(folder / "book.xlsx")
    return read_table(folder / "book.xlsx")


@settings(max_examples=30)
@given(st.lists(st.tuples(TEXTS, st.floats(-1e7, 1e7)), min_size=1, max_size=8), st.integers(0, 30))
def test_cells_come_back_wherever_the_table_stands(tmp_path_factory, rows, margin):
    placed = [[None] * margin + list(row) for row in [("soil", "k"), *rows]]
    table = read(workbook(Data=[[]] * margin + placed), tmp_path_factory.getbasetemp())
    assert table.entries("soil") == [row[0] for row in rows]
    assert table.numbers("k") == pytest.approx([row[1] for row in rows], rel=1e-14)


def test_text_stays_as_typed_and_a_stored_number_has_a_decimal_point(tmp_path):
    rows = [["id", "unit", "k", "typed"], ["007", "2.10", 1.125, "1,5"], [8, 2.1, 2.257, "2,5"]]
    table = read(workbook(Data=rows), tmp_path)
    found = [column.tolist() for column in table.columns.values()]
    assert found == [["007", "8"], ["2.10", "2.1"], [1.125, 2.257], [1.5, 2.5]]


def test_a_stray_format_far_below_is_harmless_and_one_far_beside_is_named(tmp_path):
    book = workbook(Data=[["soil", "k"], ["clay", 1], ["sand", 2]])
    book["Data"]["A1048576"].number_format = "0.0"
    assert read(book, tmp_path).entries("soil") == ["clay", "sand"]
    book["Data"]["XFD2"].number_format = "0.0"
    with pytest.raises(TransioError, match="2,000 columns"):
        read(book, tmp_path)


def test_a_sheet_that_is_cut_short_is_not_read_by_half(tmp_path):
    name = "xl/worksheets/sheet3.xml"
    (tmp_path / "a.xlsx").write_bytes(zipped({**XLSX, name: XLSX[name][:-300]}))
    with pytest.raises(TransioError, match="damaged"):
        points(tmp_path / "a.xlsx")


def test_formulas_without_results_are_named(tmp_path):
    workbook(A=INTERVALS.replace(",4,12,", ",4,=4+8,"), B=COLLARS).save(tmp_path / "a.xlsx")
    assert "without their results" in points(tmp_path / "a.xlsx").warnings


def test_a_workbook_under_the_wrong_suffix(tmp_path):
    shutil.copy(LOGS / "three_sheets.xlsx", tmp_path / "logs.xls")
    assert points(tmp_path / "logs.xls") == points(INTERVALS, COLLARS)


def test_merged_cells_in_the_header_and_down_a_hole(tmp_path):
    rows = [["Hole", "Depth (ft)", None, "Lithology"], [None, "From", "To"]]
    rows += [["BH1", 0, 20, "clay"], [None, 30, 100, "sand", None, "a note beside the table"]]
    book = workbook(Logs=rows, Collars=COLLARS)
    for block in ("A1:A2", "B1:C1", "D1:D2", "A3:A4"):
        book["Logs"].merge_cells(block)
    book.save(tmp_path / "book.xlsx")
    found = points(tmp_path / "book.xlsx")
    assert found["class"] == ["clay"] * 6 + ["sand"] * 21
    assert "merged down" in found.warnings


def test_sheets_are_chosen_by_their_columns(tmp_path):
    survey, path = "hole,depth,azimuth,dip\nBH1,0,90,60", tmp_path / "book.xlsx"
    book = workbook(Old=INTERVALS, A=survey, B=INTERVALS, C=COLLARS)
    book.save(path)
    with pytest.raises(TransioError, match="'Old', 'B'"):
        points(path)
    expected = points(INTERVALS, COLLARS, survey)
    assert points(tmp_path / "book.xlsx|layername=b") == expected


def test_a_workbook_that_gdal_wrote():
    assert points(LOGS / "easting_rl.ods") == points(LOGS / "easting_rl.csv")


def test_a_workbook_that_unpacks_past_the_limit(monkeypatch):
    monkeypatch.setattr(table_workbook, "MAX_BYTES", 10_000)
    with pytest.raises(TransioError, match="unpacks to more"):
        read_table(LOGS / "three_sheets.xlsx")


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "a.ods").write_bytes(
        zipped({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'})
    )
    with pytest.raises(TransioError, match="document type"):
        read_table(tmp_path / "a.ods")


@pytest.mark.slow
@settings(max_examples=60)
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
