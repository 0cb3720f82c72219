"""The classes within units: what a unit holds, refined by a map that knows no units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# Chosen with benchmarks/units.py.
_WITHIN = 0.9  # the say of the plain map in the classes of a unit
_BETWEEN = 0.3  # and in which unit a place lies
_DOUBT = 0.003  # added to what the units expect, so that no ratio is endless
_LEAST_UNIT = 0.001  # the chance that any unit keeps, wherever its surfaces put it
_TRACE = 1e-9  # of every class in every unit, so that a sample always holds


@dataclass(frozen=True, eq=False)
class Lithology:
    """P(class | unit) is proportional to its share of the unit, times (M / B)^0.9.

    M is the plain map at the place, and B what the units' chances and shares alone expect there.
    Their ratio is what the map knows beyond the units, such as a lens of sand in the next hole.
    A class that a unit lacks stays out of it, and at a sample, where M is certain, so is this.
    """

    shares: np.ndarray  # [unit, class]

    @classmethod
    def of(cls, amounts: np.ndarray) -> Lithology:
        """From amounts [unit, class]. A unit that has none takes the shares of them all."""
        amounts = amounts + ~amounts.any(axis=1)[:, None] * amounts.sum(axis=0)
        return cls((amounts / amounts.sum(axis=1)[:, None] + _TRACE).astype(np.float32))

    @property
    def is_plain(self) -> bool:
        """Whether each unit has one class."""
        return bool((np.count_nonzero(self.shares > 2 * _TRACE, axis=1) == 1).all())

    def leanings(self, chances: np.ndarray, plain: np.ndarray) -> np.ndarray:
        """[class, place] for `within`, from the units' chances [unit, place] and the plain map."""
        return self._ratios(chances, plain) ** np.float32(_WITHIN)

    def within(self, units: np.ndarray, leanings: np.ndarray) -> np.ndarray:
        """Probabilities [class, place], given the unit of each place."""
        odds = self.shares.T[:, units] * leanings
        return odds / odds.sum(axis=0)

    def mixed(self, chances: np.ndarray, plain: np.ndarray) -> np.ndarray:
        """Probabilities [class, place], where the unit is uncertain."""
        ratios = self._ratios(chances, plain)
        leanings = ratios ** np.float32(_WITHIN)
        units = (chances + np.float32(_LEAST_UNIT)) * (self.shares @ ratios) ** np.float32(_BETWEEN)
        odds = leanings * (self.shares.T @ (units / (self.shares @ leanings)))
        return odds / odds.sum(axis=0)

    def _ratios(self, chances: np.ndarray, plain: np.ndarray) -> np.ndarray:
        return plain / (self.shares.T @ chances + np.float32(_DOUBT))
