"""What the benchmarks share. Import it first: it sets one thread and makes `transio` importable."""

from __future__ import annotations

import functools
import importlib.util
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, Callable, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("TRANSIO_DATA", ROOT.parent / "shared" / "data"))
PEERS = Path(__file__).parent / "peers"
_VERSIONS = {"catboost": "1.2.10", "geone": "1.3.4", "gstlearn": "1.11.1"}

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

Table = Iterator[tuple]  # the header, then the rows


if "transio" not in sys.modules:  # the checkout is the package, whatever its folder is called
    _spec = importlib.util.spec_from_file_location("transio", ROOT / "__init__.py")
    sys.modules["transio"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["transio"])


class Measured(NamedTuple):
    result: Any
    cpu: float  # seconds, summed over threads
    wall: float  # seconds
    peak_mb: float  # of the whole process so far; see `isolated`


def peak_mb() -> float:
    """The most memory that this process has held. `getrusage` would count its parent's too."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def measure(work: Callable[..., Any], *arguments: Any, **options: Any) -> Measured:
    """Call `work` once and time it."""
    cpu, wall = time.process_time(), time.perf_counter()
    result = work(*arguments, **options)
    return Measured(result, time.process_time() - cpu, time.perf_counter() - wall, peak_mb())


def isolated(work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call a module-level function in a new process, whose peak memory is then its own.

    The calling script needs an `if __name__ == "__main__"` guard.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments, **options).result()


@functools.cache
def start_qgis() -> Any:
    """A headless QGIS with the plugin loaded. Call it before timing: it takes two seconds."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    plugin = sys.modules["transio"].classFactory(None)
    plugin.initProcessing()
    return application, plugin


def run_algorithm(name: str, feedback: Any = None, **parameters: Any) -> dict[str, Any]:
    """Run `transio:<name>` in this process, and return its outputs."""
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback

    application, _ = start_qgis()
    algorithm = application.processingRegistry().algorithmById(f"transio:{name}")
    context, feedback = QgsProcessingContext(), feedback or QgsProcessingFeedback()
    outputs, succeeded = algorithm.run(parameters, context, feedback)
    if not succeeded:
        raise RuntimeError(feedback.textLog())
    return outputs


def point_layer(path: Path, z: bool = False, crs: str = "EPSG:32632") -> Any:
    """A CSV file with the columns x, y and perhaps z."""
    from qgis.core import QgsVectorLayer

    start_qgis()
    source = f"{path.as_uri()}?xField=x&yField=y{'&zField=z' * z}&crs={crs}"
    return QgsVectorLayer(source, "points", "delimitedtext")


def peer_command(peer: str) -> list[Path]:
    """Runs its script in an environment of its own, as its NumPy cannot share one with QGIS."""
    folder = ROOT / "build" / f"{peer}-{_VERSIONS[peer]}"
    python = folder / "bin" / "python"
    if not (folder / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        wanted = f"{peer}=={_VERSIONS[peer]}"
        subprocess.run([python, "-m", "pip", "install", "-qq", wanted], check=True)
        (folder / "installed").touch()
    return [python, PEERS / f"run_{peer}.py"]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is made."""

    def show(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
        return str(cell)

    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(show, row)) + " |", flush=True)
    print()
