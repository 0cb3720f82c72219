import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.errors import TransioError
from transio.core.feedback import SILENT
from transio.core.simulation import horizons
from transio.core.simulation.horizons import Horizons


class Drawn:
    categorical, legend = True, Legend.from_labels(["clay", "peat"])
    grid = Grid((0, 0, 50), (1, 1, 2), (2, 3, 12))

    def __init__(self, maps):
        self.maps = maps

    def __len__(self):
        return len(self.maps)

    def cells(self, index, window):
        return self.maps[index][window]


def test_tops_bases_and_thicknesses_are_those_of_a_count_by_hand(monkeypatch):
    monkeypatch.setattr(horizons, "_NUMBERS_AT_ONCE", 1)
    maps = (np.random.default_rng(0).random((19, 12, 3, 2)) < 0.15).astype(np.uint8)
    maps[:, :2], maps[..., 0, 0] = UNKNOWN, UNKNOWN
    found = Horizons.of_classes(Drawn(maps), [0.25, 0.5], SILENT).maps
    assert all(np.isnan(one[0]) for kind in found.values() for one in kind.values())
    for cell in range(1, 6):
        beds = [np.flatnonzero(column) for column in maps.reshape(19, 12, 6)[:, 2:, cell]]
        tops, bases = np.transpose([(2 * one[0], 2 * one[-1] + 2) for one in beds if len(one)])
        assert found["presence"]["peat"][cell] == pytest.approx(len(tops) / 19)
        assert found["depths"]["peat: top, quantile 0.5"][cell] == np.median(tops)
        assert (
            found["isopachs"]["peat: thickness, quantile 0.25"][cell]
            == 2 * sorted(map(len, beds))[4]
        )
        rank = 0.25 * (len(bases) + 1) - 1
        expected = np.interp(rank, range(len(bases)), np.sort(46 - bases))
        assert found["elevations"]["peat: base, quantile 0.25"][cell] == pytest.approx(expected)


def test_a_map_has_no_horizons():
    flat = Drawn([])
    flat.grid = Grid((0, 0), (1, 1), (2, 3))
    with pytest.raises(TransioError, match="3D realizations"):
        Horizons.of_classes(flat, [0.5], SILENT)
