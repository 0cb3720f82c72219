"""Cokriging's large systems, whose matrices are made of one block for each pair of neighbors."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Callable

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from .solve import solve_shared, solve_symmetric

MATRIX_ELEMENTS = 150_000  # of the matrices that are built at a time, to stay in the cache
_SINGLE_ORDER = 40  # from which single precision saves time
_LARGE_ORDER = 170  # from which a matrix takes longer to factor than to build
# A pivot is the variance that earlier neighbors leave. Below these, each precision is too rough.
_SAFE_PIVOT = {np.dtype(np.float32): 0.01, np.dtype(np.float64): 1e-9}
# Sets that have this share of their neighbors in common eliminate those together. With less, more
# sets share the work, but each is left with more of its own.
_COMMON = 0.66


def assembled(blocks: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Matrices [system, row, column] of the blocks at `index` [system, neighbor, neighbor]."""
    count = blocks.shape[1]
    rows = np.add(index[:, :, None] * count, np.arange(count)[:, None], order="C")
    matrices = blocks.reshape(-1, count).take(rows, axis=0, mode="clip")
    return matrices.reshape(len(index), index.shape[1] * count, -1)


def solve_blocks(
    blocks: Callable[[type], np.ndarray],
    index: np.ndarray,
    sides: np.ndarray,
    bounds: np.ndarray,
    members: np.ndarray,
    single: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Solutions for `sides` [side, row], and which systems needed a nugget.

    System i serves sides[bounds[i] : bounds[i + 1]]. Its `index` gives the lower triangle, with
    block 0 all zeros and block 1 the identity. `members` [system, neighbor] are its samples. With
    `single`, the solutions need only single precision. `blocks` gives them in a precision.
    """
    blocks, owner = lru_cache(blocks), np.repeat(np.arange(len(index)), np.diff(bounds))
    single_first = single and sides.shape[1] >= _SINGLE_ORDER
    precisions: list[type] = [np.float32, np.float64] if single_first else [np.float64]
    solved, left = np.empty(sides.shape), np.ones(len(index), dtype=bool)
    for precision in precisions:
        if left.any():
            rows, limits = left[owner], np.append(0, np.diff(bounds)[left].cumsum())
            some = sides[rows].astype(precision, copy=False)
            pivots = _solve(blocks(precision), index[left], some, limits, members[left])
            solved[rows] = some
            left[left] = ~(pivots > _SAFE_PIVOT[some.dtype])
    repaired = np.zeros(len(index), dtype=bool)
    for system in np.flatnonzero(left):
        own = slice(*bounds[system : system + 2])
        matrix = assembled(blocks(np.float64), index[[system]])[0]
        solution, failed = solve_symmetric(matrix[..., None], sides[own].T[..., None])
        solved[own], repaired[system] = solution[..., 0].T, failed[0]
    return solved, repaired


def _solve(
    blocks: np.ndarray,
    index: np.ndarray,
    sides: np.ndarray,
    bounds: np.ndarray,
    members: np.ndarray,
) -> np.ndarray:
    """Solves the sides in place, and gives each system's smallest pivot."""
    order, pivots = sides.shape[1], np.empty(len(index))
    mirrored, mirror_index = blocks.transpose(0, 2, 1).copy(), index.transpose(0, 2, 1)
    if order >= _LARGE_ORDER and members.min() >= 0:
        both_ways = np.concatenate([blocks, mirrored])
        above = np.triu(mirror_index + len(blocks), 1)
        for group in _overlapping(members):
            own = [sides[bounds[system] : bounds[system + 1]] for system in group]
            pivots[group] = _solve_group(
                both_ways, index[group] + above[group], members[group], own
            )
        return pivots
    step = max(1, MATRIX_ELEMENTS // order**2)
    for start in range(0, len(index), step):
        matrices = assembled(mirrored, mirror_index[start : start + step])
        pivots[start : start + step] = solve_shared(
            matrices, sides, bounds[start : start + step + 1]
        )
    return pivots


def _overlapping(members: np.ndarray) -> Iterator[list[int]]:
    """Groups of sets [set, neighbor] that all hold `_COMMON` of their members."""
    least, numbers = _COMMON * members.shape[1], np.unique(members, return_inverse=True)[1]
    numbers = numbers.reshape(members.shape)
    sets, left = [set(row) for row in numbers.tolist()], np.ones(len(members), dtype=bool)
    for first, common in enumerate(sets):
        if not left[first]:
            continue
        held = np.zeros(numbers.max() + 1, dtype=bool)
        held[numbers[first]] = True
        overlap = held[numbers].sum(axis=1) * left
        near, group = np.flatnonzero(overlap >= least), []
        for other in near[np.argsort(-overlap[near], kind="stable")].tolist():
            if len(common & sets[other]) >= least:
                common = common & sets[other]
                group.append(other)
        left[group] = False
        yield group


def _solve_group(
    blocks: np.ndarray, index: np.ndarray, members: np.ndarray, sides: list[np.ndarray]
) -> np.ndarray:
    """Solves each system's sides in place, and gives its smallest pivot.

    The neighbors that all have are factored once. Each system then only solves its part of what
    that leaves of the others' matrix: the Schur complement.
    """
    factor, solve = get_lapack_funcs(("potrf", "posv"), (blocks,))
    divide = get_blas_funcs("trsm", (blocks,))
    count = blocks.shape[1]
    _, place, uses = np.unique(members, return_inverse=True, return_counts=True)
    place = np.argsort(np.argsort(uses < len(members), kind="stable"))[place.reshape(members.shape)]
    # A pair that no system holds stays zero, and is never read.
    union = np.zeros((len(uses), len(uses)), dtype=np.intp)
    union[place[:, :, None], place[:, None]] = index
    common = np.count_nonzero(uses == len(members))
    shared = common * count
    lower, failed = factor(assembled(blocks, union[None, :common, :common])[0].T, 1, 0, 1)
    if failed:
        return np.zeros(len(members))

    rows = (place[..., None] * count + np.arange(count)).reshape(len(members), -1)
    limits = np.cumsum([0, *map(len, sides)])
    right = np.zeros((limits[-1], len(uses) * count), blocks.dtype)
    for own, start, side in zip(rows, limits, sides):
        right[start : start + len(side), own] = side
    first, rest = divide(1, lower, right[:, :shared].T, lower=1), right[:, shared:]
    pivots = np.full(len(members), lower.diagonal().min())
    if common < len(uses):
        links = divide(1, lower, assembled(blocks, union[None, common:, :common])[0].T, lower=1)
        left = assembled(blocks, union[None, common:, common:])[0] - links.T @ links
        reduced = rest - first.T @ links
        for system, own in enumerate(rows):
            own, part = own[own >= shared] - shared, slice(*limits[system : system + 2])
            matrix = left.take(own, axis=0).take(own, axis=1).T
            matrix, solution, failed = solve(matrix, reduced[part, own].T, 0, 1)
            rest[part, own] = solution.T
            pivots[system] = 0 if failed else min(pivots[system], matrix.diagonal().min())
        first -= links @ rest.T
    right[:, :shared] = divide(1, lower, first, lower=1, trans_a=1).T
    for own, start, side in zip(rows, limits, sides):
        side[:] = right[start : start + len(side), own]
    return pivots**2
