"""The exponential of rates that change with direction in one way only, as a fitted polynomial."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.polynomial.polynomial import polyvander

from .exponential import expm_batch

SLOWEST = 3.0  # the least decay per practical range, by the definition of that range
# Of lengths and of weights. A fit takes at most two thirds as many terms, so the rest check it.
_NODES = (30, 15)


@dataclass(frozen=True, eq=False)
class ExponentialPolynomial:
    """v expm(r (A + a B)) in single precision, for lags with their own v, length r and weight a.

    Chains fitted to boreholes have this form: A holds in all directions, B is the upward order of
    the beds, and a is the lag's cosine with the vertical. Then exp(3 r) expm(r (A + a B)) is smooth
    in a and in u = r / (r + knee), and a few dozen terms a^i T_j(u) give it to rounding, where T_j
    are Chebyshev's polynomials. All terms take one matrix product, where a series takes one each.
    """

    coefficients: np.ndarray  # [power of a, from, degree in u, to]
    knee: float  # a length; the terms resolve shorter ones finely, and longer ones coarsely
    reach: float  # a length beyond which less than the tolerance is left

    @classmethod
    def fit(
        cls, base: np.ndarray, change: np.ndarray, least: float, tolerance: float
    ) -> ExponentialPolynomial | None:
        """For weights from `least` to 1, by least squares; None if no degree is enough."""
        knee = float(np.sqrt(8 / -np.linalg.eigvalsh(base).min()))
        reach = float(-np.log(tolerance / 2) / SLOWEST)
        places = chebpts1(_NODES[0])
        shares = (places + 1) / 2 * reach / (reach + knee)
        lengths = knee * shares / (1 - shares)
        weights = least + (1 - least) * (chebpts1(_NODES[1]) + 1) / 2
        rates = (base[..., None] + change[..., None] * weights)[:, :, None] * lengths[:, None]
        exact = expm_batch(rates.reshape(*base.shape, -1)).reshape(rates.shape)
        radial = chebvander(places, _NODES[0] * 2 // 3) * np.exp(-SLOWEST * lengths)[:, None]
        angular = polyvander(weights, _NODES[1] * 2 // 3)
        by_length = _fewest(radial, exact.swapaxes(2, 3), tolerance / 2)
        by_weight = _fewest(angular, exact, tolerance / 2)
        if by_length is None or by_weight is None:
            return None
        coefficients = (by_length @ exact @ by_weight.T).transpose(3, 0, 2, 1)
        fitted = cls(np.ascontiguousarray(coefficients, np.float32), knee, reach)
        # Large coefficients may cancel, and leave more than the tolerance in single precision.
        lags = np.array(np.meshgrid(lengths, weights, indexing="ij"), np.float32).reshape(2, -1)
        vector = np.random.default_rng(0).normal(size=len(base)) / np.sqrt(len(base))
        found = fitted.times(np.outer(vector, np.ones(lags.shape[1])).astype(np.float32), *lags)
        error = np.abs(found - np.tensordot(vector, exact, 1).reshape(found.shape)).max()
        return fitted if error < tolerance else None

    @property
    def terms(self) -> int:
        """Its cost for a lag, in products of a vector with a matrix."""
        return self.coefficients.shape[0] * self.coefficients.shape[2]

    def times(self, vectors: np.ndarray, lengths: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """[to, lag] from vectors [from, lag]."""
        powers, count, degrees, _ = self.coefficients.shape
        weighted = np.empty((powers, *vectors.shape), np.float32)
        weighted[0] = vectors
        for power in range(1, powers):
            np.multiply(weighted[power - 1], weights, out=weighted[power])
        sums = self.coefficients.reshape(powers * count, -1).T @ weighted.reshape(-1, len(lengths))
        return np.einsum("dtn,dn->tn", sums.reshape(degrees, count, -1), self._radial(lengths))

    def _radial(self, lengths: np.ndarray) -> np.ndarray:
        """[degree, lag]: exp(-3 r) T_j(x), with x from -1 to 1 over the u within reach."""
        within = np.minimum(lengths, self.reach)
        twice = within / (within + self.knee) * (4 * (self.reach + self.knee) / self.reach) - 2
        terms = np.empty((self.coefficients.shape[2], len(lengths)), np.float32)
        terms[0] = np.exp(-SLOWEST * lengths)
        terms[1] = terms[0] * twice / 2
        for degree in range(2, len(terms)):
            np.multiply(terms[degree - 1], twice, out=terms[degree])
            terms[degree] -= terms[degree - 2]
        return terms


def _fewest(terms: np.ndarray, values: np.ndarray, tolerance: float) -> np.ndarray | None:
    """[term, node]: what fits the fewest of the terms [node, term] to values [..., node]."""
    values = values.reshape(-1, len(terms)).T
    for count in range(2, terms.shape[1] + 1):
        solver = np.linalg.pinv(terms[:, :count])
        if np.abs(terms[:, :count] @ (solver @ values) - values).max() < tolerance:
            return solver
    return None
