"""A model's correlations in 3D as a short sum of level parts times upright parts.

C(x, y, z) = sum over a and b of L_a(x, y) U_b(z) M_ab, with matrices M. Any form of model has such
a sum, as correlations are smooth away from the origin. Its terms are the principal components of
the model's values at Chebyshev's nodes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

# Takes lags [lag, coordinate] to [from, to, lag]. Opposite lags must give the transpose.
Matrices = Callable[[np.ndarray], np.ndarray]

# Chosen on the jobs of `benchmarks/run.py holes`. Lengths are in ranges.
NEAR = 0.02  # the table does not hold for shorter lags, where correlations come to a point
_KNEE, _REACH = 0.02, 6.0  # nodes lie evenly below the first length, and in proportion above it
_ROUND_NODES = (72, 1, 72)  # by distance, direction and height, where direction does not matter
_NODES = (32, 10, 32)
_FAINT = 3e-6  # a term that is nowhere larger is left out
_MOST_ROWS = 20  # of a matrix; the nodes of larger ones would take over 80 MB
_STEPS = 1024  # between which curves are taken as straight


@dataclass(frozen=True, eq=False)
class LagTable:
    """All in single precision. Lags are in the model's metric."""

    error: float  # of an entry, at the worst of some hundred lags
    by_distance: np.ndarray  # [step, curve], as are the next two
    by_direction: np.ndarray
    by_height: np.ndarray
    mixture: np.ndarray  # [distance's curve x direction's curve, level part]
    matrices: np.ndarray  # [from, upright part, level part, to]

    @classmethod
    def fit(cls, function: Matrices, metric: np.ndarray) -> LagTable | None:
        """None for a model that dips or has very many classes.

        The `error` is large if it has sharp kinks, or differs between the two ways of a level axis.
        """
        if metric[2, :2].any() or metric[:2, 2].any():
            return None

        def exact(lags: np.ndarray) -> np.ndarray:
            return np.moveaxis(function(lags @ np.linalg.inv(metric).T), -1, 0)

        ways = np.random.default_rng(0).normal(size=(400, 3))
        lengths = np.geomspace(NEAR, 3 * _REACH, len(ways))
        probes = ways * (lengths / np.linalg.norm(ways, axis=1))[:, None]
        expected = exact(probes)
        if expected.shape[1] > _MOST_ROWS:
            return None
        is_round = np.abs(exact(probes[:, [1, 0, 2]]) - expected).max() < _FAINT
        table = cls._on_nodes(exact, _ROUND_NODES if is_round else _NODES)
        return replace(table, error=float(np.abs(table.at(probes) - expected).max()))

    @classmethod
    def _on_nodes(cls, exact: Matrices, counts: tuple[int, int, int]) -> LagTable:
        distance, turn, height = np.meshgrid(*map(_nodes, counts), indexing="ij")
        x, y = _length(distance) * np.sqrt([turn, 1 - turn])
        values = exact(np.stack([x, y, _length(height)], axis=-1).reshape(-1, 3))
        values = values.reshape(*counts, *values.shape[1:])
        by_distance, values = _principal(values, 0)
        by_direction, values = _principal(values, 1)
        downward = values[:, :, ::-1].swapaxes(3, 4)
        by_height, values = _principal(np.concatenate([downward, values], axis=2), 2)
        mixture, values = _principal(values.reshape(-1, *values.shape[2:]), 0)
        below, above = np.split(by_height, 2)
        by_height = np.vstack([_curves(below), _curves(above)[1:]])
        parts = (
            _curves(by_distance),
            _curves(by_direction),
            by_height,
            mixture,
            values.swapaxes(0, 2),
        )
        return cls(np.inf, *(np.ascontiguousarray(one, np.float32) for one in parts))

    def level(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """[lag, level part]"""
        squares = x * x + y * y
        parts = _read(self.by_distance, _place(np.sqrt(squares)))
        if self.by_direction.shape[1] == 1:
            return parts @ (self.mixture * self.by_direction[0])
        turns = _read(self.by_direction, x * x / (squares + 1e-30))
        return (parts.T.copy()[:, None] * turns.T.copy()).reshape(-1, len(x)).T @ self.mixture

    def upright(self, z: np.ndarray) -> np.ndarray:
        """[lag, upright part]"""
        return _read(self.by_height, (_place(z) + 1) / 2)

    def at(self, lags: np.ndarray) -> np.ndarray:
        """[lag, from, to] for lags [lag, axis]."""
        sums = np.tensordot(self.upright(lags[:, 2]), self.matrices, axes=(1, 1))
        return np.einsum("lfat,la->lft", sums, self.level(lags[:, 0], lags[:, 1]))


def _nodes(count: int) -> np.ndarray:
    """Places from 0 to 1."""
    return (chebpts1(count) + 1) / 2


def _length(places: np.ndarray) -> np.ndarray:
    return _KNEE * np.sinh(places * np.arcsinh(_REACH / _KNEE))


def _place(lengths: np.ndarray) -> np.ndarray:
    """The inverse of `_length`, with all that lies beyond the reach at its end."""
    return np.arcsinh(np.clip(lengths, -_REACH, _REACH) / _KNEE) / np.arcsinh(_REACH / _KNEE)


def _principal(values: np.ndarray, axis: int) -> tuple[np.ndarray, np.ndarray]:
    """The components [node, component] that matter along an axis, and the values in their terms.

    Each is scaled to reach 1, so that its values say how much it matters.
    """
    values = np.moveaxis(values, axis, 0)
    flat = values.reshape(len(values), -1)
    components = np.linalg.eigh(flat @ flat.T)[1][:, ::-1]
    peaks = np.abs(components).max(axis=0)
    terms = (components * peaks).T @ flat
    count = np.flatnonzero(np.abs(terms).max(axis=1) > _FAINT).max(initial=0) + 1
    terms = terms[:count].reshape(count, *values.shape[1:])
    return (components / peaks)[:, :count], np.moveaxis(terms, 0, axis)


def _curves(values: np.ndarray) -> np.ndarray:
    """[step, curve]: the polynomials through values [node, curve]."""
    degree = len(values) - 1
    coefficients = np.linalg.solve(chebvander(chebpts1(len(values)), degree), values)
    return chebvander(np.linspace(-1, 1, _STEPS + 1), degree) @ coefficients


def _read(curves: np.ndarray, places: np.ndarray) -> np.ndarray:
    """[place, curve] for places from 0 to 1."""
    places = places * (len(curves) - 1)
    steps = np.minimum(places.astype(np.intp), len(curves) - 2)
    rises = np.diff(curves, axis=0).take(steps, axis=0)
    rises *= (places - steps).astype(curves.dtype)[:, None]
    rises += curves.take(steps, axis=0)
    return rises
