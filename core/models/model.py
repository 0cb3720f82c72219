"""The model seam: all that estimators and simulators know of a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.linalg import null_space

from ..data.geometry import distance
from ..data.legend import Legend
from ..errors import TransioError

# Takes vectors [from, lag] and their lags in the model's metric [axis, lag], and gives [to, lag].
Product = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Radial:
    """Correlations that depend on nothing but a lag's length in a metric, which maps exploit."""

    metric: np.ndarray
    of_distance: Callable[[np.ndarray], np.ndarray]  # [...] -> [function, ...], of the same type

    def __call__(self, lags: np.ndarray) -> np.ndarray:
        return self.of_distance(distance(lags, self.metric))


@dataclass(frozen=True, eq=False)
class Factors:
    """Combinations of the indicators that can each be kriged alone.

    The factors of a datum are `(indicators - proportions) @ analysis`, and kriged factors go back
    to classes by `@ synthesis`.
    """

    # lags [..., coordinate] -> [factor, ...], or [1, ...] where all factors share one function
    correlations: Callable[[np.ndarray], np.ndarray]
    analysis: np.ndarray  # [class, factor]
    synthesis: np.ndarray  # [factor, class]


def whitening(proportions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Analysis [class, K - 1] and synthesis [K - 1, class] of whitened indicators.

    These combinations have mean 0 and variance 1, and at one place they are uncorrelated.
    """
    root = np.sqrt(proportions / proportions.sum())
    basis = null_space(root[None])
    return basis / root[:, None], basis.T * root


class Model(ABC):
    """Transition probabilities t_mk(h) = P(class k at x + h | class m at x).

    Each form is a frozen dataclass with at least the four fields below.
    """

    legend: Legend
    proportions: np.ndarray
    unit: str  # of lengths: "m", "ft", ..., or "" for the data's own units
    # Away from the data, estimates give a class at least this share of its proportion. Clipped
    # kriging otherwise calls classes impossible that then turn up. Only a fit sets it.
    # For a continuous value, it is the share of a bin's probability that spreads to other bins.
    floor: float

    @abstractmethod
    def t(self, lags: np.ndarray) -> np.ndarray:
        """[..., from, to] for lags [..., coordinate]."""

    @property
    @abstractmethod
    def metric(self) -> np.ndarray:
        """[axis, coordinate]: takes a lag to a space where the longest practical range is 1."""

    @abstractmethod
    def scaled(self, factor: float, unit: str) -> Model:
        """The same model with every length multiplied by `factor`, in a new unit."""

    @property
    def plan_range(self) -> float:
        """The geometric mean of the practical ranges along its first two axes."""
        return float(np.linalg.norm(self.metric[:2], axis=1).prod() ** -0.5)

    @property
    def ndim(self) -> int:
        """2 or 3."""
        return int(self.metric.shape[1])

    def factors(self) -> Factors | None:
        """Uncorrelated factors, if the model has them: cokriging then splits into krigings."""
        return None

    def correlations(self, lags: np.ndarray) -> np.ndarray:
        """[class, ...]: each indicator's own correlation; [1, ...] if all have the same."""
        staying = np.diagonal(self.t(lags), axis1=-2, axis2=-1)
        return np.moveaxis((staying - self.proportions) / (1 - self.proportions), -1, 0)

    def mean_correlation(self, lags: np.ndarray) -> np.ndarray:
        """[1, ...]: the `correlations`, averaged by the classes' variances."""
        each = self.correlations(lags)
        return each if len(each) == 1 else np.tensordot(self._variance_shares, each, axes=1)

    @property
    def _variance_shares(self) -> np.ndarray:
        variances = self.proportions * (1 - self.proportions)
        return variances[None] / variances.sum()

    def radial_correlations(self) -> Radial | None:
        """`correlations` as a function of distance, if they are one."""
        return None

    @cached_property
    def whitening_bases(self) -> tuple[np.ndarray, np.ndarray]:
        """The analysis and synthesis that `whitening` gives for the model's proportions."""
        return whitening(self.proportions)

    def whitened_product(self, precision: type) -> Product | None:
        """A way to multiply vectors by `whitened` without forming it, if the model has one."""
        return None

    def whitened(self, lags: np.ndarray) -> np.ndarray:
        """[from, to, ...]: correlations between the K - 1 indicators of `whitening`."""
        analysis, synthesis = self.whitening_bases
        count, t = len(synthesis), np.moveaxis(self.t(lags), (-2, -1), (0, 1))
        rows = (synthesis @ t.reshape(len(t), -1)).reshape(count, len(t), -1)
        return (analysis.T @ rows).reshape(count, count, *t.shape[2:])

    def whitened_matrices(self, lags: np.ndarray, precision: type) -> np.ndarray:
        """`whitened` as [lag, from, to], for lags [lag, coordinate], in this precision."""
        return np.ascontiguousarray(np.moveaxis(self.whitened(lags), -1, 0), precision)

    def check_classes(self, count: int, source: str) -> None:
        """Refuses data, named by `source`, that have another number of classes."""
        if count != len(self.legend):
            raise TransioError(
                f"The model has {len(self.legend)} classes but the {source} have {count}. "
                "Use a model of the same classes."
            )

    def _check(self) -> None:
        """Check the fields that all forms have. For `__post_init__`."""
        proportions = np.asarray(self.proportions, dtype=float)
        if len(self.legend) < 2:
            raise TransioError("A model needs at least two classes.")
        if proportions.shape != (len(self.legend),):
            raise TransioError("The model needs one of its proportions for each class.")
        if not ((proportions > 0).all() and abs(proportions.sum() - 1) < 1e-6):
            raise TransioError("The model's proportions must each be above 0 and sum to 1.")
        if not 0 <= self.floor < 1:
            raise TransioError("The model's floor must be at least 0 and below 1.")
        object.__setattr__(self, "proportions", proportions)
