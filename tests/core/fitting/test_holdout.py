from dataclasses import replace

import numpy as np
import pytest
from chains import chain, scatter

from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.mapping import estimate_points
from transio.core.fitting.holdout import Holdout
from transio.core.fitting.pairs import thinned_neighbors


def test_samples_count_by_their_weights():
    model = chain("equal")
    samples = scatter(model, 40)
    samples = replace(samples, weights=1.0 + 4 * samples.classes)
    found, shares = Holdout(samples, model.metric, 1000), samples.proportions
    assert found.bare_loss(shares) / found.size == pytest.approx(-shares @ np.log(shares))
    assert found.size == pytest.approx(1 / (samples.shares**2).sum())


@pytest.mark.parametrize("kind", ["equal", "reversible"])
def test_it_predicts_as_a_map_and_the_transiograms_do(kind):
    model = replace(chain(kind), nugget=0.3, nugget_range=0.1, floor=0.4)
    samples = scatter(model, 40)
    holdout = Holdout(samples, 3 * model.metric, 40)
    found = holdout.predict(model)
    surprises = holdout.surprises(found, model, hedged=0)
    places, classes = samples.coordinates, samples.classes
    for at, (target, near) in enumerate(zip(*thinned_neighbors(places, 3 * model.metric, 14, 40))):
        mapped = estimate_points(IndicatorCokriging(model), samples.subset(near), places[[target]])
        assert np.exp(-surprises[at]) == pytest.approx(mapped[0, classes[target]], abs=1e-9)
        alone = model.t(places[target] - places[near])[range(14), classes[near], classes[target]]
        np.testing.assert_allclose(np.exp(-found.pair_surprises[:, at]), alone, atol=1.1e-4)
