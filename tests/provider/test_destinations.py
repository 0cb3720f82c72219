"""No run costs the user a file or a layer: not an input, not a neighbor, not the earlier result."""

import itertools
import zipfile

import numpy as np
import pytest
from full_disk import full_disk
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer, QgsVectorLayerJoinInfo
from qgis_harness import EXAMPLES, Failed, loaded, point_layer, write_geotiff

from transio.provider.gdal_calls import gdal_errors

SOILS = EXAMPLES / "soils.geojson"
PLACES = np.random.default_rng(0).uniform(0, 30, (30, 2))


def snapshot(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@gdal_errors("Could not count")
def counts(path):
    file = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    layers = [file.GetLayer(at) for at in range(file.GetLayerCount())]
    return {layer.GetName(): layer.GetFeatureCount() for layer in layers}


@gdal_errors("Could not copy")
def add_layers(path, *names):
    for name in names:
        options = ["-nln", name, "-limit", "40", *["-update"] * path.exists()]
        gdal.VectorTranslate(str(path), str(SOILS), options=options)
    return path


@pytest.fixture
def site(qgis, tmp_path):
    return add_layers(tmp_path / "site.gpkg", "logs", "wells", "roads")


@pytest.fixture
def weigh(run):
    return lambda source, output: run("decluster", INPUT=source, FIELD="soil", OUTPUT=output)


@pytest.mark.parametrize(
    "output",
    ["{}/site", "{}/site.gpkg", "ogr:{}/site.gpkg", "{}/site.gpkg|layername=logs",
     "ogr:dbname='{}/site.gpkg' table=\"LOGS\" (geom)"],
)  # fmt: skip
@pytest.mark.parametrize("source", ["{}/site.gpkg|layername=logs", "{}/site.gpkg", "{}/view.vrt"])
def test_an_output_on_the_input_is_refused(weigh, site, tmp_path, source, output):
    (tmp_path / "view.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="view"><SrcDataSource relativeToVRT="1">site.gpkg'
        "</SrcDataSource><SrcLayer>logs</SrcLayer></OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(Failed, match="also an input"):
        weigh(source.format(tmp_path), output.format(tmp_path))
    assert counts(site) == {"logs": 40, "wells": 40, "roads": 40}


def test_a_joined_table_and_the_parts_of_a_shapefile_are_inputs(weigh, tmp_path):
    shapes, table = (add_layers(tmp_path / name, "a") for name in ("a.shp", "more.csv"))
    layers = [QgsVectorLayer(str(path), path.stem) for path in (shapes, table)]
    QgsProject.instance().addMapLayers(layers)
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(layers[1])
    join.setJoinFieldName("soil")
    join.setTargetFieldName("soil")
    assert layers[0].addJoin(join)
    for name in ("more.csv", "a.dbf"):
        with pytest.raises(Failed, match="also an input"):
            weigh(layers[0], tmp_path / name)
    QgsProject.instance().clear()


def test_layers_that_were_not_named_survive(weigh, site):
    count = counts(SOILS).popitem()[1]
    for _ in range(2):
        result = weigh(SOILS, loaded(site))
        assert "weight" in result.rows()[0] and result.context.willLoadLayerOnCompletion(
            result["OUTPUT"]
        )
        weigh(f"{site}|layername=logs", f"ogr:dbname='{site}' table=\"weights\" (geom)")
        assert counts(site) == {"logs": 40, "wells": 40, "roads": 40, "site": count, "weights": 40}


def test_two_outputs_share_a_new_geopackage(run, tmp_path):
    into = f"ogr:dbname='{tmp_path}/new.gpkg' table=\"{{}}\" (geom)".format
    source = {"INPUT_RASTER": write_geotiff(tmp_path / "in.tif", np.uint8([[1, 2, 1], [2, 2, 1]]))}
    with pytest.raises(Failed, match="Two outputs"):
        run("faciesstatistics", **source, OUTPUT=into("a"), OUTPUT_TABLE=into("a"))
    run("faciesstatistics", **source, OUTPUT=into("a"), OUTPUT_TABLE=into("b"))
    assert set(counts(tmp_path / "new.gpkg")) == {"a", "b"}


def test_a_raster_in_a_geopackage_and_the_sheets_of_a_workbook_survive(weigh, tmp_path):
    tiles, book = tmp_path / "tiles.gpkg", add_layers(tmp_path / "book.xlsx", "logs", "collars")
    with gdal_errors("Could not copy"):
        picture = write_geotiff(tmp_path / "in.tif", np.uint8([[1, 2]]))
        gdal.Translate(str(tiles), picture, creationOptions=["RASTER_TABLE=photo"])
        weigh(SOILS, tiles)
        assert gdal.Open(f"GPKG:{tiles}:photo").RasterXSize == 2
    with pytest.raises(Failed, match="'collars', which would be lost"):
        weigh(SOILS, book)


@pytest.mark.parametrize("route", ["EXTENT", "TEMPLATE", "vrt", "nested", "zip", "header"])
def test_a_raster_is_an_input_by_whatever_route(run, tmp_path, route):
    height = write_geotiff(tmp_path / "height.tif", np.arange(900.0).reshape(30, 30))
    with gdal_errors("Could not copy"):
        gdal.BuildVRT(f"{tmp_path}/vrt.vrt", [height])
        gdal.BuildVRT(f"{tmp_path}/nested.vrt", [f"{tmp_path}/vrt.vrt"])
        gdal.Translate(f"{tmp_path}/envi.img", height, format="ENVI")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(height, "height.tif")
    given = {
        "zip": {
            "COVARIATES": [QgsRasterLayer(f"/vsizip/{tmp_path}/all.zip/height.tif")],
            "OUTPUT_HTML": tmp_path / "all.zip",
        },
        "header": {"COVARIATES": [f"{tmp_path}/envi.img"], "OUTPUT_HTML": tmp_path / "envi.hdr"},
        "EXTENT": {"EXTENT": height, "OUTPUT": height},
        "TEMPLATE": {"TEMPLATE": height, "OUTPUT_CLASS": height},
    }.get(route, {"COVARIATES": [f"{tmp_path}/{route}.vrt"], "OUTPUT": height})
    before = snapshot(tmp_path)
    with pytest.raises(Failed, match="also an input"):
        run("mapclasses", INPUT=point_layer(PLACES, soil=["a", "b"] * 15), FIELD="soil", **given)
    assert before.items() <= snapshot(tmp_path).items()


def test_an_array_that_a_flow_grid_names_is_an_input(run, tmp_path):
    (tmp_path / "top.txt").write_text("1 1\n")
    (tmp_path / "flow.dis").write_text(
        "BEGIN DIMENSIONS\nNLAY 1\nNROW 1\nNCOL 2\nEND DIMENSIONS\nBEGIN GRIDDATA\nDELR\nCONSTANT 1"
        "\nDELC\nCONSTANT 1\nTOP\nOPEN/CLOSE top.txt\nBOTM\nCONSTANT 0\nEND GRIDDATA\n"
    )
    given = {"INPUT_RASTER": write_geotiff(tmp_path / "in.tif", np.uint8([[1, 2]]))}
    given.update(GRID=tmp_path / "flow.dis", VALUES="1,0.1,2,10")
    with pytest.raises(Failed, match="also an input"):
        run("upscale", **given, OUTPUT=tmp_path / "top.txt")


@pytest.mark.parametrize("output", ["{}", "ogr:dbname='{}' table=\"new\" (geom)"])
def test_a_write_protected_file_is_refused(weigh, site, output):
    site.chmod(0o444)
    with pytest.raises(Failed, match="write-protected"):
        weigh(SOILS, output.format(site))


def check_full_disk(folder, write):
    """However little is missing, the run fails and the earlier files stay."""
    write()
    before = snapshot(folder)
    largest = max(len(content) for content in before.values())
    for size in (0, largest // 2, largest - 20):
        with pytest.raises(Failed, match="Could not write"), full_disk(size):
            write()
        assert snapshot(folder) == before


@pytest.mark.parametrize(
    "suffix", ["gpkg", "shp", "geojson", "xlsx", "ods", "csv", "gml", "fgb", "tab"]
)
def test_a_full_disk_leaves_the_earlier_layer(weigh, tmp_path, suffix):
    check_full_disk(tmp_path, lambda: weigh(SOILS, tmp_path / f"a.{suffix}"))


@pytest.mark.parametrize("output", ["OUTPUT", "OUTPUT_HTML", "export"])
def test_a_full_disk_leaves_the_earlier_raster_report_or_export(
    run, tmp_path, tmp_path_factory, output
):
    cells = np.random.default_rng(0).integers(1, 4, (3, 60, 60), np.uint8)
    source = write_geotiff(tmp_path_factory.mktemp("input") / "in.tif", cells)
    name, outputs = {
        "OUTPUT": ("summarize", {"OUTPUT": tmp_path / "a.tif"}),
        "OUTPUT_HTML": (
            "summarize",
            {"OUTPUT": tmp_path / "a.tif", "OUTPUT_HTML": tmp_path / "a.html"},
        ),
        "export": ("export", {"OUTPUT": tmp_path / "a.txt"}),
    }[output]
    check_full_disk(tmp_path, lambda: run(name, INPUT_RASTER=source, **outputs))


def test_a_full_disk_leaves_the_other_layers_of_a_geopackage(weigh, site):
    before, whole = counts(site), site.read_bytes()
    for more, layer in itertools.product(range(-20000, 50000, 16000), ("wells", "new")):
        with pytest.raises(Failed, match="Could not write"), full_disk(len(whole) + more):
            weigh(SOILS, f"{site}|layername={layer}")
        assert site.read_bytes() == whole and counts(site) == before


def test_a_table_without_shapes_is_no_shapefile(run, tmp_path):
    soils = {"INPUT": EXAMPLES / "soils.geojson", "FIELD": "soil"}
    with pytest.raises(Failed, match="table without shapes"):
        run("transiogram", **soils, OUTPUT=tmp_path / "lags.shp")
    assert not list(tmp_path.iterdir())
