"""Writes examples/cover: a made-up image, training polygons in it, and random reference points."""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
from scipy import ndimage
from scipy.spatial.distance import cdist
from shapely.geometry import box

FOLDER = Path(__file__).resolve().parents[1] / "examples" / "cover"
WEST, NORTH, CELL, SHAPE, CRS = 500_000, 5_402_000, 20, (100, 150), "EPSG:32632"
# The mean of the green, the red and the near infrared band.
COVERS = {
    "cropland": (104, 108, 128),
    "forest": (66, 52, 142),
    "meadow": (92, 78, 160),
    "urban": (118, 122, 100),
    "water": (68, 54, 44),
}
NOISE, SQUARES, SIDE, REFERENCE = 16, 4, 5, 300


def cover(random: np.random.Generator) -> np.ndarray:
    """[row, column]: positions in COVERS. A river runs through meadows, fields and woods."""
    rows, columns = np.indices(SHAPE)
    off_river = np.abs(rows - 75 + 0.35 * columns - 9 * np.sin(columns / 13))
    fields = ndimage.gaussian_filter(random.normal(size=(4, *SHAPE)), (0, 4, 4))
    fields /= fields.std()
    fields[2] += 1.5 - off_river / 12
    fields[3] -= 1
    return np.where(off_river < 3.5, 4, fields.argmax(axis=0))


def spread(own: np.ndarray) -> np.ndarray:
    """The middle cells of squares that lie within a class, each the farthest from those before."""
    room = np.argwhere(ndimage.binary_erosion(own, np.ones((SIDE, SIDE))))
    cells = room[[len(room) // 2]]
    while len(cells) < SQUARES:
        cells = np.vstack([cells, room[cdist(room, cells).min(axis=1).argmax()]])
    return cells


def save(name: str, classes: np.ndarray, shapes: object) -> None:
    frame = geopandas.GeoDataFrame({"cover": np.array(list(COVERS))[classes]}, geometry=shapes)
    frame.set_crs(CRS).to_file(FOLDER / f"{name}.geojson")


def main() -> None:
    random = np.random.default_rng(3)
    truth = cover(random)
    bands = np.array(list(COVERS.values()), float).T[:, truth]
    bands += NOISE * random.normal(size=bands.shape)
    FOLDER.mkdir(exist_ok=True)
    place = {"crs": CRS, "transform": rasterio.Affine(CELL, 0, WEST, 0, -CELL, NORTH)}
    with rasterio.open(
        FOLDER / "image.tif", "w", "GTiff", *SHAPE[::-1], 3, dtype="uint8", **place
    ) as file:
        file.write(bands.clip(0, 255).astype(np.uint8))
        file.descriptions = "green", "red", "near infrared"

    def centers(cells: np.ndarray) -> np.ndarray:
        return (cells[:, ::-1] + 0.5) * (CELL, -CELL) + (WEST, NORTH)

    cells = np.vstack([spread(truth == position) for position in range(len(COVERS))])
    half = SIDE * CELL / 2
    save("training", truth[tuple(cells.T)], [box(*at - half, *at + half) for at in centers(cells)])
    cells = random.choice(np.argwhere(truth >= 0), REFERENCE, False)
    save("reference", truth[tuple(cells.T)], geopandas.points_from_xy(*(centers(cells) + 3).T))


if __name__ == "__main__":
    main()
