"""The nodes of a lattice that have data among their neighbors, and so layouts of their own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...estimation.estimator import Estimator
from ...estimation.repeats import distinct, scramble, starts_of_runs
from ...estimation.weights import Weights
from .conditioning import Pairs
from .stencil import Stencil

# Numbers in the largest array of a step: enough to hide NumPy's overhead, and a few MB.
SYSTEM_ELEMENTS = 2_000_000
_TARGET_ELEMENTS = 400_000


class Piece(NamedTuple):
    """Nodes of one phase with their neighbors and weights."""

    slots: np.ndarray  # [target]
    neighbors: np.ndarray  # [neighbor, target]: slots
    layouts: np.ndarray  # [target]
    weights: Weights


class Layouts:
    """Puts data in the places of the stencil's farther nodes, and solves each new layout once.

    As many layouts as memory allows are solved in one *turn*, just before they are needed.
    """

    def __init__(self, estimator: Estimator, stencil: Stencil, pairs: Pairs) -> None:
        self._estimator, self._stencil = estimator, stencil
        self.repaired = 0  # systems that were not positive definite
        self._solved: tuple[int, Weights] | None = None
        per_system, per_target = estimator.load(len(stencil.distances))
        self._turn_size = max(1, SYSTEM_ELEMENTS // per_system)
        self._piece_size = max(16, _TARGET_ELEMENTS // per_target)

        (slots, data, offsets, _), places = _winners(stencil, pairs)
        kinds, is_first = stencil.kinds(slots), starts_of_runs(slots)
        starts, target = is_first.nonzero()[0], is_first.cumsum() - 1
        keys = scramble(places + len(stencil.distances) * kinds, *offsets)
        first, layouts = distinct(np.add.reduceat(keys, starts))

        # [neighbor, layout]. Targets of one layout all write the same.
        self._kinds, own = kinds[starts[first]], layouts[target]
        self._valid = np.isfinite(stencil.distances).take(self._kinds, axis=1)
        self._valid[places, own] = True
        by_axis = (stencil.offsets * stencil.lattice.spacing).transpose(2, 0, 1).astype(np.int32)
        by_axis = by_axis.take(self._kinds, axis=2)
        for along, component in zip(by_axis, offsets):
            along[places, own] = component
        self._offsets = by_axis.transpose(1, 2, 0)

        if len(first) > self._turn_size:
            # Layouts are numbered phase by phase, so each target stays within its phase.
            order = (layouts // self._turn_size).argsort(kind="stable")
            starts, layouts, target = starts[order], layouts[order], order.argsort()[target]
        self._slots, self._turns = slots[starts], layouts // self._turn_size
        self._layouts = layouts - self._turns * self._turn_size
        self._neighbors = stencil.shifts.take(kinds[starts], axis=1) + self._slots
        self._neighbors[places, target] = data
        self._bounds = self._slots.searchsorted(stencil.lattice.phase_starts).tolist()

    def pieces(self, phase: int) -> Iterator[Piece]:
        """The targets of a phase. Ask in visiting order."""
        start, end = self._bounds[phase : phase + 2]
        while start < end:
            turn = int(self._turns[start])
            stop = min(end, start + self._piece_size, int(self._turns.searchsorted(turn + 1)))
            slots, neighbors = self._slots[start:stop], self._neighbors[:, start:stop]
            yield Piece(slots, neighbors, self._layouts[start:stop], self._weights(turn))
            start = stop

    def _weights(self, turn: int) -> Weights:
        if self._solved is None or self._solved[0] != turn:
            part = slice(turn * self._turn_size, (turn + 1) * self._turn_size)
            lags = self._stencil.lags(self._offsets[:, part], self._kinds[part])
            self._solved = turn, self._estimator.weights(lags, self._valid[:, part])
            self.repaired += self._solved[1].repaired
        return self._solved[1]


def _winners(stencil: Stencil, pairs: Pairs) -> tuple[Pairs, np.ndarray]:
    """The pairs whose datum takes a place among the node's neighbors, and that place."""
    slots, _, offsets, distances = pairs
    places = stencil.place(slots, offsets.T) if len(slots) else slots
    rivals = stencil.distances[places, stencil.kinds(slots)]
    wins = ((places >= 0) & (distances <= rivals)).nonzero()[0]
    return Pairs(*(values.take(wins, axis=-1) for values in pairs)), places[wins]
