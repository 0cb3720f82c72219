"""Threads keep the order of their tasks, run little ahead, and have room on their stacks."""

import sys
import threading
import time

import pytest

from transio.core.parallel import STACK_BYTES, ordered_map


@pytest.mark.parametrize("threads", [1, 3])
def test_results_come_in_order_and_few_tasks_run_ahead(threads):
    started = []

    def work(task):
        started.append(task)
        time.sleep(0.002 * (task % 3 == 0))
        return task**2

    for task, result in enumerate(ordered_map(work, range(20), threads)):
        assert result == task**2 and max(started) <= task + threads


@pytest.mark.parametrize(("threads", "cores", "expected"), [(2, 2, 2), (3, 2, 3), (2, 8, 3)])
def test_the_caller_works_beside_all_threads_only_on_a_spare_core(
    threads, cores, expected, monkeypatch
):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(cores), raising=False)
    busy, most, met = set(), [], threading.Event()

    def work(name):
        busy.add(name)
        most.append(len(busy))
        if max(most) >= expected:
            met.set()
        if name != 0:  # the first gives the caller work; the rest wait until enough are busy
            met.wait(10)
            met.set()
        time.sleep(0.004)
        most.append(len(busy))
        busy.remove(name)

    for _ in ordered_map(work, range(20), threads):
        work("caller")
    assert max(most) == expected


def test_a_caller_that_stops_early_leaves_no_thread_waiting():
    before = threading.active_count()
    results = ordered_map(abs, range(-9, 0), 2)
    assert next(results) == 9
    results.close()
    assert threading.active_count() == before


def test_an_error_ends_the_work():
    started = []
    with pytest.raises(ZeroDivisionError):
        list(ordered_map(lambda task: started.append(task) or 1 / task, range(100), 2))
    assert len(started) < 10


def test_threads_start_with_a_wide_stack_and_the_setting_is_put_back(monkeypatch):
    sizes, start = [], threading.Thread.start

    def watched(thread):
        sizes.append(threading.stack_size())
        threading.stack_size(sizes[-1])  # asking resets it
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", watched)
    before = threading.stack_size(512 << 10)
    list(ordered_map(abs, range(4), 2))
    assert threading.stack_size(before) == 512 << 10 and set(sizes) == {STACK_BYTES}


def test_openblas_has_one_thread_until_the_last_stream_ends():
    control = pytest.importorskip("threadpoolctl")
    import scipy.linalg  # noqa: F401  It may have a library of its own.

    def counts(_=None):
        pools = control.threadpool_info()
        return {pool["num_threads"] for pool in pools if pool["internal_api"] == "openblas"}

    if sys.platform != "linux" or not counts():
        pytest.skip("only OpenBLAS on Linux is held to one thread")
    with control.threadpool_limits(2):
        first, second = (ordered_map(counts, range(3), 1) for _ in range(2))
        assert next(first) == next(second) == {1}
        first.close()
        assert list(second) == [{1}, {1}]
        assert counts() == {2}
