"""Every form keeps the laws and survives its file."""

import numpy as np
import pytest
from chains import chain
from hypothesis import given
from hypothesis import strategies as st

from transio.core.models.coregionalization import CoregionalizationModel
from transio.core.models.per_class import PerClassModel
from transio.core.models.table import TableModel, half_lattice
from transio.core.models.truncated_gaussian import TruncatedGaussianModel
from transio.core.models.variogram import Variogram, VariogramStructure
from transio.formats.model_file import model_from_text, model_to_text

FORMS = [
    "equal",
    "reversible",
    "cyclic",
    "per class",
    "with a chain",
    "table",
    "gaussian",
    "linear",
]


def random_model(form, ndim, classes, seed):
    if form in FORMS[:3]:
        return chain(form, ndim, classes, seed, nugget=0.2 * (seed % 2))
    random, base = np.random.default_rng(seed), chain("cyclic", ndim, classes, seed)
    legend, shares = base.legend, base.proportions

    def variogram():
        shapes = random.choice(["linear", "spherical", "exponential"], random.integers(1, 3))
        parts = tuple(
            VariogramStructure(str(s), 1.0, tuple(random.uniform(3, 40, ndim))) for s in shapes
        )
        return Variogram(parts, 0.3 * random.integers(2), 30.0, 10.0 * (ndim == 3))

    if form == "table":
        steps = (np.array([2.0, 6.0, 15.0]),) * ndim
        return TableModel(legend, shares, steps, base.t(half_lattice(steps)), (20.0,) * ndim)
    if form == "gaussian":
        return TruncatedGaussianModel(
            legend, shares, variogram(), tuple(random.permutation(classes))
        )
    if form == "linear":
        sills = np.multiply.outer([0.5, 0.4], np.diag(shares) - np.outer(shares, shares))
        return CoregionalizationModel(legend, shares, (variogram(), variogram()), sills)
    variograms = tuple(variogram() for _ in range(classes))
    return PerClassModel(legend, shares, variograms, base if form == "with a chain" else None)


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@given(st.sampled_from([2, 3]), st.integers(2, 7), st.integers(0, 10**6))
def test_the_laws_hold_in_every_direction(form, ndim, classes, seed):
    model, random = random_model(form, ndim, classes, seed), np.random.default_rng(seed)
    p, lags = (
        model.proportions,
        random.normal(size=(60, ndim)) * np.geomspace(0.01, 100, 60)[:, None],
    )
    t = model.t(lags)
    assert t.min() >= 0
    np.testing.assert_allclose(t.sum(axis=2), 1, atol=1e-6)
    np.testing.assert_allclose(p @ t, np.tile(p, (60, 1)), atol=1e-6)
    np.testing.assert_allclose(
        p[:, None] * t, (p[:, None] * model.t(-lags)).transpose(0, 2, 1), atol=1e-6
    )
    np.testing.assert_allclose(model.t(np.zeros((1, ndim)))[0], np.eye(classes), atol=1e-9)
    np.testing.assert_allclose(model.t(1e7 * lags[-1:])[0], np.tile(p, (classes, 1)), atol=1e-6)
    np.testing.assert_allclose(model_from_text(model_to_text(model)).t(lags), t, atol=1e-9)
    np.testing.assert_allclose(model.scaled(3.0, "ft").t(3 * lags), t, atol=1e-7)


@given(st.sampled_from([2, 3]), st.integers(4, 9), st.integers(0, 10**6))
def test_per_class_structures_multiply_vectors_as_their_matrices_do(ndim, classes, seed):
    model, random = random_model("per class", ndim, classes, seed), np.random.default_rng(seed)
    lags = random.normal(size=(60, ndim)) * np.append(0, np.geomspace(0.01, 100, 59))[:, None]
    vectors = random.normal(size=(classes - 1, 60))
    found = model.whitened_product(np.float64)(vectors, model.metric @ lags.T)
    expected = np.einsum("in,ijn->jn", vectors, model.whitened(lags))
    np.testing.assert_allclose(found, expected, atol=1e-6)
