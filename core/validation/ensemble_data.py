"""The proportions and beds of realizations near the data, beside those of the data."""

from __future__ import annotations

import numpy as np

from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.logs import along_holes
from ..data.samples import Samples
from ..simulation.automatic.log_cells import LogCells

# Cells from a datum, to all four sides. Far from the data the ground may rightly differ from them,
# and at the data it is the same by force.
_DISTANCES = (1, 2, 3, 4)
_SIDES = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])


class DataComparison:
    """Counts, realization by realization, the classes and contacts a few cells from the data.

    Logs are taken cell by cell, as a realization holds them, and compared with columns over the
    same depths. So both lose the beds that are thinner than a cell, and are cut off alike. At the
    same elevations, the columns beside a valley's holes would lie deep under its slopes.
    """

    def __init__(self, grid: Grid, samples: Samples, known: np.ndarray) -> None:
        """`known` marks the cells that have a result."""
        count, self._logs = len(samples.legend), None
        if along_holes(samples):
            self._logs = LogCells.on_grid(grid, samples, samples.indicators).thinned()
            cells, self._own = self._logs.cells, self._logs.held_out
        else:
            cells, self._own = grid.locate(samples.coordinates), samples.indicators
        near = np.repeat(cells[None], len(_DISTANCES) * len(_SIDES), axis=0)
        near[..., -2:] += np.concatenate([away * _SIDES for away in _DISTANCES])[:, None]
        if self._logs is not None:
            air, last = known.argmax(axis=0), np.subtract(grid.shape[1:], 1)
            there, here = (air[tuple(one[..., 1:].clip(0, last).T)].T for one in (near, cells))
            near[..., 0] += there - here
        self._inside = grid.contains(near)
        self._near = tuple(near[self._inside].T)
        # [the data's or the realizations', ...], both over the cells that have a result
        self._amounts, self.contacts = np.zeros((2, count)), np.zeros((2, count, count))
        self._added = 0

    def add(self, cells: np.ndarray) -> None:
        """Count one more realization, given as positions in the legend."""
        seen = np.full(self._inside.shape, UNKNOWN, np.uint8)
        seen[self._inside] = cells[self._near]
        known = seen != UNKNOWN
        self._amounts[0] += known.sum(axis=0) @ self._own
        self._amounts[1] += np.bincount(seen[known], minlength=self._own.shape[1])
        self._added += 1
        if self._logs is not None:
            logged = np.where(known, self._logs.classes, UNKNOWN)
            self.contacts += [self._logs.contacts(logged), self._logs.contacts(seen)]

    @property
    def is_empty(self) -> bool:
        """Whether no datum lies near a cell with a result."""
        return not self._amounts.any()

    @property
    def proportions(self) -> np.ndarray:
        """[the data's or the realizations', class]"""
        return self._amounts / self._amounts.sum(axis=1, keepdims=True)

    @property
    def logged_contacts(self) -> np.ndarray:
        """[above, below]: about how many contacts the logs have."""
        return self.contacts[0] / self._added

    @property
    def layers(self) -> np.ndarray | None:
        """[the logs' or the realizations', class]: the mean thickness of beds, in layers.

        It is a class's thickness over half its contacts, which counts a bed that is cut off by the
        end of a hole as half a bed. None without logs, and NaN for a class without contacts.
        """
        if not self.contacts[0].any():
            return None
        beds = (self.contacts.sum(axis=1) + self.contacts.sum(axis=2)) / 2
        return self._amounts / len(self._inside) / np.where(beds > 0, beds, np.nan)
