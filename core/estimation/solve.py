"""Many small kriging systems at once. The system is always the last array axis."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv, sposv

# Up to this order, sweeping columns across the batch beats a LAPACK call for each system.
_SWEEP_ORDER = 40
_SWEEP_ELEMENTS = 400_000  # at a time; fewer leave NumPy's overhead to dominate
# A pivot is the variance that earlier neighbors leave. Below these, rounding decides its sign.
_SMALLEST_PIVOT = {np.dtype(np.float64): 1e-11, np.dtype(np.float32): 1e-4}
# Nuggets tried in turn on a matrix that is not positive definite.
_NUGGETS = (1e-7, 1e-4, 3e-3, 0.02, 0.06, 0.2, 0.6, 2.0, 10.0, 1e3, 1e6)


class Solution(NamedTuple):
    """The weights and Lagrange multipliers of a batch of systems."""

    weights: np.ndarray  # [row, right-hand side, system]
    multipliers: np.ndarray  # [constraint, right-hand side, system]
    repaired: np.ndarray  # [system]: whether it needed a nugget


def solve_kriging(
    matrices: np.ndarray,
    right: np.ndarray,
    trend: np.ndarray | None = None,
    unbiased: bool = False,
) -> Solution:
    """Solve A w + F m = right under F' w = I (`unbiased`, the primal form) or 0 (the dual form).

    A is [row, row, system], with a diagonal near 1; only its lower triangle is read. F is `trend`,
    [row, constraint, system]; without it there is no constraint, as in simple kriging.
    """
    if trend is None:
        weights, repaired = solve_symmetric(matrices, right)
        return Solution(weights, np.zeros((1, *right.shape[1:])), repaired)
    sides = right.shape[1]
    both, repaired = solve_symmetric(matrices, np.concatenate([right, trend], axis=1))
    projected = np.einsum("nqb,nmb->qmb", trend, both)
    excess, precision = projected[:, :sides], projected[:, sides:]
    identity = np.eye(trend.shape[1])[:, :, None]
    if unbiased:
        excess = excess - identity
    # With no neighbors there is nothing to constrain, and the weights stay 0.
    precision = precision + identity * ~trend.any(axis=(0, 1))
    multipliers = solve_symmetric(precision, excess)[0]
    weights = both[:, :sides] - np.einsum("nqb,qmb->nmb", both[:, sides:], multipliers)
    return Solution(weights, multipliers, repaired)


def solve_symmetric(matrices: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solutions, and which systems were not positive definite.

    Those get a nugget twice as large as one that makes them so. The margin matters: a barely
    definite matrix gives wild weights. In single precision they get zeros, to be solved anew.
    """
    solution, repaired = _cholesky_solve(matrices, right)
    pending = np.flatnonzero(repaired)
    identity = np.eye(len(matrices))[:, :, None]
    for nugget in _NUGGETS if matrices.dtype == np.float64 else ():
        if not len(pending):
            break
        shifted = matrices[..., pending] + nugget * identity
        failed = _cholesky_solve(shifted, right[:, :1, pending])[1]
        cured = pending[~failed]
        shifted = shifted[..., ~failed] + nugget * identity
        solution[..., cured] = _cholesky_solve(shifted, right[..., cured])[0]
        pending = pending[failed]
    solution[..., pending] = 0
    return solution, repaired


def solve_shared(matrices: np.ndarray, sides: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Solves in place, where matrix i [system, row, row] serves sides[bounds[i] : bounds[i + 1]].

    Only upper triangles are read, and they are lost. Returns each system's smallest pivot; its
    solutions are of no use unless that is above 0.
    """
    solve = sposv if matrices.dtype == np.float32 else dposv
    failed = np.zeros(len(matrices), dtype=bool)
    for system, (start, stop) in enumerate(zip(bounds.tolist(), bounds[1:].tolist())):
        # Transposed, these are in LAPACK's own order, and are not copied. Its lower triangle, our
        # upper one, is the quicker by a fifth.
        failed[system] = solve(matrices[system].T, sides[start:stop].T, 1, 1, 1)[2]
    return np.where(failed, 0, np.diagonal(matrices, axis1=1, axis2=2).min(axis=1) ** 2)


def _cholesky_solve(matrices: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order, _, count = matrices.shape
    solution = np.empty(right.shape, matrices.dtype)
    failed = np.zeros(count, dtype=bool)
    least = _SMALLEST_PIVOT[matrices.dtype]
    if order > _SWEEP_ORDER or count < 2 * order:
        roots = np.empty((count, order))
        for system in range(count):
            factor, solution[..., system], failed[system] = dposv(
                matrices[..., system], right[..., system], lower=1
            )
            roots[system] = factor.diagonal()
        return solution, failed | ~(roots > math.sqrt(least)).all(axis=1)
    parts = -(-count * order**2 // _SWEEP_ELEMENTS)
    step = -(-count // parts)
    for start in range(0, count, step):
        part = np.s_[..., start : start + step]
        solution[part], failed[part] = _sweep(matrices[part], right[part])
    return solution, failed


def _sweep(matrices: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cholesky's method without roots, A = L D L', with the right-hand sides as further rows.

    It goes a column at a time. `factor` holds L D on and below its diagonal, and L' above it.
    """
    order, sides, count = right.shape
    factor = np.empty((order + sides, order, count), np.result_type(matrices, right))
    pivots, solution = factor.reshape(-1, count)[: order**2 : order + 1], factor[order:]
    # A failed system turns to NaN or infinity and harms no other.
    with np.errstate(all="ignore"):
        for step in range(order):
            column, above = factor[step:, step], factor[:step, step]
            np.divide(factor[step, :step], pivots[:step], out=above)
            np.einsum("ikb,kb->ib", factor[step:, :step], above, out=column)
            # Reading the input where it lies spares a copy of it, half of which is not needed.
            np.subtract(matrices[step:, step], column[:-sides], out=column[:-sides])
            np.subtract(right[step], column[-sides:], out=column[-sides:])
        solution /= pivots
        for step in reversed(range(order - 1)):
            own, later = solution[:, step], np.s_[step + 1 : order]
            own -= np.einsum("mkb,kb->mb", solution[:, later], factor[step, later])
        return solution.transpose(1, 0, 2), ~(pivots > _SMALLEST_PIVOT[factor.dtype]).all(axis=0)
