"""Weights for a batch of neighbor layouts, ready to be applied to any classes found there."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..models.model import Factors


class Weights(ABC):
    """Turns neighbors into evidence: what they add to each class's score.

    A neighbor whose class is unknown adds nothing.
    """

    repaired: int  # systems that were not positive definite

    @abstractmethod
    def expected(self, local: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        """[class, target]: the evidence that local proportions [neighbor, target, class] explain.

        `layouts` holds each target's layout, or one for all.
        """

    @abstractmethod
    def class_evidence(self, classes: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        """[class, realization, target] from [neighbor, target, realization]; K is unknown."""

    @abstractmethod
    def table(self, layout: int | slice) -> np.ndarray:
        """[neighbor, class seen, class scored] of one layout; the last class seen is unknown.

        A slice of layouts adds a first axis.
        """


def with_unknown(rows: np.ndarray, axis: int = 0) -> np.ndarray:
    """Add a last row of zeros, for neighbors of unknown class."""
    shape = list(rows.shape)
    shape[axis] = 1
    return np.concatenate([rows, np.zeros(shape, rows.dtype)], axis)


@dataclass(frozen=True, eq=False)
class FactorWeights(Weights):
    """One weight for each factor and neighbor."""

    values: np.ndarray  # [factor or 1, neighbor, layout]
    factors: Factors
    proportions: np.ndarray
    repaired: int = 0

    def expected(self, local: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        """Kriges the factors of the local proportions."""
        seen = np.tensordot(self.factors.analysis, local - self.proportions, axes=(0, -1))
        return self.factors.synthesis.T @ (seen * self.values[..., layouts]).sum(axis=1)

    def class_evidence(self, classes: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        """Kriges the factors of the neighbors' classes."""
        # Few, long array steps: threads would otherwise mostly wait for each other.
        terms = self._loadings.T.take(classes.transpose(0, 2, 1), axis=1, mode="clip")
        kriged = np.einsum("fnrt,fnt->frt", terms, self.values.take(layouts, axis=-1))
        scores = self.factors.synthesis.T @ kriged.reshape(len(kriged), -1)
        return scores.reshape(-1, *kriged.shape[1:])

    def table(self, layout: int | slice) -> np.ndarray:
        """Each neighbor's weights times the factors of each class."""
        return (self._loadings * self.values[..., layout].T[..., None, :]) @ self.factors.synthesis

    @cached_property
    def _loadings(self) -> np.ndarray:
        """[class seen, factor]"""
        return with_unknown(self.factors.analysis - self.proportions @ self.factors.analysis)


@dataclass(frozen=True, eq=False)
class TableWeights(Weights):
    """A score for each neighbor, class seen there and class predicted."""

    tables: np.ndarray  # [layout, neighbor, class seen (the last is unknown), class scored]
    repaired: int = 0

    def expected(self, local: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        """Mixes each table's rows by the local proportions."""
        if len(layouts) == 1:
            return np.tensordot(self.tables[layouts[0], :, :-1], local, axes=([0, 1], [0, 2]))
        tables = self.tables[layouts, :, :-1].reshape(len(layouts), -1, local.shape[-1])
        return (local.transpose(1, 0, 2).reshape(len(layouts), 1, -1) @ tables)[:, 0].T

    def class_evidence(self, classes: np.ndarray, layouts: np.ndarray) -> np.ndarray:
        """Sums the row of each neighbor's class."""
        _, neighbors, seen_count, class_count = self.tables.shape
        rows = self.tables.reshape(-1, class_count)
        total = np.zeros((*classes.shape[1:], class_count))
        for neighbor, seen in enumerate(classes):
            starts = (layouts * neighbors + neighbor) * seen_count
            total += rows.take(starts[:, None] + seen, axis=0, mode="clip")
        return total.T

    def table(self, layout: int | slice) -> np.ndarray:
        """The tables as they are."""
        return self.tables[layout]
