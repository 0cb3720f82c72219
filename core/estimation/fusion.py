"""Multiplicative fusion of transition probabilities, with exponents that discount redundancy."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..models.model import Model
from .estimator import Estimator
from .kriging import primal_weights, shared_weights
from .neighborhoods import Neighborhoods
from .weights import TableWeights, Weights, with_unknown

# So that neighbors that between them rule out every class still leave a choice.
LEAST_RATIO = 1e-6
_UNCORRELATED = 1e-9


@dataclass(frozen=True, eq=False)
class Fusion(Estimator):
    """P(k) goes as p_k times the product over neighbors n of (t_{c_n k}(x - x_n) / p_k) ^ b_n.

    A neighbor's simple kriging weight over its correlation with the target is its share s of
    news: 1 if it is alone or independent of the others, 1/2 if it has a duplicate, 0 if it is
    screened. Then b = s + (gain - 1) s (1 - |s|), so one datum gives its row of T(h) at any gain.
    With no gain, all b are 1: neighbors count as independent, and the result is overconfident.

    Unlike kriging, fusion needs no clipping, and keeps forbidden contacts rare.
    """

    model: Model
    gain: float | None = 1.0

    logarithmic = True

    def weights(self, lags: np.ndarray, valid: np.ndarray) -> Weights:
        exponents, repaired = valid.astype(float), 0
        if self.gain is not None:
            kriged, repaired = primal_weights(self._correlation, lags, valid, ordinary=False)
            exponents *= self._exponents(kriged[0], self._correlation(lags)[0], self.gain)
        ratios = self.model.t(lags.swapaxes(0, 1)) / self.model.proportions
        tables = with_unknown(_log(ratios) * exponents.T[..., None, None], axis=2)
        return _FusionWeights(tables, repaired, ratios, exponents.T)

    def evidence(self, hoods: Neighborhoods, indicators: np.ndarray) -> tuple[np.ndarray, int]:
        exponents, repaired = hoods.for_targets(hoods.valid).astype(float), 0
        if self.gain is not None:
            nearness = self._correlation(hoods.lags)[0]
            kriged, repaired = shared_weights(self._correlation, hoods, nearness)
            exponents *= self._exponents(kriged, nearness, self.gain)
        return np.einsum("knt,nt->kt", _log(self._ratios(hoods, indicators)), exponents), repaired

    def load(self, neighbors: int) -> tuple[int, int]:
        count = len(self.model.legend)
        per_neighbor = count if self.model.factors() else count**2
        return neighbors * max(neighbors * count, count**2), neighbors * per_neighbor

    def _correlation(self, lags: np.ndarray) -> np.ndarray:
        """[1, ...]: the classes' correlations, averaged by their variances."""
        each = self.model.correlations(lags)
        if len(each) == 1:
            return each
        variances = self.model.proportions * (1 - self.model.proportions)
        return np.tensordot(variances[None] / variances.sum(), each, axes=1)

    @staticmethod
    def _exponents(kriged: np.ndarray, nearness: np.ndarray, gain: float) -> np.ndarray:
        shares = np.divide(
            kriged, nearness, out=np.ones_like(kriged), where=np.abs(nearness) > _UNCORRELATED
        )
        np.clip(shares, -1, 1, out=shares)
        return shares * (gain + (1 - gain) * np.abs(shares))

    def _ratios(self, hoods: Neighborhoods, indicators: np.ndarray) -> np.ndarray:
        """[class, neighbor, target]: what each neighbor alone predicts, over the proportions."""
        proportions, factors = self.model.proportions, self.model.factors()
        if factors is None:
            seen = indicators.take(hoods.owner, axis=1)
            return np.einsum("ntm,ntmk->knt", seen, self.model.t(hoods.lags) / proportions)
        seen = hoods.for_targets(np.tensordot(factors.analysis, indicators - proportions, (0, -1)))
        seen *= factors.correlations(hoods.lags)
        return np.tensordot(factors.synthesis / proportions, seen, axes=(0, 0)) + 1


@dataclass(frozen=True, eq=False)
class _FusionWeights(TableWeights):
    """Fractional indicators mix the rows of T(h) before the logarithm is taken."""

    ratios: np.ndarray = field(default_factory=lambda: np.empty(0))  # as `tables`, without unknown
    exponents: np.ndarray = field(default_factory=lambda: np.empty(0))  # [layout, neighbor]

    def evidence(self, indicators: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        if len(layouts) == 1:
            mixed = indicators @ self.ratios[layouts[0]]
            return np.tensordot(self.exponents[layouts[0]], _log(mixed), axes=1).T
        mixed = np.einsum("ntm,tnmk->tnk", indicators, self.ratios[layouts])
        return np.einsum("tnk,tn->kt", _log(mixed), self.exponents[layouts])


def _log(ratios: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(ratios, LEAST_RATIO))
