import numpy as np
import pytest
from scipy.special import softmax

from transio.core.statistics.shares import (
    factors_toward,
    scaled,
    stratified_shares,
    unmixed_shares,
)


def test_strata_give_the_stratified_estimate_and_its_standard_error():
    """The example of Olofsson and others (2014), table 8: deforestation is 2.35% ± 0.35."""
    counts = np.array([[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]])
    strata, classes = np.repeat(np.indices((4, 4)).reshape(2, -1), counts.ravel(), axis=1)
    areas = np.array([0.02, 0.015, 0.32, 0.645])
    drawn = stratified_shares(np.eye(4)[classes], np.ones(640), strata, areas)
    np.testing.assert_allclose(drawn.mean(axis=0), areas / counts.sum(1) @ counts, atol=5e-4)
    assert drawn[:, 0].std() == pytest.approx(0.0035, rel=0.15)


def test_a_stratum_without_samples_leaves_its_area_open():
    classes, strata = np.arange(400) % 2, np.zeros(400, int)
    spreads = [
        stratified_shares(np.eye(2)[classes], np.ones(400), strata, np.array(areas))[:, 0].std()
        for areas in ([1.0], [0.6, 0.4])
    ]
    assert spreads == pytest.approx([0.025, 0.4 * 0.125**0.5], rel=0.12)


def readings(classes, generator, separation):
    """The probabilities of a classifier that was trained on equal counts."""
    signal = separation * np.eye(3)[classes] + generator.normal(size=(len(classes), 3))
    return softmax(separation * signal, axis=1)


def test_unmixed_shares_hold_the_true_ones_as_often_as_they_claim():
    generator, classes, held = np.random.default_rng(0), np.arange(150) % 3, []
    for _ in range(30):
        true = generator.dirichlet(np.ones(3))
        mapped = readings(generator.choice(3, 20_000, p=true), generator, 1.5).mean(axis=0)
        drawn = unmixed_shares(np.eye(3)[classes], readings(classes, generator, 1.5), mapped)
        low, high = np.quantile(drawn, (0.05, 0.95), axis=0)
        held.append([(low < true) & (true < high), high - low])
    holds, width = np.mean(held, axis=(0, 2))
    assert 0.82 < holds < 0.98 and width < 0.2


def test_a_map_that_tells_nothing_leaves_the_shares_as_wide_as_the_prior():
    flat = np.full((90, 3), 1 / 3)
    drawn = unmixed_shares(np.eye(3)[np.arange(90) % 3], flat, flat[0])
    np.testing.assert_allclose(drawn.std(axis=0), (1 / 18) ** 0.5, rtol=0.1)


def test_factors_bring_a_map_to_given_shares_and_keep_what_is_certain():
    mapped = np.random.default_rng(0).dirichlet(np.ones(3), 500).T
    mapped[:, 0] = (0, 0, 1)
    moved = scaled(mapped, factors_toward(mapped, np.array([0.7, 0.2, 0.1])))
    np.testing.assert_allclose(moved.mean(axis=1), [0.7, 0.2, 0.1], atol=1e-4)
    assert moved[:, 0].tolist() == [0, 0, 1]
