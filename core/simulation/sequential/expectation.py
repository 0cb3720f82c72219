"""The map that a simulation's realizations should average to, found with its own weights."""

from __future__ import annotations

import numpy as np

from .lattice import Lattice
from .layouts import Piece


class Expectation:
    """What the data add to the proportions at the nodes of one lattice, in the mean of all draws.

    Kriging is linear, so a node's mean follows from its neighbors' means by the weights that draw
    it. That gives the kriged map with no further system to solve.
    """

    def __init__(self, lattice: Lattice, proportions: np.ndarray, at_data: np.ndarray) -> None:
        """`at_data` [datum, class] is each kept datum's indicator, less the proportions there."""
        self._lattice, self._proportions = lattice, proportions.astype(np.float32)
        # [slot, class]. Weights expect probabilities, so the model's proportions are added.
        self._values = np.tile(self._proportions, (lattice.slot_count + len(at_data), 1))
        self._values[lattice.slot_count :] += at_data
        self._padding = lattice.padding(self._values)

    def inherit(self, coarser: Expectation) -> None:
        """Take over the nodes of the lattice before."""
        coarse = coarser._lattice
        self._lattice.inherit(self._values, coarse, coarse.unfold(coarser._values))

    def follow_run(self, start: int, stop: int, shifts: np.ndarray, table: np.ndarray) -> None:
        """Find the means of slots that share one layout, by its `Weights.table`."""
        seen = self._values.take(np.arange(start, stop)[:, None] + shifts, axis=0)
        weights = table[:, :-1].reshape(-1, table.shape[-1]).astype(np.float32)
        self._values[start:stop] = seen.reshape(len(seen), -1) @ weights + self._proportions

    def follow(self, piece: Piece) -> None:
        """Find the means of nodes that each have their own layout."""
        seen = self._values.take(piece.neighbors, axis=0)
        means = piece.weights.expected(seen, piece.layouts).T
        self._values[piece.slots] = means + self._proportions

    def finish_phase(self, phase: int, nodes: np.ndarray, data: np.ndarray) -> None:
        """Put data on their nodes, and clear the empty slots."""
        self._values[nodes] = self._values[data]
        for empty in self._padding:
            empty[phase] = self._proportions

    def departures(self) -> np.ndarray:
        """[*lattice shape, class]: the means, less the proportions."""
        return self._lattice.unfold(self._values) - self._proportions
