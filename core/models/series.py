"""Vectors times the exponential of a chain's rates, without forming the exponential."""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from .exponential import expm_batch
from .polynomial import FAR, SLOWEST, TOLERANCES, ExponentialPolynomial

_DEGREES = (6, 7, 8, 9, 10, 12, 14, 17, 20, 24, 28, 34, 40, 50, 64, 80)  # then expm is as quick
_PROBE_LENGTHS = (0.1, 0.3, 0.7, 1.5, 3.0, 6.0, FAR)  # in ranges, about doubling
_ELEMENTS = 40_000  # of one term; a few terms then fit in the processor's cache
# Fitting a polynomial takes as long as the exponentials of some thousand lags, or of far more if
# the matrices are larger than this.
_MANY_LAGS, _MOST_FITTED = 4000, 20


class ExponentialSeries:
    """v expm(r Q) for many lags, each with its own vector v, length r and mixture of rates Q.

    The eigenvalues of every Q lie near the interval from -(m + w) to -(m - w). With
    X = (Q + m) / w, expm(r Q) = exp(-m r) (I_0(w r) + 2 sum of I_d(w r) T_d(X)), where T_d are
    Chebyshev's polynomials and I_d Bessel's modified functions. Each term is one product with
    matrices that all lags share, so a lag costs K^2 steps a term where its exponential costs K^3.

    The number of terms is the least that reproduces the exponential at probe lags. If the classes'
    lengths differ by a factor of some hundreds, none may do, and the series does not `converge`.
    Where a single weight sets the mixture, an `ExponentialPolynomial` may be quicker.
    """

    def __init__(self, reversible: np.ndarray, one_way: np.ndarray, linear_drift: bool) -> None:
        """The rates' two parts are [axis, from, to], whitened and per practical range."""
        self._parts, self._linear_drift = np.concatenate([reversible, one_way]), linear_drift
        fastest = -np.linalg.eigvalsh(reversible).min()
        turning = np.linalg.norm(one_way, 2, axis=(1, 2)).max()
        self._width = float(max((fastest - SLOWEST) / 2, turning, 1e-3))
        base = reversible[0] + (SLOWEST + self._width) * np.eye(reversible.shape[1])
        # The squared cosines sum to 1, so the other axes only add how they differ from the first.
        varying = np.concatenate([reversible - reversible[0], one_way])
        self._used = np.flatnonzero(np.abs(varying).max(axis=(1, 2)) > 1e-12 * fastest)
        self._changes = varying[self._used]
        self._step = np.vstack([base, *self._changes]).T * (2 / self._width)
        self._polynomials: dict[np.dtype, ExponentialPolynomial | None] = {}

    def converges(self, precision: type) -> bool:
        """Whether the series is of use for numbers of this type."""
        return np.dtype(precision) in self._degrees

    def times(self, vectors: np.ndarray, components: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """[to, lag] from vectors [from, lag] and lags [axis, lag], in the vectors' precision."""
        degree, polynomial = self._degrees[vectors.dtype], self._polynomial(vectors.dtype, lengths)
        # As measured: with few classes, nine of its terms take as long as one of the series.
        if polynomial and polynomial.terms > degree * 80 / (len(vectors) + 6):
            polynomial = None
        result = np.empty_like(vectors)
        step = max(512, _ELEMENTS // len(vectors))
        for start in range(0, len(lengths), step):
            part = slice(start, start + step)
            own, lags, sizes = vectors[:, part], components[:, part], lengths[part]
            result[:, part] = (
                polynomial.times(own, sizes, self._weight(lags, sizes))
                if polynomial
                else self._sum(own, lags, sizes, degree)
            )
        return result

    def sums(
        self, loadings: np.ndarray | None, components: np.ndarray, lengths: np.ndarray
    ) -> np.ndarray | None:
        """As `ExponentialPolynomial.sums`; None where there is no polynomial."""
        polynomial = self._polynomial(lengths.dtype, lengths)
        if polynomial is None:
            return None
        return polynomial.sums(loadings, lengths, self._weight(components, lengths))

    def _polynomial(self, precision: np.dtype, lengths: np.ndarray) -> ExponentialPolynomial | None:
        """If one weight sets the mixture, and there are lags enough to repay the fit."""
        if len(self._used) != 1 or len(lengths) < _MANY_LAGS or len(self._step) > _MOST_FITTED:
            return None
        if precision not in self._polynomials:
            base, change = self._parts[0], self._changes[0]
            if not self._is_signed:
                base, change = base + change / 2, change / 2
            self._polynomials[precision] = ExponentialPolynomial.fit(base, change, precision)
        return self._polynomials[precision]

    @property
    def _is_signed(self) -> bool:
        """Whether the one weight is of a one-way part, and runs from -1. Else it runs from 0."""
        return bool(self._used[0] >= len(self._parts) // 2)

    def _weight(self, components: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """[lag]: the one weight, from -1 to 1."""
        (weights,) = self._mixture(components, lengths, self._used)
        return weights if self._is_signed else 2 * weights - 1

    def _mixture(self, components: np.ndarray, lengths: np.ndarray, parts: np.ndarray) -> list:
        """The weight [lag] of each of these parts of the rates."""
        inverse = 1 / (lengths + 1e-30)
        weights = []
        for part in parts:
            one_way, axis = divmod(part, len(components))
            cosines = components[axis] * inverse
            if not one_way:
                cosines *= cosines
            elif not self._linear_drift:
                cosines *= np.abs(cosines)
            weights.append(cosines)
        return weights

    def _sum(
        self, vectors: np.ndarray, components: np.ndarray, lengths: np.ndarray, degree: int
    ) -> np.ndarray:
        """Clenshaw's recurrence. It runs down the terms, as does that of the Bessel functions."""
        weights = self._mixture(components, lengths, self._used)
        lengths = np.minimum(lengths, FAR)
        step, scaled = self._step.astype(vectors.dtype), lengths * self._width
        # ratios[d] = I_(d+1) / I_d; then shares[d] = I_d / I_0.
        shares = np.ones((degree + 1, len(lengths)), vectors.dtype)
        ratio = np.zeros_like(scaled)
        for term in range(degree, 0, -1):
            ratio = np.divide(scaled, ratio * scaled + 2 * term, out=shares[term])
        for term in range(2, degree + 1):
            shares[term] *= shares[term - 1]

        stacks = np.zeros((2, 1 + len(weights), *vectors.shape), vectors.dtype)
        (later, current), product = stacks, np.empty(vectors.shape, vectors.dtype)
        np.multiply(vectors, shares[degree], out=current[0])
        for term in range(degree - 1, -1, -1):
            for slot, weight in enumerate(weights, start=1):
                np.multiply(current[0], weight, out=current[slot])
            np.matmul(step, current.reshape(-1, len(lengths)), out=product)
            if not term:
                later[0] *= 2
            product -= later[0]
            np.multiply(vectors, shares[term], out=later[0])
            later[0] += product
            later, current = current, later
        # I_0 + 2 sum of I_d is exp(w r).
        return current[0] * (np.exp(-SLOWEST * lengths) / (2 * shares.sum(axis=0) - 1))

    @cached_property
    def _degrees(self) -> dict[np.dtype, int]:
        count, ndim = self._parts.shape[1], len(self._parts) // 2
        ways = np.array([way for way in itertools.product((0, 1, -1), repeat=ndim) if any(way)])
        ways = ways / np.linalg.norm(ways, axis=1, keepdims=True)
        lengths = np.repeat(_PROBE_LENGTHS, len(ways))
        components = np.tile(ways.T, len(_PROBE_LENGTHS)) * lengths
        vectors = np.random.default_rng(0).normal(size=(count, len(lengths))) / np.sqrt(count)
        mixture = np.array(self._mixture(components, lengths, np.arange(2 * ndim))) * lengths
        exact = expm_batch(np.einsum("aij,an->ijn", self._parts, mixture))
        exact = np.einsum("in,ijn->jn", vectors, exact)
        degrees: dict[np.dtype, int] = {}
        for degree in _DEGREES:
            error = np.abs(self._sum(vectors, components, lengths, degree) - exact).max()
            for precision, tolerance in TOLERANCES.items():
                if error < tolerance:
                    degrees.setdefault(precision, degree)
            if len(degrees) == len(TOLERANCES):
                break
        return degrees
