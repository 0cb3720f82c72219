"""Sequential simulation with any estimator, on a multigrid path."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...data.grid import Grid
from ...data.legend import UNKNOWN
from ...data.orientation import Orientation
from ...data.proportions import LocalProportions
from ...estimation.estimator import Estimator
from ...estimation.neighbors import Search
from ...feedback import SILENT, Feedback
from ..ensemble import Batch, check_inputs, random_stream
from ..frames import Frames
from ..hard_data import HardData
from ..shear import Shear, bed_slopes
from . import tuning
from .clipping import Clipping
from .conditioning import Conditioning
from .drawing import Strata, uniform_runs
from .drift import Drift
from .lattice import Lattice, multigrid_path
from .level import Level
from .region import Region
from .stencil import AxisStencil, Stencil

BYTES_PER_CELL = 10  # of one realization at its peak, with level beds and no prior


class Stage(NamedTuple):
    """A coarse lattice that has just been drawn. Its nodes may be changed before the next is."""

    grid: Grid  # with a cell for each node; those away from the cells to fill are inactive
    frames: Frames
    prior: LocalProportions | None
    nodes: np.ndarray  # [*grid shape, realization]
    fixed: np.ndarray  # the nodes that are nearest to a datum
    departures: np.ndarray | None  # see `Level.departures`


class Hooks(NamedTuple):
    """What quenching hangs on the path."""

    between_levels: Callable[[Stage], None]
    longest_step: float  # in ranges; it is not called for a lattice whose steps are all longer
    surplus: np.ndarray  # [realization, class]; what `Clipping` finds, and quenching gives back


class _Drawn(NamedTuple):
    """What is left of a path: its finest lattice."""

    nodes: np.ndarray  # [*lattice shape, realization]
    corner: np.ndarray
    departures: np.ndarray | None  # if the data's map was worked out
    repaired: int  # kriging systems, on all lattices


@dataclass(frozen=True, eq=False)
class SequentialSimulator:
    """Draws each cell from the estimator's probabilities, given the data and the cells before it.

    With cokriging or kriging this is sequential indicator simulation: class k is drawn with the
    chance p_k + sum over neighbors n of w_n (indicator at n - p), clipped at 0 (Carle and Fogg
    1996). Like any such simulation it is too noisy at short lags and makes contacts that the model
    forbids, and the clipping shifts the proportions; quenching mends all three.

    Realizations of one group share their path and weights, and their first draws lie in `Strata`.
    Masked cells amid active ones are simulated too and then dropped, so a mask changes no
    neighborhood. With an `orientation`, each node sees its neighbors along its own axes. Dipping
    beds are drawn level, in sheared columns.
    """

    estimator: Estimator
    grid: Grid
    data: HardData | None = None
    search: Search = Search(12)
    prior: LocalProportions | None = None
    seed: int = 0
    orientation: Orientation | None = None
    order: np.ndarray | None = None  # in which classes are drawn, in place of the data's
    drift: Drift | None = None

    def __post_init__(self) -> None:
        check_inputs(self.estimator.model, self.grid, self.data, self.prior)

    @property
    def group_size(self) -> int:
        """How many realizations share a path. Changing it changes what a seed means."""
        return tuning.GROUP_SIZE if self.search.neighbors >= tuning.FEWEST_TO_SHARE else 1

    @property
    def bytes_per_cell(self) -> int:
        """The memory that one realization takes, at its peak."""
        drawn = self._shear.grid if self._shear else self.grid
        return math.ceil(BYTES_PER_CELL * drawn.size / self.grid.size)

    @cached_property
    def frames(self) -> Frames:
        """The model's axes on the grid."""
        return Frames.of(self.estimator.model, self.grid, self.orientation)

    @property
    def is_too_steep(self) -> bool:
        """Whether dipping beds had to be left as they lie, and so will break up."""
        slopes = bed_slopes(self.grid, self.frames, self.estimator.model.metric)
        return slopes is not None and self._shear is None

    @property
    def _stencil(self) -> type[Stencil]:
        return Stencil

    @cached_property
    def _shear(self) -> Shear | None:
        return Shear.of(self.grid, self.frames, self.estimator.model.metric)

    @cached_property
    def _region(self) -> Region | None:
        return Region.of(self.grid, self.data.fixed if self.data else None, self._shear)

    def realize(
        self, numbers: range, feedback: Feedback = SILENT, hooks: Hooks | None = None
    ) -> Batch:
        """These realizations, which all belong to one group."""
        data = HardData.on_grid(self.grid) if self.data is None else self.data
        data_classes = [data.draw(random_stream(self.seed, "data", number)) for number in numbers]
        region, drawn, departures = self._region, None, None
        if region:
            drawn = self._simulate(
                region, data, np.transpose(data_classes), numbers, hooks, feedback
            )
        # Only now, so that they can take the memory that the drawing has given back.
        fields = [np.full(self.grid.shape, UNKNOWN, dtype=np.uint8) for _ in numbers]
        if region and drawn:
            for position, field in enumerate(fields):
                field[region.window] = region.cut_from(drawn.nodes[..., position], drawn.corner)
            if (mapped := drawn.departures) is not None:
                departures = np.zeros((*self.grid.shape, mapped.shape[-1]), np.float32)
                for position in range(mapped.shape[-1]):
                    cut = region.cut_from(mapped[..., position], drawn.corner)
                    departures[(*region.window, position)] = cut
        for field, classes in zip(fields, data_classes):
            data.stamp(field, classes)
            if self.grid.active is not None:
                np.putmask(field, ~self.grid.active, UNKNOWN)
        return Batch(fields, drawn.repaired if drawn else 0, departures)

    def _simulate(
        self,
        region: Region,
        data: HardData,
        data_classes: np.ndarray,
        numbers: range,
        hooks: Hooks | None,
        feedback: Feedback,
    ) -> _Drawn:
        model, grid, frames, prior = self.estimator.model, self.grid, self.frames, self.prior
        data_cells = data.cells
        if shear := self._shear:
            grid, frames, prior = shear.grid, shear.frames, shear.prior(prior)
            data_cells = shear.cells(data_cells)
        group, metrics = (numbers[0] - 1) // self.group_size, frames.in_ranges(model.metric)
        varies, edges_first = np.array(grid.shape) > 1, self._stencil is AxisStencil
        path = multigrid_path(
            region.box, varies, metrics, self.search.neighbors, self.seed, group, edges_first
        )
        steps = [lattice.shortest_step(metrics) for lattice in path[:-1]]
        stratified = sum(step > tuning.STRATIFIED_STEP for step in steps)
        staged = [depth for depth, step in enumerate(steps) if hooks and step <= hooks.longest_step]
        is_linear = not self.estimator.logarithmic
        mapped = 0
        if hooks and len(data) and is_linear:
            quenched = [*staged, len(path) - 1]
            mapped = 1 + max((d for d in quenched if self._needs_map(path[d])), default=-1)

        order = data.drawing_order(len(model.legend)) if self.order is None else self.order
        streams = [random_stream(self.seed, "draws", number) for number in numbers]
        members = (np.array(numbers) - 1) % self.group_size
        strata = Strata(random_stream(self.seed, "strata", group), members, self.group_size)
        shifts = self.drift.shifts(self.seed, numbers) if self.drift else np.empty(0)
        work = np.cumsum([0] + [lattice.slot_count for lattice in path])
        # One item for a node's class in all realizations, which NumPy copies in one go.
        bundle = np.dtype((np.void, len(numbers)))
        nodes, repaired, expectation = np.empty(0, bundle), 0, None
        for depth, lattice in enumerate(path):
            stencil = self._stencil(lattice, frames, model.metric, self.search)
            conditioning = Conditioning(stencil, data_cells)
            level = Level(self.estimator, stencil, conditioning, data_classes, order)
            bundles = level.state.view(bundle)[:, 0]
            if depth:
                lattice.inherit(bundles, path[depth - 1], nodes)
            if prior is not None:
                level.use_prior(prior, grid, data_cells)
            if self.drift and (not depth or lattice.shortest_step(metrics) > tuning.DRIFTING_STEP):
                level.drift = shifts, self.drift.blocks_of(lattice)
            if hooks and is_linear:
                level.clipping = Clipping(lattice, region.probes, model.proportions)
            if depth < mapped:
                level.expect(data, expectation)
            count = len(lattice.phases) - lattice.inherited
            runs = uniform_runs(streams, count, lattice.run, strata if depth < stratified else None)
            level.simulate(runs, feedback.part(*work[depth : depth + 2] / work[-1]))
            nodes, expectation = lattice.unfold(bundles), level.expectation
            repaired += level.repaired
            if hooks and level.clipping:
                hooks.surplus[...] = level.clipping.surplus(hooks.surplus, level.local)
            if hooks and depth in staged:
                stage = Stage(
                    lattice.grid_on(grid, region.covered(lattice)),
                    frames.on_nodes(lattice.corner, lattice.spacing, lattice.shape),
                    prior,
                    nodes[..., None].view(np.uint8),
                    conditioning.nearest_nodes(),
                    level.departures(),
                )
                hooks.between_levels(stage)
        departures = level.departures() if level.expectation else None
        return _Drawn(nodes[..., None].view(np.uint8), lattice.corner, departures, repaired)

    def _needs_map(self, lattice: Lattice) -> bool:
        """Whether quenching a lattice is worth guiding by the data's map."""
        if math.prod(lattice.spacing) * tuning.MAPPED_SHARE >= 1:
            return True
        cell = abs(np.linalg.det(self.estimator.model.metric @ self.grid.steps.T))
        is_dense = len(self.data or ()) >= tuning.DENSE_DATA * cell * self.grid.size
        return is_dense and math.prod(lattice.shape) <= tuning.SMALL_LATTICE
