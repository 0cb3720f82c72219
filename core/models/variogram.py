"""The basic shapes, and the variogram of one variable that nests them. Ranges are practical."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.geometry import distance, principal_axes
from ..data.lengths import LOCAL_UNIT
from ..errors import TransioError

# The slope of each shape's variogram at the origin, in sills per range: Ritzi's (2000) phi.
SLOPES = {"linear": 1.0, "spherical": 1.5, "exponential": 3.0, "gaussian": 0.0}
SHAPES = tuple(SLOPES)
MAX_STRUCTURES = 10  # far more than data can tell apart; bounds the cost of a model file


def shape_correlation(shape: str, distances: np.ndarray) -> np.ndarray:
    """1 less the standard variogram of a shape, at distances in units of its range.

    >>> shape_correlation("spherical", np.array([0.0, 0.5, 2.0])).tolist()
    [1.0, 0.3125, 0.0]
    """
    if shape in ("exponential", "gaussian"):
        power = distances if shape == "exponential" else distances * distances
        return np.exp(-3 * np.minimum(power, 25.0))  # results near underflow are very slow
    inside = np.minimum(distances, 1.0)
    return 1 - inside if shape == "linear" else 1 - inside * (1.5 - 0.5 * inside * inside)


def range_from_length(shape: str, slope_length: float, proportion: float) -> float:
    """The range at which a class's transiogram leaves the origin with slope -1 / `slope_length`.

    That length is the mean length over the embedding coefficient (Ritzi 2000, equation 7).

    >>> round(range_from_length("spherical", 5.17 * 1.47, 0.38), 2)
    7.07
    """
    return SLOPES[shape] * slope_length * (1 - proportion)


@dataclass(frozen=True)
class VariogramStructure:
    """One of the `SHAPES`, with its sill and its practical range along each principal axis."""

    shape: str
    sill: float
    ranges: tuple[float, ...]  # major, minor[, vertical]

    def __post_init__(self) -> None:
        object.__setattr__(self, "ranges", tuple(map(float, self.ranges)))
        if self.shape not in SHAPES:
            raise TransioError(f"The shape {self.shape!r} is not one of: {', '.join(SHAPES)}.")
        if not 0 < self.sill < 1e100:
            raise TransioError("The sill of each variogram structure must be above 0.")
        if len(self.ranges) not in (2, 3) or not all(1e-50 < a < 1e50 for a in self.ranges):
            raise TransioError(
                "A variogram structure needs ranges above 0: major, minor and, in 3D, vertical."
            )


@dataclass(frozen=True)
class Variogram:
    """A standardized variogram: the nugget and the sills are scaled to sum to 1."""

    structures: tuple[VariogramStructure, ...]
    nugget: float = 0.0
    azimuth: float = 0.0
    dip: float = 0.0

    def __post_init__(self) -> None:
        if not 1 <= len(self.structures) <= MAX_STRUCTURES:
            raise TransioError(f"A variogram needs 1 to {MAX_STRUCTURES} structures.")
        if len({len(structure.ranges) for structure in self.structures}) > 1:
            raise TransioError("Give a vertical range for all variogram structures, or for none.")
        if not 0 <= self.nugget < 1e100:
            raise TransioError("The variogram's nugget must be 0 or more.")
        if not np.isfinite([self.azimuth, self.dip]).all():
            raise TransioError("The variogram's azimuth and dip must be finite numbers.")
        total = self.nugget + sum(structure.sill for structure in self.structures)
        total = 1.0 if abs(total - 1) < 1e-12 else total  # a stored variogram comes back the same
        scaled = tuple(replace(part, sill=float(part.sill / total)) for part in self.structures)
        object.__setattr__(self, "structures", scaled)
        object.__setattr__(self, "nugget", float(self.nugget / total))

    @classmethod
    def single(
        cls,
        shape: str,
        ranges: Sequence[float] | np.ndarray,
        nugget: float = 0.0,
        azimuth: float = 0.0,
        dip: float = 0.0,
    ) -> Variogram:
        """One structure, and a nugget that is this share of the sill.

        >>> Variogram.single("spherical", (10, 10), 0.2).correlation(np.array([[0, 0], [5, 0]]))
        array([1.  , 0.25])
        """
        if not 0 <= nugget < 1:
            raise TransioError("The nugget is a share of the sill: give at least 0 and below 1.")
        return cls((VariogramStructure(shape, 1 - nugget, tuple(ranges)),), nugget, azimuth, dip)

    @property
    def ndim(self) -> int:
        """2 or 3."""
        return len(self.structures[0].ranges)

    @property
    def ranges(self) -> np.ndarray:
        """The longest range along each principal axis."""
        return np.max([structure.ranges for structure in self.structures], axis=0)

    @cached_property
    def axes(self) -> np.ndarray:
        """[axis, coordinate]: the principal axes."""
        return principal_axes(self.ndim, self.azimuth, self.dip)

    @property
    def metric(self) -> np.ndarray:
        """[axis, coordinate]: takes a lag to a space where the longest range is 1."""
        return self.axes / self.ranges[:, None]

    def scaled(self, factor: float) -> Variogram:
        """The same variogram with every range multiplied by `factor`."""
        stretched = (
            replace(part, ranges=tuple(factor * a for a in part.ranges)) for part in self.structures
        )
        return replace(self, structures=tuple(stretched))

    def correlation(self, lags: np.ndarray) -> np.ndarray:
        """1 less the variogram, as [...] for lags [..., coordinate]."""
        lags = np.asarray(lags, dtype=float)
        return self.correlation_at(distance(lags, self.metric), lags)

    def correlation_at(self, distances: np.ndarray, lags: np.ndarray) -> np.ndarray:
        """`correlation` for a caller that has the lags' lengths in `metric` already."""
        total = None
        for part in self.structures:
            stretch = self.ranges / part.ranges
            if np.ptp(stretch) > 1e-12:
                own = distance(lags, self.metric * stretch[:, None])
            else:
                own = distances if stretch[0] == 1 else distances * stretch[0]
            term = shape_correlation(part.shape, own)
            term *= part.sill
            total = term if total is None else total + term
        return np.where(distances > 0, total, 1.0)  # type: ignore[arg-type]

    def __str__(self) -> str:
        return self._terms("")

    def described(self, unit: str = "") -> str:
        """Its sills, shapes and ranges in words, with the unit of the ranges."""
        return self._terms(f" {unit or LOCAL_UNIT}")

    def _terms(self, suffix: str) -> str:
        terms = [f"{self.nugget:.2f} nugget"] if self.nugget else []
        for part in self.structures:
            ranges = part.ranges[:1] if len(set(part.ranges)) == 1 else part.ranges
            lengths = " / ".join(f"{float(f'{one:.4g}'):.12g}" for one in ranges)
            terms.append(f"{part.sill:.2f} {part.shape} ({lengths}{suffix})")
        angles = (("azimuth", self.azimuth), ("dip", self.dip))
        turns = [f"{name} {angle:.0f}°" for name, angle in angles if angle]
        return ", ".join([" + ".join(terms), *turns])


class VariogramSet:
    """Several variograms at the same lags. Those of one anisotropy share one pass over the lags."""

    def __init__(self, variograms: Sequence[Variogram]) -> None:
        self._variograms = variograms
        self.metric = max(variograms, key=lambda one: np.log(one.ranges).sum()).metric
        inverse = np.linalg.inv(self.metric)
        scales = [np.linalg.svd(one.metric @ inverse, compute_uv=False) for one in variograms]
        # Each variogram's distances over those in `metric`; 0 where the two differ in shape.
        self._stretches = [float(s[0]) if np.ptp(s) < 1e-10 * s[0] else 0.0 for s in scales]

    def correlations(self, lags: np.ndarray) -> np.ndarray:
        """[variogram, ...] for lags [..., coordinate]."""
        lags = np.asarray(lags, dtype=float)
        shared = distance(lags, self.metric)
        result = np.empty((len(self._variograms), *lags.shape[:-1]))
        for number, (variogram, stretch) in enumerate(zip(self._variograms, self._stretches)):
            own = shared * stretch if stretch else distance(lags, variogram.metric)
            result[number] = variogram.correlation_at(own, lags)
        return result
