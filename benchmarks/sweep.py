"""Hunts for cliffs: each size of a usual job is made ten times as large, for every algorithm.

Each job runs through `transio.scripting` on one thread, in a process of its own. A growth of over
twelve times is in bold.
"""

from __future__ import annotations

import ctypes
import inspect
import multiprocessing
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Callable

import harness

from sweep_scenes import Scene

from transio import scripting as ts

CLIFF = 12
_LEAST_MB = 20  # below this, the growth of memory is the allocator's noise
MAPS = (ts.indicator_cokriging, ts.indicator_kriging, ts.bayesian_fusion, ts.map_classes)
SIMULATIONS = (
    ts.sis, ts.fusion_simulation, ts.markov_chain_simulation, ts.truncated_gaussian,
    ts.simulate_classes,
)  # fmt: skip

# Each job has the sizes that it grows, and makes its call from a scene.
JOBS: dict[str, tuple[str, Callable[[Scene], partial]]] = {}


def add(function: Callable, case: str, sizes: str, given: Callable[[Scene], Any]) -> None:
    """`given` makes the arguments: one, or a tuple that may end in a dict of keywords."""

    def call(scene: Scene) -> partial:
        arguments = given(scene)
        *arguments, last = arguments if isinstance(arguments, tuple) else (arguments,)
        arguments, options = (
            (arguments, last) if isinstance(last, dict) else ([*arguments, last], {})
        )
        usual = {"threads": 1, "feedback": ts.SILENT, "output": scene.folder / "results"}
        taken = inspect.signature(function).parameters
        return partial(
            function, *arguments, **{k: v for k, v in usual.items() if k in taken}, **options
        )

    JOBS[", ".join(filter(None, (function.__name__, case)))] = sizes, call


# A method gets a model, or the fixed cost of the fit would hide its growth. Fits have their rows.
for method in MAPS:
    add(method, "points", "cells data classes", lambda s: (s.points, s.flat_model))
    add(method, "holes", "cells holes classes", lambda s: (s.logs, s.model))
for method in SIMULATIONS:
    add(
        method,
        "points",
        "cells data classes bands",
        lambda s: (s.points, s.flat_model, {"realizations": s.bands}),
    )
    add(method, "holes", "cells holes", lambda s: (s.logs, s.model))
for method in (ts.indicator_cokriging, ts.sis, ts.map_classes, ts.fit_model):
    add(method, "zones", "zones", lambda s: replace(s.points, zones=s.strips))
add(
    ts.map_classes,
    "covariates",
    "covariates",
    lambda s: (replace(s.points, covariates=s.rasters), s.flat_model),
)
for method in (ts.transiogram, ts.fit_model):
    add(method, "points", "data classes", lambda s: s.points)
    add(method, "holes", "holes classes", lambda s: s.logs)
add(ts.cross_validate, "points", "data classes", lambda s: (s.points, s.flat_model))
add(ts.cross_validate, "holes", "holes", lambda s: (s.logs, s.model))
for method in (ts.facies_statistics, ts.proportion_curves):
    add(method, "", "holes classes", lambda s: s.logs)
for method in (ts.decluster, ts.bigaussian):
    add(method, "", "data", lambda s: s.values)
add(ts.multiple_indicator_kriging, "", "cells data", lambda s: s.values)
add(ts.continuous_sis, "", "cells data bands", lambda s: (s.values, {"realizations": s.bands}))
add(ts.concept_model, "", "classes", lambda s: s.class_rows)
add(ts.import_table, "", "holes", lambda s: s.intervals)
add(ts.import_geoeas, "", "data", lambda s: s.geoeas)
add(ts.boreholes, "", "holes classes", lambda s: (s.intervals, {"field": "soil"}))
add(ts.group_classes, "", "holes data", lambda s: (s.intervals, "text"))
OF_RESULTS = "cells classes bands"
add(ts.summarize, "", f"{OF_RESULTS} zones", lambda s: (s.realizations, {"zones": s.strips}))
add(ts.section, "", OF_RESULTS, lambda s: s.realizations)
add(ts.export, "", OF_RESULTS, lambda s: (s.realizations, s.folder / "out.vti"))
add(ts.quench, "", OF_RESULTS, lambda s: (s.realizations, s.model))
add(ts.check_realizations, "", f"{OF_RESULTS} holes", lambda s: (s.realizations, s.model, s.logs))
add(ts.connectivity, "", OF_RESULTS, lambda s: (s.realizations, [1, 2]))
add(
    ts.fill_property,
    "",
    OF_RESULTS,
    lambda s: (s.realizations, [[row[0], 5, 1, *row[2:]] for row in s.class_rows]),
)
add(
    ts.upscale,
    "",
    OF_RESULTS,
    lambda s: (
        s.realizations,
        s.flow_grid,
        s.folder / "k.txt",
        {"values": {row[0]: row[0] for row in s.class_rows}},
    ),
)


def _spend(name: str, sizes: dict[str, int]) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        call = JOBS[name][1](Scene(Path(folder), **sizes))
        ctypes.CDLL(None).malloc_trim(0)  # or the call could reuse what earlier work freed
        Path("/proc/self/clear_refs").write_text("5")  # forgets the peak of making the scene
        before = harness.peak_mb()
        spent = harness.measure(call)
    return spent.cpu, max(spent.peak_mb - before, _LEAST_MB)


def spend(name: str, **sizes: int) -> tuple[float, float]:
    """Seconds of processor time, and the MB that the call adds at its peak."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(_spend, name, sizes).result()


def on_large_grid(cells: int = 2_000_000) -> harness.Table:
    """The jobs that take realizations, at a size where their fixed costs no longer count."""
    yield "job", "s", "µs a cell", "MB"
    for name in ("fill_property", "upscale", "connectivity", "summarize"):
        seconds, memory = spend(name, cells=cells)
        yield name, seconds, 1e6 * seconds / cells / Scene.bands, memory


def growth(words: Sequence[str] = ()) -> harness.Table:
    """Words pick the jobs whose names hold them."""
    yield "job", "s", "MB", "ten times the ...: times the time / the memory"

    def shown(ratio: float) -> str:
        return f"**{ratio:.0f}**" if ratio > CLIFF else f"{ratio:.1f}"

    for name, (sizes, _) in JOBS.items():
        if not words or any(word in name for word in words):
            seconds, memory = spend(name)
            grown = {n: spend(name, **{n: 10 * getattr(Scene, n)}) for n in sizes.split()}
            ratios = (
                f"{size} {shown(s / seconds)} / {shown(mb / memory)}"
                for size, (s, mb) in grown.items()
            )
            yield name, seconds, memory, "; ".join(ratios)
