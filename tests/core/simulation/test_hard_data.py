import numpy as np

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.data.samples import Samples
from transio.core.simulation.hard_data import HardData


def test_soft_data_are_drawn_with_their_chances():
    grid, chances = Grid((0, 50), (1, 1), (50, 50)), [0.7, 0.3, 0]
    places = grid.centers().reshape(-1, 2)
    samples = Samples(places, np.tile(chances, (2500, 1)), Legend.from_codes([1, 2, 3]))
    drawn = HardData.on_grid(grid, samples).draw(np.random.default_rng(0))
    np.testing.assert_allclose(np.bincount(drawn, minlength=3) / 2500, chances, atol=0.03)


def test_two_logs_that_share_a_column_are_not_shuffled():
    z, x = np.mgrid[0.5:20, 0.2:0.9:0.5].reshape(2, -1)
    samples = Samples.from_classes(np.c_[x, -x, z], (x > 0.5) * 1, Legend.from_codes([1, 2]))
    data, generator = (
        HardData.on_grid(Grid((0, 0, 20), (1, 1, 1), (1, 1, 20)), samples),
        np.random.default_rng(0),
    )
    assert {data.draw(generator).sum() for _ in range(20)} == {0, 20}
