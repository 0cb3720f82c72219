"""How well a chain predicts samples that it does not see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.samples import Samples
from ..estimation.mapping import with_floor
from ..estimation.neighborhoods import pairs_below
from ..estimation.solve import solve_symmetric
from ..models.model import Factors, Radial
from . import tuning
from .pairs import thinned_neighbors

_LEAST_CHANCE = 1e-4  # keeps the logarithm finite where a pair is called impossible
_JITTER = 2e-4  # on the diagonal, so that twin samples can be solved for in single precision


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

    A fit scores some thirty models on the same neighbors, so their lags are kept, in single
    precision. The models share their proportions.
    """

    def __init__(
        self, samples: Samples, proportions: np.ndarray, metric: np.ndarray, most: int
    ) -> None:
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
        indicators = samples.indicators.T.astype(np.float32)
        self._shares, self._shown = proportions.astype(np.float32), indicators.take(targets, 1)
        self._residuals = (indicators - self._shares[:, None]).take(near.T, 1)
        self._agreement = np.einsum("knt,kt->nt", self._residuals, self._shown)
        # The target follows its neighbors, so its lags are the last row of the pairs.
        lags = samples.coordinates[np.vstack([near.T, targets])] - samples.coordinates[targets]
        places = np.moveaxis(lags @ metric.T, -1, 0)
        rows, columns = pairs_below(self.neighbors + 1)
        self._lags = (places.take(rows, 1) - places.take(columns, 1)).astype(np.float32)
        self._unscale = np.linalg.inv(metric)
        self._matrices = np.zeros((self.neighbors, self.neighbors, len(targets)), np.float32)
        self._matrices[np.diag_indices(self.neighbors)] = 1 + _JITTER
        self._shape, self._lengths = np.zeros_like(metric), self._lags[0]

    def predict(self, factors: Factors) -> Predictions:
        """Their correlations must depend on distance alone."""
        if not isinstance(radial := factors.correlations, Radial):
            raise TypeError("Only a chain with one anisotropy can be held out.")
        distances, count = self._distances(radial.metric), self.neighbors
        correlations = radial.of_distance(distances)
        weights = np.array([self._kriging_weights(one) for one in correlations])
        nearness = correlations[:, -count:]
        if len(weights) == 1:  # factors that share their correlations need not be formed
            kriged = np.einsum("nt,knt->kt", weights[0], self._residuals)
            alone = nearness[0] * self._agreement
        else:
            analysis, synthesis = factors.analysis.astype("f"), factors.synthesis.astype("f")
            residuals = np.tensordot(analysis, self._residuals, (0, 0))
            kriged = synthesis.T @ np.einsum("fnt,fnt->ft", weights, residuals)
            alone = np.einsum("fnt,fnt,ft->nt", nearness, residuals, synthesis @ self._shown)
        return Predictions(
            np.maximum(kriged + self._shares[:, None], 1e-20),
            distances[-count:].min(axis=0),
            -np.log(np.maximum(alone + self._shares @ self._shown, 0) + _LEAST_CHANCE),
        )

    def surprises(
        self, found: Predictions, floor: float, hedged: float = tuning.HEDGED_SHARE
    ) -> np.ndarray:
        """[target]: minus the logarithm of the chance that the map gives to the truth."""
        shares = self._shares[:, None]
        chances = with_floor(found.odds.copy(), floor, found.nearest, shares)
        return -np.einsum("kt,kt->t", self._shown, np.log((1 - hedged) * chances + hedged * shares))

    @property
    def bare_loss(self) -> float:
        """The weighted sum of `surprises` for a map that shows the proportions everywhere."""
        return -float(self._shown @ self.weights @ np.log(self._shares))

    def _distances(self, metric: np.ndarray) -> np.ndarray:
        """[pair, target]. Most trials change the size of the ellipse, and not its shape."""
        size = float(np.linalg.norm(metric @ self._unscale))
        shape = metric @ self._unscale / size
        if np.abs(shape - self._shape).max() > 1e-9:
            parts = np.tensordot(shape.astype(np.float32), self._lags, 1)
            self._shape, self._lengths = shape, np.sqrt(np.einsum("apt,apt->pt", parts, parts))
        return self._lengths * size

    def _kriging_weights(self, correlations: np.ndarray) -> np.ndarray:
        """[neighbor, target] from one function's correlations [pair, target]."""
        count = self.neighbors
        self._matrices[pairs_below(count)] = correlations[:-count]
        return solve_symmetric(self._matrices, correlations[-count:, None])[0][:, 0]
