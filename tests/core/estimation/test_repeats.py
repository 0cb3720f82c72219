"""Lags that repeat are worked out once."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from transio.core.estimation.repeats import distinct, distinct_lags


def test_repeats_merge_and_near_misses_do_not():
    random = np.random.default_rng(0)
    lattice = random.integers(-3, 4, (40, 500, 3)) * np.array([0.1, 0.3, 0.01])
    lags = (lattice + 1000.1) - 1000.1
    lags[0, :50, 2] += 1e-6
    some, number = distinct_lags(lags, np.diag([1.0, 0.5, 9.0]))
    np.testing.assert_allclose(some[number], lags, atol=1e-11)
    assert 7**3 < len(some) <= 7**3 + 50


@given(st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(-9, 9), max_size=200))
def test_each_key_is_listed_once_where_it_first_comes(keys):
    first, number = distinct(np.array(keys, dtype=np.int64))
    seen = list(dict.fromkeys(keys))
    assert first.tolist() == [keys.index(key) for key in seen]
    assert number.tolist() == [seen.index(key) for key in keys]
