"""Results come styled. Their group in the layer tree is tested on the desktop, in tests/gui."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsCategorizedSymbolRenderer, QgsMarkerSymbol, QgsRendererCategory
from qgis_harness import EXAMPLES, csv_points, loaded, point_layer

from transio.core.data.colors import expected_color

SOILS = str(EXAMPLES / "soils.geojson")


def palette(layer):
    return {entry.label: entry.color.name() for entry in layer.renderer().classes()}


@pytest.mark.parametrize(("by", "clay"), [("soil", "#123456"), ("other", expected_color("clay"))])
def test_the_colors_of_the_input_win_if_they_are_of_this_field(run, tmp_path, by, clay):
    places = np.random.default_rng(0).uniform(0, 100, (40, 2))
    soil = np.where(places[:, 0] < 50, "Clay", "sand")
    points = point_layer(places, soil=soil, other=soil)
    category = QgsRendererCategory("Clay", QgsMarkerSymbol.createSimple({"color": "#123456"}), "")
    points.setRenderer(QgsCategorizedSymbolRenderer(by, [category]))
    classes = loaded(tmp_path / "classes.tif")
    result = run(
        "indicatorkriging",
        worker=True,
        INPUT=points,
        FIELD="soil",
        CELL_SIZE=20,
        OUTPUT_CLASS=classes,
    )
    assert palette(result.layer("OUTPUT_CLASS")) == {"Clay": clay, "sand": expected_color("sand")}


def test_borehole_points_come_in_the_colors_of_their_classes(run, tmp_path):
    fields = {"HOLE_FIELD": "hole", "FIELD": "lithology", "FROM_FIELD": "from", "TO_FIELD": "to"}
    logs, output = csv_points(EXAMPLES / "boreholes.csv"), loaded(tmp_path / "points.gpkg")
    result = run("boreholes", INPUT=logs, COLLAR_FIELD="collar", STEP=5, OUTPUT=output, **fields)
    categories = result.layer().renderer().categories()
    colors = {one.label(): one.symbol().color().name() for one in categories}
    assert {"sand", "gravel"} < set(colors)
    assert colors == {label: expected_color(label) for label in colors}


@pytest.mark.slow
def test_limits_give_the_exceedance_and_write_over_nothing(run, tmp_path):
    mine = tmp_path / "zinc_exceedance.tif"
    mine.write_text("mine")
    given = {"INPUT": SOILS, "FIELD": "zinc", "CELL_SIZE": 300, "THRESHOLDS": "60,120"}
    result = run("multipleindicatorkriging", LIMITS="60", OUTPUT=tmp_path / "zinc.tif", **given)
    assert Path(result["OUTPUT_EXCEEDANCE"]).name == "zinc_exceedance_2.tif"
    assert mine.read_text() == "mine"
    assert np.allclose(result.array("OUTPUT_EXCEEDANCE")[0], 1 - result.array()[0], atol=1e-5)
    assert "OUTPUT_EXCEEDANCE" not in run("multipleindicatorkriging", **given)
