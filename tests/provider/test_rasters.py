"""What a raster says of its cells and classes is read alike through QGIS and from a script."""

import shutil

import geopandas
import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsPalettedRasterRenderer, QgsRasterLayer
from qgis.PyQt.QtGui import QColor
from qgis_harness import INPUTS, Failed, write_geotiff

from transio import scripting as ts
from transio.provider.gdal_calls import gdal_errors

CODES = np.repeat(np.uint8([1, 2, 3]), [30, 50, 20]).reshape(10, 10)
NAMES = ("forest", "prés & <haies>", "water")


@pytest.fixture(params=["qgis", "script"])
def summarized(request, run, tmp_path):
    """The probabilities of the classes that a raster holds, a band a realization."""

    def summarized(raster):
        if request.param == "script":
            return ts.summarize(raster, feedback=ts.SILENT).maps["probabilities"]
        return ts.Maps(run("summarize", INPUT_RASTER=raster)["OUTPUT"])

    return summarized


def counts(maps):
    return dict(zip(maps.legend.labels, maps.values.sum(axis=(1, 2)).tolist()))


def test_an_alpha_band_is_nodata_and_no_realization(summarized):
    assert counts(summarized(INPUTS / "rasters/alpha.tif")) == {"1": 95, "2": 110, "3": 95}


@pytest.mark.parametrize("kind", ["Byte", "Int16", "UInt16", "Float32"])
def test_what_gdal_warps_with_an_alpha_band(summarized, tmp_path, kind):
    source = write_geotiff(tmp_path / "in.tif", [CODES, CODES])
    with gdal_errors("warp"):
        options = f"-dstalpha -ot {kind} -te -5 0 10 10 -tr 1 1"
        gdal.Warp(str(tmp_path / "warped.tif"), source, options=options)
    assert counts(summarized(tmp_path / "warped.tif")) == {"1": 30, "2": 50, "3": 20}


def test_a_fourth_realization_is_not_taken_for_alpha(summarized, tmp_path):
    with gdal_errors("write"):
        dataset = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "four.tif"), 10, 10, 4)
        dataset.WriteRaster(0, 0, 10, 10, np.array([CODES, CODES, CODES, CODES * 0]).tobytes())
        dataset.SetGeoTransform((0, 1, 0, 10, 0, -1))
        assert dataset.GetRasterBand(4).GetColorInterpretation() == gdal.GCI_AlphaBand
        del dataset
    assert counts(summarized(tmp_path / "four.tif")) == {"0": 25, "1": 22.5, "2": 37.5, "3": 15}


def test_a_mask_and_nodata_both_hold(summarized, tmp_path):
    with gdal_errors("write"):
        dataset = gdal.Open(write_geotiff(tmp_path / "in.tif", CODES, nodata=3), gdal.GA_Update)
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(255 * (np.indices((10, 10))[1] > 0))
        del dataset
    assert counts(summarized(tmp_path / "in.tif")) == {"1": 27, "2": 45}


def test_the_shared_attribute_table(summarized, tmp_path):
    for path in (INPUTS / "rasters").glob("attribute_table.*"):
        shutil.copy(path, tmp_path)
    labels = summarized(tmp_path / "attribute_table.tif").legend.labels
    assert labels == ("forest", "meadow", "water")


@pytest.mark.parametrize(("driver", "name"), [("GTiff", "in.tif"), ("HFA", "in.img")])
def test_an_attribute_table_with_colors_and_a_row_for_each_value(
    summarized, tmp_path, driver, name
):
    with gdal_errors("write"):
        table = gdal.RasterAttributeTable()
        table.CreateColumn("Class_Names", gdal.GFT_String, gdal.GFU_Name)
        for title, use in (("Red", 6), ("Green", 7), ("Blue", 8)):
            table.CreateColumn(title, gdal.GFT_Integer, use)
        for row, label in enumerate(("", *NAMES)):
            table.SetValueAsString(row, 0, label)
            table.SetValueAsInt(row, 1, 255 * (row == 2))
        source = gdal.Open(write_geotiff(tmp_path / "plain.tif", CODES))
        dataset = gdal.GetDriverByName(driver).CreateCopy(str(tmp_path / name), source)
        dataset.GetRasterBand(1).SetDefaultRAT(table)
        del dataset
    legend = summarized(tmp_path / name).legend
    assert legend.labels == NAMES and legend.colors[1] == "#ff0000"


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
def test_the_attribute_table_of_arcgis(summarized, tmp_path, encoding):
    columns = {"VALUE": [3, 1, 2], "COUNT": [20.0, 30, 50], "SOURCE": ["a", "b", "c"]}
    table = geopandas.GeoDataFrame(columns, geometry=geopandas.points_from_xy([0] * 3, [0] * 3))
    table["LC_CLASS"] = [NAMES[2], NAMES[0], "#" * 20]
    table.to_file(tmp_path / "table.shp")
    content = (tmp_path / "table.dbf").read_bytes()
    content = content.replace(b"#" * 20, NAMES[1].encode(encoding).ljust(20))
    (tmp_path / "in.tif.vat.dbf").write_bytes(content)
    assert summarized(write_geotiff(tmp_path / "in.tif", CODES)).legend.labels == NAMES


def test_the_labels_of_the_user_go_before_the_table(run, tmp_path):
    for path in (INPUTS / "rasters").glob("attribute_table.*"):
        shutil.copy(path, tmp_path)
    layer = QgsRasterLayer(str(tmp_path / "attribute_table.tif"), "cover")
    classes = [QgsPalettedRasterRenderer.Class(2, QColor("#010203"), "pasture")]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
    legend = ts.Maps(run("summarize", INPUT_RASTER=layer)["OUTPUT"]).legend
    assert legend.labels == ("forest", "pasture", "water") and legend.colors[1] == "#010203"


def test_open_options_reach_gdal(run, tmp_path):
    path = write_geotiff(tmp_path / "in.tif", CODES)
    (tmp_path / "in.tfw").write_text("2\n0\n0\n-2\n101\n199\n")
    layer = QgsRasterLayer(f"{path}|option:GEOREF_SOURCES=WORLDFILE,INTERNAL", "in")
    assert run("summarize", INPUT_RASTER=layer).info()["geoTransform"] == [100, 2, 0, 200, 0, -2]


def test_a_scan_with_control_points_is_refused(summarized, tmp_path):
    points = "-gcp 0 0 100 200 -gcp 10 0 120 201 -gcp 0 10 101 180 -a_srs EPSG:32632"
    with gdal_errors("write"):
        source = write_geotiff(tmp_path / "in.tif", CODES)
        gdal.Translate(str(tmp_path / "scan.tif"), source, options=points)
    with pytest.raises((Failed, ts.TransioError), match="control points"):
        summarized(tmp_path / "scan.tif")


def test_a_missing_raster_of_a_list_is_not_left_out(run, tmp_path):
    path = write_geotiff(tmp_path / "in.tif", CODES)
    with pytest.raises(Failed, match="MORE_RASTERS"):
        run("summarize", INPUT_RASTER=path, MORE_RASTERS=[path, str(tmp_path / "absent.tif")])
