import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.errors import TransioError
from transio.core.feedback import SILENT
from transio.core.preparation.angles import angles_along_lines, angles_of_raster
from transio.core.preparation.layers import Shape
from transio.formats.raster_reader import Raster, RasterFile

GRID = Grid((-100.0, 100.0), (2.0, 4.0), (100, 50))


def line(*vertices):
    return Shape("", 1, (np.array(vertices, float),), None)


def apart(first, second):
    return np.abs((first - second + 90) % 180 - 90)


def raster(values, west=-100.0):
    values = np.ma.masked_invalid(np.array(values, float))
    transform = (west, 100.0, 0.0, 100.0, 0.0, -100.0)
    return Raster(RasterFile("angles", values.shape, transform, [""], lambda _, r, c: values[r, c]))


def test_a_ring_gives_its_tangents_whichever_way_it_is_drawn():
    turn = np.linspace(0, 2 * np.pi, 200)
    ring = 60 * np.column_stack([np.sin(turn), np.cos(turn)])
    centers = GRID.centers().reshape(-1, 2)
    centers = centers[np.abs(np.hypot(*centers.T) - 60) < 25]
    tangents = np.degrees(np.arctan2(*centers.T)) + 90
    for vertices in (ring, ring[::-1]):
        found = angles_along_lines([line(*vertices)], GRID).at(centers, 0.0, axial=True)
        assert apart(found, tangents).max() < 3


def test_there_is_no_seam_between_two_lines():
    lines = [line((-80, -100), (-80, 100)), line((30, -100), (150, 100))]
    across = np.column_stack([np.arange(-80.0, 90, 2), np.zeros(85)])
    found = angles_along_lines(lines, GRID).at(across, 0.0, axial=True)
    assert apart(found[[0, -1]], np.array([0, 31])).max() < 1
    assert apart(found[1:], found[:-1]).max() < 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: angles_along_lines([line((0, 0), (0, 0))], GRID), "no line with a length"),
        (lambda: angles_along_lines([line((9e4, 0), (9e4, 5))], GRID), "far from the grid"),
        (lambda: angles_of_raster(raster([[5, 500]]), GRID, "azimuth", SILENT), "nodata"),
        (lambda: angles_of_raster(raster([[5, 120]]), GRID, "dip", SILENT), "from -89 to 89"),
        (lambda: angles_of_raster(raster([[5, 9]], 7e3), GRID, "dip", SILENT), "no value on the"),
    ],
)
def test_bad_directions_are_refused(make, message):
    with pytest.raises(TransioError, match=message):
        make()


def test_an_undeclared_void_is_no_azimuth():
    found = angles_of_raster(raster([[15, -9999]]), GRID, "azimuth", SILENT)
    np.testing.assert_allclose(found.at(np.array([[-90, 50], [90, 50]]), 70.0, True), [15, 70])


def test_azimuths_in_radians_are_refused():
    with pytest.raises(TransioError, match="radians"):
        angles_of_raster(raster([[0.2, 1.5], [2.9, 3.1]]), GRID, "azimuth", SILENT)
    assert angles_of_raster(raster([[0.2, 15], [2.9, 3.1]]), GRID, "azimuth", SILENT)
