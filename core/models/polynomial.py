"""The exponential of rates that change with direction in one way only, as a fitted polynomial."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from .exponential import expm_batch

SLOWEST = 3.0  # the least decay per practical range, by the definition of that range
FAR = 10.0  # practical ranges; exp(-30) of any correlation is left there
# Of a correlation: a little above what rounding leaves in each precision.
TOLERANCES: dict[np.dtype, float] = {np.dtype(np.float32): 3e-6, np.dtype(np.float64): 1e-10}
# Of lengths and of weights, tried in turn. A fit takes at most two thirds as many terms, so that
# the other nodes check it.
_NODES = ((39, 18), (78, 54))
_ELEMENTS = 300_000  # of the largest temporary, to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class ExponentialPolynomial:
    """C = expm(r (A + a B)) for many lags, each with its own length r and weight a from -1 to 1.

    Chains fitted to boreholes have this form: A holds in all directions, B is the upward order of
    the beds, and a is the lag's cosine with the vertical. Then exp(3 r) C is smooth in a and in
    u = r / (r + knee), and products of Chebyshev's polynomials in these two soon give it to
    rounding. All terms of all lags take one matrix product.
    """

    coefficients: np.ndarray  # [degree in a, from, degree in u, to], in the results' precision
    knee: float  # a length; the terms resolve shorter ones finely, and longer ones coarsely
    reach: float  # a length beyond which less than the tolerance is left

    @classmethod
    def fit(
        cls, base: np.ndarray, change: np.ndarray, precision: np.dtype
    ) -> ExponentialPolynomial | None:
        """By least squares, from A and B; None if no number of terms is enough."""
        fits = (cls._on_nodes(base, change, precision, *nodes) for nodes in _NODES)
        return next(filter(None, fits), None)

    @classmethod
    def _on_nodes(
        cls, base: np.ndarray, change: np.ndarray, precision: np.dtype, along: int, across: int
    ) -> ExponentialPolynomial | None:
        tolerance = TOLERANCES[precision]
        reach = float(-np.log(tolerance / 2) / SLOWEST)
        knee = float(np.sqrt(2 * reach / -np.linalg.eigvalsh(base).min()))
        places, weights = chebpts1(along), chebpts1(across)
        shares = (places + 1) / 2 * reach / (reach + knee)
        lengths = knee * shares / (1 - shares)
        rates = (base[..., None] + change[..., None] * weights)[:, :, None] * lengths[:, None]
        exact = expm_batch(rates.reshape(*base.shape, -1)).reshape(rates.shape)
        radial = chebvander(places, along * 2 // 3) * np.exp(-SLOWEST * lengths)[:, None]
        by_length = _fewest(radial, exact.swapaxes(2, 3), tolerance / 3)
        by_weight = _fewest(chebvander(weights, across * 2 // 3), exact, tolerance / 3)
        if by_length is None or by_weight is None:
            return None
        coefficients = _fitted(by_length, _fitted(by_weight, exact)).transpose(1, 2, 0, 3)
        fitted = cls(np.ascontiguousarray(coefficients, precision), knee, reach)
        # Large coefficients may cancel, and leave more rounding than the tolerance.
        nodes = np.array(np.meshgrid(lengths, weights, indexing="ij"), precision).reshape(2, -1)
        error = np.abs(fitted.sums(None, *nodes) - exact.reshape(base.size, -1)).max()
        return fitted if error < tolerance else None

    @property
    def terms(self) -> int:
        """The cost of `times` for a lag, in products of a vector with a matrix."""
        return self.coefficients.shape[0] * self.coefficients.shape[2]

    def times(self, vectors: np.ndarray, lengths: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """v C as [to, lag], from vectors [from, lag]."""
        across, count, along, _ = self.coefficients.shape
        weighted = (self._angular(weights)[:, None] * vectors).reshape(across * count, -1)
        sums = self.coefficients.reshape(len(weighted), -1).T @ weighted
        return np.einsum("dtn,dn->tn", sums.reshape(along, count, -1), self._radial(lengths))

    def sums(
        self, loadings: np.ndarray | None, lengths: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """[sum, lag]: C's entries, added with loadings [sum, from, to], or else each by itself."""
        across, _, along, _ = self.coefficients.shape
        own = self.coefficients.swapaxes(2, 3).reshape(across, -1, along)
        if loadings is not None:
            own = loadings.reshape(len(loadings), -1).astype(own.dtype) @ own
        result = np.empty((own.shape[1], len(lengths)), own.dtype)
        step = max(64, _ELEMENTS // max(along, across * len(result)))
        for part in (slice(start, start + step) for start in range(0, len(lengths), step)):
            sums = own.reshape(-1, along) @ self._radial(lengths[part])
            sums = sums.reshape(across, len(result), -1)
            result[:, part] = np.einsum("dsn,dn->sn", sums, self._angular(weights[part]))
        return result

    def _angular(self, weights: np.ndarray) -> np.ndarray:
        return _chebyshev(weights, len(self.coefficients), 1)

    def _radial(self, lengths: np.ndarray) -> np.ndarray:
        within = np.minimum(lengths, self.reach)
        places = within / (within + self.knee) * (2 * (self.reach + self.knee) / self.reach) - 1
        decay = np.exp(-SLOWEST * np.minimum(lengths, FAR))
        return _chebyshev(places, self.coefficients.shape[2], decay)


def _chebyshev(places: np.ndarray, count: int, factors: np.ndarray | float) -> np.ndarray:
    """[degree, place]: the first polynomials at places from -1 to 1, times the factors."""
    terms, twice = np.empty((count, len(places)), places.dtype), 2 * places
    terms[0] = factors
    np.multiply(terms[0], places, out=terms[1])
    for degree in range(2, count):
        np.multiply(terms[degree - 1], twice, out=terms[degree])
        terms[degree] -= terms[degree - 2]
    return terms


def _fewest(terms: np.ndarray, values: np.ndarray, tolerance: float) -> np.ndarray | None:
    """The first of the terms [node, term], as many as it takes to fit values [..., node]."""
    left = values.reshape(-1, len(terms)).copy()
    for count, direction in enumerate(np.linalg.qr(terms)[0].T, start=1):
        left -= np.outer(left @ direction, direction)
        if count > 1 and np.abs(left).max() < tolerance:
            return terms[:, :count]
    return None


def _fitted(terms: np.ndarray, values: np.ndarray) -> np.ndarray:
    """[term, ...]: the coefficients of the terms [node, term] for values [..., node]."""
    found = np.linalg.lstsq(terms, values.reshape(-1, len(terms)).T, rcond=None)[0]
    return found.reshape(-1, *values.shape[:-1])
