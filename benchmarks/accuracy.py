"""The log loss of `mapclasses` in QGIS on held-out folds, beside forests and CatBoost."""

from __future__ import annotations

import argparse
import itertools
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import harness

import numpy as np
import pandas
import rasterio
from accuracy_tasks import GROUPS, Task
from airborne import airborne

LEAST = 0.001  # probability, as in the plugin's own log loss
TREES = {False: 200, True: 100}  # in 2D and in 3D, where a leaf has many more samples
LEAVES = (1, 8, 30)
Rows = pandas.DataFrame
Table = Iterator[tuple]  # the header, then the rows


def log_loss(chances: list[np.ndarray]) -> float:
    return float(-np.log(np.maximum(np.concatenate(chances), LEAST)).mean())


def of_true_class(probabilities: np.ndarray, labels: Any, truth: pandas.Series) -> np.ndarray:
    return (probabilities * (truth.to_numpy()[:, None] == np.array(labels))).sum(axis=1)


def proportions(task: Task) -> float:
    classes = task.points["class"]
    shares = (classes[fold].map(classes[~fold].value_counts(True)) for fold in task.folds)
    return log_loss([one.fillna(0).to_numpy() for one in shares])


def layer(table: pandas.DataFrame, path: Path, crs: str) -> str:
    kept = [name for name in ("x", "y", "z", "class", "hole", "ground", "value") if name in table]
    table[kept].to_csv(path, index=False)
    options = "&zField=z" * ("z" in table) + f"&crs={crs}" * bool(crs)
    return f"delimitedtext://{path.as_uri()}?type=csv&xField=x&yField=y{options}"


def predicted(
    task: Task, known: Rows, targets: Rows, soft: Rows | None = None, algorithm: str = "mapclasses"
) -> Rows:
    """A column for each class. Targets do not depend on the grid, which is kept small."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parameters = {
            "INPUT": layer(known, folder / "known.csv", task.crs),
            "TARGETS": layer(targets, folder / "targets.csv", task.crs),
            "FIELD": "class",
            "USE_Z": task.in_3d,
            "COVARIATES": list(map(str, task.covariates)),
            "CATEGORIES": list(map(str, task.categories)),
            "CELL_SIZE": float(np.ptp(task.points["x"].to_numpy())) / 4,
            "THREADS": 1,
            "OUTPUT": str(folder / "map.tif"),
            "OUTPUT_POINTS": str(folder / "found.csv"),
        }
        if soft is not None:
            parameters.update(
                SOFT=layer(soft, folder / "soft.csv", task.crs), SOFT_FIELDS=["value"]
            )
        harness.run_algorithm(algorithm, **parameters)
        found = pandas.read_csv(folder / "found.csv").filter(regex=r"^p_\d+$")
        with rasterio.open(folder / "map.tif") as raster:
            bands = raster.descriptions[:: raster.count // found.shape[1]]
    classes = set(task.points["class"])
    found.columns = [max(filter(band.startswith, classes), key=len) for band in bands]
    return found


def true_chances(task: Task, known: Rows, targets: Rows, *more: Any) -> np.ndarray:
    found = predicted(task, known, targets, *more)
    return of_true_class(found.to_numpy(), found.columns, targets["class"])


def ours(task: Task, algorithm: str = "mapclasses", soft: Rows | None = None) -> float:
    points = task.points
    return log_loss(
        [true_chances(task, points[~at], points[at], soft, algorithm) for at in task.folds]
    )


def columns(task: Task) -> np.ndarray:
    """What a forest is given: place on four axes, elevation, depth, ground, and each band."""
    points = task.points
    x, y = points["x"], points["y"]
    found = [x, y, x + y, x - y]
    if task.in_3d:
        found += [points["z"], points["ground"] - points["z"], points["ground"]]
    for path in (*task.covariates, *task.categories):
        with rasterio.open(path) as raster:
            for band in np.transpose(list(raster.sample(zip(x, y)))):
                found += (
                    list(band == np.unique(band)[:, None]) if path in task.categories else [band]
                )
    table = np.transpose(np.array(found, float))
    return table - table.mean(axis=0)


def best_forest(task: Task) -> tuple[float, str]:
    """The best of six, picked in hindsight."""
    from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier

    table, classes, results = columns(task), task.points["class"], []
    kinds = {"random forest": RandomForestClassifier, "extra trees": ExtraTreesClassifier}
    for (name, kind), leaf in itertools.product(kinds.items(), LEAVES):
        chances = []
        for fold in task.folds:
            forest = kind(TREES[task.in_3d], min_samples_leaf=leaf, random_state=0)
            found = forest.fit(table[~fold], classes[~fold]).predict_proba(table[fold])
            chances.append(of_true_class(found, forest.classes_, classes[fold]))
        results.append((log_loss(chances), f"{name}, leaves of {leaf}"))
    return min(results)


def catboost(task: Task) -> float:
    """On the forests' columns, with the best of four numbers of trees, picked in hindsight."""
    classes = pandas.factorize(task.points["class"])[0]
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "task.npz"), table=columns(task), classes=classes, folds=task.folds)
        subprocess.run([*harness.peer_command("catboost"), folder], check=True)
        return min(log_loss([stage]) for stage in np.load(Path(folder, "chances.npy")))


def compared(group: str, rivals: bool) -> Table:
    more = ("best forest", "which", "CatBoost", "mapclasses / the better") * rivals
    yield "data", "proportions", "mapclasses", *more
    ratios = []
    for name, make in GROUPS[group].items():
        task = make()
        loss = ours(task)
        row = [name, f"{proportions(task):.3f}", f"{loss:.3f}"]
        if rivals:
            (forest, which), boosted = best_forest(task), catboost(task)
            ratios.append(loss / min(forest, boosted))
            row += [f"{forest:.3f}", which, f"{boosted:.3f}", f"{ratios[-1]:.3f}"]
        yield tuple(row)
    if rivals:
        yield "geometric mean", "", "", "", "", "", f"{np.exp(np.log(ratios).mean()):.3f}"


def noise() -> Table:
    """Ten covariates of noise, and shuffled classes."""
    yield "data", "as it is", "with noise", "shuffled", "their proportions"
    random, tasks = (
        np.random.default_rng(0),
        {**GROUPS["covariates"], **GROUPS["points"], **GROUPS["boreholes"]},
    )
    for name in ("jura_rock", "acm", "cookfarm_soil"):
        task = tasks[name]()
        x, y = task.points["x"], task.points["y"]
        size = 1.1 * max(x.max() - x.min(), y.max() - y.min()) / 300
        corner = rasterio.Affine(size, 0, x.min() - size, 0, -size, y.max() + size)
        mixed = task.points.assign(**{"class": random.permutation(task.points["class"])})
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "noise.tif"
            with rasterio.open(
                path, "w", "GTiff", 300, 300, 10, task.crs or None, corner, "float32"
            ) as raster:
                raster.write(random.normal(size=(10, 300, 300)).astype("f"))
            noisy = ours(replace(task, covariates=(*task.covariates, path)))
        shuffled = replace(task, points=mixed)
        losses = (ours(task), noisy, ours(shuffled), proportions(shuffled))
        yield name, *(f"{loss:.3f}" for loss in losses)


def soundings() -> Table:
    """Held-out logs with few logs, with soundings too, and with logs in the soundings' place."""
    yield "data", "logs alone", "with soundings", "all as logs", "share of that gain", "with noise"
    random, cones = np.random.default_rng(0), GROUPS["boreholes"]["cpt"]()
    blur = random.normal(0, 0.1, len(cones.points))
    table = cones.points.assign(value=40 * np.exp(-cones.points["isbt"] - blur))
    folds = [(table[~fold], table[fold]) for fold in cones.folds]
    quarters = [(rest[rest["hole"] % 4 == 0], rest, rest, tested) for rest, tested in folds]
    surveys = [airborne(seed) for seed in range(3)]
    scenes = {
        "a quarter of the cones as logs": quarters,
        "airborne": surveys,
        "airborne, five other seeds": [airborne(seed) for seed in range(3, 8)],
        "airborne, layered ground": [airborne(seed, layered=True) for seed in range(4)],
    }
    for name, cases in scenes.items():
        each = []
        for logs, soft, drilled, tested in cases:
            noise = soft.assign(value=random.normal(size=len(soft)))
            given = ((logs, None), (logs, soft), (drilled, None), (logs, noise))
            task = Task(pandas.concat([drilled, tested]), cones.crs)
            each.append([true_chances(task, known, tested, more) for known, more in given])
        alone, sounded, ideal, noisy = (log_loss(list(one)) for one in zip(*each))
        share = f"{(alone - sounded) / (alone - ideal):.0%}"
        yield name, f"{alone:.3f}", f"{sounded:.3f}", f"{ideal:.3f}", share, f"{noisy:.3f}"

    task, real = GROUPS["boreholes"]["utrecht"](), table.assign(value=table["isbt"])
    noise = real.assign(value=random.normal(size=len(real)))
    alone, sounded, noisy = (f"{ours(task, soft=one):.3f}" for one in (None, real, noise))
    yield "Utrecht's logs and cones", alone, sounded, "", "", noisy
    beds = (real["class"] != real["class"].shift()) | (real["hole"].diff() != 0)
    slices = real.groupby(beds.cumsum())["hole"].transform("size")
    clay = real[(real["class"] == "clay_peat") & (slices >= 10)]
    yield "the cones' thick clay, mapped as sand", *as_sand(task, task.points, clay, real, "Z")
    yield "the same, drawn as sand", "", drawn_as_sand(task, clay, real), "", "", ""
    logs, survey, drilled, _ = surveys[0]
    clay = survey[survey["value"] < 20]  # ohm meters; clay has 15, and silt 50
    task = Task(drilled, cones.crs)
    yield "the survey's clay, mapped as sand", *as_sand(task, logs, clay, survey, "sand")


def as_sand(task: Task, logs: Rows, places: Rows, soft: Rows, sand: str) -> list[str]:
    """The share of places where sand is the likeliest class, without the soundings and with."""
    found = (predicted(task, logs, places, one).idxmax(axis=1) for one in (None, soft))
    return [*(f"{(one == sand).mean():.0%}" for one in found), "", "", ""]


def drawn_as_sand(task: Task, places: Rows, soft: Rows, count: int = 12) -> str:
    """The share of places that realizations on the default grid give to sand, the last class."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        harness.run_algorithm(
            "simulateclasses", INPUT=layer(task.points, folder / "logs.csv", task.crs),
            FIELD="class", SOFT=layer(soft, folder / "soft.csv", task.crs), SOFT_FIELDS=["value"],
            REALIZATIONS=count, THREADS=1, OUTPUT=str(folder / "drawn.tif"),
        )  # fmt: skip
        with rasterio.open(folder / "drawn.tif") as raster:
            cells = raster.read().reshape(count, -1, *raster.shape)
            bands = range(1, cells.shape[1] + 1)
            levels = np.array([float(raster.tags(band)["ELEVATION"]) for band in bands])
            rows, columns = rasterio.transform.rowcol(raster.transform, places["x"], places["y"])
    layers = np.abs(places["z"].to_numpy()[:, None] - levels).argmin(axis=1)
    return f"{np.mean(cells[:, layers, rows, columns] == task.points['class'].nunique()):.0%}"


def main() -> None:
    parts = [*GROUPS, "noise", "soundings"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--alone", action="store_true", help="without the peers")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    if not harness.DATA.is_dir():
        parser.error("the public data sets are absent; set TRANSIO_DATA to their folder")
    others = {"noise": noise, "soundings": soundings}
    for name in arguments.parts or parts:
        print(f"### {name.capitalize()}\n", flush=True)
        table = others[name]() if name in others else compared(name, not arguments.alone)
        harness.print_table(next(table), table)


if __name__ == "__main__":
    main()
