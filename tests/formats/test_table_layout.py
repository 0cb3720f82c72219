"""Text tables as people save them."""

from pathlib import Path

import pytest
from log_tables import read_table

from transio.core.errors import TransioError

TESTS = Path(__file__).parents[1]


CLEAN = (TESTS / "inputs/clean.csv").read_text().replace("clay", "argile grisâtre")


SPELLINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows lines": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac lines": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "a title": lambda text: f"Survey of 2020, north field\n\n{text}".encode(),
    "empty rows": lambda text: (text.replace("\n", "\n,,\n\n", 3) + "\n\n").encode(),
    "capitals": lambda text: text.replace("x,y,soil", "X, Y, SOIL").encode(),
    "a row of units": lambda text: text.replace("\n", "\nm,m,-\n", 1).encode(),
    "a footnote": lambda text: f"{text}Source: own survey\n".encode(),
    "Excel's hint": lambda text: ("sep=|\n" + text.replace(",", "|")).encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_clean_table(spelling, tmp_path):
    (tmp_path / "table.csv").write_bytes(SPELLINGS[spelling](CLEAN))
    table = read_table(tmp_path / "table.csv")
    rows = [line.split(",") for line in CLEAN.splitlines()[1:]]
    assert table.numbers("x").tolist() == [float(row[0]) for row in rows]
    assert table.columns[table.name("soil")].tolist() == [row[2] for row in rows]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"x;y\n1,250;2\n", "two ways"),
        (b'x,y\n1,"2\n3,4\n', "not closed"),
        (b"x,y\n1,2\n3,4\n5,6,7\n", "Line 4"),
        (b"x,note,soil,more\n1,a,sand,\n2,b,c,clay,\n3,d,sand,\n", "Line 3 has 5"),
    ],
)
def test_what_cannot_be_read_is_named(content, cause, tmp_path):
    (tmp_path / "table.csv").write_bytes(content)
    with pytest.raises(TransioError, match=cause):
        read_table(tmp_path / "table.csv")


def read(text, folder):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return read_table(folder / "table.csv")


def test_codes_stay_text_and_measurements_do_not(tmp_path):
    table = read("unit,to,k\n2.1,2.1,0.5\n2.10,2.10,0.50\n2.1,2.1,1.25\n2.10,2.10,3\n", tmp_path)
    assert [column.dtype.kind for column in table.columns.values()] == ["O", "f", "f"]


def test_a_table_of_words_is_not_split_at_its_spaces(tmp_path):
    table = read("entry,group\nclay below 2 m,clay\nsand 3 ft,sand\n", tmp_path)
    assert table.entries("group") == ["clay", "sand"]


def test_a_header_of_two_rows(tmp_path):
    table = read(
        "Hole,Depth (ft),,Level,Soil\n,From,To,(m),\nA,0,2,7,clay\nA,2,3,7,sand\n", tmp_path
    )
    assert list(table.columns) == ["Hole", "From", "To", "Level (m)", "Soil"]
    assert table.unit("From") == "ft"


def test_a_stray_separator_at_the_end_of_a_line_moves_nothing(tmp_path):
    assert read("x,soil\n1,sand\n2,clay,\n3,sand\n", tmp_path).entries("soil")[1] == "clay"
