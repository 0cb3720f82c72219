"""Made-up inputs of any size for the sweep. None is made with the methods that it times."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import harness  # noqa: F401

import geopandas
import numpy as np
import pandas
from shapely.geometry import box
from sites import within_run

from transio import scripting as ts
from transio.formats.raster_layout import Layout
from transio.formats.results import MAIN

WIDTH, DEPTH, CRS = 2000.0, 20, "EPSG:32632"


@dataclass(frozen=True)
class Scene:
    """A usual job, of which the sweep makes one size ten times as large."""

    folder: Path
    cells: int = 200_000
    data: int = 1000
    holes: int = 100
    classes: int = 4
    bands: int = 10
    zones: int = 2
    covariates: int = 3

    def waves(self, places: np.ndarray, seed: int = 0) -> np.ndarray:
        """A smooth field with a variance of about 1, which changes faster downward."""
        random = np.random.default_rng(seed)
        numbers = random.normal(size=(3, 12)) * [[1 / 150], [1 / 250], [1 / 2.5]]
        phases = places @ numbers[: places.shape[-1]] + random.uniform(0, 7, 12)
        return np.cos(phases).sum(axis=-1) / np.sqrt(6)

    def classes_at(self, places: np.ndarray, seed: int = 0) -> np.ndarray:
        shares = 1 / (1 + np.exp(-1.7 * self.waves(places, seed)))
        return (shares * self.classes).astype(np.uint8)

    @cached_property
    def points(self) -> ts.Study:
        places = np.random.default_rng(1).uniform(0, WIDTH, (self.data, 2))
        table = pandas.DataFrame(places, columns=["x", "y"])
        table = table.assign(soil=self.classes_at(places) + 1, value=np.exp(self.waves(places)))
        size = WIDTH / round(self.cells**0.5)
        return ts.Study(table, "soil", crs=CRS, extent=(0, 0, WIDTH, WIDTH), cell_size=size)

    @property
    def values(self) -> ts.Study:
        return replace(self.points, field="value")

    @cached_property
    def logs(self) -> ts.Study:
        collars = np.random.default_rng(2).uniform(0, WIDTH, (self.holes, 2))
        hole, step = np.indices((self.holes, 2 * DEPTH)).reshape(2, -1)
        places = np.column_stack([collars[hole], -(step + 0.5) / 2])
        table = pandas.DataFrame(places, columns=["x", "y", "z"])
        table = table.assign(hole=hole, soil=self.classes_at(places) + 1, ground=0.0)
        grid = {"z_min": -DEPTH, "z_max": 0, "cell_height": 1, "cell_size": self.solid.cell_size[0]}
        return replace(self.points, points=table, z_field="z", **grid)

    @property
    def intervals(self) -> Path:
        """Ten times the holes, since reading is quick."""
        table = replace(self, holes=10 * self.holes).logs.points
        words = np.array(["sandy CLAY", "SAND with gravel", "peat", "grey SILT"])[table.soil % 4]
        table = table.assign(top=-table.z - 0.25, base=-table.z + 0.25, z=0, text=words)
        table["text"] += " " + (table.index % self.data).astype(str)
        table.rename(columns={"top": "from", "base": "to"}).to_csv(self.folder / "logs.csv")
        return self.folder / "logs.csv"

    @property
    def geoeas(self) -> Path:
        rows = replace(self, data=10 * self.data).points.points.to_numpy()
        header = "points\n4\nx\ny\nsoil\nvalue"
        np.savetxt(self.folder / "points.dat", rows, "%g", header=header, comments="")
        return self.folder / "points.dat"

    @property
    def strips(self) -> Any:
        edges = np.linspace(0, WIDTH, self.zones + 1)
        shapes = [box(west, 0, east, WIDTH) for west, east in zip(edges, edges[1:])]
        return geopandas.GeoDataFrame(geometry=shapes, crs=CRS)

    @property
    def solid(self) -> ts.Grid:
        side = round((self.cells / DEPTH) ** 0.5)
        return ts.Grid((0, WIDTH, 0), (WIDTH / side, WIDTH / side, 1), (side, side, DEPTH))

    @property
    def rasters(self) -> Path:
        grid = ts.Grid((0, WIDTH), (WIDTH / 250,) * 2, (250, 250))
        layout = Layout.values(grid, "covariates", list(map(str, range(self.covariates))))
        return self._write(
            layout, (self.waves(grid.centers(), n) for n in range(1, self.covariates + 1))
        )

    @property
    def realizations(self) -> Path:
        legend, centers = ts.Legend.from_codes(range(1, self.classes + 1)), self.solid.centers()
        layout = Layout.realizations(self.solid, legend, range(1, self.bands + 1))
        first = self.classes_at(centers)
        return self._write(layout, (np.roll(first, 7 * n, axis=2) for n in range(self.bands)))

    @property
    def class_rows(self) -> list[list[float]]:
        return [[code, 1 / self.classes, 300, 200, 2] for code in range(1, self.classes + 1)]

    @property
    def model(self) -> ts.Model:
        return ts.concept_model(self.class_rows, feedback=ts.SILENT)

    @property
    def flat_model(self) -> ts.Model:
        return ts.concept_model([[*row[:4], 0] for row in self.class_rows], feedback=ts.SILENT)

    @property
    def flow_grid(self) -> Path:
        """Turned, with a cell for about every thirty fine ones."""
        side = self.solid.counts[0] // 3
        bases = "".join(f"CONSTANT {-4 * layer}\n" for layer in range(1, 6))
        (self.folder / "flow.dis").write_text(
            f"BEGIN OPTIONS\nANGROT 5\nEND OPTIONS\nBEGIN DIMENSIONS\nNLAY 5\nNROW {side}\n"
            f"NCOL {side}\nEND DIMENSIONS\nBEGIN GRIDDATA\nDELR\nCONSTANT {WIDTH / side}\nDELC\n"
            f"CONSTANT {WIDTH / side}\nTOP\nCONSTANT 0\nBOTM LAYERED\n{bases}END GRIDDATA\n"
        )
        return self.folder / "flow.dis"

    def _write(self, layout: Layout, maps: Any) -> Path:
        path = self.folder / f"{layout.kind}.tif"
        study = ts.Study(target_crs=CRS)
        within_run(lambda run: run.open_raster(MAIN, layout).write_maps(maps), study, output=path)
        return path
