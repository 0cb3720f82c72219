"""The table of a model's correlations, against the model itself."""

from dataclasses import replace

import numpy as np
from chains import chain
from hypothesis import given, settings
from hypothesis import strategies as st

from transio.core.models.fluxes import rates_from_lengths
from transio.core.models.lag_table import NEAR, LagTable


@settings(max_examples=8)
@given(count=st.integers(3, 7), seed=st.integers(0, 999), spread=st.sampled_from([0, 0.4]))
def test_equals_the_exponential_in_every_direction(count, seed, spread):
    random, cyclic = np.random.default_rng(seed), chain("cyclic", 3, count, seed, dip=0, nugget=0.2)
    lengths = random.uniform(20, 40, count) * random.lognormal(0, spread, (2, count))
    level = [rates_from_lengths(cyclic.proportions, own, adjust=True) for own in lengths]
    model = replace(cyclic, rates=[*level, cyclic.rates[2]])
    ways = random.normal(size=(500, 3)) * random.choice([0, 1, 1], (500, 3)) + 1e-12
    lags = ways * (np.geomspace(NEAR, 1e3, 500) / np.linalg.norm(ways, axis=1))[:, None]
    expected = np.moveaxis(model.whitened(np.linalg.solve(model.metric, lags.T).T), -1, 0)
    found = LagTable.fit(model.whitened, model.metric).at(lags)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_it_knows_what_it_cannot_hold():
    dipping, level_cycle = chain("reversible", 3, dip=10), chain("cyclic", 3, dip=0)
    assert LagTable.fit(dipping.whitened, dipping.metric) is None
    assert LagTable.fit(level_cycle.whitened, level_cycle.metric).error > 0.01
