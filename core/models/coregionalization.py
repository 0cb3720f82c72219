"""The linear model of coregionalization, as a model of classes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.legend import Legend
from ..errors import TransioError
from .model import Factors, Model
from .variogram import MAX_STRUCTURES, Variogram

_TOLERANCE = 1e-6  # lets sills through that were rounded when typed or stored


@dataclass(frozen=True, eq=False)
class CoregionalizationModel(Model):
    """Indicator covariances C(h) = sum of sills[s] times the correlation of structures[s].

    The nugget is what the sills leave of C(0) = diag(p) - p p'. It and each of the sills is
    positive semidefinite, so cokriging systems always are. The price is symmetry: t(h) = t(-h),
    which rules out cycles.
    """

    legend: Legend
    proportions: np.ndarray
    structures: tuple[Variogram, ...]
    sills: np.ndarray  # [structure, class, class]
    unit: str = ""
    floor: float = 0.0

    def __post_init__(self) -> None:
        self._check()
        sills, count = np.asarray(self.sills, dtype=float), len(self.legend)
        object.__setattr__(self, "sills", sills)
        if not 1 <= len(self.structures) <= MAX_STRUCTURES:
            raise TransioError(f"A coregionalization needs 1 to {MAX_STRUCTURES} structures.")
        if len({structure.ndim for structure in self.structures}) > 1:
            raise TransioError("Give a vertical range for all structures, or for none.")
        if sills.shape != (len(self.structures), count, count) or not np.isfinite(sills).all():
            raise TransioError(f"Each structure needs a {count} x {count} matrix of sills.")
        uneven = np.abs(sills - sills.transpose(0, 2, 1)).max()
        if max(uneven, np.abs(sills.sum(axis=2)).max()) > _TOLERANCE * self.proportions.min():
            raise TransioError("Each matrix of sills must be symmetric, with rows that sum to 0.")
        nugget = np.eye(count - 1) - self._whitened_sills.sum(axis=0)
        if np.linalg.eigvalsh([nugget, *self._whitened_sills]).min() < -_TOLERANCE:
            raise TransioError(
                "Each matrix of sills must be positive semidefinite, and together they may not "
                "exceed the indicators' own covariances. Make them smaller, or fit the model anew."
            )
        if lowest_transition(self.proportions, self.structures, sills) < -_TOLERANCE:
            raise TransioError(
                "The sills give negative transition probabilities. Bring the sills between "
                "different classes nearer to 0, or fit the model anew."
            )

    @cached_property
    def metric(self) -> np.ndarray:
        """That of the structure with the largest ranges."""
        return max(self.structures, key=lambda structure: np.log(structure.ranges).sum()).metric

    def scaled(self, factor: float, unit: str) -> CoregionalizationModel:
        """With every range multiplied by `factor`."""
        structures = tuple(structure.scaled(factor) for structure in self.structures)
        return replace(self, structures=structures, unit=unit)

    def t(self, lags: np.ndarray) -> np.ndarray:
        """t_mk(h) = p_k + C_mk(h) / p_m."""
        lags = np.asarray(lags, dtype=float)
        steps = self.sills / self.proportions[:, None]
        result = np.tensordot(self._correlations(lags), steps, axes=(0, 0)) + self.proportions
        result[~lags.any(axis=-1)] = np.eye(len(self.legend))
        return np.clip(result, 0, 1, out=result)

    def whitened(self, lags: np.ndarray) -> np.ndarray:
        """The whitened sills times their structures' correlations."""
        identity = np.eye(len(self.legend) - 1)
        sills = np.array([*self._whitened_sills, identity - self._whitened_sills.sum(axis=0)])
        parts = np.array([*self._correlations(lags), ~lags.any(axis=-1)])
        return np.tensordot(sills, parts, axes=(0, 0))

    def factors(self) -> Factors | None:
        """There are factors if one rotation makes all matrices of sills diagonal."""
        if self._spectrum is None:
            return None
        analysis, synthesis = self.whitening_bases
        vectors = self._spectrum[1]
        return Factors(self._factor_correlations, analysis @ vectors, vectors.T @ synthesis)

    def _factor_correlations(self, lags: np.ndarray) -> np.ndarray:
        shares = self._spectrum[0]  # type: ignore[index]
        return np.where(lags.any(axis=-1), np.tensordot(shares, self._correlations(lags), 1), 1)

    def _correlations(self, lags: np.ndarray) -> np.ndarray:
        return np.array([structure.correlation(lags) for structure in self.structures])

    @cached_property
    def _whitened_sills(self) -> np.ndarray:
        analysis = self.whitening_bases[0]
        return analysis.T @ self.sills @ analysis

    @cached_property
    def _spectrum(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Sills [factor, structure] and factors, if one rotation makes all matrices diagonal."""
        sills = self._whitened_sills
        vectors = np.linalg.eigh(np.tensordot(np.pi ** np.arange(len(sills)), sills, 1))[1]
        rotated = vectors.T @ sills @ vectors
        if np.abs(np.triu(rotated, 1)).max() > 1e-10:
            return None
        return np.diagonal(rotated, axis1=1, axis2=2).T, vectors


def lowest_transition(
    proportions: np.ndarray, structures: tuple[Variogram, ...], sills: np.ndarray
) -> float:
    """The smallest t_mk that these sills give along the structures' axes."""
    reach = np.geomspace(1e-5, 1, 300)[:, None, None]
    steps = np.vstack([np.linalg.inv(structure.metric).T for structure in structures])
    correlations = np.array([structure.correlation(reach * steps) for structure in structures])
    correlations = correlations.reshape(len(structures), -1)
    rows = (
        correlations.T @ sills[:, m] / share + proportions for m, share in enumerate(proportions)
    )
    return float(min(row.min() for row in rows))
