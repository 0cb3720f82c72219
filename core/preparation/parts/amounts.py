"""The areas and volumes in realizations, summed by zone and unit as their windows pass."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...data.grid import Grid, Window
from ...data.stack import Stack
from ...feedback import Feedback
from ..gridding import OnGrid, layer_elevations, plan_of, window_over

WHOLE, ALL_UNITS = "whole grid", "all units"


@dataclass(frozen=True, eq=False)
class Zone:
    """The cells of the map in a polygon. Zones may overlap."""

    name: str
    rows: np.ndarray
    columns: np.ndarray

    @classmethod
    def on(cls, grid: Grid, name: str, extent: Sequence[float] | None, inside: OnGrid) -> Zone:
        """`extent` is that of the polygon; None if it is empty."""
        if extent is None:
            return cls(name, np.empty(0, int), np.empty(0, int))
        window, part = window_over(plan_of(grid), extent)
        rows, columns = np.nonzero(inside(part))
        return cls(name, rows + window[0].start, columns + window[1].start)


@dataclass(frozen=True, eq=False)
class Bases:
    """The bases of all units but the lowest."""

    names: tuple[str, ...]  # of all units, from the top down
    elevations: np.ndarray  # [surface, row, column]

    def layers_above(self, grid: Grid) -> np.ndarray:
        """[surface, row, column]: how many of the grid's layers have their middle on or above."""
        return np.searchsorted(-layer_elevations(grid), -self.elevations, side="right")


@dataclass(frozen=True, eq=False)
class Amounts:
    """Each realization's area or volume of each class, or above each threshold, by zone."""

    zones: tuple[str, ...]  # the whole grid first
    names: tuple[str, ...]
    measure: str  # "area" or "volume"
    amounts: np.ndarray  # [zone, name, realization]
    totals: np.ndarray  # [zone, realization]: of all cells that have a result
    means: np.ndarray | None = None  # [zone, realization]: of a continuous value
    units: tuple[str, ...] = ()  # the unit of each entry of `zones`, if there are units
    quantiles: tuple[float, ...] = ()  # the probabilities of those that were asked for
    caveat: str = ""  # on the ground that they hold for


class Summary:
    """What the summaries of classes and of a value share: their windows, and their sums."""

    def __init__(
        self, stack: Stack, zones: Sequence[Zone], bases: Bases | None, names: Sequence[str]
    ) -> None:
        self.stack, self._names, self._zones = stack, tuple(names), zones
        self._units = bases.names if bases else ()
        # [surface, row, column]: how many layers lie above each base.
        self._cuts = None if bases is None else bases.layers_above(stack.grid)
        # [zone, unit, name, realization], each with the whole first. After the names come all
        # known cells, and their sum.
        self._sums = np.zeros((len(zones) + 1, len(self._units) + 1, len(names) + 2, len(stack)))
        rows, columns = stack.grid.shape[-2:]
        owners = np.repeat(np.arange(len(zones)), [len(zone.rows) for zone in zones])
        cells = np.concatenate([np.empty(0, int), *(z.rows * columns + z.columns for z in zones)])
        entries = (np.ones(len(cells), np.float32), (cells, owners))
        self._members = sparse.csr_matrix(entries, (rows * columns, len(zones))) if zones else None

    def _windows(
        self, shape: Sequence[int], feedback: Feedback
    ) -> Iterator[tuple[Window, sparse.spmatrix | None]]:
        """Tiles of this shape, each with its zones as [zone, column]."""
        grid = self.stack.grid
        windows = grid.tiles(shape)
        for done, window in enumerate(windows):
            feedback.progress(done / len(windows))
            cells = np.ravel_multi_index(tuple(np.mgrid[window[-2:]]), grid.shape[-2:]).ravel()
            yield window, None if self._members is None else self._members[cells].T.tocsr()

    def _add(
        self,
        values: np.ndarray,
        window: Window,
        members: sparse.spmatrix | None,
        at: tuple[int, int],
    ) -> None:
        """Sum values [*window shape] by zone and unit, for one name and one realization."""
        sums = self._sums[(..., *at)]
        if members is None and self._cuts is None:
            sums += np.count_nonzero(values) if values.dtype == bool else values.sum(dtype=float)
            return
        layers = values.reshape(-1, *values.shape[-2:])
        if self._cuts is None:
            columns = layers.sum(axis=0, dtype=float)[None]
        else:
            running = np.zeros((len(layers) + 1, *layers.shape[1:]))
            np.cumsum(layers, axis=0, out=running[1:])
            cuts = np.clip(self._cuts[(slice(None), *window[1:])] - window[0].start, 0, len(layers))
            above, total = np.take_along_axis(running, cuts, axis=0), running[-1:]
            columns = np.concatenate([total, np.diff(above, axis=0, prepend=0, append=total)])
        columns = columns.reshape(len(columns), -1)
        sums[0] += columns.sum(axis=1)
        if members is not None:
            sums[1:] += members @ columns.T

    def _amounts(self, with_means: bool) -> Amounts:
        grid, units = self.stack.grid, (ALL_UNITS, *self._units)
        if self._units and not self._sums[0, -1, -2].any():
            units = units[:-1]  # nothing lies below the lowest base
        sums = self._sums[:, : len(units)].reshape(-1, *self._sums.shape[2:])
        known, size = sums[:, -2], math.prod(grid.cell_size)
        zones = (WHOLE, *(zone.name for zone in self._zones))
        return Amounts(
            tuple(zone for zone in zones for _ in units),
            self._names,
            "volume" if grid.ndim == 3 else "area",
            sums[:, :-2] * size,
            known * size,
            sums[:, -1] / np.where(known > 0, known, np.nan) if with_means else None,
            units * len(zones) if self._units else (),
        )
