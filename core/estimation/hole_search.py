"""Neighbors from boreholes: a few samples from each of the nearest holes.

The nearest samples of all would come from one hole, where the closest two screen the rest.
"""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from .blocks import Blocks, nearest_in_blocks, search_tree
from .repeats import distinct, scramble

# Takes some of the targets, and a sample in each of their holes [target, hole]. It gives how much
# higher the target's bed lies there.
Rise = Callable[[np.ndarray, np.ndarray], np.ndarray]

_HOLES_WANTED = 8  # enough to surround a target; the default 16 neighbors then bracket it in each
_CLUMP = 256  # targets that share one list of candidate holes
_FLATTENING = 0.25  # of heights, so that clumps are tall like the holes, and meet fewer of them
_PLUMB = 1e-9  # of the samples' extent: a hole that strays no more is vertical


class HoleSearch:
    """Works on places in the model's metric. A hole is ranked by the chord between its ends."""

    def __init__(self, places: np.ndarray, holes: np.ndarray, count: int) -> None:
        self.holes = holes
        self._count = count
        self._sizes = np.bincount(holes)
        self._stops = np.cumsum(self._sizes)
        last = np.argsort(holes, kind="stable")[self._stops - 1]
        self._starts = self._farthest(places, places[last])
        self._chords = self._farthest(places, self._starts) - self._starts
        self._box = np.sort([self._starts, self._starts + self._chords], axis=0)
        along, aside = self._project(places, holes)
        # How far a hole strays from its chord, so that no hole is ranked farther than it is.
        self._slack = np.zeros(len(self._sizes))
        np.maximum.at(self._slack, holes, aside)
        keys = 2 * holes + along
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]
        self._rank = np.empty_like(self._order)
        self._rank[self._order] = np.arange(len(holes))
        straying = max(self._slack.max(), np.abs(self._chords[:, :2]).max())
        self._upright = straying <= _PLUMB * np.ptp(places, axis=0).max()

    def nearest(
        self,
        targets: np.ndarray,
        without_hole: np.ndarray | None = None,
        without_sample: np.ndarray | None = None,
        rise: Rise | None = None,
    ) -> np.ndarray:
        """[target, neighbor], with -1 for an empty place: the samples that bracket each target."""
        wanted, per_hole = self._shares(without_hole is not None)
        holes = self._nearest_holes(targets, wanted, without_hole)
        found = self._brackets(holes, self._middles(targets, holes, rise), per_hole, without_sample)
        if without_hole is not None:
            found[holes == without_hole[:, None]] = -1
        return found.reshape(len(targets), -1)[:, : self._count]

    def nearest_in_blocks(
        self, blocks: Blocks, rise: Rise | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `nearest`, for a grid's cells: [set, neighbor], and the set of each target.

        Seen from one level, a vertical hole is a point: its sample nearest to that level. Levels
        that see the same points, as do all that every hole passes, share their search.
        """
        wanted, per_hole = self._shares(False)
        if not self._upright or blocks.offsets[:, 2].any() or wanted * per_hole != self._count:
            found = self.nearest(blocks.targets, rise=rise)
            return found, np.arange(len(found))
        levels, level = np.unique(blocks.centers[:, 2], return_inverse=True)
        every = np.arange(len(self._sizes))
        ends = self._box[..., 2]
        gaps = np.abs(np.clip(levels[:, None], *ends) - levels[:, None])  # [level, hole]
        changes = np.append(True, (gaps[1:] != gaps[:-1]).any(axis=1))
        view = (np.cumsum(changes) - 1)[level]
        # Blocks of one column follow each other; those with one view are searched once.
        fresh = np.ones(len(view), dtype=bool)
        fresh[1:] = (view[1:] != view[:-1]) | np.diff(blocks.centers[:, :2], axis=0).any(axis=1)
        searched = np.logical_or.reduceat(blocks.wanted, np.flatnonzero(fresh))
        holes, owner = self._holes_in_views(
            replace(blocks, centers=blocks.centers[fresh], wanted=searched),
            gaps[changes],
            view[fresh],
            wanted,
        )
        cells = np.zeros(searched.shape, dtype=np.intp)
        cells[searched] = np.arange(len(owner))
        cells = blocks.pick(cells[np.cumsum(fresh) - 1])
        if rise is not None:
            found = self._along_beds(blocks.targets[:, 2], cells, holes[owner], rise, per_hole)
            return found, np.arange(len(found))

        first, alike = distinct(scramble(holes).sum(axis=1))
        holes, owner = holes[first], alike.take(owner)
        pairs = owner.take(cells) * len(levels) + np.repeat(level, blocks.wanted.sum(axis=1))
        used = np.zeros(len(holes) * len(levels), dtype=bool)
        used[pairs] = True
        sets, at = np.divmod(np.flatnonzero(used), len(levels))
        each = np.broadcast_to(every, gaps.shape)
        middles = self._at_heights(levels[:, None], each)
        table = self._brackets(each, middles, per_hole).reshape(-1, per_hole)
        found = table.take(at[:, None] * len(every) + holes[sets], axis=0)
        return found.reshape(len(found), -1), (np.cumsum(used) - 1)[pairs]

    def _along_beds(
        self, heights: np.ndarray, cells: np.ndarray, holes: np.ndarray, rise: Rise, per_hole: int
    ) -> np.ndarray:
        """[target, neighbor]. Targets in one of the `cells` on the map share holes and rises."""
        typical = np.empty(len(holes), dtype=np.intp)
        typical[cells] = np.arange(len(cells))
        rises = rise(typical, self._order[self._stops - 1][holes])
        holes = holes.take(cells, axis=0)
        middles = self._at_heights(heights[:, None] + rises.take(cells, axis=0), holes)
        # A hole has one more place between its samples than it has samples.
        every = np.repeat(np.arange(len(self._sizes)), self._sizes + 1)
        table = self._brackets(every, np.arange(len(every)) - every, per_hole)
        return table.take(middles + holes, axis=0).reshape(len(cells), -1)

    def _holes_in_views(
        self, blocks: Blocks, gaps: np.ndarray, view: np.ndarray, wanted: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """One tree holds all views, set far apart along a fourth axis."""
        plan = self._starts[:, :2]
        span = np.ptp(np.vstack([plan, blocks.centers[:, :2]]), axis=0).sum()
        apart = 2 * (span + gaps.max() + np.abs(blocks.offsets).sum())
        points = np.empty((*gaps.shape, 4))
        points[..., :2], points[..., 2] = plan, gaps
        points[..., 3] = apart * np.arange(len(gaps))[:, None]
        centers = np.column_stack([blocks.centers[:, :2], np.zeros(len(view)), apart * view])
        blocks = replace(blocks, centers=centers, offsets=np.pad(blocks.offsets, ((0, 0), (0, 1))))
        tree = search_tree(points.reshape(-1, 4))
        found, owner = nearest_in_blocks(tree, wanted, blocks, len(plan))
        return found % len(plan), owner

    def _shares(self, one_left_out: bool) -> tuple[int, int]:
        """How many holes give how many samples each."""
        available = max(1, len(self._sizes) - one_left_out)
        per_hole = max(2, -(-self._count // min(_HOLES_WANTED, available)))
        return min(-(-self._count // per_hole), available), per_hole

    def _middles(self, targets: np.ndarray, holes: np.ndarray, rise: Rise | None) -> np.ndarray:
        """[target, hole]: the rank of the first sample past the target, or past its bed."""
        rows = np.arange(len(targets))
        if self._upright:
            rises = 0 if rise is None else rise(rows, self._order[self._stops - 1][holes])
            return self._at_heights(targets[:, 2:] + rises, holes)
        places = np.repeat(targets[:, None], holes.shape[1], axis=1)
        middles = np.searchsorted(self._keys, 2 * holes + self._project(places, holes)[0])
        if rise is None:
            return middles
        places[..., 2] += rise(rows, self._order[np.minimum(middles, self._stops[holes] - 1)])
        return np.searchsorted(self._keys, 2 * holes + self._project(places, holes)[0])

    def _at_heights(self, heights: np.ndarray, holes: np.ndarray) -> np.ndarray:
        """The same in vertical holes, for heights that broadcast with the holes."""
        chords = self._chords[:, 2]
        along = heights - self._starts[:, 2].take(holes)
        along *= (chords / (chords**2 + 1e-300)).take(holes)
        return np.searchsorted(self._keys, 2 * holes + np.clip(along, 0, 1))

    def _brackets(
        self,
        holes: np.ndarray,
        middles: np.ndarray,
        per_hole: int,
        without_sample: np.ndarray | None = None,
    ) -> np.ndarray:
        """[target, hole, sample]: the samples around these ranks, with -1 past a hole's end."""
        stops = self._stops[holes][..., None]
        starts = stops - self._sizes[holes][..., None]
        middles = middles[..., None]
        if without_sample is not None:
            own_hole = (holes == self.holes[without_sample, None])[..., None]
            own = self._rank[without_sample, None, None]
            middles = np.where(own_hole, own, middles)
        first = np.maximum(np.minimum(middles - per_hole // 2, stops - per_hole), starts)
        ranks = first + np.arange(per_hole)
        if without_sample is not None:
            ranks -= own_hole & (ranks[..., -1:] == stops - 1)
            ranks += own_hole & (ranks >= own)
        usable = (ranks < stops) & (ranks >= starts)
        return np.where(usable, self._order.take(ranks, mode="clip"), -1)

    def _nearest_holes(
        self, targets: np.ndarray, wanted: int, without: np.ndarray | None
    ) -> np.ndarray:
        result = np.empty((len(targets), wanted), dtype=np.intp)
        # A k-d tree lists its points in compact clumps, and few holes matter to each clump.
        order = cKDTree(targets * (1, 1, _FLATTENING), leafsize=_CLUMP // 4).indices
        for start in range(0, len(order), _CLUMP):
            rows = order[start : start + _CLUMP]
            near = self._candidates(targets[rows], wanted + (without is not None))
            distances = self._project(targets[rows, None], near)[1] - self._slack[near]
            if without is not None:
                distances[near == without[rows, None]] = np.inf
            best = np.argpartition(distances, wanted - 1, axis=1)[:, :wanted]
            ranks = np.argsort(np.take_along_axis(distances, best, axis=1), axis=1)
            result[rows] = near[np.take_along_axis(best, ranks, axis=1)]
        return result

    def _candidates(self, targets: np.ndarray, count: int) -> np.ndarray:
        """The holes that may be among the `count` nearest to any place in the targets' box."""
        low, high = targets.min(axis=0), targets.max(axis=0)
        gaps = np.maximum(np.maximum(self._box[0] - high, low - self._box[1]), 0)
        least = np.linalg.norm(gaps, axis=1) - self._slack
        # Any holes bound the distance, and it is largest at a corner of the box.
        middle = self._project((low + high) / 2, np.arange(len(least)))[1] - self._slack
        some = np.argsort(middle)[:count]
        corners = np.array(list(itertools.product(*zip(low, high))))
        most = (self._project(corners[:, None], some)[1] - self._slack[some]).max()
        return np.union1d(np.flatnonzero(least <= most), some)

    def _project(self, places: np.ndarray, holes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The closest place on each hole's chord, from 0 to 1, and the distance to it."""
        chords = [chord[holes] for chord in self._chords.T]
        offsets = [places[..., axis] - start[holes] for axis, start in enumerate(self._starts.T)]
        length = sum(chord * chord for chord in chords) + 1e-300
        along = np.clip(sum(part * chord for part, chord in zip(offsets, chords)) / length, 0, 1)
        return along, np.sqrt(
            sum((part - along * chord) ** 2 for part, chord in zip(offsets, chords))
        )

    def _farthest(self, places: np.ndarray, origins: np.ndarray) -> np.ndarray:
        """The sample of each hole that lies farthest from that hole's origin."""
        distances = np.linalg.norm(places - origins[self.holes], axis=1)
        farthest = np.zeros(len(origins))
        np.maximum.at(farthest, self.holes, distances)
        ends = np.flatnonzero(distances == farthest[self.holes])
        return places[ends[np.unique(self.holes[ends], return_index=True)[1]]]
