"""Text tables, GeoEAS and model files under fuzzing."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_tables import damaged, read_table

from transio.core.errors import TransioError
from transio.formats.geoeas import read_geoeas
from transio.formats.geoeas_grid import geoeas_maps
from transio.formats.geoeas_points import with_classes
from transio.formats.model_file import model_from_text, read_model

TESTS = Path(__file__).parents[1]


CLEAN = (TESTS / "inputs/clean.csv").read_text().replace("clay", "argile grisâtre")


MODELS = sorted((TESTS / "stored").glob("*/*.json"))


GEOEAS = "Title\n5\nx\ny\nz\nclay\nsand\n0 0 1 1 0\n0 0 2 0.5 0.5\n1 0 1 1E31 -999\n"


def read_all_of_geoeas(path):
    file = read_geoeas(path)
    return geoeas_maps(file) if file.counts else with_classes(file.table)


@pytest.mark.slow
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


@pytest.mark.slow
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
