"""Quenching on one grid: sweeps that change single cells at contacts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...data.grid import Grid
from ...data.legend import UNKNOWN
from ...data.proportions import LocalProportions
from ...feedback import SILENT, Feedback
from ...models.model import Model
from ..ensemble import random_integers
from ..frames import Frames
from ..sequential.region import box_around
from . import tuning
from .descent import Descent, Guide, Moves
from .islands import join_islands, sparing_data
from .lags import FAR, NEAR, Lags
from .pair_counts import PairCounts
from .pair_targets import pair_probabilities, pair_targets

_SLAB = 1 << 20  # cells; a step works within one, which bounds memory and the wait for a cancel
# Held proportions get further looks until they are this close, or until there have been so many.
_HELD_WITHIN, _MOST_LOOKS = 0.001, 60


@dataclass(frozen=True, eq=False)
class Sweeper:
    """Brings the pair counts of the cells of a grid to those of a model."""

    model: Model
    grid: Grid
    frames: Frames
    prior: LocalProportions | None
    sweeps: int
    held: np.ndarray | None = None  # proportions to end with; by default, the map's own
    multigrid: bool = False  # whether coarser lattices were quenched, and saw to the longer lags
    coarse: bool = False  # whether finer lattices follow
    departures: np.ndarray | None = None  # [*grid shape, class]: see `Guide`

    @property
    def _looks(self) -> int:
        return self.sweeps * tuning.LOOKS_PER_SWEEP

    @cached_property
    def _lags(self) -> Lags:
        reach = NEAR if self.multigrid else FAR
        return Lags.watched(self.grid.shape, self.frames, self.model.metric, reach)

    @cached_property
    def _probabilities(self) -> np.ndarray:
        pairs = pair_probabilities(
            self.model, self.grid, self.frames, self._lags.offsets, self.prior
        )
        if self.coarse and self.grid.ndim == 3:
            pairs *= np.where(np.eye(len(self.model.legend)), 1, tuning.COARSE_ROUGHNESS)
        return pairs

    def quench(
        self,
        cells: np.ndarray,
        fixed: np.ndarray | None,
        generator: np.random.Generator,
        feedback: Feedback = SILENT,
        surplus: np.ndarray | None = None,
    ) -> None:
        """Change cells in place. Those that are `fixed`, inactive or unknown stay as they are.

        `surplus` [class] is the share of the free cells that each class should give up. What is
        still owed afterwards is written back into it.
        """
        classes, active = len(self.model.legend), self.grid.active
        free = cells < classes
        if active is not None:
            free &= active
        if fixed is not None:
            free &= ~fixed
        if not (self.sweeps and self._lags.near and free.any()):
            return
        window = self.grid.whole if self.held is not None else box_around(free, self._lags.reach)
        del free
        cells = cells[window]
        fixed = fixed[window] if fixed is not None and fixed[window].any() else None
        known = cells if active is None else np.where(active[window], cells, np.uint8(UNKNOWN))
        plan = None if len(self.frames) == 1 else self.frames.at(*np.ogrid[window[-2:]])
        pairs = PairCounts(known, fixed, classes, self._lags, plan, feedback)
        guide = None if self.departures is None else Guide(pairs, self.departures[window])
        descent = self._descent(pairs, surplus, guide)
        corner = np.array([part.start for part in window])
        steps = self._looks * pairs.stride * math.ceil(len(pairs.body) / _SLAB)
        for done, positions in enumerate(self._candidates(pairs, descent, generator)):
            feedback.progress(min(done / steps, 1))
            moves = descent.best_moves(positions)
            if self.prior is not None:
                places = self.grid.center_of(pairs.indices(moves.positions) + corner)
                moves = self._likely(moves, self.prior.at(places), generator)
            moves = descent.leading(moves, tuning.PACE / steps)
            descent.step(moves if fixed is None else sparing_data(pairs, moves))
        if surplus is not None:
            surplus[:] = descent.surplus / pairs.free_totals.sum()
        if fixed is not None and not self.coarse:
            join_islands(pairs, descent)
        np.copyto(cells, pairs.cells, casting="unsafe", where=pairs.cells < classes)

    def _descent(
        self, pairs: PairCounts, surplus: np.ndarray | None, guide: Guide | None
    ) -> Descent:
        """The descent toward the model's pairs, at the proportions that the map is to have."""
        own, count = pairs.free_totals, pairs.free_totals.sum()
        totals = own if surplus is None else own - surplus * count
        if self.held is not None:
            totals = self.held * (count + pairs.fixed_totals.sum()) - pairs.fixed_totals
        totals = np.maximum(totals, 0)
        totals *= count / totals.sum()
        targets = pair_targets(self._probabilities, pairs.counts, (totals - own) / count)
        firmness = tuning.FIRMNESS if self.held is None else tuning.FIRMNESS_IF_HELD
        return Descent(pairs, targets, totals, firmness, guide)

    def _candidates(
        self, pairs: PairCounts, descent: Descent, generator: np.random.Generator
    ) -> Iterator[np.ndarray]:
        """Sets of free cells on contacts that can change at once, as they form no counted pair.

        Each is from every n-th cell of a slab. As n is a prime and the sets take turns at random,
        they favor no place on the lattices of the simulation.
        """
        body, stride = pairs.body, pairs.stride
        edges = np.linspace(body.start, body.stop, math.ceil(len(body) / _SLAB) + 1).astype(
            np.int64
        )
        slack = math.inf if self.held is None else max(1, _HELD_WITHIN * pairs.free_totals.sum())
        enough = max(
            tuning.SETTLED * descent.pair_count,
            self.coarse * tuning.SETTLED_IF_COARSE * descent.contact_count,
        )
        before = math.inf
        for look in range(self._looks + _MOST_LOOKS):
            if self.multigrid and before - descent.misfit < tuning.STALLED * descent.contact_count:
                enough = math.inf
            before = descent.misfit
            for slab in generator.permutation(len(edges) - 1):
                start, stop = edges[slab : slab + 2].tolist()
                chosen = None
                for shift in generator.permutation(stride).tolist():
                    done = descent.misfit <= enough or look >= self._looks
                    if done and np.abs(descent.surplus).max() <= slack:
                        return
                    chosen = (
                        _on_contacts(pairs, start, stop, generator) if chosen is None else chosen
                    )
                    yield stride * chosen[shift::stride].copy().nonzero()[0] + (start + shift)

    def _likely(self, moves: Moves, local: np.ndarray, generator: np.random.Generator) -> Moves:
        """Thin out the moves to a class that has a small local proportion, [move, class]."""
        chances = local / (tuning.UNLIKELY_SHARE * self.model.proportions)
        return moves.pick(
            generator.random(len(local)) < chances[np.arange(len(local)), moves.classes]
        )


def _on_contacts(
    pairs: PairCounts, start: int, stop: int, generator: np.random.Generator
) -> np.ndarray:
    """Marks free cells of a slab at random, each by the share of its sides that are unlike it."""
    own = pairs.flat[start:stop]
    unlike = np.zeros(len(own), np.uint8)
    for side in pairs.sides.tolist():
        beside = pairs.flat[start + side : stop + side]
        unlike += ((own != beside) & (beside != pairs.classes)).view(np.uint8)
    unlike *= np.uint8(255 // len(pairs.sides))
    return (unlike > random_integers(generator, 1, len(own), np.uint8)[0]) & (own < pairs.classes)
