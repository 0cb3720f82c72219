"""Fisher scoring: the few unknowns that make many observations most likely."""

from __future__ import annotations

from typing import Callable

import numpy as np

_NUDGE = 0.01  # for slopes; a smaller one would be misled by the kinks of clipped estimates
_LONGEST_STEP = 1.5  # the unknowns are logarithms, or of like scale
_MOST_STEPS = 12
# A gain in log likelihood that is not worth another step: so much, and this share of the whole.
_NEGLIGIBLE, _NEGLIGIBLE_SHARE = 0.2, 1e-4


def most_likely(
    surprises: Callable[[np.ndarray], np.ndarray],
    weights: np.ndarray,
    start: np.ndarray,
    bounds: np.ndarray,
    prior: tuple[np.ndarray, np.ndarray],
    slack: float = 0.0,
) -> np.ndarray:
    """The unknowns within `bounds` [unknown, (low, high)] with the least weighted surprises.

    A surprise is minus the logarithm of an observation's chance. `prior` has the mean and the
    precision of each unknown. The spread of the observations' slopes gives the curvature for
    nothing, so this takes a third of the trials of a general optimizer. It also stops at gains
    below `slack`.
    """
    center, precisions = prior

    def total(unknowns: np.ndarray, found: np.ndarray) -> float:
        return float(weights @ found + precisions @ (unknowns - center) ** 2 / 2)

    here, found = start, surprises(start)
    for _ in range(_MOST_STEPS):
        least = total(here, found)
        nudges = np.diag(np.where(here + _NUDGE > bounds[:, 1], -_NUDGE, _NUDGE))
        slopes = np.array([(surprises(here + one) - found) / one.sum() for one in nudges], float)
        gradient = slopes @ weights + precisions * (here - center)
        curvature = (slopes * weights) @ slopes.T + np.diag(precisions + 1e-6)
        # Rounded, so that noise in the last digits of the surprises does not move the result.
        room = bounds - here[:, None]
        step = _newton_step(gradient, curvature, room).round(3).clip(*room.T)
        negligible = max(_NEGLIGIBLE + _NEGLIGIBLE_SHARE * abs(least), slack)
        while (hoped := -(gradient + curvature @ step / 2) @ step) > negligible / 16:
            trial = surprises(here + step)
            if (gain := least - total(here + step, trial)) > 0:
                here, found = here + step, trial
                break
            step /= 3
        if hoped < negligible or gain < negligible / 4:
            break
    return here


def _newton_step(gradient: np.ndarray, curvature: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Within `room` [unknown, (down, up)]. An unknown that meets a bound stays on it."""
    step, free = np.zeros(len(gradient)), np.ones(len(gradient), bool)
    while free.any():
        pull = gradient[free] + curvature[np.ix_(free, ~free)] @ step[~free]
        step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], pull)
        outside = (step < room[:, 0]) | (step > room[:, 1])
        if not outside.any():
            break
        step, free = step.clip(*room.T), free & ~outside
    return step * min(1, _LONGEST_STEP / (np.abs(step).max() + 1e-12))
