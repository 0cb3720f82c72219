"""The grove, and the sieve that finds its leaves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from transio.core.feedback import SILENT
from transio.core.trends.grove import MISSING, Entries, Grove
from transio.core.trends.sieve import Sieve


def grown(table, classes, weights, count, random, tries=3, smallest=2):
    trees, sites = np.indices((count, len(classes))).reshape(2, -1)
    entries = Entries(trees, sites, classes[sites], weights[sites])
    fills, chances = random.integers(1, 256, (count, len(table)), "u1"), np.ones(len(table))
    return Grove.grow(table, fills, entries, 3, chances, tries, smallest, random, SILENT)


def path(grove, tree, values):
    """The nodes that a plain walk passes."""
    values, node, first = np.where(values == MISSING, grove.fills[tree], values), tree, 0
    for level in grove.levels:
        yield first + node
        if not level.inner[node]:
            return
        own, first = level.inner[:node].sum(), first + len(level.inner)
        node = own + len(level.cuts) * (values[level.columns[own]] > level.cuts[own])


@given(st.integers(0, 1000), st.sampled_from([1, 64, 70]), st.sampled_from([2, 30, 256]))
def test_leaves_and_counts_are_those_of_a_plain_walk(seed, count, values):
    random = np.random.default_rng(seed)
    table, asked = (random.integers(0, values, (4, n), "u1") for n in (count, 30))
    classes, weights = random.integers(0, 3, count), random.uniform(0.5, 2, count)
    grove, by_level = grown(table, classes, weights, 3, random)
    totals = np.concatenate(by_level)
    counted = np.zeros_like(totals)
    for tree, site in np.ndindex(3, count):
        counted[list(path(grove, tree, table[:, site])), classes[site]] += weights[site]
    np.testing.assert_allclose(totals, counted, rtol=1e-6)
    shares, expected = grove.shrunk(by_level, np.full(3, 1 / 3), 2.0), 1 / 3
    for node in path(grove, 1, table[:, 0]):
        expected = (totals[node] + 2 * expected) / (totals[node].sum() + 2)
        np.testing.assert_allclose(shares[node], expected, rtol=1e-6)
    sieve = Sieve(grove, 2)
    walked = [[list(path(grove, tree, one))[-1] for one in asked.T] for tree in range(2)]
    assert np.take_along_axis(sieve.nodes, sieve(asked), 1).tolist() == walked


def test_trees_of_more_leaves_than_a_byte_counts():
    random = np.random.default_rng(0)
    table = random.integers(1, 256, (3, 900), "u1")
    grove, _ = grown(table, random.integers(0, 3, 900), np.ones(900), 1, random)
    sieve = Sieve(grove, 1)
    assert sieve.nodes.shape[1] > 512
    assert sieve.nodes[0, sieve(table)[0]].tolist() == [[*path(grove, 0, v)][-1] for v in table.T]


@pytest.mark.parametrize("heavy", [0, 1])
def test_a_node_keeps_the_cut_that_sorts_the_most_weight(heavy):
    # The first column sets class 0 apart, and the second class 1.
    classes = np.arange(60) % 3
    table = np.array([1 + (classes == 0), 1 + (classes == 1)], "u1")
    weights, random = 1.0 + (classes == heavy), np.random.default_rng(0)
    grove, _ = grown(table, classes, weights, 5, random, tries=20)
    assert grove.levels[0].columns.tolist() == [heavy] * 5
