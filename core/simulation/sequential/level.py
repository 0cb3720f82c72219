"""Simulates the nodes of one lattice, phase by phase, for a batch of realizations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...data.grid import Grid
from ...data.proportions import LocalProportions
from ...estimation.estimator import Estimator
from ...estimation.weights import Weights
from ...feedback import Feedback
from ..hard_data import HardData
from .clipping import Clipping
from .conditioning import Conditioning
from .drawing import PackedTables, draw
from .expectation import Expectation
from .layouts import SYSTEM_ELEMENTS, Layouts, Piece
from .stencil import Stencil

# Shorter array steps make threads wait for each other, and longer ones crowd the cache they share.
_DRAWS_AT_ONCE, _SCORES_AT_ONCE = 110_000, 1_000_000
_MEANS_AT_ONCE = 4096  # nodes; each takes a number for every neighbor and class


class _Phase(NamedTuple):
    """A phase to visit, and the weights of its stencil: one layout a frame, from `layout` on."""

    number: int
    weights: Weights
    tables: PackedTables
    layout: int


class Level:
    """`state` is [slot, realization]: legend positions, with K where there is no class yet."""

    def __init__(
        self,
        estimator: Estimator,
        stencil: Stencil,
        conditioning: Conditioning,
        data_classes: np.ndarray,
        drawing_order: np.ndarray,
    ) -> None:
        self._estimator, self._stencil, self.lattice = estimator, stencil, stencil.lattice
        self._conditioning, self._drawing_order = conditioning, drawing_order
        self._unknown = len(estimator.model.legend)
        self.local: np.ndarray | None = None
        self.expectation: Expectation | None = None
        self.repaired = 0  # kriging systems that were not positive definite
        self.clipping: Clipping | None = None
        # The shifts [class, block, realization] of a `Drift`, and the block of each slot.
        self.drift: tuple[np.ndarray, np.ndarray] | None = None
        slots = self.lattice.slot_count
        shape = (slots + len(conditioning.kept), data_classes.shape[1])
        self.state = np.full(shape, self._unknown, dtype=np.uint8)
        self.state[slots:] = data_classes[conditioning.kept]

    def use_prior(self, prior: LocalProportions, grid: Grid, data_cells: np.ndarray) -> None:
        """Take local proportions in place of the model's, at the nodes and at the data."""
        lattice, centers = self.lattice, grid.center_of
        self.local = np.empty((len(self.state), self._unknown), dtype=np.float32)
        self.local[:] = self._estimator.model.proportions
        for phase, nodes in enumerate(lattice.by_phase(self.local)):
            nodes[...] = prior.at(centers(lattice.cells_of(phase)))
        self.local[lattice.slot_count :] = prior.at(centers(data_cells[self._conditioning.kept]))

    def expect(self, data: HardData, coarser: Expectation | None) -> None:
        """Find the mean of all draws too, for `departures`. It follows `use_prior`."""
        proportions, slots = self._estimator.model.proportions, self.lattice.slot_count
        at_data = data.indicators(self._conditioning.kept, self._unknown)
        at_data -= proportions if self.local is None else self.local[slots:]
        self.expectation = Expectation(self.lattice, proportions, at_data)
        if coarser:
            self.expectation.inherit(coarser)

    def departures(self) -> np.ndarray | None:
        """[*lattice shape, class]: the probabilities at the nodes, less the model's proportions.

        They are what the prior and the data say, as far as that is known; None if nothing is.
        """
        proportions = self._estimator.model.proportions.astype(np.float32)
        local = proportions if self.local is None else self.lattice.unfold(self.local)
        if self.expectation is None:
            return None if self.local is None else local - proportions
        chances = np.maximum(self.expectation.departures() + local, 1e-9)
        return chances / chances.sum(axis=-1, keepdims=True) - proportions

    def simulate(self, runs: Iterator[np.ndarray], feedback: Feedback) -> None:
        """Draw every node that is not inherited, by numbers [node, realization] for each phase."""
        lattice, state = self.lattice, self.state
        layouts = Layouts(self._estimator, self._stencil, self._conditioning.pairs(feedback))
        count, padding = len(lattice.phases) - lattice.inherited, lattice.padding(state)
        for phase, uniform in zip(self._phases(), runs):
            feedback.progress((phase.number - lattice.inherited) / count)
            self._draw_phase(phase, layouts.pieces(phase.number), uniform, feedback)
            nodes, data = self._conditioning.fixed(phase.number)
            if len(nodes):
                state[nodes] = state.take(data, axis=0)
            for empty in padding:
                empty[phase.number] = self._unknown
            if self.expectation:
                self.expectation.finish_phase(phase.number, nodes, data)
        self.repaired += layouts.repaired

    def _phases(self) -> Iterator[_Phase]:
        """The phases to visit. Their systems are solved as many at a time as memory allows."""
        stencil, lattice, frames = self._stencil, self.lattice, len(self._stencil.frames)
        # The first nodes lie far apart. A mean taken from them would only spread the first draws.
        estimator = self._estimator if lattice.inherited else self._estimator.with_known_mean()
        base = estimator.link(estimator.model.proportions) * (self.local is None)
        neighbors, targets = len(stencil.offsets), lattice.run // frames
        size = max(estimator.load(neighbors)[0], PackedTables.size(neighbors, len(base), targets))
        step = max(1, SYSTEM_ELEMENTS // (size * frames))
        for first in range(lattice.inherited, len(lattice.phases), step):
            numbers = range(first, min(first + step, len(lattice.phases)))
            kinds = np.arange(numbers.start * frames, numbers.stop * frames)
            lags = stencil.lags(stencil.offsets[:, kinds] * lattice.spacing, kinds)
            weights = estimator.weights(lags, np.isfinite(stencil.distances[:, kinds]))
            self.repaired += weights.repaired
            by_class = weights.table(slice(None))
            if self.clipping:
                self.clipping.see_weights(numbers, by_class)
            tables = PackedTables(by_class, base, targets)
            for number in numbers:
                yield _Phase(number, weights, tables, (number - first) * frames)

    def _draw_phase(
        self, phase: _Phase, pieces: Iterator[Piece], uniform: np.ndarray, feedback: Feedback
    ) -> None:
        """Score all nodes as if no data were near, and then those of the `pieces` anew."""
        state, start, run = self.state, self.lattice.start(phase.number), self.lattice.run
        step = max(64, min(_DRAWS_AT_ONCE, _SCORES_AT_ONCE // self._unknown) // state.shape[1])
        at_once = run <= step  # then one draw serves all, which saves many short steps
        for first in range(0, run, step):
            feedback.check()
            part = slice(start + first, start + min(first + step, run))
            scores = self._regular_scores(phase, part.start, part.stop)
            if self.clipping:
                self.clipping.see_scores(part.start, scores)
            if not at_once:
                state[part] = self._draw(scores, uniform[first : first + step])
        if self.expectation:
            self._expect_regular(phase, self.expectation)
        for piece in pieces:
            feedback.check()
            own, nodes = self._conditioned_scores(piece), piece.slots - start
            if at_once:
                scores[:, nodes] = own
            else:
                own = own.astype(np.float32, order="C")
                state[piece.slots] = self._draw(own, uniform.take(nodes, axis=0))
            if self.expectation:
                self.expectation.follow(piece)
        if at_once:
            state[part] = self._draw(scores, uniform)

    def _draw(self, scores: np.ndarray, uniform: np.ndarray) -> np.ndarray:
        return draw(self._estimator.odds(scores), uniform, self._drawing_order)

    def _expect_regular(self, phase: _Phase, expectation: Expectation) -> None:
        # In runs of a set length, so that its rounding is the same in any batch.
        start, run = self.lattice.start(phase.number), self.lattice.run
        for first in range(start, start + run, _MEANS_AT_ONCE):
            stop = min(first + _MEANS_AT_ONCE, start + run)
            if len(self._stencil.frames) == 1:
                shifts = self._stencil.shifts[:, phase.number]
                expectation.follow_run(first, stop, shifts, phase.weights.table(phase.layout))
            else:
                expectation.follow(self._regular_piece(phase, first, stop))

    def _regular_piece(self, phase: _Phase, start: int, stop: int) -> Piece:
        """The slots from `start` to `stop`, with the neighbors that the stencil gives them."""
        stencil, count, slots = self._stencil, len(self._stencil.frames), np.arange(start, stop)
        frames = np.zeros(1, np.intp) if count == 1 else stencil.slot_frames[start:stop]
        frames = frames.astype(np.intp)
        neighbors = stencil.shifts.take(phase.number * count + frames, axis=1) + slots
        return Piece(slots, neighbors, phase.layout + frames, phase.weights)

    def _regular_scores(self, phase: _Phase, start: int, stop: int) -> np.ndarray:
        """[class, node, realization] of the slots from `start` to `stop`."""
        piece = None
        if len(self._stencil.frames) == 1:
            starts = start + self._stencil.shifts[:, phase.number]
            scores = phase.tables.of_run(self.state, starts, stop - start, phase.layout)
        else:
            piece = self._regular_piece(phase, start, stop)
            scores = phase.tables.of_nodes(self.state, piece.neighbors, piece.layouts)
        if self.local is not None:
            scores += self._base(piece or self._regular_piece(phase, start, stop)).astype(
                np.float32
            )
        if self.drift:
            # With one frame, the first node's weights are those of all.
            scores += self._drifted(
                piece or self._regular_piece(phase, start, start + 1),
                slice(start, stop),
                *self.drift,
            )
        return scores

    def _conditioned_scores(self, piece: Piece) -> np.ndarray:
        """[class, target, realization]"""
        seen = self.state.take(piece.neighbors, axis=0)
        evidence = piece.weights.class_evidence(seen, piece.layouts)
        scores = evidence.transpose(0, 2, 1) + self._base(piece)
        return scores + self._drifted(piece, piece.slots, *self.drift) if self.drift else scores

    def _drifted(
        self, piece: Piece, slots: np.ndarray | slice, shifts: np.ndarray, blocks: np.ndarray
    ) -> np.ndarray:
        """[class, target, realization]: each realization's shifts, times the weight of the mean.

        That weight is what neighbors that are all of the commonest class leave unexplained of it.
        """
        proportions = self._estimator.model.proportions
        commonest = int(proportions.argmax())
        alike = np.broadcast_to(
            np.eye(self._unknown)[commonest], (*piece.neighbors.shape, self._unknown)
        )
        explained = piece.weights.expected(alike, piece.layouts)[commonest]
        weight = 1 - explained / (1 - proportions[commonest])
        return shifts.take(blocks[slots], axis=1) * weight.astype(np.float32)[:, None]

    def _base(self, piece: Piece) -> np.ndarray:
        """[class, target, 1]: the scores before any neighbor's class is seen."""
        if self.local is None:
            return self._estimator.link(self._estimator.model.proportions)[:, None, None]
        expected = piece.weights.expected(self.local.take(piece.neighbors, axis=0), piece.layouts)
        return (self._estimator.link(self.local[piece.slots].T) - expected)[..., None]
