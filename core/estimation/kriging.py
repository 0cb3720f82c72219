"""Indicator kriging (Carle and Fogg 1996, equations 26 and 28), and kriging of factors at large."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Callable, NamedTuple

import numpy as np

from ..data.geometry import project
from ..models.model import Factors, Model, Radial
from .columns import Tabulated
from .estimator import Estimator
from .neighborhoods import MILD_WEIGHT, Neighborhoods, pair_lags, pairs_below
from .repeats import once_each
from .solve import solve_kriging
from .weights import FactorWeights, Weights

Correlations = Callable[[np.ndarray], np.ndarray]

_MANY_LAYOUTS = 200  # from which single precision saves time


class Dual(NamedTuple):
    """An estimate is `means` plus the sum of `weights` times the correlations with the target."""

    weights: np.ndarray  # [factor, neighbor, set]
    means: np.ndarray  # [factor, set]; 0 in simple kriging
    repaired: int

    def at_targets(self, correlations: Correlations, hoods: Neighborhoods) -> np.ndarray:
        """[factor, target]"""
        nearness = _to_targets(correlations, hoods, hoods.precision(self.weights))
        weights = hoods.for_targets(self.weights.astype(nearness.dtype, copy=False))
        nearness = np.broadcast_to(nearness, weights.shape)
        return np.einsum("fnt,fnt->ft", weights, nearness) + hoods.for_targets(self.means)


def _to_targets(
    correlations: Correlations, hoods: Neighborhoods, precision: type = np.float64
) -> np.ndarray:
    """[function, neighbor, target]"""
    if isinstance(correlations, Radial):
        return correlations.of_distance(hoods.distances(correlations.metric, precision))
    return correlations(hoods.lags)


def _between(
    correlations: Correlations, hoods: Neighborhoods, precision: type = np.float64
) -> np.ndarray:
    """[function, pair, set]"""
    if isinstance(correlations, Radial):
        return correlations.of_distance(hoods.pair_distances(correlations.metric, precision))
    lags, number = hoods.distinct_pairs()
    return correlations(lags).take(number, axis=-1)


def _systems(
    between: np.ndarray, valid: np.ndarray, ordinary: bool
) -> tuple[np.ndarray, np.ndarray | None]:
    """Matrices and trend, with a system for each correlation function and set, function first."""
    count = len(valid)
    rows, columns = pairs_below(count)
    if not valid.all():
        between = between * (valid[rows] & valid[columns])
    matrices = np.zeros((count, count, len(between), valid.shape[1]), between.dtype)
    matrices[rows, columns] = between.transpose(1, 0, 2)
    matrices[np.arange(count), np.arange(count)] = 1
    trend = np.tile(valid, len(between))[:, None].astype(between.dtype) if ordinary else None
    return matrices.reshape(count, count, -1), trend


def primal_weights(
    correlations: Correlations, lags: np.ndarray, valid: np.ndarray, ordinary: bool
) -> tuple[np.ndarray, int]:
    """Kriging weights [function, neighbor, layout], and the number of layouts repaired."""
    between = correlations(pair_lags(-lags)[2])
    weights, repaired = _primal(between, correlations(lags), valid, ordinary)
    return weights, int(repaired.sum())


def _quick_weights(
    correlations: Radial, lags: np.ndarray, valid: np.ndarray, ordinary: bool
) -> tuple[np.ndarray, int]:
    """As `primal_weights`, to about five decimals. Only delicate layouts get double precision."""
    places = np.array(project(lags, correlations.metric), np.float32)
    gaps = pair_lags(places.transpose(1, 2, 0))[2].transpose(2, 0, 1)
    between, nearness = (
        correlations.of_distance(np.sqrt(np.einsum("anl,anl->nl", one, one)))
        for one in (gaps, places)
    )
    weights, failed = _primal(between, nearness, valid, ordinary)
    weights, again, repaired = weights.astype(float, order="C"), np.flatnonzero(failed), 0
    if len(again):
        exact = primal_weights(correlations, lags[:, again], valid[:, again], ordinary)
        weights[..., again], repaired = exact
    return weights, repaired


def _primal(
    between: np.ndarray, nearness: np.ndarray, valid: np.ndarray, ordinary: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The weights, and which layouts were not positive definite."""
    matrices, trend = _systems(between, valid, ordinary)
    right = (nearness * valid).transpose(1, 0, 2)
    solved = solve_kriging(matrices, right.reshape(len(valid), 1, -1), trend, unbiased=True)
    repaired = solved.repaired.reshape(right.shape[1:]).any(axis=0)
    return solved.weights.reshape(right.shape).transpose(1, 0, 2), repaired


def inverses(correlation: Correlations, hoods: Neighborhoods) -> tuple[np.ndarray, int]:
    """Of each set's matrix [neighbor, neighbor, set], for one function; and how many were repaired.

    They take correlations with a target to its simple kriging weights.
    """
    matrices, _ = _systems(_between(correlation, hoods), hoods.valid, ordinary=False)
    solved = solve_kriging(matrices, np.eye(len(matrices))[..., None] * hoods.valid)
    return solved.weights, int(solved.repaired.sum())


def dual_weights(
    correlations: Correlations, hoods: Neighborhoods, residuals: np.ndarray, ordinary: bool
) -> Dual:
    """Solve each set once for its residuals [factor, neighbor, set].

    Where single precision is enough for the result, only sets that prove delicate get double.
    """
    precision = hoods.precision() if isinstance(correlations, Radial) else np.float64
    weights, means, failed = _duals(correlations, hoods, residuals, ordinary, precision)
    if precision is not np.float64:
        again = np.flatnonzero(failed | ~(np.abs(weights).max(axis=(0, 1)) < MILD_WEIGHT))
        if len(again):
            weights, some = weights.astype(float), replace(hoods, members=hoods.members[:, again])
            exact = _duals(correlations, some, residuals[..., again], ordinary, np.float64)
            weights[..., again], means[:, again], failed[again] = exact
    return Dual(weights, means, int(failed.sum()))


def _duals(
    correlations: Correlations,
    hoods: Neighborhoods,
    residuals: np.ndarray,
    ordinary: bool,
    precision: type,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The weights and means of a `Dual`, and which sets were not positive definite."""
    matrices, trend = _systems(_between(correlations, hoods, precision), hoods.valid, ordinary)
    factors, count, sets = residuals.shape
    # Factors that share one correlation function are right-hand sides of one system.
    right = (residuals * hoods.valid).transpose(1, 0, 2).reshape(count, -1, matrices.shape[-1])
    solved = solve_kriging(matrices, right.astype(precision, copy=False), trend)
    return (
        np.ascontiguousarray(solved.weights.reshape(count, factors, sets).transpose(1, 0, 2)),
        solved.multipliers.reshape(factors, sets).astype(float),
        solved.repaired.reshape(-1, sets).any(axis=0),
    )


def class_correlations(model: Model) -> Correlations:
    """`model.correlations`, in the form that is quickest for many lags."""
    if model.factors() is None:
        return partial(once_each, model.correlations, model.metric)
    return model.radial_correlations() or model.correlations


@dataclass(frozen=True, eq=False)
class IndicatorKriging(Estimator):
    """Kriges each class from its own indicators, with t_kk(h) alone.

    The estimate is p_k + sum over neighbors n of w_n (i_n - p_k), where the weights solve
    sum over n of w_n (t_kk(x_n - x_m) - p_k) = t_kk(x - x_m) - p_k for each neighbor m.

    It ignores which classes touch, and its estimates need clipping and rescaling to sum to 1.
    A subclass may krige other factors than the indicators themselves.
    """

    model: Model
    ordinary: bool = False

    @cached_property
    def factors(self) -> Factors:
        """What is kriged: here, the indicators themselves."""
        identity = np.eye(len(self.model.legend))
        return Factors(class_correlations(self.model), identity, identity)

    def weights(self, lags: np.ndarray, valid: np.ndarray) -> Weights:
        """The weights w that solve C w = c for each factor, and sum to 1 if `ordinary`."""
        correlations = self.factors.correlations
        if isinstance(correlations, Radial) and valid.shape[1] >= _MANY_LAYOUTS:
            values, repaired = _quick_weights(correlations, lags, valid, self.ordinary)
        else:
            values, repaired = primal_weights(correlations, lags, valid, self.ordinary)
        return FactorWeights(values, self.factors, self.model.proportions, repaired)

    def evidence(self, hoods: Neighborhoods, indicators: np.ndarray) -> tuple[np.ndarray, int]:
        """The sum of weights times (indicator - proportion), by the dual form."""
        factors = self.factors
        residuals = np.tensordot(factors.analysis, indicators, (0, -1))
        residuals -= (self.model.proportions @ factors.analysis)[:, None, None]
        dual = dual_weights(factors.correlations, hoods, residuals, self.ordinary)
        return factors.synthesis.T @ self._at_targets(dual, hoods), dual.repaired

    def with_known_mean(self) -> Estimator:
        """Simple kriging."""
        return replace(self, ordinary=False)

    def load(self, neighbors: int) -> tuple[int, int]:
        """A matrix and a vector for each class."""
        count = len(self.model.legend)
        return neighbors**2 * count, neighbors * count

    def evidence_load(self, neighbors: int) -> tuple[int, int]:
        """Less for a target that a table may serve, where a large batch also shares more."""
        per_system, per_target = self.load(neighbors)
        if self.model.ndim == 3 and self.model.factors() is None:
            per_target = max(2 * neighbors, per_target // 4)
        return per_system, per_target

    def _at_targets(self, dual: Dual, hoods: Neighborhoods) -> np.ndarray:
        """[factor, target]. A model with factors is quicker than its table."""
        missed = None
        if self.model.factors() is None:
            missed = self._tabulated.misses(hoods, np.abs(dual.weights).max(axis=(0, 1)))
        if missed is None:
            return dual.at_targets(self.factors.correlations, hoods)
        kriged = self._tabulated.sums(hoods, dual.weights.T) + hoods.for_targets(dual.means)
        if len(missed):
            kriged[:, missed] = dual.at_targets(self.factors.correlations, hoods.of_targets(missed))
        return kriged

    @cached_property
    def _tabulated(self) -> Tabulated:
        return Tabulated(partial(_on_diagonal, self.model), self.model.metric)


def _on_diagonal(model: Model, lags: np.ndarray) -> np.ndarray:
    """[class, class, lag]: the classes' own correlations, and none between them."""
    return np.eye(len(model.legend))[..., None] * model.correlations(lags)
