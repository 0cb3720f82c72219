"""Text tables as people save them, and parsers under fuzzing."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from transio.core.errors import TransioError
from transio.formats.geoeas import read_geoeas
from transio.formats.geoeas_grid import geoeas_maps
from transio.formats.geoeas_points import with_classes
from transio.formats.model_file import model_from_text, read_model
from transio.formats.table import read_table

TESTS = Path(__file__).parents[1]
CLEAN = (TESTS / "inputs/clean.csv").read_text().replace("clay", "argile grisâtre")
MODELS = sorted((TESTS / "stored").glob("*/*.json"))
GEOEAS = "Title\n5\nx\ny\nz\nclay\nsand\n0 0 1 1 0\n0 0 2 0.5 0.5\n1 0 1 1E31 -999\n"

SPELLINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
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
        (b"PK\x03\x04", "workbook"),
        (b"x,y\n1,2\n3,4\n5,6,7\n", "Line 4"),
    ],
)
def test_what_cannot_be_read_is_named(content, cause, tmp_path):
    (tmp_path / "table.csv").write_bytes(content)
    with pytest.raises(TransioError, match=cause):
        read_table(tmp_path / "table.csv")


@st.composite
def damaged(draw, originals):
    content = bytearray(draw(st.sampled_from(originals)))
    pieces = st.sampled_from(
        [b"", b"\n", b'"', b",", b";", b"-", b"1e999", b"nan", b"[", b"9" * 30]
    )
    for _ in range(draw(st.integers(1, 5))):
        start = draw(st.integers(0, len(content)))
        content[start : start + draw(st.integers(0, 30))] = draw(pieces | st.binary(max_size=6))
    return bytes(content)


def read_all_of_geoeas(path):
    file = read_geoeas(path)
    return geoeas_maps(file) if file.counts else with_classes(file.table)


@pytest.mark.parametrize(
    ("read", "originals"),
    [
        (read_table, [CLEAN.encode()[:200], (TESTS / "inputs/spreadsheet.csv").read_bytes()[:200]]),
        (read_all_of_geoeas, [GEOEAS.encode(), b"3\n2 2 2\n1\n2\n-1\n2\n1\n1\n2\n0\n"]),
        (read_model, [path.read_bytes() for path in MODELS if path.stat().st_size < 5000] or [b""]),
    ],
)
@settings(max_examples=400)
@given(data=st.data())
def test_damaged_files_raise_only_our_error(read, originals, tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data.draw(damaged(originals)))
    with contextlib.suppress(TransioError):
        assert read(path) is not None


def places_in(node):
    members = node.items() if isinstance(node, dict) else list(enumerate(node))[:4]
    for key, value in members:
        yield node, key
        if isinstance(value, (dict, list)):
            yield from places_in(value)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
@settings(max_examples=120)
@given(data=st.data())
def test_an_edited_model_is_refused_or_usable(path, data):
    document = json.loads(path.read_text(encoding="utf-8"))
    node, key = data.draw(st.sampled_from(list(places_in(document))))
    odd = st.sampled_from([None, True, "", "x", [], {}, [[]], 0, -1, 1e-300, 1e29, 10**40, 0.5])
    node[key] = data.draw(odd | st.floats())
    with contextlib.suppress(TransioError):
        model = model_from_text(json.dumps(document))
        assert np.isfinite(model.t(np.ones((1, model.ndim)))).all()
