from types import SimpleNamespace

import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.data.legend import UNKNOWN, Legend
from transio.core.preparation.gridding import layer_elevations
from transio.core.preparation.parts.amounts import Bases, Zone
from transio.core.simulation import summary
from transio.core.simulation.summary import ClassSummary, ValueSummary

GRID = Grid((0, 0, 5), (2, 3, 0.5), (7, 6, 8))
RANDOM = np.random.default_rng(0)
BASE = RANDOM.uniform(0, 6, (6, 7))
IN_ZONE = RANDOM.random((6, 7)) < 0.4
PARTS = {"zones": [Zone("z", *np.nonzero(IN_ZONE))], "bases": Bases(("up", "low"), BASE[None])}
UPPER = layer_elevations(GRID)[:, None, None] >= BASE
MASKS = [zone & unit for zone in (True, IN_ZONE) for unit in (UPPER | True, UPPER, ~UPPER)]


class Maps(SimpleNamespace):
    grid, legend = GRID, Legend.from_codes([1, 2, 5])

    def __len__(self):
        return len(self.maps)

    def cells(self, index, window):
        return self.maps[index][window]

    values = cells


@pytest.fixture(params=[10**8, 700])
def _tile_sizes(request, monkeypatch):
    monkeypatch.setattr(summary, "_NUMBERS_AT_ONCE", request.param)
    monkeypatch.setattr(summary, "_SORTED_AT_ONCE", request.param // 10)


@pytest.mark.usefixtures("_tile_sizes")
def test_classes_against_plain_counts():
    maps = np.random.default_rng(1).choice([0, 1, 2], (9, *GRID.shape), p=[0.6, 0.3, 0.1])
    maps[:, 0, 0] = UNKNOWN
    found = ClassSummary(Maps(maps=maps.astype(np.uint8)), **PARTS)
    shares, tops = np.empty((3, *GRID.shape)), np.empty((3, 6, 7))
    for tile in found.tiles():
        shares[(..., *tile.window)], tops[(..., *tile.window[1:])] = tile.probabilities, tile.top
    np.testing.assert_allclose(shares[1, 1:], (maps == 1).mean(axis=0)[1:], atol=1e-6)
    assert np.isnan(shares[:, 0, 0]).all()
    firsts = [np.flatnonzero(column == 2)[0] for column in maps[:, :, 3, 4] if 2 in column]
    assert tops[2, 3, 4] == pytest.approx(5 - 0.5 * np.mean(firsts))
    amounts = found.amounts
    assert amounts.units == ("all units", "up", "low") * 2
    for row, mask in enumerate(MASKS):
        np.testing.assert_allclose(amounts.amounts[row, 1], 3 * ((maps == 1) & mask).sum((1, 2, 3)))
        np.testing.assert_allclose(amounts.totals[row], 3 * ((maps < 3) & mask).sum((1, 2, 3)))


@pytest.mark.usefixtures("_tile_sizes")
def test_values_against_numpy():
    maps = np.random.default_rng(2).lognormal(size=(9, *GRID.shape))
    maps[:3, 2] = np.nan
    found = ValueSummary(Maps(maps=maps), thresholds=[1.5], probabilities=[0.3], **PARTS)
    result = np.empty((4, *GRID.shape))
    for tile in found.tiles():
        result[(..., *tile.window)] = [tile.mean, tile.variance, *tile.quantiles, *tile.exceedance]
    above = (maps > 1.5).sum(axis=0) / np.isfinite(maps).sum(axis=0)
    ranked = np.sort(maps, axis=0)
    third = ranked[2].copy()  # rank 0.3 (9 + 1)
    third[2] = ranked[1, 2] + 0.1 * (ranked[2, 2] - ranked[1, 2])  # and 0.3 (6 + 1)
    expected = [np.nanmean(maps, 0), np.nanvar(maps, 0), third, above]
    np.testing.assert_allclose(result, expected)
    for row, mask in enumerate(MASKS):
        np.testing.assert_allclose(found.amounts.means[row], np.nanmean(maps[:, mask], axis=1))
        np.testing.assert_allclose(found.amounts.amounts[row, 0], 3 * (maps[:, mask] > 1.5).sum(1))
