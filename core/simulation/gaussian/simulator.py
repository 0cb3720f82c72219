"""Truncated Gaussian simulation (Matheron and others 1987): a Gaussian field cut into classes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter

from ...data.grid import Grid
from ...data.legend import UNKNOWN
from ...data.limits import check_size
from ...data.orientation import Orientation
from ...feedback import SILENT, Feedback
from ...models.truncated_gaussian import TruncatedGaussianModel
from ...models.variogram import Variogram
from ...preparation.gridding import plan_of
from ...statistics.variograms import normal_scores
from ..ensemble import Batch, check_inputs, random_stream
from ..hard_data import HardData
from ..shear import bedding
from ..surroundings import surroundings
from .data import GaussianData
from .field import GaussianField
from .turning import TurningField

_SCREEN = 4  # cells; known cells this deep hide those behind them
_MOST_TABULATED = 5000  # data whose correlations are kept, which saves many transforms
_PAIRS_PER_CELL = 16  # with more, a field that does not turn is transformed sooner
_FAR = 10.0  # standard deviations, in place of infinity


class TruncatedGaussianSimulator:
    """Realizations in which only classes that are next to each other in the model's order touch.

    Each draws Gaussian values for the data within the intervals of their classes, and then bends
    an unconditional field to them by simple kriging from all data at once. The thresholds
    are Phi^-1 of the cumulative proportions. It fails on data whose classes touch out of order:
    the field then has to cross a whole class between two samples, and rims them with it.
    """

    group_size = 1
    bytes_per_cell = 60
    prior = None

    def __init__(
        self,
        model: TruncatedGaussianModel,
        grid: Grid,
        data: HardData | None = None,
        seed: int = 0,
        feedback: Feedback = SILENT,
        orientation: Orientation | None = None,
    ) -> None:
        """Dips that vary are met by shifting the field's columns by whole layers."""
        check_inputs(model, grid, data)
        if data and model.order:
            # An order and its reverse are one model. The data choose, and not the classes' names.
            ranks = np.argsort(data.drawing_order(len(model.legend)))
            if ranks[model.order[-1]] < ranks[model.order[0]]:
                model = replace(model, order=model.order[::-1])
        self.model, self.grid, self.data, self.seed = model, grid, data, seed
        wider, self._window, rows, cells = surroundings(grid, data, model.metric)
        exposed = _exposed(cells, wider.shape)
        self._rows, self._cells = rows[exposed], cells[exposed]
        self.orientation, self._law, self._lifts = orientation, None, None
        variogram, turns = model.variogram, None
        if orientation is not None:
            azimuths, dips = orientation.at(plan_of(wider).centers())
            if orientation.dips is not None:
                lifts = bedding(wider, azimuths, dips)
                lifts -= lifts.min()
                self._cells[:, 0] += lifts[tuple(self._cells.T[1:])]
                self._lifts = lifts[self._window[1:]]
                counts = (*wider.counts[:2], wider.shape[0] + int(lifts.max()))
                wider = Grid(wider.origin, wider.cell_size, counts)
                check_size(wider, self.bytes_per_cell)
                variogram = _leveled(variogram, float(np.cos(np.radians(dips)).mean()))
                orientation = replace(orientation, dips=None, own_dip=0.0)
        places = wider.center_of(self._cells)
        self._between: np.ndarray | None = None
        self._field: GaussianField | TurningField
        if orientation is None or orientation.azimuths is None:
            self._field = GaussianField(variogram, wider, feedback)
            most = min(_MOST_TABULATED, math.sqrt(_PAIRS_PER_CELL * wider.size))
        else:
            self._field = TurningField(variogram, wider, azimuths, feedback)
            turns = orientation.turns(grid.ndim, *orientation.at(places))
            most = _MOST_TABULATED
        if exposed.any():
            if len(places) <= most:
                self._between = self._field.between(self._cells, feedback)
            self._law = GaussianData(variogram, places, feedback, turns)

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations, one after the other."""
        return Batch([self._realization(number, feedback) for number in numbers])

    def _realization(self, number: int, feedback: Feedback) -> np.ndarray:
        generator = random_stream(self.seed, "truncated gaussian", number)
        field = self._field.draw(generator, feedback)
        classes = self.data.draw(generator) if self.data else None
        if classes is not None:
            self._condition(field, classes[self._rows], generator, feedback)
        if self._lifts is None:
            field = field[self._window]
        else:
            layers = np.arange(len(field))[self._window[0], None, None] + self._lifts
            field = np.take_along_axis(field[(..., *self._window[1:])], layers, axis=0)
        ranks = np.zeros(self.grid.shape, dtype=np.uint8)
        for threshold in self.model.thresholds:
            feedback.check()
            ranks += field > np.float32(threshold)
        cells = np.array(self.model.order, dtype=np.uint8)[ranks]
        if self.data is not None and classes is not None:
            self.data.stamp(cells, classes)
        if self.grid.active is not None:
            cells[~self.grid.active] = UNKNOWN
        return cells

    def _condition(
        self,
        field: np.ndarray,
        classes: np.ndarray,
        generator: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        if self._law is None:
            return
        order = np.array(self.model.order)
        ranks = np.argsort(order)[classes]
        bounds = np.concatenate([[-_FAR], self.model.thresholds, [_FAR]])
        typical = normal_scores(self.model.proportions[order])[ranks]
        values = self._law.draw(bounds[ranks], bounds[ranks + 1], typical, generator, feedback)
        at_data = tuple(self._cells.T)

        def covariance_times(trial: np.ndarray) -> np.ndarray:
            if self._between is None:
                return self._field.spread(self._cells, trial, feedback)[at_data]
            return self._between @ trial.astype(np.float32)

        weights = self._law.solve(covariance_times, values - field[at_data])
        field += self._field.spread(self._cells, weights, feedback)


def _leveled(variogram: Variogram, cosine: float) -> Variogram:
    """As it is in columns that are shifted until beds with a dip of this cosine lie level."""
    factors = (max(cosine, 0.1), 1, 1 / max(cosine, 0.1))
    parts = (
        replace(one, ranges=tuple(np.multiply(one.ranges, factors))) for one in variogram.structures
    )
    return replace(variogram, structures=tuple(parts), dip=0.0)


def _exposed(cells: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Which data lie near a cell that holds none."""
    if len(cells) <= _SCREEN ** len(shape):
        return np.ones(len(cells), dtype=bool)
    free = np.ones(shape, dtype=bool)
    free[tuple(cells.T)] = False
    # Scattered data all do, which saves a filter of the whole grid.
    beside = (cells[:, -1] + np.arange(-_SCREEN, _SCREEN + 1)[:, None]).clip(0, shape[-1] - 1)
    if free[(*cells.T[:-1], beside)].any(axis=0).all():
        return np.ones(len(cells), dtype=bool)
    return maximum_filter(free, 2 * _SCREEN + 1)[tuple(cells.T)]
