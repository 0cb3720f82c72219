"""Realizations that draw their own surfaces, and then the classes between them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.proportions import LocalProportions
from ..feedback import SILENT, Feedback
from ..preparation.parts.logged_units import UnitCells
from ..preparation.space import Space
from ..stratigraphy.lithology import Lithology
from .automatic.simulator import MapSimulator
from .ensemble import Batch, random_stream
from .hard_data import HardData

_CHUNK = 1 << 16  # cells; bounds the temporary arrays


@dataclass(frozen=True, eq=False)
class Beds:
    """The simulator of the classes between the median surfaces, and what adapts it to others."""

    simulator: MapSimulator
    units: np.ndarray  # [*work grid shape]: between those surfaces
    leanings: np.ndarray  # [class, *work grid shape]: see `Lithology`

    def between(self, units: np.ndarray, lithology: Lithology) -> MapSimulator:
        """The same fields, cut so that each cell has the probabilities of its unit in `units`."""
        cut, moved = self.simulator.prior, units != self.units
        moved = np.flatnonzero(moved if cut.grid.active is None else moved & cut.grid.active)
        thresholds = cut.thresholds.copy()
        flat, leanings = (one.reshape(len(one), -1) for one in (thresholds, self.leanings))
        for cells in np.array_split(moved, 1 + len(moved) // _CHUNK):
            own = lithology.within(units.ravel()[cells], leanings[:, cells].astype(np.float32))
            flat[:, cells] = cut.tree.thresholds(own) if len(cells) else 0
        return replace(self.simulator, prior=replace(cut, thresholds=thresholds))


@dataclass(frozen=True, eq=False)
class OrderedSimulator:
    """The `Simulator` of ground in order. Many realizations average to `Lithology.mixed`.

    That also lets the plain map have a small say in the units, which they do not follow: it would
    put ground out of order.
    """

    space: Space
    units: UnitCells
    lithology: Lithology
    beds: Beds | None  # None if each unit has one class
    data: HardData | None
    seed: int

    group_size = 1
    bytes_per_cell = MapSimulator.bytes_per_cell + 16

    @property
    def grid(self) -> Grid:
        """The work grid."""
        return self.space.work_grid

    @property
    def prior(self) -> LocalProportions | None:
        """The map between the median surfaces."""
        return self.beds.simulator.prior if self.beds else None

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations, one after the other."""
        return Batch([self._realization(number, feedback) for number in numbers])

    def _realization(self, number: int, feedback: Feedback) -> np.ndarray:
        units = self.space.flatten_cells(self.units.drawn(self.seed, number))
        if self.beds:
            simulator = self.beds.between(units, self.lithology)
            return simulator.realize(range(number, number + 1), feedback).cells[0]
        cells = self.lithology.shares.argmax(axis=1).astype(np.uint8)[units]
        if self.data:
            self.data.stamp(cells, self.data.draw(random_stream(self.seed, "map", number)))
        if self.grid.active is not None:
            np.putmask(cells, ~self.grid.active, UNKNOWN)
        return cells
