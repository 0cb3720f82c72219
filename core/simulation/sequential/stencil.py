"""Which earlier nodes each phase of a lattice takes as neighbors, and where data come in."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np

from ...data.geometry import project
from ...estimation.neighbors import Search
from ...estimation.repeats import starts_of_runs
from ..frames import Frames
from . import tuning
from .lattice import Lattice


class Stencil:
    """The nearest earlier nodes, passing over those hidden in line behind another.

    A hidden node adds next to nothing, and with flat cells such nodes would fill all places.
    Nodes of one phase and one frame are of one *kind*, numbered phase * frames + frame. Arrays are
    [neighbor, kind]; an empty place has an infinite distance.
    """

    def __init__(
        self, lattice: Lattice, frames: Frames, metric: np.ndarray, search: Search
    ) -> None:
        self.lattice, self.frames = lattice, frames
        self.metrics = frames.in_ranges(metric)  # of steps between cells
        self.reach = search.reach(metric)
        self.window, self._rays = _window(tuple(lattice.period))
        spans = self.metrics @ (self.window * lattice.spacing).T
        # [offset, frame]. Rounded, so that opposite and mirrored offsets tie exactly.
        self.window_distances = np.sqrt((spans**2).sum(axis=1)).T.round(12)

        # [offset, phase]: the phase of the node at each offset, and how many slots away it lies.
        slots = lattice.slot_of(lattice.phases + self.window[:, None])
        self.window_phases, self.window_shifts = slots // lattice.phase_slots, slots - slots[0]
        phases = np.arange(len(lattice.phases))
        earlier = self.window_phases < phases
        chosen, valid = self._choose(self._unhidden(earlier), search.neighbors)
        distances = self.window_distances[chosen, np.arange(len(frames))]
        valid = (valid & (distances <= self.reach)).reshape(len(chosen), -1)
        self.offsets = self.window[chosen.reshape(valid.shape)] * valid[..., None]
        self.distances = np.where(valid, distances.reshape(valid.shape), np.inf)
        # From a node's slot to its neighbor's.
        self.shifts = self.window_shifts[chosen, phases[:, None]].reshape(valid.shape) * valid

    @cached_property
    def slot_frames(self) -> np.ndarray:
        """[slot]: the frame of each node."""
        lattice = self.lattice
        return lattice.fold(
            self.frames.on_nodes(lattice.corner, lattice.spacing, lattice.shape).plan
        )

    def kinds(self, slots: np.ndarray) -> np.ndarray:
        """The kind of the node in each slot."""
        phases = slots // self.lattice.phase_slots
        if len(self.frames) == 1:
            return phases
        return phases * len(self.frames) + self.slot_frames[slots]

    def lags(self, offsets: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        """What the model sees from neighbors at offsets in cells, [neighbor, layout, axis]."""
        steps = -self.frames.steps
        if len(steps) == 1:
            return np.array(project(offsets, steps[0].T)).transpose(1, 2, 0)
        own = steps[kinds % len(steps)].T  # [coordinate, array axis, layout]
        lags = [sum(offsets[..., axis] * row[axis] for axis in range(len(row))) for row in own]
        return np.array(lags).transpose(1, 2, 0)

    @property
    def data_radii(self) -> np.ndarray:
        """[kind]: the distance within which a datum becomes a neighbor."""
        count = len(self.distances)
        return self.distances[min(count, max(tuning.SCREENING_NEIGHBORS, count // 2)) - 1]

    @property
    def data_window(self) -> np.ndarray:
        """Which offsets of the window may lead from a node to a datum."""
        return np.ones(len(self.window), dtype=bool)

    def place(self, target: np.ndarray, lags: np.ndarray) -> np.ndarray:
        """The neighbor's place that each datum bids for, or -1. It wins if it is the nearer.

        Pairs of a target and a datum come sorted by target, then distance. The nearest datum bids
        for the farthest node's place, and so on, which leaves the nearest of both kinds.
        """
        rank = np.arange(len(target))
        rank -= np.maximum.accumulate(rank * starts_of_runs(target))
        return np.maximum(len(self.distances) - 1 - rank, -1)

    def _choose(self, usable: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Places in the window [neighbor, phase, frame] and which hold, from [offset, phase]."""
        order = np.argsort(self.window_distances, axis=0, kind="stable")
        ranked = usable[order].transpose(1, 2, 0)  # [frame, phase, offset]
        ranks = (~ranked).argsort(axis=-1, kind="stable")[..., :count]
        valid = np.arange(ranks.shape[-1]) < ranked.sum(axis=-1, keepdims=True)
        return order[ranks.T, np.arange(order.shape[1])], valid.T

    def _unhidden(self, earlier: np.ndarray) -> np.ndarray:
        """Of the earlier nodes [offset, phase] on each ray, the nearest alone."""
        visible = earlier.copy()
        for behind, before in self._rays:
            visible[behind] &= ~earlier[before]
        return visible


@lru_cache
def _window(period: tuple[int, ...]) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """Offsets [offset, axis] within a block's reach, nearest first, and which lie before which."""
    reach = np.array(period) - 1
    window = np.argwhere(np.ones(2 * reach + 1, dtype=bool)) - reach
    order = np.argsort((window**2).sum(axis=1), kind="stable")
    window, place = window[order], np.argsort(order)
    multiples = np.gcd.reduce(window, axis=1)
    rays = []
    for times in range(1, max(period) - 1):
        behind = np.flatnonzero(multiples > times)
        nearer = window[behind] // multiples[behind, None] * times + reach
        rays.append((behind, place[np.ravel_multi_index(tuple(nearer.T), 2 * reach + 1)]))
    return window, rays


class AxisStencil(Stencil):
    """The nearest earlier node or datum in each direction along each axis."""

    @property
    def data_radii(self) -> np.ndarray:
        """As far as the farthest neighbor, since none screens another direction."""
        return self.distances.max(axis=0)

    @property
    def data_window(self) -> np.ndarray:
        """Only the offsets along an axis."""
        return np.count_nonzero(self.window, axis=1) <= 1

    def place(self, target: np.ndarray, lags: np.ndarray) -> np.ndarray:
        """The nearest datum in each direction bids for that direction's place."""
        direction = self._sectors(target, lags)
        first = np.unique(target * len(self.distances) + direction, return_index=True)[1]
        places = np.full(len(target), -1)
        places[first] = direction[first]
        return places

    def _sectors(self, slots: np.ndarray, lags: np.ndarray) -> np.ndarray:
        return self._direction(lags / self.lattice.spacing)

    def _choose(self, usable: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        directions = np.arange(2 * self.window.shape[1])[:, None]
        along = (self._direction(self.window) == directions) & self.data_window
        candidates = along[..., None] & usable
        chosen = np.repeat(candidates.argmax(axis=1)[..., None], len(self.frames), axis=-1)
        return chosen, candidates.any(axis=1)[..., None]

    @staticmethod
    def _direction(offsets: np.ndarray) -> np.ndarray:
        return np.concatenate([offsets, -offsets], axis=-1).argmax(axis=-1)


class SectorStencil(AxisStencil):
    """The nearest earlier node or datum about each direction of each of the model's local axes.

    Few nodes lie on an axis that turns, so each takes the sector that is nearer to it than to any
    other, in the model's metric.
    """

    @property
    def data_window(self) -> np.ndarray:
        """All offsets, as each lies in a sector."""
        return np.ones(len(self.window), dtype=bool)

    def _sectors(self, slots: np.ndarray, lags: np.ndarray) -> np.ndarray:
        metrics = self.metrics[self.kinds(slots) % len(self.frames)]
        return self._direction(np.einsum("dma,da->dm", metrics, lags))

    def _choose(self, usable: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        spans = (self.window * self.lattice.spacing) @ self.metrics.swapaxes(1, 2)
        within = np.arange(2 * self.window.shape[1])[:, None, None] == self._direction(spans).T
        # [sector, offset, phase, frame]
        candidates = within[:, :, None] & usable[..., None]
        distances = np.where(candidates, self.window_distances[:, None], np.inf)
        return distances.argmin(axis=1), candidates.any(axis=1)
