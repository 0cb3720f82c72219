"""Multiplicative fusion of transition probabilities, with exponents that discount redundancy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Callable

import numpy as np

from ..models.model import Model, Product
from .columns import Tabulated
from .estimator import Estimator
from .kriging import inverses, primal_weights
from .neighborhoods import Neighborhoods
from .repeats import once_each
from .weights import TableWeights, Weights, with_unknown

# So that neighbors that between them rule out every class still leave a choice.
LEAST_RATIO = 1e-6
_UNCORRELATED = 1e-9  # a weight over a smaller correlation would be rounding over rounding
_DELICATE_RATIO = 0.02  # below it, the logarithm would magnify the rounding of single precision


@dataclass(frozen=True, eq=False)
class Fusion(Estimator):
    """P(k) goes as p_k times the product over neighbors n of (t_{c_n k}(x - x_n) / p_k) ^ b_n.

    A neighbor's simple kriging weight over its correlation r with the target is its share s of
    news: 1 if it is alone or independent of the others, 1/2 if it has a duplicate, 0 if it is
    screened. Linear weights undervalue close neighbors, so b = s (1 + (gain - 1) (1 - |s|) |r|).
    One datum gives its row of T(h) at any gain. With no gain, all b are 1: neighbors count as
    independent, and the result is overconfident.

    Unlike kriging, fusion needs no clipping, and keeps forbidden contacts rare.
    """

    model: Model
    gain: float | None = 1.0

    logarithmic = True

    def weights(self, lags: np.ndarray, valid: np.ndarray) -> Weights:
        """Tables of b_n log(t / p), for each neighbor and each class that it may have."""
        nearness = self._correlation(lags)[0]
        exponents, repaired = valid.astype(float), 0
        if self.gain is not None:
            kriged, repaired = primal_weights(self._correlation, lags, valid, ordinary=False)
            exponents *= _exponents(kriged[0], nearness, self.gain)
        ratios = self.model.t(lags.swapaxes(0, 1)) / self.model.proportions
        tables = with_unknown(_log(ratios) * exponents.T[..., None, None], axis=2)
        return _FusionWeights(tables, repaired, ratios, _for_prior(exponents, nearness).T)

    def evidence(self, hoods: Neighborhoods, indicators: np.ndarray) -> tuple[np.ndarray, int]:
        """The logarithm of the product over the neighbors."""
        (evidence,), repaired = self.at_gains([self.gain], hoods, indicators)
        return evidence, repaired

    def expected(self, hoods: Neighborhoods, local: np.ndarray) -> np.ndarray:
        """The same product for neighbors that are as the local proportions expect."""
        return self.at_gains([self.gain], hoods, local, of_prior=True)[0][0]

    def at_gains(
        self, gains: Sequence, hoods: Neighborhoods, indicators: np.ndarray, of_prior: bool = False
    ) -> tuple[list[np.ndarray], int]:
        """The `evidence`, or what is `expected`, with each of these gains in place of its own."""
        valid = hoods.for_targets(hoods.valid)
        if self.gain is None:
            ratios, nearness = self._ratios(hoods, indicators, np.ones(hoods.members.shape[1]))
            each, repaired = [valid], 0
        else:
            rows, repaired = inverses(self._correlation, hoods)
            ratios, nearness = self._ratios(hoods, indicators, np.abs(rows).max(axis=(0, 1)))
            kriged = np.array(
                [np.einsum("nt,nt->t", hoods.for_targets(r), nearness()) for r in rows]
            )
            each = [valid * _exponents(kriged, nearness(), gain) for gain in gains]
        if of_prior:
            each = [_for_prior(one, nearness()) for one in each]
        logs = _log(ratios)
        return [np.einsum("knt,nt->kt", logs, one.astype(logs.dtype)) for one in each], repaired

    def load(self, neighbors: int) -> tuple[int, int]:
        """A kriging system for the exponents, and a row of T(h) for each neighbor."""
        count = len(self.model.legend)
        per_neighbor = count if self.model.factors() else count**2
        return neighbors * max(neighbors * count, count**2), neighbors * per_neighbor

    def evidence_load(self, neighbors: int) -> tuple[int, int]:
        """A target takes only one row of T(h) for each neighbor."""
        return self.load(neighbors)[0], neighbors * len(self.model.legend)

    def _correlation(self, lags: np.ndarray) -> np.ndarray:
        """[1, ...]"""
        if self.model.factors() is None:
            return once_each(self.model.mean_correlation, self.model.metric, lags)
        return self.model.mean_correlation(lags)

    def _ratios(
        self, hoods: Neighborhoods, indicators: np.ndarray, sizes: np.ndarray
    ) -> tuple[np.ndarray, Callable[[], np.ndarray]]:
        """t / p as [class, neighbor, target], and on demand each neighbor's `_correlation`.

        Fractional indicators mix the rows of T(h). `sizes` are those of each set's largest weight.
        """
        model = self.model
        missed = None if model.factors() else self._tabulated.misses(hoods, sizes)
        if missed is None:
            return self._exact_ratios(hoods, indicators), cache(
                lambda: self._correlation(hoods.lags)[0]
            )
        analysis, synthesis = model.whitening_bases
        seen = indicators @ np.pad(analysis, ((0, 0), (0, 1)), constant_values=1)
        terms = self._tabulated.each(hoods, seen.swapaxes(0, 1))
        scaled = np.pad(synthesis / model.proportions, ((0, 1), (0, 0))).astype(terms.dtype)
        ratios = np.tensordot(scaled, terms, (0, 2)).swapaxes(1, 2)
        ratios += 1
        nearness = np.ascontiguousarray(terms[..., -1].T, float)
        missed = np.union1d(missed, np.nonzero(ratios.min(axis=0) < _DELICATE_RATIO)[1])
        if len(missed):
            some = hoods.of_targets(missed)
            ratios[..., missed] = self._exact_ratios(some, indicators)
            nearness[:, missed] = self._correlation(some.lags)[0]
        return ratios, lambda: nearness

    @cached_property
    def _tabulated(self) -> Tabulated:
        return Tabulated(partial(_with_mean_correlation, self.model), self.model.metric)

    def _exact_ratios(self, hoods: Neighborhoods, indicators: np.ndarray) -> np.ndarray:
        model, proportions = self.model, self.model.proportions
        if factors := model.factors():
            seen = np.tensordot(factors.analysis, indicators - proportions, axes=(0, -1))
            seen = hoods.for_targets(seen) * factors.correlations(hoods.lags)
            return np.tensordot(factors.synthesis / proportions, seen, axes=(0, 0)) + 1
        if product := model.whitened_product(np.float64):
            return self._ratios_by_product(hoods, indicators, product)
        rows = (
            np.einsum("tm,tmk->kt", seen[hoods.owner], model.t(lags))
            for seen, lags in zip(indicators, hoods.lags)
        )
        return np.stack(list(rows), axis=1) / proportions[:, None, None]

    def _ratios_by_product(
        self, hoods: Neighborhoods, indicators: np.ndarray, product: Product
    ) -> np.ndarray:
        """t / p as [class, neighbor, target], with only the rows of T(h) that are seen."""
        model = self.model
        analysis, synthesis = model.whitening_bases
        seen = np.tensordot(analysis, indicators, axes=(0, -1))
        scaled, precision = (synthesis / model.proportions).T, hoods.precision()
        vectors = hoods.for_targets(seen.astype(precision)).reshape(len(seen), -1)
        components = hoods.components(model.metric, precision).reshape(model.ndim, -1)
        quick = model.whitened_product(precision) or product
        ratios = scaled.astype(precision) @ quick(vectors, components) + 1
        if precision is not np.float64:
            again = np.flatnonzero(ratios.min(axis=0) < _DELICATE_RATIO)
            neighbor, target = np.divmod(again, len(hoods.owner))
            components = model.metric @ hoods.lags[neighbor, target].T
            ratios[:, again] = (
                scaled @ product(seen[:, neighbor, hoods.owner[target]], components) + 1
            )
        return ratios.reshape(len(ratios), len(hoods.members), -1)


class _FusionWeights(TableWeights):
    def __init__(
        self, tables: np.ndarray, repaired: int, ratios: np.ndarray, exponents: np.ndarray
    ) -> None:
        super().__init__(tables, repaired)
        self._ratios = ratios  # [layout, neighbor, class seen, class scored]
        self._exponents = exponents  # [layout, neighbor]

    def expected(self, local: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        if len(layouts) == 1:
            mixed = local @ self._ratios[layouts[0]]
            return np.tensordot(self._exponents[layouts[0]], _log(mixed), axes=1).T
        mixed = np.einsum("ntm,tnmk->tnk", local, self._ratios[layouts])
        return np.einsum("tnk,tn->kt", _log(mixed), self._exponents[layouts])


def _with_mean_correlation(model: Model, lags: np.ndarray) -> np.ndarray:
    """The whitened correlations, and the mean correlation as one more of them."""
    matrices = np.pad(model.whitened(lags), ((0, 1), (0, 1), (0, 0)))
    matrices[-1, -1] = model.mean_correlation(lags)[0]
    return matrices


def _exponents(kriged: np.ndarray, nearness: np.ndarray, gain: float) -> np.ndarray:
    closeness = np.abs(nearness)
    shares = np.divide(kriged, nearness, out=np.ones_like(kriged), where=closeness > _UNCORRELATED)
    np.clip(shares, -1, 1, out=shares)
    return shares * (1 + (gain - 1) * (1 - np.abs(shares)) * closeness)


def _for_prior(exponents: np.ndarray, nearness: np.ndarray) -> np.ndarray:
    """Rescaling pairs to local proportions splits the change between a pair's two ends."""
    return exponents / (1 + np.abs(nearness))


def _log(ratios: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(ratios, LEAST_RATIO))
