"""Quenching: change a few cells until a realization has the model's transition probabilities.

The objective is the sum of (count - target)^2 / target over the pairs of classes at some lags.
Unlike the quenching of T-PROGS (Carle 1997), the targets are rescaled to the realization's own
proportions, so the spread of proportions between realizations is kept.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..grid import Grid, Window
from ..models.model import Model
from ..prior import Prior
from .descent import Descent, Moves
from .ensemble import Batch, Simulator, random_stream
from .hard_data import HardData
from .inputs import check_inputs
from .islands import join_islands, sparing_data
from .pair_counts import PairCounts
from .pair_targets import pair_probabilities, pair_targets, watched_lags

DEFAULT_SWEEPS = 2
MAX_SWEEPS = 100

_LOOKS = 2  # at each cell in a sweep, each time from one side
_STRIDE = 11
_SLAB = 1 << 20  # cells; a step works within one, which bounds memory and the wait for a cancel
_PACE = 12.0  # the steps together aim to lower the logarithm of the objective by this much
_UNLIKELY = 0.25  # of a class's proportion; where the prior gives it less, it is seldom placed


@dataclass(frozen=True, eq=False)
class Quench:
    """Quenching toward a model on a grid."""

    model: Model
    grid: Grid
    prior: Prior | None = None

    def __post_init__(self) -> None:
        check_inputs(self.model, self.grid, prior=self.prior)

    @cached_property
    def _lags(self) -> tuple[np.ndarray, int]:
        return watched_lags(self.model, self.grid)

    @cached_property
    def _probabilities(self) -> np.ndarray:
        return pair_probabilities(self.model, self.grid, self._lags[0], self.prior)

    def apply(
        self,
        cells: np.ndarray,
        fixed: np.ndarray | None,
        random: np.random.Generator,
        sweeps: int = DEFAULT_SWEEPS,
        feedback: Feedback = SILENT,
    ) -> np.ndarray:
        """A quenched copy of the cells. Those that are `fixed` or unknown stay as they are."""
        lags, near = self._lags
        classes = len(self.model.legend)
        free = cells < classes if fixed is None else (cells < classes) & ~fixed
        result = cells.copy()
        if not (sweeps and len(lags) and free.any()):
            return result
        window = _around(free, np.abs(lags).max(axis=0))
        fixed = fixed[window] if fixed is not None and fixed[window].any() else None
        pairs = PairCounts(cells[window], fixed, classes, lags, near, feedback)
        descent = Descent(pairs, pair_targets(self._probabilities, pairs.counts))
        batches = _batches(pairs)
        order = np.concatenate([random.permutation(len(batches)) for _ in range(sweeps * _LOOKS)])
        for done, batch in enumerate(order):
            feedback.progress(done / len(order))
            if descent.is_settled:
                break
            moves = descent.best_moves(_on_contacts(pairs, batches[batch], random))
            if fixed is not None:
                moves = sparing_data(pairs, moves)
            if self.prior is not None:
                indices = pairs.indices(moves.positions) + [part.start for part in window]
                moves = self._likely(moves, self.prior.at(self.grid.center_of(indices)), random)
            descent.step(moves, _PACE / len(order))
        if fixed is not None:
            join_islands(pairs, descent, random)
        np.copyto(result[window], pairs.cells, casting="unsafe", where=free[window])
        return result

    def _likely(self, moves: Moves, local: np.ndarray, random: np.random.Generator) -> Moves:
        """Thin out the moves to a class that has a small local proportion, [move, class]."""
        chances = local / (_UNLIKELY * self.model.proportions)
        return moves.pick(random.random(len(local)) < chances[np.arange(len(local)), moves.classes])


class QuenchedSimulator:
    """Any simulator's realizations, quenched. The cells that hold its data stay as they are."""

    def __init__(self, simulator: Simulator, model: Model, sweeps: int = DEFAULT_SWEEPS) -> None:
        if not 0 <= sweeps <= MAX_SWEEPS:
            raise TransioError(f"Give 0 to {MAX_SWEEPS} quenching sweeps; a few are enough.")
        self.grid: Grid = simulator.grid
        self.seed: int = simulator.seed
        self.data: HardData | None = simulator.data
        self.prior: Prior | None = simulator.prior
        self.group_size: int = simulator.group_size
        self._simulator = simulator
        self._sweeps = sweeps
        self._quench = Quench(model, self.grid, self.prior)

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        if not self._sweeps:
            return self._simulator.realize(numbers, feedback)
        batch = self._simulator.realize(numbers, feedback.part(0, 0.5))
        fixed = self.data.fixed if self.data else None
        stops = np.linspace(0.5, 1, len(numbers) + 1)
        for index, number in enumerate(numbers):
            random = random_stream(self.seed, "quench", number)
            part = feedback.part(stops[index], stops[index + 1])
            cells = batch.cells[index]
            batch.cells[index] = self._quench.apply(cells, fixed, random, self._sweeps, part)
        return batch


def _batches(pairs: PairCounts) -> list[range]:
    """Sets of cells that can change at once, as they form no counted pair.

    Each is every n-th cell of a slab. As n is odd and the sets take turns at random, they favor
    no place on the lattices of the simulation.
    """
    stride, body = pairs.independent_stride(_STRIDE), pairs.body
    edges = np.linspace(body.start, body.stop, math.ceil(len(body) / _SLAB) + 1).astype(np.int64)
    slabs = zip(edges, edges[1:])
    return [range(start + shift, stop, stride) for start, stop in slabs for shift in range(stride)]


def _around(mask: np.ndarray, margins: np.ndarray) -> Window:
    """The box that holds the marked cells and a margin."""
    window = []
    for axis, margin in enumerate(margins):
        marked = np.flatnonzero(mask.any(axis=tuple(set(range(mask.ndim)) - {axis})))
        window.append(slice(max(marked[0] - margin, 0), marked[-1] + margin + 1))
    return tuple(window)


def _on_contacts(pairs: PairCounts, batch: range, random: np.random.Generator) -> np.ndarray:
    """The free cells of a batch that differ from the cell on a side drawn at random."""
    own = pairs.flat[batch.start : batch.stop : batch.step].copy()
    positions = np.arange(batch.start, batch.stop, batch.step)
    drawn = random.integers(len(pairs.sides), size=len(own), dtype=np.uint16)
    beside = pairs.flat.take(positions + pairs.sides.take(drawn, mode="wrap"), mode="wrap")
    return positions[(own != beside) & (own < pairs.classes) & (beside != pairs.classes)]
