"""The exponential of many matrices, against SciPy's."""

import numpy as np
import pytest
from scipy.linalg import expm

from transio.core.models.exponential import expm_batch


@pytest.mark.parametrize("order", [1, 3, 9])
@pytest.mark.parametrize(("precision", "tolerance"), [("f8", 1e-11), ("f4", 3e-6)])
def test_equals_scipy(order, precision, tolerance):
    rates = np.random.default_rng(order).random((20, order, order)) ** 3
    rates -= np.eye(order) * (rates.sum(axis=2, keepdims=True) + 0.1)
    rates *= np.geomspace(1e-6, 300, 20)[:, None, None]
    # A short lag beside a long one costs digits, so single precision gets like lengths alone.
    batches = np.split(rates.astype(precision), 1 if precision == "f8" else 10)
    found = np.concatenate([expm_batch(np.moveaxis(one, 0, -1)) for one in batches], axis=-1)
    np.testing.assert_allclose(
        np.moveaxis(found, -1, 0), [expm(one) for one in rates], atol=tolerance
    )
    assert found.dtype == precision
