"""How well a chain predicts samples that it does not see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..estimation.mapping import with_floor
from ..estimation.neighborhoods import pairs_below
from ..estimation.solve import solve_symmetric
from ..models.model import Factors, Model, Radial
from . import tuning
from .pairs import thinned_neighbors

_LEAST_CHANCE = 1e-4  # keeps the logarithm finite where a pair is called impossible


@dataclass(frozen=True, eq=False)
class Predictions:
    """What one model makes of the held-out samples."""

    odds: np.ndarray  # [class, target]: cokriging, clipped at 0
    nearest: np.ndarray  # [target]: the distance to its nearest neighbor, in ranges
    # [neighbor, target]: minus the logarithm of the chance that each neighbor alone gives to the
    # truth. Kriging is nearly blind to the range where samples are dense. This is not.
    pair_surprises: np.ndarray


class Holdout:
    """Simple cokriging of samples from their `thinned_neighbors`, for chains with factors.

    A fit scores some fifty models on the same neighbors, so their lags are kept. Single precision
    would be quicker, but its rounding would make the fit depend on the origin.
    """

    def __init__(self, samples: Samples, metric: np.ndarray, most: int) -> None:
        targets, near = thinned_neighbors(
            samples.coordinates, metric, tuning.HELD_OUT_NEIGHBORS, most
        )
        weights = samples.shares[targets] / np.bincount(targets)[targets]
        if not weights.any():
            weights = np.ones(len(targets))
        each = np.bincount(targets, weights)
        self.size = float(each.sum() ** 2 / (each @ each))  # the effective number of samples
        self.weights = weights * (self.size / weights.sum())  # [target]
        self.neighbors = near.shape[1]
        indicators = samples.indicators.T
        self._seen, self._shown = indicators.take(near.T, 1), indicators.take(targets, 1)
        self._agreement = np.einsum("knt,kt->nt", self._seen, self._shown)
        # The target follows its neighbors, so its lags are the last row of the pairs.
        lags = samples.coordinates[np.vstack([near.T, targets])] - samples.coordinates[targets]
        places = np.moveaxis(lags @ metric.T, -1, 0)
        rows, columns = pairs_below(self.neighbors + 1)
        self._lags = places.take(rows, 1) - places.take(columns, 1)
        self._unscale = np.linalg.inv(metric)
        self._matrices = np.zeros((self.neighbors, self.neighbors, len(targets)))
        self._matrices[np.diag_indices(self.neighbors)] = 1
        self._shape, self._lengths = np.zeros_like(metric), self._lags[0]

    def predict(self, model: Model) -> Predictions:
        """The model must have factors whose correlations depend on distance alone."""
        factors, count = model.factors(), self.neighbors
        if factors is None or not isinstance(factors.correlations, Radial):
            raise TypeError("Only a chain with factors can be held out.")
        distances = self._distances(model.metric)
        correlations = factors.correlations.of_distance(distances)
        weights = np.array([self._kriging_weights(one) for one in correlations])
        nearness, shares = correlations[:, -count:], model.proportions
        estimate = self._departures(factors, weights, shares) + shares[:, None]
        chances = self._pair_departures(factors, nearness, shares) + shares @ self._shown
        return Predictions(
            np.maximum(estimate, 1e-20),
            distances[-count:].min(axis=0),
            -np.log(np.maximum(chances, 0) + _LEAST_CHANCE),
        )

    def surprises(
        self, found: Predictions, model: Model, hedged: float = tuning.HEDGED_SHARE
    ) -> np.ndarray:
        """[target]: minus the logarithm of the chance that the map gives to the truth."""
        shares = model.proportions[:, None]
        chances = with_floor(found.odds.copy(), model.floor, found.nearest, shares)
        return -np.einsum("kt,kt->t", self._shown, np.log((1 - hedged) * chances + hedged * shares))

    def bare_loss(self, proportions: np.ndarray) -> float:
        """The weighted sum of `surprises` for a map that shows the proportions everywhere."""
        return -float(self._shown @ self.weights @ np.log(proportions))

    def _distances(self, metric: np.ndarray) -> np.ndarray:
        """[pair, target]. Most trials change the size of the ellipse, and not its shape."""
        size = np.linalg.norm(metric @ self._unscale)
        shape = metric @ self._unscale / size
        if np.abs(shape - self._shape).max() > 1e-9:
            parts = np.tensordot(shape, self._lags, 1)
            self._shape, self._lengths = shape, np.sqrt(np.einsum("apt,apt->pt", parts, parts))
        return self._lengths * size

    def _kriging_weights(self, correlations: np.ndarray) -> np.ndarray:
        """[neighbor, target] from one function's correlations [pair, target]."""
        count = self.neighbors
        self._matrices[pairs_below(count)] = correlations[:-count]
        return solve_symmetric(self._matrices, correlations[-count:, None])[0][:, 0]

    def _departures(self, factors: Factors, weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """[class, target]: kriged indicators less the proportions."""
        if len(weights) == 1:  # factors that share their correlations need not be formed
            total = np.einsum("nt,knt->kt", weights[0], self._seen)
            return total - shares[:, None] * weights[0].sum(axis=0)
        kriged = np.einsum("fnt,fnt->ft", weights, self._residuals(factors, shares))
        return factors.synthesis.T @ kriged

    def _pair_departures(
        self, factors: Factors, nearness: np.ndarray, shares: np.ndarray
    ) -> np.ndarray:
        """[neighbor, target]: what each neighbor alone adds to the chance of the truth."""
        if len(nearness) == 1:
            return nearness[0] * (self._agreement - shares @ self._shown)
        shown = factors.synthesis @ self._shown
        return np.einsum("fnt,fnt,ft->nt", nearness, self._residuals(factors, shares), shown)

    def _residuals(self, factors: Factors, shares: np.ndarray) -> np.ndarray:
        analysis = factors.analysis.T
        return np.tensordot(analysis, self._seen, 1) - (analysis @ shares)[:, None, None]
