"""Indicator cokriging in transition probabilities (Carle and Fogg 1996, equations 33 and 35)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..models.model import Factors, Model, whitening
from .estimator import Estimator
from .kriging import IndicatorKriging, pair_lags
from .neighborhoods import Neighborhoods
from .solve import solve_kriging
from .weights import TableWeights, Weights, with_unknown


@dataclass(frozen=True, eq=False)
class IndicatorCokriging(Estimator):
    """Estimates each class from the indicators of all classes, with the whole of T(h).

    The paper's matrix is singular, since indicators sum to 1. Working in K - 1 whitened
    combinations of them gives its pseudo-inverse's estimates from a regular matrix. Where the
    model has uncorrelated factors, that matrix falls apart into K - 1 small ones.

    Estimates can leave [0, 1]; they are clipped and rescaled.
    """

    model: Model
    ordinary: bool = False

    @cached_property
    def _method(self) -> Estimator:
        if self.model.factors() is None:
            return _FullCokriging(self.model, self.ordinary)
        return _FactorCokriging(self.model, self.ordinary)

    def weights(self, lags: np.ndarray, valid: np.ndarray) -> Weights:
        return self._method.weights(lags, valid)

    def evidence(self, hoods: Neighborhoods, indicators: np.ndarray) -> tuple[np.ndarray, int]:
        return self._method.evidence(hoods, indicators)

    def with_known_mean(self) -> Estimator:
        return replace(self, ordinary=False)

    def load(self, neighbors: int) -> tuple[int, int]:
        return self._method.load(neighbors)


class _FactorCokriging(IndicatorKriging):
    @cached_property
    def factors(self) -> Factors:
        return self.model.factors() or super().factors


@dataclass(frozen=True, eq=False)
class _FullCokriging(Estimator):
    model: Model
    ordinary: bool

    @cached_property
    def _bases(self) -> tuple[np.ndarray, np.ndarray]:
        return whitening(self.model.proportions)

    def weights(self, lags: np.ndarray, valid: np.ndarray) -> Weights:
        analysis, synthesis = self._bases
        matrices, trend = self._systems(-lags, valid)
        right = (self.model.whitened(lags) * valid).transpose(2, 0, 1, 3)
        solved = solve_kriging(matrices, right.reshape(-1, *right.shape[2:]), trend, unbiased=True)
        # [class seen, neighbor, factor scored, layout], then [class seen, neighbor, layout, class]
        tables = np.tensordot(with_unknown(analysis), solved.weights.reshape(right.shape), (1, 1))
        tables = np.tensordot(tables, synthesis, axes=(2, 0))
        return TableWeights(tables.transpose(2, 1, 0, 3).copy(), int(solved.repaired.sum()))

    def evidence(self, hoods: Neighborhoods, indicators: np.ndarray) -> tuple[np.ndarray, int]:
        analysis, synthesis = self._bases
        matrices, trend = self._systems(hoods.positions, hoods.valid)
        residuals = ((indicators @ analysis) * hoods.valid[..., None]).transpose(0, 2, 1)
        solved = solve_kriging(matrices, residuals.reshape(len(matrices), 1, -1), trend)
        duals = hoods.for_targets(solved.weights.reshape(residuals.shape))
        kriged = np.einsum("nit,ijnt->jt", duals, self.model.whitened(hoods.lags))
        kriged += hoods.for_targets(solved.multipliers[:, 0])
        return synthesis.T @ kriged, int(solved.repaired.sum())

    def load(self, neighbors: int) -> tuple[int, int]:
        count = len(self.model.legend) - 1
        return (neighbors * count) ** 2, neighbors * count**2

    def _systems(
        self, positions: np.ndarray, valid: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | None]:
        neighbors, sets = valid.shape
        count = len(self.model.legend) - 1
        identity = np.eye(count)[:, :, None]
        rows, columns, lags = pair_lags(positions)
        between = self.model.whitened(lags)
        if not valid.all():
            between = between * (valid[rows] & valid[columns])
        matrices = np.zeros((neighbors, count, neighbors, count, sets))
        matrices[rows, :, columns] = between.transpose(2, 0, 1, 3)
        matrices[np.arange(neighbors), :, np.arange(neighbors)] = identity
        order = neighbors * count
        trend = (valid[:, None, None] * identity).reshape(order, count, sets)
        return matrices.reshape(order, order, sets), trend if self.ordinary else None
