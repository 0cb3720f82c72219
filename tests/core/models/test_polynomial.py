"""The fitted polynomial, against SciPy's matrix exponential at lags that the fit has not seen."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from transio.core.data.legend import Legend
from transio.core.models.fluxes import rates_from_lengths
from transio.core.models.markov import MarkovModel
from transio.core.models.polynomial import ExponentialPolynomial


def decaying(random, count, fastest):
    axes = np.linalg.qr(random.normal(size=(count, count)))[0]
    return axes * -np.append(3, random.uniform(3, fastest, count - 1)) @ axes.T


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(2, 9), st.floats(4, 80), st.booleans(), st.integers(0, 999))
def test_equals_the_exponential(count, fastest, one_way, seed):
    random = np.random.default_rng(seed)
    base, turning = decaying(random, count, fastest), random.normal(size=(count, count)) / count
    change = turning - turning.T if one_way else (decaying(random, count, fastest) - base) / 4
    least = -1 if one_way else 0
    polynomial = ExponentialPolynomial.fit(base, change, least, 3e-6)
    assume(polynomial)
    lengths = np.append(0, np.geomspace(1e-4, 10, 99))
    weights = random.permutation(np.linspace(least, 1, 100))
    vectors = random.normal(size=(count, 100)) / np.sqrt(count)
    expected = [v @ expm(r * (base + a * change)) for v, r, a in zip(vectors.T, lengths, weights)]
    found = polynomial.times(*(one.astype(np.float32) for one in (vectors, lengths, weights)))
    np.testing.assert_allclose(found.T, expected, atol=1e-5)


def test_rates_that_turn_too_fast_get_none():
    turning = np.array([[0, 40.0], [-40, 0]])
    assert ExponentialPolynomial.fit(-3 * np.eye(2), turning, -1, 3e-6) is None


@pytest.mark.parametrize("dip", [0, 12])
def test_a_chain_with_an_upward_order_takes_it(dip, monkeypatch):
    shares, cycle = np.array([0.45, 0.3, 0.2, 0.05]), 1 + 2 * np.roll(np.eye(4), 1, axis=1)
    upward = rates_from_lengths(shares, np.array([6.0, 4, 3, 0.7]), cycle, adjust=True)
    level = (upward + upward.T * shares / shares[:, None]) / 2
    rates = [level / 90, level / 30, upward]
    model = MarkovModel(Legend.from_codes(range(4)), shares, rates, 25, dip, nugget=0.1)
    random = np.random.default_rng(0)
    components = random.normal(size=(3, 300)) * np.geomspace(1e-4, 40, 300)
    components[:, 0] = 0
    vectors = random.normal(size=(3, 300))
    lags = np.linalg.solve(model.metric, components).T
    product = model.whitened_product(np.float32)
    monkeypatch.delattr("transio.core.models.series.ExponentialSeries._sum")
    found = product(vectors.astype(np.float32), components.astype(np.float32))
    expected = np.einsum("in,ijn->jn", vectors, model.whitened(lags))
    np.testing.assert_allclose(found, expected, atol=2e-5)
