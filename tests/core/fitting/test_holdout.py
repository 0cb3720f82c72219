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
    shares = samples.proportions
    found = Holdout(samples, shares, model.metric, 1000)
    assert found.bare_loss / found.size == pytest.approx(-shares @ np.log(shares))
    assert found.size == pytest.approx(1 / (samples.shares**2).sum())


@pytest.mark.parametrize("kind", ["equal", "reversible"])
def test_it_predicts_as_a_map_and_the_transiograms_do(kind, monkeypatch):
    monkeypatch.setattr("transio.core.fitting.holdout._JITTER", 0)
    model = replace(chain(kind), nugget=0.3, nugget_range=0.1, floor=0.4)
    samples = scatter(model, 40)
    holdout = Holdout(samples, model.proportions, 3 * model.metric, 40)
    found = holdout.predict(model.factors())
    surprises = holdout.surprises(found, model.floor, hedged=0)
    places, classes = samples.coordinates, samples.classes
    for at, (target, near) in enumerate(zip(*thinned_neighbors(places, 3 * model.metric, 14, 40))):
        mapped = estimate_points(IndicatorCokriging(model), samples.subset(near), places[[target]])
        assert np.exp(-surprises[at]) == pytest.approx(mapped[0, classes[target]], abs=1e-5)
        alone = model.t(places[target] - places[near])[range(14), classes[near], classes[target]]
        np.testing.assert_allclose(np.exp(-found.pair_surprises[:, at]), alone, atol=1.1e-4)


def test_twin_samples_still_tell_their_neighbors():
    model = chain("equal")
    single = scatter(model, 60)
    twins = single.subset(np.repeat(np.arange(60), 2))
    twins = replace(twins, coordinates=twins.coordinates + np.arange(120)[:, None] % 2 * 1e-6)
    holdout = Holdout(twins, model.proportions, model.metric, 120)
    found = holdout.predict(model.factors())
    beside = found.nearest < 1e-5
    assert beside.sum() > 30
    assert holdout.surprises(found, 0, hedged=0)[beside].max() < 0.01
