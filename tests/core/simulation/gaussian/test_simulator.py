"""Truncated Gaussian simulation, against exact laws."""

import itertools

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.data.orientation import AngleField, Orientation
from transio.core.data.samples import Samples
from transio.core.fitting.forms.truncated_gaussian import fit_field_variogram
from transio.core.models.truncated_gaussian import TruncatedGaussianModel
from transio.core.models.variogram import Variogram
from transio.core.simulation.gaussian.simulator import TruncatedGaussianSimulator
from transio.core.simulation.hard_data import HardData
from transio.core.statistics.raster_transiogram import raster_transiograms

LEGEND = Legend.from_codes([1, 2, 3])


@pytest.mark.slow
def test_a_conditioned_gaussian_field_has_the_exact_chances():
    variogram = Variogram.single("exponential", (20, 20))
    model = TruncatedGaussianModel(LEGEND, np.array([0.35, 0.4, 0.25]), variogram)
    grid = Grid((0, 1), (1, 1), (12, 1))
    places = np.array([[2.5, 0.5], [8.5, 0.5], [4.5, 0.5]])
    data = HardData.on_grid(grid, Samples.from_classes(places[:2], np.array([0, 2]), LEGEND))
    cells = np.array(TruncatedGaussianSimulator(model, grid, data).realize(range(1, 401)).cells)

    edges = norm.ppf([1e-9, 0.35, 0.75, 1 - 1e-9])
    law = multivariate_normal(cov=variogram.correlation(places - places[:, None]))

    def chance(*bins):
        corners = itertools.product((0, 1), repeat=3)
        return sum((-1) ** (3 - sum(up)) * law.cdf(edges[np.add(bins, up)]) for up in corners)

    expected = np.array([chance(0, 2, third) for third in range(3)])
    np.testing.assert_allclose(
        np.bincount(cells[:, 0, 4]) / 400, expected / expected.sum(), atol=0.06
    )


@pytest.mark.slow
def test_the_fields_variogram_is_recovered_from_its_classes():
    truth = Variogram.single("exponential", (30, 12), azimuth=45)
    model = TruncatedGaussianModel(LEGEND, np.array([0.35, 0.4, 0.25]), truth, order=(2, 0, 1))
    grid = Grid((0, 0), (1, 1), (600, 600))
    (cells,) = TruncatedGaussianSimulator(model, grid).realize(range(1, 2)).cells
    fitted = fit_field_variogram(raster_transiograms(cells, grid, LEGEND), model.order)
    lags = np.random.default_rng(0).uniform(-12, 12, (50, 2))
    np.testing.assert_allclose(fitted.correlation(lags), truth.correlation(lags), atol=0.08)


@pytest.mark.parametrize("turning", [False, True])
def test_beds_follow_a_fold_through_their_data(turning):
    grid, plan = Grid((0, 0, 0), (10, 8, 0.5), (30, 6, 40)), Grid((0, 0), (10, 8), (30, 6))
    phase = plan.centers()[..., 0] * 2 * np.pi / 300
    dips = AngleField(plan, np.degrees(np.arctan(0.1 * np.cos(phase))))
    azimuths = AngleField(plan, 90 + 3 * np.sin(phase)) if turning else None
    variogram = Variogram.single("gaussian", (900, 300, 2), azimuth=90)
    model = TruncatedGaussianModel(LEGEND, np.array([0.35, 0.3, 0.35]), variogram)
    known = np.full(grid.shape, 255, np.uint8)
    known[:, 3, 0] = np.resize(np.repeat([0, 1, 2, 1], [4, 2, 4, 2]), 40)
    simulator = TruncatedGaussianSimulator(
        model,
        grid,
        HardData.on_grid(grid, known=known),
        orientation=Orientation(azimuths, dips, 90, 0),
    )
    cells = np.array(simulator.realize(range(4)).cells)
    # The beds sink by 0.1 x 300 / 2 pi x (sin(phase) - sin(6 degrees)): 8.5 layers at the trough.
    alike = [(cells[:, sunk:, 3, 7] == known[: 40 - sunk, 3, 0]).mean() for sunk in range(12)]
    assert np.argmax(alike) in (8, 9)
    assert max(alike) > 0.75
