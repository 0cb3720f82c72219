"""Long jobs run in worker processes, which give the same results and never outlive their run."""

import itertools
import multiprocessing
import os
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from chains import chain, scatter
from tasks_for_workers import evaluate

from transio.core.data.grid import Grid
from transio.core.errors import Canceled, TransioError
from transio.core.estimation.cokriging import IndicatorCokriging
from transio.core.estimation.mapping import class_mapper
from transio.core.feedback import SILENT, Feedback
from transio.core.simulation.ensemble import realizations
from transio.core.simulation.sequential.simulator import SequentialSimulator
from transio.core.workers import sharing

pytestmark = pytest.mark.slow


def in_processes(expression, feedback=SILENT):
    """Its value in a worker. The caller's own thread idles through its tasks."""
    tasks = itertools.repeat(
        f"time.sleep(0.02) if os.getpid() == {os.getpid()} else [{expression}]"
    )
    with closing(sharing.share_out(evaluate, tasks, 2, feedback, 99)) as results:
        return next(filter(None, itertools.islice(results, 3000)))[0]


def test_workers_load_neither_qgis_nor_the_caller_and_end_with_the_job():
    assert in_processes("{'qgis', 'osgeo', 'pytest'} & set(sys.modules)") == set()
    assert not multiprocessing.active_children()


def test_the_job_does_not_wait_for_a_worker_to_start():
    assert list(sharing.share_out(evaluate, ["os.getpid()"], 3, SILENT, 99)) == [os.getpid()]
    assert not multiprocessing.active_children()


def test_maps_and_realizations_are_the_same_as_on_one_thread(monkeypatch):
    monkeypatch.setattr(sharing, "_LONG_JOB", 0)
    ran, run = [], sharing._Worker.run
    monkeypatch.setattr(sharing._Worker, "run", lambda *given: ran.append(1) or run(*given))
    estimator, grid = IndicatorCokriging(chain("reversible")), Grid((0, 60), (0.2, 0.2), (300, 300))
    mapper = class_mapper(estimator, scatter(estimator.model, 40))
    for stream in (
        partial(mapper.tiles, grid),
        partial(realizations, SequentialSimulator(estimator, grid), 80, 1),
    ):
        ran.clear()
        for (_, one), (_, other) in zip(list(stream(1)), shared := stream(2)):
            assert len(multiprocessing.active_children()) == 1
            np.testing.assert_array_equal(one, other)
            for _ in range(600):  # the caller stands by, until the worker has had a turn
                time.sleep(0.1 * (not ran))
        assert ran
        shared.close()
        assert not multiprocessing.active_children()


def test_a_cancel_ends_busy_workers(tmp_path):
    begun, ended = tmp_path / "begun", tmp_path / "ended"
    task = f"os.mkdir({str(begun)!r}) or time.sleep(60) or os.mkdir({str(ended)!r})"
    with pytest.raises(Canceled):
        in_processes(task, Feedback(is_canceled=begun.exists))
    assert not ended.exists() and not multiprocessing.active_children()


@pytest.mark.parametrize(
    ("task", "error", "words"),
    [
        ("1 / 0", ZeroDivisionError, "by zero"),
        ("os.rmdir('none')", OSError, "none"),
        ("os._exit(3)", TransioError, "ended early"),
    ],
)
def test_an_error_or_a_crash_in_a_worker_reaches_the_caller(task, error, words):
    with pytest.raises(error, match=words):
        in_processes(task)
    assert not multiprocessing.active_children()


def test_threads_serve_where_no_worker_can(monkeypatch, tmp_path):
    unsendable = sharing.share_out(lambda task, _: os.getpid(), range(3), 2, SILENT, 99)
    assert set(unsendable) == {os.getpid()}
    for python in (None, tmp_path / "python"):
        monkeypatch.setattr(sharing, "bundled_python", lambda found=python: found)
        assert set(sharing.share_out(evaluate, ["os.getpid()"] * 3, 2, SILENT, 99)) == {os.getpid()}


@pytest.mark.parametrize(
    ("program", "prefix", "python"),
    [
        ("bin/qgis-bin.exe", "apps/Python", "apps/Python/pythonw.exe"),
        ("MacOS/QGIS", "Frameworks", "MacOS/bin/python{}.{}"),
        ("bin/qgis.bin", "", "bin/python{}.{}"),
        ("usr/local/bin/python3", "usr", "usr/bin/python{}.{}"),
    ],
)
def test_neither_qgis_nor_another_python_is_taken(monkeypatch, tmp_path, program, prefix, python):
    monkeypatch.setattr(sys, "executable", str(tmp_path / program))
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path / prefix))
    assert sharing.bundled_python() is None
    path = tmp_path / python.format(*sys.version_info)
    path.parent.mkdir(parents=True)
    path.touch()
    assert sharing.bundled_python() == path


def test_a_script_is_not_run_again_and_its_workers_die_with_it(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, conftest, tasks_for_workers as tasks\n"
        "from transio.core.workers.sharing import SILENT, share_out\n"
        "print('started', flush=True)\n"
        "here = f'time.sleep(0.05) if os.getpid() == {os.getpid()} else '\n"
        "asked = [here + 'print(os.getpid(), flush=True) or time.sleep(600)'] * 2000\n"
        "list(share_out(tasks.evaluate, asked, 2, SILENT, 99))\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, env=environment) as run:
        assert run.stdout.readline().strip() == b"started"
        worker = int(run.stdout.readline())
        assert worker != run.pid
        run.kill()
        assert run.communicate(timeout=30)[0] == b""  # the workers hold this pipe while they live


def test_a_stream_that_is_left_open_lets_the_program_end():
    code = (
        "import conftest, tasks_for_workers as tasks\n"
        "from transio.core.workers.sharing import SILENT, share_out\n"
        "stream = share_out(tasks.evaluate, ['time.sleep(0.1) or 7'] * 99, 2, SILENT, 99)\n"
        "print(sum(next(stream) for _ in range(12)))\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-c", code]
    ended = subprocess.run(command, capture_output=True, env=environment, timeout=60, check=True)
    assert (ended.stdout.strip(), ended.stderr) == (b"84", b"")
