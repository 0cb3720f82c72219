"""From realizations of the bins of a value to realizations of the value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ..data.grid import Grid
from ..data.histogram import Histogram
from ..data.legend import UNKNOWN
from ..data.places import mean_by_place
from ..data.samples import ValueSamples
from ..feedback import Feedback
from ..models.variogram import Variogram
from .ensemble import random_stream
from .gaussian.field import GaussianField, embedding_shape
from .hard_data import HardData

_TRIAL_CELLS = 60_000  # on which the smoothing is tuned; they give a variogram within about 3%
_ROUNDS = 8  # of tuning
_SMOOTHEST = 1 / 3  # a neighbor's weight; at more, it would count for more than the cell itself


@dataclass(frozen=True, eq=False)
class BinValues:
    """Turns a realization of bins into one of values that is as rough as `variogram` says.

    Each cell's place within its bin comes from a Gaussian field. Indicator simulation jumps over
    several bins between neighbors far too often, so the normal scores are then averaged with their
    neighbors', along each axis just enough to bring their variogram at one cell to `variogram`.
    The cells get the same values as before, in the order of these averages: the histogram stays.

    The average reaches two cells. A field much smoother than its indicators stays too rough.
    """

    histogram: Histogram
    data: HardData
    values: np.ndarray  # [datum]; a cell with several samples takes their mean
    variogram: Variogram  # of the normal scores
    field: GaussianField

    @classmethod
    def on_grid(
        cls,
        grid: Grid,
        samples: ValueSamples,
        histogram: Histogram,
        variogram: Variogram,
        feedback: Feedback,
    ) -> BinValues:
        """With the samples put into the cells of a grid."""
        cells, owners = np.unique(grid.locate(samples.coordinates), axis=0, return_inverse=True)
        values = mean_by_place(samples.values, owners.ravel())
        if shared := np.count_nonzero(np.bincount(owners.ravel()) > 1):
            feedback.info(f"{shared:,} cells hold several samples, and take their mean.")
        if outside := np.count_nonzero(~grid.contains(cells)[owners.ravel()]):
            feedback.info(f"{outside:,} samples lie outside the grid; they inform the cells near.")
        bins = np.searchsorted(histogram.cuts, values).astype(np.uint8)
        data = HardData(grid, cells, bins, np.empty(0, int), np.empty((0, len(histogram.legend))))
        field = GaussianField(
            variogram, grid, feedback.quiet(), embedding_shape(variogram, grid, tight=True)
        )
        return cls(histogram, data, values, variogram, field)

    def draw(self, bins: np.ndarray, seed: int, number: int) -> np.ndarray:
        """Float32, with NaN where there is no bin."""
        grid, histogram, known = self.data.grid, self.histogram, bins != UNKNOWN
        noise = random_stream(seed, "values", number).standard_normal(self.field.noise_size, "f4")
        shares = ndtr(self.field.from_noise(noise)[grid.whole][known])
        del noise
        edges = np.r_[0, histogram.cumulative, 1].astype(np.float32)
        levels = edges[bins[known]] + shares * np.diff(edges)[bins[known]]
        scores = np.full(bins.shape, np.nan, np.float32)
        scores[known] = ndtri(levels.clip(1e-6, 1 - 1e-6))
        self.data.stamp(scores, self._scores_of_data())
        scores[~known] = np.nan
        weights = _weights(scores, self.data.fixed, 1 - self.variogram.correlation(grid.steps))
        rising = _order(levels)  # values are also looked up far quicker in this order
        values = histogram.value_at(bins[known][rising], shares[rising].astype(float))
        levels[_order(_smoothed(scores, weights)[known])] = np.sort(values, kind="stable")
        scores[known] = levels
        self.data.stamp(scores, self.values)
        scores[~known] = np.nan
        return scores

    def _scores_of_data(self) -> np.ndarray:
        """Tied values, such as zeros, take the middle of their share."""
        below = np.repeat(self.histogram.cumulative[:, None], len(self.values), axis=1)
        limits = (np.nextafter(self.values, -np.inf), self.values)
        levels = np.mean([self.histogram.probability_below(below, one) for one in limits], axis=0)
        margin = 0.5 / max(len(levels), 2)
        return ndtri(levels.clip(margin, 1 - margin))


def _order(values: np.ndarray) -> np.ndarray:
    """A stable `argsort` of float32, by the halves of its bits, which NumPy sorts by radix."""
    bits = np.asarray(values, np.float32).view(np.int32)
    keys = bits ^ ((bits >> 31) | np.int32(-(2**31)))
    return np.lexsort((keys.astype(np.uint16), (keys >> 16).astype(np.uint16)))


def _smoothed(scores: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Twice along each axis, a cell moves toward each neighbor by that axis's weight."""
    scores = scores.copy()
    for axis in np.repeat(np.flatnonzero(weights), 2):
        along = np.moveaxis(scores, axis, 0)
        flow = np.nan_to_num(np.diff(along, axis=0), copy=False)
        flow *= weights[axis]
        along[:-1] += flow
        along[1:] -= flow
    return scores


def _weights(scores: np.ndarray, fixed: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """[axis]: the weights that leave the `wanted` variogram at one cell, or come nearest."""
    known, weights = np.flatnonzero(~np.isnan(scores)), np.zeros(scores.ndim)
    if len(known) < 2:
        return weights
    middle = np.unravel_index(known[np.linspace(0, len(known) - 1, 101).astype(int)], scores.shape)
    half = int(_TRIAL_CELLS ** (1 / scores.ndim) / 2)
    nearest = np.abs(np.transpose(middle) - np.median(middle, axis=1)).sum(axis=1).argmin()
    window = tuple(slice(max(at[nearest] - half, 0), at[nearest] + half) for at in middle)
    trial, fixed = scores[window], fixed[window]
    mean, spread = np.nanmean(trial), np.nanstd(trial)
    for _ in range(_ROUNDS):
        smooth = _smoothed(trial, weights) - mean
        # Getting the histogram back restores the variance that the averaging took. The data get
        # their own values back.
        smooth *= spread / max(np.nanstd(smooth), 1e-6)
        smooth[fixed] = trial[fixed] - mean
        for axis in range(scores.ndim):
            steps = np.diff(smooth, axis=axis)
            if not np.isnan(steps).all():
                found = np.nanmean(steps**2) / 2
                weights[axis] += 0.07 * np.log((found + 1e-9) / (wanted[axis] + 1e-9))
        weights = weights.clip(0, _SMOOTHEST)
    return weights
