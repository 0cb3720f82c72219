"""The tables of docs/evidence.md: `simulateclasses` on real data, through QGIS.

Arguments: "map" and "intervals" for one table alone, and the names of data sets for only those.
With "coarse", the 3D grids are not the default ones but have 50 columns, which takes minutes less.
With "unordered", the ground is given no order. With "level", beds beside the holes are measured at
the logs' elevations, and not at their depths.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

import harness

import accuracy_tasks
import numpy as np
import pandas

from transio.core.statistics.quantiles import ensemble_quantiles
from transio.scripting.maps import Maps

TASKS = {"eberg_soil": accuracy_tasks.GROUPS["covariates"]["eberg_soil"]}
TASKS.update(accuracy_tasks.GROUPS["boreholes"])
REALIZATIONS = 60
FOR_INTERVALS = 19  # realizations; the second from each end then bound 80% exactly
COARSE = "coarse" in sys.argv
COLUMNS = 50  # along the longer side of a coarse grid
LAYERS = 150  # at most
SIDES = [(0, 0, 1), (0, 1, 0), (0, 0, -1), (0, -1, 0)]


def inputs(task: accuracy_tasks.Task, rows: pandas.DataFrame, folder: Path) -> dict[str, Any]:
    """Coarse layers are as thick as the logs' step, and lie where the most samples do."""
    from qgis.core import QgsVectorLayer

    harness.start_qgis()
    path, points = folder / f"points{len(rows)}.csv", task.points
    rows.filter(["x", "y", "z", "hole", "ground", "class"]).to_csv(path, index=False)
    source = f"{path.as_uri()}?xField=x&yField=y{'&zField=z' * task.in_3d}&crs={task.crs}"
    given = {"INPUT": QgsVectorLayer(source, "points", "delimitedtext"), "FIELD": "class"}
    if not task.in_3d:
        rasters = {"COVARIATES": task.covariates, "CATEGORIES": task.categories}
        return {**given, **{name: list(map(str, paths)) for name, paths in rasters.items()}}
    if "unordered" in sys.argv:
        given["ORDER"] = "none"
    if not COARSE:
        return given
    low, high = points[["x", "y"]].min(), points[["x", "y"]].max()
    size = (high - low).max() / (COLUMNS - 2)
    step = round(points.groupby("hole")["z"].diff().abs().median(), 6)
    z = np.sort(points["z"].to_numpy())
    bottom = z[(np.searchsorted(z, z + LAYERS * step) - np.arange(len(z))).argmax()] - step / 2
    return {
        **given,
        "EXTENT": f"{low.x - size},{high.x + size},{low.y - size},{high.y + size} [{task.crs}]",
        "CELL_SIZE": float(size),
        "CELL_HEIGHT": float(step),
        "Z_MIN": float(bottom),
        "Z_MAX": float(bottom + step * min(LAYERS, np.ceil((z[-1] - bottom) / step))),
    }


def run(name: str, folder: Path, **parameters: Any) -> Maps:
    output = str(folder / f"{name}.tif")
    return Maps(harness.run_algorithm(name, OUTPUT=output, THREADS=1, **parameters)["OUTPUT"])


def positions(drawn: Maps) -> np.ndarray:
    """[realization, ...]: positions in the legend, and -1 for none."""
    return np.where(drawn.values.mask, -1, drawn.values.data.astype(np.int8) - 1).astype(np.int8)


def at(cells: np.ndarray, places: np.ndarray) -> np.ndarray:
    inside = ((places >= 0) & (places < cells.shape[1:])).all(axis=1)
    return np.where(inside, cells[(slice(None), *(places * inside[:, None]).T)], -1)


def total_variation(cells: np.ndarray, mapped: np.ndarray) -> float:
    shares = np.array([(cells == position).mean(axis=0) for position in range(len(mapped))])
    return float(np.abs(shares - mapped).sum(axis=0).mean() / 2)


def lone(cells: np.ndarray) -> np.ndarray:
    """Cells with no like neighbor in their layer."""
    edged = np.pad(cells, [(0, 0)] * (cells.ndim - 2) + [(1, 1)] * 2, constant_values=-1)
    sides = (
        edged[..., 2:, 1:-1],
        edged[..., :-2, 1:-1],
        edged[..., 1:-1, 2:],
        edged[..., 1:-1, :-2],
    )
    return (cells >= 0) & ~np.any([side == cells for side in sides], axis=0)


def beds(cells: np.ndarray, places: np.ndarray, logs: np.ndarray, holes: np.ndarray) -> list[str]:
    """Thickness 1 to 4 cells from the holes over the logs', and the logs' clearest order."""
    count, linked = logs.max() + 1, (np.diff(holes) == 0) & np.isin(np.diff(places[:, 0]), (0, 1))
    air, beside = (cells[0] >= 0).argmax(axis=0)[None], []
    for moved in (places + d * np.array(side) for side in SIDES for d in range(1, 5)):
        if "level" not in sys.argv:
            moved[:, 0] += (at(air, moved[:, 1:]) - at(air, places[:, 1:]))[0]
        beside.append(at(cells, moved))
    near = np.vstack(beside)
    contacts, amounts = [], []
    for columns in (np.where(near >= 0, logs, -1), near):
        above, below = columns[:, :-1][:, linked], columns[:, 1:][:, linked]
        met = (above >= 0) & (below >= 0) & (above != below)
        pairs = np.bincount(above[met].astype(int) * count + below[met], minlength=count**2)
        contacts.append(pairs.reshape(count, count))
        amounts.append(np.bincount(columns[columns >= 0], minlength=count))
    logged, drawn = (total / (one + one.T).sum(axis=0) for total, one in zip(amounts, contacts))
    lean = (contacts[0] - contacts[0].T) / np.sqrt(contacts[0] + contacts[0].T + 1)
    pair = np.unravel_index(lean.argmax(), lean.shape)
    return [
        f"{contacts[0].sum() / contacts[1].sum():.2f}",
        f"{(drawn / logged).min():.2f} to {(drawn / logged).max():.2f}",
        ", ".join(f"{one[pair] / (one + one.T)[pair]:.0%}" for one in contacts[::-1]),
    ]


def against_the_map(name: str, folder: Path) -> list[object]:
    task = TASKS[name]()
    points, given = task.points, inputs(task, task.points, folder)
    mapped = harness.measure(run, "mapclasses", folder, **given)
    drawn = harness.measure(run, "simulateclasses", folder, **given, REALIZATIONS=REALIZATIONS)
    cells, grid, random = positions(drawn.result), drawn.result.grid, np.random.default_rng(0)
    some = random.choice(np.flatnonzero(cells[0] >= 0), 30_000)
    chances = mapped.result.values.data.reshape(-1, grid.size)[:, some]
    fair = (random.random((REALIZATIONS, 1, len(some))) > chances.cumsum(axis=0)[:-1]).sum(axis=1)
    places = grid.locate(points[["x", "y", "z"][: grid.ndim]].to_numpy(float))
    alone = lone(cells[:10])
    at_data = at(alone, places)
    row = [
        name,
        total_variation(cells.reshape(REALIZATIONS, -1)[:, some], chances),
        total_variation(fair, chances),
        f"{alone.sum() / (cells[:10] >= 0).sum():.1%}, {at_data[at_data >= 0].mean():.1%}",
        round((drawn.cpu - mapped.cpu) / cells.size * 1e6, 2),
    ]
    if not task.in_3d:
        return row + [""] * 3
    logs = pandas.Categorical(points["class"], drawn.result.legend.labels).codes
    return row + beds(cells[:10], places, logs, points["hole"].to_numpy())


def intervals(name: str, folder: Path) -> list[str]:
    """How many totals of a class in a held-out hole lie in their 80% interval.

    All holes are counted, and then those that do not share their cells with a known hole.
    """
    task, covered = TASKS[name](), []
    for tested in task.folds:
        given = inputs(task, task.points[~tested], folder)
        drawn = run("simulateclasses", folder, **given, REALIZATIONS=FOR_INTERVALS)
        cells, logged = positions(drawn), np.zeros(drawn.grid.shape, bool)
        places = drawn.grid.locate(task.points[["x", "y", "z"]].to_numpy(float))
        logged[tuple(places[~tested & drawn.grid.contains(places)].T)] = True
        for _, hole in task.points[tested].groupby("hole"):
            own = drawn.grid.locate(hole[["x", "y", "z"]].to_numpy(float))
            columns, apart = at(cells, own), not (at(logged[None], own) > 0).any()
            known = columns[0] >= 0
            for position, label in enumerate(drawn.legend.labels if known.any() else ()):
                low, high = ensemble_quantiles((columns == position).sum(axis=1), [0.1, 0.9])
                covered.append((low <= np.sum(hole["class"][known] == label) <= high, apart))
    held, alone = np.transpose(covered)
    return [f"{some.sum()} of {len(some)}" for some in (held, held[alone])]


def main(arguments: list[str]) -> None:
    names = [name for name in TASKS if name in arguments] or list(TASKS)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        if "intervals" not in arguments:
            header = ["data", "from the map", "fair draws", "lone cells, lone data"]
            header += ["µs a cell beyond the map", "thickness", "by class", "order: drawn, logged"]
            harness.print_table(header, (against_the_map(name, folder) for name in names))
        if "map" not in arguments:
            holes = (name for name in names if name != "eberg_soil")
            rows = ((name, *intervals(name, folder)) for name in holes)
            harness.print_table(
                ["data", "totals within the 80% interval", "in cells of their own"], rows
            )


if __name__ == "__main__":
    main(sys.argv[1:])
