"""The exponential of many small matrices at once."""

from __future__ import annotations

import math
from functools import partial
from typing import Callable

import numpy as np

_Product = Callable[..., np.ndarray]

# Taylor terms and the norm up to which they give about 13 digits, or 6 in single precision.
_DEGREE = 12
_NORMS = {8: 0.5, 4: 2.0}  # by the bytes of a number
_COEFFICIENTS = np.reshape([1 / math.factorial(term + 1) for term in range(_DEGREE)], (-1, 3))
# Above this order a matrix product per matrix beats element-wise work across the batch.
_SMALL = 4


def expm_batch(matrices: np.ndarray) -> np.ndarray:
    """expm of [row, column, matrix], by scaling and squaring.

    It needs no eigenvectors, so repeated and complex eigenvalues are no special case.
    """
    order = len(matrices)
    # A multiple of the identity comes out as a factor, and what is left needs fewer squarings.
    shifts = np.einsum("iin->n", matrices) / order
    first = matrices - np.eye(order, dtype=matrices.dtype)[..., None] * shifts
    norm = float(np.abs(first).sum(axis=1).max(initial=0.0))
    squarings = max(0, math.ceil(math.log2(max(norm, 1e-300) / _NORMS[first.itemsize])))
    first /= 2.0**squarings
    factors = np.exp(shifts / 2.0**squarings)
    if order <= _SMALL:
        product = partial(np.einsum, "ijn,jkn->ikn")
        return _squared(_taylor(first, product, "iin->in") * factors, product, squarings)
    result = _taylor(np.ascontiguousarray(np.moveaxis(first, -1, 0)), np.matmul, "nii->ni")
    result *= factors[:, None, None]
    return np.moveaxis(_squared(result, np.matmul, squarings), 0, -1)


def _taylor(first: np.ndarray, product: _Product, diagonal: str) -> np.ndarray:
    """By Horner's rule in the third power (Paterson and Stockmeyer)."""
    powers = np.empty((3, *first.shape), first.dtype)
    powers[0] = first
    product(first, first, out=powers[1])
    third = product(powers[1], first, out=powers[2])
    # One product gives every step's own three terms.
    steps = np.tensordot(_COEFFICIENTS.astype(first.dtype), powers, axes=1)
    result = steps[-1]
    for step in steps[-2::-1]:
        result = product(result, third)
        result += step
    np.einsum(diagonal, result)[...] += 1
    return result


def _squared(matrices: np.ndarray, product: _Product, times: int) -> np.ndarray:
    for _ in range(times):
        matrices = product(matrices, matrices)
    return matrices
