from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.stratigraphy.contacts import contacts

GRID = Grid((0, 0, 100), (1, 1, 1), (2, 1, 40))
LEGEND, ORDER = Legend.from_labels(["clay", "rock", "sand"]), ((1, 3), (2,))
LEVELS = np.tile(99.5 - np.arange(40.0)[:, None, None], (1, 1, 2))


class Maps(SimpleNamespace):
    grid, legend = GRID, LEGEND

    def __len__(self):
        return len(self.maps)

    def values(self, index):
        return self.maps[index]

    cells = values


def test_a_normal_rockhead_gives_its_quantiles():
    rock = np.where(LEVELS > 97, np.nan, ndtr(([80, 20] - LEVELS) / 4))
    found = contacts(Maps(categorical=False, maps=[(1 - rock) / 2, rock, (1 - rock) / 2]), ORDER)
    assert found.names == ("clay + sand", "rock")
    assert found.ground.tolist() == [[97, 97]]
    assert found.bases[0, :, 0, 0] == pytest.approx(80 + 4 * ndtri([0.1, 0.5, 0.9]), abs=0.05)
    assert np.isnan(found.bases[0, :, 0, 1]).all()
    assert np.isnan(found.bases[1]).all()


def test_a_boulder_in_realizations_is_no_contact():
    cells = np.where(LEVELS > 97, UNKNOWN, LEVELS < 80).astype(np.uint8)
    cells[5, 0, 0] = 1
    found = contacts(
        Maps(categorical=True, maps=[cells] * 3), ORDER, [0.5], np.array([[0, 0], [0, 1]])
    )
    assert found.bases[0, 0] == pytest.approx([80, 80], abs=1)
    assert found.present == pytest.approx(1)
