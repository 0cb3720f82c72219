import numpy as np
import pytest
from scipy.stats import truncnorm

from transio.core.stratigraphy.process import (
    ABOVE,
    SETTINGS,
    Covariance,
    Process,
    _inverted,
    truncated_moments,
)

INF = np.inf


def prior_of(covariance, features):
    prior = covariance(features, features)
    np.fill_diagonal(prior, covariance.variances(features))
    return prior


@pytest.mark.parametrize(
    ("low", "high"), [(-1, 2), (3, INF), (-INF, -9), (7, 7.5), (0.3, 0.301), (-INF, 20)]
)
def test_truncated_moments_are_those_of_scipy(low, high):
    mean, variance = truncated_moments(*np.array([[0.5], [2.0], [low], [high]]))
    theirs = truncnorm((low - 0.5) / 2, (high - 0.5) / 2, 0.5, 2)
    assert (mean[0], variance[0]) == pytest.approx((theirs.mean(), theirs.var()), rel=2e-3)


def test_moments_far_in_a_tail_hug_the_bound():
    mean, variance = truncated_moments(*np.array([[0], [1], [500.0], [INF]]))
    assert (mean[0], variance[0]) == pytest.approx((500.002, 1 / 500**2), rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_any_settings_give_a_valid_covariance(seed):
    random = np.random.default_rng(seed)
    covariance = Covariance.of(2 * random.normal(size=SETTINGS), 1, 1, 0.05)
    assert np.linalg.eigvalsh(prior_of(covariance, random.normal(size=(60, 7)))).min() > 0


def test_the_posterior_is_that_of_rejection_sampling():
    random = np.random.default_rng(0)
    features, covariance = (
        random.normal(size=(6, 5)) / 2,
        Covariance.of(np.zeros(SETTINGS), 0, 0, 0.1),
    )
    low, high = np.array([[0, 0.6], [0.5, INF], [-INF, 0.5], [0, INF], [-INF, 2]]).T
    root = np.linalg.cholesky(prior_of(covariance, features))
    draws = random.normal(size=(1_000_000, 6)) @ root.T
    inside = (draws[:, :5] > low) & (draws[:, :5] < high)
    process = Process.fit(covariance, features[:5], low, high, 12, scale=1)
    for found, kept in (
        (np.ravel(process.at(features[5:])), draws[inside.all(axis=1), 5]),
        (process.held_out[:, 4], draws[inside[:, :4].all(axis=1), 4]),
    ):
        assert len(kept) > 1000
        assert found == pytest.approx([kept.mean(), kept.std()], abs=0.06)


def test_the_scale_and_the_slope_of_a_known_process_are_found():
    random = np.random.default_rng(1)
    features, covariance = (
        random.normal(size=(250, 5)),
        Covariance.of(np.zeros(SETTINGS), 0, 0, 0.1),
    )
    values = 0.2 * np.linalg.cholesky(prior_of(covariance, features)) @ random.normal(size=250)
    values += 0.1 * features[:, ABOVE]
    low, high = values - 0.005, np.where(np.arange(250) % 3, values + 0.005, INF)
    process = Process.fit(covariance, features, np.where(high < INF, low, -1), high, 8)
    assert process.scale == pytest.approx(0.2, rel=0.2)
    moved = features[:1] + np.eye(5)[ABOVE]
    assert process.slope == pytest.approx(process.at(moved)[0][0] - process.at(features[:1])[0][0])


def test_a_large_triangle_is_inverted_by_halves():
    lower = np.linalg.cholesky(np.cov(np.random.default_rng(0).normal(size=(261, 600))))
    np.testing.assert_allclose(_inverted(lower.copy()) @ lower, np.eye(261), atol=1e-12)
