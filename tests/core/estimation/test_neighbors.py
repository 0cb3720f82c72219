"""The radius of the search, and leaving samples out."""

import numpy as np
import pytest
from chains import boreholes, chain, scatter, whole_map

from transio.core.data.grid import Grid
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.mapping import (
    estimate_left_out,
    estimate_points,
)
from transio.core.estimation.neighbors import Search
from transio.core.feedback import Feedback


@pytest.mark.parametrize("ordinary", [False, True])
@pytest.mark.parametrize("kind", ["reversible", "cyclic"])
def test_beyond_the_radius_come_the_proportions(kind, ordinary):
    model = chain(kind, stretch=(1, 1))
    samples, grid = scatter(model, 10), Grid((0, 60), (2, 2), (30, 30))
    log = []
    options = {"search": Search(8, radius=7), "feedback": Feedback(warn=log.append)}
    result = whole_map(IndicatorCokriging(model, ordinary), samples, grid, **options)
    far = np.linalg.norm(grid.centers()[:, :, None] - samples.coordinates, axis=-1).min(-1) > 7
    np.testing.assert_allclose(result[:, far].T - model.proportions, 0, atol=1e-6)
    assert log[0].startswith(f"{far.sum():,} places")


@pytest.mark.parametrize("case", ["sample", "group", "large group", "hole"])
def test_leaving_out_equals_removing(case):
    model = chain("cyclic", 3)
    samples = boreholes(model) if case == "hole" else scatter(model, 50)
    groups = {
        "sample": None,
        "group": np.arange(50) % 7,
        "large group": np.maximum(np.arange(50), 39),  # which leaves fewer than a search asks for
        "hole": samples.holes,
    }[case]
    estimator = IndicatorCokriging(model)
    result = estimate_left_out(estimator, samples, groups=groups)
    labels = np.arange(len(samples)) if groups is None else groups
    for row in (0, 17, len(samples) - 1):
        rest = samples.subset(labels != labels[row])
        expected = estimate_points(estimator, rest, samples.coordinates[[row]])
        np.testing.assert_allclose(result[row], expected[0], atol=1e-9)
