"""The array steps of sequential simulation, against plain sums."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from transio.core.simulation.ensemble import random_stream
from transio.core.simulation.sequential.drawing import PackedTables, Strata, draw, uniform_runs


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 13), st.integers(2, 17), st.sampled_from([1, 60, 700, 9000]))
def test_packed_tables_add_up_each_neighbors_score(neighbors, classes, targets):
    random = np.random.default_rng(neighbors)
    tables, base = random.normal(size=(3, neighbors, classes + 1, classes)), random.random(classes)
    state = random.integers(classes + 1, size=(50, 2), dtype=np.uint8)
    starts, layouts = random.integers(40, size=neighbors), random.integers(3, size=10)
    slots, packed = starts[:, None] + np.arange(10), PackedTables(tables, base, targets)

    def summed(own):
        each = tables[own[:, None], np.arange(neighbors)[:, None, None], state[slots]]
        return np.moveaxis(each.sum(axis=0) + base, -1, 0)

    np.testing.assert_allclose(packed.of_nodes(state, slots, layouts), summed(layouts), atol=1e-4)
    run = packed.of_run(state, starts, 10, 2)
    np.testing.assert_allclose(run, summed(np.full(10, 2)), atol=1e-4)


def test_a_group_fills_every_stratum_and_no_two_members_go_together():
    streams = [random_stream(1, "draws", number) for number in range(10)]
    strata = Strata(random_stream(1, "strata", 0), np.arange(10), 10)
    (numbers,) = uniform_runs(streams, 1, 20_000, strata)
    assert (np.sort(numbers * 10, axis=1).astype(int) == np.arange(10)).all()
    np.testing.assert_allclose(np.corrcoef(numbers.T)[~np.eye(10, dtype=bool)], -0.11, atol=0.08)
    odds = np.repeat(np.float32([[2], [0], [5], [3]]), 20_000, axis=1)
    drawn = np.bincount(draw(odds, numbers[:, 3], np.arange(len(odds))[::-1])) / 20_000
    np.testing.assert_allclose(drawn, [0.2, 0, 0.5, 0.3], atol=0.01)
