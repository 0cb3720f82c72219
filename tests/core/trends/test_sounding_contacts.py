from itertools import combinations_with_replacement

import numpy as np
import pytest

from transio.core.data.soundings import Soundings
from transio.core.trends.pool import evidence
from transio.core.trends.sounding_classes import sharpness
from transio.core.trends.sounding_contacts import bounds_of
from transio.core.trends.tuning import CONTACT_LEEWAY


def soundings_of(counts):
    """A reading in each meter below the ground."""
    holes = np.repeat(np.arange(len(counts)), counts)
    places = np.column_stack([holes, holes, -np.concatenate(list(map(np.arange, counts))) - 0.5])
    return Soundings(places, places[:, :1], ("value",), holes, np.zeros(len(holes)))


def test_sure_readings_give_what_a_log_would():
    logs = ["000111222", "000002222", "0001111", "111222"]
    chances = np.eye(3)[:, [int(unit) for unit in "".join(logs)]]
    low, high = bounds_of(soundings_of(list(map(len, logs))), chances, 1.0)
    assert low.T.tolist() == [[3, 6], [5, -np.inf], [3, 7], [-np.inf, 3]]
    assert high.T.tolist() == [[3, 6], [5, 5], [3, np.inf], [0, 3]]


@pytest.mark.parametrize("seed", range(5))
def test_the_bounds_are_those_of_all_stacks_that_fit_well_enough(seed):
    random, counts = np.random.default_rng(seed), [9, 6, 12]
    units = np.concatenate([np.sort(random.integers(4, size=count)) for count in counts])
    chances = (random.dirichlet([0.4] * 4, len(units)) + 2 * np.eye(4)[units]).T / 3
    soundings = soundings_of(counts)
    fits = sharpness(chances) * evidence(chances, chances.mean(axis=1))
    low, high = bounds_of(soundings, chances, 1.0)
    for hole, count in enumerate(counts):
        stacks = np.array(list(combinations_with_replacement(range(count + 1), 3)))
        own, rows = fits[:, soundings.holes == hole], np.arange(count)
        scores = np.array([own[np.searchsorted(one, rows, "right"), rows].sum() for one in stacks])
        good = stacks[scores >= scores.max() - CONTACT_LEEWAY]
        deepest, bounded = good.max(axis=0), np.isfinite(low[:, hole])
        assert high[:, hole].tolist() == np.where(deepest < count, deepest, np.inf).tolist()
        assert low[bounded, hole].tolist() == good.min(axis=0)[bounded].tolist()
