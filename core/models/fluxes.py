"""Transition rates from proportions, mean lengths and contact preferences.

The flux f_mk = p_m r_mk counts contacts from class m to class k per unit length. A class is
entered as often as it is left, so its row and its column each sum to p_k / L_k (Carle and Fogg
1997). Flux matrices here have a zero diagonal.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from ..errors import TransioError

_ROUNDING = 0.002  # lengths that are this close to feasible ones were only rounded


def backward(forward: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """The [..., from, to] rates or transition probabilities of the opposite direction.

    >>> backward(np.array([[0.0, 3.0], [1.0, 0.0]]), np.array([0.25, 0.75])).tolist()
    [[0.0, 3.0], [1.0, 0.0]]
    """
    return forward.swapaxes(-1, -2) * proportions / proportions[:, None]


def rates_from_fluxes(fluxes: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """[..., from, to] rates whose rows sum to 0."""
    return with_diagonal(fluxes / proportions[:, None])


def with_diagonal(rates: np.ndarray) -> np.ndarray:
    """The rates between different classes, with the diagonal that makes each row sum to 0."""
    identity = np.eye(rates.shape[-1])
    between = np.ascontiguousarray(rates * (1 - identity))
    return between - identity * between.sum(axis=-1, keepdims=True)


def rates_from_lengths(
    proportions: np.ndarray,
    lengths: np.ndarray,
    preferences: np.ndarray | None = None,
    labels: Sequence[str] | None = None,
    axis: str = "",
    adjust: bool = False,
    held: np.ndarray | None = None,
) -> np.ndarray:
    """[from, to] rates along one axis, with contacts as random as the arguments allow.

    A length of 0 or NaN is derived, as for a background class. `preferences` [from, to] multiply
    the random contacts before balancing: 0 forbids one, and counts of observed contacts do as
    well. Lengths that cannot be met raise an error that names lengths which can; with `adjust`,
    those are taken instead. With a mask `held`, only its classes' lengths are insisted on.

    >>> rates_from_lengths(np.array([0.25, 0.75]), np.array([2.0, 0.0])).round(3).tolist()
    [[-0.5, 0.5], [0.167, -0.167]]
    """
    count = len(proportions)
    names = labels or [f"class {position + 1}" for position in range(count)]
    where = f"{axis} " if axis else ""
    lengths = np.nan_to_num(np.asarray(lengths, dtype=float))
    given = lengths > 0
    if not given.any() or (lengths < 0).any():
        raise TransioError(f"Give a {where}mean length above 0 for at least one class, none below.")
    seed = (1 - np.eye(count)) * (1.0 if preferences is None else preferences)
    for name, leaving, entering in zip(names, seed.any(axis=1), seed.any(axis=0)):
        if not (leaving and entering):
            raise TransioError(f"The {where}contacts leave {name} no neighbor. Allow it one.")

    # A derived class gets the others' typical range, if it can.
    variances = proportions * (1 - proportions)
    totals = proportions / np.where(given, lengths, 1.0)
    totals = np.where(given, totals, variances * totals[given].sum() / variances[given].sum())
    fluxes = balance(seed * np.outer(totals, totals), totals)
    if fluxes is None:
        given = given if held is None or not held.any() else held
        feasible = _nearest_feasible(seed > 0, totals, given)
        moved = given & (np.abs(feasible / totals - 1) > _ROUNDING)
        if feasible.min() > 0 and moved.any() and not adjust:
            advice = ", ".join(
                f"{proportions[k] / feasible[k]:.4g} for {names[k]} (not {lengths[k]:.4g})"
                for k in np.flatnonzero(moved)
            )
            raise TransioError(
                f"The {where}mean lengths cannot all hold: each contact of a class is also one of "
                f"a class that it may touch. A mean length of {advice} would do. Or leave one "
                "class's length to be derived, as the background."
            )
        if feasible.min() > 0:
            fluxes = balance(seed * np.outer(feasible, feasible), feasible)
    if fluxes is None:
        raise TransioError(
            f"No mean lengths fit the {where}contacts: each class that is left must be entered "
            "again. Forbid fewer contacts."
        )
    return rates_from_fluxes(fluxes, proportions)


def balance(seed: np.ndarray, totals: np.ndarray) -> np.ndarray | None:
    """Scale rows and columns until each class's two sums equal its total; None if they cannot.

    This is the limit of iterative proportional fitting. Newton's method reaches it in a few
    steps, also where lengths are only just feasible and plain iteration all but stalls.
    """
    count = len(totals)
    scale = totals.sum()
    targets = np.tile(totals / scale, 2)
    fluxes = seed / seed.max()
    for _ in range(5):
        for _side in range(2):
            fluxes = (fluxes * (targets[:count] / np.maximum(fluxes.sum(axis=0), 1e-300))).T
    for _ in range(80):
        sums = np.concatenate([fluxes.sum(axis=1), fluxes.sum(axis=0)])
        if np.abs(sums / targets - 1).max() < 1e-11:
            return fluxes * scale
        step = margin_response(fluxes, targets - sums)
        exponents = step[:count, None] + step[count:]
        largest = np.abs(exponents[fluxes > 1e-14 * fluxes.max()]).max()
        fluxes = fluxes * np.exp(np.clip(exponents / max(1.0, largest / 2), -2, 2))
    return None


def margin_response(fluxes: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The log factors of rows, then columns, that alter their sums by `change`, to first order."""
    rows, columns = fluxes.sum(axis=1), fluxes.sum(axis=0)
    root = np.sqrt(np.maximum(np.concatenate([rows, columns]), 1e-300))
    system = np.block([[np.diag(rows), fluxes], [fluxes.T, np.diag(columns)]])
    system = system / root / root[:, None] + 1e-13 * np.eye(len(root))
    return np.linalg.solve(system, change / root) / root


def _linear_program(cost: np.ndarray, system: sparse.spmatrix, bounds: list) -> OptimizeResult:
    """The least cost at which every row of the system sums to 1."""
    ones = np.ones(system.shape[0])
    try:
        return linprog(cost, A_eq=system, b_eq=ones, bounds=bounds, method="highs")
    except ValueError:  # SciPy 1.5 has no HiGHS; its exact solver takes dense matrices only
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of redundant rows, which it removes
            dense = system.toarray()
            return linprog(cost, A_eq=dense, b_eq=ones, bounds=bounds, method="revised simplex")


def _nearest_feasible(allowed: np.ndarray, totals: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Totals that the allowed contacts can carry, with the least relative change to given ones."""
    count = len(totals)
    rows, columns = np.nonzero(allowed)
    shares = totals / totals.sum()
    contacts = np.arange(len(rows))
    # Unknowns: each flux over its random size, then each total's relative rise and fall.
    leaving = sparse.coo_matrix((shares[columns], (rows, contacts)), (count, len(rows)))
    entering = sparse.coo_matrix((shares[rows], (columns, contacts)), (count, len(rows)))
    identity = sparse.identity(count)
    system = sparse.bmat([[leaving, -identity, identity], [entering, -identity, identity]])
    penalty = np.where(given, 1.0, 1e-4 * shares)
    cost = np.concatenate([np.zeros(len(rows)), penalty, penalty])
    best = np.zeros(count)
    # Allowed contacts are kept clear of 0, unless the given lengths can only be met there.
    for least in (0.25, 0.02, 0.0):
        bounds = [(least, None)] * len(rows) + [(0, None)] * count + [(0, 0.999999)] * count
        found = _linear_program(cost, system, bounds)
        if not found.success:
            continue
        flows = np.maximum(found.x[: len(rows)], 0)
        ratios = leaving @ flows
        holds = np.abs(ratios - 1)[given].max() < (_ROUNDING if least == 0 else 1e-7)
        if holds or (least < 0.25 and not best.any()):
            best = totals * ratios
        if holds:
            break
    return best
