"""Neighbors from boreholes."""

import numpy as np
import pytest
from chains import boreholes, chain

from transio.core.estimation.hole_search import HoleSearch
from transio.core.estimation.neighbors import NeighborIndex, Search


@pytest.mark.parametrize("lean", [0, 0.05])
def test_the_search_spreads_over_holes(lean):
    model = chain("equal", 3)
    samples = boreholes(model, lean=lean)
    index = NeighborIndex(samples, model.metric, Search(16))
    rows = np.arange(len(samples))
    hoods = index.around(samples.coordinates)
    members = hoods.for_targets(hoods.members)
    assert (members == rows).any(axis=0).all()
    assert all(len(set(samples.holes[found])) == 8 for found in members.T)

    hoods = index.leaving_out(rows)
    members = hoods.for_targets(hoods.members)
    assert not (members == rows).any()
    inner = (rows % 50 > 0) & (rows % 50 < 49)
    assert ((members == rows - 1).any(axis=0) & (members == rows + 1).any(axis=0))[inner].all()


@pytest.mark.parametrize("left_out", [False, True])
def test_the_holes_are_the_nearest_however_they_lean(left_out):
    random = np.random.default_rng(3)
    collars = random.uniform(0, 10, (150, 3)) * (1, 1, 0.5)
    ways = (random.normal(0, 0.2, (150, 3)) - (0, 0, 1)) * random.uniform(0.5, 6, (150, 1))
    holes, steps = np.indices((150, 6)).reshape(2, -1)
    search = HoleSearch(collars[holes] + ways[holes] * steps[:, None] / 5, holes, 16)
    targets = random.uniform(-2, 12, (6000, 3)) - (0, 0, 5)
    offsets = targets[:, None] - collars
    along = ((offsets * ways).sum(axis=2) / (ways**2).sum(axis=1)).clip(0, 1)
    nearest = np.linalg.norm(offsets - along[..., None] * ways, axis=2).argsort(axis=1)
    found = search.nearest(targets, nearest[:, 0] if left_out else None)
    np.testing.assert_array_equal(holes[found[:, ::2]], nearest[:, int(left_out) :][:, :8])
