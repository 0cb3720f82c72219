"""A map as patches of one class each, none smaller than asked."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from ..data.finished_map import FinishedMap
from ..data.grid import Grid
from ..data.legend import Legend
from ..data.limits import check_size
from ..errors import TransioError
from ..feedback import SILENT, Feedback

_BYTES_PER_CELL = 40


@dataclass(frozen=True, eq=False)
class Patches:
    """Cells of one class that share edges. Those that touch at a corner alone are two patches."""

    grid: Grid
    legend: Legend
    numbers: np.ndarray  # int32 [row, column]: the patch, counted from 1; 0 where there is no class
    classes: np.ndarray  # [patch]: positions in the legend
    sizes: np.ndarray  # [patch], in cells
    shares: np.ndarray  # [patch, class]: the mean probability of each class


def find_patches(source: FinishedMap, least_area: float, feedback: Feedback = SILENT) -> Patches:
    """Each patch under the least area, the smallest first, joins a neighbor.

    It joins the one whose class is likeliest within it, or else the one with the longest shared
    edge. An island in nodata has no neighbor, and stays. For a map without probabilities, `shares`
    are those of the cells that had each class before.
    """
    if source.grid.ndim != 2:
        raise TransioError(
            f"The raster '{source.name}' is 3D, and polygons need a 2D map. Map one level or "
            "depth in 2D."
        )
    check_size(source.grid, _BYTES_PER_CELL)
    numbers, classes = _number(source, feedback.part(0, 0.2))
    flat, count = numbers.ravel(), len(classes)
    sizes = np.bincount(flat, minlength=count + 1)[1:]
    sums = np.zeros((count, len(source.legend)), np.float32)
    if source.probabilities is None:
        sums[np.arange(count), classes] = sizes
    else:
        for position in range(len(source.legend)):
            feedback.progress(0.2 + 0.4 * position / len(source.legend))
            sums[:, position] = np.bincount(flat, source.probabilities(position).ravel())[1:]

    least = least_area / float(np.prod(source.grid.cell_size)) * (1 - 1e-9)
    if least > 1:
        edges, owners = _edges(numbers, count, source.grid.cell_size), np.arange(count)
        while len(movers := _next_to_join(sizes, edges, least)):
            feedback.progress(1 - 0.4 * np.count_nonzero(sizes < least) / count)
            classes[movers] = _favored(classes, sums[movers], edges[movers])
            pairs = edges.tocoo()
            pairs.data = classes[pairs.row] == classes[pairs.col]
            pairs.eliminate_zeros()
            joined = connected_components(pairs, directed=False)[1]
            merge = sparse.csr_matrix((np.ones(len(joined), np.int8), (joined, range(len(joined)))))
            classes = classes[np.unique(joined, return_index=True)[1]]
            sizes, sums, owners = merge @ sizes, merge @ sums, joined[owners]
            edges = merge @ edges @ merge.T
            edges = edges - sparse.diags(edges.diagonal())
        numbers = np.append(0, owners + 1).astype(np.int32)[numbers]
        feedback.info(f"{count:,} patches were merged into {len(sizes):,}.")
        if islands := np.count_nonzero(sizes < least):
            feedback.warn(f"{islands:,} patch(es) under the least area have no neighbor, and stay.")
    return Patches(source.grid, source.legend, numbers, classes, sizes, sums / sizes[:, None])


def _number(source: FinishedMap, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """The number of each cell's patch, and the class of each patch."""
    numbers = np.zeros(source.grid.shape, np.int32)
    counts: list[int] = []
    for position in range(len(source.legend)):
        feedback.progress(position / len(source.legend))
        own, count = ndimage.label(source.cells == position)
        np.add(own, sum(counts), out=numbers, where=own > 0)
        counts.append(count)
    return numbers, np.repeat(np.arange(len(counts)), counts)


def _edges(numbers: np.ndarray, count: int, cell_size: tuple[float, ...]) -> sparse.csr_matrix:
    """[patch, patch]: the length of the edge between two."""
    edges = sparse.csr_matrix((count, count))
    for cells, side in zip((numbers, numbers.T), cell_size):
        first, second = cells[:-1], cells[1:]
        meet = (first != second) & (first > 0) & (second > 0)
        lengths = np.full(np.count_nonzero(meet), float(side))
        edges += sparse.csr_matrix((lengths, (first[meet] - 1, second[meet] - 1)), edges.shape)
    return edges + edges.T


def _next_to_join(sizes: np.ndarray, edges: sparse.csr_matrix, least: float) -> np.ndarray:
    """The small patches that are smaller than all their neighbors, so that no two of them touch."""
    # Ties go by lot. In the order of the rows, a checkerboard would melt one patch at a time.
    ranks = sizes + np.random.default_rng(0).random(len(sizes))
    touching = np.flatnonzero(np.diff(edges.indptr))
    lowest = np.minimum.reduceat(ranks[edges.indices], edges.indptr[touching])
    return touching[(sizes[touching] < least) & (ranks[touching] < lowest)]


def _favored(classes: np.ndarray, sums: np.ndarray, edges: sparse.csr_matrix) -> np.ndarray:
    """The class that each of some patches takes, from their rows of the sums and the edges."""
    by_class = sparse.csr_matrix((edges.data, classes[edges.indices], edges.indptr), sums.shape)
    lengths = by_class.toarray()
    offered = np.where(lengths > 0, sums, -1)
    return (lengths * (offered == offered.max(axis=1, keepdims=True))).argmax(axis=1)
