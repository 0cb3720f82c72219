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


def fitted(classes):
    """Columns for logs [hole, layer] far apart, under a map that has only their proportions."""
    (holes, layers), count = classes.shape, classes.max() + 1
    grid = Grid((0, 0, layers), (1, 1, 1), (10 * holes, 9, layers))
    x, z = np.mgrid[4.5 : 10 * holes : 10, layers - 0.5 : 0 : -1].reshape(2, -1)
    legend = Legend.from_codes(range(1, count + 1))
    samples = Samples.from_classes(np.c_[x, 0 * x - 4.5, z], classes.ravel(), legend)
    logs = LogCells.on_grid(grid, samples, np.tile(samples.proportions, (len(samples), 1)))
    contacts = logs.contacts(logs.classes[None])
    tree = ClassTree.from_affinity(contacts, (contacts + contacts.T).sum(axis=0))
    limits = tree.thresholds(np.multiply.outer(samples.proportions, np.ones(grid.shape)))
    texture = Calibration(tree, logs, limits, None).fit(SILENT)
    series = texture.columns([400] * 3, 4 * layers, np.random.default_rng(1))
    fields = (sum(one)[:, :layers] for one in series)
    limits = np.repeat(limits[:, None, :, 0, 0], 400, axis=1)
    return tree.classify(limits, fields, list(texture.rims))


@pytest.mark.parametrize("doubt", [0, 0.35], ids=["alike holes", "holes that differ"])
def test_the_totals_of_new_holes_vary_as_those_of_the_logs(doubt):
    random = np.random.default_rng(0)
    beds = random.random((60, 12)) < 0.5 + doubt * random.uniform(-1, 1, (60, 1))
    logs = beds.astype(int).repeat(5, axis=1)
    assert fitted(logs).sum(axis=1).std() == pytest.approx(logs.sum(axis=1).std(), rel=0.2)
