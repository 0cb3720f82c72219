import numpy as np
import pandas
import pytest

import transio.scripting as ts

OPTIONS = {"realizations": 100, "threads": 1, "feedback": ts.SILENT}


def huddled(values):
    x, y = np.random.default_rng(0).uniform(0, 10, (2, 80))
    table = pandas.DataFrame({"x": x, "y": y, "seen": values(np.sin(1.5 * x) + np.sin(1.5 * y))})
    return ts.Study(table, "seen", extent=(0, 0, 60, 60), cell_size=1)


@pytest.mark.slow
def test_fitted_proportions_vary_between_realizations_and_given_ones_do_not():
    study = huddled(lambda field: np.digitize(field, (-0.3, 1)) + 1)
    fitted = ts.sis(study, **OPTIONS)
    given = ts.sis(study, fitted.model, **OPTIONS)
    own, plain = ((one.values == 1).mean(axis=(1, 2)) for one in (fitted, given))
    assert own.std() > 3 * plain.std()
    assert own.mean() == pytest.approx(plain.mean(), abs=0.05)
    alone = ts.sis(study, **{**OPTIONS, "realizations": 1}, first=14)
    np.testing.assert_array_equal(alone.values[0], fitted.values[13])


@pytest.mark.slow
def test_the_area_over_a_limit_is_no_surer_than_the_samples_of_one_corner_allow():
    study = huddled(lambda field: field)
    drawn = ts.continuous_sis(study, **OPTIONS).values
    shares = (drawn > study.points["seen"].median()).mean(axis=(1, 2))
    assert shares.std() > 0.5 / np.sqrt(80)  # as much as if they were spread at random
    assert shares.mean() == pytest.approx(0.5, abs=0.07)
