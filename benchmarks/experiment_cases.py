"""Hard cases for `sis`, on its defaults and through QGIS. See docs/evidence.md.

Name cases on the command line to run only those.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import harness

import numpy as np
from osgeo import gdal

from transio.core.fitting.geology.concept import concept_model
from transio.core.models.model import Model
from transio.formats.model_file import write_model

Rows = Iterator[tuple[str, str]]
BEDS = [[1, 0.45, 0, 0, 0], [2, 0.18, 200, 100, 3], [3, 0.27, 140, 80, 2], [4, 0.1, 100, 60, 1.5]]
BLOCK = {"EXTENT": "0,800,0,800", "CELL_SIZE": 10, "Z_MIN": 0, "Z_MAX": 40, "CELL_HEIGHT": 0.5}
STEPS = np.array([[0, 0, -0.5], [0, -10, 0], [10, 0, 0]])  # of a layer, a row and a column
RING_METHODS = [
    ("sis", {}),
    ("fusionsimulation", {}),
    ("markovchainsimulation", {}),
    ("markovchainsimulation", {"PATH": 1}),
    ("truncatedgaussian", {}),
    ("simulateclasses", {}),
]


def run(algorithm: str, model: Model | None = None, **job: Any) -> tuple[np.ndarray, float]:
    """The bands of the result, and the CPU time."""
    with tempfile.TemporaryDirectory() as folder:
        if model is not None:
            write_model(model, f"{folder}/model.json")
            job["MODEL"] = f"{folder}/model.json"
        output = f"{folder}/out.tif"
        spent = harness.measure(harness.run_algorithm, algorithm, THREADS=1, OUTPUT=output, **job)
        return gdal.Open(output).ReadAsArray(), spent.cpu


def blocks(model: Model, count: int, **job: Any) -> np.ndarray:
    """[realization, layer, row, column] of legend positions."""
    return run("sis", model, REALIZATIONS=count, **BLOCK, **job)[0].reshape(count, 80, 80, 80) - 1


def pairs(cells: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """[from, to]: the share of each pair of four classes at an offset of 0 or more."""
    tails = cells[(..., *(slice(0, 80 - step) for step in offset))]
    heads = cells[(..., *(slice(step, 80) for step in offset))]
    counts = sum(np.bincount((4 * a + b).ravel(), minlength=16) for a, b in zip(tails, heads))
    return counts.reshape(4, 4) / counts.sum()


def listed(values: np.ndarray) -> str:
    return " / ".join(f"{value:.3f}" for value in values)


def channel() -> Rows:
    job = {"INPUT": str(harness.ROOT / "examples" / "soils.geojson"), "FIELD": "soil"}
    mapped = run("indicatorcokriging", CELL_SIZE=10, **job)[0]
    cells = run("sis", CELL_SIZE=10, REALIZATIONS=100, **job)[0]
    off = np.array([(cells == code).mean(axis=0) for code in np.unique(cells)]) - mapped
    likely = off[(mapped >= 0.7) & (mapped <= 0.95)]
    yield "cells off the map by over 0.3", f"{(np.abs(off).max(axis=0) > 0.3).mean():.2%}"
    yield "where it says 0.7 to 0.95: mean difference", f"{likely.mean():+.3f}"
    yield "and mean absolute difference", f"{np.abs(likely).mean():.3f}"


def beds() -> Rows:
    model = concept_model(BEDS, azimuth=90)
    cells = blocks(model, 240)  # fewer leave a mean proportion uncertain by over 0.002
    shares = np.array([np.bincount(one.ravel()) / one.size for one in cells])
    yield "mean proportions", listed(shares.mean(axis=0))
    yield "their spread", listed(shares.std(axis=0))
    errors = []
    for offset in np.concatenate([np.eye(3, dtype=int) * lag for lag in (1, 2, 4, 7, 12, 20, 30)]):
        found = pairs(cells[:60], offset)
        errors.append(np.abs(found / found.sum(axis=1)[:, None] - model.t(offset @ STEPS)).max())
    yield "largest transiogram error", f"{max(errors):.3f}"
    held = blocks(model, 5, HOLD_PROPORTIONS=True)
    off = np.array([np.bincount(one.ravel()) / one.size for one in held]) - model.proportions
    yield "held: largest error of a proportion", f"{np.abs(off).max():.4f}"


def dip() -> Rows:
    model, offset = concept_model(BEDS, azimuth=90, dip=11.3), np.array([4, 0, 1])
    wanted = 1 - model.proportions @ np.diag(model.t(offset @ STEPS))
    found = 1 - np.trace(pairs(blocks(model, 10), offset))
    yield "contacts along a dip of 11.3°, over the model's", f"{found / wanted:.2f}"


def lattice() -> Rows:
    model = concept_model([[1, 0.4, 30], [2, 0.3, 30], [3, 0.3, 30]])
    job = {"EXTENT": "0,321,0,321", "CELL_SIZE": 1, "NEIGHBORS": 4, "REALIZATIONS": 40}
    cells = run("sis", model, **job)[0]
    by_place = [(np.diff(one) != 0).reshape(-1, 8).mean(0) for one in (cells, cells.swapaxes(1, 2))]
    ratios = by_place / np.mean(by_place)
    yield (
        "4 neighbors: contacts by place on the lattice",
        f"{ratios.min():.2f} to {ratios.max():.2f}",
    )


def rings() -> Rows:
    model = concept_model([[1, 0.4, 0, 0], [2, 0.3, 40, 5], [3, 0.3, 40, 5]])
    south, east = np.indices((300, 300)) - 149.5
    tangent = np.arctan2(east, -south) + np.pi / 2
    rows, columns = np.nonzero(np.abs(np.hypot(south, east) - 85) < 55)
    turns = tangent[rows, columns] + [[0], [np.pi / 2]]
    ends = (rows - np.rint(4 * np.cos(turns)), columns + np.rint(4 * np.sin(turns)))
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/azimuths.tif"
        raster = gdal.GetDriverByName("GTiff").Create(path, 300, 300, 1, gdal.GDT_Float32)
        raster.SetGeoTransform((0, 1, 0, 300, 0, -1))
        raster.GetRasterBand(1).WriteArray(np.degrees(tangent) % 180)
        del raster
        table = Path(folder) / "points.csv"  # `simulateclasses` needs some
        table.write_text("x,y,class\n20,30,1\n250,60,2\n100,270,3\n170,140,1\n")
        common = {"INPUT": harness.point_layer(table), "FIELD": "class", "REALIZATIONS": 10}
        for name, options in RING_METHODS:
            job = {"EXTENT": "0,300,0,300", "CELL_SIZE": 1, **common, **options}
            bent = [run(name, model, AZIMUTH_RASTER=path, **job) for _ in range(3)]
            cost = min(one[1] for one in bent) / min(run(name, model, **job)[1] for _ in range(3))
            cells = bent[0][0]
            unlike = cells[(..., *np.array(ends, int))] != cells[:, None, rows, columns]
            along, across = unlike.mean(axis=(0, 2))
            title = f"rings, {name}{', alternating path' * bool(options)}"
            yield (
                f"{title}: unlike pairs along over across, cost",
                f"{along / across:.2f}, {cost:.1f}",
            )


if __name__ == "__main__":
    harness.start_qgis()
    cases = [channel, beds, dip, lattice, rings]
    chosen = [case for case in cases if case.__name__ in sys.argv[1:]] or cases
    harness.print_table(["check", "figure"], (row for case in chosen for row in case()))
