"""The nearest points of a grid's cells, with one search for each small block of cells."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import cKDTree

from ..data.grid import Grid, Window
from .clumps import nearest_in_clumps, ranks

_SIDE = 4  # cells; a wider block saves searches, but more of its cells need one of their own
# Across a block, the points that rank this close to the last neighbor may swap places.
_CONTESTED = 5
# Where more than that may swap, a block lists this many times the neighbors for its cells to rank,
# if that is no more than the second number. Ranking more takes as long as a search.
_MANY, _MOST_CANDIDATES = 4, 160
_CHUNK = 512  # blocks whose distances fit in the processor's cache


@dataclass(frozen=True, eq=False)
class Blocks:
    """Cells in level squares. The targets are the wanted cells, block after block."""

    centers: np.ndarray  # [block, coordinate]
    offsets: np.ndarray  # [cell, coordinate], from a block's center
    wanted: np.ndarray  # [block, cell]
    numbers: np.ndarray  # [block, cell]: the flat index of each cell in the window

    @classmethod
    def of(cls, grid: Grid, window: Window) -> Blocks:
        """The active cells of a window. Blocks of one column come together."""
        sides = (1, _SIDE, _SIDE)[-grid.ndim :]
        starts = np.mgrid[tuple(slice(s.start, s.stop, side) for s, side in zip(window, sides))]
        starts = (np.moveaxis(starts, 1, -1) if grid.ndim == 3 else starts).reshape(grid.ndim, -1)
        within = np.indices(sides)
        within[-1, ..., 1::2, :] = within[-1, ..., 1::2, ::-1].copy()  # each cell by the one before
        within = within.reshape(grid.ndim, -1)
        numbers, wanted = np.zeros((starts.shape[1], _SIDE**2), dtype=np.intp), np.True_
        for start, step, side in zip(starts, within, window):
            along = start[:, None] + step
            numbers = numbers * (side.stop - side.start) + (along - side.start)
            wanted = wanted & (along < side.stop)
        if grid.active is not None:
            wanted = wanted & grid.active[window].ravel().take(numbers, mode="clip")
        middle = within.mean(axis=1)
        centers, offsets = grid.center_of(starts.T + middle), (within.T - middle) @ grid.steps
        return cls(centers, offsets, np.asarray(wanted), numbers)._without_empty()

    @cached_property
    def targets(self) -> np.ndarray:
        """[target, coordinate]"""
        by_axis = zip(self.centers.T, self.offsets.T)
        return np.array([self.pick(center[:, None] + offset) for center, offset in by_axis]).T

    def pick(self, values: np.ndarray) -> np.ndarray:
        """[block, cell] -> [target]"""
        return values.ravel() if self.wanted.all() else values[self.wanted]

    def only(self, kept: np.ndarray) -> Blocks:
        """With those of the targets that a mask [target] keeps."""
        wanted = np.zeros_like(self.wanted)
        wanted[self.wanted] = kept
        return replace(self, wanted=wanted)._without_empty()

    def _without_empty(self) -> Blocks:
        used = np.flatnonzero(self.wanted.any(axis=1))
        return Blocks(self.centers[used], self.offsets, self.wanted[used], self.numbers[used])


def search_tree(places: np.ndarray) -> cKDTree:
    """Split at midpoints, not medians: quicker to build, and to search from within a gap."""
    # Small leaves suit scattered points, and large ones the many cells around a raster's gaps.
    return cKDTree(places, leafsize=12 if len(places) < 5000 else 32, balanced_tree=False)


def nearest_in_blocks(
    tree: cKDTree, count: int, blocks: Blocks, available: int
) -> tuple[np.ndarray, np.ndarray]:
    """The `count` nearest of the tree's points as [set, neighbor], and the set of each target.

    The blocks are in the tree's space, where each has `available` points to choose from. One
    search serves a block. Its cells then only settle the few contested places, and any cell for
    which that cannot be proven right gets a search of its own. A set may be listed twice.
    """
    contested = min(_CONTESTED, count - 1)
    if available <= count + contested or not contested or _too_dense(tree, count, blocks):
        found = _among_many(tree, count, blocks, available)
        return found, np.arange(len(found))
    settled = count - contested
    distances, ranked = nearest_in_clumps(tree, blocks.centers, count + contested + 1)
    codes = np.empty(blocks.wanted.shape, dtype=np.int64)
    for start in range(0, len(codes), _CHUNK):
        part = slice(start, start + _CHUNK)
        rivals = tree.data.take(ranked[part, settled:-1].T, axis=0) - blocks.centers[part]
        codes[part] = _winners(rivals, blocks.offsets, *distances[part, [settled - 1, -1]].T).T

    # Cells follow each other through a block, so most have the set of the one before.
    tags = blocks.pick(codes + (np.arange(len(codes)) << 2 * contested)[:, None])
    codes = blocks.pick(codes)
    fresh = np.append(True, tags[1:] != tags[:-1]) | (codes == 0)
    first = np.flatnonzero(fresh)
    rows, codes = tags.take(first) >> 2 * contested, codes.take(first)
    members = ranked.take(
        _chosen(settled, contested).take(codes, 0) + rows[:, None] * ranked.shape[1]
    )
    doubtful = np.flatnonzero(codes == 0)
    members[doubtful] = tree.query(blocks.targets[first[doubtful]], count)[1]
    return members, np.cumsum(fresh) - 1


@lru_cache
def _chosen(settled: int, contested: int) -> np.ndarray:
    """[code of `_winners`, neighbor]: the ranks of the points in a set. Do not write to them."""
    lost = ~np.arange(4**contested)[:, None] >> np.arange(2 * contested) & 1
    order = np.argsort(np.pad(lost, ((0, 0), (settled, 0))), axis=1, kind="stable")
    return order[:, : settled + contested].copy()


def _among_many(tree: cKDTree, count: int, blocks: Blocks, available: int) -> np.ndarray:
    """[target, neighbor] where many points are about equally far, as from within a raster's gap."""
    many = min(_MANY * count, available)
    if many <= count or blocks.wanted.mean() < 0.5 or many > _MOST_CANDIDATES:
        return tree.query(blocks.targets, count)[1].reshape(-1, count)
    strays = np.linalg.norm(blocks.offsets, axis=1)
    factors = np.column_stack([-2 * blocks.offsets, np.ones(len(strays))])
    found = np.empty((*blocks.wanted.shape, count), dtype=np.intp)
    sure = np.zeros(blocks.wanted.shape, dtype=bool)
    for start in range(0, len(found), _CHUNK // 4):
        part = slice(start, start + _CHUNK // 4)
        distances, ranked = tree.query(blocks.centers[part], many)
        lags = tree.data.take(ranked, axis=0).swapaxes(1, 2) - blocks.centers[part, :, None]
        # Less the square of the cell's own offset.
        squares = factors @ np.concatenate([lags, distances[:, None] ** 2], axis=1)
        best = np.argpartition(squares, count - 1, axis=2)[..., :count]
        found[part] = ranked.take(best + many * np.arange(len(ranked))[:, None, None])
        last = np.take_along_axis(squares, best[..., -1:], axis=2)[..., 0] + strays**2
        sure[part] = (last < np.maximum(distances[:, -1:] - strays, 0) ** 2) | (many == available)
        if sure[part].mean() < 0.5:  # the cells are far coarser than the points
            break
    found, doubtful = found[blocks.wanted], ~blocks.pick(sure)
    found[doubtful] = tree.query(blocks.targets[doubtful], count)[1].reshape(-1, count)
    return found


def _too_dense(tree: cKDTree, count: int, blocks: Blocks) -> bool:
    """Whether most cells would need a search of their own anyway, as a few blocks show."""
    if blocks.wanted.mean() < 2 / _SIDE**2:
        return True
    some = blocks.centers[:: 1 + len(blocks.centers) // 32]
    distances = tree.query(some, count + _CONTESTED + 1)[0]
    room = distances[:, -1] - distances[:, count - 1]
    return bool((room < np.linalg.norm(blocks.offsets, axis=1).min()).mean() > 0.8)


def _winners(
    rivals: np.ndarray, offsets: np.ndarray, last_settled: np.ndarray, first_out: np.ndarray
) -> np.ndarray:
    """[cell, block]: a bit for each of the nearer half of the rivals, or 0 where that is in doubt.

    Rivals are [rival, block, coordinate], from the block's center. The other two arguments are the
    distances from there to the points that rank just before and just after them.
    """
    count, blocks, _ = rivals.shape
    strays = np.linalg.norm(offsets, axis=1)[:, None]
    # Squared distances less the square of the cell's own offset, as [rival, cell, block].
    terms = np.empty((count, rivals.shape[2] + 1, blocks))
    terms[:, :-1] = rivals.transpose(0, 2, 1)
    np.einsum("rcb,rcb->rb", terms[:, :-1], terms[:, :-1], out=terms[:, -1])
    squares = np.column_stack([-2 * offsets, np.ones(len(offsets))]) @ terms
    wins = ranks(squares) < count // 2
    inner = last_settled * (last_settled + 2 * strays)
    outer = np.maximum(first_out - strays, 0) ** 2 - strays**2
    doubtful = ((wins & (squares > outer)) | (~wins & (squares < inner))).any(axis=0)
    doubtful |= inner > outer
    codes = np.zeros((len(offsets), blocks), dtype=np.uint16)
    for won in wins[::-1].astype(np.uint16):
        codes += codes
        codes += won
    return codes * ~doubtful
