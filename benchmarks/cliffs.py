"""Ordinary jobs that could be far slower than the plain benchmark, in units of its cost.

Each job's processor time for one cell is divided by that of the plain job, indicator cokriging of
`Case`. Both are measured in the same run, which takes out most of a machine's speed.
"""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Callable, NamedTuple

import harness

import cliffs_scenes as scenes
from cliffs_scenes import Parameters

_RUNS, _ENOUGH = 3, 3.0  # a job is repeated so often, or until it has taken so many seconds
_ROUNDS = 4  # of all jobs in turn, so that a slow spell of the machine spoils none of them


class Job(NamedTuple):
    name: str
    write: Callable[[Path], Parameters]
    cells: int  # that are estimated
    algorithm: str = "indicatorcokriging"


PLAIN = Job("plain cokriging", scenes.plain, 10**6)
JOBS = (
    Job("100 boreholes, asymmetric model", scenes.boreholes, 2 * 10**6),
    Job("300 uneven boreholes, asymmetric model", scenes.uneven_boreholes, 2 * 10**6),
    Job(
        "fusion of those, with lengths that differ by axis",
        scenes.unlike_lengths_in_holes,
        500_000,
        algorithm="bayesianfusion",
    ),
    Job("16 classes whose lengths differ by axis", scenes.unlike_lengths, 300**2),
    Job("filling the gaps of a raster", scenes.gaps, 250_000),
    Job("40 classes from boreholes, with the fit", scenes.forty_classes, 12_000),
    Job("azimuths in rings", scenes.rings, 10**6),
    Job("folds between the 100 boreholes", scenes.folds, 2 * 10**6),
    Job("one realization of 300²", partial(scenes.plain, side=300), 300**2, "sis"),
    Job("one realization from the 100 boreholes", scenes.boreholes, 2 * 10**6, "sis"),
)


def costs(words: Sequence[str] = ()) -> harness.Table:
    """Words pick the jobs whose names hold them."""
    yield "job", "cells", "median, s", "best run, s", "time a cell, over the plain job's"
    jobs = [PLAIN, *(job for job in JOBS if not words or any(word in job.name for word in words))]
    runs: list[list[float]] = [[] for _ in jobs]
    for _ in range(_ROUNDS):
        for job, own in zip(jobs, runs):
            own += _runs(job)
    unit = min(runs[0]) / PLAIN.cells
    for job, own in zip(jobs, runs):
        units = min(own) / job.cells / unit
        yield job.name, f"{job.cells:,}", median(own), min(own), units


def _runs(job: Job) -> list[float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return harness.isolated(_repeat, job.algorithm, folder, job.write(folder))


def _repeat(algorithm: str, folder: Path, given: Parameters) -> list[float]:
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
