"""The continuous-lag Markov chain, T(h) = expm(|h| R) (Carle and Fogg 1997)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.geometry import principal_axes, project
from ..data.legend import Legend
from ..errors import TransioError
from .exponential import expm_batch
from .fluxes import backward
from .model import Factors, Model, Product, Radial
from .polynomial import FAR
from .series import ExponentialSeries

AXIS_NAMES = ("major", "minor", "vertical")
_BATCH_ELEMENTS = 30_000  # keeps the exponential's temporaries in the processor's cache
_MANY = 20  # classes; fewer come in batches so large that single precision would lose digits
_FAINTEST = -60.0  # the least exponent: results near underflow are very slow to compute with


@dataclass(frozen=True, eq=False)
class MarkovModel(Model):
    """A chain along each principal axis, blended between the axes.

    Against an axis the chain runs backward: r_mk(-) = (p_k / p_m) r_km(+). Between axes the rates
    are a mixture of the axes' rates, weighted by the squared direction cosines in the model's
    metric. A mixture of chains with the same proportions is again such a chain, so every law of
    transition probabilities holds in every direction, and a contact that all axes forbid stays
    forbidden. Where the axes' rates are proportional, this is elliptical anisotropy.

    Unless the axes' rates are proportional and symmetric, the model need not be positive definite.
    """

    legend: Legend
    proportions: np.ndarray
    rates: np.ndarray  # [axis, from, to], per unit length along each axis of `principal_axes`
    azimuth: float = 0.0
    dip: float = 0.0
    nugget: float = 0.0  # share of the variance that is lost at any lag above 0
    unit: str = ""
    floor: float = 0.0
    # Above 0, the nugget's share is lost over this practical range, as a fraction of the model's:
    # small patches, where a true nugget would simulate as speckle.
    nugget_range: float = 0.0

    def __post_init__(self) -> None:
        self._check()
        rates = np.asarray(self.rates, dtype=float)
        object.__setattr__(self, "rates", rates)
        count = len(self.legend)
        if rates.shape not in ((2, count, count), (3, count, count)):
            raise TransioError(
                f"The rates must be a {count} x {count} matrix for each of 2 or 3 axes."
            )
        if not (np.isfinite(rates).all() and np.isfinite([self.azimuth, self.dip]).all()):
            raise TransioError("The model's rates, azimuth and dip must be finite numbers.")
        if not 0 <= self.nugget < 1:
            raise TransioError("The model's nugget must be at least 0 and below 1.")
        if not (self.nugget_range == 0 or 1e-9 <= self.nugget_range <= 1):
            raise TransioError("The model's nugget_range must be from 0 to 1.")
        for name, matrix in zip(AXIS_NAMES, rates):
            self._check_axis(name, matrix)
        if not (self._decay > 1e-9 * np.abs(rates).max(axis=(1, 2))).all():
            raise TransioError(
                "The rates split the classes into sets that never touch. Allow them a contact."
            )

    def _check_axis(self, name: str, rates: np.ndarray) -> None:
        fluxes = self.proportions[:, None] * rates
        tolerance = 1e-6 * np.abs(fluxes).max()
        if not 1e-100 < tolerance < 1e100:
            raise TransioError(f"The {name} rates are all 0 or out of range. Use 1 / mean length.")
        if (fluxes[~np.eye(len(rates), dtype=bool)] < -1e-6 * tolerance).any():
            raise TransioError(f"The {name} rates between different classes must be 0 or more.")
        if np.abs(fluxes.sum(axis=1)).max() > tolerance:
            raise TransioError(f"Each row of the {name} rates must sum to 0.")
        if np.abs(fluxes.sum(axis=0)).max() > tolerance:
            raise TransioError(
                f"The {name} rates do not keep the proportions: each class must be entered as "
                "often as it is left. Build the model from mean lengths and contacts instead."
            )

    @property
    def mean_lengths(self) -> np.ndarray:
        """[axis, class]"""
        return -1 / np.diagonal(self.rates, axis1=1, axis2=2)

    @cached_property
    def metric(self) -> np.ndarray:
        """Along each axis, the range is 3 over the slowest rate at which correlation dies."""
        return principal_axes(len(self.rates), self.azimuth, self.dip) * self._decay[:, None] / 3

    def scaled(self, factor: float, unit: str) -> MarkovModel:
        """With every rate divided by `factor`."""
        return replace(self, rates=self.rates / factor, unit=unit)

    def t(self, lags: np.ndarray) -> np.ndarray:
        """p + s(h) (expm(|h| R) - p), where s is the `kept_share` and R the blend of rates."""
        lags = np.asarray(lags, dtype=float)
        flat = lags.reshape(-1, lags.shape[-1])
        count = len(self.legend)
        result = np.empty((len(flat), count, count))
        step = max(16, _BATCH_ELEMENTS // count**2)
        for start in range(0, len(flat), step):
            result[start : start + step] = self._departures(flat[start : start + step])
        result += self.proportions
        np.clip(result, 0, 1, out=result)
        result[~flat.any(axis=1)] = np.eye(count)
        return result.reshape(*lags.shape[:-1], count, count)

    def factors(self) -> Factors | None:
        """The rates' eigenvectors, if one reversible chain holds in all directions."""
        if self._spectrum is None:
            return None
        analysis, synthesis = self.whitening_bases
        vectors = self._spectrum[1]
        correlations = Radial(self.metric, self._factor_correlations)
        return Factors(correlations, analysis @ vectors, vectors.T @ synthesis)

    def correlations(self, lags: np.ndarray) -> np.ndarray:
        """(t_kk - p_k) / (1 - p_k), without forming all of t where there are factors."""
        if radial := self.radial_correlations():
            return radial(lags)
        return self._weighted_sums(self._own_loadings, lags)

    def mean_correlation(self, lags: np.ndarray) -> np.ndarray:
        """Without forming each class's."""
        if self._spectrum is not None:
            return super().mean_correlation(lags)
        return self._weighted_sums(np.tensordot(self._variance_shares, self._own_loadings, 1), lags)

    def radial_correlations(self) -> Radial | None:
        """They are, where the chain has factors."""
        return None if self._spectrum is None else Radial(self.metric, self._class_correlations)

    def whitened_product(self, precision: type) -> Product | None:
        """By an `ExponentialSeries`, if that converges in this precision."""
        return self._product if self._series.converges(precision) else None

    def reversible(self) -> MarkovModel:
        """The chain with the same lengths whose contacts are as common one way as the other.

        Cokriging with it is several times faster if its classes share their anisotropy.
        """
        return replace(self, rates=(self.rates + backward(self.rates, self.proportions)) / 2)

    def whitened(self, lags: np.ndarray) -> np.ndarray:
        """The exponential of the whitened rates."""
        matrices = self.whitened_matrices(lags.reshape(-1, lags.shape[-1]), np.float64)
        return np.moveaxis(matrices, 0, -1).reshape(*matrices.shape[1:], *lags.shape[:-1])

    def whitened_matrices(self, lags: np.ndarray, precision: type) -> np.ndarray:
        """Many classes are worked in that precision, as single takes half the time."""
        count, components = len(self.legend) - 1, np.array(project(lags, self.metric))
        lengths = _lengths(components)
        if (entries := self._by_polynomial(None, components, lengths)) is not None:
            return np.ascontiguousarray(entries.T, precision).reshape(-1, count, count)
        result: np.ndarray = np.zeros((len(lags), count, count), precision)
        step = max(16, _BATCH_ELEMENTS // count**2)
        precision = precision if count >= _MANY else np.float64
        # A batch is squared as often as its longest lag needs, so like lengths go together.
        order = np.argsort(lengths)[: np.count_nonzero(lengths < FAR)]
        for start in range(0, len(order), step):
            part = order[start : start + step]
            exponentials = self._exponential(components[:, part], lengths[part], precision)
            result[part] = np.moveaxis(exponentials, -1, 0)
        return result

    def kept_share(self, distances: np.ndarray) -> np.ndarray:
        """The share of the chain's correlation that the nugget leaves, at distances in `metric`."""
        if not self.nugget_range:
            return np.where(distances > 0, 1 - self.nugget, 1.0)
        patches = np.exp(np.maximum(distances * (-3 / self.nugget_range), -40.0))
        return 1 - self.nugget + self.nugget * patches

    @cached_property
    def _whitened_rates(self) -> np.ndarray:
        analysis, synthesis = self.whitening_bases
        return synthesis @ self.rates @ analysis

    @cached_property
    def _decay(self) -> np.ndarray:
        """The slowest rate at which correlation dies along each axis."""
        rates = self._whitened_rates
        return -np.linalg.eigvalsh(rates + rates.transpose(0, 2, 1))[:, -1] / 2

    @cached_property
    def _parts(self) -> tuple[np.ndarray, np.ndarray]:
        """The reversible and the one-way part of the rates, per practical range."""
        rates = 3 * self._whitened_rates / self._decay[:, None, None]
        mirrored = rates.transpose(0, 2, 1)
        return (rates + mirrored) / 2, (rates - mirrored) / 2

    @cached_property
    def _drift_is_linear(self) -> bool:
        """Whether one-way rates can follow the direction cosines, not their squares.

        That keeps cycles level like strata and is kinder to positive definiteness, but no rate
        may turn negative by it.
        """
        analysis, synthesis = self.whitening_bases
        reversible, one_way = (analysis @ part @ synthesis for part in self._parts)
        room = reversible.min(axis=0) - np.sqrt((one_way**2).sum(axis=0))
        return bool((room[~np.eye(len(room), dtype=bool)] > -1e-10).all())

    @cached_property
    def _spectrum(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Eigenvalues and vectors, if one reversible chain holds in all directions."""
        reversible, one_way = self._parts
        tolerance = 1e-9 * np.abs(reversible).max()
        if max(np.abs(one_way).max(), np.abs(reversible - reversible[0]).max()) > tolerance:
            return None
        values, vectors = np.linalg.eigh(reversible[0])
        return (values[:1] if np.ptp(values) < tolerance else values), vectors

    def _factor_correlations(self, distances: np.ndarray) -> np.ndarray:
        rates = self._spectrum[0].astype(distances.dtype)  # type: ignore[index]
        result = np.multiply.outer(rates, distances)
        if rates.min() * distances.max(initial=0) < _FAINTEST:
            np.maximum(result, _FAINTEST, out=result)
        np.exp(result, out=result)
        if self.nugget:
            result *= self.kept_share(distances)
        return result

    def _class_correlations(self, distances: np.ndarray) -> np.ndarray:
        parts = self._factor_correlations(distances)
        if len(parts) == 1:
            return parts
        (analysis, synthesis), vectors = self.whitening_bases, self._spectrum[1]  # type: ignore[index]
        loadings = (analysis @ vectors) * (synthesis.T @ vectors) / (1 - self.proportions[:, None])
        return np.tensordot(loadings.astype(parts.dtype), parts, axes=1)

    @cached_property
    def _series(self) -> ExponentialSeries:
        return ExponentialSeries(*self._parts, self._drift_is_linear)

    def _product(self, vectors: np.ndarray, components: np.ndarray) -> np.ndarray:
        lengths = _lengths(components)
        result = self._series.times(vectors, components, lengths)
        if self.nugget:
            result *= self.kept_share(lengths)
        return result

    @cached_property
    def _own_loadings(self) -> np.ndarray:
        """[class, from, to]: what each whitened correlation adds to a class's own."""
        analysis, synthesis = self.whitening_bases
        return np.einsum("ki,jk->kij", analysis, synthesis / (1 - self.proportions))

    def _weighted_sums(self, loadings: np.ndarray, lags: np.ndarray) -> np.ndarray:
        """[sum, ...]: the whitened correlations, added with loadings [sum, from, to]."""
        components = np.array(project(lags, self.metric)).reshape(self.ndim, -1)
        sums = self._by_polynomial(loadings, components, _lengths(components))
        if sums is None:
            return np.tensordot(loadings, self.whitened(lags), axes=2)
        return sums.reshape(len(sums), *lags.shape[:-1])

    def _by_polynomial(
        self, loadings: np.ndarray | None, components: np.ndarray, lengths: np.ndarray
    ) -> np.ndarray | None:
        sums = self._series.sums(loadings, components, lengths)
        if sums is not None and self.nugget:
            sums *= self.kept_share(lengths)
        return sums

    def _departures(self, lags: np.ndarray) -> np.ndarray:
        """t less the proportions, as [lag, from, to]."""
        factors = self.factors()
        if factors is not None:
            parts = factors.correlations(lags).T
            if parts.shape[1] == 1:
                return parts[:, :, None] * (factors.analysis @ factors.synthesis)
            rows = (factors.analysis * parts[:, None, :]).reshape(-1, parts.shape[1])
            return (rows @ factors.synthesis).reshape(len(lags), len(self.legend), -1)
        analysis, synthesis = self.whitening_bases
        left = np.tensordot(analysis, self.whitened(lags), axes=1)
        return np.tensordot(left, synthesis, axes=(1, 0)).transpose(1, 0, 2)

    def _exponential(
        self, components: np.ndarray, lengths: np.ndarray, precision: type
    ) -> np.ndarray:
        """Whitened correlations [from, to, lag] for lags in the metric, [axis, lag]."""
        cosines = components / np.maximum(lengths, 1e-300)
        drift = cosines if self._drift_is_linear else cosines * np.abs(cosines)
        mixture = np.concatenate([cosines**2, drift]) * lengths
        parts = np.concatenate(self._parts).astype(precision)
        result = expm_batch(np.tensordot(parts, mixture.astype(precision), axes=(0, 0)))
        if self.nugget:
            result *= self.kept_share(lengths)
        return result


def _lengths(components: np.ndarray) -> np.ndarray:
    """[lag] from [axis, lag]"""
    return np.sqrt(np.einsum("an,an->n", components, components))
