"""The nodes of a lattice that have data among their neighbors, and so layouts of their own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...data.geometry import project
from ...estimation.estimator import Estimator
from ...estimation.repeats import distinct, scramble
from ...estimation.weights import Weights
from ...feedback import Feedback
from .stencil import Stencil

_DATA_REACH = 1.5  # practical ranges; a datum farther off says nothing
# Numbers in the largest array of a step: enough to hide NumPy's overhead, and a few MB.
_PAIRS_AT_ONCE = 1_000_000
SYSTEM_ELEMENTS = 2_000_000
_TARGET_ELEMENTS = 400_000


class Piece(NamedTuple):
    """Nodes of one phase with their neighbors and weights."""

    phase: int
    slots: np.ndarray  # [target]
    neighbors: np.ndarray  # [neighbor, target]: slots
    layouts: np.ndarray  # [target]
    weights: Weights


class Conditioning:
    """Data count on every level from their own cells, never moved to a node.

    Each level keeps the one datum nearest to each node. A borehole or a dense raster then cannot
    crowd the neighborhoods of a coarse level, and the finest level keeps them all. The data
    that are kept get slots after the lattice's own.
    """

    def __init__(self, stencil: Stencil, cells: np.ndarray, feedback: Feedback) -> None:
        self._stencil = stencil
        self.repaired = 0
        self._thin(cells)
        lattice = stencil.lattice
        on_node = ~self._residuals.any(axis=1) & self._inside(self._nodes)
        slots = lattice.slot_of(self._nodes[on_node])
        order = np.argsort(slots)
        self._fixed_slots = slots[order]
        self._fixed_data = lattice.slot_count + np.flatnonzero(on_node)[order]
        starts = np.arange(len(lattice.phases) + 1) * lattice.phase_slots
        self._fixed_bounds = np.searchsorted(self._fixed_slots, starts).tolist()
        # A datum on a node is an ordinary neighbor once that node's phase has passed.
        self._last_phase = np.where(on_node, lattice.phase_of(self._nodes), len(lattice.phases))
        self._arrange(*self._pairs(feedback))

    def fixed(self, phase: int) -> tuple[np.ndarray, np.ndarray]:
        """Slots of the phase's nodes that are data, and the slots of those data."""
        part = slice(*self._fixed_bounds[phase : phase + 2])
        return self._fixed_slots[part], self._fixed_data[part]

    def nearest_nodes(self) -> np.ndarray:
        """[*lattice shape]: whether a node is the one nearest to a datum."""
        marked = np.zeros(self._stencil.lattice.shape, dtype=bool)
        marked[tuple(self._nodes[self._inside(self._nodes)].T)] = True
        return marked

    def pieces(self, estimator: Estimator) -> Iterator[Piece]:
        """In visiting order. Each distinct layout is solved once, just before it is needed."""
        per_system, per_target = estimator.load(len(self._neighbors))
        systems = max(1, SYSTEM_ELEMENTS // per_system)
        targets = max(16, _TARGET_ELEMENTS // per_target)
        for first in range(0, self._valid.shape[1], systems):
            part = np.s_[:, first : first + systems]
            lags = self._stencil.lags(self._offsets[part], self._kinds[part[1]])
            weights = estimator.weights(lags, self._valid[part])
            self.repaired += weights.repaired
            start, end = self._layouts.searchsorted((first, first + systems)).tolist()
            while start < end:
                phase = int(self._slots[start]) // self._stencil.lattice.phase_slots
                stop = min(end, start + targets, self._phase_stops[phase])
                rows = slice(start, stop)
                layouts = self._layouts[rows] - first
                yield Piece(phase, self._slots[rows], self._neighbors[:, rows], layouts, weights)
                start = stop

    def _inside(self, nodes: np.ndarray, margin: np.ndarray | int = 0) -> np.ndarray:
        # Axis by axis, which is several times faster than a reduction over so short an axis.
        shape = self._stencil.lattice.shape
        inside = np.ones(nodes.shape[:-1], dtype=bool)
        for axis, extra in enumerate(np.broadcast_to(margin, len(shape))):
            inside &= (nodes[..., axis] >= -extra) & (nodes[..., axis] < shape[axis] + extra)
        return inside

    def _thin(self, cells: np.ndarray) -> None:
        """Keep one datum a node, with its frame and its offset from that node in cells."""
        lattice = self._stencil.lattice
        reach = lattice.period - 1
        nodes = lattice.nearest_nodes(cells) * (reach > 0)
        near = np.flatnonzero(self._inside(nodes, reach))
        nodes = nodes[near]
        residuals = cells[near] - lattice.corner - nodes * lattice.spacing
        keys = np.ravel_multi_index(tuple((nodes + reach).T), lattice.shape + 2 * reach)
        frames = self._stencil.frames.at(cells[near, -2], cells[near, -1])
        metrics = self._stencil.metrics
        if len(metrics) == 1:
            shifts = np.array(project(residuals.astype(float), metrics[0]))
        else:
            shifts = np.einsum("dma,da->md", metrics[frames], residuals)
        order = np.lexsort(((shifts**2).sum(axis=0).round(12), keys))
        kept = order[np.diff(keys[order], prepend=-1) != 0]
        self.kept, self._nodes, self._residuals = near[kept], nodes[kept], residuals[kept]
        self._frames, self._shifts = frames[kept].astype(np.intp), shifts[:, kept]

    def _pairs(self, feedback: Feedback) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Slot, datum, offset in cells and distance, wherever a datum may be a node's neighbor."""
        stencil, lattice = self._stencil, self._stencil.lattice
        radii = np.minimum(stencil.data_radii, min(stencil.reach, _DATA_REACH))
        radii[: lattice.inherited * len(stencil.frames)] = -1
        slack = np.sqrt((self._shifts**2).sum(axis=0).max(initial=0))
        in_reach = stencil.window_distances.min(axis=1) <= radii.max() + slack
        window = stencil.window[stencil.data_window & in_reach]
        open_slots = np.zeros(lattice.slot_count, dtype=bool)
        if len(self.kept):
            lattice.by_phase(open_slots)[lattice.inherited :] = True
            open_slots[self._fixed_slots] = False
        # The same step from data at the same place in their blocks moves the same number of slots.
        moves = (
            lattice.slot_of(lattice.phases[:, None] - window)
            - lattice.slot_of(lattice.phases)[:, None]
        )
        # [model axis, frame and offset]. A datum is near its nodes, so its own frame serves.
        spans = np.concatenate(list(stencil.metrics @ (window * lattice.spacing).T), axis=1)
        found = [(np.empty(0, np.intp),) * 3 + (np.empty(0),)]
        step = max(1, _PAIRS_AT_ONCE // len(window))
        for start in range(0, len(self.kept), step):
            feedback.check()
            nodes = self._nodes[start : start + step]
            slots = lattice.slot_of(nodes)[:, None] + moves[lattice.phase_of(nodes)]
            usable = open_slots.take(slots, mode="clip")
            edge = ~self._inside(nodes, 1 - lattice.period)
            usable[edge] &= self._inside(nodes[edge, None] - window)
            datum, offset = np.nonzero(usable)
            slots, datum = slots[usable], datum + start
            phases = slots // lattice.phase_slots
            own = offset + self._frames[datum] * len(window)
            squares = sum((a[own] + b[datum]) ** 2 for a, b in zip(spans, self._shifts))
            distances = np.sqrt(squares).round(12)
            close = (distances <= radii[stencil.kinds(slots)]) & (phases <= self._last_phase[datum])
            found.append((slots[close], datum[close], offset[close], distances[close]))
        slots, datum, offset, distances = map(np.concatenate, zip(*found))
        order = np.argsort(slots + distances / (2 * _DATA_REACH), kind="stable")
        datum = datum[order]
        offsets = (window * lattice.spacing).take(offset[order], axis=0) + self._residuals.take(
            datum, axis=0
        )
        return slots[order], datum, offsets, distances[order]

    def _arrange(
        self, slots: np.ndarray, data: np.ndarray, offsets: np.ndarray, distances: np.ndarray
    ) -> None:
        """Put the data in their places, and list each distinct layout once."""
        stencil, lattice = self._stencil, self._stencil.lattice
        places = stencil.place(slots, offsets) if len(slots) else slots
        rivals = stencil.distances[places, stencil.kinds(slots)]
        wins = np.flatnonzero((places >= 0) & (distances <= rivals))
        slots, data, offsets, places = (
            slots[wins],
            data[wins],
            offsets.take(wins, axis=0),
            places[wins],
        )

        is_first = np.diff(slots, prepend=-1) != 0
        target = np.cumsum(is_first) - 1
        slots = slots[is_first]
        kinds = stencil.kinds(slots)
        keys = scramble(places + len(stencil.distances) * kinds[target])
        for component in offsets.T:
            keys = scramble(keys + component)
        first, layouts = distinct(np.add.reduceat(keys, np.flatnonzero(is_first)))

        # [neighbor, layout]
        self._kinds = kinds[first]
        self._valid = np.isfinite(stencil.distances).take(self._kinds, axis=1)
        by_axis = np.moveaxis(stencil.offsets * lattice.spacing, -1, 0).astype(np.int32)
        self._offsets = np.moveaxis(by_axis.take(self._kinds, axis=2), 0, -1)
        typical = np.flatnonzero(first[layouts[target]] == target)
        self._valid[places[typical], layouts[target[typical]]] = True
        self._offsets[places[typical], layouts[target[typical]]] = offsets[typical]

        order = np.argsort(layouts, kind="stable")
        position = np.empty_like(order)
        position[order] = np.arange(len(order))
        self._slots, self._layouts = slots[order], layouts[order]
        self._phase_stops = np.bincount(slots // lattice.phase_slots).cumsum().tolist()
        self._neighbors = stencil.shifts.take(kinds[order], axis=1) + self._slots
        self._neighbors[places, position[target]] = lattice.slot_count + data
