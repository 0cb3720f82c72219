"""An algorithm gives the same however it is started, and nothing if it is canceled."""

import gc
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsFeatureIterator, QgsProcessingContext, QgsProject
from qgis_harness import (
    INPUTS,
    Failed,
    Log,
    csv_points,
    find_algorithm,
    point_layer,
)

from transio.algorithms.declaration.run import Run
from transio.core.simulation.sequential.level import Level

CLEAN = {"INPUT": csv_points(INPUTS / "clean.csv"), "FIELD": "soil", "CELL_SIZE": 50}


@pytest.mark.parametrize("name", ["indicatorcokriging", "sis"])
def test_every_door_gives_the_same(run, run_process, name):
    expected = run(name, **CLEAN, THREADS=1).array()
    np.testing.assert_array_equal(run(name, **CLEAN, THREADS=2, worker=True).array(), expected)
    np.testing.assert_allclose(run_process(name, **CLEAN).array(), expected, atol=1e-6)


@pytest.mark.parametrize("name", ["indicatorcokriging", "sis", "multipleindicatorkriging"])
def test_cancel_leaves_the_old_file(run, tmp_path, name):
    output = tmp_path / "kept" / "result.tif"
    output.parent.mkdir()
    output.write_bytes(b"before")
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 20 and log.cancel())
    field = "x" if name == "multipleindicatorkriging" else "soil"
    with pytest.raises(Failed, match="Canceled"):
        run(name, **{**CLEAN, "FIELD": field, "CELL_SIZE": 1}, OUTPUT=output, log=log)
    assert list(output.parent.iterdir()) == [output]
    assert output.read_bytes() == b"before"


def alive(kind):
    gc.collect()
    return [one for one in gc.get_objects() if type(one) is kind]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sis", "decluster", "groupclasses"])
def test_a_run_that_is_canceled_as_it_reads_lets_go_of_the_layer(run, name):
    """QGIS has four connections to a file, and waits for ever if all are taken."""
    layer, log = point_layer([(0, 0), (9, 1), (4, 7)], soil=[1, 2, 1]), Log()
    log.cancel()
    with pytest.raises(Failed, match="Canceled"):
        run(name, INPUT=layer, FIELD="soil", log=log)
    assert all(features.isClosed() for features in alive(QgsFeatureIterator))


@pytest.mark.slow
def test_a_canceled_run_gives_its_memory_back(run):
    before, log = len(alive(Level)), Log()
    log.progressChanged.connect(lambda percent: percent > 20 and log.cancel())
    with pytest.raises(Failed, match="Canceled"):
        run("sis", **{**CLEAN, "CELL_SIZE": 1}, REALIZATIONS=1, THREADS=1, log=log)
    assert len(alive(Level)) <= before


@pytest.mark.parametrize("name", ["mapclasses", "sis"])
def test_a_finished_run_is_freed_without_the_garbage_collector(run, name):
    """It holds its context, and so the layers and open files of its inputs."""
    before = len(alive(Run))
    gc.disable()
    try:
        run(name, **CLEAN)
        assert sum(type(one) is Run for one in gc.get_objects()) == before
    finally:
        gc.enable()


def test_the_worker_does_not_search_the_project_for_a_layer(qgis, tmp_path):
    project, context, log = QgsProject(), QgsProcessingContext(), Log()
    layer = project.addMapLayer(point_layer([(0, 0), (9, 1), (4, 7)], soil=[1, 2, 1]))
    given = {"INPUT": layer.id(), "FIELD": "soil", "OUTPUT": str(tmp_path / "weights.csv")}
    context.setProject(project)
    algorithm = find_algorithm("decluster").create()
    assert algorithm.prepare(given, context, log)
    context.setProject(None)
    written = algorithm.runPrepared(given, context, log)["OUTPUT"]
    assert Path(written).read_text().count("\n") == 4
