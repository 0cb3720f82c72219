"""The program of a worker process. `sharing.py` runs this file by its path."""

from __future__ import annotations

import importlib
import importlib.util
import multiprocessing
import os
import signal
import sys
import threading
from pathlib import Path
from typing import Any


def serve(pipe: Any, package: str) -> None:
    """Say that it is ready, take the work, and answer each task with (result, error)."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for name in ("OPENBLAS", "OMP", "MKL"):  # each worker has one core
        os.environ[f"{name}_NUM_THREADS"] = "1"
    _import_as(package)
    importlib.import_module(f"{package}.core.data.machine").keep_freed_memory()
    silent = importlib.import_module(f"{package}.core.feedback").SILENT
    pipe.send((None, None))
    work = None
    while True:
        try:
            question = pipe.recv()
            answer = work(question, silent) if work else None
            work = work or question
            pipe.send((answer, None))
        except Exception as error:
            pipe.send((None, error))


def _import_as(package: str) -> None:
    """The package's folder may have any name, and need not be on the path."""
    spec: Any = importlib.util.spec_from_file_location(
        package, Path(__file__).parents[2] / "__init__.py"
    )
    sys.modules[package] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[package])


def _end_with_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(0)


if __name__ == "__worker__":
    serve(globals()["pipe"], globals()["package"])
