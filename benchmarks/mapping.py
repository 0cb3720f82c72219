"""The tables of "A mapper's job" in docs/evidence.md.

Arguments: "polygons", "samples" or "speed" for that table alone, and a number for the surveys of
each map in "samples".
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

import harness

import bounds_scenes as scenes
import geopandas
import numpy as np
import rasterio
from scipy import ndimage
from scipy.spatial.distance import cdist

import transio.scripting as ts

sys.path.append(str(harness.ROOT / "tests"))
import imagery  # noqa: E402

CRS, FIRST, ADDED = "EPSG:32632", 60, 40
QUIET: dict[str, Any] = {"feedback": ts.SILENT, "threads": 1}
# The patches' smoothing in cells, and the bands' noise.
SCENES = [(3, 0.2), (3, 0.5), (3, 1.0), (6, 0.2), (6, 0.5), (6, 1.0)]


def save(bands: np.ndarray, path: Path, nodata: float | None = None) -> str:
    place = {"crs": CRS, "transform": rasterio.Affine.from_gdal(*imagery.GEOTRANSFORM)}
    with rasterio.open(
        path, "w", "GTiff", *bands.shape[::-1], dtype=bands.dtype, nodata=nodata, **place
    ) as file:
        file.write(bands)
    return str(path)


def points_at(cells: np.ndarray, truth: np.ndarray) -> Any:
    places = geopandas.points_from_xy(*imagery.centers(cells).T)
    return geopandas.GeoDataFrame({"class": truth[tuple(cells.T)]}, geometry=places, crs=CRS)


def polygons(folder: Path) -> harness.Table:
    yield "patches", "noise", "best rule for one cell", "Map classes", "its verdict"
    for smooth, noise in SCENES:
        scores = []
        for seed in range(3):
            truth, bands, best = imagery.scene(seed, smooth, noise)
            shapes, classes = imagery.squares(truth)
            squares = geopandas.GeoSeries.from_wkt(shapes, crs=CRS)
            areas = geopandas.GeoDataFrame({"class": classes}, geometry=squares)
            study = ts.Study(areas, "class", covariates=save(bands, folder / "bands.tif"))
            found = ts.map_classes(study, **QUIET)
            right = np.mean(found.most_likely() == truth)
            scores.append([np.mean(best == truth), right, found.figures["accuracy"]])
        yield smooth, noise, *(f"{score:.1%}" for score in np.mean(scores, axis=0))


def errors(truth: np.ndarray, template: str, random: np.random.Generator) -> list[float]:
    """In points of the map, with samples added at random, to fill space, and by `next_samples`."""

    def study(cells: np.ndarray) -> ts.Study:
        return ts.Study(points_at(cells, truth), "class", template=template)

    cells = random.permutation(np.argwhere(truth > 0))
    filling = first = cells[:FIRST]
    for _ in range(ADDED):
        filling = np.vstack([filling, cells[cdist(cells, filling).min(axis=1).argmax()]])
    chosen = ts.next_samples(study(first), ADDED, **QUIET).geometry
    nearest = cdist(np.column_stack([chosen.x, chosen.y]), imagery.centers(cells)).argmin(axis=1)
    return [
        100 * np.mean((ts.map_classes(study(one), **QUIET).most_likely() != truth)[truth > 0])
        for one in (cells[: FIRST + ADDED], filling, np.vstack([first, cells[nearest]]))
    ]


def samples(folder: Path) -> harness.Table:
    yield "map", "error with random ones", "space-filling", "Where to sample next"
    repeats, every = int(next(filter(str.isdigit, sys.argv), 16)), []
    for number, (name, source) in enumerate(scenes.TUNING.items()):
        truth = scenes.read_truth(source)
        template = save((truth > 0).astype(np.uint8)[None], folder / "grid.tif", 0)
        found = [
            errors(truth, template, np.random.default_rng([number, at])) for at in range(repeats)
        ]
        every += found
        random, *others = np.mean(found, axis=0)
        yield name, f"{random:.1f}%", *(f"{one - random:+.1f}" for one in others)
    random, *others = np.transpose(every)
    changes = [(np.mean(one - random), np.std(one - random) / len(one) ** 0.5) for one in others]
    yield "all", f"{random.mean():.1f}%", *(f"{mean:+.1f} ± {error:.1f}" for mean, error in changes)


def speed(folder: Path) -> harness.Table:
    """On 2,000 x 2,000 cells, through QGIS."""
    yield "map", "algorithm", "CPU seconds", "of Map classes"
    harness.start_qgis()
    random = np.random.default_rng(0)
    truth = ndimage.zoom(imagery.scene(smooth=3)[0], 20, order=0).astype(np.uint8)
    bands = random.normal(size=(5, 3)).T[:, truth] + 0.5 * random.normal(size=(3, *truth.shape))
    given = {}
    for name in ("samples", "reference"):
        points_at(random.integers(2000, size=(500, 2)), truth).to_file(folder / f"{name}.gpkg")
        given[name] = {"INPUT": str(folder / f"{name}.gpkg"), "FIELD": "class"}
    image = save(bands.astype("f"), folder / "bands.tif")
    mapped = {"INPUT_RASTER": str(folder / "mapclasses.tif")}
    for title, more in (("points", {"TEMPLATE": image}), ("3 bands", {"COVARIATES": [image]})):
        site, unit = {**given["samples"], **more, "THREADS": 1}, 0.0
        for name, ending, parameters in (
            ("mapclasses", "tif", site),
            ("classpolygons", "gpkg", mapped),
            ("classpolygons", "gpkg", {**mapped, "MIN_AREA": 2500}),
            ("validatemap", "csv", {**mapped, **given["reference"]}),
            ("nextsamples", "gpkg", {**site, "COUNT": ADDED}),
        ):
            output = str(folder / f"{name}.{ending}")
            cpu = harness.measure(harness.run_algorithm, name, **parameters, OUTPUT=output).cpu
            unit = unit or cpu
            yield title, name + ", least area" * ("MIN_AREA" in parameters), cpu, cpu / unit


if __name__ == "__main__":
    tables = [polygons, samples, speed]
    for table in [one for one in tables if one.__name__ in sys.argv] or tables:
        with tempfile.TemporaryDirectory() as scratch:
            header, *rows = table(Path(scratch))
            harness.print_table(header, rows)
