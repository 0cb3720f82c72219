import numpy as np
import pytest
from scipy.optimize import minimize

from transio.core.fitting.points.scoring import most_likely


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_what_a_general_optimizer_finds(seed):
    random = np.random.default_rng(seed)
    terms, weights = random.normal(size=(400, 3)), random.random(400)
    signs = np.sign(terms @ random.normal(0, 1.5, 3) + random.logistic(size=400))
    bounds, precisions = np.array([[-9, 9], [0, 9], [-0.5, 0.5]]), np.array([2.0, 0, 0.1])

    def surprises(unknowns):
        return np.logaddexp(0, -signs * (terms @ unknowns))

    def total(unknowns):
        return weights @ surprises(unknowns) + precisions @ (unknowns - 1) ** 2 / 2

    found = most_likely(surprises, weights, np.zeros(3), bounds, (np.ones(3), precisions))
    assert ((bounds[:, 0] <= found) & (found <= bounds[:, 1])).all()
    assert total(found) < minimize(total, np.zeros(3), bounds=bounds).fun + 0.1
