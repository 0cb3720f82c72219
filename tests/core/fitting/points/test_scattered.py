"""The automatic fit to scattered points."""

import numpy as np
import pytest
from chains import chain, scatter
from mosaics import mosaic_samples

from transio.core.data.samples import Samples
from transio.core.feedback import SILENT, Feedback
from transio.core.fitting import tuning
from transio.core.fitting.automatic import fit_automatic
from transio.core.fitting.points.ellipse import ellipse
from transio.core.fitting.points.scattered import _Candidate, _Trials


@pytest.mark.slow
def test_scattered_points_give_their_anisotropy_and_no_false_one():
    shares = [0.5, 0.3, 0.2]
    model = fit_automatic(mosaic_samples(3000, shares, (12, 4), azimuth=120))
    assert model.azimuth == pytest.approx(120, abs=10)
    np.testing.assert_allclose(1 / np.linalg.norm(model.metric, axis=1), [12, 4], rtol=0.25)
    round_one = fit_automatic(mosaic_samples(300, shares, (25, 25)))
    np.testing.assert_allclose(*round_one.mean_lengths)


@pytest.mark.slow
def test_noise_is_called_noise():
    random, warnings = np.random.default_rng(0), []
    noise = Samples.from_classes(
        random.random((200, 2)), random.integers(3, size=200), chain("equal").legend
    )
    fit_automatic(noise, feedback=Feedback(warn=warnings.append))
    assert "no clear spatial pattern" in warnings[0]


@pytest.mark.slow
def test_anisotropy_that_barely_wins_is_tempered(monkeypatch):
    def stretch():
        lengths = fit_automatic(samples).mean_lengths[:, 0]
        return lengths[0] / lengths[1]

    everything = mosaic_samples(1200, [0.5, 0.3, 0.2], (60, 20), azimuth=50)
    samples = everything.subset(np.sort(np.random.default_rng(1).permutation(1200)[:150]))
    tempered = stretch()
    monkeypatch.setattr(tuning, "FULL_CREDIT", 1.0001)
    assert 1.3 < tempered < 0.9 * stretch()


def test_trials_are_scored_by_the_factors_of_the_model_that_they_become():
    model = chain("reversible")
    samples, shape = scatter(model, 50), ellipse([30, 12], 40, nugget=0.3)
    trials = _Trials(samples, model.proportions, SILENT)
    trials.look_along(shape)
    candidate = _Candidate(shape, trials.chain(20 * model.rates[0]), 0.3)
    built = trials.holdout.predict(trials.model(candidate).factors())
    np.testing.assert_allclose(trials.tried(candidate).odds, built.odds, atol=1e-5)
