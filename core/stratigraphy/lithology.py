"""The classes within units: what a unit holds, refined by a map that knows no units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# Chosen with benchmarks/units.py. Each say is an exponent, and its doubt bounds the ratio.
_WITHIN, _WITHIN_DOUBT = 0.9, 0.003  # the say of the plain map in the classes of a unit
_BETWEEN, _BETWEEN_DOUBT = 0.35, 0.05  # and in which unit a place lies
_LEAST_UNIT = (0.001, 0.012)  # the range of the chance that a unit keeps against its surfaces
_LEAST_CLASS = 1e-4  # that a class keeps in the plain map, but at a sample
_RARE = 0.2  # of a unit: the most that lenses take
_TRACE = 1e-9  # of every class in every unit, so that a sample always holds


@dataclass(frozen=True, eq=False)
class Lithology:
    """P(class | unit) is proportional to its share of the unit, times (M / B)^0.9.

    M is the plain map at the place, and B what the units' chances and shares alone expect there.
    Their ratio is what the map knows beyond the units, such as a lens of sand in the next hole.
    A class that a unit lacks stays out of it, and at a sample, where M is certain, so is this.
    """

    shares: np.ndarray  # [unit, class]
    least: np.ndarray  # [unit]: the chance that it keeps where its surfaces rule it out

    @classmethod
    def of(cls, amounts: np.ndarray, buried: np.ndarray) -> Lithology:
        """From amounts [unit, class]. A unit that has none takes the shares of them all.

        `buried` [unit] is its share of the logs in the units below it. A few holes make that up,
        so it is counted twice.
        """
        amounts = amounts + ~amounts.any(axis=1)[:, None] * amounts.sum(axis=0)
        shares = amounts / amounts.sum(axis=1)[:, None] + _TRACE
        return cls(shares.astype(np.float32), np.clip(2 * buried, *_LEAST_UNIT).astype(np.float32))

    @property
    def holds(self) -> np.ndarray:
        """[unit, class]: whether it occurs there."""
        return self.shares > 2 * _TRACE

    @property
    def is_mixed(self) -> np.ndarray:
        """[unit]: whether it has several classes."""
        return self.holds.sum(axis=1) > 1

    def leanings(self, chances: np.ndarray, plain: np.ndarray) -> np.ndarray:
        """[class, ...] for `within`, from the units' chances [unit, ...] and the plain map.

        A class that makes up a unit gains nothing in another, where it is a rare lens. Where the
        plain map has more rock than the units, that speaks of a higher rockhead, not of boulders.
        """
        # Plain cokriging may rule out a class far from any sample, and with it all of a unit.
        leanings = plain + np.float32(_LEAST_CLASS) * (plain.max(axis=0) < 1 - 1e-6)
        leanings /= np.tensordot(self.shares.T, chances, 1) + np.float32(_WITHIN_DOUBT)
        leanings **= np.float32(_WITHIN)
        for own, shares in enumerate(self.shares.T):
            host = np.where(shares > 1 - _RARE, 0, shares).argmax()
            if shares.max() > 1 - _RARE and 2 * _TRACE < shares[host] < _RARE:
                others = np.where(np.arange(len(leanings)) == own, 0, self.shares[host])
                usual = np.tensordot(others / others.sum(), leanings, 1)
                leanings[own] = np.where(usual > 0, np.minimum(leanings[own], usual), leanings[own])
        return leanings

    def within(self, units: np.ndarray, leanings: np.ndarray) -> np.ndarray:
        """Probabilities [class, ...], given the unit of each place. All 0 if the leanings are."""
        odds = self.shares.T[:, units] * leanings
        return odds / np.maximum(odds.sum(axis=0), np.float32(1e-30))

    def mixed(self, chances: np.ndarray, plain: np.ndarray) -> np.ndarray:
        """Probabilities [class, ...], where the unit is uncertain."""
        leanings, doubt = self.leanings(chances, plain), np.float32(_BETWEEN_DOUBT)
        ratios = (plain + doubt) / (np.tensordot(self.shares.T, chances, 1) + doubt)
        units = np.tensordot(self.shares, ratios, 1) ** np.float32(_BETWEEN)
        units *= (chances.T + self.least).T / np.tensordot(self.shares, leanings, 1)
        odds = leanings * np.tensordot(self.shares.T, units, 1)
        return odds / odds.sum(axis=0)
