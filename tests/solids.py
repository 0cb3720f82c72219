"""Small 3D results, for the algorithms that take one."""

from dataclasses import replace

import numpy as np
from qgis_harness import (
    write_geotiff,
    write_model_file,
)
from scipy.special import ndtr

from transio.core.data.grid import Grid
from transio.core.data.legend import Legend
from transio.core.fitting.geology.concept import concept_model
from transio.formats.raster_layout import Layout, geotransform_of

BOX = {
    "EXTENT": "0,60,0,40 [EPSG:32632]",
    "CELL_SIZE": 10,
    "Z_MIN": -10,
    "Z_MAX": 0,
    "CELL_HEIGHT": 2,
}


def make_solid(run, tmp_path):
    """Two realizations of 6 x 4 x 5 cells, without the top cell in the northwest."""
    model = concept_model(
        [["clay", 0.4, 20, 0, 3], ["sand", 0.3, 20, 0, 3], ["silt", 0.3, 20, 0, 3]]
    )
    ground = np.zeros((4, 6))
    ground[0, 0] = -2
    top = write_geotiff(tmp_path / "top.tif", ground, (0, 10, 0, 40, 0, -10))
    result = run("sis", MODEL=write_model_file(model, tmp_path), **BOX, TOP=top, REALIZATIONS=2)
    return result["OUTPUT"], result.array().reshape(2, 5, 4, 6)


ROCK_LEGEND = Legend((1, 2), ("clay", "<rock>"), ("#00c000", "#ff00ff"))
BOUND = 2 * 1.2816  # from the likeliest rockhead to its 10% and 90% bounds


def rockhead(x):
    return -10 - 0.05 * np.asarray(x)


def dipping_rock(folder, ordered=True, crs="EPSG:32632"):
    """Probabilities of clay over rock in 400 x 40 x 40 m. Rockhead has a deviation of 2 m."""
    grid = Grid((0.0, 40.0, 0.0), (10.0, 10.0, 0.5), (40, 4, 80))
    x, _, z = np.moveaxis(grid.centers(), -1, 0)
    rock = ndtr((rockhead(x) - z) / 2)
    bands = np.concatenate([1 - rock, rock]).astype(np.float32)
    layout = replace(Layout.probabilities(grid, ROCK_LEGEND), order=((1,), (2,)) * ordered)
    path = folder / f"rock{ordered:d}.tif"
    return write_geotiff(path, bands, geotransform_of(grid), crs, tags=layout.tags)
