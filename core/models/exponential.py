"""The exponential of many small matrices at once."""

from __future__ import annotations

import math

import numpy as np

# Taylor terms and the norm up to which they give about 13 digits.
_DEGREE = 12
_NORM = 0.5
# Above this order a matrix product per matrix beats element-wise work across the batch.
_SMALL = 6


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    if len(left) <= _SMALL:
        return np.einsum("ijn,jkn->ikn", left, right)
    left, right = (np.ascontiguousarray(np.moveaxis(side, -1, 0)) for side in (left, right))
    return np.moveaxis(left @ right, 0, -1)


def expm_batch(matrices: np.ndarray) -> np.ndarray:
    """expm of [row, column, matrix], by scaling and squaring.

    It needs no eigenvectors, so repeated and complex eigenvalues are no special case.
    """
    norm = float(np.abs(matrices).sum(axis=1).max(initial=0.0))
    squarings = max(0, math.ceil(math.log2(max(norm, 1e-300) / _NORM)))
    first = matrices / 2.0**squarings
    second = _product(first, first)
    third = _product(second, first)
    diagonal = np.arange(len(matrices))
    # Horner's rule in the third power (Paterson and Stockmeyer).
    result = third / math.factorial(_DEGREE)
    for term in range(_DEGREE - 3, -1, -3):
        result += first / math.factorial(term + 1)
        result += second / math.factorial(term + 2)
        result[diagonal, diagonal] += 1 / math.factorial(term)
        if term:
            result = _product(result, third)
    for _ in range(squarings):
        result = _product(result, result)
    return result
