"""What the checks on the desktop share."""

import sys
import traceback

import desktop_user as user
import numpy as np
import pytest
from osgeo import gdal, gdal_array
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.utils import iface

from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.formats.raster_layout import Layout, geotransform_of
from transio.formats.raster_style import raster_style
from transio.formats.raster_writer import RasterWriter

UTM = "EPSG:32632"
MARKUP = "<b>silt</b> & [% 1 %]"
LEGEND = Legend((2, 5, 9), (MARKUP, "clay", "sand"), ("#ff0000", "#00ff00", "#0000ff"))
GRID = Grid((500_000.0, 5_400_600.0, 50.0), (50.0, 40.0, 2.0), (20, 15, 10))
# [realization, level, row, column]. Air lies above the eastern half.
CELLS = np.random.default_rng(0).integers(0, 3, (8, *GRID.shape)).astype(np.uint8)
CELLS[:, :2, :, 10:] = UNKNOWN


@pytest.fixture(autouse=True)
def no_errors():
    """Each check ends by closing the project in mid-use. No error may reach the user."""
    errors, hook, log = [], sys.excepthook, QgsApplication.messageLog()
    sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))

    def note(message, *_):
        errors.extend([message] * ("Traceback" in message))

    log.messageReceived.connect(note)
    iface.mainWindow().resize(1300, 850)
    yield
    QgsProject.instance().clear()
    user.settle()
    if editor := user.desktop().editor:
        editor.release()
        editor.deleteLater()
        user.desktop().editor = None
    user.desktop().viewer.close()
    user.pause()
    log.messageReceived.disconnect(note)
    sys.excepthook = hook
    assert not errors, errors[0]


@pytest.fixture
def opened():
    """The files that QGIS would have shown in a browser."""

    class Browser(QObject):
        @pyqtSlot(QUrl)
        def show(self, url):
            files.append(url.toLocalFile())

    files, browser = [], Browser()
    QDesktopServices.setUrlHandler("file", browser.show)
    yield files
    QDesktopServices.unsetUrlHandler("file")


@pytest.fixture
def ensemble(tmp_path):
    """CELLS as the active layer, with the viewer open."""
    layout = Layout.realizations(GRID, LEGEND, range(1, len(CELLS) + 1))
    return view(write_result(tmp_path / "ensemble.tif", layout, CELLS))


def write_result(path, layout, maps, styled=True):
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(layout.dtype.type)
    options = [f"{key}={value}" for key, value in layout.creation_options.items()]
    size = (*layout.grid.counts[:2], layout.band_count)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *size, kind, options)
    dataset.SetGeoTransform(geotransform_of(layout.grid))
    dataset.SetProjection(QgsCoordinateReferenceSystem(UTM).toWkt())
    dataset.SetMetadata(layout.tags)
    for number, (description, tags) in enumerate(layout.bands(), 1):
        band = dataset.GetRasterBand(number)
        band.SetNoDataValue(float(layout.nodata))
        band.SetDescription(description)
        band.SetMetadata(tags)

    def write_block(band, row, column, layers):
        for number, layer in enumerate(layers, band):
            dataset.GetRasterBand(number).WriteArray(layer, column, row)

    writer = RasterWriter(layout, write_block)
    writer.write_maps(maps)
    dataset.FlushCache()
    if styled:
        path.with_suffix(".qml").write_text(raster_style(writer), encoding="utf-8")
    return path


def view(path):
    layer = iface.addRasterLayer(str(path), path.stem)
    QgsProject.instance().setCrs(layer.crs())
    user.pick_from_menu("Viewer")
    user.zoom_to(layer)
    return layer


def center(row, column):
    return tuple(GRID.center_of(np.array([0, row, column]))[:2].tolist())


def color_on_map(x, y):
    """What the user sees there."""
    user.settle()
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(x, y)
    image = canvas.viewport().grab().toImage()
    return image.pixelColor(*(round(at * image.devicePixelRatio()) for at in pixel)).name()
