"""Ordinary jobs that could be far slower than the plain benchmark, in units of its cost.

The unit U is the processor time a cell that the first release takes for the plain job, indicator
cokriging of `Case`. It is measured in the same run, which takes out most of a machine's speed.
"""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Callable, NamedTuple

import harness

import cliffs_scenes as scenes
from cliffs_scenes import Parameters

RELEASE = "6f3fea6"
_RUNS, _ENOUGH = 3, 3.0  # a job is repeated so often, or until it has taken so many seconds
_ROUNDS = 4  # of all jobs in turn, so that a slow spell of the machine spoils none of them


class Job(NamedTuple):
    name: str
    write: Callable[[Path], Parameters]
    cells: int  # that are estimated
    target: str = ""
    algorithm: str = "indicatorcokriging"


PLAIN = Job("plain cokriging", scenes.plain, 10**6, "0.6 U")
JOBS = (
    PLAIN,
    Job("100 boreholes, asymmetric model", scenes.boreholes, 2 * 10**6, "1.5 U"),
    Job("300 uneven boreholes, asymmetric model", scenes.uneven_boreholes, 2 * 10**6),
    Job(
        "fusion of those, with lengths that differ by axis",
        scenes.unlike_lengths_in_holes,
        500_000,
        algorithm="bayesianfusion",
    ),
    Job("16 classes whose lengths differ by axis", scenes.unlike_lengths, 300**2, "15 U"),
    Job("filling the gaps of a raster", scenes.gaps, 250_000, "3 U"),
    Job("40 classes from boreholes, with the fit", scenes.forty_classes, 12_000, "5 s"),
    Job("azimuths in rings", scenes.rings, 10**6, "3 times the plain job"),
    Job("folds between the 100 boreholes", scenes.folds, 2 * 10**6, "3 times without folds"),
    Job("one realization of 300²", partial(scenes.plain, side=300), 300**2, "0.5 U", "sis"),
    Job("one realization from the 100 boreholes", scenes.boreholes, 2 * 10**6, "0.5 U", "sis"),
)


def costs(words: Sequence[str] = ()) -> harness.Table:
    """Words pick the jobs whose names hold them."""
    yield "job", "cells", "median, s", "best run, s", "U", "target"
    first = PLAIN._replace(name=f"{PLAIN.name}, first release", target="")
    jobs = [first, *(job for job in JOBS if not words or any(word in job.name for word in words))]
    runs: list[list[float]] = [[] for _ in jobs]
    for _ in range(_ROUNDS):
        for job, own in zip(jobs, runs):
            own += _runs(job, _released() if job is first else None)
    unit = min(runs[0]) / PLAIN.cells
    for job, own in zip(jobs, runs):
        units = min(own) / job.cells / unit
        yield job.name, f"{job.cells:,}", median(own), min(own), units, job.target


def _released() -> Path:
    folder = harness.ROOT / "build" / f"release-{RELEASE}"
    if not (folder / "unpacked").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=harness.ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        (folder / "unpacked").touch()
    return folder


def _runs(job: Job, checkout: Path | None = None) -> list[float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return harness.isolated(_repeat, job.algorithm, folder, job.write(folder), checkout)


def _repeat(algorithm: str, folder: Path, given: Parameters, checkout: Path | None) -> list[float]:
    if checkout is not None:
        harness.use_checkout(checkout)
    harness.start_qgis()
    given = {"THREADS": 1, "OUTPUT": str(folder / "result.tif"), **given}
    if algorithm == "indicatorcokriging":
        given["TYPE"] = 0
    if "FIELD" in given:
        given["INPUT"] = harness.point_layer(folder / "points.csv", given.get("USE_Z", False))
    runs: list[float] = []
    while len(runs) < _RUNS and sum(runs) < _ENOUGH:
        runs.append(harness.measure(harness.run_algorithm, algorithm, **given).cpu)
    return runs
