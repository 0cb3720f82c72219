"""Realizations that draw their own surfaces, and then the classes between them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation

from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.proportions import LocalProportions
from ..feedback import SILENT, Feedback
from ..preparation.parts.logged_units import UnitCells
from ..preparation.space import Space
from ..stratigraphy.lithology import Lithology
from .automatic.near_data import clear_lone_cells
from .automatic.simulator import MapSimulator
from .ensemble import Batch, random_stream
from .hard_data import HardData

_CHUNK = 1 << 16  # cells; bounds the temporary arrays


@dataclass(frozen=True, eq=False)
class Beds:
    """The simulator of the classes in the mixed units, between the median surfaces.

    Each mixed unit goes on through the pure ones beside it, which are drawn over it afterwards.
    So a rockhead that lies deeper in one realization uncovers more beds of the same kind.
    """

    simulator: MapSimulator
    lithology: Lithology
    units: np.ndarray  # [*work grid shape]: the `stand_ins` that the simulator was made for
    leanings: np.ndarray  # [class, *work grid shape]: see `Lithology`

    def between(self, units: np.ndarray, number: int, feedback: Feedback) -> np.ndarray:
        """A realization that is right in the mixed ones of these `units`."""
        cut, lithology = self.simulator.prior, self.lithology
        if lithology.is_mixed.sum() == 1:
            return self.simulator.realize(range(number, number + 1), feedback).cells[0]
        mixed = lithology.is_mixed[units] & (True if cut.grid.active is None else cut.grid.active)
        moved, thresholds = np.flatnonzero(mixed & (units != self.units)), cut.thresholds.copy()
        for start in range(0, len(moved), _CHUNK):
            some = moved[start : start + _CHUNK]
            own = cut.tree.thresholds(self._within(units, some))
            thresholds.reshape(len(thresholds), -1)[:, some] = own
        simulator = replace(self.simulator, prior=replace(cut, thresholds=thresholds))
        cells = simulator.realize(range(number, number + 1), feedback).cells[0]
        # A lone cell takes the class of a neighbor, which may lie in another unit.
        strays = np.flatnonzero(mixed & ~lithology.holds[units, cells * mixed])
        cells.flat[strays] = self._within(units, strays).argmax(axis=0)
        return cells

    def _within(self, units: np.ndarray, cells: np.ndarray) -> np.ndarray:
        leanings = self.leanings.reshape(len(self.leanings), -1)[:, cells]
        return self.lithology.within(units.ravel()[cells], leanings.astype(np.float32))


def stand_ins(lithology: Lithology) -> np.ndarray:
    """[unit]: the nearest unit that is mixed."""
    mixed = np.flatnonzero(lithology.is_mixed)
    apart = np.abs(np.arange(len(lithology.shares))[:, None] - mixed)
    return mixed[apart.argmin(axis=1)].astype(np.uint8)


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
        """That of the beds."""
        return self.beds.simulator.prior if self.beds else None

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations, one after the other."""
        return Batch([self._realization(number, feedback) for number in numbers])

    def _realization(self, number: int, feedback: Feedback) -> np.ndarray:
        units = self.space.flatten_cells(self.units.drawn(self.seed, number))
        cells = self.lithology.shares.argmax(axis=1).astype(np.uint8)[units]
        if self.beds:
            drawn = self.beds.between(units, number, feedback)
            np.copyto(cells, drawn, where=self.lithology.is_mixed[units])
        data, generator = (
            self.data or HardData.on_grid(self.grid),
            random_stream(self.seed, "ordered", number),
        )
        data.stamp(cells, data.draw(generator))
        if self.grid.active is not None:
            np.putmask(cells, ~self.grid.active, UNKNOWN)
        # A hole must not stand as a pillar. Away from the holes, the surfaces stay as drawn.
        cleared = cells.copy()
        clear_lone_cells(cleared, data.fixed, generator)
        return np.where(binary_dilation(data.fixed.any(axis=0)), cleared, cells)
