import numpy as np
import pytest
from scenes import chances, draw, lessons_of
from scipy.optimize import minimize
from scipy.special import log_softmax

from transio.core.feedback import SILENT
from transio.core.trends import tuning
from transio.core.trends.logit import Logit


def test_it_recovers_true_probabilities_from_weighted_samples():
    random = np.random.default_rng(0)
    wetness = 0.6 * random.normal(size=4000)
    classes = 1 + draw(chances(wetness), random)
    kept = (classes != 2) | (random.random(4000) < 0.4)  # which the weights make up for
    weights = np.where(classes == 2, 2.5, 1)[kept]
    terms = np.array([wetness, wetness**2])[:, kept]
    lessons = lessons_of(np.zeros((kept.sum(), 2)), classes[kept], terms, weights=weights)
    logit = Logit(lessons, lambda sites: sites.features, "test", SILENT)
    ((_, found),) = logit.predict(lessons.sites, np.ones(1, bool))
    assert np.abs(found.T - chances(wetness[kept])).mean() < 0.015


@pytest.mark.parametrize("penalty", [12.0, 0.1])
def test_it_reaches_the_optimum_where_a_term_gives_a_rare_class_away(monkeypatch, penalty):
    random = np.random.default_rng(0)
    terms = random.normal(size=(4, 500))
    classes = 1 + (terms[0] + random.normal(size=500) > 0)
    classes[:4], terms[3] = 3, 2.0 * (np.arange(500) < 4)
    design, truth = np.vstack([terms - terms.mean(1)[:, None], np.ones(500)]), classes - 1

    def logs(flat):
        base = np.log(np.bincount(truth))[:, None]
        return log_softmax(flat.reshape(3, 5) @ design + base, axis=0)

    def cost(flat):
        return penalty / 2 * flat @ flat - logs(flat)[truth, range(500)].sum()

    monkeypatch.setattr(tuning, "PENALTIES", (penalty,))
    lessons = lessons_of(np.zeros((500, 2)), classes, terms)
    logit = Logit(lessons, lambda sites: sites.features, "test", SILENT)
    ((_, found),) = logit.predict(lessons.sites, np.ones(1, bool))
    np.testing.assert_allclose(found, np.exp(logs(minimize(cost, np.zeros(15)).x)), atol=0.03)
