import re

import numpy as np
import pytest
from dxf import read_dxf
from full_disk import full_disk
from qgis_harness import (
    Failed,
    memory_layer,
    point_layer,
)
from solids import BOUND, dipping_rock, make_solid, rockhead

from transio import scripting as ts


@pytest.fixture
def solid(run, tmp_path):
    return make_solid(run, tmp_path)


def test_a_section_along_a_bent_line(run, solid):
    path, cells = solid
    line = memory_layer("LineString", ["LineString (0 25, 35 25, 35 0)"])
    logs = point_layer(
        [[15, 26, -1], [15, 26, -3], [55, 5, -1]],
        hole=["<B1>", "<B1>", "far"],
        soil=["clay", "sand", "clay"],
    )
    result = run(
        "section", INPUT_RASTER=path, LINE=line, INPUT=logs, FIELD="soil", OUTPUT_PICTURE=True
    )
    rows, columns = [1] * 8 + [2, 2, 3, 3], [0, 0, 1, 1, 2, 2] + [3] * 6
    np.testing.assert_array_equal(result.array(), cells[:, :, rows, columns])
    assert result.info()["geoTransform"] == [0, 5, 0, 0, 0, -2]
    assert "&lt;B1&gt;" in result.text("OUTPUT_PICTURE")
    assert ">far<" not in result.text("OUTPUT_PICTURE")
    with pytest.raises(Failed, match="needs a 3D raster"):
        run("section", INPUT_RASTER=result["OUTPUT"])


def test_exaggeration_multiplies_the_elevations(run, solid):
    result = run("section", INPUT_RASTER=solid[0], EXAGGERATION=10, OUTPUT_HTML=True)
    assert result.info()["geoTransform"][5] == -20
    assert (
        "Most likely class in 2 realizations" in result.text() and "72.11 m long" in result.text()
    )
    with pytest.raises(Failed, match="no number 3"):
        run("section", INPUT_RASTER=solid[0], BAND=3)


EAST = "LineString (0 15, 400 15)"


def test_a_log_is_drawn_with_its_offset_and_with_a_class_below_the_result(run, tmp_path):
    logs = point_layer(
        [[100, 27, -39.5], [100, 27, -40.5], [100, 27, -41.5], [300, 10.5, -1]],
        hole=["B1", "B1", "B1", "B2"],
        soil=["<rock>", "<rock>", "coal", "clay"],
    )
    given = {"LINE": memory_layer("LineString", [EAST]), "INPUT": logs, "FIELD": "soil"}
    wanted = {"OUTPUT_PICTURE": True, "OUTPUT_DXF": True, "TITLE": "Site & <co>"}
    result = run("section", INPUT_RASTER=dipping_rock(tmp_path), **given, **wanted)
    words = re.findall(">([^<]+)</text>", result.text("OUTPUT_PICTURE"))
    assert {"Site &amp; &lt;co&gt;", "12 m left", "4.5 m right", "coal", "base of clay"} <= set(
        words
    )
    _, lines, texts = read_dxf(result["OUTPUT_DXF"])
    assert lines["A_LOG_coal"][0].tolist() == [[100, -41, 0], [100, -42, 0]]
    assert "B1, 12 m left" in texts


def test_several_lines_and_a_long_one_give_several_sheets(run, tmp_path):
    shapes = [EAST, "LineString (900 0, 990 0)", "LineString (205 0, 205 40)"]
    lines = memory_layer("LineString", shapes, name=["long", "off", "short"])
    given = {"INPUT_RASTER": dipping_rock(tmp_path), "LINE": lines, "LINE_FIELD": "name"}
    result = run(
        "section", **given, SCALE=1000, OUTPUT_PICTURE=tmp_path / "s.svg", OUTPUT_HTML=True
    )
    titles = ["long, part 1 of 2", "long, part 2 of 2", "short"]
    for name, title in zip(("s.svg", "s_2.svg", "s_3.svg"), titles):
        assert f">Section {title}<" in (tmp_path / name).read_text(encoding="utf-8")
    assert result.text().count("<svg") == 3 and "Section off is left out" in result.warnings
    cells = result.array()
    assert "short starts at 500" in result.log
    assert cells[..., 100:] == pytest.approx(cells[..., 40:41].repeat(8, axis=-1))
    with pytest.raises(Failed, match="too high for A4 paper.*1:750"):
        run("section", **given, VERTICAL_SCALE=100)
    with pytest.raises(Failed, match="200 are the most"):
        run("section", **given, SCALE=1)


def area(ring):
    return abs(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]) / 2


@pytest.mark.parametrize("door", ["qgis", "script"])
def test_a_drawing_has_the_classes_and_the_contact_with_its_bounds(run, tmp_path, door):
    raster, path = dipping_rock(tmp_path), tmp_path / "s.dxf"
    if door == "qgis":
        line = memory_layer("LineString", [EAST])
        run("section", INPUT_RASTER=raster, LINE=line, EXAGGERATION=5, OUTPUT_DXF=path)
    else:
        ts.section(raster, [(0, 15), (400, 15)], exaggeration=5, dxf=path, feedback=ts.SILENT)
    unit, lines, _ = read_dxf(path)
    assert unit == 6  # meters
    for ending, shift in (("", 0), ("_P10", -BOUND), ("_P90", BOUND)):
        x, y, _ = lines[f"A_BASE_clay{ending}"][0][1:-1].T
        assert y / 5 == pytest.approx(rockhead(x) + shift, abs=0.03)
    clay, rock = (area(*lines[f"A_CLASS_{name}"]) / 5 for name in ("clay", "rock"))
    assert clay + rock == 400 * 40 and clay / 400 == pytest.approx(20, abs=0.25)


def test_a_drawing_can_stand_on_the_map(run, tmp_path):
    line = memory_layer("LineString", ["LineString (0 15, 205 15, 205 40)"])
    given = {"LINE": line, "DXF_IN_PLACE": True, "OUTPUT_DXF": True}
    lines = read_dxf(run("section", INPUT_RASTER=dipping_rock(tmp_path), **given)["OUTPUT_DXF"])[1]
    (ring,), (contact,) = lines["A_CLASS_clay"], lines["A_BASE_clay"]
    assert ((ring[:, 0] == 205) | (ring[:, 1] == 15)).all() and [205, 15, 0] in ring.tolist()
    assert contact[-1] == pytest.approx([205, 40, rockhead(205)], abs=0.03)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.999])
def test_a_full_disk_leaves_the_earlier_drawing(run, solid, tmp_path, share):
    path, scripted = tmp_path / "section.dxf", tmp_path / "scripted.dxf"
    run("section", INPUT_RASTER=solid[0], OUTPUT_DXF=path)
    ts.section(solid[0], dxf=scripted)
    before = path.read_bytes(), scripted.read_bytes()
    with full_disk(int(share * len(before[0]))), pytest.raises(Failed, match="disk"):
        run("section", INPUT_RASTER=solid[0], OUTPUT_DXF=path)
    with full_disk(int(share * len(before[1]))), pytest.raises(ts.TransioError, match="disk"):
        ts.section(solid[0], dxf=scripted)
    assert (path.read_bytes(), scripted.read_bytes()) == before
