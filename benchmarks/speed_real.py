"""Times `mapclasses` beside a random forest on the public data sets, both with every default."""

from __future__ import annotations

import tempfile
from pathlib import Path

import harness

# The other imports are in the functions, where they do not add to the memory of other programs.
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
