"""Times every algorithm with its defaults, through QGIS and through Python, on real data."""

from __future__ import annotations

import inspect
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Callable

import harness

import numpy as np
import pandas
import rasterio

from transio import scripting as ts
from transio.algorithms.declaration import kinds
from transio.algorithms.declaration.algorithm import Algorithm, catalog
from transio.scripting.support.signatures import study_parameters

Parameters = dict[str, Any]  # as the dialog names them
Jobs = Iterator[tuple[str, Parameters]]

_ESTIMATORS = ("indicatorcokriging", "indicatorkriging", "bayesianfusion", "mapclasses")
_SIMULATORS = ("sis", "fusionsimulation", "markovchainsimulation", "truncatedgaussian")
_TEN = {"REALIZATIONS": 10}
_SUFFIXES = {
    kinds.RasterOutput: "tif",
    kinds.ModelOutput: "json",
    kinds.VectorOutput: "gpkg",
}


def jura(folder: Path) -> Jobs:
    """259 points in 2D"""
    crs = "EPSG:21781"
    for name in ("prediction", "validation"):
        table = pandas.read_csv(harness.DATA / f"jura/{name}.csv")
        table = table.assign(x=1000 * table["Xloc"], y=1000 * table["Yloc"])
        table[["x", "y", "Rock", "Co"]].to_csv(folder / f"{name}.csv", index=False)
    yield "importtable", {"INPUT": str(folder / "prediction.csv"), "TARGET_CRS": crs}
    points = str(folder / "importtable.gpkg")
    yield from _of_classes(folder, {"INPUT": points, "FIELD": "Rock"}, ["Argovian"])
    yield from _of_values({"INPUT": points, "FIELD": "Co"})
    finished = {"INPUT_RASTER": str(folder / "mapclasses.tif")}
    yield "classpolygons", finished
    yield "validatemap", {**finished, "INPUT": str(folder / "validation.csv"), "FIELD": "Rock"}


def few_holes(folder: Path) -> Jobs:
    """12 holes"""
    yield from _of_logs(folder, "bungendore_boreholes", "EPSG:32755", "description", 12)


def many_holes(folder: Path) -> Jobs:
    """333 holes"""
    yield from _of_logs(folder, "forth_units", "EPSG:27700", "class")
    cones = harness.DATA / "cpt_boreholes/intervals.csv"
    points = ts.boreholes(cones, field="isbt", crs="EPSG:28992", feedback=ts.SILENT)
    points.to_file(folder / "cones.gpkg")
    yield from _of_values({"INPUT": str(folder / "cones.gpkg"), "FIELD": "value", "USE_Z": True})
    land = harness.DATA / "nlcd_zion/nlcd.tif"
    yield "classpolygons", {"INPUT_RASTER": str(land)}
    with rasterio.open(land) as raster:
        table = pandas.read_csv(harness.DATA / "zion_points/points.csv")
        table["code"] = np.ravel(list(raster.sample(table[["x", "y"]].to_numpy())))
    table.to_csv(folder / "reference.csv")
    reference = {"INPUT": str(folder / "reference.csv"), "FIELD": "code"}
    yield "validatemap", {"INPUT_RASTER": str(land), **reference}


def _of_logs(folder: Path, name: str, crs: str, words: str, holes: int = 10**6) -> Jobs:
    table, logs = pandas.read_csv(harness.DATA / name / "intervals.csv"), str(folder / "logs.csv")
    table = table[table["hole_id"] <= holes]
    table.to_csv(logs, index=False)
    yield "importtable", {"INPUT": logs, "TARGET_CRS": crs}
    yield "groupclasses", {"INPUT": logs, "FIELD": words}
    yield "boreholes", {"INPUT": logs, "FIELD": "class", "TARGET_CRS": crs}
    study = {"INPUT": str(folder / "boreholes.gpkg"), "FIELD": "class", "USE_Z": True}
    yield from _of_classes(folder, study, [table["class"].mode()[0]])
    yield from ((name, study) for name in ("faciesstatistics", "proportioncurves"))
    drawn = {"INPUT_RASTER": str(folder / "simulateclasses.tif")}
    yield "section", drawn
    table.drop_duplicates("hole_id")[["x", "y"]][:5].to_csv(folder / "planned.csv", index=False)
    yield "forecastlog", {**drawn, "INPUT": str(folder / "planned.csv")}
    _write_flow_grid(folder / "flow.dis", ts.Maps(drawn["INPUT_RASTER"]).grid)
    values = [
        [label, 1.0 + number] for number, label in enumerate(table["class"].dropna().unique())
    ]
    flow = {"GRID": str(folder / "flow.dis"), "VALUES": values, "OUTPUT": str(folder / "k.txt")}
    yield "upscale", {**drawn, **flow}


def _of_classes(folder: Path, study: Parameters, permeable: list[str]) -> Jobs:
    for name in ("transiogram", "decluster", "fitmodel", "crossvalidate"):
        yield name, study
    yield from ((name, study) for name in (*_ESTIMATORS, "nextsamples"))
    yield from ((name, {**study, **_TEN}) for name in (*_SIMULATORS, "simulateclasses"))
    drawn, model = (
        {"INPUT_RASTER": str(folder / "sis.tif")},
        ts.read_model(folder / "fitmodel.json"),
    )
    yield from ((name, drawn) for name in ("summarize", "quench"))
    yield "checkrealizations", {**drawn, **study}
    yield "connectivity", {**drawn, "CLASSES": permeable}
    yield "export", {**drawn, "OUTPUT": str(folder / "export.vti")}
    labels, lengths = model.legend.labels, [300, 300, 3 * (model.ndim == 3)]
    yield "fillproperty", {**drawn, "PROPERTIES": [[one, 5, 1, *lengths] for one in labels]}
    yield "conceptmodel", {"CLASSES": [[one, 1 / len(labels), *lengths] for one in labels]}
    name = "datamcx" if model.ndim == 3 else "exam_site"
    yield "importgeoeas", {"INPUT": str(harness.DATA / f"as_published/tprogs/{name}.eas")}


def _of_values(study: Parameters) -> Jobs:
    yield "bigaussian", study
    yield "multipleindicatorkriging", study
    yield "continuoussis", {**study, **_TEN}


def _write_flow_grid(path: Path, grid: ts.Grid) -> None:
    """30 x 30 x 5 cells over the whole grid."""
    low, high = np.array(grid.bounds)
    top, *bases = (f"CONSTANT {level}\n" for level in np.linspace(high[2], low[2], 6))
    width, height = (high - low)[:2] / 30
    path.write_text(
        f"BEGIN OPTIONS\nXORIGIN {low[0]}\nYORIGIN {low[1]}\nEND OPTIONS\nBEGIN DIMENSIONS\n"
        f"NLAY 5\nNROW 30\nNCOL 30\nEND DIMENSIONS\nBEGIN GRIDDATA\nDELR\nCONSTANT {width}\nDELC\n"
        f"CONSTANT {height}\nTOP\n{top}BOTM LAYERED\n{''.join(bases)}END GRIDDATA\n"
    )


def in_qgis(algorithm: Algorithm, given: Parameters, folder: Path) -> None:
    """With the outputs that the dialog makes by default."""
    values: Parameters = {"THREADS": 1}
    for name, output in algorithm.outputs.items():
        if name == "OUTPUT" or getattr(output, "by_default", False):
            suffix, stem = _SUFFIXES.get(type(output), "html"), algorithm.id + name[6:]
            values[name] = str(folder / f"{stem}.{suffix}")
    for name, value in given.items():
        if isinstance(algorithm.parameters.get(name), kinds.Matrix):
            value = [cell for row in value for cell in row]
        values[name] = ",".join(value) if name == "CLASSES" and len(value) == 1 else value
    harness.run_algorithm(algorithm.id, **values)


def in_python(algorithm: Algorithm, given: Parameters, folder: Path) -> None:
    """Rasters go to files, and tables stay in memory."""
    declared = {**algorithm.parameters, **algorithm.outputs}
    named = {declared[name].key: value for name, value in given.items()}
    fields = {one.key for one in study_parameters(algorithm)} & set(named)
    function = getattr(ts, algorithm.function)
    usual = {"threads": 1, "feedback": ts.SILENT, "output": tempfile.mkdtemp(dir=folder)}
    if fields:
        usual["study"] = ts.Study(**{key: named.pop(key) for key in fields})
    taken = inspect.signature(function).parameters
    function(**{key: value for key, value in usual.items() if key in taken}, **named)


def seconds(scene: Callable[[Path], Jobs]) -> dict[str, list[float]]:
    """By algorithm: through QGIS, whose results the later jobs read, and through Python."""
    harness.start_qgis()
    with tempfile.TemporaryDirectory() as name:
        return {
            job: [
                harness.measure(door, catalog()[job], given, Path(name)).cpu
                for door in (in_qgis, in_python)
            ]
            for job, given in scene(Path(name))
        }


def every_algorithm() -> harness.Table:
    scenes = (jura, few_holes, many_holes)
    yield "algorithm", *(f"{one.__doc__}, {door}" for one in scenes for door in ("QGIS", "Python"))
    found = [seconds(scene) for scene in scenes]
    for job in catalog():
        yield job, *(spent for one in found for spent in one.get(job, ("", "")))
