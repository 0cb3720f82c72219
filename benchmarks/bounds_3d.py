"""The bounds of volumes and of thicknesses in docs/evidence.md, on made-up ground in 3D.

The ground is built from objects, which is unlike any of our models. An argument sets how many
grounds of each kind are drawn.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

import harness

import numpy as np
import pandas

import transio.scripting as ts
from transio.core.statistics.quantiles import ensemble_quantiles

LAYERS, SIDE, CELL = 30, 60, 20
REALIZATIONS = 39
CLAY, SILT, SAND, GRAVEL = 1, 2, 3, 4
Z, Y, X = np.indices((LAYERS, SIDE, SIDE))  # z runs down, and y south


def channels(random: np.random.Generator) -> np.ndarray:
    """Winding channels of sand with levees of silt, which keep to a belt in a plain of clay."""
    ground, belt = np.full(Z.shape, CLAY), random.uniform(0, SIDE)
    for top in np.sort(random.uniform(-3, LAYERS, 30))[::-1]:
        bends = random.uniform(2, 6) * np.sin(Y / random.uniform(4, 9) + random.uniform(0, 7))
        axis = random.normal(belt, SIDE / 2.5) + random.normal(0, 0.3) * (Y - SIDE / 2) + bends
        aside, depth = np.abs(X - axis) / random.uniform(3, 8), random.uniform(3, 7)
        ground[(top <= Z) & (top + 0.6 * depth * (1 - aside / 2.5) > Z)] = SILT
        ground[(top <= Z) & (top + depth * (1 - aside**2) > Z)] = SAND
    return ground


def basin(random: np.random.Generator) -> np.ndarray:
    """A buried ridge of gravel, under sand with lenses of clay that thicken to one side."""
    ground = np.full(Z.shape, SAND)
    for _ in range(70):
        z, y, x = random.random(3) ** (1, 1, 0.6) * Z.shape
        high, wide = random.uniform(1, 3), random.uniform(4, 16)
        inside = ((Z - z) / high) ** 2 + (np.hypot(Y - y, X - x) / wide) ** 2 < 1
        ground[inside] = CLAY if random.random() < 0.7 else SILT
    axis = random.uniform(15, 45) + 8 * np.sin(X / 10 + random.uniform(0, 7))
    ground[LAYERS - 3 - 12 * np.exp(-(((Y - axis) / 12) ** 2)) < Z] = GRAVEL
    return ground


def cases(clumped: bool, repeats: int) -> Iterator[tuple[np.ndarray, pandas.DataFrame]]:
    """The ground, and the logs of 20 or 40 holes through all of it."""
    for repeat in range(repeats):
        for make in (channels, basin):
            random = np.random.default_rng(repeat)
            ground, count = make(random), (20, 40)[repeat % 2]
            places = random.uniform(0, SIDE, (count, 2))
            if clumped:
                places = places[np.arange(count) % 4] + random.normal(0, 4, (count, 2))
            rows, columns = np.unique(places.clip(0, SIDE - 1).astype(int), axis=0).T
            z, y, x, classes = (one[:, rows, columns].ravel() for one in (Z, Y, X, ground))
            logs = {"x": CELL * (x + 0.5), "y": -CELL * (y + 0.5), "z": -0.5 - z, "class": classes}
            yield ground, pandas.DataFrame({**logs, "hole": y * SIDE + x})


def study_of(logs: pandas.DataFrame, coarse: int) -> ts.Study:
    extent, layers = (
        (0, -CELL * SIDE, CELL * SIDE, 0),
        {"z_min": -LAYERS, "z_max": 0, "cell_height": 1},
    )
    return ts.Study(logs, "class", z_field="z", extent=extent, cell_size=CELL * coarse, **layers)


def score(ground: np.ndarray, logs: pandas.DataFrame, drawn: np.ndarray) -> list[float]:
    """Whether volumes lie in their 90% intervals, how wide those are, and thicknesses in 80%."""
    coarse, new = SIDE // drawn.shape[-1], ~np.isin(Y[0] * SIDE + X[0], logs["hole"])
    drawn, scores = drawn.repeat(coarse, axis=2).repeat(coarse, axis=3), []
    for code in np.unique(ground):
        true, found = (ground == code).mean(axis=0), (drawn == code).mean(axis=1)
        low, high = ensemble_quantiles(found.mean(axis=(1, 2)), (0.05, 0.95))
        # Thicknesses are whole layers. Ties are broken at random, or they would count as held.
        blurred = np.array([true, *found]) + 1e-6 * np.random.default_rng(0).random(
            (1 + len(found), SIDE, SIDE)
        )
        thin, thick = ensemble_quantiles(blurred[1:], (0.1, 0.9))
        held = (thin <= blurred[0]) & (blurred[0] <= thick)
        scores.append([low <= true.mean() <= high, high - low, held[new].mean()])
    return np.mean(scores, axis=0).tolist()


def row(clumped: bool, coarse: int, repeats: int) -> list[str]:
    scores = []
    for seed, (ground, logs) in enumerate(cases(clumped, repeats)):
        options = {"realizations": REALIZATIONS, "seed": seed, "threads": 1, "feedback": ts.SILENT}
        drawn = ts.simulate_classes(study_of(logs, coarse), **options)
        scores.append(score(ground, logs, drawn.values.data))
    holds, width, thickness = np.mean(scores, axis=0)
    names = ["in four clumps" if clumped else "at random", f"{SIDE // coarse}"]
    return [*names, f"{holds:.0%}", f"{100 * width:.1f}", f"{thickness:.0%}"]


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 6
    header = ["holes", "columns", "volume holds", "width", "thickness holds"]
    grids = [(False, 1), (False, 4), (True, 1)]
    harness.print_table(header, (row(*one, repeats) for one in grids))
