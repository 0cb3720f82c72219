"""Ordinary jobs that could be far slower than plain cokriging, in units of its cost for a cell.

All are measured in one run, which takes out most of a machine's speed.
"""

from __future__ import annotations

import itertools
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Callable

import harness

import geopandas
import numpy as np
import rasterio
from shapely.geometry import box
from speed_case import Case

from transio.core.fitting.geology.concept import concept_model
from transio.core.models.fluxes import rates_from_lengths
from transio.formats.model_file import read_model, write_model

Parameters = dict[str, Any]
_ROUNDS = 2  # of all jobs in turn, so that a slow spell of the machine spoils none of them
_LOGS = {
    "utrecht": "EPSG:28992",
    "cpt": "EPSG:28992",
    "bungendore": "EPSG:32755",
    "scott": "EPSG:3310",
}


def plain(folder: Path, case: Case | None = None, fit: bool = False) -> Parameters:
    case = case or Case()
    case.write_points(folder / "points.csv")
    write_model(case.model, folder / "model.json")
    return {
        "INPUT": harness.point_layer(folder / "points.csv"),
        "FIELD": "soil",
        "EXTENT": f"0,{case.side},0,{case.side}",
        "CELL_SIZE": 1,
        **({} if fit else {"MODEL": str(folder / "model.json")}),
    }


def zoned(count: int, folder: Path) -> Parameters:
    """1,000 points on 450 x 450 cells, in strips."""
    edges = np.linspace(0, 450, count + 1)
    strips = [box(west, 0, east, 450) for west, east in zip(edges, edges[1:])]
    geopandas.GeoDataFrame(geometry=strips, crs="EPSG:32632").to_file(folder / "zones.gpkg")
    return {**plain(folder, Case(450, 1000, 4), True), "ZONES": str(folder / "zones.gpkg")}


def unlike_lengths(folder: Path) -> Parameters:
    """The points lie off the cells' centers, so that no two lags are equal."""
    case, random = Case(200, 80, 16), np.random.default_rng(0)
    given, lengths = plain(folder, case), random.uniform(8, 24, (16, 2))
    table = np.column_stack([np.arange(1, 17), case.proportions, lengths * (1.5, 1), np.zeros(16)])
    write_model(concept_model(table.tolist()), folder / "model.json")
    points, path = random.uniform(0, case.side, (case.data, 2)), folder / "scattered.csv"
    rows = np.column_stack([points, case.classes_at(points) + 1])
    np.savetxt(path, rows, "%.9g", ",", header="x,y,soil", comments="")
    return {**given, "INPUT": harness.point_layer(path)}


def logs(folder: Path, form: int = 0, name: str = "utrecht") -> Parameters:
    """Uneven holes, of which Utrecht's have eight classes. `form` is that of `fitmodel`."""
    intervals, points = harness.DATA / f"{name}_boreholes/intervals.csv", str(folder / "logs.gpkg")
    field = "lithology" if name == "utrecht" else "class"
    read = {"INPUT": str(intervals), "FIELD": field, "TARGET_CRS": _LOGS[name]}
    harness.run_algorithm("boreholes", **read, OUTPUT=points)
    given = {"INPUT": points, "FIELD": "class", "USE_Z": True}
    harness.run_algorithm("fitmodel", **given, FORM=form, OUTPUT=str(folder / "model.json"))
    return {**given, "MODEL": str(folder / "model.json"), "CELL_SIZE": 40}


def lengths_by_axis(folder: Path, name: str = "utrecht") -> Parameters:
    """Each class reaches sideways by up to twice as far as the fit says, or half as far."""
    given, model = logs(folder, name=name), read_model(folder / "model.json")
    factors = 2 ** np.random.default_rng(0).uniform(-1, 1, (2, len(model.legend)))
    lengths = model.mean_lengths[:2] * factors
    level = [rates_from_lengths(model.proportions, own, adjust=True) for own in lengths]
    write_model(replace(model, rates=np.array([*level, model.rates[2]])), folder / "model.json")
    return given


JOBS: dict[str, Callable[[Path], Parameters]] = {
    "plain cokriging": plain,
    "with the fit": partial(plain, fit=True),
    "one zone, with the fit": partial(zoned, 1),
    "ten zones, with their fits": partial(zoned, 10),
    "16 classes whose lengths differ by axis": unlike_lengths,
    "uneven holes": logs,
    "those, with lengths that differ by axis": lengths_by_axis,
    "those, with per-class structures": partial(logs, form=2),
}


def costs() -> harness.Table:
    yield "job", "cells", "s", "time a cell, over plain cokriging's"
    runs = [[_run(job) for job in JOBS.values()] for _ in range(_ROUNDS)]
    best = [min(own) for own in zip(*runs)]
    for name, (seconds, cells) in zip(JOBS, best):
        yield name, f"{cells:,}", seconds, seconds / cells / np.divide(*best[0])


def costs_on_logs() -> harness.Table:
    """On the default grids, the time a cell over plain cokriging's."""
    algorithms = ("indicatorcokriging", "indicatorkriging", "bayesianfusion")
    yield "logs", "model", "cells", *algorithms
    unit = np.divide(*min(_run(plain) for _ in range(3)))
    forms = {"fitted chain": logs, "by axis": lengths_by_axis, "per class": partial(logs, form=2)}
    for name, (form, job) in itertools.product(_LOGS, forms.items()):
        runs = [_run(partial(job, name=name), one, CELL_SIZE=None) for one in algorithms]
        yield name, form, f"{runs[0][1]:,}", *(seconds / cells / unit for seconds, cells in runs)


def _run(
    job: Callable[[Path], Parameters], algorithm: str = "indicatorcokriging", **changes: Any
) -> tuple[float, int]:
    """The seconds, and the cells that got a result."""
    with tempfile.TemporaryDirectory() as folder:
        given = {**job(Path(folder)), **changes, "THREADS": 1, "OUTPUT": f"{folder}/map.tif"}
        seconds = harness.measure(harness.run_algorithm, algorithm, **given).cpu
        with rasterio.open(given["OUTPUT"]) as raster:
            return seconds, round(raster.read(masked=True).sum(dtype=float))  # each cell sums to 1
