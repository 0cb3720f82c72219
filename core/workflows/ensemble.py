"""Realizations that are ready to be drawn, by any method."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..data.legend import Legend
from ..models.model import Model
from ..preparation.parts.logged_units import UnitCells
from ..preparation.space import Space
from ..simulation.continuous import BinValues
from ..simulation.ensemble import Simulator
from ..trends.verdict import Verdict
from .setting import PREPARING

if TYPE_CHECKING:
    from .parts.mosaic import Mosaic


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`finish` turns what `simulator` draws into a result on the grid of `space`."""

    simulator: Simulator
    space: Space
    model: Model
    bin_values: BinValues | None = None
    mosaic: Mosaic | None = None  # the zones or units, if it is drawn part by part
    prepared: float = PREPARING  # of the progress bar, used before drawing
    # On the automatic map that it is drawn from, as `verdicts_of` gives them.
    verdicts: Mapping[str, Verdict | str] = field(default_factory=dict)
    caveat: str = ""  # what must be said beside its amounts: see `Design.caveat`
    units: UnitCells | None = None  # if each realization draws their surfaces

    @property
    def legend(self) -> Legend | None:
        """None for a continuous value."""
        return None if self.bin_values else self.model.legend

    def finish(self, number: int, cells: np.ndarray) -> np.ndarray:
        """Realization `number` as classes or values on the grid of the result."""
        if self.bin_values:
            cells = self.bin_values.draw(cells, self.simulator.seed, number)
        return self.space.restore(cells)

    def fingerprint(self) -> bytes:
        """Bytes that differ whenever the grid, the data, the prior or the directions do."""
        simulator, digest = self.simulator, hashlib.sha256()
        grid, data = simulator.grid, simulator.data
        arrays = [np.array(grid.bounds), grid.steps, grid.active]
        for array in arrays + ([data.cells, data.classes, data.chances] if data else []):
            digest.update(b"none" if array is None else np.ascontiguousarray(array).tobytes())
        for one in (
            simulator.prior,
            getattr(simulator, "orientation", None),
            self.space.layering,
            self.units.surfaces if self.units else None,
        ):
            digest.update(one.fingerprint() if one else b"none")
        return digest.digest()
