"""A cluster, a lost worker and an interruption change no result."""

import os
import signal
from pathlib import Path

import pytest

import transio
from transio import scripting as ts

STUDY = ts.Study(Path(__file__).parents[3] / "examples/soils.geojson", "soil", cell_size=10)
MODEL = ts.concept_model(
    [["clay", 0.4, 300], ["loam", 0.3, 200], ["peat", 0.15, 200], ["sand", 0.15, 200]],
    feedback=ts.SILENT,
)
ENSEMBLE = {"realizations": 60, "quench": 0}


@pytest.fixture(scope="module")
def expected():
    return ts.sis(STUDY, MODEL, **ENSEMBLE, threads=1, feedback=ts.SILENT).values


@pytest.fixture
def client(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "transio").symlink_to(Path(transio.__file__).parent)
    monkeypatch.syspath_prepend(tmp_path)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as connected,
    ):
        yield connected


def test_two_workers_equal_one_process_also_when_one_is_lost(client, expected):
    quiet = {"feedback": ts.SILENT}
    tiles = [ts.indicator_cokriging(STUDY, MODEL, client=one, **quiet) for one in (None, client)]
    assert (tiles[0].values == tiles[1].values).all()
    assert (ts.sis(STUDY, MODEL, **ENSEMBLE, client=client, **quiet).values == expected).all()

    victims = list(client.run(os.getpid).values())[:1]

    def kill_a_worker(done):
        if victims and 0.15 < done < 0.9:
            os.kill(victims.pop(), signal.SIGKILL)

    feedback = ts.Feedback(on_progress=kill_a_worker)
    drawn = ts.sis(STUDY, MODEL, **ENSEMBLE, client=client, feedback=feedback)
    assert not victims
    assert (drawn.values == expected).all()


def test_automatic_realizations_are_the_same_on_a_cluster(client):
    here, there = (
        ts.simulate_classes(STUDY, MODEL, realizations=4, client=one, feedback=ts.SILENT)
        for one in (None, client)
    )
    assert (here.values == there.values).all()
    assert (here.values[0] != here.values[1]).mean() > 0.05


def test_an_interrupted_ensemble_resumes(expected, tmp_path):
    parts, output = tmp_path / "parts", tmp_path / "out.tif"
    options = {**ENSEMBLE, "checkpoints": parts, "output": output, "threads": 1}
    stop = ts.Feedback(is_canceled=lambda: len(list(parts.glob("*.npz"))) >= 25)
    with pytest.raises(ts.TransioError, match="Canceled"):
        ts.sis(STUDY, MODEL, **options, feedback=stop)
    assert not output.exists()

    other, log = [], []
    ts.sis(
        STUDY, MODEL, quench=0, seed=2, checkpoints=parts, feedback=ts.Feedback(info=other.append)
    )
    resumed = ts.sis(STUDY, MODEL, **options, feedback=ts.Feedback(info=log.append))
    assert not any("finished already" in line for line in other)
    assert "25 of 60 realizations are finished already." in log
    assert (resumed.values == expected).all()
    assert not parts.exists()
