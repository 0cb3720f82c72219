"""Proportions of each realization's own, for a model that was fitted to the samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...data.grid import Grid
from ...data.samples import Points, Samples, ValueSamples, drawing_order
from ...models.model import Model
from ...preparation.gridding import plan_of
from ..automatic import tuning
from ..automatic.tree import ClassTree
from ..ensemble import random_stream
from ..map_error import MapError
from .lattice import Lattice

_BLOCKS = 64  # along the longer side; the error is far smoother


@dataclass(frozen=True, eq=False)
class Drift:
    """Fitted proportions are estimates, and need not hold away from the samples.

    So each realization is kriged around proportions that a `MapError` has moved, in blocks of the
    plan. Their mean is the model's, and as kriging is linear, the ensemble's mean stays its map.
    """

    proportions: np.ndarray
    error: MapError
    tree: ClassTree | None  # None for the bins of a value, whose thresholds move together
    step: int  # cells along the side of a block

    @classmethod
    def of_classes(cls, grid: Grid, model: Model, samples: Samples) -> Drift:
        """With an error for each fork of a tree that joins the rarest classes first."""
        count, order = len(model.legend), drawing_order(samples.indicators)
        tree = ClassTree.from_affinity(np.zeros((count, count)), np.ones(count), order)
        sides = np.array([fork.sides(samples.indicators.T) for fork in tree.forks])
        return cls._of(grid, model, samples, sides, tree)

    @classmethod
    def of_bins(cls, grid: Grid, model: Model, samples: ValueSamples) -> Drift:
        """With one error, of the value's normal score. The two halves of the samples tell of it."""
        upper = 2 * np.argsort(np.argsort(samples.values, kind="stable")) >= len(samples)
        return cls._of(grid, model, samples, np.array([[~upper, upper]], float), None)

    @classmethod
    def _of(
        cls, grid: Grid, model: Model, samples: Points, sides: np.ndarray, tree: ClassTree | None
    ) -> Drift:
        plan = plan_of(grid)
        step = -(-max(plan.shape) // _BLOCKS)
        blocks = Grid(
            plan.origin,
            tuple(step * size for size in plan.cell_size),
            tuple(-(-count // step) for count in plan.counts),
            None if plan.active is None else plan.active[::step, ::step],
        )
        error = MapError(blocks, samples, sides, model.plan_range, gain=tuning.SEQUENTIAL_GAIN)
        return cls(model.proportions, error, tree, step)

    def shifts(self, seed: int, numbers: range) -> np.ndarray:
        """[class, block, realization]: what is added to the model's proportions."""
        widened = np.sqrt(np.add(self.error.variances, 1, dtype=float))
        found = []
        for number in numbers:
            errors = np.array(list(self.error.draw(random_stream(seed, "map error", number))))
            if self.tree:
                limits = self.tree.thresholds(self.proportions)[:, None, None]
                found.append(self.tree.probabilities(limits * widened - errors))
            else:
                limits = ndtri(np.cumsum(self.proportions)[:-1].clip(0, 1))[:, None, None]
                found.append(np.diff(ndtr(limits * widened - errors), axis=0, prepend=0, append=1))
        moved = np.stack(found, axis=-1).reshape(len(self.proportions), -1, len(numbers))
        return (moved - self.proportions[:, None, None]).astype(np.float32)

    def blocks_of(self, lattice: Lattice) -> np.ndarray:
        """[slot]: the block of each node. Beyond the edge, the nearest."""
        rows, columns = (
            (lattice.corner[axis] + lattice.spacing[axis] * np.arange(lattice.shape[axis]))
            // self.step
            for axis in (-2, -1)
        )
        blocks = np.ravel_multi_index(np.ix_(rows, columns), self.error.variances[0].shape, "clip")
        return lattice.fold(blocks.astype(np.int16))
