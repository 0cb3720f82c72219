import numpy as np
from scenes import chances, draw
from scipy.optimize import minimize
from scipy.special import log_softmax

from transio.core.trends.pool import Pool, evidence


def case(count, seed=0):
    random = np.random.default_rng(seed)
    true = chances(0.5 * random.normal(size=count))
    truth, shares = np.eye(3)[draw(true, random)].T, true.mean(axis=0)
    too_sure = true**2 / shares / (true**2 / shares).sum(axis=1, keepdims=True)
    members = np.array([too_sure.T, chances(0.5 * random.normal(size=count)).T, too_sure.T[::-1]])
    return evidence(members, shares), truth, shares


def test_a_member_that_is_too_sure_is_tempered_and_useless_ones_are_dropped():
    exponents = Pool.fit(*case(20_000), np.ones(3)).exponents
    assert 0.45 < exponents[0] < 0.7
    assert exponents[1:].max() < 0.04


def test_it_is_the_optimum_that_a_general_solver_finds():
    members, truth, shares = case(150)
    truth = truth * np.linspace(0.2, 2, 150)

    def cost(at):
        scores = np.tensordot(at[:3], members, 1) + at[3] * np.log(shares)[:, None]
        prior = ((at - [0.5, 0.25, 0.25, 1]) ** 2).sum() / (2 * 0.25**2)
        return prior - (truth * log_softmax(scores, axis=0)).sum()

    expected = minimize(cost, np.ones(4), bounds=[(0, None)] * 4).x
    found = Pool.fit(members, truth, shares, np.array([2.0, 1, 1]))
    np.testing.assert_allclose(found.exponents, expected[:3], atol=1e-3)


def test_a_held_out_fold_has_no_say_in_its_own_pool():
    members, truth, shares = case(100)
    folds, pool = np.arange(100) % 5, Pool.fit(members, truth, shares, np.ones(3))
    changed = np.where(folds == 0, truth[::-1], truth)
    one, other = (pool.held_out(members, t, shares, np.ones(3), folds) for t in (truth, changed))
    np.testing.assert_allclose(one[:, folds == 0], other[:, folds == 0])
    assert np.abs(one - other).max() > 0.01


def test_a_pool_tempered_by_a_half_gives_the_square_roots_of_its_odds():
    pool, silent = Pool(np.ones(1), np.log([0.9, 0.1])), np.zeros((1, 2, 1))
    np.testing.assert_allclose(pool.tempered(0.5)(silent)[:, 0], [0.75, 0.25])
    for_the_second = np.log([[[1.0], [36.0]]])  # odds of 9 to 1 become 1 to 4
    np.testing.assert_allclose(pool.tempered(0.5)(for_the_second)[:, 0], [1 / 3, 2 / 3])
