import pickle
from dataclasses import replace

import numpy as np
import pytest
from divided import CLASSES, LABELS, PLAN, layered_study, zone_of, zoned_study

from transio.core.errors import Canceled
from transio.core.estimation.neighbors import Search
from transio.core.feedback import Feedback
from transio.core.preparation.layers import PointLayer
from transio.core.preparation.site import Site
from transio.core.workflows.simulations import indicator_simulation

ts = pytest.importorskip("transio.scripting")
QUIET = {"threads": 1, "feedback": ts.SILENT}


@pytest.fixture(scope="module")
def model():
    return ts.fit_model(zoned_study(), feedback=ts.SILENT)


def prepared(study, model):
    from transio.scripting.support.reader import _shape

    points = study.points
    layer = PointLayer("", points.assign(z=np.nan)[list("xyz")].to_numpy(), ("soil",), points.get)
    zones = [_shape(*row) for row in zip(study.zones.name, study.zones.geometry)]
    site = Site(points=layer, field="soil", model=model, zones=zones, zone_field="name", **PLAN)
    return indicator_simulation(site, True, False, Search(12), 0, 7)


@pytest.mark.slow
def test_realizations_keep_to_their_zones_and_their_numbers(model):
    study = zoned_study(cell_size=2.5)
    drawn = ts.sis(study, model, realizations=3, **QUIET)
    labels = np.array(LABELS)[drawn.values.filled(0) - 1]
    cells = tuple(drawn.grid.locate(study.points[["x", "y"]].to_numpy()).T)
    alone = ~study.points.assign(row=cells[0], column=cells[1]).duplicated(["row", "column"], False)
    assert (labels[:, cells[0], cells[1]] == study.points.soil.to_numpy())[:, alone].all()
    zone = zone_of(*drawn.grid.centers().transpose(2, 0, 1))
    zone[cells] = ""  # a sample holds in a cell that the border cuts
    for name, present in CLASSES.items():
        assert set(labels[:, zone == name].ravel()) == present
    third = ts.sis(study, model, realizations=1, first=3, **QUIET)
    np.testing.assert_array_equal(third.values[0], drawn.values[2])
    assert (drawn.values[0] != drawn.values[1]).any()


@pytest.mark.slow
def test_like_zones_without_data_differ(model):
    boxes = {x: f"POLYGON (({x} 0, {x + 150} 0, {x + 150} 80, {x} 80, {x} 0))" for x in (0, 150)}
    study = replace(zoned_study(zones=boxes), points=None, extent=None)
    cells = ts.sis(study, model.parts["fan"], realizations=1, **QUIET).values[0]
    assert cells.shape == (16, 60)
    assert (cells[:, :30] != cells[:, 30:]).mean() > 0.1


@pytest.mark.slow
def test_it_goes_to_a_cluster_and_checkpoints_tell_its_data_apart(model):
    study = zoned_study()
    ensemble = prepared(study, model)
    sent = pickle.loads(pickle.dumps(ensemble.simulator.realize))
    np.testing.assert_array_equal(
        sent(range(1, 3)).cells, ensemble.simulator.realize(range(1, 3)).cells
    )
    fewer = replace(study, points=study.points[study.points.x > 20])
    assert prepared(study, model).fingerprint() == ensemble.fingerprint()
    assert prepared(fewer, model).fingerprint() != ensemble.fingerprint()


@pytest.mark.slow
def test_an_interrupted_run_goes_on_from_its_checkpoints(model, tmp_path):
    study, log = zoned_study(), []
    options = {"realizations": 40, "quench": 0, "threads": 1}
    stopping = Feedback(is_canceled=lambda: any(tmp_path.glob("kept/*.npz")))
    with pytest.raises(Canceled):
        ts.sis(study, model, **options, checkpoints=tmp_path / "kept", feedback=stopping)
    going_on = {"checkpoints": tmp_path / "kept", "feedback": Feedback(info=log.append)}
    resumed = ts.sis(study, model, **options, **going_on)
    assert any("finished already" in line for line in log)
    np.testing.assert_array_equal(
        resumed.values, ts.sis(study, model, **options, feedback=ts.SILENT).values
    )


@pytest.mark.slow
def test_the_logs_are_honored_in_units_that_pinch_out():
    study = layered_study(layering="proportional", cell_size=10)
    drawn = ts.sis(study, realizations=2, **QUIET)
    cells = drawn.grid.locate(study.points[["x", "y", "z"]].to_numpy())
    alone = ~study.points.assign(cell=cells @ (10**6, 1000, 1)).duplicated("cell", False)
    found = np.array(LABELS)[drawn.values.filled(0)[(..., *cells.T)] - 1]
    assert (found == study.points.soil.to_numpy())[:, alone].all()
    assert not drawn.values.mask.any()
    assert not (drawn.values[..., 32:] == 3).any()
