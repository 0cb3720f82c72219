"""Stationary Gaussian fields on a grid, by circulant embedding and the FFT."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import fft

from ...data.grid import Grid
from ...feedback import SILENT, Feedback
from ...models.variogram import Variogram

_REACH = 1.7  # practical ranges; an exponential correlation is down to 0.006 there
_LEAST_BUDGET = 1 << 22  # cells that an embedding may always have: some 50 MB of work
_GROWTH = 4  # or else so many times the grid's
_CHUNK = 1 << 20  # cells between two looks for a cancel


def embedding_shape(variogram: Variogram, grid: Grid, tight: bool = False) -> tuple[int, ...]:
    """A periodic grid on which opposite edges of the real one are out of each other's range.

    Where the range is many times the grid, it is cut to what memory allows. A `tight` one
    costs about half: its margin is one range, which leaves opposite edges correlated by 0.05.
    """
    shape = np.array(grid.shape)
    per_range = np.linalg.inv(variogram.metric @ grid.steps.T)
    reach = np.where(shape > 1, (1 if tight else _REACH) * np.linalg.norm(per_range, axis=1), 0)
    wanted = np.maximum(shape + reach, 2 * reach)
    least = np.minimum(wanted, 2 * shape)
    budget = max(_LEAST_BUDGET // (16 if tight else 1), _GROWTH * grid.size)
    while wanted.prod() > budget and (wanted > least).any():
        wanted = np.maximum(least, np.minimum(wanted, 0.9 * (wanted / shape).max() * shape))
    return tuple(fft.next_fast_len(math.ceil(count), True) for count in wanted)


class GaussianField:
    """Fields with mean 0 and variance 1. The grid is the first corner of a periodic one.

    On a periodic grid the covariance matrix is circulant, so its eigenvalues S are the Fourier
    transform F of the correlations, and F^-1(sqrt(S) F(white noise)) has exactly that covariance.
    It fails where the range is many times the grid: some S are then negative, and are taken as 0.
    """

    def __init__(
        self,
        variogram: Variogram,
        grid: Grid,
        feedback: Feedback = SILENT,
        shape: tuple[int, ...] = (),
    ) -> None:
        """`shape` is that of the periodic grid; by default `embedding_shape`."""
        self.shape = shape or embedding_shape(variogram, grid)
        spectrum = self.forward(self._correlations(variogram, grid, feedback), feedback).real
        # Negative terms mean that the embedding is too small for the range. They are left out.
        self.spectrum = np.maximum(spectrum, 0)
        del spectrum
        correlations = self.backward(self.spectrum.astype(np.complex64), feedback)
        self.spectrum /= correlations.flat[0]
        axes = np.eye(grid.ndim, dtype=int)[np.array(grid.shape) > 1]
        made = 1 - correlations[tuple(axes.T)] / correlations.flat[0]
        wanted = 1 - variogram.correlation(axes @ grid.steps)
        if (np.abs(made - wanted) > 0.1 * wanted + 1e-4).any():
            feedback.warn(
                "The range is many times the size of the grid, so the field's variogram is only "
                "near the one asked for. A larger extent or a shorter range would mend that."
            )

    def draw(self, generator: np.random.Generator, feedback: Feedback = SILENT) -> np.ndarray:
        """A field on the periodic grid."""
        noise = np.empty(self.shape, np.float32)
        for part in _parts(noise, 0, feedback):
            generator.standard_normal(dtype=np.float32, out=noise[part])
        waves = self.forward(noise, feedback)
        del noise
        for part in _parts(waves, 0, feedback):
            waves[part] *= np.sqrt(self.spectrum[part])
        return self.backward(waves, feedback)

    def from_noise(self, noise: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
        """As `draw`, with one transform less, from `noise_size` standard normal Float32 values."""
        waves = noise.view(np.complex64).reshape(self.spectrum.shape) * self._amplitudes
        return self.backward(waves, feedback)

    @property
    def noise_size(self) -> int:
        """How many random numbers `from_noise` takes."""
        return 2 * self.spectrum.size

    @cached_property
    def _amplitudes(self) -> np.ndarray:
        # The inverse transform drops the imaginary half of the waves that have no mirror image.
        last = np.arange(self.spectrum.shape[-1])
        power = np.where((last > 0) & (2 * last < self.shape[-1]), 0.5, 1) * math.prod(self.shape)
        return np.sqrt(self.spectrum * power.astype(np.float32))

    def spread(
        self, cells: np.ndarray, weights: np.ndarray, feedback: Feedback = SILENT
    ) -> np.ndarray:
        """Everywhere, the sum of the weights times the correlations with their [cell, axis]."""
        sources = np.zeros(self.shape, np.float32)
        sources[tuple(cells.T)] = weights
        waves = self.forward(sources, feedback)
        del sources
        waves *= self.spectrum
        return self.backward(waves, feedback)

    def between(self, cells: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
        """[cell, cell]: the correlations that the fields have between cells [cell, axis]."""
        result = np.empty((len(cells),) * 2, np.float32)
        for part in _parts(result, 0, feedback):
            result[part] = self._made[tuple(along[part, None] - along for along in cells.T)]
        return result

    @cached_property
    def _made(self) -> np.ndarray:
        return self.backward(self.spectrum.astype(np.complex64), SILENT)

    def _correlations(self, variogram: Variogram, grid: Grid, feedback: Feedback) -> np.ndarray:
        result = np.empty(self.shape, np.float32)
        first, *others = (fft.fftfreq(count, 1 / count) for count in self.shape)
        # A lag and its opposite have the same correlation, so half of them are mirrored.
        half = len(first) // 2 + 1
        for part in _parts(result[:half], 0, feedback):
            offsets = np.meshgrid(first[:half][part], *others, indexing="ij", sparse=True)
            parts = [offset * step for offset, step in zip(offsets[::-1], grid.steps.sum(axis=0))]
            lags = np.moveaxis(np.array(np.broadcast_arrays(*parts)), 0, -1)
            result[:half][part] = variogram.correlation(lags)
        opposite = np.flip(result[1 : len(first) - half + 1])
        result[half:] = np.roll(opposite, 1, tuple(range(1, result.ndim)))
        return result

    # The transforms go in parts, which lets a cancel through and needs no second copy.
    def forward(self, values: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
        """The waves of values on the periodic grid."""
        waves = np.empty((*self.shape[:-1], self.shape[-1] // 2 + 1), np.complex64)
        for part in _parts(values, 0, feedback):
            waves[part] = fft.rfftn(values[part], axes=range(1, values.ndim))
        for part in _parts(waves, 1, feedback):
            waves[:, part] = fft.fft(waves[:, part], axis=0)
        return waves

    def backward(self, waves: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
        """The values of waves, which are overwritten."""
        for part in _parts(waves, 1, feedback):
            waves[:, part] = fft.ifft(waves[:, part], axis=0)
        values = np.empty(self.shape, np.float32)
        for part in _parts(waves, 0, feedback):
            values[part] = fft.irfftn(waves[part], self.shape[1:], axes=range(1, waves.ndim))
        return values


def _parts(array: np.ndarray, axis: int, feedback: Feedback) -> Iterator[slice]:
    step = max(1, _CHUNK * array.shape[axis] // array.size)
    for start in range(0, array.shape[axis], step):
        feedback.check()
        yield slice(start, start + step)
