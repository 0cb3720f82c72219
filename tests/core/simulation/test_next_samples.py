"""The ranking against exact Gaussian conditioning."""

import numpy as np
import pytest

from transio.core.simulation.next_samples import rank_places

PLACES = np.column_stack([np.arange(90.0), np.zeros(90)])


def ensemble(quantities=1):
    """Smooth along a line, and ever more in doubt toward its end."""
    noise = np.random.default_rng(0).normal(size=(150, 90, quantities))
    smoothing = np.exp(-(((PLACES[:, :1] - PLACES[:, 0]) / 6) ** 2))
    return smoothing @ noise * np.linspace(0.2, 1, 90)[:, None]


def test_each_takes_the_most_variance_that_is_left():
    outcomes, allowed = ensemble(), np.arange(90) % 7 > 0
    chosen, gains = rank_places(outcomes, PLACES, allowed, 4, spacing=1e6)
    covariance = np.cov(outcomes[..., 0].T)
    noise = 0.15 * covariance.diagonal().mean()

    def removed(rows):
        system = covariance[np.ix_(rows, rows)] + noise * np.eye(len(rows))
        return (covariance[rows] * np.linalg.solve(system, covariance[rows])).sum()

    for taken in range(4):
        options = [removed([*chosen[:taken], row]) * allowed[row] for row in range(90)]
        assert chosen[taken] == np.argmax(options)
        assert gains[: taken + 1].sum() == pytest.approx(max(options) / covariance.trace(), 1e-3)


def test_many_quantities_choose_as_their_few_components_do():
    outcomes, allowed = ensemble(10), np.ones(90, bool)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(30, 10)))[0].T
    few, many = (rank_places(one, PLACES, allowed, 5, 10)[0] for one in (outcomes, outcomes @ turn))
    assert np.abs(np.sort(few) - np.sort(many)).max() <= 2
