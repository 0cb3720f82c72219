"""Threads over independent tasks, and the seam to a cluster."""

from __future__ import annotations

import ctypes
import importlib
import itertools
import os
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, Callable, Protocol, TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

# What Linux gives a thread. Threaded OpenBLAS overruns the 512 kB of macOS, and crashes.
STACK_BYTES = 8 << 20
_starting = threading.Lock()
_counting = threading.RLock()  # the garbage collector may close a stream while it is held
_blas_counts: list[list[int]] = []  # the threads that each library had, once for each open stream


class Cluster(Protocol):
    """Other processes, to which work is sent by pickling it."""

    @property
    def size(self) -> int:
        """How many tasks it runs at once."""

    def map(self, work: Callable[[_Task], _Result], tasks: Iterable[_Task]) -> Iterator[_Result]:
        """Results in the order of the tasks."""


def thread_count(threads: int) -> int:
    """The number of threads to use; 0 asks for all cores that this process may run on."""
    if threads > 0:
        return threads
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def ordered_map(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], threads: int
) -> Iterator[_Result]:
    """Results in the order of the tasks, with at most one task more than threads under way.

    While the caller works on a result, as by writing it, a task may have to wait for a core. A
    thread too many would be put to sleep holding the interpreter's lock, and stop all the others.
    """
    threads = thread_count(threads)
    with one_blas_thread():
        yield from map(work, tasks) if threads == 1 else _on_threads(work, tasks, threads)


def _on_threads(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], threads: int
) -> Iterator[_Result]:
    pending: deque[Future[_Result]] = deque()
    cores = threading.Semaphore(max(threads, thread_count(0)))

    def on_a_core(task: _Task) -> _Result:
        with cores:
            return work(task)

    def oldest() -> Iterator[_Result]:
        wait([pending[0]])
        with cores:
            yield pending.popleft().result()

    with ThreadPoolExecutor(threads) as pool:
        try:
            for task in tasks:
                pending.append(_submit(pool, on_a_core, task))
                if len(pending) > threads:
                    yield from oldest()
            while pending:
                yield from oldest()
        finally:
            for future in pending:
                future.cancel()


def close_streams(*streams: Iterable[object]) -> None:
    """End the threads or workers behind streams of results. A plain iterator has none."""
    for stream in streams:
        if hasattr(stream, "close"):
            stream.close()


def _submit(pool: ThreadPoolExecutor, work: Callable[[_Task], _Result], task: _Task) -> Future:
    """This may start a thread. The size of a new stack is a setting of the whole process."""
    with _starting:
        before = threading.stack_size(STACK_BYTES)
        try:
            return pool.submit(work, task)
        finally:
            threading.stack_size(before)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """As in a worker process. OpenBLAS's own threads would compete with ours, and round otherwise.

    It is a setting of the whole process, which the last stream to close puts back.
    """
    with _counting:
        _blas_counts.append(_blas_counts[0] if _blas_counts else [get() for get, _ in _openblas()])
        for _, put in _openblas():
            put(1)
    try:
        yield
    finally:
        with _counting:
            before = _blas_counts.pop()
            for (_, put), count in zip([] if _blas_counts else _openblas(), before):
                put(count)


@cache
def _openblas() -> list[tuple[Any, Any]]:
    """On Linux, the functions that get and set the threads of NumPy's and SciPy's OpenBLAS."""
    modules = ("numpy.linalg._umath_linalg", "scipy.linalg._fblas") * (sys.platform == "linux")
    found = []
    # Wheels bring their own copies, with changed names.
    for module, start, end in itertools.product(modules, ("", "scipy_"), ("", "64_")):
        with suppress(ImportError, OSError, AttributeError):
            library = ctypes.CDLL(importlib.import_module(module).__file__)
            get, put = (
                library[f"{start}openblas_{way}_num_threads{end}"] for way in ("get", "set")
            )
            found.append((get, put))
    return found
