"""Quenching: change a few cells until a realization has the model's transition probabilities."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.grid import Grid
from ...data.orientation import Orientation
from ...data.proportions import LocalProportions
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from ...models.model import Model
from ..ensemble import Batch, Simulator, check_inputs, random_stream
from ..frames import Frames
from ..hard_data import HardData
from ..sequential.simulator import Hooks, SequentialSimulator, Stage
from . import tuning
from .sweeps import Sweeper

DEFAULT_SWEEPS = 2  # a third changes no transiogram by more than chance does
MAX_SWEEPS = 100

_DRAWING = 0.6  # of the progress bar


def check_sweeps(sweeps: int) -> None:
    """Refuse a number of sweeps that is out of range."""
    if not 0 <= sweeps <= MAX_SWEEPS:
        raise TransioError(f"Give 0 to {MAX_SWEEPS} quenching sweeps; a few are enough.")


class QuenchedSimulator:
    """Any simulator's realizations, quenched. The cells that hold its data stay as they are.

    The objective is the sum of (count - target)^2 / target over the pairs of classes at a few lags,
    and only changes that lower it are made. Unlike in T-PROGS, the targets are rescaled to the
    realization's own proportions, less what clipping added to them, so their spread between
    realizations is kept. With `held` [class], every realization ends with those proportions.

    On a multigrid path the coarser lattices are quenched too, each at its own short lags. A stray
    node there would grow into a patch that changes of single cells take many sweeps to wear away.
    Without `coarse`, they are left as they were drawn.

    Quenching samples no distribution: it leaves each realization closer to the model's short lags
    than a true one of that size would be.
    """

    def __init__(
        self,
        simulator: Simulator,
        model: Model,
        sweeps: int = DEFAULT_SWEEPS,
        held: np.ndarray | None = None,
        coarse: bool = True,
    ) -> None:
        check_sweeps(sweeps)
        self.grid: Grid = simulator.grid
        self.seed: int = simulator.seed
        self.data: HardData | None = simulator.data
        self.prior: LocalProportions | None = simulator.prior
        self.orientation: Orientation | None = getattr(simulator, "orientation", None)
        self.group_size: int = simulator.group_size
        self.bytes_per_cell: int = simulator.bytes_per_cell
        check_inputs(model, self.grid, self.data, self.prior)
        self._simulator, self._coarse = simulator, coarse
        frames = getattr(simulator, "frames", None) or Frames.of(model, self.grid)
        multigrid = isinstance(simulator, SequentialSimulator)
        self._sweeper = Sweeper(model, self.grid, frames, self.prior, sweeps, held, multigrid)

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations, which all belong to one group."""
        finest = self._sweeper
        if not finest.sweeps:
            return self._simulator.realize(numbers, feedback)
        streams = [random_stream(self.seed, "quench", number) for number in numbers]
        surplus = np.zeros((len(numbers), len(finest.model.legend)))

        def between_levels(stage: Stage) -> None:
            sweeper = replace(
                finest,
                grid=stage.grid,
                frames=stage.frames,
                prior=stage.prior,
                coarse=True,
                departures=stage.departures,
            )
            for index, generator in enumerate(streams):
                nodes = stage.nodes[..., index]
                sweeper.quench(nodes, stage.fixed, generator, feedback.quiet(), surplus[index])

        drawing = feedback.part(0, _DRAWING)
        if isinstance(self._simulator, SequentialSimulator):
            # Proportions are best set on the coarsest lattices, where whole bodies change class.
            longest = (
                tuning.LONGEST_QUENCHED_STEP[self.grid.ndim] if finest.held is None else np.inf
            )
            hooks = Hooks(between_levels, longest if self._coarse else 0.0, surplus)
            batch = self._simulator.realize(numbers, drawing, hooks)
        else:
            batch = self._simulator.realize(numbers, drawing)
        fixed = self.data.fixed if self.data else None
        finest = (
            finest if batch.departures is None else replace(finest, departures=batch.departures)
        )
        stops = np.linspace(_DRAWING, 1, len(numbers) + 1)
        for index, (cells, generator) in enumerate(zip(batch.cells, streams)):
            part = feedback.part(*stops[index : index + 2])
            finest.quench(cells, fixed, generator, part, surplus[index])
        return Batch(batch.cells, batch.repaired)
