"""What is written in the layout of a result is read back the same."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.data.stack import JoinedStack
from transio.core.errors import TransioError
from transio.formats import raster_writer
from transio.formats.raster_file import RasterFile
from transio.formats.raster_layout import Layout, geotransform_of
from transio.formats.raster_reader import Raster
from transio.formats.raster_writer import RasterWriter

ACTIVE = np.random.default_rng(0).random((2, 260, 3)) > 0.2
GRID = Grid((10.0, 900.0, 5.0), (2.0, 3.0, 0.5), (3, 260, 2), ACTIVE)
CODES = st.sampled_from([-40_000, -1, 0, 1, 254, 255, 256, 32_767, 65_535, 70_000])


def through_a_file(layout, maps):
    bands = np.zeros((layout.band_count, *layout.grid.shape[-2:]), layout.dtype)

    def write_block(band, row, column, values):
        bands[band - 1 :, row:, column:][tuple(map(slice, values.shape))] = values

    def read(numbers, rows, columns):
        return np.ma.masked_equal(bands[np.subtract(numbers, 1), rows, columns], layout.nodata)

    writer = RasterWriter(layout, write_block)
    for window in layout.grid.tiles((1, 259, 2)):
        writer.write_tile(window, maps[(slice(None), *window)])
    names, place = [name for name, _ in layout.bands()], geotransform_of(layout.grid)
    return Raster(RasterFile("file", bands.shape[1:], place, names, read, layout.tags)), writer


def realizations(codes, seed=0):
    cells = np.random.default_rng(seed).integers(0, len(codes), (2, *GRID.shape), np.uint8)
    layout = Layout.realizations(GRID, Legend.from_codes(list(codes)), range(7, 9))
    return np.where(ACTIVE, cells, UNKNOWN), through_a_file(layout, cells)[0]


def test_a_map_that_is_written_in_strips_comes_back_whole(monkeypatch):
    monkeypatch.setattr(raster_writer, "_STRIP_CELLS", 1)
    cells, raster = realizations((3, 5, 9))
    np.testing.assert_array_equal(raster.cells(1), cells[1])


@pytest.mark.parametrize("codes", [(0, 1, 2), (3, 4, 5), (253, 254), (254, 255), (1, 3)])
def test_cells_with_no_class_stay_so_whatever_the_codes(codes):
    cells = np.random.default_rng(0).choice([0, 1, UNKNOWN], (1, *GRID.shape)).astype(np.uint8)
    layout = Layout.realizations(GRID, Legend.from_codes(list(codes)), range(1, 2))
    raster = through_a_file(layout, cells)[0]
    np.testing.assert_array_equal(raster.cells(0), np.where(ACTIVE, cells[0], UNKNOWN))


@given(st.sets(CODES, min_size=2, max_size=4))
def test_no_code_is_lost_to_the_type_or_to_nodata(codes):
    cells, raster = realizations(codes)
    assert raster.legend.codes == tuple(sorted(codes)) and raster.layout.keys == (7, 8)
    assert (raster.grid.origin, raster.grid.cell_size) == (GRID.origin, GRID.cell_size)
    np.testing.assert_array_equal([raster.cells(0), raster.cells(1)], cells)


def test_values_and_their_range():
    maps = np.random.default_rng(1).random((2, *GRID.shape), np.float32)
    maps[1] += 5
    maps[0, 0, :9] = np.nan
    raster, writer = through_a_file(Layout.values(GRID, "mean", ["a", "b"]), maps)
    expected = np.where(ACTIVE, maps, np.nan)
    np.testing.assert_array_equal([raster.values(0), raster.values(1)], expected)
    assert (writer.low, writer.high) == pytest.approx((0, 6), abs=0.01)


def test_parts_of_an_ensemble_join_only_if_they_are_alike():
    (_, first), (cells, second) = realizations([1, 2]), realizations([1, 2], seed=1)
    np.testing.assert_array_equal(JoinedStack([first, second]).cells(3), cells[1])
    with pytest.raises(TransioError, match="differ in their grid or their classes"):
        JoinedStack([first, realizations([1, 3])[1]])
