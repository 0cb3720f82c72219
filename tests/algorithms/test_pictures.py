"""Pictures as QGIS's layouts draw them, which is with Qt's SVG Tiny."""

import re

import numpy as np
import pytest
from qgis.core import (
    QgsLayout,
    QgsLayoutExporter,
    QgsLayoutItemPicture,
    QgsLayoutSize,
    QgsProject,
)
from qgis.PyQt.QtCore import QRectF, QSize
from qgis.PyQt.QtGui import QColor, QImage
from qgis_harness import EXAMPLES, memory_layer
from solids import ROCK_LEGEND, dipping_rock

from transio.reports.plots import plot
from transio.reports.series import Band, Bars, Dots, Line

SIZE = r'width="(\d+)(?:mm)?" height="(\d+)'
RED = "#ff0000"


@pytest.fixture
def drawn(qgis, tmp_path):
    """An SVG in a layout, as [row, column, (red, green, blue)] at a multiple of its own size."""

    def drawn(source, zoom=1):
        size = [int(side) for side in re.search(SIZE, source).groups()]
        size = [side * zoom for side in size]
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.svg"
        path.write_text(source, encoding="utf-8")
        layout = QgsLayout(QgsProject.instance())
        picture = QgsLayoutItemPicture(layout)
        picture.setPicturePath(str(path))
        picture.attemptResize(QgsLayoutSize(*size))
        layout.addLayoutItem(picture)
        image = QgsLayoutExporter(layout).renderRegionToImage(QRectF(0, 0, *size), QSize(*size))
        image = image.convertToFormat(QImage.Format.Format_RGBA8888)
        pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
        return pixels.reshape(size[1], size[0], 4)[..., :3].astype(int)

    return drawn


def where(pixels, color):
    return np.abs(pixels - QColor(color).getRgb()[:3]).max(axis=-1) < 40


def test_a_section_is_true_to_scale_in_a_layout_and_paler_where_it_is_unsure(run, drawn, tmp_path):
    line = memory_layer("LineString", ["LineString (0 15, 400 15)"])
    given = {"LINE": line, "BAND": 0, "SCALE": 2000, "VERTICAL_SCALE": 500, "OUTPUT_PICTURE": True}
    picture = run("section", INPUT_RASTER=dipping_rock(tmp_path), **given).text("OUTPUT_PICTURE")
    pixels = drawn(picture, 4)[:450]  # above the key
    clay, rock = (where(pixels, color) for color in ROCK_LEGEND.colors)
    rows, columns = np.nonzero(clay | rock)
    # 400 m at 1:2,000 and 40 m at 1:500, in millimeters.
    assert [np.ptp(columns) / 4, np.ptp(rows) / 4] == pytest.approx([200, 80], abs=0.6)
    # In the middle the contact is 20 m deep, and neither class has 80% within 1.68 m of it.
    middle = int(columns.mean())
    sure = np.flatnonzero(clay[:, middle])[-1], np.flatnonzero(rock[:, middle])[0]
    assert (np.array(sure) - rows.min()) / 8 == pytest.approx([18.3, 21.7], abs=0.6)


@pytest.mark.parametrize(
    "series",
    [
        Line([-10, 10], [-9.5, 10.5], color=RED, width=3),
        Dots([-0.1, 0.02, 0.48, 0.6], [0.4, 0.52, 0.98, 1.02], color=RED),
        Bars([-0.1, 0.5], [0.5], color=RED),
        Band([-0.1, 0.5], [[0.5, 0.5], [1.1, 1.1]], color=RED),
    ],
)
def test_a_series_lies_where_its_data_do_and_ends_at_the_frame(drawn, series):
    pixels = drawn(plot([series], x_limits=(0, 1), y_limits=(0, 1), size=(200, 200)).source)
    rows, columns = np.nonzero(pixels[..., 0] - pixels[..., 2] > 40)
    box = np.array([columns.min() - 62, columns.max() - 62, rows.min() - 10, rows.max() - 10])
    expected = [0, 100, 100, 200] if isinstance(series, Bars) else [0, 100, 0, 100]
    np.testing.assert_allclose(box, expected, atol=4)


def test_each_plot_of_a_report_is_drawn_in_its_own_frame(run, drawn):
    result = run("transiogram", INPUT=EXAMPLES / "soils.geojson", FIELD="soil", OUTPUT_HTML=True)
    page = result.text()
    pictures = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert len(pictures) == page.count("<svg") > 0
    dots = where(drawn(max(pictures, key=lambda one: one.count("h.01"))), "#0072b2")
    quarters = [part for half in np.array_split(dots, 2) for part in np.array_split(half, 2, 1)]
    assert all(quarter.sum() > 50 for quarter in quarters)
