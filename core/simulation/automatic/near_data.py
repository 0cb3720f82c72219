"""Keeps data from standing alone in a realization, and clears lone cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ...data.legend import UNKNOWN
from ..hard_data import HardData
from . import tuning
from .log_cells import LogCells
from .tree import ClassTree

_TRIED_CELLS = 20_000  # tell the departure within a few percent
_REACH = int(1.5 * tuning.RADII[0])  # cells
_SIDES = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])


def widen_data(
    tree: ClassTree,
    thresholds: np.ndarray,
    data: HardData,
    logs: LogCells | None = None,
    sounded: np.ndarray | bool = False,
) -> float:
    """Move, in place, the thresholds [fork, ...] beside each datum toward its class.

    A map that is honest about noisy data gives the cell next to a datum its class only half of the
    time, say. Drawn as it is, the datum would be an island and a borehole a pillar. So at d cells
    from the nearest datum of a layer, each fork leads to its class with at least exp(-(d / r)^2).
    The radius r, which is returned, is the largest that keeps within `tuning.LEEWAY` of the map,
    and that the `logs` bear out where they lie so near each other. Cells that are `sounded`
    have readings of their own, and stay as they are.
    """
    grid, flat = data.grid, thresholds.reshape(len(thresholds), -1)
    free = ~(data.fixed | sounded) & (True if grid.active is None else grid.active)
    cells, classes, distances = _nearest_data(data, free)
    inside = np.flatnonzero(grid.contains(data.cells))
    at_data = tree.probabilities(thresholds[(slice(None), *data.cells[inside].T)])
    total = grid.size if grid.active is None else np.count_nonzero(grid.active)
    leeway = tuning.LEEWAY * total - np.sum(1 - at_data[data.classes[inside], range(len(inside))])

    def widened(rows: slice, radius: float) -> np.ndarray:
        return _leaning(tree, flat[:, cells[rows]], classes[rows], distances[rows] / radius)

    some = slice(None, None, len(cells) // _TRIED_CELLS + 1)
    mapped = tree.probabilities(flat[:, cells[some]])
    for radius in _borne_out(tree, logs) if logs else tuning.RADII:
        if (
            np.abs(tree.probabilities(widened(some, radius)) - mapped).sum() / 2 * some.step
            <= leeway
        ):
            for start in range(0, len(cells), _TRIED_CELLS):
                rows = slice(start, start + _TRIED_CELLS)
                flat[:, cells[rows]] = widened(rows, radius)
            return radius
    return 0.0


def _leaning(
    tree: ClassTree, thresholds: np.ndarray, classes: np.ndarray, distances: np.ndarray
) -> np.ndarray:
    """Thresholds [fork, cell] that favor the classes of data which lie so many radii away."""
    sides = np.zeros((len(tree.forks), len(tree.forks) + 1), np.int8)  # [fork, class]
    for row, fork in zip(sides, tree.forks):
        row[list(fork.low)], row[list(fork.high)] = 1, -1
    own, toward = thresholds.astype(np.float32), sides[:, classes]
    least, leaning = ndtri(np.exp(-(distances**2))), np.where(toward < 0, -own, own)
    # A class that the map rules out, as a prior may, stays out.
    raised = (toward != 0) & (leaning < least) & (leaning > -np.inf)
    return np.where(raised, toward * least, own)


def _borne_out(tree: ClassTree, logs: LogCells) -> Sequence[float]:
    """The radii with which a held-out log has its neighbor's class about as often as is said."""
    rows = np.unique(logs.cells, axis=0, return_index=True)[1]
    places = logs.cells[rows] * (2 * _REACH, 1, 1)
    tried = slice(None, None, len(rows) // _TRIED_CELLS + 1)
    apart, other = cKDTree(places).query(places[tried], [2], distance_upper_bound=tuning.RADII[0])
    near = np.isfinite(apart[:, 0])
    own, beside = rows[tried][near], logs.classes[rows[other[near, 0]]]
    thresholds, agreeing = (
        tree.thresholds(logs.held_out[own].T),
        np.sum(logs.classes[own] == beside),
    )
    for number, radius in enumerate(tuning.RADII):
        said = tree.probabilities(_leaning(tree, thresholds, beside, apart[near, 0] / radius))
        if said[beside, range(len(own))].sum() <= agreeing + tuning.MOST_OVERSTATED * len(own):
            return tuning.RADII[number:]
    return tuning.RADII[-1:]


def _nearest_data(data: HardData, free: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The free cells (flat) near a datum of their layer, its class, and its distance in cells."""
    offsets = np.argwhere(np.ones((2 * _REACH + 1,) * 2)) - _REACH
    lengths = np.hypot(*offsets.T)
    free, places, classes = free.copy(), data.cells, data.classes
    if len(places) > free.sum():  # most lie deep within a raster of known cells
        beside = [_beside(places, side, data.grid.shape) for side in _SIDES]
        exposed = np.any([free[tuple(cells.T)] for cells in beside], axis=0)
        places, classes = places[exposed], classes[exposed]
    found = []
    for row in np.argsort(lengths, kind="stable")[1 : np.count_nonzero(lengths <= _REACH + 0.5)]:
        moved = places.copy()
        moved[:, -2:] += offsets[row]
        rows = np.flatnonzero(data.grid.contains(moved))
        cells = np.ravel_multi_index(tuple(moved[rows].T), free.shape)
        new = free.reshape(-1)[cells]
        free.reshape(-1)[cells] = False
        found.append((cells[new], classes[rows[new]], np.full(new.sum(), lengths[row], np.float32)))
    cells, classes, distances = map(np.concatenate, zip(*found))
    return cells, classes, distances


def clear_lone_cells(cells: np.ndarray, fixed: np.ndarray, generator: np.random.Generator) -> None:
    """In place, give a lone cell the class of a neighbor, and a lone datum's class to a neighbor.

    A cell is lone if no cell beside it in its layer has its class.
    No lone cell changes if that cuts a bed in two, and a lone bed of a log goes to the side where
    it adds the fewest contacts.
    """
    lone = np.argwhere(isolated(cells, (-1, -2)))
    lone = lone[np.lexsort(lone.T)]  # column by column
    liking = generator.random((len(_SIDES), 1))  # the same in all layers, or beds would be sliced
    is_datum = fixed[tuple(lone.T)]
    for places, of_data in ((lone[~is_datum], False), (lone[is_datum], True)):
        sides = np.stack([_beside(places, side, cells.shape) for side in _SIDES])
        at_sides = tuple(np.moveaxis(sides, -1, 0))
        own, seen = cells[tuple(places.T)], cells[at_sides]
        usable = (seen != UNKNOWN) & (sides != places).any(axis=-1)
        merit = np.zeros(seen.shape) + liking
        if of_data:
            usable &= ~fixed[at_sides] & ~(usable & (seen == own)).any(axis=0)
            if cells.ndim == 3 and len(places):
                added = _added_contacts(cells, places, sides)
                merit += added.max() - added
        else:
            merit += (seen[:, None] == seen).sum(axis=1)
            if cells.ndim == 3:
                usable &= ~_splits_a_bed(cells, places, seen)
        rows = np.flatnonzero(usable.any(axis=0))
        best = (merit * usable).argmax(axis=0)[rows]
        if of_data:
            cells[tuple(sides[best, rows].T)] = own[rows]
        else:
            cells[tuple(places[rows].T)] = seen[best, rows]


def _added_contacts(cells: np.ndarray, places: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """[side, datum]: the vertical contacts that it adds to copy a datum's bed to that side.

    A bed is a run of the `places`, which go down each column in turn, with one class.
    """
    own, seen = cells[tuple(places.T)], cells[tuple(np.moveaxis(sides, -1, 0))]
    goes_on = (np.diff(places, axis=0) == (1, 0, 0)).all(axis=1) & (own[1:] == own[:-1])
    is_top, is_base = np.r_[True, ~goes_on], np.r_[~goes_on, True]
    above, below = (
        cells[(sides[..., 0] + step).clip(0, len(cells) - 1), sides[..., 1], sides[..., 2]]
        for step in (-1, 1)
    )
    added = is_top * (above != own).astype(int) - (above != seen)
    added += is_base * ((below != own).astype(int) - (below != seen))
    return np.add.reduceat(added, np.flatnonzero(is_top), axis=1)[:, np.cumsum(is_top) - 1]


def _splits_a_bed(cells: np.ndarray, places: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Whether giving each place one of these classes [choice, place] adds a vertical contact."""
    own, added = cells[tuple(places.T)], np.zeros(classes.shape, int)
    for step in (-1, 1):
        other = cells[((places[:, 0] + step).clip(0, len(cells) - 1), *places.T[1:])]
        added += (classes != other).astype(int) - (own != other)
    return added > 0


def isolated(cells: np.ndarray, axes: Sequence[int] = ()) -> np.ndarray:
    """Which cells with a class have no neighbor of that class along these axes; by default all."""
    alone = cells != UNKNOWN
    for axis in axes or range(cells.ndim):
        along, flags = np.moveaxis(cells, axis, 0), np.moveaxis(alone, axis, 0)
        unlike = along[1:] != along[:-1]
        flags[1:] &= unlike
        flags[:-1] &= unlike
    return alone


def _beside(places: np.ndarray, side: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The cell to one side of each, or the nearest that is on the grid."""
    moved = places.copy()
    moved[:, -2:] += side
    return moved.clip(0, np.array(shape) - 1)
