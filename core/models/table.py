"""Sample transition probabilities used as they are, as from a training raster."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..data.geometry import principal_axes
from ..data.legend import Legend
from ..errors import TransioError
from .fluxes import backward
from .model import Model

_FADE = 1.5  # the proportions are reached at this multiple of the last lag
_TOLERANCE = 1e-6  # of the laws: lets a table through that was rounded when stored
_BATCH = 50_000  # lags at a time, which bounds the memory


def half_lattice(steps: Sequence[np.ndarray]) -> np.ndarray:
    """[lag, coordinate]: one of each opposite pair of lags that the steps of the coordinates span.

    >>> half_lattice([np.array([1]), np.array([5])]).tolist()
    [[0, 5], [1, -5], [1, 0], [1, 5]]
    """
    lattice = np.stack(np.meshgrid(*map(lattice_lines, steps), indexing="ij"), axis=-1)
    lags = lattice.reshape(-1, len(steps))
    return lags[len(lags) // 2 + 1 :]


def interpolation(nodes: Sequence[np.ndarray], lags: np.ndarray) -> sparse.csr_matrix:
    """[lag, node]: multilinear weights on a lattice. A lag beyond it counts as on its edge."""
    first = np.zeros(len(lags), dtype=np.int32)
    weights = [np.ones(len(lags))]
    for axis, line in enumerate(nodes):
        place = np.interp(lags[:, axis], line, np.arange(len(line)))
        below = np.minimum(place.astype(np.int32), len(line) - 2)
        first = first * len(line) + below
        place -= below
        weights = [weight * side for weight in weights for side in (1 - place, place)]
    shape = [len(line) for line in nodes]
    corners = np.array(list(itertools.product((0, 1), repeat=len(nodes))))
    columns = first[:, None] + np.ravel_multi_index(tuple(corners.T), shape).astype(np.int32)
    starts = np.arange(0, columns.size + 1, len(corners), dtype=np.int32)
    entries = (np.stack(weights, axis=1).ravel(), columns.ravel(), starts)
    return sparse.csr_matrix(entries, shape=(len(lags), math.prod(shape)))


@dataclass(frozen=True, eq=False)
class TableModel(Model):
    """T(h) on a lattice of lag vectors, interpolated linearly and fading out beyond it.

    A mixture of tables that obey the laws obeys them too. A table need not be positive definite,
    least of all one from few pairs.
    """

    legend: Legend
    proportions: np.ndarray
    steps: tuple[np.ndarray, ...]  # for x, y[, z]: the lattice's lags above 0, rising
    transitions: np.ndarray  # [lag of `half_lattice`, from, to]
    ranges: tuple[float, ...]  # with azimuth and dip, the ellipse that neighbors are sought in
    azimuth: float = 0.0
    dip: float = 0.0
    unit: str = ""
    floor: float = 0.0

    def __post_init__(self) -> None:
        self._check()
        if len(self.steps) not in (2, 3) or len(self.ranges) != len(self.steps):
            raise TransioError("The table needs steps and ranges for 2 or for 3 axes.")
        if not (min(self.ranges) > 1e-50 and np.isfinite(self.metric).all()):
            raise TransioError("The table's ranges must be above 0, and its angles finite.")
        if not all(len(line) and (np.diff(line, prepend=0) > 1e-50).all() for line in self.steps):
            raise TransioError("The table's steps must be above 0 and rising.")
        count = len(self.legend)
        lags = math.prod(2 * len(line) + 1 for line in self.steps) // 2
        if self.transitions.shape != (lags, count, count):
            raise TransioError(f"The table's transitions must be {lags} of {count} x {count}.")
        errors = {
            "must not be negative": -self.transitions.min(axis=2),
            "must have rows that sum to 1": np.abs(self.transitions.sum(axis=2) - 1),
            "must keep the proportions": np.abs(self._backward.sum(axis=2) - 1) * self.proportions,
        }
        for law, error in errors.items():
            broken = np.flatnonzero(~(error.max(axis=1) <= _TOLERANCE))
            if len(broken):
                lag = ", ".join(f"{part:g}" for part in half_lattice(self.steps)[broken[0]])
                raise TransioError(f"The table's transitions at the lag ({lag}) {law}.")

    @cached_property
    def metric(self) -> np.ndarray:
        """From the ranges that the table states."""
        axes = principal_axes(len(self.ranges), self.azimuth, self.dip)
        return axes / np.array(self.ranges)[:, None]

    def scaled(self, factor: float, unit: str) -> TableModel:
        """With every lag and range multiplied by `factor`."""
        steps = tuple(line * factor for line in self.steps)
        return replace(self, steps=steps, ranges=tuple(a * factor for a in self.ranges), unit=unit)

    def t(self, lags: np.ndarray) -> np.ndarray:
        """Interpolated between the table's lags, and fading to the proportions beyond them."""
        return self._look_up(self._table, lags)

    def correlations(self, lags: np.ndarray) -> np.ndarray:
        """Interpolated as `t` is."""
        staying = np.diagonal(self._table, axis1=1, axis2=2)
        table = (staying - self.proportions) / (1 - self.proportions)
        return np.moveaxis(self._look_up(table, lags), -1, 0)

    def whitened(self, lags: np.ndarray) -> np.ndarray:
        """Interpolated as `t` is."""
        return np.moveaxis(self._look_up(self._whitened_table, lags), (-2, -1), (0, 1))

    @property
    def _backward(self) -> np.ndarray:
        return backward(self.transitions, self.proportions)

    @cached_property
    def _nodes(self) -> list[np.ndarray]:
        return [lattice_lines(np.append(line, _FADE * line[-1])) for line in self.steps]

    @cached_property
    def _table(self) -> np.ndarray:
        """[node, from, to]: both halves of the lattice, inside a rim of bare proportions."""
        count = len(self.legend)
        inner = np.concatenate([self._backward[::-1], np.eye(count)[None], self.transitions])
        table = np.tile(self.proportions, (*map(len, self._nodes), count, 1))
        inside = table[(slice(1, -1),) * len(self.steps)]
        inside[...] = np.clip(inner, 0, 1).reshape(inside.shape)
        return table.reshape(-1, count, count)

    @cached_property
    def _whitened_table(self) -> np.ndarray:
        analysis, synthesis = self.whitening_bases
        return synthesis @ self._table @ analysis

    def _look_up(self, table: np.ndarray, lags: np.ndarray) -> np.ndarray:
        lags = np.asarray(lags, dtype=float)
        flat, rows = lags.reshape(-1, lags.shape[-1]), table.reshape(len(table), -1)
        result = np.empty((len(flat), rows.shape[1]))
        for start in range(0, len(flat), _BATCH):
            part = slice(start, start + _BATCH)
            result[part] = interpolation(self._nodes, flat[part]) @ rows
        return result.reshape(*lags.shape[:-1], *table.shape[1:])


def lattice_lines(line: np.ndarray) -> np.ndarray:
    """The steps of one coordinate with 0 and their negatives, rising."""
    return np.concatenate([-line[::-1], [0], line])
