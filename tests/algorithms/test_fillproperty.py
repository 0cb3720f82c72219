"""A property within classes, through QGIS and from a script."""

import numpy as np
import pytest
from qgis_harness import Failed, point_layer, write_geotiff

from transio.core.feedback import SILENT
from transio.scripting import fill_property

ROWS = [[1.0, 1e-4, 0.5, 8, 4, 0], [7.0, 1e-8, 0.2, 5, 0, 0]]
TABLE = [cell for row in ROWS for cell in row]


@pytest.fixture
def classes(tmp_path):
    cells = np.ones((2, 120, 100), np.uint8)
    cells[0, 60:], cells[1, :, 50:], cells[:, 0, 0] = 7, 7, 0
    write_geotiff(tmp_path / "classes.tif", cells, (0, 1, 0, 120, 0, -1), nodata=0)
    return str(tmp_path / "classes.tif"), cells


def test_numbered_classes_get_their_lognormal_laws_from_both_doors(run, classes):
    path, cells = classes
    result = run("fillproperty", INPUT_RASTER=path, PROPERTIES=TABLE, LOGARITHMIC=True, THREADS=2)
    values = result.array()
    assert np.isnan(values).sum() == 2
    for code, mean, deviation, *_ in ROWS:
        logs = np.log10(values[cells == code])
        assert logs.mean() == pytest.approx(np.log10(mean), abs=0.15 * deviation)
        assert logs.std() == pytest.approx(deviation, rel=0.1)
    assert (values[0, 1:60, :50] != values[1, 1:60, :50]).mean() > 0.99
    script = fill_property(path, ROWS, logarithmic=True, threads=1, feedback=SILENT)
    np.testing.assert_array_equal(script.values.filled(np.nan), values)


@pytest.mark.slow
def test_measured_values_in_3d_realizations_that_keep_their_numbers(run):
    block = {"EXTENT": "0,300,0,200 [EPSG:32632]", "CELL_SIZE": 10, "Z_MIN": 0, "Z_MAX": 8}
    block.update(CELL_HEIGHT=1, PROPORTIONS="0.5,0.5", RANGE=80, VERTICAL_RANGE=3, AZIMUTH=40)
    places = np.array([[15, 185, 7.5], [15, 185, 7.2], [295, 5, 0.5], [900, 5, 0.5]])
    filling = {"INPUT": point_layer(places, k=[1.0, 100.0, 0.5, 3.0]), "FIELD": "k"}
    filling.update(PROPERTIES=["1", "2", "0.3", "90", "30", "2", "2", "5", "1", "50", "", "1"])
    both, second = (
        run("fillproperty", INPUT_RASTER=made["OUTPUT"], LOGARITHMIC=True, **filling)
        for made in (
            run("truncatedgaussian", REALIZATIONS=2, **block),
            run("truncatedgaussian", FIRST_REALIZATION=2, **block),
        )
    )
    values = both.array().reshape(2, 8, 20, 30)
    np.testing.assert_allclose(values[:, 0, 1, 1], 10, rtol=1e-6)
    np.testing.assert_allclose(values[:, 7, 19, 29], 0.5, rtol=1e-6)
    np.testing.assert_array_equal(second.array(), values[1])
    assert "1 measured values lie off the grid" in both.warnings
    assert "azimuth 40°" in both.log


def test_a_class_without_a_row_and_a_value_without_a_logarithm_are_refused(run, classes):
    with pytest.raises(Failed, match="no row for '7'"):
        run("fillproperty", INPUT_RASTER=classes[0], PROPERTIES=ROWS[0])
    measured = {"INPUT": point_layer([[5, 5]], k=[-5.0]), "FIELD": "k", "LOGARITHMIC": True}
    with pytest.raises(Failed, match="-5, which has no logarithm"):
        run("fillproperty", INPUT_RASTER=classes[0], PROPERTIES=TABLE, **measured)
