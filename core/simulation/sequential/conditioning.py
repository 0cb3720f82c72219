"""The data that count on one lattice, and the nodes that each may be a neighbor of."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...data.geometry import project
from ...estimation.repeats import starts_of_runs
from ...feedback import Feedback
from . import tuning
from .stencil import Stencil

_OFFSETS_AT_ONCE = 1_000_000  # their components: enough to hide NumPy's overhead, and a few MB


class Pairs(NamedTuple):
    """A node and a datum that may be its neighbor, sorted by node and then by distance."""

    slots: np.ndarray
    data: np.ndarray  # their slots
    offsets: np.ndarray  # [axis, pair], in cells from the node to the datum
    distances: np.ndarray


class Conditioning:
    """Data count on every level from their own cells, never moved to a node.

    Each level keeps the one datum nearest to each node. A borehole or a dense raster then cannot
    crowd the neighborhoods of a coarse level, and the finest level keeps them all. The data
    that are kept get slots after the lattice's own.
    """

    def __init__(self, stencil: Stencil, cells: np.ndarray) -> None:
        self._stencil = stencil
        self._thin(cells)
        lattice = stencil.lattice
        self._within = self._inside(self._nodes)
        self._node_slots = lattice.slot_of(self._nodes.T)
        self._on_node = ~self._residuals.any(axis=0) & self._within
        fixed = self._on_node.nonzero()[0]
        fixed = fixed[self._node_slots[fixed].argsort()]
        self._fixed_slots, self._fixed_data = self._node_slots[fixed], lattice.slot_count + fixed
        self._fixed_bounds = self._fixed_slots.searchsorted(lattice.phase_starts).tolist()

    def fixed(self, phase: int) -> tuple[np.ndarray, np.ndarray]:
        """Slots of the phase's nodes that are data, and the slots of those data."""
        part = slice(*self._fixed_bounds[phase : phase + 2])
        return self._fixed_slots[part], self._fixed_data[part]

    def nearest_nodes(self) -> np.ndarray:
        """[*lattice shape]: whether a node is the one nearest to a datum."""
        marked = np.zeros(self._stencil.lattice.shape, dtype=bool)
        marked[tuple(self._nodes[:, self._within])] = True
        return marked

    def pairs(self, feedback: Feedback) -> Pairs:
        """Each node that is to be drawn, with each datum that may be among its neighbors."""
        stencil, lattice = self._stencil, self._stencil.lattice
        radii = np.minimum(stencil.data_radii, min(stencil.reach, tuning.DATA_REACH))
        slack = math.sqrt((self._shifts**2).sum(axis=0).max(initial=0))
        farthest = radii[lattice.inherited * len(stencil.frames) :].max(initial=-1)
        chosen = stencil.data_window & (stencil.window_distances.min(axis=1) <= farthest + slack)
        window = stencil.window[chosen].T  # [axis, offset], from a datum's node to the target
        # [phase of the datum's node, offset]
        moves, reached = stencil.window_shifts[chosen].T, stencil.window_phases[chosen].T
        limits = (radii.reshape(len(moves), -1).max(axis=1)[reached] + 1e-9) ** 2
        open_slots = np.zeros(lattice.slot_count, dtype=bool)
        if len(self.kept):
            lattice.by_phase(open_slots)[lattice.inherited :] = True
            open_slots[self._fixed_slots] = False
        phases = self._node_slots // lattice.phase_slots
        # A datum on a node is an ordinary neighbor once that node's phase has passed.
        ends = lattice.phase_starts[np.where(self._on_node, phases + 1, -1)]
        back = -window * lattice.spacing[:, None]
        # [model axis, frame, offset]. A datum is near its nodes, so its own frame serves.
        spans = (stencil.metrics @ back).swapaxes(0, 1)
        found = [(np.empty(0, np.intp),) * 3 + (np.empty(0),)]
        step = max(1, _OFFSETS_AT_ONCE // max(1, back.size))
        for start in range(0, len(self.kept), step):
            feedback.check()
            part = slice(start, start + step)
            slots = moves.take(phases[part], axis=0) + self._node_slots[part, None]
            usable = open_slots.take(slots, mode="clip") & (slots < ends[part, None])
            rows = usable.any(axis=1).nonzero()[0]  # few, where the data are a raster
            data = rows + start
            gaps = spans.take(self._frames[data], axis=1) + self._shifts.take(data, 1)[..., None]
            squares = np.square(gaps, out=gaps).sum(axis=0)
            close = usable.take(rows, axis=0) & (squares <= limits.take(phases[data], axis=0))
            row, offset = close.nonzero()
            found.append((slots[rows[row], offset], data[row], offset, squares[row, offset]))
        slots, datum, offset, squares = map(np.concatenate, zip(*found))
        distances = np.sqrt(squares).round(12)
        close = distances <= radii[stencil.kinds(slots)]
        if not self._within.all():  # from there, a step may pass the padding and wrap round
            close &= self._inside(self._nodes.take(datum, axis=1) + window.take(offset, axis=1))
        order = (slots + distances / (2 * tuning.DATA_REACH)).argsort(kind="stable")
        order = order[close[order]]
        datum = datum[order]
        offsets = back.take(offset[order], axis=1) + self._residuals.take(datum, axis=1)
        return Pairs(slots[order], lattice.slot_count + datum, offsets, distances[order])

    def _inside(self, nodes: np.ndarray, margin: np.ndarray | int = 0) -> np.ndarray:
        """Of nodes [axis, node]."""
        shape = np.array(self._stencil.lattice.shape)[:, None]
        return ((nodes >= -margin) & (nodes < shape + margin)).all(axis=0)

    def _thin(self, cells: np.ndarray) -> None:
        """Keep one datum a node, with its frame and its offset from that node, [axis, datum]."""
        lattice = self._stencil.lattice
        reach = lattice.period[:, None] - 1
        nodes = lattice.nearest_nodes(cells).T * (reach > 0)
        near = self._inside(nodes, reach).nonzero()[0]
        nodes, cells = nodes.take(near, axis=1), cells.T.take(near, axis=1)
        residuals = cells - lattice.corner[:, None] - nodes * lattice.spacing[:, None]
        keys = np.ravel_multi_index(tuple(nodes + reach), lattice.shape + 2 * reach[:, 0])
        frames = self._stencil.frames.at(cells[-2], cells[-1])
        metrics = self._stencil.metrics
        if len(metrics) == 1:
            shifts = np.array(project(residuals.T.astype(float), metrics[0]))
        else:
            shifts = np.einsum("dma,ad->md", metrics[frames], residuals)
        order = np.lexsort(((shifts**2).sum(axis=0).round(12), keys))
        kept = order[starts_of_runs(keys[order])]
        self.kept, self._frames = near[kept], frames[kept]
        self._nodes, self._residuals, self._shifts = (
            by_axis.take(kept, axis=1) for by_axis in (nodes, residuals, shifts)
        )
