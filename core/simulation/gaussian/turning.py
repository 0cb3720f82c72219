"""Gaussian fields whose major axis turns from place to place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
from scipy import fft

from ...data.grid import Grid
from ...feedback import SILENT, Feedback
from ...models.variogram import Variogram
from .field import GaussianField, embedding_shape

_MOST_AZIMUTHS = 16  # 11 degrees apart, which is about the width of a body 8 times as long as wide
_PAIRS = 1 << 20  # of cells at a time


class AzimuthBlend:
    """A few azimuths, and how much say each has in each column.

    The same noise is smoothed along each azimuth, and a column blends the two nearest its own. It
    fails where the direction turns within a body's length: bodies then follow the tangent.
    """

    def __init__(self, azimuths: np.ndarray | float, ratio: float, turn: float = 180) -> None:
        """For bodies `ratio` times as long as wide, which are the same after `turn` degrees."""
        angles = np.ravel(azimuths) % turn
        self._size = len(angles)
        self.azimuths, self.columns, self._says = [float(angles[0])], [], []
        if np.ptp(angles) == 0 or (ratio == 1 and turn == 180):
            return
        count = int(np.clip(round(2 * max(ratio, 1 / ratio)), 4, _MOST_AZIMUTHS) * turn / 180)
        self.azimuths.clear()
        for number in range(count):
            away = np.abs((angles * count / turn - number + count / 2) % count - count / 2)
            if len(columns := np.flatnonzero(away < 1)):
                self.azimuths.append(turn * number / count)
                self.columns.append(columns)
                self._says.append(1 - away[columns])

    def weights(self, correlations: Sequence[float]) -> list[np.ndarray]:
        """For each azimuth, its weight in each of its `columns`, so that the variance is 1.

        `correlations` are those of each azimuth's field with the one before's, in one cell.
        """
        variance = np.zeros(self._size)
        # Of two azimuths, each is the other's neighbor on both sides.
        times = min(2, len(self.azimuths) - 1)
        for number, (columns, say) in enumerate(zip(self.columns, self._says)):
            before = np.zeros(self._size)
            before[self.columns[number - 1]] = self._says[number - 1]
            variance[columns] += say * (say + times * correlations[number] * before[columns])
        return [say / np.sqrt(variance[at]) for at, say in zip(self.columns, self._says)]


class TurningField:
    """As `GaussianField`, with an azimuth a column: Y(x) = sum over b of w_b(x) (k_b * W)(x).

    W is one white noise, k_b the kernel that gives the variogram at azimuth b, and w_b the weights
    of an `AzimuthBlend`. That is a valid covariance with variance 1 and no seams. Each step takes
    a transform for each azimuth. Its arrays have the shape of the grid.
    """

    def __init__(
        self, variogram: Variogram, grid: Grid, azimuths: np.ndarray, feedback: Feedback = SILENT
    ) -> None:
        major, minor = variogram.ranges[:2]
        blend = AzimuthBlend(azimuths, major / minor, 360 if variogram.dip else 180)
        turned = [replace(variogram, azimuth=azimuth) for azimuth in blend.azimuths]
        shape = tuple(np.max([embedding_shape(one, grid, True) for one in turned], axis=0).tolist())
        self._grid, self._roots = grid, []
        for number, one in enumerate(turned):
            self._plain = GaussianField(one, grid, feedback.quiet() if number else feedback, shape)
            self._roots.append(np.sqrt(self._plain.spectrum))
        self._weights = np.full((len(turned), azimuths.size), not blend.columns, np.float32)
        products = (root * self._roots[number - 1] for number, root in enumerate(self._roots))
        correlations = [self._plain.backward(one.astype(np.complex64)).flat[0] for one in products]
        for row, columns, weights in zip(self._weights, blend.columns, blend.weights(correlations)):
            row[columns] = weights
        self._weights = self._weights.reshape(-1, *azimuths.shape)
        self._rows = [np.flatnonzero(says.any(axis=1)) for says in self._weights]

    def draw(self, generator: np.random.Generator, feedback: Feedback = SILENT) -> np.ndarray:
        """A field with mean 0 and variance 1."""
        noise = generator.standard_normal(self._plain.shape, np.float32)
        return self._blended(self._plain.forward(noise, feedback), feedback)

    def spread(
        self, cells: np.ndarray, weights: np.ndarray, feedback: Feedback = SILENT
    ) -> np.ndarray:
        """Everywhere, the sum of the weights times the correlations with their [cell, axis]."""
        waves, shape = np.zeros(self._roots[0].shape, np.complex64), self._plain.shape
        for root, says in zip(self._roots, self._weights):
            feedback.check()
            own = says[tuple(cells.T[-2:])]
            if len(used := np.flatnonzero(own)):
                # Only the rows that hold a datum need a transform.
                lines = np.ravel_multi_index(tuple(cells[used].T[:-1]), shape[:-1])
                lines, places = np.unique(lines, return_inverse=True)
                sources = np.zeros((len(lines), shape[-1]), np.float32)
                sources[places, cells[used, -1]] = (own * weights)[used]
                part = np.zeros_like(waves)
                part.reshape(-1, part.shape[-1])[lines] = fft.rfft(sources)
                part = fft.fftn(part, axes=range(part.ndim - 1), overwrite_x=True)
                part *= root
                waves += part
        return self._blended(waves, feedback)

    def between(self, cells: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
        """[cell, cell]: the correlations that the fields have between cells [cell, axis]."""
        says, result = self._weights[(..., *cells.T[-2:])], np.zeros((len(cells),) * 2, np.float32)
        used = [(at, np.flatnonzero(own)) for at, own in enumerate(says) if own.any()]
        for (first, rows), (second, columns) in combinations_with_replacement(used, 2):
            waves = (self._roots[first] * self._roots[second]).astype(np.complex64)
            table = self._plain.backward(waves, feedback) / (2 if first == second else 1)
            for some in np.array_split(rows, 1 + len(rows) * len(columns) // _PAIRS):
                lags = tuple(along[some, None] - along[columns] for along in cells.T)
                shares = np.outer(says[first, some], says[second, columns])
                result[np.ix_(some, columns)] += shares * table[lags]
        return result + result.T

    def _blended(self, waves: np.ndarray, feedback: Feedback) -> np.ndarray:
        field = np.zeros(self._grid.shape, np.float32)
        for root, says, rows in zip(self._roots, self._weights, self._rows):
            feedback.check()
            # Each step goes on with those layers or rows alone that the azimuth has a say in.
            part = root * waves
            if field.ndim == 3:
                part = fft.ifft(part, axis=0, overwrite_x=True)[: len(field)]
            part = fft.ifft(part, axis=-2, overwrite_x=True)[..., rows, :]
            values = fft.irfft(part, self._plain.shape[-1])[..., : field.shape[-1]]
            field[..., rows, :] += says[rows] * values
        return field
