"""What a user can choose about a fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import TransioError
from .pairs import Criterion, least_squares, likelihood

# The order of each is that of the dialog, whose indices are frozen.
FORMS = ("automatic", "markov", "per_class", "table", "coregionalization")
METHODS = ("likelihood", "least_squares", "logarithm", "lengths")
FIT_SHAPES = ("automatic", "linear", "spherical", "exponential", "nested")


@dataclass(frozen=True, eq=False)
class FitOptions:
    """In `proportions` and `lengths`, 0 leaves a value to the fit."""

    form: str = "automatic"
    method: str = "likelihood"
    shape: str = "automatic"  # of per-class structures
    nugget: bool = False
    lag: float | None = None  # of the matrix logarithm; by default, the shortest that has pairs
    proportions: np.ndarray | None = None  # [class]
    lengths: np.ndarray | None = None  # [(major, minor, vertical), class]: mean lengths
    azimuth: float | None = None
    dip: float = 0.0
    ratio: float | None = None  # of length to thickness, assumed where boreholes cannot tell it
    under_trend: bool = False  # whether a trend will tell at which depths each class lies

    def __post_init__(self) -> None:
        for name, choices in (("form", FORMS), ("method", METHODS), ("shape", FIT_SHAPES)):
            if getattr(self, name) not in choices:
                raise TransioError(f"The {name} must be one of: {', '.join(choices)}.")
        for name in ("proportions", "lengths"):
            if getattr(self, name) is not None:
                values = np.asarray(getattr(self, name), dtype=float)
                if not (np.isfinite(values).all() and (values >= 0).all()):
                    raise TransioError(f"Fixed {name} must be numbers above 0, or 0 to fit them.")
                object.__setattr__(self, name, values if values.any() else None)
        if self.lag is not None and not self.lag > 0:
            raise TransioError("The lag must be above 0. Leave it empty for the shortest one.")
        if self.method == "logarithm" and self.form not in ("automatic", "markov"):
            raise TransioError("The matrix logarithm gives a Markov chain. Choose that form.")
        if self.form == "table" and (self.method == "lengths" or self.lengths is not None):
            raise TransioError(
                "A table holds the sample transition probabilities as they are, so it cannot "
                "follow mean lengths. Choose another form."
            )
        held = self.lengths is not None or self.azimuth is not None or self.dip
        if self.form == "coregionalization" and (held or self.method == "lengths"):
            raise TransioError(
                "A coregionalization is fitted by least squares, and only its proportions can be "
                "held fixed. Choose another form."
            )
        if self.nugget and self.method in ("logarithm", "lengths"):
            raise TransioError("A nugget can only be fitted by likelihood or by least squares.")

    @property
    def criterion(self) -> Criterion:
        """What the fit of curves makes least."""
        return least_squares if self.method == "least_squares" else likelihood

    def fixed_lengths(self, ndim: int, class_count: int) -> np.ndarray:
        """[axis, class]"""
        fixed = np.zeros((3, class_count))
        if self.lengths is not None:
            if self.lengths.shape not in ((2, class_count), (3, class_count)):
                raise TransioError("Fixed lengths need a row for each axis and a column a class.")
            fixed[: len(self.lengths)] = self.lengths
        if fixed[ndim:].any():
            raise TransioError("A vertical length is fixed, but the data are 2D. Set it to 0.")
        return fixed[:ndim]

    def completed(self, proportions: np.ndarray) -> np.ndarray:
        """The fixed proportions, with the rest shared out as in the data."""
        if self.proportions is None:
            return proportions
        if self.proportions.shape != proportions.shape:
            raise TransioError("Fixed proportions need an entry for each class.")
        return complete_proportions(self.proportions, proportions)


AUTOMATIC = FitOptions()


def complete_proportions(given: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """`given`, with what is left of 1 divided among its zeros in the ratio of their `shares`.

    >>> complete_proportions(np.array([0.6, 0, 0]), np.array([5, 3, 1])).round(3).tolist()
    [0.6, 0.3, 0.1]
    """
    free, total = given == 0, float(given.sum())
    if free.any() and total < 1 - 1e-9:
        return np.where(free, shares * (1 - total) / shares[free].sum(), given)
    if free.any() or abs(total - 1) > 0.0101:  # three times 0.33 will do
        raise TransioError(
            f"The proportions sum to {total:.4g}. They must sum to 1, or to less where some are "
            "0 and take the rest."
        )
    return given if abs(total - 1) < 1e-12 else given / total
