"""Makes a field behave at the data as the error of a map does: it changes sign across them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.spatial import cKDTree

from ...data.geometry import principal_axes, project
from ...data.grid import Grid
from ...data.places import tie_breaker
from ...estimation.clumps import nearest_in_clumps
from . import tuning

_CHUNK = 1 << 15  # columns


class Pull(NamedTuple):
    """For one correlation function: Z = `weights` @ (Y at the data), at each column."""

    weights: sparse.csr_matrix  # [column, pin]
    covariance: np.ndarray  # of Z and Y
    variance: np.ndarray  # of Z


class Pins:
    """Replaces a field Y by (Y - a Z) / its deviation, where Z interpolates Y from the data.

    A field that ignores the data is often high all round a datum, which is then left as an island
    or a pillar in another class. This one is high on one side and low on the other, so the datum's
    body goes on that way. It is still standard normal in every cell, so no probability changes.

    Z has Shepard's weights, rho / (1 - rho) for a datum of correlation rho, which are smooth
    however close the data are. The factor a is 1 in the layers that the holes nearby have logged,
    and 0 in others.
    """

    def __init__(
        self,
        plan: Grid,
        cells: np.ndarray,
        layers: int,
        widths: tuple[float, float],
        azimuths: np.ndarray | float,
    ) -> None:
        """`cells` [datum, (layer, row, column)] lie on the grid. The rest is as for `Fields`."""
        self._plan, self._widths = plan, widths
        doubled = 2 * np.radians(np.ravel(azimuths))
        self._turns = np.cos(doubled), np.sin(doubled)
        self._columns, owners = np.unique(cells[:, 1:] @ (plan.shape[1], 1), return_inverse=True)
        axes = np.eye(2)
        if np.ptp(azimuths) == 0:
            axes = principal_axes(2, float(np.ravel(azimuths)[0])) / np.array(widths)[:, None]
        metric = axes * plan.cell_size

        def places(columns: np.ndarray) -> np.ndarray:
            rows, within = np.divmod(columns, plan.shape[1])
            return np.stack(project(np.stack([within, -rows]).T, metric)).T

        pins = places(self._columns)
        tree, hair, count = cKDTree(pins), tie_breaker(pins), min(tuning.PIN_NEIGHBORS, len(pins))
        self._near = np.empty((plan.size, count), np.int32)
        self._tapers = np.empty((count, plan.size), np.float32)
        whose = np.empty((plan.size * (layers > 1), count), np.float32)
        for start in range(0, plan.size, _CHUNK):
            part = slice(start, min(start + _CHUNK, plan.size))
            away, near = nearest_in_clumps(tree, places(np.r_[part]) + hair, count + 1)
            squares = np.square(away.T, order="C")
            # A datum's weight is 0 by the time that another takes its place, so there are no seams.
            self._near[part], self._tapers[:, part] = near[:, :-1], 1 - squares[:-1] / squares[-1]
            if layers > 1:
                closeness = self._tapers[:, part] / (squares[:-1] + 1e-9 * squares[-2] + 1e-200)
                whose[part] = (closeness / (closeness.sum(axis=0) + 1e-300)).T
        # With one layer, every pin has logged it.
        self._whose = self._matrix(whose) if layers > 1 else None
        self._logged = np.zeros((len(pins), layers), np.float32)
        self._logged[owners.ravel(), cells[:, 0]] = 1

    def pull(self, stretches: np.ndarray, shares: np.ndarray, table: np.ndarray | None) -> Pull:
        """For a field whose parts have these multiples of the widths, and these shares.

        With one azimuth, `table` [row lag, column lag] has its correlations on the periodic plan.
        They differ from the formula's where bodies are about as wide as the grid.
        """

        def correlations(here: np.ndarray, there: np.ndarray) -> np.ndarray:
            if table is None:
                return self._correlations(here, there, stretches, shares)
            return table[here[0] - there[0], here[1] - there[1]]

        places = np.array(np.divmod(self._columns, self._plan.shape[1]))
        first, second = np.triu_indices(len(self._tapers), 1)
        weights = np.empty(self._near.shape, np.float32)
        covariance, variance = np.empty((2, len(weights)), np.float32)
        for start in range(0, len(weights), _CHUNK):
            rows = slice(start, min(start + _CHUNK, len(weights)))
            pins = places.take(self._near[rows].T, axis=1)
            rho = correlations(np.array(np.divmod(np.r_[rows], self._plan.shape[1])), pins)
            odds = self._tapers[:, rows] * rho.clip(0) / (1.0001 - rho)
            found = tuning.PIN_FIRMNESS * odds / (1 + odds.sum(axis=0))
            between = correlations(pins[:, first], pins[:, second])
            weights[rows], covariance[rows] = found.T, (found * rho).sum(axis=0)
            variance[rows] = (found**2).sum(0) + 2 * (found[first] * found[second] * between).sum(0)
        return Pull(self._matrix(weights), covariance, variance)

    def reach(self, scale: float) -> np.ndarray:
        """[pin, layer]: 1 in the logged layers, fading as slowly as this scale changes."""
        layers = 2 * int(2 * scale) + 3
        return uniform_filter1d(maximum_filter1d(self._logged, layers), layers)

    def firmness(self, logged: np.ndarray) -> np.ndarray | float:
        """The factor a, as [layer, column] or one for all, from some layers of `reach`."""
        if self._whose is None or np.ptp(logged) < 1e-5:
            return round(float(logged.max()), 4)
        return (self._whose @ logged).T.copy()

    def apply(self, values: np.ndarray, pull: Pull, firmness: np.ndarray | float) -> None:
        """Change a field [layer, column] in place."""
        if not np.any(firmness):
            return
        pulled = (pull.weights @ values[:, self._columns].T).T
        values -= firmness * pulled
        values /= np.sqrt(1 + firmness * (firmness * pull.variance - 2 * pull.covariance))

    def _correlations(
        self,
        here: np.ndarray,
        there: np.ndarray,
        stretches: np.ndarray,
        shares: np.ndarray,
    ) -> np.ndarray:
        """Between places [(row, column), ...]: the overlap of their Gaussian kernels."""
        first, second = (row * self._plan.shape[1] + column for row, column in (here, there))
        east = (here[1] - there[1]) * self._plan.cell_size[0]
        north = (there[0] - here[0]) * self._plan.cell_size[1]
        along, across = np.square(self._widths)
        # The kernels' covariance matrices sum to [[mean - even, odd], [odd, mean + even]].
        mean, half = along + across, (along - across) / 2
        even, odd = (
            half * (one.take(first, mode="clip") + one.take(second, mode="clip"))
            for one in self._turns
        )
        determinant = mean**2 - even**2 - odd**2
        squares = (mean + even) * east**2 + (mean - even) * north**2 - 2 * odd * east * north
        exponent = np.minimum(squares / (2 * determinant), 30 * max(stretches) ** 2)
        parts = sum(share * np.exp(-exponent / one**2) for one, share in zip(stretches, shares))
        return parts / sum(shares) * np.sqrt(4 * along * across / determinant)

    def _matrix(self, weights: np.ndarray) -> sparse.csr_matrix:
        starts = np.arange(0, weights.size + 1, weights.shape[1])
        entries = (weights.ravel(), self._near.ravel(), starts)
        return sparse.csr_matrix(entries, (len(weights), len(self._columns)))
