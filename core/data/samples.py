"""Point data: classified samples, and samples of a continuous value."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np

from ..errors import TransioError
from .legend import Legend

_Points = TypeVar("_Points", bound="Points")


def drawing_order(indicators: np.ndarray) -> np.ndarray:
    """The classes of indicators [row, class], rarest first, whatever they are called.

    Random draws go through the classes in this order, and not in the legend's, which renaming
    would change. Each row weighs a little more than the last, so that equal counts do not tie.

    >>> drawing_order(np.eye(3)[[1, 0, 2, 1]]).tolist()
    [0, 2, 1]
    """
    return np.argsort(row_weights(len(indicators)) @ indicators, kind="stable")


def row_weights(count: int) -> np.ndarray:
    """Weights near 1, of which no two sets have the same sum."""
    return np.exp(np.sqrt(np.arange(1, count + 1)) / (count + 1))


class Points:
    """What all samples have: a place, and perhaps a declustering weight and a borehole."""

    coordinates: np.ndarray  # [sample, (x, y) or (x, y, z)]
    weights: np.ndarray | None
    groups: np.ndarray | None  # an integer a sample: its borehole

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def ndim(self) -> int:
        """2 or 3."""
        return int(self.coordinates.shape[1])

    @property
    def shares(self) -> np.ndarray:
        """The weights scaled to sum to 1; equal where there are none."""
        weights = np.ones(len(self)) if self.weights is None else self.weights
        return weights / weights.sum()

    @property
    def holes(self) -> np.ndarray:
        """The hole of each sample, from 0: its group, or else its place on the map."""
        keys = self.coordinates[:, 0] + 1j * self.coordinates[:, 1]
        return np.unique(keys if self.groups is None else self.groups, return_inverse=True)[1]

    @property
    def collars(self) -> np.ndarray:
        """[hole, (x, y)]: where the first sample of each hole lies."""
        return self.coordinates[np.unique(self.holes, return_index=True)[1], :2]

    def subset(self: _Points, rows: np.ndarray) -> _Points:
        """The samples picked by a mask or by indices."""
        this: Any = self
        columns = {column.name: getattr(self, column.name) for column in fields(this)}
        arrays = {name: got[rows] for name, got in columns.items() if isinstance(got, np.ndarray)}
        return replace(this, **arrays)

    def _check(self) -> None:
        # Row by row: in any other order, NumPy copies them all whenever a few are taken.
        coordinates = np.asarray(self.coordinates, dtype=float, order="C")
        object.__setattr__(self, "coordinates", coordinates)
        if coordinates.ndim != 2 or coordinates.shape[1] not in (2, 3):
            raise TransioError("Each sample needs two coordinates (x, y) or three (x, y, z).")
        if not np.isfinite(coordinates).all():
            raise TransioError("Some coordinates are not finite numbers. Remove those samples.")
        for name, kind in (("weights", float), ("groups", None)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=kind))
                if getattr(self, name).shape != (len(self),):
                    raise TransioError(f"The {name} must have one entry for each sample.")
        if self.weights is not None and len(self):
            usable = np.isfinite(self.weights).all() and self.weights.min() >= 0
            if not usable or not self.weights.any():
                raise TransioError("Weights must be numbers of 0 or more, and not all 0.")


@dataclass(frozen=True, eq=False)
class Samples(Points):
    """Classified points. A soft datum, or a place that classes share, has fractional indicators."""

    coordinates: np.ndarray = field()
    indicators: np.ndarray  # [sample, class], rows sum to 1
    legend: Legend
    weights: np.ndarray | None = None
    groups: np.ndarray | None = None
    areas: bool = False  # whether these are cells of training polygons, which are the groups

    def __post_init__(self) -> None:
        self._check()
        indicators = np.asarray(self.indicators, dtype=float, order="C")
        object.__setattr__(self, "indicators", indicators)
        if indicators.shape != (len(self), len(self.legend)):
            raise TransioError("The indicators need a row for each sample and a column a class.")
        if (indicators < 0).any() or not np.allclose(indicators.sum(axis=1), 1):
            raise TransioError("A sample's class fractions must be 0 or more and sum to 1.")

    @classmethod
    def from_classes(
        cls,
        coordinates: np.ndarray,
        classes: np.ndarray,
        legend: Legend,
        weights: np.ndarray | None = None,
        groups: np.ndarray | None = None,
    ) -> Samples:
        """Hard data, with classes given as positions in the legend."""
        return cls(coordinates, np.eye(len(legend))[classes], legend, weights, groups)

    @property
    def classes(self) -> np.ndarray:
        """The most likely class of each sample, as a position in the legend."""
        return self.indicators.argmax(axis=1)

    @property
    def proportions(self) -> np.ndarray:
        """[class]: each class's weighted share of the samples."""
        return self.shares @ self.indicators


@dataclass(frozen=True, eq=False)
class ValueSamples(Points):
    """Points with a continuous value."""

    coordinates: np.ndarray = field()
    values: np.ndarray
    weights: np.ndarray | None = None
    groups: np.ndarray | None = None

    def __post_init__(self) -> None:
        self._check()
        object.__setattr__(self, "values", np.asarray(self.values, dtype=float))
        if self.values.shape != (len(self),) or not np.isfinite(self.values).all():
            raise TransioError("Each sample needs one finite value.")
