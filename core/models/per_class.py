"""A structure of its own for each class: t_kk(h) = 1 - (1 - p_k) g_k(h) (Ritzi 2000)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.legend import Legend
from ..errors import TransioError
from .cross_terms import exchange, random_contacts, with_preferences
from .markov import MarkovModel
from .model import Factors, Model, Product
from .variogram import SLOPES, Variogram, VariogramSet

_BATCH_ELEMENTS = 120_000  # keeps the temporaries in the processor's cache


@dataclass(frozen=True, eq=False)
class PerClassModel(Model):
    """Each class follows its own variogram, and the cross terms follow from the laws.

    What leaves a class enters the others as randomly as the laws allow, or as `chain` prefers.
    No class can be left more often than all others together are. At a lag where the variograms
    ask for that, the class's t_kk is raised to the nearest possible value; kriging of one class
    at a time still uses its variogram as stated.

    With different variograms or a chain, the model need not be positive definite as a whole.
    """

    legend: Legend
    proportions: np.ndarray
    variograms: tuple[Variogram, ...]  # one for each class, or one for all
    chain: MarkovModel | None = None  # lends its contact preferences and asymmetry
    unit: str = ""
    floor: float = 0.0

    def __post_init__(self) -> None:
        self._check()
        variograms = tuple(self.variograms)
        if len(variograms) not in (1, len(self.legend)):
            raise TransioError("The model's variograms must be one for each class, or one for all.")
        shared = len(set(variograms)) == 1
        object.__setattr__(self, "variograms", variograms[:1] if shared else variograms)
        parts: list[Variogram | MarkovModel] = [*variograms, *([self.chain] if self.chain else [])]
        if len({part.metric.shape for part in parts}) > 1:
            raise TransioError("The model's variograms and chain must be all 2D or all 3D.")
        if self.chain and not np.array_equal(self.chain.proportions, self.proportions):
            raise TransioError("The model's chain must have the model's proportions.")

    @property
    def mean_lengths(self) -> np.ndarray:
        """[axis, class], from the slopes at the origin; a nugget is left out."""
        slopes = np.array([initial_slopes(variogram) for variogram in self.variograms]).T
        return 1 / np.maximum(slopes * (1 - self.proportions), 1e-300)

    @property
    def metric(self) -> np.ndarray:
        """One that stands for all the classes' variograms."""
        return self._set.metric

    def scaled(self, factor: float, unit: str) -> PerClassModel:
        """With every length multiplied by `factor`."""
        variograms = tuple(variogram.scaled(factor) for variogram in self.variograms)
        chain = self.chain.scaled(factor, unit) if self.chain else None
        return replace(self, variograms=variograms, chain=chain, unit=unit)

    def factors(self) -> Factors | None:
        """With one variogram for all and no chain, any uncorrelated combinations will do."""
        if len(self.variograms) > 1 or self.chain:
            return None
        return Factors(self.correlations, *self.whitening_bases)

    def correlations(self, lags: np.ndarray) -> np.ndarray:
        """Those of the variograms, as stated."""
        return self._set.correlations(lags)

    def t(self, lags: np.ndarray) -> np.ndarray:
        """The diagonal from the variograms, and the rest from the laws."""
        lags = np.asarray(lags, dtype=float)
        flat = lags.reshape(-1, lags.shape[-1])
        count = len(self.legend)
        result = np.empty((count, count, len(flat)))
        step = max(64, _BATCH_ELEMENTS // count**2)
        for start in range(0, len(flat), step):
            result[..., start : start + step] = self._transitions(flat[start : start + step])
        return np.moveaxis(result, -1, 0).reshape(*lags.shape[:-1], count, count)

    def whitened_product(self, precision: type) -> Product | None:
        """Where contacts are random, and the classes too many for the table to be as quick."""
        return self._product if len(self.variograms) > 3 and not self.chain else None

    def _product(self, vectors: np.ndarray, components: np.ndarray) -> np.ndarray:
        analysis, shares = self.whitening_bases[0], self.proportions[:, None]
        lags = (np.linalg.inv(self.metric) @ components).T
        result, step = vectors.copy(), _BATCH_ELEMENTS // (4 * len(shares))
        for part in (slice(start, start + step) for start in range(0, len(lags), step)):
            leaving = shares * (1 - shares) * np.maximum(1 - self.correlations(lags[part]), 0)
            result[:, part] += analysis.T @ exchange(analysis @ vectors[:, part], leaving)
        return result

    @cached_property
    def _set(self) -> VariogramSet:
        return VariogramSet(self.variograms)

    def _transitions(self, lags: np.ndarray) -> np.ndarray:
        """[from, to, lag]"""
        proportions = self.proportions[:, None]
        gammas = np.maximum(1 - self.correlations(lags), 0)
        if len(gammas) == 1:
            joint = (proportions * proportions.T)[..., None] * gammas[0]
        else:
            joint = random_contacts(proportions * (1 - proportions) * gammas)
        own = np.arange(len(proportions))
        joint[own, own] = 0
        if self.chain:
            preferred = proportions[..., None] * np.moveaxis(self.chain.t(lags), 0, -1)
            joint = with_preferences(joint, preferred)
        joint /= proportions[..., None]
        joint[own, own] = 1 - joint.sum(axis=1)
        return np.clip(joint, 0, 1, out=joint)


def initial_slopes(variogram: Variogram) -> np.ndarray:
    """[axis]: the slope of a variogram's structures at the origin."""
    slopes = [
        part.sill * SLOPES[part.shape] / np.array(part.ranges) for part in variogram.structures
    ]
    return np.sum(slopes, axis=0)
