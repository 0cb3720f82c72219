"""Fitting a linear model of coregionalization by the algorithm of Goulard and Voltz."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...feedback import SILENT, Feedback
from ...models.coregionalization import CoregionalizationModel, lowest_transition
from ...models.model import whitening
from ...models.variogram import Variogram
from ...statistics.transiogram import Transiogram
from ...statistics.variograms import SampleVariogram
from ..values.variogram_fit import (
    INDICATOR_SHAPES,
    Anisotropy,
    Candidates,
    fit_anisotropy,
    lag_weights,
)

_RANGE_STEP = 1.4  # between candidate ranges; mixing structures fills in between
_SEARCH_SWEEPS = 25  # enough to rank the candidates
_FINAL_SWEEPS = 2000  # the last digits of the sills come slowly
_FAR_WEIGHT = 0.1  # of the known sill, against 1 for all lags together


@dataclass(frozen=True, eq=False)
class Coregionalization:
    """Direct and cross variograms: a nugget matrix, and a matrix of sills for each structure."""

    structures: tuple[Variogram, ...]
    nugget: np.ndarray
    sills: np.ndarray

    def variograms(self, lags: np.ndarray) -> np.ndarray:
        """[..., variable, variable] for lags [..., coordinate]."""
        basis = [lags.any(axis=-1), *(1 - one.correlation(lags) for one in self.structures)]
        return np.tensordot(np.array(basis), np.array([self.nugget, *self.sills]), axes=(0, 0))


def goulard_voltz(
    matrices: np.ndarray, basis: np.ndarray, weights: np.ndarray, sweeps: int = _FINAL_SWEEPS
) -> tuple[np.ndarray, np.ndarray]:
    """Positive semidefinite sills [..., structure, i, j], and their weighted sum of squares [...].

    `matrices` is [lag, i, j], and `basis` [..., structure, lag] has the structures' variograms.
    Each structure in turn is fitted to what the others leave, and loses its negative eigenvalues.
    """
    gram = np.einsum("...sl,...tl->...st", basis * weights, basis)
    overlaps = np.tensordot(basis * weights, matrices, axes=1)
    sills = np.zeros_like(overlaps)
    for _ in range(sweeps):
        before = sills.copy()
        for one in range(basis.shape[-2]):
            left = overlaps[..., one, :, :] - np.einsum(
                "...t,...tij->...ij", gram[..., one, :], sills
            )
            free = sills[..., one, :, :] + left / gram[..., one, one, None, None]
            values, vectors = np.linalg.eigh(free)
            kept = vectors * np.maximum(values, 0)[..., None, :]
            sills[..., one, :, :] = kept @ vectors.swapaxes(-1, -2)
        if np.abs(sills - before).max() <= 1e-10 * np.abs(sills).max():
            break
    fitted = np.einsum("...st,...tij->...sij", gram, sills)
    total = weights @ (matrices**2).sum(axis=(1, 2))
    return sills, total + (sills * (fitted - 2 * overlaps)).sum(axis=(-3, -2, -1))


def fit_matrices(
    matrices: np.ndarray,
    curves: Sequence[SampleVariogram],
    anisotropy: Anisotropy,
    sill: np.ndarray,
    feedback: Feedback = SILENT,
) -> Coregionalization:
    """A nugget and two structures for matrices [lag, i, j] at the lags of the curves, in a row.

    `sill` is the matrix that they tend to. Shapes and ranges are searched, one structure at a time.
    """
    candidates = Candidates(curves, anisotropy, INDICATOR_SHAPES, _RANGE_STEP)
    options = np.pad(1 - candidates.correlations, [(0, 0), (0, 1)], constant_values=1)
    matrices = np.concatenate([matrices, sill[None]])
    weights = np.append(lag_weights(curves), _FAR_WEIGHT)
    nugget = np.ones(len(weights))
    rows: list[int] = []
    for step in range(4):
        feedback.progress(step / 5)
        rows = rows[-1:]
        free = [row for row in range(len(options)) if row not in rows]
        bases = np.array([[options[row], *options[rows], nugget] for row in free])
        rows.append(free[goulard_voltz(matrices, bases, weights, _SEARCH_SWEEPS)[1].argmin()])
    rows.sort(key=lambda row: candidates.structures[row][1])
    sweeps = _FINAL_SWEEPS * 10 // max(len(sill), 10)
    sills = goulard_voltz(matrices, np.array([*options[rows], nugget]), weights, sweeps)[0]
    picked = (candidates.structures[row] for row in rows)
    structures = tuple(anisotropy.variogram([(shape, 1.0, major)]) for shape, major in picked)
    return Coregionalization(structures, sills[-1], sills[:-1])


def fit_coregionalization(
    transiograms: Sequence[Transiogram],
    proportions: np.ndarray | None = None,
    unit: str = "",
    feedback: Feedback = SILENT,
) -> CoregionalizationModel:
    """A model of classes from sample transiograms; by default with the data's proportions."""
    transiograms = [one for one in transiograms if len(one.distances)]
    observed = np.maximum(transiograms[0].proportions, 1e-9) if transiograms else np.ones(1)
    curves = [SampleVariogram.of(one, np.eye(len(observed))) for one in transiograms]
    anisotropy = fit_anisotropy(curves)
    proportions = observed / observed.sum() if proportions is None else proportions
    analysis, synthesis = whitening(proportions)
    # Whitened indicators leave out the singular direction, and give rare classes a say.
    matrices = np.concatenate([_rescaled(one, proportions) for one in transiograms])
    identity = np.eye(len(synthesis))
    fitted = fit_matrices(analysis.T @ matrices @ analysis, curves, anisotropy, identity, feedback)
    # T(0) = I needs the sills to add up to the indicators' covariances exactly.
    values, vectors = np.linalg.eigh(fitted.nugget + fitted.sills.sum(axis=0))
    back = (vectors / np.sqrt(values)) @ vectors.T @ synthesis
    sills = _lawful(proportions, fitted.structures, back.T @ fitted.sills @ back, feedback)
    return CoregionalizationModel(
        transiograms[0].legend, proportions, fitted.structures, sills, unit
    )


def _rescaled(transiogram: Transiogram, proportions: np.ndarray) -> np.ndarray:
    """[lag, class, class]: variograms as if each lag's pairs had the model's proportions."""
    counts = transiogram.counts + transiogram.counts.transpose(0, 2, 1)
    # One pair spread as by chance stands in for classes that a lag lacks.
    joint = counts + 2 * np.outer(proportions, proportions)
    for _ in range(200):
        factors = np.sqrt(proportions / joint.sum(axis=2))
        joint *= factors[:, :, None] * factors[:, None]
    return np.eye(len(proportions)) * joint.sum(axis=2, keepdims=True) - joint


def _lawful(
    proportions: np.ndarray,
    structures: tuple[Variogram, ...],
    sills: np.ndarray,
    feedback: Feedback,
) -> np.ndarray:
    """The sills, moved toward one shared variogram just so far that no t_mk is negative."""
    lowest = lowest_transition(proportions, structures, sills)
    if lowest >= 0:
        return sills
    covariances = np.diag(proportions) - np.outer(proportions, proportions)
    shares = np.trace(sills, axis1=1, axis2=2) / np.trace(covariances)
    shared = shares[:, None, None] * covariances
    too_little, enough = 0.0, 1.0
    for _ in range(12):
        middle = (too_little + enough) / 2
        if lowest_transition(proportions, structures, sills + middle * (shared - sills)) >= 0:
            enough = middle
        else:
            too_little = middle
    feedback.info(
        f"The coregionalization gave transition probabilities down to {lowest:.2g}. It was moved "
        f"{enough:.0%} of the way toward one variogram for all classes, where none is negative."
    )
    return sills + enough * (shared - sills)
