"""Maps that are known in every cell, and the ways in which people sample them."""

from __future__ import annotations

from typing import Callable, NamedTuple

import harness

import numpy as np
import rasterio
from scipy.ndimage import distance_transform_edt, gaussian_filter

SIDE = 100  # cells
RARE = 0.03  # a smaller class is merged into its neighbors: 100 samples would often miss it
MARKED = 40  # random samples beside those along roads


class Source(NamedTuple):
    file: str
    band: int = 1
    row: int = 0
    column: int = 0
    stride: int = 1


# The constants were chosen on the first of these, and the second were only scored.
TUNING = {
    "Jura, rock": Source("jura/rock.tif"),
    "Jura, land use": Source("jura/landuse.tif"),
    "Zion, whole": Source("nlcd_zion/nlcd.tif", stride=10),
    "Zion, southeast": Source("nlcd_zion/nlcd.tif", 1, 1050, 700, 2),
    "Zion, center": Source("nlcd_zion/nlcd.tif", 1, 500, 400),
    "Zion, northwest": Source("nlcd_zion/nlcd.tif", 1, 100, 100, 2),
    "Zion, east": Source("nlcd_zion/nlcd.tif", 1, 700, 750),
    "Zion, south": Source("nlcd_zion/nlcd.tif", 1, 1150, 350, 2),
    "Ebergötzen, parent material": Source("eberg_soil/categories.tif", 1, stride=4),
    "Ebergötzen, land cover": Source("eberg_soil/categories.tif", 2, stride=4),
}
OTHERS = {
    "Zion, north": Source("nlcd_zion/nlcd.tif", 1, 50, 450, 3),
    "Zion, west": Source("nlcd_zion/nlcd.tif", 1, 650, 50, 2),
    "Zion, northeast": Source("nlcd_zion/nlcd.tif", 1, 300, 850),
    "Cook farm, soils": Source("cookfarm_soil/categories.tif"),
    "Ebergötzen, a quarter's land cover": Source("eberg_soil/categories.tif", 2, 200, 0, 2),
}
VALUES = {
    "tuning": {
        "Ebergötzen, elevation": Source("eberg_soil/covariates.tif", 1, stride=4),
        "Ebergötzen, wetness": Source("eberg_soil/covariates.tif", 2, stride=4),
        "Ebergötzen, vegetation": Source("eberg_soil/covariates.tif", 3, stride=4),
    },
    "others": {
        "Ebergötzen, heat": Source("eberg_soil/covariates.tif", 6, stride=4),
        "Cook farm, conductivity": Source("cookfarm_soil/covariates.tif", 6),
        "Landsat, band 4": Source("nc_landsat/covariates.tif", 4, 100, 100, 2),
    },
}


def read_cells(source: Source) -> np.ndarray:
    """[row, column], with 0 outside the map."""
    with rasterio.open(harness.DATA / source.file) as dataset:
        cells = dataset.read(source.band, masked=True).filled(0)
    cells = cells[source.row :: source.stride, source.column :: source.stride]
    return cells if len(cells) < 1.2 * SIDE else cells[:SIDE, :SIDE]


def read_truth(source: Source) -> np.ndarray:
    """[row, column]: classes from 1, and 0 outside the map."""
    cells = read_cells(source)
    codes, counts = np.unique(cells[cells > 0], return_counts=True)
    common = codes[counts >= RARE * counts.sum()]
    return (np.searchsorted(common, filled(cells, np.isin(cells, common))) + 1) * (cells > 0)


def filled(cells: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Each cell takes the value of the nearest that is kept."""
    return cells[tuple(distance_transform_edt(~kept, return_distances=False, return_indices=True))]


class Survey(NamedTuple):
    cells: np.ndarray  # flat indices
    strata: np.ndarray | None = None
    marked: np.ndarray | None = None  # [sample]: whether it belongs to the random subset


def pick(odds: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    odds = odds.ravel().astype(float)
    return random.choice(len(odds), min(count, np.count_nonzero(odds)), False, odds / odds.sum())


def at_random(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    return Survey(pick(truth > 0, count, random))


def on_a_grid(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    step = np.sqrt(np.count_nonzero(truth) / count)
    lines = [np.arange(random.uniform(0, step), size, step).astype(int) for size in truth.shape]
    cells = np.ravel_multi_index(np.ix_(*lines), truth.shape).ravel()
    return Survey(cells[truth.ravel()[cells] > 0])


def in_clumps(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    odds = np.zeros(truth.shape)
    odds.ravel()[pick(truth > 0, 6, random)] = 1
    return Survey(pick(gaussian_filter(odds, 0.04 * SIDE) * (truth > 0), count, random))


def lines(truth: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """[line, row, column]: straight across the map, at any angle."""
    rows, columns = np.indices(truth.shape)
    through = np.transpose(np.unravel_index(pick(truth > 0, count, random), truth.shape))
    across = [
        (rows - row) * np.cos(angle) + (columns - column) * np.sin(angle)
        for (row, column), angle in zip(through, random.uniform(0, np.pi, count))
    ]
    return (np.abs(across) < 0.7) & (truth > 0)


def on_transects(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    return Survey(pick(lines(truth, 4, random).any(axis=0), count, random))


def equal_counts(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    each = [pick(truth == code + 1, count // truth.max(), random) for code in range(truth.max())]
    return Survey(np.concatenate(each))


def in_strata(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    """Equal counts in each class of an older map, which is the truth out of place by two cells."""
    older = np.roll(filled(truth, truth > 0), (2, 1), (0, 1)) * (truth > 0)
    return Survey(equal_counts(older, count, random).cells, older)


def along_roads(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    """Of twenty straight roads, the four that have most of one class."""
    roads, favored = lines(truth, 20, random), truth == random.integers(truth.max()) + 1
    best = np.argsort((roads & favored).sum(axis=(1, 2)) / roads.sum(axis=(1, 2)))[-4:]
    return Survey(pick(roads[best].any(axis=0), count, random))


def roads_and_random(truth: np.ndarray, count: int, random: np.random.Generator) -> Survey:
    subset = pick(truth > 0, MARKED, random)
    cells = np.union1d(along_roads(truth, count, random).cells, subset)
    return Survey(cells, marked=np.isin(cells, subset))


DESIGNS: dict[str, Callable[[np.ndarray, int, np.random.Generator], Survey]] = {
    "random": at_random,
    "grid": on_a_grid,
    "clumps": in_clumps,
    "transects": on_transects,
    "equal": equal_counts,
    "strata": in_strata,
    "roads": along_roads,
    "marked": roads_and_random,
}
