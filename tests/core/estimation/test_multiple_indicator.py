"""The correction against a general solver of You's problem (4), and the check's false alarms."""

import numpy as np
import pytest
import value_fields as fields
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from transio.core.data.histogram import Histogram
from transio.core.data.samples import ValueSamples
from transio.core.estimation.multiple_indicator import MultipleIndicatorKriging
from transio.core.estimation.neighbors import Search
from transio.core.fitting.forms.coregionalization import goulard_voltz
from transio.core.fitting.values.value_model import ValueModel
from transio.core.models.variogram import Variogram
from transio.core.validation.bigaussian_check import check_bigaussian


def quadratic_program(covariances, towards, indicators, means, ordinary):
    """The weights of all thresholds at once: least summed variance, with a valid distribution."""
    count, size = indicators.shape
    rows = np.kron(np.eye(count), np.ones(size))
    residuals = rows * (indicators - means[:, None]).ravel()
    rises = np.diff(np.eye(count), axis=0, prepend=0, append=0)
    offsets = rises @ means + np.eye(count + 1)[-1]
    rules = [
        {
            "type": "ineq",
            "fun": lambda w: rises @ residuals @ w + offsets + 1e-13,
            "jac": lambda w: rises @ residuals,
        }
    ]
    rules += [{"type": "eq", "fun": lambda w: rows @ w - 1, "jac": lambda w: rows}] * ordinary

    def variance(flat):
        spread = np.einsum("kij,kj->ki", covariances, flat.reshape(count, size)).ravel()
        return flat @ (spread - 2 * towards.ravel()), 2 * (spread - towards.ravel())

    start = np.full(count * size, 1 / size)
    found = minimize(
        variance, start, jac=True, constraints=rules, options={"ftol": 1e-15, "maxiter": 900}
    )
    return means + residuals @ found.x


@pytest.mark.parametrize("ordinary", [False, True])
@given(st.integers(0, 10**6))
def test_the_correction_is_the_quadratic_program(ordinary, seed):
    random = np.random.default_rng(seed)
    places = random.uniform(0, 100, (30, 2))
    samples = ValueSamples(places, places[:, 0] + random.normal(0, 20, 30))
    histogram = Histogram.from_samples(
        samples, np.quantile(samples.values, [0.1, 0.3, 0.5, 0.7, 0.9])
    )
    variograms = tuple(
        Variogram.single("spherical", (a, a), n)
        for a, n in random.uniform((20, 0), (200, 0.3), (5, 2))
    )
    model = ValueModel.from_variograms(histogram, variograms).model
    # With a trend and few neighbors, the outer thresholds often see neighbors that all agree.
    target = random.uniform(0, 100, (1, 2))
    kriging = MultipleIndicatorKriging(samples, histogram, model, ordinary, search=Search(6))
    found = kriging.unpack(kriging.mapper.at(target))
    near = np.argsort(np.linalg.norm(places - target, axis=1))[:6]
    sills = histogram.cumulative * (1 - histogram.cumulative)
    between = np.array(
        [s * v.correlation(places[near] - places[near, None]) for s, v in zip(sills, variograms)]
    )
    towards = np.array(
        [s * v.correlation(places[near] - target) for s, v in zip(sills, variograms)]
    )
    indicators = (samples.values[near] <= histogram.cuts[:, None]).astype(float)
    expected = quadratic_program(between, towards, indicators, histogram.cumulative, ordinary)
    np.testing.assert_allclose(found.below[:, 0], expected, atol=1e-5)


def test_the_overall_distribution_gives_back_the_datas_moments():
    samples = fields.scattered(fields.with_zeros(fields.gaussian_field(0)), 2000)
    histogram = Histogram.from_samples(samples)
    below = histogram.cumulative[:, None]
    assert len(histogram.cuts) > 9  # the long tail gets further thresholds
    assert histogram.mean(below)[0] == pytest.approx(samples.values.mean(), rel=0.01)
    assert histogram.variance(below)[0] == pytest.approx(samples.values.var(), rel=0.05)
    for level in (0.2, 0.5, 0.95):
        assert histogram.quantile(below, level)[0] == pytest.approx(
            np.quantile(samples.values, level), abs=0.05
        )


def test_goulard_and_voltz_recover_true_sills():
    random = np.random.default_rng(0)
    roots = random.normal(size=(2, 4, 4))
    sills, lags = roots @ roots.transpose(0, 2, 1), np.arange(1, 30)
    basis = np.array([1 - np.exp(-lags / 2), 1 - np.exp(-lags / 15)])
    found = goulard_voltz(np.tensordot(basis.T, sills, 1), basis, np.ones(len(lags)))[0]
    np.testing.assert_allclose(found, sills, atol=1e-5)


@pytest.mark.slow
def test_gaussian_fields_are_seldom_flagged_and_connected_ones_always():
    def is_gaussian(field, seed):
        return check_bigaussian(fields.scattered(field, 1500, seed)).departure.is_gaussian

    made = [fields.gaussian_field(seed, (150, 150), 20.0, power=1 + seed % 2) for seed in range(8)]
    assert sum(is_gaussian(np.exp(field), seed) for seed, field in enumerate(made)) >= 7
    assert not any(is_gaussian(fields.connected(field), 0) for field in made[1::2])
