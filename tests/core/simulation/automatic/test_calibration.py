import numpy as np
import pytest

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.data.samples import Samples
from transio.core.feedback import SILENT
from transio.core.simulation.automatic.calibration import Calibration
from transio.core.simulation.automatic.log_cells import LogCells
from transio.core.simulation.automatic.texture import Texture
from transio.core.simulation.automatic.tree import ClassTree


def test_contacts_that_clearing_takes_away_are_drawn_in_excess():
    grid = Grid((0, 0, 240), (1, 1, 1), (20, 20, 240))

    def beds(thickness):
        return np.arange(240) // thickness % 2

    z, x = np.mgrid[239.5:0:-1, 5.5:15:3].reshape(2, -1)
    samples = Samples.from_classes(np.c_[x, -x, z], beds(8).repeat(4), Legend.from_codes([1, 2]))
    logs = LogCells.on_grid(grid, samples, np.full((len(samples), 2), 0.5))
    tree = ClassTree.from_affinity(np.ones((2, 2)), np.ones(2))
    calibration = Calibration(tree, logs, np.zeros((1, *grid.shape), np.float16), None)

    def contacts(cut, cleared):
        cells = (np.broadcast_to(beds(one)[:, None, None], grid.shape) for one in (cut, cleared))
        texture = calibration.refit(Texture.plain(tree, 2, 20, 0.05), *cells, SILENT)
        (series,) = texture.columns([200] * 3, 240, np.random.default_rng(1))
        return np.count_nonzero(np.diff(sum(series) > 0)) / 200

    assert contacts(8, 8) == pytest.approx(29, rel=0.06)  # as in the logs
    assert contacts(8, 12) == pytest.approx(29 * 29 / 19, rel=0.06)
