"""The field that stands in for a model of another form."""

import numpy as np
import pytest
from realization_cases import FORBIDDING, SLENDER, beds, draw, sis

from transio.core.data.grid import Grid
from transio.core.feedback import SILENT
from transio.core.fitting.forms.truncated_gaussian import FieldOptions
from transio.core.simulation.automatic.near_data import isolated
from transio.core.simulation.gaussian.simulator import TruncatedGaussianSimulator
from transio.core.simulation.hard_data import HardData


def unlike(model, lags):
    return 1 - np.einsum("lkk,k->l", model.t(lags), model.proportions)


@pytest.mark.parametrize(
    ("model", "step"),
    [(SLENDER, (0, 4)), (SLENDER, (0.5, 0)), (FORBIDDING, (1, 1)), (beds(), (0, 0, 0.4))],
)
def test_cells_differ_as_often_as_in_the_model(model, step):
    lags = np.outer([1, 2, 4, 8], step)
    field = FieldOptions().convert(model, SILENT)
    np.testing.assert_allclose(unlike(field, lags), unlike(model, lags), rtol=0.2)


@pytest.mark.slow
def test_the_field_bends_to_dense_data():
    grid = Grid((0, 120), (1, 1), (120, 120))
    truth = draw(sis(SLENDER, grid), 1)[0]
    known = np.random.default_rng(0).random(grid.shape) < 0.3
    data = HardData.on_grid(grid, known=np.where(known, truth, 255).astype("u1"))
    field = FieldOptions().convert(SLENDER, SILENT)
    cells = draw(TruncatedGaussianSimulator(field, grid, data), 1)[0]
    assert isolated(cells)[known].mean() < 0.02
    assert (cells == truth)[~known].mean() > 0.8
