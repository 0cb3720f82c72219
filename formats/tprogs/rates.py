"""The transition rates that each of mcmod's seven options stands for."""

from __future__ import annotations

import warnings

import numpy as np
from scipy.linalg import logm

from ...core.errors import TransioError
from ...core.feedback import Feedback
from ...core.models.fluxes import backward, rates_from_lengths, with_diagonal

_SYMMETRIC = -1.0  # an entry that asks for p_j r_jk = p_k r_kj
_ROUNDING = 1e-7  # of the largest flux; below the tolerance of `MarkovModel`
_NOTICEABLE = 0.005  # of a mean length; files hold about four digits


def rates_of_entries(
    option: int, entries: np.ndarray, proportions: np.ndarray, background: int | None
) -> np.ndarray:
    """[from, to] rates for option 1 and options 3 to 7. Some may be negative.

    With p the proportions and L the mean lengths on the diagonal, an entry e gives the rate

    1. e itself
    3. e / L_j, from the chance that k follows j
    4. e sum(p / L) / p_j, from this contact's share of all contacts
    5. to 7. e w_k / (L_j sum of w without j), from a factor on contacts by chance. The weights w
       are those of independent contacts (5), the proportions (6), or p / L (7).
    """
    count = len(proportions)
    others = ~np.eye(count, dtype=bool)
    own = np.arange(count) != background
    rates = entries.copy()
    if option > 1:
        lengths = np.diagonal(entries)
        needed = np.ones(count, bool) if option in (4, 5, 7) else own
        if (lengths[needed] <= 0).any():
            whose = "every class, the background too" if needed.all() else "each class"
            raise TransioError(f"Option {option} needs a mean length above 0 for {whose}.")
        lengths = np.where(needed, lengths, 1.0)
        bodies = proportions / lengths
        if option == 3:
            rates = entries / lengths[:, None]
        elif option == 4:
            rates = entries * bodies.sum() / proportions[:, None]
        else:
            weights = (
                _independent(bodies) if option == 5 else proportions if option == 6 else bodies
            )
            chances = others * weights
            rates = entries * chances / (lengths * chances.sum(axis=1))[:, None]
        np.fill_diagonal(rates, -1 / lengths)
    mirrored = others & (entries == _SYMMETRIC) & own & own[:, None]
    if (mirrored & mirrored.T).any():
        raise TransioError("Two entries of -1 mirror each other. Give one of them a value.")
    rates = np.where(mirrored, backward(rates, proportions), rates)
    return _with_background(rates, proportions, background, 0.0)


def rates_of_probabilities(
    lag: float, t: np.ndarray, proportions: np.ndarray, background: int | None
) -> np.ndarray:
    """Option 2: the matrix logarithm of the transition probabilities at one lag, over that lag."""
    balanced = _with_background(t, proportions, background, 1.0)
    values = np.linalg.eigvals(balanced)
    if not lag > 0 or ((np.abs(values.imag) < 1e-12) & (values.real < 1e-9)).any():
        raise TransioError(
            "No Markov chain passes through the probabilities of that row. Choose a shorter lag "
            "above 0."
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.real(logm(balanced)) / lag


def valid_rates(
    rates: np.ndarray, proportions: np.ndarray, axis: str, feedback: Feedback
) -> np.ndarray:
    """The rates as those of a true chain, with a warning of what had to change.

    mcmod keeps negative rates, which give negative probabilities at short lags. Here they become
    0, and the other contacts are scaled so that proportions and mean lengths stay as they were.
    """
    lengths = -1 / np.diagonal(rates)
    if not (np.isfinite(rates).all() and np.isfinite(lengths).all() and (lengths > 0).all()):
        raise TransioError("It leaves a class no mean length above 0. Check the matrix.")
    fluxes = proportions[:, None] * rates
    between = fluxes * (1 - np.eye(len(rates)))
    slack = _ROUNDING * np.abs(fluxes).max()
    negative = between < -slack
    imbalance = max(np.abs(fluxes.sum(axis=0)).max(), np.abs(fluxes.sum(axis=1)).max())
    if not negative.any() and imbalance <= slack:
        return with_diagonal(np.maximum(rates, 0))
    bodies = proportions / lengths
    preferences = np.maximum(between, 0) / np.outer(bodies, bodies)
    mended = rates_from_lengths(proportions, lengths, preferences, axis=axis, adjust=True)
    if negative.any():
        listed = ", ".join(
            f"{j + 1} to {k + 1} ({rates[j, k]:.3g})" for j, k in np.argwhere(negative)[:8]
        )
        feedback.warn(
            f"Along {axis}, the file has negative rates, which no chain has: {listed}. They are "
            "set to 0, and the other contacts scaled to keep the proportions."
        )
    elif imbalance > _NOTICEABLE * np.abs(fluxes).max():
        feedback.warn(
            f"Along {axis}, the file's rates do not keep its proportions. The contacts are scaled "
            "so that they do."
        )
    found = -1 / np.diagonal(mended)
    for k in np.flatnonzero(np.abs(found / lengths - 1) > _NOTICEABLE):
        feedback.warn(
            f"Along {axis}, class {k + 1} gets a mean length of {found[k]:.4g}, not "
            f"{lengths[k]:.4g}, which its contacts do not allow."
        )
    return mended


def _with_background(
    matrix: np.ndarray, proportions: np.ndarray, background: int | None, total: float
) -> np.ndarray:
    """Fill the background's row and column so that rows sum to `total` and proportions hold."""
    if background is None:
        return matrix
    filled = matrix.copy()
    filled[background], filled[:, background] = 0, 0
    filled[:, background] = total - filled.sum(axis=1)
    filled[background] = 0
    filled[background] = (total * proportions - proportions @ filled) / proportions[background]
    return filled


def _independent(bodies: np.ndarray) -> np.ndarray:
    """Weights f with f_j (sum of f without j) in proportion to each class's number of bodies."""
    shares = weights = bodies / bodies.sum()
    for _ in range(2000):
        better = np.sqrt(weights * shares / np.maximum(1 - weights, 1e-12))
        better, before = better / better.sum(), weights
        weights = better
        if np.abs(better - before).max() < 1e-14:
            break
    return weights
