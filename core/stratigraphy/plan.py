"""The bases under the cells of a plan: their chances, their medians, and whole surfaces."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.grid import Grid
from ..feedback import SILENT, Feedback
from .marks import Marks
from .relief import Relief
from .succession import Outlook, Succession

_STREAM = 1856  # keeps the surfaces' random numbers apart from all others of a seed


@dataclass(frozen=True, eq=False)
class UnitPlan:
    """Places are the cells of `plan`, row by row."""

    plan: Grid
    succession: Succession
    outlook: Outlook

    @classmethod
    def of(
        cls,
        succession: Succession,
        plan: Grid,
        places: np.ndarray,
        errors: np.ndarray | float,
        honored: Sequence[Marks],
        feedback: Feedback = SILENT,
    ) -> UnitPlan:
        """The `places` of the cells and their `errors` are as `Succession.at` takes them.

        A cell honors the marks nearest to its center. Later ones hold over the others.
        """
        outlook = succession.at(places, errors, feedback)
        for marks in honored:
            marks = marks.subset(farthest_first(plan, marks.places[0]))
            outlook = outlook.honoring(marks, cells_of(plan, marks.places))
        return cls(plan, succession, outlook)

    @property
    def ground(self) -> np.ndarray:
        """[row, column]."""
        return self.outlook.ground.reshape(self.plan.shape)

    def passed(self, grid: Grid, feedback: Feedback = SILENT) -> np.ndarray:
        """[base, *grid shape]: the draws in which a base lies above a cell's center.

        `grid` is 3D, on this plan. See `unit_chances`.
        """
        layers = grid.shape[0]
        result = np.empty((len(self.outlook.lots), layers, self.plan.size), np.uint8)
        for rows, draws in self.outlook.draws(feedback, shifted=True):
            starts = np.arange(draws.shape[2]) * (layers + 1)
            for counts, depths in zip(result, draws):
                first = _first_under(grid, self.outlook.ground[rows], depths) + starts
                found = np.bincount(first.ravel(), minlength=len(starts) * (layers + 1))
                counts[:, rows] = found.reshape(len(starts), -1).cumsum(axis=1)[:, :-1].T
        return result.reshape(-1, *grid.shape)

    @cached_property
    def reliefs(self) -> list[Relief]:
        """Of each base."""
        marks, found = self.succession.marks, []
        faults = self.succession.faults.at(self.plan.centers().reshape(-1, 2))
        for base, low, high, told in zip(self.succession.bases, *marks.bounds, marks.told):
            found.append(Relief.of(base, (low == high)[told], self.plan, faults))
        return found

    def drawn(self, seed: int, number: int) -> np.ndarray:
        """Depths [base, row, column] in one realization. They honor the marks, and never cross."""
        generator = np.random.default_rng([_STREAM, int(seed) % 2**64, number])
        depths = [np.zeros(self.plan.size)]
        for base, (lots, relief) in enumerate(zip(self.outlook.lots, self.reliefs)):
            member = int(generator.choice(lots))
            depths.append(self.outlook.base(base, member, depths[-1], relief.draw(generator)))
        shifted = self.outlook.shifted(np.array(depths[1:]), self.reliefs[0].draw(generator))
        return shifted.reshape(-1, *self.plan.shape)

    def units(self, grid: Grid, depths: np.ndarray) -> np.ndarray:
        """[*grid shape]: the unit at each cell's center, for depths [base, row, column]."""
        units, layers = np.zeros(grid.shape, np.uint8), np.arange(grid.shape[0], dtype=np.int32)
        for first in _first_under(grid, self.ground, depths).astype(np.int32):
            units += layers[:, None, None] >= first
        return units

    def fingerprint(self) -> bytes:
        """Differs whenever the drawn surfaces do."""
        digest = hashlib.sha256(self.ground.tobytes() + self.outlook.bounds.tobytes())
        digest.update(self.outlook.errors.tobytes())
        for one in (one for members in self.outlook.forecasts for one in members):
            digest.update(one.terms.tobytes())
        return digest.digest()


def cells_of(plan: Grid, places: np.ndarray) -> np.ndarray:
    """The number of the cell of each place [..., coordinate], or -1 beyond the plan."""
    cells = plan.locate(places[..., :2])
    return np.where(plan.contains(cells), cells @ (plan.shape[1], 1), -1)


def farthest_first(plan: Grid, places: np.ndarray) -> np.ndarray:
    """The order of places [place, coordinate] by their falling distance from a cell's center."""
    offsets = (places[:, :2] - plan.center_of(plan.locate(places[:, :2]))) / plan.cell_size
    return np.argsort(-np.round(np.hypot(*offsets.T), 6), kind="stable")


def _first_under(grid: Grid, ground: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """The first layer whose center is under a base. The air belongs to the unit at the ground."""
    first = np.ceil((grid.origin[2] - ground + depths) / grid.cell_size[2] - 0.5 - 1e-6)
    return np.clip(first * (depths > 0), 0, grid.shape[0]).astype(np.intp)
