"""The probabilities of unlike pairs, given how often each class is left.

Tables are joint probabilities p_m t_mk as [from, to, lag], with a zero diagonal.
"""

from __future__ import annotations

import numpy as np

_TINY = 1e-200  # only keeps divisions finite
_EDGE = 1e-14  # about the rounding of numbers near 1


def random_contacts(leaving: np.ndarray) -> np.ndarray:
    """The table of greatest entropy whose rows and columns both sum to `leaving` [class, lag].

    A sum that exceeds all the others together is cut down to theirs.

    >>> random_contacts(np.array([[3.0], [4.0], [9.0]]))[..., 0].tolist()
    [[0.0, 0.0, 3.0], [0.0, 0.0, 4.0], [3.0, 4.0, 0.0]]
    """
    count = len(leaving)
    leaving = _possible(leaving)
    if count <= 3:  # the sums leave no choice
        joint = np.maximum(leaving + leaving[:, None] - leaving.sum(axis=0) / 2, 0)
    else:
        factors = _factors(leaving)
        joint = factors * factors[:, None]
    joint[np.arange(count), np.arange(count)] = 0
    return joint


def exchange(levels: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    """[class k, lag]: the sum over m of `random_contacts`[m, k] x (levels[m] - levels[k]).

    It takes K steps for a lag, where the table takes K^2. There must be over three classes.
    """
    factors = _factors(_possible(leaving))
    # The largest factor may dwarf the others. Levels are taken from its own, so it cancels exactly.
    levels = (levels - np.take_along_axis(levels, factors.argmax(axis=0)[None], 0)) * factors
    return factors * levels.sum(axis=0) - levels * factors.sum(axis=0)


def with_preferences(joint: np.ndarray, preferred: np.ndarray) -> np.ndarray:
    """`joint` plus what sets another table apart from a random one. Its sums do not change.

    As much of that difference is added as keeps every probability at 0 or above.
    """
    own = np.arange(len(joint))
    preferred[own, own] = 0
    change = preferred - random_contacts(preferred.sum(axis=1))
    # Slack, so that rounding in a pair that both tables forbid does not count as a limit.
    slack = 1e-9 * joint.max(axis=(0, 1)) + _TINY
    share = ((joint + slack) / np.maximum(-change, _TINY)).min(axis=(0, 1), initial=1.0)
    return np.maximum(joint + share * change, 0)


def _possible(leaving: np.ndarray) -> np.ndarray:
    return np.minimum(leaving, np.maximum(leaving.sum(axis=0) - leaving, 0))


def _factors(leaving: np.ndarray) -> np.ndarray:
    """u [class, lag] such that the table is u_m u_k, which is where proportional fitting ends.

    Let x be the share of sum(u) that the classes other than the most often left one hold, and w
    their parts of it. With r their sums over the largest, w (1 - x w) = r (1 - x), and the w sum
    to 1: one equation in x, solved by Newton's method inside a shrinking bracket.
    """
    lags = np.arange(leaving.shape[1])
    largest = leaving.argmax(axis=0)
    most = leaving[largest, lags]
    ratios = leaving / np.maximum(most, _TINY)
    ratios[largest, lags] = 0
    low = 1 - 1 / np.maximum(ratios.sum(axis=0), 1.0)
    high = np.where(low > 0, 1 - 1 / len(leaving), 0.0)
    x = np.minimum(low * (1 + 0.7 * (1 - low)), high)
    shares, parts = np.empty(len(lags)), np.empty(leaving.shape)
    pending = lags
    for _ in range(60):
        root = np.sqrt(np.maximum(1 - ratios * (4 * x * (1 - x)), _EDGE))
        w = ratios * (2 - 2 * x) / (1 + root)
        excess = w.sum(axis=0) - 1
        open_ = (np.abs(excess) > 1e-11) & (high - low > _EDGE)
        # Dropping settled lags costs a pass of its own, so it waits until most are.
        if 2 * open_.sum() <= len(x):
            shares[pending], parts[:, pending] = x, w
            pending, x, low, high, excess = (got[open_] for got in (pending, x, low, high, excess))
            ratios, w, root = (got[:, open_] for got in (ratios, w, root))
            if not len(pending):
                break
        low, high = np.where(excess >= 0, x, low), np.where(excess <= 0, x, high)
        newton = x - excess / np.minimum(((w * w - ratios) / root).sum(axis=0), -_TINY)
        x = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
    else:
        shares[pending], parts[:, pending] = x, w
    odds = np.maximum(shares, _EDGE) / (1 - shares)
    factors = parts * (np.sqrt(most * odds) / np.maximum(parts.sum(axis=0), _TINY))
    factors[largest, lags] = np.sqrt(most / odds)
    return factors
