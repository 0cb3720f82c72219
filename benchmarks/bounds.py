"""The tables of bounds in docs/evidence.md: how often they hold on maps that are known everywhere.

Arguments: "tuning" or "others" for those maps alone, the names of designs for only those, and a
number for the surveys of each map. With "sis" or "values", `sis` or `continuous_sis` is scored in
place of the automatic methods.
"""

from __future__ import annotations

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import harness

import bounds_scenes as scenes
import numpy as np
import pandas
import rasterio

import transio.scripting as ts
from transio.core.statistics.quantiles import ensemble_quantiles

REALIZATIONS = 39  # the second from each end then bound 90% exactly
COUNTS = (100, 200, 300)
CELL, WEST, NORTH, CRS = 30, 300_000, 4_100_000, "EPSG:32612"
QUIET: dict[str, Any] = {"feedback": ts.SILENT, "threads": 1}


def save(cells: np.ndarray, path: Path) -> Path:
    place = {"crs": CRS, "transform": rasterio.Affine(CELL, 0, WEST, 0, -CELL, NORTH)}
    with rasterio.open(
        path, "w", "GTiff", *cells.shape[::-1], 1, dtype="uint8", nodata=0, **place
    ) as out:
        out.write(cells.astype(np.uint8), 1)
    return path


def study_of(truth: np.ndarray, survey: scenes.Survey, folder: Path) -> ts.Study:
    rows, columns = np.unravel_index(survey.cells, truth.shape)
    points = pandas.DataFrame(
        {"x": WEST + CELL * (columns + 0.5), "y": NORTH - CELL * (rows + 0.5)}
    )
    points["class"], design = truth[rows, columns], {}
    if survey.strata is not None:
        design["strata"] = save(survey.strata, folder / "strata.tif")
    if survey.marked is not None:
        points["random"], design["random_field"] = survey.marked.astype(int), "random"
    return ts.Study(points, "class", CRS, template=save(truth > 0, folder / "grid.tif"), **design)


def surveys(
    truths: list[np.ndarray], design: str, repeats: int
) -> Iterator[tuple[np.ndarray, scenes.Survey]]:
    for number, truth in enumerate(truths):
        for repeat in range(repeats):
            random = np.random.default_rng([number, repeat])
            yield truth, scenes.DESIGNS[design](truth, COUNTS[repeat % len(COUNTS)], random)


def intervals(truth: np.ndarray, drawn: np.ndarray, part: np.ndarray) -> np.ndarray:
    """[class, (whether the 90% interval of its share holds, its width)], of classes in the part."""
    codes = np.unique(truth[part])
    true = (truth[part] == codes[:, None]).mean(axis=1)
    shares = (drawn[:, None, part] == codes[:, None]).mean(axis=2)
    low, high = ensemble_quantiles(shares, (0.05, 0.95))
    return np.column_stack([(low <= true) & (true <= high), high - low])


def score_bounds(truth: np.ndarray, drawn: np.ndarray) -> list[float]:
    """How often it holds, its width, how often for the classes that were found, and in quarters."""
    rows, columns = np.indices(truth.shape)
    quarter = 2 * (2 * rows // truth.shape[0]) + 2 * columns // truth.shape[1]
    quarters = [intervals(truth, drawn, (truth > 0) & (quarter == one)) for one in range(4)]
    held, widths = intervals(truth, drawn, truth > 0).T
    return [held.mean(), widths.mean(), held[widths > 0].mean(), np.vstack(quarters)[:, 0].mean()]


def score_map(truth: np.ndarray, mapped: Any) -> list[float]:
    """The accuracy that the verdict claims, the true one, and the log loss."""
    claimed = re.findall(r"right (?:about )?(\d+)% of the time", mapped.report.summary)[0]
    chances = np.zeros((truth.max() + 1, *truth.shape))
    chances[list(mapped.legend.codes)] = mapped.values.filled(0)
    given = np.take_along_axis(chances, truth[None], 0)[0, truth > 0]
    right = (chances.argmax(axis=0) == truth)[truth > 0].mean()
    return [int(claimed) / 100, right, -np.log(given.clip(0.001)).mean()]


def automatic(truth: np.ndarray, study: ts.Study, seed: int) -> list[float]:
    mapped = ts.map_classes(study, **QUIET)
    drawn = ts.simulate_classes(study, mapped.model, realizations=REALIZATIONS, seed=seed, **QUIET)
    return score_bounds(truth, drawn.values.data) + score_map(truth, mapped)


def sis(truth: np.ndarray, study: ts.Study, seed: int) -> list[float]:
    drawn = ts.sis(study, realizations=REALIZATIONS, seed=seed, **QUIET)
    return score_bounds(truth, drawn.values.data)


def values(truth: np.ndarray, study: ts.Study, seed: int) -> list[float]:
    """The areas above the limits that a half, a quarter and a tenth of the map exceed."""
    drawn = ts.continuous_sis(study, realizations=REALIZATIONS, seed=seed, **QUIET).values.data
    limits = np.quantile(truth[truth > 0], (0.5, 0.75, 0.9))
    scores = [score_bounds((truth > 0) * (1 + (truth > one)), 1 + (drawn > one)) for one in limits]
    return np.mean(scores, axis=0).tolist()


def row(method: Any, truths: list[np.ndarray], design: str, repeats: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        scores = [
            method(truth, study_of(truth, survey, Path(folder)), seed)
            for seed, (truth, survey) in enumerate(surveys(truths, design, repeats))
        ]
    holds, width, *others = np.mean(scores, axis=0)
    shares = [f"{share:.0%}" for share in others[:4]]
    return [design, f"{holds:.0%}", f"{100 * width:.1f}", *shares, *others[4:]]


def main(arguments: list[str]) -> None:
    method = next((one for one in (sis, values) if one.__name__ in arguments), automatic)
    designs = [name for name in scenes.DESIGNS if name in arguments]
    designs = designs or list(scenes.DESIGNS)[: None if method is automatic else 4]
    repeats = next((int(word) for word in arguments if word.isdigit()), 12)
    sets, read = {"tuning": scenes.TUNING, "others": scenes.OTHERS}, scenes.read_truth
    if method is values:
        sets, read = scenes.VALUES, scenes.read_cells
    for name in [name for name in sets if name in arguments] or sets:
        header = [name, "holds", "width", "of classes found", "in quarters"]
        header += ["claimed right", "truly right", "log loss"] * (method is automatic)
        truths = [read(source) for source in sets[name].values()]
        harness.print_table(header, (row(method, truths, one, repeats) for one in designs))


if __name__ == "__main__":
    main(sys.argv[1:])
