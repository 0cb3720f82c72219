"""Pools the probabilities of several predictors, with exponents learned from held-out samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from . import tuning
from .lessons import softmax

_STEPS = 30


def evidence(probabilities: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """The logarithm of how far probabilities [..., class, site] depart from the proportions."""
    ratios = probabilities * (1 / proportions[:, None]).astype(probabilities.dtype)
    ratios += tuning.POOL_DOUBT
    return np.log(ratios, out=ratios)


@dataclass(frozen=True, eq=False)
class Pool:
    """P is proportional to p^(1 + b) x the product over members m of (P_m / p + 0.02)^a_m.

    Here p are the proportions. This is the fusion of evidence that `estimation.fusion` applies to
    neighbors, with exponents a_m >= 0 and b that make held-out samples most likely. A member that
    repeats another, or knows nothing, gets an exponent near 0. It holds only where the map's places
    are like the held-out ones: see `Support`.
    """

    exponents: np.ndarray  # [member]
    base: np.ndarray  # [class]: (1 + b) log p

    @classmethod
    def fit(
        cls,
        members: np.ndarray,
        truth: np.ndarray,
        proportions: np.ndarray,
        shares: np.ndarray,
        start: Pool | None = None,
    ) -> Pool:
        """From `evidence` [member, class, site] and weighted indicators [class, site].

        Each exponent has a Gaussian prior around its share; one with a share of 0 is left out. The
        problem is convex, and is solved by Newton's method within the bounds.
        """
        used, logs = np.flatnonzero(shares), np.log(proportions)
        terms = np.concatenate([members[used], np.broadcast_to(logs[:, None], truth.shape)[None]])
        flat, mass = terms.reshape(len(terms), -1), truth.sum(axis=0)
        center = np.append(shares[used] / (shares.sum() or 1), 1)
        seen = flat @ truth.ravel()
        rough = terms.astype(np.float32)  # for the curvature, which only guides the steps

        def cost(at: np.ndarray) -> tuple[float, np.ndarray]:
            pooled = softmax((at @ flat).reshape(truth.shape))
            penalty = ((at - center) ** 2).sum() / (2 * tuning.EXPONENT_DEVIATION**2)
            return penalty - (truth * np.log(pooled + 1e-300)).sum(), pooled

        at = np.append(start.exponents[used], start.base[0] / logs[0]) if start else center
        value, pooled = cost(at)
        for _ in range(_STEPS):
            expected = (pooled * mass).ravel()
            slope = flat @ expected - seen + (at - center) / tuning.EXPONENT_DEVIATION**2
            # Most of many members end at 0, and those that press against it need no curvature.
            free, step = (at > 0) | (slope < 0), np.zeros(len(at))
            if not free.any():
                break
            strays = rough[free]
            strays -= np.einsum("mkn,kn->mn", strays, pooled.astype(np.float32))[:, None]
            strays = strays.reshape(len(strays), -1)
            strays *= np.sqrt(expected, dtype=np.float32)
            prior = np.eye(len(strays)) / tuning.EXPONENT_DEVIATION**2
            root = np.linalg.cholesky(strays @ strays.T + prior)
            wanted = -np.linalg.solve(root, slope[free])
            step[free] = lsq_linear(root.T, wanted, (-at[free], np.inf), "bvls").x
            while np.abs(step).max() > 1e-9 and (trial := cost(at + step))[0] > value:
                step /= 2
            if np.abs(step).max() <= 1e-9:
                break
            at, (value, pooled) = np.where(at + step > 1e-9, at + step, 0), trial
            if np.abs(step).max() < 1e-3:  # the error left is about its square
                break
        exponents = np.zeros(len(shares))
        exponents[used] = at[:-1]
        return cls(exponents, at[-1] * logs)

    def __call__(self, members: np.ndarray) -> np.ndarray:
        """Probabilities [class, site] from `evidence` [member, class, site]."""
        return softmax(np.tensordot(self.exponents, members, 1) + self.base[:, None])

    def tempered(self, power: float) -> Pool:
        """The pool whose probabilities are proportional to this power of its own."""
        return Pool(self.exponents * power, self.base * power)

    def held_out(
        self,
        members: np.ndarray,
        truth: np.ndarray,
        proportions: np.ndarray,
        shares: np.ndarray,
        folds: np.ndarray,
    ) -> np.ndarray:
        """[class, site], each fold by a pool that is fitted to the other folds."""
        result = np.empty(truth.shape)
        for fold in np.unique(folds):
            rest = folds != fold
            pool = Pool.fit(members[..., rest], truth[:, rest], proportions, shares, self)
            result[:, ~rest] = pool(members[..., ~rest])
        return result
