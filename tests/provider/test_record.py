"""What holds for the report of every algorithm, through QGIS and in a CRS of feet."""

import re

import numpy as np
import pytest
from pages import Page
from qgis_harness import EXAMPLES, point_layer

from transio.provider.input_layers import InputLayers
from transio.provider.record import settings_of

FEET = "EPSG:2222"
NAMES = np.array(["clay", "<b>sand</b> & co", "gravel"])
WITH_A_MAP = {
    "mapclasses", "summarize", "connectivity", "multipleindicatorkriging", "checkrealizations",
    "crossvalidate", "validatemap",
}  # fmt: skip


def soils(seed=1):
    places = np.random.default_rng(seed).uniform(0, 1, (70, 2)) * (900, 600)
    wave = np.sin(places[:, 0] / 170) + np.cos(places[:, 1] / 130)
    columns = {"soil": NAMES[np.digitize(wave, (-0.4, 0.5))], "zinc": np.exp(wave)}
    return point_layer(places + (700_000, 900_000), FEET, **columns)


def logs():
    random, depths = np.random.default_rng(2), np.arange(20) + 0.5
    collars = random.uniform(0, 1, (9, 2)) * (900, 600) + (700_000, 900_000)
    places = np.array([(*collar, 100 - depth) for collar in collars for depth in depths])
    beds = (places[:, 2] / 4 + random.uniform(0, 1.5, 9).repeat(20)).astype(int) % 3
    return point_layer(places, FEET, soil=NAMES[beds], hole=np.arange(9).repeat(20))


def classes(_):
    return {"INPUT": soils(), "FIELD": "soil"}


def values(_):
    return {"INPUT": soils(), "FIELD": "zinc"}


def holes(_):
    return {"INPUT": logs(), "FIELD": "soil", "USE_Z": True}


def solid(run):
    drawn = run("sis", **holes(run), CELL_SIZE=100, CELL_HEIGHT=2, REALIZATIONS=2)
    last = drawn.log.splitlines()[-1]
    assert re.match(r"Made 2 realizations of 3 classes, on .* cells of 100 x 100 x 2 ft\.", last)
    return {"INPUT_RASTER": drawn["OUTPUT"]}


def mapped(run):
    made = run("indicatorkriging", **classes(run), CELL_SIZE=30)
    return {"INPUT_RASTER": made["OUTPUT"], "INPUT": soils(seed=3), "FIELD": "soil"}


CASES = [
    ("bigaussian", values, {}),
    ("checkrealizations", solid, {}),
    ("conceptmodel", lambda _: {}, {"CLASSES": ["a", 0.4, 90, 50, 2, "b", 0.6, 0, 0, 0]}),
    ("connectivity", solid, {"CLASSES": "clay"}),
    ("crossvalidate", classes, {"REFIT": False, "SCHEME": 3, "BLOCK_SIZE": 300}),
    ("crossvalidate", values, {"REFIT": False}),
    ("faciesstatistics", holes, {}),
    ("fitmodel", classes, {}),
    ("forecastlog", lambda run: {**solid(run), "INPUT": logs()}, {}),
    ("groupclasses", lambda _: {}, {"INPUT": EXAMPLES / "boreholes.csv", "FIELD": "lithology"}),
    ("mapclasses", classes, {"CELL_SIZE": 30}),
    ("multipleindicatorkriging", values, {"CELL_SIZE": 30}),
    ("proportioncurves", lambda _: {"INPUT": logs(), "FIELD": "soil"}, {}),
    ("section", solid, {}),
    ("summarize", solid, {}),
    ("transiogram", holes, {}),
    ("validatemap", mapped, {}),
]


def test_every_algorithm_with_a_report_has_a_case(qgis):
    algorithms = qgis.processingRegistry().providerById("transio").algorithms()
    own = [one for one in algorithms if hasattr(one, "declared")]
    reporting = {one.name() for one in own if one.parameterDefinition("OUTPUT_HTML")}
    assert reporting == {name for name, *_ in CASES}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "data", "more"), CASES, ids=[case[0] for case in CASES])
def test_a_report_is_fit_for_a_client(run, tmp_path, name, data, more):
    result = run(name, **data(run), **more, OUTPUT_HTML=True)
    page, placed = Page(result.text()), name not in ("conceptmodel", "groupclasses")
    assert len(page.verdict.split()) > 6 and not re.search(r"\b(nan|inf|None)\b", page.text)
    assert page.has_map == (name in WITH_A_MAP)
    assert f"transio:{name}" in page.settings["Algorithm"]
    assert page.warnings == list(dict.fromkeys(result.warnings.splitlines()))
    assert str(tmp_path) not in page.text and str(EXAMPLES) not in page.text
    assert not page.texts("b")
    if placed:
        assert page.settings["Coordinate system"].startswith(FEET)
        assert page.measures and all("(ft" in words for words in page.measures)
        assert "map units" not in page.text + result.log
        assert not re.search(r"(range|lag) of [\d,.]*\d(?![\d,.]* ft)|\d (wide|apart)", result.log)


def test_settings_go_by_their_labels_and_options(qgis):
    from qgis.core import QgsProcessingContext

    algorithm = qgis.processingRegistry().createAlgorithmById("transio:crossvalidate")
    layer = soils()
    layer.setName("dbname='site' user='me' password='hunter2'")
    given = {"INPUT": layer, "FIELD": "soil", "SCHEME": "3", "BLOCK_SIZE": 250, "REFIT": "false"}
    found = dict(settings_of(InputLayers(algorithm, given, QgsProcessingContext()), "ft"))
    scheme, refit = (algorithm.parameterDefinition(name) for name in ("SCHEME", "REFIT"))
    assert found["Block size"] == "250 ft" and found[refit.description()] == "no"
    assert found[scheme.description()] == scheme.options()[3]
    assert "hunter2" not in str(found)


def test_intervals_are_reported_in_their_own_unit(run, tmp_path):
    table = tmp_path / "logs.csv"
    table.write_text("hole,from_ft,to_ft,soil\nA,0,4,clay\nA,4,5,sand\nB,0,2,clay\nB,2,5,sand\n")
    fields = {"FIELD": "soil", "FROM_FIELD": "from_ft", "TO_FIELD": "to_ft", "HOLE_FIELD": "hole"}
    result = run("faciesstatistics", INPUT=table, **fields, OUTPUT_HTML=True)
    assert "from 2 ft ('sand') to 3 ft ('clay')" in Page(result.text()).verdict
