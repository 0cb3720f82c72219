import numpy as np
import pytest

from transio.core.data.legend import UNKNOWN
from transio.core.errors import TransioError
from transio.core.validation.stratified_sample import draw_stratified

CELLS = np.repeat(np.uint8([0, 1, 3, UNKNOWN]), [900, 97, 3, 200]).reshape(30, 40)


def test_half_goes_by_area_and_half_equally_as_far_as_a_class_has_cells():
    drawn = draw_stratified(CELLS, 4, 103, seed=1)
    assert len(np.unique(drawn, axis=0)) == 103
    assert np.bincount(CELLS[tuple(drawn.T)]).tolist() == [74, 26, 0, 3]  # 0.9 + 1/3 to 0.097 + 1/3


def test_every_cell_of_a_class_has_the_same_chance():
    drawn = np.concatenate([draw_stratified(CELLS, 4, 103, seed) for seed in range(200)])
    times = np.bincount(drawn @ (40, 1))[:900]
    assert times.var() == pytest.approx(200 * 74 / 900 * (1 - 74 / 900), rel=0.15)


@pytest.mark.parametrize("count", [5, 1001])
def test_too_few_or_too_many_are_refused(count):
    with pytest.raises(TransioError, match="from 6 points.*to 1,000"):
        draw_stratified(CELLS, 4, count, 1)
