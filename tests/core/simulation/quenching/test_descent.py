"""The counts that quenching keeps while cells change, against counting anew."""

import numpy as np
from chains import chain
from hypothesis import given, settings
from hypothesis import strategies as st

from transio.core.data.grid import Grid
from transio.core.feedback import SILENT
from transio.core.simulation.frames import Frames
from transio.core.simulation.quenching.descent import Descent, largest_first
from transio.core.simulation.quenching.lags import FAR, Lags
from transio.core.simulation.quenching.pair_counts import PairCounts
from transio.core.simulation.quenching.pair_targets import pair_probabilities, pair_targets
from transio.core.statistics.raster_transiogram import pair_counts


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(7, 22), min_size=2, max_size=3), st.integers(0, 99))
def test_steps_lower_the_misfit_and_keep_it_exact(counts, seed):
    ndim, random = len(counts), np.random.default_rng(seed)
    model, grid = chain("cyclic", ndim, seed=seed), Grid((0,) * ndim, (1, 2, 0.2)[:ndim], counts)
    frames = Frames.of(model, grid)
    lags = Lags.watched(grid.shape, frames, model.metric, FAR)
    cells = random.choice(np.uint8([0, 1, 2, 255]), grid.shape, p=[0.3, 0.3, 0.3, 0.1])
    pairs = PairCounts(cells, None, 3, lags, None, SILENT)
    np.testing.assert_array_equal(pairs.counts, pair_counts(cells, 3, lags.offsets[0]))
    chances = pair_probabilities(model, grid, frames, lags.offsets, None)
    aims = pair_targets(chances, pairs.counts, np.zeros(3)), pairs.free_totals, 1.0, None
    descent = Descent(pairs, *aims)
    before = descent.misfit
    for shift in range(pairs.stride):
        positions = np.array(pairs.body[shift :: pairs.stride])
        descent.step(descent.leading(descent.best_moves(positions[pairs.flat[positions] < 3]), 0.3))
    anew = Descent(PairCounts(pairs.cells, None, 3, lags, None, SILENT), *aims)
    np.testing.assert_allclose(descent.misfit, anew.misfit)
    assert descent.misfit < 0.8 * before


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(st.floats(2.0**-100, 2.0**100, width=32) | st.sampled_from([1.0, 1 + 2**-20])))
def test_moves_are_ranked_as_by_a_stable_sort(gains):
    expected = sorted(range(len(gains)), key=lambda move: -gains[move])
    assert largest_first(np.float32(gains)).tolist() == expected
