"""Inputs of the jobs in cliffs.py. Each function fills a folder, and returns the parameters."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import harness  # noqa: F401

import numpy as np
from speed_case import Case

from transio.core.data.legend import Legend
from transio.core.fitting.bending import elongated
from transio.core.fitting.geology.concept import concept_model
from transio.core.models.fluxes import rates_from_lengths
from transio.core.models.markov import MarkovModel
from transio.formats.model_file import read_model, write_model

Parameters = dict[str, Any]


def _box(side: float, cell: float, folder: Path) -> Parameters:
    extent = f"0,{side},0,{side}"
    return {"FIELD": "soil", "EXTENT": extent, "CELL_SIZE": cell, "MODEL": str(folder / "m.json")}


def plain(folder: Path, side: int = 1000) -> Parameters:
    case = Case().resized(side / 1000)
    case.write_points(folder / "points.csv")
    write_model(case.model, folder / "m.json")
    return _box(side, 1, folder)


def unlike_lengths(folder: Path) -> Parameters:
    """The benchmark's density of points, off the cells' centers, so that no two lags are equal."""
    case, random = Case(300, 180, 16), np.random.default_rng(0)
    lengths = random.uniform(8, 24, (16, 2))
    table = np.column_stack([np.arange(1, 17), case.proportions, lengths * (1.5, 1), np.zeros(16)])
    write_model(concept_model(table.tolist()), folder / "m.json")
    points = random.uniform(0, 300, (case.data, 2))
    _write_points(folder, points, case.classes_at(points))
    return _box(300, 1, folder)


def _holes(folder: Path, count: int, classes: int, steps: np.ndarray, rough: float) -> None:
    """Cyclic beds that undulate, sampled every meter. The ground varies by up to `rough`."""
    random = np.random.default_rng(0)
    collars = random.uniform(0, 2000, (count, 3)) * (1, 1, rough / 2000)
    hole, step = np.nonzero(np.arange(steps.max()) < np.broadcast_to(steps, count)[:, None])
    places = collars[hole] + np.outer(49.5 - step, (0, 0, 1))
    beds = np.cumsum(random.choice([1, 1, 1, 2], 400)) % classes
    contacts = np.cumsum(random.exponential(3 if classes < 10 else 0.8, 400))
    waves = np.sin(places[:, :2] @ random.normal(0, 1 / 300, (2, 4)) + np.arange(4)).sum(axis=1)
    _write_points(folder, places, beds[np.searchsorted(contacts, places[:, 2] + 3 * waves + 30)])


def boreholes(folder: Path, even: bool = True) -> Parameters:
    if even:
        _holes(folder, 100, 4, np.array(50), 0)
    else:
        _holes(folder, 300, 4, np.random.default_rng(1).integers(10, 51, 300), 8)
    shares, cycle = np.array([0.3, 0.3, 0.2, 0.2]), 1 + 3 * np.roll(np.eye(4), 1, axis=1)
    upward = rates_from_lengths(shares, np.array([4.0, 4, 3, 3]), cycle)
    level = (upward + upward.T * shares / shares[:, None]) / 200
    legend = Legend.from_codes(range(1, 5))
    write_model(MarkovModel(legend, shares, np.array([level, level, upward])), folder / "m.json")
    return {**_box(2000, 10, folder), "USE_Z": True, "Z_MIN": 0, "Z_MAX": 50, "CELL_HEIGHT": 1}


def forty_classes(folder: Path) -> Parameters:
    _holes(folder, 40, 40, np.array(50), 0)
    solid = {"USE_Z": True, "Z_MIN": 20, "Z_MAX": 50, "CELL_HEIGHT": 1}
    return {**_box(2000, 100, folder), **solid, "MODEL": None}


def gaps(folder: Path) -> Parameters:
    """A quarter of a mosaic is missing, in squares of 50 cells."""
    case = Case()
    rows, columns = np.indices((1000, 1000))
    coarse = case.classes_at(np.argwhere(np.ones((500, 500))) * 2.0).reshape(500, 500)
    cells = coarse[rows // 2, columns // 2] + 1
    cells[((rows + 25) % 100 >= 50) & ((columns + 25) % 100 >= 50)] = 0
    write_model(case.model, folder / "m.json")
    return {"INPUT_RASTER": _write_raster(folder, cells, 1), "MODEL": str(folder / "m.json")}


def rings(folder: Path) -> Parameters:
    """The plain job, with bodies of 40 x 5 cells that run in rings."""
    parameters = plain(folder)
    write_model(elongated(Case().model, 8), folder / "m.json")
    south, east = np.indices((250, 250)) - 124.5
    azimuths = (np.degrees(np.arctan2(east, -south)) + 90) % 180
    return {**parameters, "AZIMUTH_RASTER": _write_raster(folder, azimuths, 4)}


def folds(folder: Path) -> Parameters:
    """The even boreholes, with beds that dip up to a degree to the north and to the south."""
    dips = np.sin(np.indices((100, 100))[0] / 8 + 0.1)
    return {**boreholes(folder), "DIP_RASTER": _write_raster(folder, dips, 20)}


def _write_raster(folder: Path, values: np.ndarray, cell: float) -> str:
    """A square with its southwest corner at the origin. 0 is nodata."""
    from osgeo import gdal, osr

    path, side = str(folder / "input.tif"), len(values)
    kind = gdal.GDT_Float32 if values.dtype == float else gdal.GDT_Byte
    raster = gdal.GetDriverByName("GTiff").Create(path, side, side, 1, kind)
    raster.SetGeoTransform((0, cell, 0, side * cell, 0, -cell))
    raster.SetProjection(osr.GetUserInputAsWKT("EPSG:32632"))
    raster.GetRasterBand(1).SetNoDataValue(0)
    raster.GetRasterBand(1).WriteArray(values)
    raster.FlushCache()
    return path


def _write_points(folder: Path, places: np.ndarray, classes: np.ndarray) -> None:
    header = ",".join([*"xyz"[: places.shape[1]], "soil"])
    rows = np.column_stack([places, classes + 1])
    np.savetxt(folder / "points.csv", rows, "%.9g", ",", header=header, comments="")


def uneven_boreholes(folder: Path) -> Parameters:
    return boreholes(folder, even=False)


def unlike_lengths_in_holes(folder: Path) -> Parameters:
    """The uneven boreholes, with classes that each reach sideways by lengths of their own."""
    parameters = uneven_boreholes(folder)
    model = read_model(folder / "m.json")
    lengths = np.array([[500.0, 400, 250, 350], [300, 350, 300, 200]])
    level = [rates_from_lengths(model.proportions, own) for own in lengths]
    write_model(replace(model, rates=np.array([*level, model.rates[2]])), folder / "m.json")
    return {**parameters, "CELL_SIZE": 20}
