"""Fields that follow rings."""

import numpy as np
import pytest
from rings import along_over_across, ring_azimuths

from transio.core.data.grid import Grid
from transio.core.models.variogram import Variogram
from transio.core.simulation.gaussian.turning import TurningField

VARIOGRAM = Variogram.single("spherical", (40, 5))


def test_bodies_follow_rings():
    field = TurningField(VARIOGRAM, Grid((0, 0), (1, 1), (200, 200)), ring_azimuths(200))
    values = field.draw(np.random.default_rng(0))
    assert values.std() == pytest.approx(1, abs=0.06)
    assert along_over_across(values > 0) < 0.55


def test_the_covariance_is_symmetric_with_variance_1_between_the_azimuths_too():
    field = TurningField(VARIOGRAM, Grid((0, 0), (1, 1), (20, 20)), ring_azimuths(20))
    cells = np.array([[0, 9], [1, 11], [2, 13], [3, 3], [12, 1]])
    matrix = np.array([field.spread(cells, one)[tuple(cells.T)] for one in np.eye(5)])
    np.testing.assert_allclose(np.diag(matrix), 1, atol=1e-4)
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-4)
    np.testing.assert_allclose(matrix, field.between(cells), atol=1e-4)
    assert matrix[0, 1] > 0.3
