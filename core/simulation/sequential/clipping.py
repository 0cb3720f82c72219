"""Measures what the clipping of negative probabilities does to a realization's proportions."""

from __future__ import annotations

import numpy as np

from .lattice import Lattice

_LEAST_VARIATION = 1.0  # of the scores, summed; a slope is not taken from a few nodes


class Clipping:
    """Watches a sample of one lattice's nodes as they are drawn.

    Kriged probabilities are unbiased, but some are negative. Setting those to 0 favors the classes
    that have them, mostly the rare ones, by up to 0.01 on every lattice, and later nodes take the
    gain over from their neighbors. Since the gain is known, quenching can give it back, and leave
    the chance in the proportions alone.

    Clipping also pulls a realization that strays back toward the expected proportions. That part
    is left, as it offsets the noise that clipped draws add: without it the spread is a third too
    large.
    """

    def __init__(self, lattice: Lattice, cells: np.ndarray, proportions: np.ndarray) -> None:
        """The nodes nearest to the cells [cell, array axis] are watched."""
        self._lattice, self._proportions = lattice, proportions
        watched = np.zeros(lattice.slot_count, dtype=bool)
        watched[lattice.slot_of(lattice.nearest_nodes(cells))] = True
        self._slots = watched.nonzero()[0]
        self._scores: list[np.ndarray] = []
        # [phase]: the share of a gain in its neighbors that a node takes over
        self._passed_on = np.ones(len(lattice.phases))

    def see_weights(self, phases: range, tables: np.ndarray) -> None:
        """Note the weights [layout, neighbor, class seen, class scored] of some phases."""
        shares = self._proportions
        total = tables.reshape(len(phases), -1, *tables.shape[2:]).sum(axis=1)[:, :-1]
        own = (total.diagonal(0, 1, 2) - shares @ total) * (len(phases) / len(tables))
        self._passed_on[phases.start : phases.stop] = own @ shares / (1 - shares @ shares)

    def see_scores(self, start: int, scores: np.ndarray) -> None:
        """Note unclipped scores [class, node, realization] of the slots from `start` on."""
        low, high = self._slots.searchsorted((start, start + scores.shape[1])).tolist()
        if high > low:
            self._scores.append(scores.take(self._slots[low:high] - start, axis=1))

    def surplus(self, inherited: np.ndarray, local: np.ndarray | None) -> np.ndarray:
        """[realization, class]: the share of the nodes that each class has gained.

        `inherited` is the same for the nodes of the coarser lattice. `local` [slot, class] are the
        proportions at the nodes, if they are not the model's.
        """
        lattice = self._lattice
        if not self._scores:
            return inherited
        # Phase i, counted from 0, takes the mean gain m of all before it to m (i + w) / (i + 1),
        # and adds its own gain over i + 1.
        order = np.arange(len(lattice.phases))
        kept = np.ones(len(order) + 1)
        kept[-2::-1] = ((order + self._passed_on) / (order + 1))[::-1].cumprod()
        influence = kept[1:] * len(order) / (order + 1)
        phases = self._slots // lattice.phase_slots
        drawn = self._slots[phases >= lattice.inherited]
        weights = influence[drawn // lattice.phase_slots] / len(phases)
        # Realization first, so that its sums are rounded alike in any batch.
        scores = np.concatenate(self._scores, axis=1).transpose(2, 0, 1).astype(float, order="C")
        clipped = np.maximum(scores, 1e-30)
        clipped /= clipped.sum(axis=1, keepdims=True)
        gains = clipped - scores
        strays = scores - (self._proportions[:, None] if local is None else local[drawn].T)
        centered = strays - strays.sum(axis=2, keepdims=True) / len(drawn)
        pulls = (gains * centered).sum(axis=2) / ((centered**2).sum(axis=2) + _LEAST_VARIATION)
        gained = ((gains - pulls[..., None] * strays) * weights).sum(axis=2)
        # Kriging's estimates, unlike cokriging's, need not sum to 1.
        gained -= gained.sum(axis=1, keepdims=True) * self._proportions
        return inherited * kept[lattice.inherited] + gained
