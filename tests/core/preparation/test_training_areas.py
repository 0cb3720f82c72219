"""The cells of polygons, against Shapely."""

from types import SimpleNamespace

import numpy as np
import pytest
from shapely.geometry import Point, Polygon

from transio.core.data.grid import Grid
from transio.core.feedback import SILENT
from transio.core.preparation.layers import PointLayer
from transio.core.preparation.training_areas import polygon_weights, sample_areas

GRID = Grid((-30.3, 30.1), (2.0, 3.0), (30, 20))


def sampled(*outlines):
    places = np.full((len(outlines), 3), np.nan)
    layer = PointLayer("areas", places, ("n",), lambda _: range(len(outlines)), outlines=outlines)
    return sample_areas(layer, [SimpleNamespace(grid=GRID)], SILENT)


def square(side):
    return [np.array([[0, 0], [side, 0], [side, side], [0, side]], float)]


@pytest.mark.parametrize("seed", range(8))
def test_a_small_polygon_with_a_hole_gives_just_the_cells_whose_centers_it_holds(seed):
    angles = np.linspace(0, 2 * np.pi, 13)[:-1]
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    rings = [circle * np.random.default_rng(seed).uniform(6, 14, (12, 1)), circle * 4]
    shape = Polygon(rings[0], rings[1:])
    expected = [at for at in GRID.centers().reshape(-1, 2) if shape.contains(Point(at))]
    np.testing.assert_allclose(sampled(rings).coordinates[:, :2], expected)


def test_a_huge_polygon_is_drawn_from_evenly_and_counts_no_more_than_a_modest_one():
    layer = sampled(square(6000), square(12))
    huge = layer.coordinates[layer.polygons == 0]
    quarters = np.bincount((huge[:, :2] > 3000) @ (1, 2))
    assert len(huge) == 100 and np.ptp(quarters) <= 4
    assert layer.column("n") == layer.polygons.tolist()
    np.testing.assert_allclose(np.bincount(layer.polygons, polygon_weights(layer.polygons)), 9)


def test_a_sliver_between_the_centers_still_gives_a_point_within_it():
    bent = np.array([[0, 0], [0.6, 0], [0.6, 0.1], [0.1, 0.1], [0.1, 0.6], [0, 0.6]])
    (place,) = sampled([bent]).coordinates
    assert Polygon(bent).contains(Point(place[:2]))
