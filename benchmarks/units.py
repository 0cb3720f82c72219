"""How well the units of held-out Utrecht holes are predicted, and whether they help the lithology.

Usage: python benchmarks/units.py [folder of the data sets]
"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import harness

import numpy as np
import pandas
from scipy.spatial import cKDTree

from transio import scripting as ts
from transio.core.feedback import SILENT
from transio.core.preparation.parts.division import Division
from transio.scripting.support.job import Job

FOLDS = 5
UNIT = "strat_2003"
METHODS = ("indicator_cokriging", "map_classes")


def read_points(folder: Path) -> Any:
    """Sand, clay and peat every 0.25 m, each with its unit and its fold."""
    logs = pandas.read_csv(folder / "utrecht_boreholes" / "intervals.csv")
    places = {"x_field": "x", "y_field": "y", "collar_field": "collar_z", "crs": "EPSG:28992"}
    points = ts.boreholes(
        logs, "hole_id", "from_m", "to_m", "lithology", **places,
        step=0.25, ignore="GM,NBE,L,G,SHE", carry_fields=[UNIT], feedback=SILENT,
    )  # fmt: skip
    return points.assign(fold=np.unique(points["hole"], return_inverse=True)[1] % FOLDS)


def unit_scores(points: Any) -> dict[str, float]:
    """The share of held-out points in their logged unit, by surfaces and by two plain rules."""
    right: dict[str, list[bool]] = {
        "interpolated surfaces": [],
        "nearest hole": [],
        "commonest at that depth": [],
    }
    for fold in range(FOLDS):
        known, tested = points[points["fold"] != fold], points[points["fold"] == fold]
        study = ts.Study(known, "class", use_z=True, unit_field=UNIT)
        known, tested = (rows.dropna(subset=UNIT) for rows in (known, tested))
        with Job("units", study, feedback=SILENT) as job:
            division = Division.read(job.inputs, 3)
        places = tested[["x", "y", "z"]].to_numpy()
        # Stretched so that the nearest hole that reaches the elevation wins.
        stretch = (1, 1, 2000)
        nearest = cKDTree(known[["x", "y", "z"]] * stretch).query(places * stretch)[1]
        commonest = known.groupby("depth")[UNIT].agg(lambda units: units.mode()[0])
        guesses = (
            np.array(division.names)[division.at(places)],
            known[UNIT].to_numpy()[nearest],
            commonest.reindex(tested["depth"], method="nearest").to_numpy(),
        )
        for hits, guess in zip(right.values(), guesses):
            hits += list(guess == tested[UNIT].to_numpy())
    return {name: np.mean(hits) for name, hits in right.items()}


def lithology_scores(points: Any, method: Any, **options: Any) -> tuple[float, ...]:
    """Accuracy, Brier score and log loss at the held-out points."""
    truth, chances = [], []
    for fold in range(FOLDS):
        known, tested = points[points["fold"] != fold], points[points["fold"] == fold]
        study = ts.Study(known, "class", use_z=True, cell_size=200, cell_height=0.5)
        maps = method(replace(study, **options), targets=tested, threads=1, feedback=SILENT)
        chances.append(maps.points[[f"p_{code}" for code in maps.legend.codes]].to_numpy())
        truth.append(tested["class"].to_numpy()[:, None] == np.array(maps.legend.labels))
    found, seen = np.vstack(chances), np.vstack(truth)
    accuracy = np.mean(found.argmax(axis=1) == seen.argmax(axis=1))
    return (
        accuracy,
        ((found - seen) ** 2).sum(axis=1).mean(),
        -np.log(found[seen].clip(1e-3)).mean(),
    )


def main() -> None:
    points = read_points(Path(sys.argv[1] if len(sys.argv) > 1 else harness.DATA))
    for name, share in unit_scores(points).items():
        print(f"| {name} | {share:.1%} |")
    for name in METHODS:
        for units in ("", UNIT):
            scores = lithology_scores(points, getattr(ts, name), unit_field=units)
            print(
                f"| {name} | {units or 'no units'} | "
                + " | ".join(f"{s:.3f}" for s in scores)
                + " |"
            )


if __name__ == "__main__":
    main()
