"""Rasters of classes and of probabilities, as other programs write them."""

from dataclasses import replace

import numpy as np
import pytest

from transio.core.data.finished_map import TrainingMarks
from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.errors import TransioError
from transio.formats.finished_map import read_finished_map
from transio.formats.raster_file import RasterFile
from transio.formats.raster_layout import Layout, geotransform_of
from transio.formats.raster_reader import Raster

GRID = Grid((100.0, 50.0), (2.0, 2.0), (3, 1))
CHANCES = np.array([[[0.7, 0.2, np.nan]], [[0.3, 0.8, np.nan]]])


def read(values, names=("", ""), tags=None):
    def window(bands, rows, columns):
        return values[np.subtract(bands, 1), rows, columns]

    file = RasterFile("test", GRID.shape, geotransform_of(GRID), names, window, tags or {})
    return read_finished_map(Raster(file))


@pytest.mark.parametrize("whole", [1, 100, 255])
def test_bands_are_probabilities_on_any_usual_scale(whole):
    found = read(CHANCES * whole, ["water", ""])
    assert found.legend.labels == ("water", "2") and found.cells.tolist() == [[0, 1, UNKNOWN]]
    np.testing.assert_allclose(found.probabilities(1), [[0.3, 0.8, 0]], rtol=1e-6)


def test_an_image_and_realizations_are_refused():
    with pytest.raises(TransioError, match="not probabilities"):
        read(CHANCES * [[[40, 170, 1]]])
    with pytest.raises(TransioError, match="Summarize"):
        read(CHANCES, tags=Layout.realizations(GRID, Legend.from_codes([1]), [1, 2]).tags)


def test_our_own_map_knows_its_samples():
    places = np.array([[101.3, 49.1], [102.6, 48.7], [104.0, 48.5]])
    layout = Layout.probabilities(GRID, Legend.from_codes([4, 9]))
    found = read(CHANCES, tags=replace(layout, training=TrainingMarks.of(places[:2], GRID)).tags)
    assert found.legend.codes == (4, 9)
    assert found.training.hold(places, found.grid).tolist() == [True, True, False]
