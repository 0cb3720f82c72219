"""From bins to values: the roughness changes, and the histogram and the data do not."""

import numpy as np
import pytest
import value_fields as fields

from transio.core.data.grid import Grid
from transio.core.data.histogram import Histogram
from transio.core.data.samples import ValueSamples
from transio.core.feedback import SILENT
from transio.core.models.variogram import Variogram
from transio.core.simulation.continuous import BinValues, _order


def test_speckled_bins_become_values_as_rough_along_each_axis_as_asked():
    grid, random = Grid((0, 200), (1, 1), (200, 200)), np.random.default_rng(0)
    rough = fields.gaussian_field(1, grid.shape, np.array([12.0, 30.0]), nugget=0.15)
    cells = random.integers(200, size=(400, 2))
    samples = ValueSamples(grid.center_of(cells), rough[tuple(cells.T)])
    histogram = Histogram.from_samples(samples)
    wanted = Variogram.single("exponential", (30, 12), azimuth=90)
    values = BinValues.on_grid(grid, samples, histogram, wanted, SILENT)
    bins = np.searchsorted(histogram.cuts, rough).astype(np.uint8)
    bins[:20] = 255
    drawn = values.draw(bins, 1, 1)
    assert np.isnan(drawn[:20]).all()
    found = [np.nanmean(np.diff(drawn, axis=axis) ** 2) / 2 / np.nanvar(drawn) for axis in (0, 1)]
    assert found == pytest.approx(1 - wanted.correlation(grid.steps), rel=0.15)
    counts = np.bincount(np.searchsorted(histogram.cuts, drawn[20:].ravel()))
    np.testing.assert_allclose(counts, np.bincount(bins[20:].ravel()), atol=40)
    shown = values.data.cells[:, 0] >= 20
    np.testing.assert_allclose(drawn[tuple(values.data.cells[shown].T)], values.values[shown], 1e-6)


def test_the_order_is_that_of_a_stable_sort():
    values = np.random.default_rng(0).standard_cauchy(5000).round(2).astype(np.float32) + 0
    np.testing.assert_array_equal(_order(values), np.argsort(values, kind="stable"))
