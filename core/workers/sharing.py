"""Shares tasks out to threads, to worker processes or to a cluster.

Threads stall at about one and a half cores, as Python runs one at a time between array steps. So a
longer job works on the calling thread, and gets a process for each further core. Each joins in when
it is ready, so nothing waits for their start. They load the core, and never QGIS.
"""

from __future__ import annotations

import multiprocessing
import multiprocessing.spawn
import runpy
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any, Callable

from ..data.limits import affordable_threads
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..parallel import Cluster, one_blas_thread, ordered_map, thread_count

Work = Callable[[Any, Feedback], Any]

_LONG_JOB = 1.5  # seconds on one core; a worker takes 0.25 to start
_WORKER_BYTES = 150_000_000  # of a Python with NumPy and SciPy, and the arrays of a tile
_AHEAD = 3  # tasks for each worker, so that none is idle while a result is written
_CANCEL_WAIT = 0.1  # seconds between looks at whether the user has canceled
_ENDED = (
    "A worker process ended early, perhaps for lack of memory. Use fewer threads (THREADS) or "
    "larger cells."
)
_starting = threading.Lock()


def share_out(
    work: Work,
    tasks: Iterable[Any],
    workers: int | Cluster,
    feedback: Feedback,
    seconds: float,
    bytes_each: float = 0,
) -> Iterator[Any]:
    """The results of `work(task, feedback)`, in order: from a cluster, or so many cores.

    `seconds` is about how long all tasks take on one core. `bytes_each` is the memory that a
    process needs for the work and a task. Closing the stream ends the workers.
    """
    if not isinstance(workers, int):
        return workers.map(partial(_silently, work), tasks)
    count, quiet = thread_count(workers), feedback.quiet()
    fits = affordable_threads(count, _WORKER_BYTES + bytes_each) == count
    if count > 1 and seconds >= _LONG_JOB and fits and (python := bundled_python()):
        return _in_processes(work, tasks, count, python, quiet)
    return ordered_map(lambda task: work(task, quiet), tasks, count)


def _silently(work: Work, task: Any) -> Any:
    return work(task, SILENT)


def bundled_python() -> Path | None:
    """The Python that runs this program, if it can be started by itself.

    In QGIS, `sys.executable` is QGIS on Windows and macOS, and on Linux any Python on the PATH.
    """
    program, home = Path(sys.executable or ""), Path(sys.exec_prefix)
    is_python = program.name.lower().startswith("python")
    if is_python and home in (program.parent, program.parent.parent):
        return program
    names = ("pythonw.exe", "python{}.{}".format(*sys.version_info))  # the first opens no console
    homes = [home] if is_python else [home, program.parent]
    found = (home / sub / name for home in homes for sub in ("", "bin") for name in names)
    return next((path for path in found if path.is_absolute() and path.is_file()), None)


def _in_processes(
    work: Work, tasks: Iterable[Any], count: int, python: Path, feedback: Feedback
) -> Iterator[Any]:
    """The calling thread takes a task whenever it has no result to pass on."""
    unclaimed: SimpleQueue[Any] = SimpleQueue()  # a task with its future, or None to end
    pending: deque[Future[Any]] = deque()

    def here(task: Any) -> Any:
        return work(task, feedback)

    def serve(worker: _Worker, packed: list[Any]) -> None:
        run = worker.run if worker.load(packed.pop()) else here  # which frees its memory
        for claimed in iter(unclaimed.get, None):
            _fulfill(run, *claimed)

    def oldest() -> Any:
        with suppress(Empty):
            while not pending[0].done():
                feedback.check()
                _fulfill(here, *unclaimed.get_nowait())
        return pending.popleft().result()

    try:  # before any task, as those fill the caches of the work
        packed = ForkingPickler.dumps(work)
    except Exception:  # whatever the cause, the result is the same without workers
        yield from ordered_map(here, tasks, count)
        return
    # They close in reverse: the processes end, then the threads that wait on them, then the pipes.
    with one_blas_thread(), ExitStack() as pipes, ExitStack() as threads, ExitStack() as ends:
        for _ in range(count - 1):
            worker = pipes.enter_context(closing(_Worker(python, feedback)))
            ends.callback(unclaimed.put, None)
            ends.callback(worker.kill)
            # A daemon, or a stream that is left open would keep the program from ending.
            thread = threading.Thread(target=serve, args=(worker, [packed]), daemon=True)
            thread.start()
            threads.callback(thread.join)
        del packed
        ends.callback(lambda: [one.cancel() for one in pending])
        for task in tasks:
            pending.append(Future())
            unclaimed.put((task, pending[-1]))
            if len(pending) > _AHEAD * count:
                yield oldest()
        while pending:
            yield oldest()


def _fulfill(run: Callable[[Any], Any], task: Any, future: Future[Any]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(run(task))
        except Exception as error:
            future.set_exception(error)


class _Worker:
    """One process."""

    def __init__(self, python: Path, feedback: Feedback) -> None:
        self._feedback = feedback
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        script = str(Path(__file__).with_name("worker.py"))
        given = {"pipe": theirs, "package": __name__.rpartition(".core.")[0]}
        self._process = context.Process(
            target=runpy.run_path, args=(script, given, "__worker__"), daemon=True
        )
        with theirs, _starting, _spawning_with(python), suppress(OSError):
            if not multiprocessing.current_process().daemon:  # as in the user's own pool
                self._process.start()

    def load(self, packed: Any) -> bool:
        """Whether it has started, and has taken the pickled work."""
        try:
            self._answer()
            self._pipe.send_bytes(packed)
            self._answer()
        except Exception:
            return False
        return True

    def run(self, task: Any) -> Any:
        with suppress(OSError):  # it has ended, which the answer shows
            self._pipe.send(task)
        return self._answer()

    def kill(self) -> None:
        if self._process.pid:
            self._process.kill()

    def close(self) -> None:
        if self._process.pid:
            self._process.join()
        self._pipe.close()

    def _answer(self) -> Any:
        result, error = None, TransioError(_ENDED)
        with suppress(EOFError, OSError):
            while not self._pipe.poll(_CANCEL_WAIT) and self._process.is_alive():
                self._feedback.check()
            if self._pipe.poll():
                result, error = self._pipe.recv()
        if error is not None:
            raise error
        return result


@contextmanager
def _spawning_with(python: Path) -> Iterator[None]:
    """`multiprocessing` keeps these for the whole program, so they are put back.

    It would also run the user's script again in each worker, if it could see that as `__main__`.
    """
    main, program = sys.modules["__main__"], multiprocessing.spawn.get_executable()
    method = multiprocessing.get_start_method(allow_none=True)
    sys.modules["__main__"] = ModuleType("__main__")
    multiprocessing.spawn.set_executable(str(python))
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        multiprocessing.spawn.set_executable(program)
        multiprocessing.set_start_method(method, force=True)
