"""From rasters of degrees, or from lines that the user draws, to angles at each place."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree

from ..data.grid import Grid
from ..data.orientation import AngleField
from ..errors import TransioError
from ..feedback import Feedback
from .gridding import extent_of, plan_of, window_over
from .layers import RasterLayer, Shape

_MOST_COLUMNS = 512  # of the grid of a guide's directions; bends finer than its cells are lost
_BLUR = 0.5  # of the distance from a line: far from lines, directions change slowly
_STEEPEST = 89.0  # degrees; a vertical major axis has no azimuth


def angles_of_raster(raster: RasterLayer, grid: Grid, what: str, feedback: Feedback) -> AngleField:
    """The first band of a raster of the "azimuth" or the "dip", where it lies under a grid."""
    if raster.grid.ndim != 2:
        raise TransioError(f"The raster '{raster.name}' is 3D. Give the {what} as a 2D raster.")
    if len(raster) > 1:
        feedback.info(f"The {what} is the first band of '{raster.name}'.")
    west, south, east, north = extent_of(grid)
    width, height = raster.grid.cell_size
    wider = (west - width, south - height, east + width, north + height)
    window, part = window_over(raster.grid, wider)
    degrees = raster.values(0, window)
    low, high = part.bounds
    meets = low[0] < east and high[0] > west and low[1] < north and high[1] > south
    if not meets or np.isnan(degrees).all():
        raise TransioError(
            f"The {what} raster '{raster.name}' has no value on the grid. Check its extent and CRS."
        )
    limit, largest = 360.0 if what == "azimuth" else _STEEPEST, np.nanmax(np.abs(degrees))
    if largest > limit:
        raise TransioError(
            f"The {what} raster '{raster.name}' has values of size {largest:g}. It must hold "
            f"degrees from {-limit:g} to {limit:g}; mark other values as nodata."
        )
    if what == "azimuth" and largest <= 2 * np.pi and np.nanstd(degrees) > 0.3:
        raise TransioError(
            f"All azimuths in '{raster.name}' are below 6.3, as if in radians. Multiply them by "
            "57.3 to give degrees. If they are degrees already, add 180."
        )
    covers = low[0] <= west + width and high[0] >= east - width
    covers = covers and low[1] <= south + height and high[1] >= north - height
    if np.isnan(degrees).any() or not covers:
        feedback.info(f"Where '{raster.name}' has no value, the model's own {what} holds.")
    return AngleField(part, degrees)


def angles_along_lines(lines: Sequence[Shape], grid: Grid) -> AngleField:
    """The azimuth of the nearest line, blurred the more the farther that line is.

    The blur removes the seam halfway between two lines. The way in which a line was drawn only
    matters to a model that dips, or that has cycles along its major axis.
    """
    paths = [path for shape in lines if shape.dimension > 0 for path in shape.paths]
    starts = np.vstack([path[:-1] for path in paths] or [np.empty((0, 2))])
    vectors = np.vstack([np.diff(path, axis=0) for path in paths] or [np.empty((0, 2))])
    starts, vectors = starts[vectors.any(axis=1)], vectors[vectors.any(axis=1)]
    if not len(vectors):
        raise TransioError("The guides hold no line with a length. Draw or select one.")
    # Sorted, so that the order of the lines cannot settle a tie.
    order = np.lexsort([*vectors.T, *starts.T])
    starts, vectors = starts[order], vectors[order]
    plan = plan_of(grid)
    sides = np.multiply(plan.counts, plan.cell_size)
    size = max(min(plan.cell_size), sides.max() / _MOST_COLUMNS)
    own = Grid(plan.origin, (size, size), tuple(np.ceil(sides / size - 1e-9).astype(int).tolist()))

    lengths = np.hypot(*vectors.T)
    pieces = np.ceil(lengths / max(size / 2, lengths.sum() / 200_000)).astype(int)
    segment = np.repeat(np.arange(len(pieces)), pieces)
    along = (np.arange(len(segment)) - (np.cumsum(pieces) - pieces)[segment] + 0.5) / pieces[
        segment
    ]
    places = starts[segment] + along[:, None] * vectors[segment]
    distances, nearest = cKDTree(places - own.origin).query(own.centers() - own.origin)
    if distances.min() > sides.max():
        raise TransioError("The guides lie far from the grid. Check their place and their CRS.")
    azimuth = np.arctan2(*vectors.T)[segment[nearest]]

    doubled = np.array([np.sin(2 * azimuth), np.cos(2 * azimuth)])
    top = np.log2(max(own.counts) / 8 + 1)
    octave = np.log2(np.clip(_BLUR * distances / size, 1, 2**top))
    blended = np.zeros_like(doubled)
    for level in range(int(np.ceil(octave.max())) + 1):
        blurred = gaussian_filter(doubled, (0, 2**level, 2**level), mode="nearest", truncate=3)
        blended += np.maximum(1 - np.abs(octave - level), 0) * blurred
    axis, drawn = np.degrees(np.arctan2(*blended)) / 2, np.degrees(azimuth)
    return AngleField(own, (drawn + (axis - drawn + 90) % 180 - 90) % 360)
