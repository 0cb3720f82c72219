"""Shapes and ranges from lengths, against Ritzi (2000)."""

import numpy as np
import pytest
from hypothesis import strategies as st

from transio.core.data.legend import Legend
from transio.core.data.logs import Logs
from transio.core.models.variogram import range_from_length, shape_correlation
from transio.core.statistics.lengths import log_lengths
from transio.core.statistics.raster_transiogram import pair_counts
from transio.core.statistics.ritzi import length_modes, recommend

LEGEND = Legend.from_codes([1, 2, 3])
seeds = st.integers(0, 10**6)


def sequence(variation, count=20_000):
    """Bodies of mean length 10, with exponential stretches of another class between."""
    random = np.random.default_rng(0)
    own = (
        np.full(count, 10.0)
        if not variation
        else random.gamma(variation**-2, 10 * variation**2, count)
    )
    return np.cumsum(np.column_stack([own, random.exponential(90, count)]).ravel())


@pytest.mark.parametrize(
    ("length", "embedding", "proportion", "shape", "expected"),
    [(5.17, 1.47, 0.38, "spherical", 7.07), (2.11, 1.22, 0.13, "exponential", 6.72)],
)
def test_ritzis_table_2(length, embedding, proportion, shape, expected):
    assert range_from_length(shape, length * embedding, proportion) == pytest.approx(
        expected, abs=0.005
    )


@pytest.mark.parametrize(
    ("variation", "shape"), [(0, "linear"), (0.7, "spherical"), (1, "exponential")]
)
def test_ritzis_experiment(variation, shape):
    bases = sequence(variation)
    cells = (np.searchsorted(bases, np.arange(0, bases[-1], 0.5)) % 2).astype(np.uint8)
    steps = np.arange(1, 61)
    counts = pair_counts(cells[None], 2, np.column_stack([0 * steps, steps]))[:, 0]
    staying = counts[:, 0] / counts.sum(axis=1)
    assert (1 - staying[0]) / 0.5 == pytest.approx(1 / 10, rel=0.04)

    def misfit(form):
        curve = 0.1 + 0.9 * shape_correlation(form, 0.5 * steps / range_from_length(form, 10, 0.1))
        return np.abs(curve - staying).mean()

    assert min(("linear", "spherical", "exponential"), key=misfit) == shape
    tops, classes = np.append(0, bases[:-1]), np.arange(len(bases)) % 2
    logs = Logs(
        Legend.from_codes([1, 2]), ("a",), np.zeros((1, 3)), 0 * classes, tops, bases, classes
    )
    assert recommend(log_lengths(logs))[0].shape == shape


def test_two_populations_of_length_are_flagged_and_one_is_not():
    random, ones = np.random.default_rng(0), np.ones(600, int)
    two = np.r_[random.gamma(4, 0.25, 400), random.gamma(4, 2.5, 200)]
    (short, _), (long, share) = length_modes(two, ones)
    np.testing.assert_allclose([short, long, share], [1, 10, 1 / 3], rtol=0.2)
    assert not length_modes(random.exponential(1, 600), ones)
    assert not length_modes(random.lognormal(0, 1, 600), ones)
