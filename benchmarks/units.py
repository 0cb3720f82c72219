"""Ordered units through QGIS, with the defaults: held-out scores, order, made-up cases and time."""

from __future__ import annotations

import argparse
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import harness

import numpy as np
import pandas
import rasterio

Table = Iterator[tuple]  # the header, then the rows
# The step of the samples, the CRS, the lowest unit, and the held-out log loss of the unit by the
# best of random forests, kriged contacts, ArchPy and the map with no order, picked in hindsight.
SETS = {
    "kaitak_units": (0.5, 2326, "rock", 0.462),
    "kimberlina_units": (20, 32611, "basement", 0.389),
    "utrecht_units": (0.5, 28992, "MS", 0.619),
    "forth_units": (0.5, 27700, "rock", 0.248),
    "silvertown_units": (0.5, 27700, "solid", 0.338),
    "scott_boreholes": (1, 3310, "rock", 0.442),
    "bungendore_boreholes": (0.5, 32755, "rock", 0.452),
}
FOLDER = tempfile.TemporaryDirectory()


def place(name: str) -> str:
    return str(Path(FOLDER.name) / name)


def read_points(name: str) -> pandas.DataFrame:
    """Samples at 0.5, 1.5... steps. With no unit column, the units are rock and all the rest."""
    table, step = pandas.read_csv(harness.DATA / name / "intervals.csv"), SETS[name][0]
    if "unit" not in table:
        table["unit"] = np.where(table["class"] == "rock", "rock", "cover")
    ends = np.ceil(table[["from_m", "to_m"]].to_numpy() / step - 0.5 - 1e-9).astype(int)
    depths = (np.concatenate([np.arange(*pair) for pair in ends]) + 0.5) * step
    table = table.iloc[np.repeat(np.arange(len(table)), ends[:, 1] - ends[:, 0])]
    table = table.assign(z=table["collar_z"] - depths, ground=table["collar_z"])
    table = table.rename(columns={"hole_id": "hole"}).reset_index(drop=True)
    return table[["x", "y", "z", "ground", "hole", "unit", "class", "fold"]]


def layer(table: pandas.DataFrame, crs: int = 32632) -> str:
    with tempfile.NamedTemporaryFile(suffix=".csv", dir=FOLDER.name, delete=False) as file:
        table.to_csv(file, index=False)
    return f"delimitedtext://{Path(file.name).as_uri()}?xField=x&yField=y&zField=z&crs=EPSG:{crs}"


def run(algorithm: str, points: str, field: str, **more: Any) -> dict[str, Any]:
    given = {"INPUT": points, "FIELD": field, "THREADS": 1, "OUTPUT": place("result.tif")}
    return harness.run_algorithm(algorithm, **given, **more)


def read(name: str = "result.tif") -> tuple[np.ma.MaskedArray, dict[str, Any], Any]:
    """[map, layer, row, column], the layout, and what finds the cell of a place."""
    with rasterio.open(place(name)) as raster:
        layout, values = json.loads(raster.tags()["TRANSIO_LAYOUT"]), raster.read(masked=True)
        return values.reshape(len(layout["names"]), -1, *raster.shape), layout, raster.index


def held_out(name: str, field: str, **more: Any) -> pandas.DataFrame:
    """The probability of each class at the samples of each fold, and of the true one as `right`."""
    points, folds = read_points(name), []
    size = float(np.ptp(points["x"])) / 4  # the targets do not depend on the grid
    for fold in range(5):
        tested = points[points["fold"] == fold].dropna(subset=field)
        targets = layer(tested, SETS[name][1])
        run(
            "mapclasses", layer(points[points["fold"] != fold], SETS[name][1]), field,
            TARGETS=targets, OUTPUT_POINTS=place("found.csv"), CELL_SIZE=size,
            **more,
        )  # fmt: skip
        found = pandas.read_csv(place("found.csv")).filter(regex=r"^p_\d+$")
        found = found.set_axis(read()[1]["names"], axis=1).set_axis(tested.index)
        truth = tested[field].to_numpy()[:, None] == found.columns.to_numpy()
        folds.append(
            tested.join(found).assign(right=(found * truth).sum(axis=1), most=found.max(axis=1))
        )
    return pandas.concat(folds)


def loss(found: pandas.DataFrame) -> float:
    return float(-np.log(found["right"].clip(lower=0.001)).mean())


def wrong_though_sure(found: pandas.DataFrame) -> np.ndarray:
    return (found["right"] < 0.99)[found["most"] >= 0.99].to_numpy()


def rockhead_held(found: pandas.DataFrame, rock: str) -> np.ndarray:
    """[hole, (held, reached)]. One that ends higher counts with the chance of holding below it."""
    rows = []
    for _, log in found.fillna({rock: 0}).groupby("hole"):
        inside, chances = (log["unit"] == rock).to_numpy(), log[rock].to_numpy()
        first = len(inside) - int(np.append(0, np.cumsum(2 * inside[::-1] - 1)).argmax())
        if first < len(inside):
            rows.append((0.1 <= chances[max(first - 1, 0) : first + 1].mean() <= 0.9, True))
        else:
            rows.append((max(0.9 - max(chances[-1], 0.1), 0) / (1 - chances[-1] + 1e-9), False))
    return np.array(rows, float)


def units(**more: Any) -> Table:
    yield "data", "log loss", "over the best peer", "99% and wrong", "rockhead held", "if reached"
    ratios, wrong, held = [], [], []

    def shares(wrong: np.ndarray, held: np.ndarray) -> list[str]:
        figures = (
            wrong.sum() / max(len(wrong), 1),
            held[:, 0].mean(),
            held[held[:, 1] > 0, 0].mean(),
        )
        return [f"{one:.1%}" for one in figures]

    for name, (_, _, rock, best) in SETS.items():
        found = held_out(name, "unit", **more)
        ratios.append(loss(found) / best)
        wrong.append(wrong_though_sure(found))
        held.append(rockhead_held(found, rock))
        yield name, loss(found), f"{ratios[-1]:.3f}", *shares(wrong[-1], held[-1])
    mean = np.exp(np.log(ratios).mean())
    yield "all", "", f"{mean:.3f}", *shares(np.concatenate(wrong), np.vstack(held))


def unit_field() -> Table:
    """The same, with the units as `UNIT_FIELD` too."""
    return units(UNIT_FIELD="unit")


def lithology() -> Table:
    yield "data", "no order", "default", "unit field", "over default", "99% and wrong"
    ratios = []
    for name in (name for name in SETS if read_points(name)["class"].notna().any()):
        found = [
            held_out(name, "class", **one)
            for one in ({"ORDER": "none"}, {}, {"UNIT_FIELD": "unit"})
        ]
        ratios.append(loss(found[2]) / loss(found[1]))
        wrong = wrong_though_sure(found[2])
        yield (
            name,
            *map(loss, found),
            f"{ratios[-1]:.3f}",
            f"{wrong.sum() / max(len(wrong), 1):.1%}",
        )
    yield "geometric mean", "", "", "", f"{np.exp(np.log(ratios).mean()):.3f}", ""


def order() -> Table:
    """Columns with anything under rock, or with fill under natural ground."""
    yield "data", "the holes", "to their depths", "to the grid's base", "mean distance from the map"
    random = np.random.default_rng(0)
    for name, label in (
        ("scott_boreholes", "rock"),
        ("bungendore_boreholes", "rock"),
        ("forth_units", "fill"),
    ):
        points = read_points(name).dropna(subset="class")
        source = layer(points, SETS[name][1])
        run("mapclasses", source, "class")
        chances = read()[0]
        run("simulateclasses", source, "class", REALIZATIONS=10)
        cells, layout, _ = read()
        codes = {one["label"]: one["code"] for one in layout["classes"]}
        apart = np.abs((cells == codes[label]).mean(axis=0) - chances[list(codes).index(label)])

        def broken(own: np.ndarray, known: np.ndarray, label: str = label) -> float:
            lower = own if label == "rock" else ~own
            return (
                (np.logical_or.accumulate(lower & known, axis=0) & ~lower & known)
                .any(axis=0)
                .mean()
            )

        logs = [log for _, log in points.groupby("hole")]
        holes = np.mean(
            [broken(one := (log["class"] == label).to_numpy(), one | True) for log in logs]
        )
        columns = np.moveaxis(cells, 1, 0).reshape(cells.shape[1], -1)
        columns = columns[:, ~columns.mask.all(axis=0)]
        own, known = columns.data == codes[label], ~columns.mask
        lengths = random.choice([(log["ground"] - log["z"]).max() for log in logs], own.shape[1])
        drilled = known & (known.cumsum(axis=0) * layout["layers"]["height"] <= lengths + 1e-6)
        shares = (holes, broken(own, drilled), broken(own, known))
        yield name, *(f"{one:.1%}" for one in shares), float(apart.mean())


def drilled(places: np.ndarray, rockhead: np.ndarray, length: int = 40) -> str:
    """Holes under level ground at 100 m, with sands and clays over rock at these depths."""
    depths = np.tile(np.arange(length) + 0.5, len(places))
    holes, random = np.repeat(np.arange(len(places)), length), np.random.default_rng(1)
    beds = np.where(np.cumsum(random.random(len(depths)) < 0.25) % 2, "sand", "clay")
    columns = {"x": places[holes, 0], "y": places[holes, 1], "z": 100 - depths, "hole": holes}
    return layer(
        pandas.DataFrame({**columns, "class": np.where(depths > rockhead[holes], "rock", beds)})
    )


def shapes(kind: str, coordinates: list, unit: str, code: int = 32632) -> str:
    feature = {"type": "Feature", "properties": {"unit": unit}}
    features = [{**feature, "geometry": {"type": kind, "coordinates": coordinates}}]
    crs = {"type": "name", "properties": {"name": f"EPSG:{code}"}}
    path = Path(place(f"{kind}-{unit}.geojson"))
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return str(path)


def made_up() -> Table:
    yield "case", "true", "without", "with"
    random, corner = np.random.default_rng(0), np.array([500_000, 5_000_000])
    places = random.uniform(0, 1000, (60, 2))
    places = places[np.abs(places[:, 0] - 500) > 70]
    usual = 16 + np.sin(places[:, 1] / 200) + random.normal(0, 0.3, len(places))

    def depths(rockhead: np.ndarray, at: list, **more: Any) -> np.ndarray:
        source = drilled(corner + places, rockhead)
        run("mapclasses", source, "class", OUTPUT_DEPTHS=place("depths.tif"), **more)
        values, layout, cell_of = read("depths.tif")
        median = values[layout["names"].index("rock: top, quantile 0.5"), 0]
        return np.array([median[cell_of(*(corner + one))] for one in at], float)

    ring = (corner + [(450, 400), (550, 400), (550, 600), (450, 600), (450, 400)]).tolist()
    given = {"OUTCROPS": shapes("Polygon", [ring], "rock"), "OUTCROP_FIELD": "unit"}
    yield "an outcrop", 0, *(depths(usual, [(500, 500)], **one)[0] for one in ({}, given))
    across = [(400, 84), (440, 84), (480, 70), (520, 70), (560, 84), (600, 84)]
    lines = [[(*(corner + (x, y)).tolist(), z) for x, z in across] for y in (200, 500, 800)]
    given = {"PICKS": shapes("MultiLineString", lines, "sand"), "PICK_FIELD": "unit"}
    for title, y in (("a channel on a picked line", 500), ("midway between two lines", 650)):
        yield title, 30, *(depths(usual, [(500, y)], **one)[0] for one in ({}, given))
    given = {"FAULTS": shapes("LineString", (corner + [(500, 0), (500, 1000)]).tolist(), "")}
    thrown, beside = usual + 16 * (places[:, 0] > 500), [(480, 500), (520, 500)]
    yield "a throw", 16, *(np.diff(depths(thrown, beside, **one))[0] for one in ({}, given))


def time() -> Table:
    """CPU seconds on the default grid. Ten realizations are drawn."""
    yield "data", "map with no order", "in order", "simulation with no order", "in order"
    options = ({"ORDER": "none"}, {})
    for name in SETS:
        points = read_points(name)
        field = "class" if points["class"].notna().any() and name != "utrecht_units" else "unit"
        jobs = [("mapclasses", one) for one in options]
        jobs += [("simulateclasses", {**one, "REALIZATIONS": 10}) for one in options]
        source = layer(points, SETS[name][1])
        yield name, *(harness.measure(run, job, source, field, **more).cpu for job, more in jobs)


def many_holes() -> Table:
    yield "holes", "CPU seconds"
    for count in (300, 3000):
        places = np.random.default_rng(0).uniform(0, 5000, (count, 2))
        rockhead = 25 + 12 * np.sin(places[:, 0] / 500) * np.cos(places[:, 1] / 700)
        source = drilled(places + (500_000, 5_000_000), rockhead, 30)
        yield count, harness.measure(run, "mapclasses", source, "class").cpu


def picture() -> Table:
    """Draws the README's section, along a road south of the Forth."""
    yield ("picture",)
    points, path = read_points("forth_units"), harness.ROOT / "docs/images/forth.svg"
    grid = {"EXTENT": "311250,313100,677000,677950 [EPSG:27700]", "CELL_SIZE": 10.0, "Z_MIN": 5.0}
    run("mapclasses", layer(points, 27700), "class", CELL_HEIGHT=0.5, **grid)
    road = [
        (311320, 677860),
        (311690, 677510),
        (312190, 677415),
        (312620, 677340),
        (312990, 677080),
    ]
    harness.run_algorithm(
        "section", INPUT_RASTER=place("result.tif"), INPUT=layer(points[points["z"] > 5], 27700),
        FIELD="class", BAND=0, SCALE=8000.0,
        LINE=shapes("LineString", road, "road", 27700), DISTANCE=45.0, VERTICAL_SCALE=500.0,
        TITLE="Drift on rock, south of the Forth", OUTPUT=place("section.tif"),
        OUTPUT_PICTURE=str(path),
    )  # fmt: skip
    yield (path.name,)


def main() -> None:
    parts = {
        one.__name__: one
        for one in (units, unit_field, lithology, order, made_up, time, many_holes, picture)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    names = parser.parse_args().parts or list(parts)
    if not set(names) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    if not harness.DATA.is_dir():
        parser.error("the public data sets are absent; set TRANSIO_DATA to their folder")
    harness.start_qgis()
    for name in names:
        print(f"### {name.replace('_', ' ').capitalize()}\n", flush=True)
        table = parts[name]()
        harness.print_table(next(table), table)


if __name__ == "__main__":
    main()
