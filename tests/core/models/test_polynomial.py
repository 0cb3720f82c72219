"""The fitted polynomial, against SciPy's matrix exponential at lags that the fit has not seen."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from transio.core.data.legend import Legend
from transio.core.models.fluxes import rates_from_lengths
from transio.core.models.markov import MarkovModel
from transio.core.models.polynomial import ExponentialPolynomial

SHARES = np.array([0.45, 0.3, 0.2, 0.05])
PRECISIONS = [(np.float32, 2e-5), (np.float64, 1e-9)]


@pytest.mark.parametrize(("precision", "tolerance"), PRECISIONS)
@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(2, 7), st.floats(4, 80), st.floats(0.1, 2), st.integers(0, 999))
def test_equals_the_exponential(precision, tolerance, count, fastest, turning, seed):
    random = np.random.default_rng(seed)
    axes, change = np.linalg.qr(random.normal(size=(count, count)))[0], random.random((count,) * 2)
    base = axes * -np.append(3, random.uniform(3, fastest, count - 1)) @ axes.T
    change = (change - change.T) * turning / np.linalg.norm(change - change.T, 2)
    lengths = np.append(0, np.geomspace(1e-4, 40, 59))
    weights = random.permutation(np.linspace(-1, 1, 60))
    roots = [expm(r / 8 * (base + a * change)) for r, a in zip(lengths, weights)]
    exact = np.linalg.matrix_power(roots, 8)  # SciPy overflows on long lags of order 2
    vectors, loadings = random.normal(size=(count, 60)), random.normal(size=(2, count, count))

    polynomial = ExponentialPolynomial.fit(base, change, np.dtype(precision))
    lags = lengths.astype(precision), weights.astype(precision)
    for found, expected in (
        (polynomial.sums(None, *lags), exact.reshape(60, -1).T),
        (polynomial.sums(loadings, *lags), np.einsum("sij,nij->sn", loadings, exact)),
        (
            polynomial.times(vectors.astype(precision), *lags),
            np.einsum("in,nij->jn", vectors, exact),
        ),
    ):
        assert found.dtype == precision
        np.testing.assert_allclose(found, expected, atol=tolerance, rtol=0)


def test_rates_that_turn_too_fast_get_none():
    turning = np.array([[0, 40.0], [-40, 0]])
    assert ExponentialPolynomial.fit(-3 * np.eye(2), turning, np.dtype(np.float32)) is None


def with_an_upward_order(strength):
    cycle = 1 + strength * np.roll(np.eye(4), 1, axis=1)
    upward = rates_from_lengths(SHARES, np.array([6.0, 4, 3, 0.7]), cycle, adjust=True)
    level = (upward + upward.T * SHARES / SHARES[:, None]) / 2
    rates = [level / 90, level / 30, upward]
    return MarkovModel(Legend.from_codes(range(4)), SHARES, rates, 25, 12, nugget=0.1)


def with_lengths_by_axis():
    rates = [rates_from_lengths(SHARES, np.array(own)) for own in ([9.0, 7, 6, 5], [4.0, 3, 3, 2])]
    return MarkovModel(Legend.from_codes(range(4)), SHARES, rates, 70, nugget=0.3, nugget_range=0.1)


@pytest.mark.parametrize(
    "model", [with_an_upward_order(2), with_an_upward_order(30), with_lengths_by_axis()]
)
def test_a_chain_gives_many_lags_at_once_what_it_gives_a_few(model, monkeypatch):
    random = np.random.default_rng(0)
    components = random.normal(size=(model.ndim, 5000)) * np.geomspace(1e-4, 40, 5000)
    components[:, 0] = 0
    lags, vectors = np.linalg.solve(model.metric, components).T, random.normal(size=(3, 5000))
    few = slice(None, None, 25)
    t, whitened = model.t(lags[few]), model.whitened(lags[few])
    own = ((np.einsum("nkk->nk", t) - SHARES) / (1 - SHARES)).T
    mean = np.average(own, axis=0, weights=SHARES * (1 - SHARES))[None]

    monkeypatch.delattr(MarkovModel, "_exponential")
    np.testing.assert_allclose(model.whitened(lags)[..., few], whitened, atol=1e-9)
    for method, expected in ((model.correlations, own), (model.mean_correlation, mean)):
        found = method(lags.reshape(50, 100, -1)).reshape(-1, 5000)
        np.testing.assert_allclose(found[:, few], expected, atol=1e-9)
    expected = np.einsum("in,ijn->jn", vectors[:, few], whitened)
    for precision, tolerance in PRECISIONS:
        product = model.whitened_product(precision)
        found = product(vectors.astype(precision), components.astype(precision))
        np.testing.assert_allclose(found[:, few], expected, atol=tolerance)
