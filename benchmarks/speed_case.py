"""The made-up case that the speed benchmarks share: a known model, and data that follow it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import harness  # noqa: F401

import numpy as np

from transio.core.data.legend import Legend
from transio.core.models.markov import MarkovModel


@dataclass(frozen=True)
class Case:
    """A square of unit cells. Every class has the same exponential correlation."""

    side: int = 1000
    data: int = 2000
    classes: int = 3
    practical_range: float = 30.0

    @property
    def cells(self) -> int:
        return self.side**2

    @property
    def proportions(self) -> np.ndarray:
        if self.classes == 3:
            return np.array([0.35, 0.40, 0.25])
        shares = 1 / np.arange(1, self.classes + 1)
        return shares / shares.sum()

    @property
    def model(self) -> MarkovModel:
        rates = 3 / self.practical_range * (self.proportions - np.eye(self.classes))
        legend = Legend.from_codes(range(1, self.classes + 1))
        return MarkovModel(legend, self.proportions, np.array([rates, rates]))

    def resized(self, factor: float) -> Case:
        """A square with a longer or shorter side, and data as dense."""
        return replace(self, side=round(self.side * factor), data=round(self.data * factor**2))

    def classes_at(self, points: np.ndarray) -> np.ndarray:
        """A Poisson line mosaic with randomly colored pieces, which has exactly this model."""
        random = np.random.default_rng(1)
        radius = self.side / np.sqrt(2)
        lines = random.poisson(3 / self.practical_range * np.pi * radius)
        east, north = (points - self.side / 2).T
        piece = np.zeros(len(points))
        for angle, offset, key in random.random((lines, 3)):
            across = east * np.cos(np.pi * angle) + north * np.sin(np.pi * angle)
            piece += key * (across > (2 * offset - 1) * radius)
        pieces = np.unique(piece, return_inverse=True)[1]
        colorings = (
            random.choice(self.classes, len(points), p=self.proportions)[pieces] for _ in range(100)
        )
        # Data whose shares stray from the model's would add one large error to every program's.
        return min(colorings, key=self._straying)

    def _straying(self, classes: np.ndarray) -> float:
        shares = np.bincount(classes, minlength=self.classes) / len(classes)
        return float(np.abs(shares - self.proportions).max())

    def write_points(self, path: Path) -> None:
        """A CSV file with x, y and soil (from 1), at the centers of distinct cells."""
        cells = np.random.default_rng(2).choice(self.cells, self.data, replace=False)
        points = np.column_stack(np.divmod(cells, self.side)) + 0.5
        classes = self.classes_at(points) + 1
        rows = np.column_stack([points, classes])
        np.savetxt(path, rows, "%.6g", ",", header="x,y,soil", comments="")

    def transiogram_error(self, realizations: np.ndarray) -> float:
        """The largest error of the ensemble's transiograms along both axes, at lags 1 to 30."""
        lags = np.arange(1, 31)
        found = sample_transiograms(realizations, self.classes, lags)
        return float(np.abs(found - self.model.t(np.outer(lags, [1.0, 0.0]))).max())


def sample_transiograms(realizations: np.ndarray, classes: int, lags: np.ndarray) -> np.ndarray:
    """[(east, south), lag, from, to]. Not counted by the package: one judge serves all programs."""
    counts = np.zeros((2, len(lags), classes**2))
    for axis, cells in enumerate((realizations.swapaxes(1, 2), realizations)):
        for index, lag in enumerate(lags):
            pairs = cells[:, :-lag].astype(np.uint16) * classes + cells[:, lag:]
            counts[axis, index] = np.bincount(pairs.ravel(), minlength=classes**2)
    counts = counts.reshape(2, len(lags), classes, classes)
    return counts / np.maximum(counts.sum(axis=3, keepdims=True), 1)
