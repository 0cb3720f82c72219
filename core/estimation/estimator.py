"""The estimator seam: from neighbor layouts to weights, and from neighbors to probabilities."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ..models.model import Model
from .neighborhoods import Neighborhoods
from .weights import Weights

_TINY = 1e-30  # as good as 0, and still a normal number in single precision


class Estimator(ABC):
    """A class's score is its local proportion plus the neighbors' evidence.

    Scores are probabilities, or their logarithms where `logarithmic` is set. Mapping,
    cross-validation and simulation need nothing else of a method.
    """

    model: Model
    logarithmic = False

    @abstractmethod
    def weights(self, lags: np.ndarray, valid: np.ndarray) -> Weights:
        """Weights for lags from neighbor to target, [neighbor, layout, coordinate].

        `valid` [neighbor, layout] is false at empty places.
        """

    @abstractmethod
    def evidence(self, hoods: Neighborhoods, indicators: np.ndarray) -> tuple[np.ndarray, int]:
        """[class, target] from indicators [neighbor, set, class], and the systems repaired."""

    @abstractmethod
    def load(self, neighbors: int) -> tuple[int, int]:
        """About how many numbers one system and one target take, to size batches."""

    def evidence_load(self, neighbors: int) -> tuple[int, int]:
        """As `load`, for `evidence`, where a method may need less."""
        return self.load(neighbors)

    def expected(self, hoods: Neighborhoods, local: np.ndarray) -> np.ndarray:
        """The part of the evidence that local proportions [neighbor, set, class] explain."""
        return self.evidence(hoods, local)[0]

    def with_known_mean(self) -> Estimator:
        """The same method, relying on the model's proportions instead of estimating local ones."""
        return self

    def link(self, proportions: np.ndarray) -> np.ndarray:
        """The score of proportions with no evidence."""
        return np.log(np.maximum(proportions, _TINY)) if self.logarithmic else proportions

    def odds(self, scores: np.ndarray) -> np.ndarray:
        """Scores [class, ...] as numbers proportional to probabilities. Works in place."""
        if self.logarithmic:
            scores -= scores.max(axis=0)
            return np.exp(np.maximum(scores, -80, out=scores), out=scores)
        # Never quite 0, so that scores that are all negative still give a distribution.
        least = np.empty(scores.shape[1:], scores.dtype)  # thrice as fast as a scalar
        least.fill(_TINY)
        return np.maximum(scores, least, out=scores)
