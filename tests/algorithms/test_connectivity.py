import geopandas
import numpy as np
import pytest
from qgis_harness import Failed, memory_layer, write_geotiff

from transio import scripting as ts

OPEN = np.array([[2, 2, 2, 3, 2], [1, 1, 1, 1, 1], [2, 1, 2, 2, 9]])
BLOCKED = np.array([[2, 2, 1, 2, 2], [1, 1, 2, 1, 1], [2, 1, 2, 2, 9]])
PLACE = (100.0, 10.0, 0.0, 230.0, 0.0, -4.0)


@pytest.fixture
def raster(tmp_path):
    write_geotiff(tmp_path / "maps.tif", [OPEN, BLOCKED], PLACE, nodata=9)
    return tmp_path / "maps.tif"


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("Point", "Point (103 228)"),
        ("LineString", "LineString (90 240, 119 227, 119 225)"),
        ("Polygon", "Polygon ((101 227, 102 227, 102 226.5, 101 227))"),
        ("Polygon", "Polygon ((100 222, 120 222, 120 230, 100 230, 100 222))"),
    ],
)
def test_the_chance_of_joining_a_source(run, raster, kind, shape):
    sources = memory_layer(kind, [shape])
    result = run("connectivity", INPUT_RASTER=raster, CLASSES="2, 3.0", SOURCES=sources)
    expected = np.array([[1, 1, 0.5, 0.5, 0.5], [0] * 5, [0, 0, 0, 0, np.nan]])
    np.testing.assert_array_equal(result.array()[0], expected)
    frame = geopandas.GeoSeries.from_wkt([shape], crs="EPSG:32632").to_crs("EPSG:4326")
    if "100 222" not in shape:  # whose edges, once projected, no longer lie on those of the cells
        maps = ts.connectivity(raster, [2, 3], frame, feedback=ts.SILENT).maps
        np.testing.assert_array_equal(maps["connectivity"].values[0].filled(np.nan), expected)


def test_bodies_their_sizes_and_their_spans(run, raster):
    outputs = dict.fromkeys(["OUTPUT_TABLE", "OUTPUT_SIZES", "OUTPUT_BODIES", "OUTPUT_HTML"], True)
    result = run("connectivity", INPUT_RASTER=raster, CLASSES="2,3", **outputs, worker=True)
    rows = [
        [row[key] for key in ("bodies", "largest", "spans_x")]
        for row in result.rows("OUTPUT_TABLE")
    ]
    assert rows == [[3, 200, 1], [4, 120, 0]]
    assert [row["cells"] for row in result.rows("OUTPUT_SIZES")] == [5, 2, 1, 3, 2, 2, 1]
    assert result.array("OUTPUT_BODIES")[0, 2, :4].tolist()[::2] == [3, 2]
    assert "west to east in 50%" in result.text()
    corners = run("connectivity", INPUT_RASTER=raster, CLASSES="2,3", CORNERS=True, **outputs)
    assert [row["spans_x"] for row in corners.rows("OUTPUT_TABLE")] == [1, 1]


def test_how_deep_a_source_reaches(run, tmp_path):
    beds = np.repeat([2, 1, 2, 2], 6)  # from the bottom up: an aquifer, a seal and an aquifer
    (tmp_path / "beds.asc").write_text("3\n3 2 4\n" + "\n".join(map(str, beds)))
    raster = tmp_path / "beds.tif"
    ts.import_geoeas(tmp_path / "beds.asc", crs="EPSG:32632", output=raster, feedback=ts.SILENT)

    def reached(kind, shape, **more):
        sources = memory_layer(kind, [shape])
        result = run("connectivity", INPUT_RASTER=raster, CLASSES="2", SOURCES=sources, **more)
        return result.array().mean(axis=(1, 2)).tolist()

    assert reached("Point", "Point (0.5 0.5)") == [1, 1, 0, 1]
    assert reached("Point", "Point (0.5 0.5)", DEPTH=0.6) == [1, 1, 0, 0]
    assert reached("PointZ", "PointZ (0.5 0.5 0.3)") == [0, 0, 0, 1]


def test_mistakes_are_named(run, raster):
    with pytest.raises(Failed, match="no class 'sand'. The classes are '1', '2', '3'"):
        run("connectivity", INPUT_RASTER=raster, CLASSES="sand")
    far = memory_layer("Point", ["Point (0 0)"])
    with pytest.raises(Failed, match="touches a cell of the result"):
        run("connectivity", INPUT_RASTER=raster, CLASSES="2", SOURCES=far)
