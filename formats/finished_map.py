"""Reads a raster of classes or of their probabilities, ours or anyone's, as a finished map."""

from __future__ import annotations

import numpy as np

from ..core.data.finished_map import FinishedMap
from ..core.data.legend import UNKNOWN, Legend
from ..core.data.limits import check_size
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from ..core.preparation.cells import legend_for
from .raster_layout import CLASSES, PROBABILITIES
from .raster_reader import Raster

_WHOLES = (1, 100, 255, 1000, 10_000)  # what programs scale probabilities to
_BYTES_PER_CELL = 24


def read_finished_map(raster: Raster, feedback: Feedback = SILENT) -> FinishedMap:
    """One band holds classes. Several hold a probability each, and are named after their class."""
    layout, grid = raster.layout, raster.grid
    if layout and len(raster) > 1 and layout.kind not in (CLASSES, PROBABILITIES):
        remedy = " 'Summarize realizations' makes probabilities of them." * layout.categorical
        raise TransioError(
            f"The raster '{raster.name}' holds {layout.kind}. Choose one of classes or of their "
            f"probabilities.{remedy}"
        )
    check_size(grid, _BYTES_PER_CELL)
    training = layout.training if layout else None
    if len(raster) == 1 and not (layout and layout.kind == PROBABILITIES):
        return FinishedMap(raster.name, grid, raster.legend, raster.cells(), None, training)

    legend = (layout and layout.legend) or _legend_of_bands(raster)
    cells = np.full(grid.shape, UNKNOWN, np.uint8)
    highest, totals = np.zeros((2, *grid.shape), np.float32)
    for position in range(len(legend)):
        feedback.progress(position / len(legend))
        values = np.fmax(raster.values(position), 0)
        cells[values > highest] = position
        np.maximum(highest, values, out=highest)
        totals += values
    sums = totals[cells != UNKNOWN]
    if not len(sums):
        raise TransioError(f"The raster '{raster.name}' has no classes: all is nodata.")
    if not any(np.mean(np.abs(sums / whole - 1) < 0.1) > 0.9 for whole in _WHOLES):
        raise TransioError(
            f"The {len(raster)} bands of the raster '{raster.name}' do not sum to 1 or to 100, so "
            "they are not probabilities. Choose a raster with one band of classes, or with a band "
            "of probabilities for each class."
        )
    totals[cells == UNKNOWN] = 1

    def probabilities(position: int) -> np.ndarray:
        return np.fmax(raster.values(position), 0) / totals

    return FinishedMap(raster.name, grid, legend, cells, probabilities, training)


def _legend_of_bands(raster: Raster) -> Legend:
    """A band's number is its code. One without a description is named after that."""
    labels = dict(enumerate(raster.names, 1))
    return legend_for(set(labels), labels, {})
