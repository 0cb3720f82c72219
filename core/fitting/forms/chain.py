"""The rates of a Markov chain along one direction, from pairs of classes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from ...errors import TransioError
from ...feedback import SILENT, Feedback
from ...models.fluxes import rates_from_fluxes, rates_from_lengths, with_diagonal
from ..pairs import Criterion, Curve, likelihood

# How far, in natural logarithms, a class's contacts together and one contact alone are expected to
# stray from the starting chain. This is what keeps rare classes sensible.
_CLASS_SPREAD = 0.5
_CONTACT_SPREAD = 0.8
_COMMON_SPREAD = 3.0
_STIFFNESS = 20.0  # of the constraints, against the data's weight; a last step makes them exact


def neutral_rates(proportions: np.ndarray) -> np.ndarray:
    """The chain in which all classes have a practical range of 1, and contacts are random."""
    return with_diagonal(np.tile(3 * proportions, (len(proportions), 1)))


def fit_chain(
    curve: Curve,
    proportions: np.ndarray,
    start: np.ndarray,
    reversible: bool = False,
    lost: np.ndarray | float = 0.0,
    lengths: np.ndarray | None = None,
    criterion: Criterion = likelihood,
    feedback: Feedback = SILENT,
) -> np.ndarray:
    """[from, to] rates that keep the proportions and any of `lengths` above 0.

    Where the pairs say little, the rates stay near those of `start`. `lost` [bin] is the share of
    the correlation that a nugget takes.
    """
    count = len(proportions)
    fixed = np.zeros(count) if lengths is None else lengths
    held = fixed > 0
    wanted = np.log(proportions / np.where(held, fixed, 1.0))
    seed = np.maximum(proportions[:, None] * start, 0)
    seed = (seed + seed.T) / 2 if reversible else seed
    weight = curve.counts.sum() + 1.0
    # Steps are sized to each unknown's information, or the search would crawl.
    shares = weight * seed / seed.sum() / 10
    spreads = np.repeat([_COMMON_SPREAD, _CLASS_SPREAD, _CONTACT_SPREAD], [1, count, count**2])
    information = np.concatenate([[shares.sum()], 2 * shares.sum(axis=1), shares.ravel()])
    units = 1 / np.sqrt(spreads**-2.0 + information)
    stiffness = _STIFFNESS * (weight * proportions + 10)

    def fluxes_at(steps: np.ndarray) -> np.ndarray:
        common, classes, contacts = np.split(steps * units, [1, count + 1])
        contacts = contacts.reshape(count, count)
        contacts = (contacts + contacts.T) / np.sqrt(2) if reversible else contacts
        return seed * np.exp(np.clip(common + classes + classes[:, None] + contacts, -25, 25))

    def objective(steps: np.ndarray) -> tuple[float, np.ndarray]:
        feedback.check()
        fluxes = fluxes_at(steps)
        value, slope = _misfit(fluxes, proportions, curve, lost, reversible, criterion)
        leaving, entering = fluxes.sum(axis=1), fluxes.sum(axis=0)
        imbalance, excess = np.log(leaving / entering), held * (np.log(leaving) - wanted)
        value += stiffness @ (imbalance**2 + excess**2) / 2
        slope += (stiffness * (imbalance + excess) / leaving)[:, None]
        slope -= stiffness * imbalance / entering
        slope *= fluxes
        both = slope + slope.T
        contacts = both / np.sqrt(2) if reversible else slope
        gradient = np.concatenate([[slope.sum()], both.sum(axis=1), contacts.ravel()])
        strayed = steps * units / spreads
        return value + strayed @ strayed / 2, units * (gradient + strayed / spreads)

    options = {"maxiter": 300 if count <= 20 else 60, "ftol": 1e-10, "gtol": 1e-2}
    found = minimize(objective, np.zeros(len(units)), jac=True, method="L-BFGS-B", options=options)
    fluxes = fluxes_at(found.x)
    if reversible and not held.any():
        return rates_from_fluxes(fluxes, proportions)
    return balanced_rates(fluxes, proportions, fixed)


def chain_misfit(
    rates: np.ndarray, proportions: np.ndarray, curve: Curve, lost: np.ndarray, criterion: Criterion
) -> float:
    """The criterion's value for these rates along a curve, without the prior."""
    return _misfit(proportions[:, None] * rates, proportions, curve, lost, False, criterion)[0]


def balanced_rates(
    fluxes: np.ndarray,
    proportions: np.ndarray,
    fixed: np.ndarray,
    labels: Sequence[str] | None = None,
    axis: str = "",
) -> np.ndarray:
    """The rates of a true chain close to these fluxes, with the `fixed` lengths above 0."""
    own = 2 * proportions / (fluxes.sum(axis=0) + fluxes.sum(axis=1))
    held = fixed > 0
    lengths = np.where(held, fixed, own)
    return rates_from_lengths(proportions, lengths, fluxes, labels, axis, not held.any(), held)


def logarithm_fluxes(
    counts: np.ndarray, lag: float, proportions: np.ndarray, feedback: Feedback = SILENT
) -> np.ndarray:
    """Fluxes from R = ln(T) / lag, for pair counts [from, to] (Carle and Fogg 1997)."""
    # A trace of random pairs gives every class a row and a way to every other.
    counts = counts + 1e-7 * counts.sum() * np.outer(proportions, proportions)
    values, vectors = np.linalg.eig(counts / counts.sum(axis=1, keepdims=True))
    if values.real.min() <= 1e-3:
        raise TransioError(
            f"At a lag of {lag:.4g} some classes are no longer correlated, so the transition "
            "matrix has no usable logarithm. Take a shorter lag, or fit by likelihood."
        )
    rates = ((vectors * np.log(values)) @ np.linalg.inv(vectors)).real / lag
    fluxes = (1 - np.eye(len(rates))) * proportions[:, None] * rates
    if fluxes.min() < 0:
        feedback.info(f"{(fluxes < 0).sum()} negative rates of the matrix logarithm were set to 0.")
    return np.maximum(fluxes, 1e-9 * fluxes.max() * (1 - np.eye(len(rates))))


def _misfit(
    fluxes: np.ndarray,
    proportions: np.ndarray,
    curve: Curve,
    lost: np.ndarray | float,
    reversible: bool,
    criterion: Criterion,
) -> tuple[float, np.ndarray]:
    """The criterion and its gradient in the fluxes, through the eigenvalues of the rates."""
    root = np.sqrt(proportions)
    similar = root[:, None] * rates_from_fluxes(fluxes, proportions) / root
    values, vectors = np.linalg.eigh(similar) if reversible else np.linalg.eig(similar)
    right, left = vectors / root[:, None], np.linalg.inv(vectors) * root
    exponents = np.multiply.outer(curve.distances, values)
    exponents.real = np.clip(exponents.real, -200, 0)
    powers = np.exp(exponents)
    lost = np.reshape(lost, (-1, 1, 1))
    t = (1 - lost) * ((right * powers[:, None]) @ left).real + lost * proportions
    value, slope = criterion(t, curve.counts)

    # The derivative of a matrix function holds divided differences of it at the eigenvalues.
    gaps = exponents[:, :, None] - exponents[:, None]
    close = np.abs(gaps) < 1e-6
    differences = (powers[:, :, None] - powers[:, None]) / np.where(close, 1, gaps)
    differences = np.where(close, powers[:, None], differences) * curve.distances[:, None, None]
    inner = (differences * (right.T @ ((1 - lost) * slope) @ left.T)).sum(axis=0)
    by_rate = (left.T @ inner @ right.T).real
    return value, (by_rate - np.diag(by_rate)[:, None]) / proportions[:, None]
