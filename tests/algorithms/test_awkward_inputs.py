"""Inputs that trouble users of other tools, in every algorithm that they can reach."""

import json
import resource
import signal
from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer
from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
)
from qgis_harness import (
    INPUTS,
    Failed,
    csv_points,
    memory_layer,
    point_layer,
    read_csv,
    write_geotiff,
    write_model_file,
)

from transio.core.fitting.geology.concept import concept_model

GRID = {"EXTENT": "500000,501000,5200000,5201000", "CELL_SIZE": 50}
MAPPERS = ["indicatorcokriging", "indicatorkriging", "bayesianfusion"]
SIMULATORS = ["sis", "fusionsimulation", "markovchainsimulation", "truncatedgaussian"]
OTHERS = ["transiogram", "fitmodel", "crossvalidate", "decluster"]
CLASSES = [["clay", 0.35, 150], ["peat", 0.3, 150], ["sand", 0.35, 150]]
CLEAN = read_csv(INPUTS / "clean.csv")
PLACES = np.column_stack([CLEAN["x"], CLEAN["y"]])


def points(name):
    return {"INPUT": csv_points(INPUTS / f"{name}.csv"), "FIELD": "soil"}


@pytest.fixture
def model(tmp_path):
    return write_model_file(concept_model(CLASSES, unit="m"), tmp_path)


@pytest.fixture
def mapped(run, model):
    def mapped(name="indicatorcokriging", **inputs):
        return run(name, **{**points("clean"), **GRID, "MODEL": model, **inputs})

    return mapped


@pytest.fixture
def outcome(run, model):
    """Any algorithm's result on a file, in a form that compares."""

    def outcome(name, file):
        if name in MAPPERS + SIMULATORS:
            extra = {"EXPONENTS": 1} if name == "fusionsimulation" else {}
            result = run(name, **points(file), **GRID, MODEL=model, **extra)
            return result, result.array().tolist()
        result = run(name, **points(file), **({"MODEL": model} if name == "crossvalidate" else {}))
        if name == "decluster":
            return result, {row["weight"] for row in result.rows()} - {None}
        return result, result.text("OUTPUT") if name == "fitmodel" else result.rows()

    return outcome


@pytest.mark.parametrize("name", MAPPERS + SIMULATORS + OTHERS)
def test_untidy_files_give_the_clean_result_and_say_why(outcome, name):
    expected = outcome(name, "clean")[1]
    for file, words in [
        ("repeated_point", "Merged 2 repeats"),
        ("missing_values", "Left out 3 of"),
        ("label_spellings", "Merged the spellings"),
    ]:
        result, found = outcome(name, file)
        assert found == expected, file
        assert words in result.log


def test_conflicting_and_nearly_same_points(mapped):
    table = read_csv(INPUTS / "conflicting_point.csv")
    x, y = table["x"][-1], table["y"][-1]
    there = {"EXTENT": f"{x - 5},{x + 5},{y - 5},{y + 5}", "CELL_SIZE": 10}
    result = mapped(**points("conflicting_point"), **there)
    assert sorted(result.array().ravel()) == [0, 0.5, 0.5]
    assert f"{x:.10g}, {y:.10g}" in result.warnings
    drawn = mapped("sis", **points("conflicting_point"), **there, REALIZATIONS=30).array()
    assert set(drawn.ravel()) == set(np.flatnonzero(result.array().ravel()) + 1)
    for name in MAPPERS:
        exact, near = (
            mapped(name, **points(f"{kind}_point")) for kind in ("conflicting", "nearly_same")
        )
        assert np.abs(exact.array() - near.array()).max() < 0.02


def test_a_spreadsheet_is_mapped_as_it_is_or_imported(run, mapped):
    given = {"INPUT": INPUTS / "spreadsheet.csv", "TARGET_CRS": "EPSG:32632"}
    with pytest.raises(Failed, match="ENCODING"):
        run("indicatorcokriging", **given, FIELD="Soil")
    given["ENCODING"] = "cp1252"
    for source in (given, {"INPUT": run("importtable", **given)["OUTPUT"]}):
        result = mapped(**source, FIELD="Soil", MODEL=None)
        assert result.info()["bands"][0]["description"] == "argile grisâtre"
        np.testing.assert_allclose(result.array(), mapped(MODEL=None).array(), atol=1e-6)


def test_santa_maria_as_published_maps(run, data):
    path = data / "santa_maria_soil/as_published.txt"
    imported = run("importtable", INPUT=path, TARGET_CRS="EPSG:4674")["OUTPUT"]
    result = run("indicatorcokriging", INPUT=imported, FIELD="taxon_sibcs", CELL_SIZE=50)
    assert len(result.array()) == 11
    assert "EPSG:32722" in result.log


@pytest.mark.parametrize("name", MAPPERS + SIMULATORS + OTHERS[:3])
def test_too_little_data(run, name):
    with pytest.raises(Failed, match="only one class.*'soil'"):
        run(name, **points("one_class"))
    with pytest.raises(Failed, match="share one location.*3D"):
        run(name, **points("one_location"))
    small = GRID if name not in OTHERS else {}
    result = run(name, **points("lone_class"), **small)
    assert "'gravel' rests on one sample" in result.warnings
    if name in MAPPERS:
        assert result.info()["bands"][1]["description"] == "gravel"


@pytest.mark.parametrize("name", MAPPERS + SIMULATORS)
def test_one_class_runs_with_a_model(mapped, name):
    assert np.isfinite(mapped(name, **points("one_class")).array()).all()


def test_markup_stays_text(run, tmp_path):
    inputs, label = points("markup_labels"), "<b>clay</b> & silt"
    drawn = run("sis", **inputs, **GRID, REALIZATIONS=2)
    by_hand = QgsRasterLayer(drawn["OUTPUT"])
    assert label in [entry.label for entry in by_hand.renderer().classes()]
    raster = {"INPUT_RASTER": drawn["OUTPUT"]}
    for name, given, table in [
        ("transiogram", inputs, "OUTPUT"),
        ("crossvalidate", {**inputs, "REFIT": False}, "OUTPUT"),
        ("fitmodel", inputs, None),
        ("faciesstatistics", raster, "OUTPUT"),
        ("checkrealizations", raster, "OUTPUT"),
        ("summarize", raster, "OUTPUT_TABLE"),
    ]:
        csv = {table: tmp_path / f"{name}.csv"} if table else {}
        result = run(name, **given, **csv, OUTPUT_HTML=True)
        assert "<b>" not in result.text()
        assert "&lt;b&gt;clay" in result.text()
        if table:
            cells = np.concatenate([got.astype(str) for got in read_csv(result[table]).values()])
            assert {"'=1+1", label} <= set(cells)
            assert not any(cell.startswith("=") for cell in cells)
    vtk = Path(
        run("export", INPUT_RASTER=run("indicatorkriging", **inputs, **GRID)["OUTPUT"])["OUTPUT"]
    )
    assert b'Name="&lt;b&gt;clay&lt;/b&gt; &amp; silt"' in vtk.read_bytes()


def reprojected(places, source, target):
    transformer = Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(*np.transpose(places)))


def test_other_coordinate_systems(mapped, tmp_path):
    expected = mapped().array()
    degrees = point_layer(reprojected(PLACES, 32632, 4326), "EPSG:4326", soil=CLEAN["soil"])
    result = mapped(INPUT=degrees, EXTENT=f"{GRID['EXTENT']} [EPSG:32632]")
    assert "EPSG:32632" in result.log
    assert "in meters" in result.log
    np.testing.assert_allclose(result.array(), expected, atol=1e-4)

    corners = np.array([[0, 0], [500, 0], [500, 500], [0, 500], [0, 0]]) + (500000.0, 5200000.0)
    ring = ", ".join(f"{x} {y}" for x, y in reprojected(corners, 32632, 4326))
    masked = mapped(MASK=memory_layer("Polygon", [f"Polygon (({ring}))"], "EPSG:4326")).array()
    assert np.isfinite(masked[0]).sum() == np.isfinite(masked[0, 10:, :10]).sum() == 100

    (west, south), (east, north) = reprojected(corners[[0, 2]], 32632, 4326)
    assert mapped(EXTENT=f"{west},{east},{south},{north} [EPSG:4326]").array().shape[1] in (10, 11)
    shares = np.ones((3, 50, 50)) * np.array([0.35, 0.3, 0.35])[:, None, None]
    prior = write_geotiff(tmp_path / "p.tif", shares, (8.9, 0.005, 0, 47.1, 0, -0.005), "EPSG:4326")
    np.testing.assert_allclose(mapped(PRIOR=prior).array(), expected, atol=1e-5)

    local = mapped(INPUT=point_layer(PLACES, "", soil=CLEAN["soil"]), TARGET_CRS="EPSG:32632")
    assert "has no CRS" in local.warnings
    np.testing.assert_allclose(local.array(), expected)


def test_a_model_in_other_units(mapped, tmp_path):
    in_km = concept_model([[name, p, length / 1000] for name, p, length in CLASSES], unit="km")
    result = mapped(MODEL=write_model_file(in_km, tmp_path))
    assert "from km to m" in result.log
    np.testing.assert_allclose(result.array(), mapped().array(), atol=1e-6)
    with pytest.raises(Failed, match="furlong"):
        mapped(MODEL=write_model_file(in_km.scaled(1, "furlong"), tmp_path))


def test_multipoints_and_selections(mapped):
    expected, labels = mapped().array(), np.unique(CLEAN["soil"])
    clouds = [", ".join(f"({x} {y})" for x, y in PLACES[CLEAN["soil"] == one]) for one in labels]
    multi = memory_layer("MultiPoint", [f"MultiPoint ({cloud})" for cloud in clouds], soil=labels)
    np.testing.assert_allclose(mapped(INPUT=multi).array(), expected, atol=1e-6)
    more = point_layer([*PLACES, (500500, 5200500)], soil=[*CLEAN["soil"], "clay"])
    QgsProject.instance().addMapLayer(more)
    more.selectByIds(sorted(more.allFeatureIds())[:-1])
    selected = QgsProcessingFeatureSourceDefinition(more.id(), selectedFeaturesOnly=True)
    np.testing.assert_array_equal(mapped(INPUT=selected).array(), expected)


@pytest.mark.parametrize("codes", [(1.0, 2.0, 3.0), ("1", "2", "3"), (0, 1, 2), (-5, 0, 300)])
def test_codes_are_kept(mapped, codes):
    positions = np.unique(CLEAN["soil"], return_inverse=True)[1]
    layer = point_layer(PLACES, soil=[codes[position] for position in positions])
    plain = mapped(MODEL=None, OUTPUT_CLASS=True).array("OUTPUT_CLASS")
    coded = mapped(INPUT=layer, MODEL=None, OUTPUT_CLASS=True).array("OUTPUT_CLASS")
    assert (coded == np.array(codes, dtype=float)[plain.astype(int) - 1]).all()


def test_odd_rasters_give_true_lengths(run, tmp_path):
    stripes = np.tile(np.repeat([1, 2], 4), (40, 10)).astype(np.float32)  # 4 cells wide

    def east_length(raster):
        rows = run("faciesstatistics", INPUT_RASTER=raster).rows()
        return np.mean([row["whole_mean"] for row in rows if row["direction"] == "east"])

    def raster(values, placement, **options):
        return write_geotiff(
            tmp_path / f"{len(list(tmp_path.iterdir()))}.tif", values, placement, **options
        )

    assert east_length(raster(stripes, (0, 3, 0, 0, 0, -7))) == 12
    assert east_length(raster(stripes, (0, 3, 0, 0, 0, 7))) == 12
    assert east_length(raster(stripes.T, (0, 0, 3, 0, -3, 0))) == pytest.approx(12, rel=0.03)
    in_degrees = raster(stripes, (9, 1e-3, 0, 60, 0, -5e-4), crs="EPSG:4326")
    assert east_length(in_degrees) == pytest.approx(4 * 55.8, rel=0.03)
    holes = stripes.copy()
    holes[:, 10], holes[:, 30] = np.nan, 99
    layer = QgsRasterLayer(raster(holes, None), "holes")
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(99, 99)])
    assert east_length(layer) == 4
    upside_down = raster(
        np.repeat([[1], [2]], 9, axis=0).repeat(9, 1).astype(np.uint8), (0, 2, 0, 0, 0, 2)
    )
    rows = run("faciesstatistics", INPUT_RASTER=upside_down, OUTPUT_TABLE=True).rows("OUTPUT_TABLE")
    assert [(r["from"], r["to"]) for r in rows if r["direction"] == "north" and r["contacts"]] == [
        ("1", "2")
    ]


def test_data_outside_and_in_one_cell(mapped):
    part = mapped(EXTENT="500000,500300,5200700,5201000").array()
    np.testing.assert_allclose(part, mapped().array()[:, :6, :6], atol=1e-6)
    crowd = point_layer(
        np.array([[1, 1], [20, 5], [9, 30]]) + (500000, 5200000), soil=["peat", "sand", "peat"]
    )
    result = mapped("sis", INPUT=crowd, REALIZATIONS=10)
    assert (result.array()[:, -1, 0] == 2).all()
    assert "1 cells hold several samples" in result.log


@pytest.mark.parametrize("name", MAPPERS)
def test_a_radius_with_no_neighbors(mapped, name):
    result = mapped(name, RADIUS=0.01)
    np.testing.assert_allclose(
        result.array().reshape(3, -1).T, [[0.35, 0.3, 0.35]] * 400, atol=1e-6
    )
    assert "400 places have no sample" in result.warnings


@pytest.mark.parametrize("name", MAPPERS + SIMULATORS)
def test_refusals_name_the_cause_and_leave_nothing(mapped, tmp_path, model, name):
    def edited(**changes):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.json"
        path.write_text(json.dumps({**json.loads(model.read_text()), **changes}))
        return path

    output = tmp_path / "out" / "result.tif"
    for inputs, cause in [
        (points("lone_class"), "no class 'gravel'"),
        ({"FIELD": "x", "MODEL": None}, "multiple indicator kriging"),
        ({"CELL_SIZE": 0.001}, "1,000,000,000,000 cells.*cell size of 0.1 would do"),
        ({"MODEL": edited(azimuth="north")}, "'azimuth'"),
        ({"MODEL": edited(version=99)}, "version 99"),
        ({"USE_Z": True}, "no Z"),
        ({"Z_FIELD": "x"}, "3D"),
    ]:
        with pytest.raises(Failed, match=cause):
            mapped(name, **inputs, OUTPUT=output)
        assert not list(output.parent.iterdir())


def test_an_output_that_is_an_input(mapped):
    first = mapped()["OUTPUT"]
    before = Path(first).read_bytes()
    with pytest.raises(Failed, match="also an input"):
        mapped(PRIOR=first, OUTPUT=first)
    assert Path(first).read_bytes() == before


def test_a_full_disk(mapped, tmp_path):
    output = tmp_path / "full" / "result.tif"
    output.parent.mkdir()
    output.write_bytes(b"before")
    limits, handler = (
        resource.getrlimit(resource.RLIMIT_FSIZE),
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(Failed, match="disk has room"):
            mapped(CELL_SIZE=2, OUTPUT=output)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert list(output.parent.iterdir()) == [output]
    assert output.read_bytes() == b"before"
