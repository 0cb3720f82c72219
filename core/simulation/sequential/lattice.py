"""The multigrid path: lattices from coarse to fine, each visited in one tiled random order.

Nodes at the same place in their blocks make up a *phase*. They lie far apart and see the same
layout of earlier nodes, so a phase takes one kriging system and is drawn in one array step.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...data.grid import Grid
from ..ensemble import random_stream
from . import tuning

_MAX_SPACING = 2**24  # cells; ends the search for a model whose range is all but endless


@dataclass(frozen=True, eq=False)
class Lattice:
    """One level. Per-axis arrays are in the order of the grid's array axes.

    Nodes are stored in *slots*: phase after phase in visiting order, each phase a flat run of
    blocks. Empty slots pad each row of blocks and both ends, so that the same neighbor of every
    node of a phase is one contiguous slice.
    """

    corner: np.ndarray  # the cell of the first node
    spacing: np.ndarray  # cells between nodes
    period: np.ndarray  # nodes along a block
    blocks: np.ndarray
    phases: np.ndarray  # [phase, axis]: the place in the block, in visiting order
    inherited: int  # so many phases come first, known from the coarser level

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """Nodes along each axis."""
        return tuple((self.blocks * self.period).tolist())

    @cached_property
    def block_strides(self) -> np.ndarray:
        """Slots from a block to the next along each axis."""
        rows = (self.blocks + 1).tolist()
        return np.array([math.prod(rows[axis + 1 :]) for axis in range(len(rows))])

    @cached_property
    def margin(self) -> int:
        """Empty slots at each end of a phase: as far as a neighbor can lie beyond it."""
        return int(self.block_strides.sum())

    @cached_property
    def run(self) -> int:
        """Slots from a phase's first node to the end of its last row of blocks."""
        return int(self.blocks[0] * self.block_strides[0])

    @cached_property
    def phase_slots(self) -> int:
        """Slots of one phase, with its margins."""
        return self.run + 2 * self.margin

    @property
    def slot_count(self) -> int:
        """Slots of all phases."""
        return len(self.phases) * self.phase_slots

    @cached_property
    def phase_starts(self) -> np.ndarray:
        """The first slot of each phase's margin, and then the number of slots."""
        return np.arange(len(self.phases) + 1) * self.phase_slots

    @cached_property
    def _phase_of_place(self) -> np.ndarray:
        table = np.empty(self.period, dtype=np.intp)
        table[tuple(self.phases.T)] = np.arange(len(self.phases))
        return table

    @cached_property
    def _axes(self) -> list[tuple[int, int]]:
        """The bits of each period, which is a power of 2, and the stride of blocks there."""
        bits = [period.bit_length() - 1 for period in self.period.tolist()]
        return list(zip(bits, self.block_strides.tolist()))

    def grid_on(self, grid: Grid, active: np.ndarray) -> Grid:
        """A grid whose cells are centered on the nodes."""
        origin = grid.center_of(self.corner - self.spacing / 2)
        sizes = self.spacing[::-1] * grid.cell_size
        return Grid(tuple(origin), tuple(sizes), self.shape[::-1], active)

    def shortest_step(self, step_metrics: np.ndarray) -> float:
        """The least distance between nodes along an axis, by metrics [frame, model axis, axis]."""
        steps = np.linalg.norm(step_metrics * self.spacing, axis=1)
        return float(steps[:, self.period > 1].min(initial=math.inf))

    def start(self, phase: int) -> int:
        """The slot of a phase's first node."""
        return phase * self.phase_slots + self.margin

    def nearest_nodes(self, cells: np.ndarray) -> np.ndarray:
        """[cell, axis]: the node nearest to each cell."""
        # Axis by axis, as NumPy divides by a single number many times faster.
        axes = zip(cells.T, self.corner.tolist(), self.spacing.tolist())
        return np.array([(along + (step // 2 - first)) // step for along, first, step in axes]).T

    def phase_of(self, nodes: np.ndarray) -> np.ndarray:
        """Phases of nodes [..., axis]."""
        # A mask is many times faster than a remainder.
        places = nodes[..., 0] & ((1 << self._axes[0][0]) - 1)
        for axis, (bits, _) in enumerate(self._axes[1:], 1):
            places <<= bits
            places += nodes[..., axis] & ((1 << bits) - 1)
        return self._phase_of_place.take(places)

    def slot_of(self, nodes: np.ndarray) -> np.ndarray:
        """Slots of nodes [..., axis], which may lie up to a block outside the lattice."""
        slots = self.phase_of(nodes) * self.phase_slots + self.margin
        for axis, (bits, stride) in enumerate(self._axes):
            slots += (nodes[..., axis] >> bits) * stride
        return slots

    def by_phase(self, state: np.ndarray) -> np.ndarray:
        """A view [phase, *blocks, ...] of the nodes in an array [slot, ...]."""
        return self._padded(state)[(slice(None), *map(slice, self.blocks.tolist()))]

    def padding(self, state: np.ndarray) -> list[np.ndarray]:
        """Views [phase, ...] of the empty slots within the runs of an array [slot, ...]."""
        padded = self._padded(state)
        return [padded[(slice(None),) * axis + (-1,)] for axis in range(2, len(self.blocks) + 1)]

    def _padded(self, state: np.ndarray) -> np.ndarray:
        first, *others = self.blocks.tolist()
        runs = state[: self.slot_count].reshape(len(self.phases), -1, *state.shape[1:])
        return runs[:, self.margin : self.margin + self.run].reshape(
            len(runs), first, *(count + 1 for count in others), *state.shape[1:]
        )

    def cells_of(self, phase: int) -> np.ndarray:
        """[*blocks, axis]: the cells of one phase's nodes."""
        blocks = np.moveaxis(np.indices(tuple(self.blocks)), 0, -1)
        return self.corner + (blocks * self.period + self.phases[phase]) * self.spacing

    def unfold(self, state: np.ndarray) -> np.ndarray:
        """[slot, ...] -> [*shape, ...]"""
        nodes = np.empty(self.shape + state.shape[1:], dtype=state.dtype)
        for window, own in zip(self._windows, self.by_phase(state)):
            nodes[window] = own
        return nodes

    def fold(self, nodes: np.ndarray) -> np.ndarray:
        """What broadcasts to [*shape] -> [slot], with 0 in the empty slots."""
        state, nodes = np.zeros(self.slot_count, nodes.dtype), np.broadcast_to(nodes, self.shape)
        for window, own in zip(self._windows, self.by_phase(state)):
            own[...] = nodes[window]
        return state

    @cached_property
    def _windows(self) -> list[tuple[slice, ...]]:
        shape, period = self.shape, self.period.tolist()
        return [tuple(map(slice, place, shape, period)) for place in self.phases.tolist()]

    def inherit(self, state: np.ndarray, coarse: Lattice, nodes: np.ndarray) -> None:
        """Copy the coarser level's unfolded nodes into the slots of the inherited phases."""
        stride = self.period * self.spacing // coarse.spacing
        cells = self.corner + self.phases[: self.inherited] * self.spacing
        first = (cells - coarse.corner) // coarse.spacing  # [phase, axis]
        skipped = np.maximum(0, -(first // stride))
        first += skipped * stride
        counts = np.minimum(
            np.maximum(0, -((first - coarse.shape) // stride)), self.blocks - skipped
        )
        ends = np.array([first, first + counts * stride, skipped, skipped + counts]).swapaxes(0, 1)
        for own, (start, stop, low, high) in zip(self.by_phase(state), ends.tolist()):
            own[tuple(map(slice, low, high))] = nodes[tuple(map(slice, start, stop, stride))]


def multigrid_path(
    box: tuple[np.ndarray, np.ndarray],
    varies: np.ndarray,
    step_metrics: np.ndarray,
    neighbors: int,
    seed: int,
    group: int,
    edges_first: bool = False,
) -> list[Lattice]:
    """Lattices, coarsest first, over the cells from `box[0]` to `box[1]` along the axes that vary.

    `step_metrics` take a number of cells along each array axis into the model's metric, one for
    each frame. With `edges_first`, nodes between two coarser ones come before those amid four.
    """
    generator = random_stream(seed, "path", group)
    period = np.where(varies, tuning.PERIOD[int(varies.sum())], 1)
    if varies.sum() == 2 and neighbors > tuning.MANY_NEIGHBORS:
        period = np.where(varies, tuning.LARGE_PERIOD, 1)
    halo = varies * tuning.HALO[int(varies.sum())]
    spacings = _spacings(step_metrics, varies)
    shift = varies * (
        8 * generator.integers(_MAX_SPACING, size=len(varies))
        + _fine_shift(seed, group)[: len(varies)]
    )
    places = np.argwhere(np.ones(period, dtype=bool))
    lattices = []
    for coarser, spacing in zip([None, *spacings], spacings):
        first = (box[0] - shift) // spacing - halo
        first -= varies * (first % 2)
        last = -((shift - box[1]) // spacing) + halo
        order = generator.permutation(places)
        inherited = 0
        if coarser is not None:
            odd = (order % (coarser // spacing)).sum(axis=1)
            order = order[np.argsort(odd if edges_first else odd > 0, kind="stable")]
            inherited = int((odd == 0).sum())
        blocks = (last - first) // period + 1
        lattices.append(Lattice(shift + first * spacing, spacing, period, blocks, order, inherited))
    return lattices


def _spacings(step_metrics: np.ndarray, varies: np.ndarray) -> list[np.ndarray]:
    """Coarsest first. The axes whose steps are shortest in the metric are the last to be halved."""
    spacings = [np.ones(len(varies), dtype=np.int64)]
    while varies.any() and spacings[0].max() < _MAX_SPACING:
        steps = step_metrics * spacings[0]
        if np.linalg.svd(steps[..., varies], compute_uv=False).min() >= tuning.COARSEST_STEP:
            break
        lengths = np.where(varies, np.linalg.norm(steps, axis=1).mean(axis=0), math.inf)
        spacings.insert(0, spacings[0] * np.where(lengths < 1.5 * lengths.min(), 2, 1))
    return spacings


def _fine_shift(seed: int, group: int) -> np.ndarray:
    """The lattice's position modulo 8.

    A lattice leaves an imprint on where contacts fall. Eight groups in turn take all eight
    positions along each axis, so the imprint cancels sooner than it would by chance.
    """
    cycle, turn = divmod(group, 8)
    offset = random_stream(seed, "lattice", cycle).integers(8, size=3)
    return (offset + [turn, turn ^ turn >> 1, turn ^ turn >> 2]) % 8
