"""How the Gaussian fields of a class tree vary up a column: thickness, order and cycles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from . import tuning
from .tree import ClassTree

# A wave weaker than this share of the strongest holds under 0.3% of the variance, all such waves
# together. They are not drawn, which saves most of the random numbers.
FAINTEST = 0.05


@dataclass(frozen=True, eq=False)
class Texture:
    """Each fork's field is the sum of white noise smoothed at a fine, a middle and a broad scale.

    A scale is the deviation s of a Gaussian kernel, in cells, so that its part of the field has
    the correlation exp(-h^2 / 4 s^2). The middle scale is the geometric mean of the other two.
    """

    tree: ClassTree
    fine: np.ndarray  # [fork]; sets how thick the beds are
    rims: np.ndarray  # [fork], -1 to 1; see `ClassTree.classify`
    cycles: np.ndarray  # [fork], -1 to 1; above 0, `high` tends to lie on `low`
    broad: float  # the scale at which a whole hole departs from the map
    # Of the variance. Below 0, it is the share that the middle scale and the longest waves lose:
    # a hole that has much of a class at one depth then has less at another.
    broad_share: float

    @classmethod
    def plain(cls, tree: ClassTree, fine: float, broad: float, broad_share: float) -> Texture:
        """One thickness for all forks, and no order or cycle."""
        zeros = np.zeros(len(tree.forks))
        return cls(tree, zeros + fine, zeros, zeros, broad, broad_share)

    @property
    def shares(self) -> np.ndarray:
        """[scale]: of the variance."""
        broad = max(self.broad_share, tuning.LEAST_BROAD_SHARE)
        middle = (1 - broad) * (1 - tuning.FINE_SHARE) * min(1 + self.broad_share, 1)
        return np.array([1 - broad - middle, middle, broad])

    @property
    def scales(self) -> np.ndarray:
        """[fork, scale]"""
        broad = np.maximum(self.broad, self.fine)
        return np.column_stack([self.fine, np.sqrt(self.fine * broad), broad])

    def columns(
        self, counts: Sequence[int], period: int, generator: np.random.Generator
    ) -> Iterator[list[np.ndarray]]:
        """For each fork in turn and each scale, so many periodic series [column, layer].

        The series of one scale are independent, and have its share of the variance. For a cycle,
        a fork takes part of its noise from its parent's, with every wave moved by a quarter of its
        length. That is independent of the parent's field in the same cell, but tells whether that
        field is rising, and so whether a bed is beginning or ending.
        """
        frequencies = 2 * np.pi * fft.rfftfreq(period)
        amplitudes = np.exp(-0.5 * (self.scales[..., None] * frequencies) ** 2)
        bands = (amplitudes > FAINTEST).sum(axis=2).max(axis=0)
        longest = np.exp(-((self.broad * frequencies / (2 * np.pi)) ** 2))
        amplitudes *= np.sqrt(1 + min(self.broad_share, 0) * longest)
        # A wave that is its own mirror image has no phase to move, and counts once, not twice.
        paired = (frequencies > 0) & (2 * np.arange(len(frequencies)) < period)
        lenders = {fork.parent for fork, cycle in zip(self.tree.forks, self.cycles) if cycle}
        lent = {}
        for number, fork in enumerate(self.tree.forks):
            series = []
            for scale, (count, band) in enumerate(zip(counts, bands)):
                noise = generator.standard_normal((count, 2 * band), np.float32).view(np.complex64)
                if number in lenders:
                    lent[number, scale] = noise
                if self.cycles[number] and fork.parent is not None:
                    # Layers run downward, so a rising field begins a bed of the parent's `high`.
                    side = 1 if fork.low[0] in self.tree.forks[fork.parent].high else -1
                    moved = side * self.cycles[number] * paired[:band]
                    noise = noise * np.sqrt(1 - moved**2).astype(np.float32)
                    noise += lent[fork.parent, scale] * (1j * moved).astype(np.complex64)
                weights = wave_weights(amplitudes[number, scale, :band], paired[:band])
                weights *= np.float32(period * np.sqrt(self.shares[scale]))
                series.append(
                    fft.irfft(noise * weights, period) if period > 1 else noise.real * weights
                )
            yield series


def wave_weights(amplitudes: np.ndarray, paired: np.ndarray) -> np.ndarray:
    """Factors on complex standard noise whose unscaled inverse real transform has variance 1."""
    power = amplitudes**2 * np.where(paired, 2, 1)
    return (np.sqrt(power / power.sum()) / np.where(paired, 2, 1)).astype(np.float32)
