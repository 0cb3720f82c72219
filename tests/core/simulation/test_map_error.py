import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.special import ndtr, ndtri

from transio.core.data.grid import Grid
from transio.core.data.samples import ValueSamples
from transio.core.simulation.automatic import tuning
from transio.core.simulation.map_error import MapError, _binned, _gain, level_for, standardized_sum

GRID = Grid((0, 30), (1, 1), (40, 30))


def error_of(places, **options):
    sides = np.eye(2)[np.arange(len(places)) % 2].T[None]
    return MapError(GRID, ValueSamples(places, np.zeros(len(places))), sides, 5, **options)


def test_a_field_with_its_error_is_standard_normal_in_every_cell():
    random = np.random.default_rng(0)
    error = error_of(random.uniform(0, 8, (30, 2)), levels=[0.7])
    sums = [
        standardized_sum(random.normal(size=GRID.shape), *error.draw(random), *error.variances)
        for _ in range(3000)
    ]
    assert error.variances[0].max() > 2 * error.variances[0].min() > 1
    np.testing.assert_allclose(np.mean(sums, axis=0), 0, atol=0.08)
    np.testing.assert_allclose(np.std(sums, axis=0), 1, atol=0.06)


@pytest.mark.parametrize("corner", [(40, 30), (10, 10)], ids=["spread", "huddled"])
def test_the_mean_varies_as_in_a_gaussian_process_solved_whole(corner, monkeypatch):
    monkeypatch.setattr(tuning, "GAIN_NEAR", tuning.GAIN_FAR)
    places = np.random.default_rng(1).uniform(0, corner, (80, 2))
    scale = tuning.TREND_SCALE * np.sqrt(48 * 38)  # with the margins

    def prior(these, those):
        return 1 + tuning.TREND_VARIANCE * np.exp(-cdist(these, those) / scale)

    noise = tuning.NUGGET * np.eye(80) + (1 - tuning.NUGGET) * np.exp(
        -3 * cdist(places, places) / 5
    )
    cells, random = GRID.centers().reshape(-1, 2), np.random.default_rng(0)
    between = prior(places, cells).mean(axis=1)
    told = between @ np.linalg.solve(prior(places, places) + np.pi / 2 * noise, between)
    error = error_of(places)
    found = np.std([next(error.draw(random)).mean() for _ in range(2000)]) / tuning.GAIN_FAR
    assert found == pytest.approx(np.sqrt(prior(cells, cells).mean() - told), rel=0.08)


def test_a_level_is_found_again_from_the_shares_that_it_gives():
    random = np.random.default_rng(2)
    low = random.beta(1, 2, 500)
    drawn = ndtr(ndtri(low) * np.hypot(1, 0.6) - random.normal(0, 0.6, (2000, 1))).mean(axis=1)
    found = level_for(np.array([low, 1 - low]), np.array([drawn, 1 - drawn]))
    assert found == pytest.approx(0.6, abs=0.06)


@pytest.mark.parametrize("reach", [1, 3, 10, 30, 100])
def test_the_noise_of_crowded_bins_is_a_covariance(reach):
    places = np.random.default_rng(0).normal(0, 2, (1000, 2))
    noise = _binned(places, np.floor(places) @ (1, 24), reach)[1]
    assert np.linalg.eigvalsh(noise).min() > 0


def test_the_gain_between_its_knots_is_that_of_each_cell():
    grid, places = Grid((0, 90), (1, 1), (131, 90)), np.random.default_rng(0).uniform(0, 90, (9, 2))
    scale = tuning.GAIN_SPACINGS * np.sqrt(grid.size / 9)
    near = np.exp(-((cdist(grid.centers().reshape(-1, 2), places).min(axis=1) / scale) ** 2))
    exact = tuning.GAIN_FAR - (tuning.GAIN_FAR - tuning.GAIN_NEAR) * near.reshape(grid.shape)
    np.testing.assert_allclose(_gain(grid, ValueSamples(places, np.zeros(9))), exact, atol=0.06)
