import numpy as np
import pytest
from scipy.stats.mstats import mquantiles

from transio.core.statistics.quantiles import ensemble_quantiles


@pytest.mark.parametrize("count", [9, 20, 60])
def test_an_interval_holds_one_more_draw_as_often_as_it_claims(count):
    truth, *drawn = np.random.default_rng(0).random((count + 1, 20_000))
    low, high = ensemble_quantiles(np.array(drawn), [0.1, 0.9])
    assert ((low < truth) & (truth < high)).mean() == pytest.approx(0.8, abs=0.01)


def test_each_column_counts_its_own_values_and_gives_no_quantile_that_they_cannot_tell():
    values = np.random.default_rng(1).lognormal(size=(25, 3))
    values[18:, 1] = values[:, 2] = np.nan
    found = ensemble_quantiles(values, [0, 0.05, 0.3, 0.95])
    weibull = {"alphap": 0, "betap": 0}
    np.testing.assert_allclose(
        found[:, 0], mquantiles(values[:, 0], [0, 0.05, 0.3, 0.95], **weibull)
    )
    np.testing.assert_allclose(found[::2, 1], mquantiles(values[:18, 1], [0, 0.3], **weibull))
    assert np.isnan(found[1::2, 1]).all() and np.isnan(found[:, 2]).all()
