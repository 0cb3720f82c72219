"""Times the public data sets with every default: maps beside a forest, and logs to realizations."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import harness

# The other imports are in the functions, where they do not add to the memory of other programs.
# For each set of intervals: its CRS, and its field of classes.
_LOGS = {
    "utrecht": ("EPSG:28992", "lithology"),
    "bungendore": ("EPSG:32755", "class"),
    "scott": ("EPSG:3310", "class"),
    "cpt": ("EPSG:28992", "class"),
}
_ROWS_AT_ONCE = 64  # of the forest's map, which keeps its memory small at no cost in time


def beside_forest() -> harness.Table:
    """Both learn from all points, and write probabilities on the grid of the covariates."""
    from accuracy_tasks import GROUPS

    yield "data", "points", "classes", "cells", "mapclasses, s", "MB", "forest, s", "MB"
    for name, make in GROUPS["covariates"].items():
        task = make()
        with tempfile.TemporaryDirectory() as folder:
            points, output = Path(folder, "points.csv"), f"{folder}/map.tif"
            task.points[["x", "y", "class"]].to_csv(points, index=False)
            rasters = [list(map(str, paths)) for paths in (task.covariates, task.categories)]
            ours = harness.isolated(_map_classes, points, task.crs, *rasters, output)
            theirs = harness.isolated(_forest, points, [*rasters[0], *rasters[1]], output)
        sizes = f"{len(task.points):,}", task.points["class"].nunique(), f"{theirs.result:,}"
        yield name, *sizes, ours.cpu, ours.peak_mb, theirs.cpu, theirs.peak_mb


def from_logs() -> harness.Table:
    """`boreholes`, then the map, and ten realizations of each kind on the map's grid."""
    timed = ("mapclasses", "simulateclasses", "sis")
    yield (
        "data",
        "samples",
        "grid",
        "boreholes, s",
        *(w for one in timed for w in (f"{one}, s", "MB")),
    )
    for name in (*_LOGS, "acm"):
        with tempfile.TemporaryDirectory() as folder:
            reading = harness.isolated(_read_logs, name, folder) if name in _LOGS else ""
            runs = [harness.isolated(_from_samples, one, name, folder) for one in timed]
        yield name, *runs[-1].result, reading, *(x for one in runs for x in (one.cpu, one.peak_mb))


def named_methods() -> harness.Table:
    """Each with every default, and so with its fit. The last is a report, and has no grid."""
    timed = ("indicatorcokriging", "indicatorkriging", "bayesianfusion", "crossvalidate")
    yield "data", "cells", *(f"{one}, s" for one in timed)
    for name in (*_LOGS, "acm"):
        with tempfile.TemporaryDirectory() as folder:
            if name in _LOGS:
                harness.isolated(_read_logs, name, folder)
            runs = [harness.isolated(_named_method, one, name, folder) for one in timed]
        yield name, runs[0].result, *(one.cpu for one in runs)


def _map_classes(
    points: Path, crs: str, covariates: list[str], categories: list[str], output: str
) -> harness.Measured:
    given = {"INPUT": harness.point_layer(points, crs=crs), "FIELD": "class", "THREADS": 1}
    given.update(COVARIATES=covariates, CATEGORIES=categories, TEMPLATE=covariates[0])
    return harness.measure(harness.run_algorithm, "mapclasses", OUTPUT=output, **given)


def _forest(points: Path, rasters: list[str], output: str) -> harness.Measured:
    """scikit-learn's default forest, on x, y and each band. The result is the number of cells."""
    import numpy as np
    import pandas
    import rasterio
    from sklearn.ensemble import RandomForestClassifier

    def work() -> int:
        table, opened = pandas.read_csv(points), list(map(rasterio.open, rasters))
        bands = np.ma.vstack([one.read(masked=True, out_dtype="f") for one in opened])
        known = ~np.ma.getmaskarray(bands).all(axis=0)
        cells = np.vstack([np.indices(known.shape, "f"), np.nan_to_num(bands.filled(0))])
        rows, columns = rasterio.transform.rowcol(opened[0].transform, table["x"], table["y"])
        forest = RandomForestClassifier(random_state=0)
        forest.fit(cells[:, rows, columns].T, table["class"])
        found = np.full((forest.n_classes_, *known.shape), np.nan, "f")
        for first in range(0, len(known), _ROWS_AT_ONCE):
            some = slice(first, first + _ROWS_AT_ONCE)
            if (inside := known[some]).any():
                found[:, some][:, inside] = forest.predict_proba(cells[:, some][:, inside].T).T
        profile = {**opened[0].meta, "count": len(found), "dtype": "float32", "nodata": np.nan}
        with rasterio.open(output, "w", **profile) as raster:
            raster.write(found)
        return int(known.sum())

    return harness.measure(work)


def _read_logs(name: str, folder: str) -> float:
    harness.start_qgis()
    crs, field = _LOGS[name]
    logs = str(harness.DATA / f"{name}_boreholes" / "intervals.csv")
    given = {"INPUT": logs, "FIELD": field, "TARGET_CRS": crs, "OUTPUT": f"{folder}/points.gpkg"}
    return harness.measure(harness.run_algorithm, "boreholes", **given).cpu


def _samples(name: str, folder: str) -> dict[str, Any]:
    from qgis.core import QgsVectorLayer

    harness.start_qgis()
    if name in _LOGS:
        return {"INPUT": QgsVectorLayer(f"{folder}/points.gpkg"), "FIELD": "class", "USE_Z": True}
    source = (harness.DATA / "acm_boreholes" / "acm.csv").as_uri()  # it comes as samples
    source += "?xField=X&yField=Y&zField=Z&crs=EPSG:3004"
    return {"INPUT": QgsVectorLayer(source, name, "delimitedtext"), "FIELD": "MAT3", "USE_Z": True}


def _named_method(algorithm: str, name: str, folder: str) -> harness.Measured:
    """The result is the number of cells, if there is a map."""
    from osgeo import gdal

    given = {**_samples(name, folder), "THREADS": 1, "OUTPUT_HTML": f"{folder}/report.html"}
    if algorithm == "crossvalidate":
        given["ESTIMATORS"] = list(range(6))  # the named ones
        return harness.measure(harness.run_algorithm, algorithm, **given)._replace(result="")
    output = f"{folder}/map.tif"
    spent = harness.measure(harness.run_algorithm, algorithm, OUTPUT=output, **given)
    raster, classes = gdal.Open(output), given["INPUT"].fields().lookupField(given["FIELD"])
    layers = raster.RasterCount // len(given["INPUT"].uniqueValues(classes))
    return spent._replace(result=f"{raster.RasterXSize * raster.RasterYSize * layers:,}")


def _from_samples(algorithm: str, name: str, folder: str) -> harness.Measured:
    """The result is the number of samples, and the grid if that has ten realizations."""
    from osgeo import gdal

    given = _samples(name, folder)
    given.update(REALIZATIONS=10, THREADS=1, OUTPUT=f"{folder}/{algorithm}.tif")
    if algorithm == "sis":
        given["TEMPLATE"] = f"{folder}/simulateclasses.tif"
    spent = harness.measure(harness.run_algorithm, algorithm, **given)
    raster = gdal.Open(given["OUTPUT"])
    grid = f"{raster.RasterXSize} x {raster.RasterYSize} x {raster.RasterCount // 10}"
    return spent._replace(result=(f"{given['INPUT'].featureCount():,}", grid))
