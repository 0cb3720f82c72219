"""Targets and their neighbors, with equal sets of neighbors listed once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..data.geometry import project
from .local_axes import LocalAxes
from .repeats import distinct, scramble

Precision = Any  # np.float32 or np.float64

# Dual weights multiply the rounding of single precision, 1e-7. Up to this size, the result is still
# good to about five decimals.
MILD_WEIGHT = 30.0


@dataclass(frozen=True, eq=False)
class Neighborhoods:
    """Targets that share a set of neighbors share one kriging system, in its dual form.

    Arrays have the neighbor first and the set or target after it: long rows keep NumPy fast.
    All lags are as the model is to see them, which differs from the map where there are `axes`.
    """

    coordinates: np.ndarray  # of all samples, [sample, coordinate]
    members: np.ndarray  # [neighbor, set]: a sample's index, or -1 for an empty place
    targets: np.ndarray  # [target, coordinate]
    owner: np.ndarray  # [target]: its set
    axes: LocalAxes | None = None  # where directions vary in space
    single: bool = False  # whether the results are only kept in single precision, as in a raster
    _kept: dict[tuple, np.ndarray] = field(default_factory=dict, init=False, repr=False)
    _alike: list[np.ndarray] = field(default_factory=list, init=False, repr=False)

    @classmethod
    def of(
        cls,
        coordinates: np.ndarray,
        found: np.ndarray,
        targets: np.ndarray,
        owner: np.ndarray | None = None,
    ) -> Neighborhoods:
        """From neighbors [row, neighbor], with a row for each target or for each `owner`."""
        first, merged = distinct(scramble(found).sum(axis=1))
        # In rising order, with the empty places last, so that like layouts are listed alike.
        members = np.sort(found[first].astype(np.uint32), axis=1).view(np.int32)
        members = np.ascontiguousarray(members.T, dtype=np.intp)
        return cls(coordinates, members, targets, merged if owner is None else merged[owner])

    @cached_property
    def valid(self) -> np.ndarray:
        """[neighbor, set]"""
        return self.members >= 0

    @cached_property
    def positions(self) -> np.ndarray:
        """[neighbor, set, coordinate], on the map."""
        return np.moveaxis(np.moveaxis(self.coordinates.take(self.members, 0), -1, 0).copy(), 0, -1)

    @cached_property
    def lags(self) -> np.ndarray:
        """From each neighbor to its target, as [neighbor, target, coordinate]."""
        if self.axes is not None:
            parts = self.components(self.axes.metric, np.float64)
            return np.moveaxis(np.tensordot(np.linalg.inv(self.axes.metric), parts, 1), 0, -1)
        lags = self.for_targets(np.moveaxis(self.positions, -1, 0))
        np.subtract(np.ascontiguousarray(self.targets.T)[:, None], lags, out=lags)
        return np.moveaxis(lags, 0, -1)

    def distinct_pairs(
        self, sets: np.ndarray | slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """The lags [lag, coordinate] between neighbors, and which one each [pair, set] has.

        The pairs are those that `pair_lags` lists. Nearby sets have most of them in common.
        """
        tails, heads = (self.members[:, sets][ends] for ends in pairs_below(len(self.members)))
        first, number = distinct((tails * (len(self.coordinates) + 1) + heads).ravel())
        number, tails, heads = number.reshape(tails.shape), tails.take(first), heads.take(first)
        lags = self.coordinates.take(heads, axis=0) - self.coordinates.take(tails, axis=0)
        if self.axes is not None:
            frames = self.axes.at_samples
            parts = self.axes.components(lags.T, frames[:, tails], frames[:, heads])
            lags = (np.linalg.inv(self.axes.metric) @ parts).T
        return lags, number

    def pair_distances(self, metric: np.ndarray, precision: Precision = np.float64) -> np.ndarray:
        """[pair, set]: the lengths of the lags between neighbors, in a metric."""
        axes = self.axes
        places = self._places(metric, precision)
        ends = None if axes is None else axes.at_samples.take(self.members, 1).astype(precision)
        count = len(self.members)
        squares = np.empty((count * (count - 1) // 2, self.members.shape[1]), precision)
        for row in range(1, count):
            gaps = places[:, :row] - places[:, row, None]
            if axes is not None and ends is not None:
                gaps = self._seen(axes.components(gaps, ends[:, row, None], ends[:, :row]), metric)
            start = row * (row - 1) // 2
            np.einsum("cns,cns->ns", gaps, gaps, out=squares[start : start + row])
        return np.sqrt(squares, out=squares)

    def distances(self, metric: np.ndarray, precision: Precision | None = None) -> np.ndarray:
        """[neighbor, target]: the lengths of `lags` in a metric. Do not write to them."""
        precision = precision or self.precision()
        key = ("distances", metric.tobytes(), precision)
        if key not in self._kept:
            parts = self.components(metric, precision)
            squares = np.einsum("ant,ant->nt", parts, parts)
            self._kept[key] = np.sqrt(squares, out=squares)
        return self._kept[key]

    def components(self, metric: np.ndarray, precision: Precision) -> np.ndarray:
        """[axis, neighbor, target]: the `lags` along the axes of a metric."""
        anchors = self.for_targets(self.positions[0].T)
        aims = project((self.targets.T - anchors).T, self._frame(metric))
        parts = self.for_targets(self._places(metric, precision))
        np.subtract(np.array(aims, dtype=precision)[:, None], parts, out=parts)
        if self.axes is None:
            return parts
        tails = self.axes.at_samples.take(self.members, axis=1).astype(precision)
        heads = self.axes.at_targets.astype(precision)
        for row in range(len(self.members)):  # one at a time, to stay in the processor's cache
            parts[:, row] = self.axes.components(
                parts[:, row], self.for_targets(tails[:, row]), heads
            )
        return self._seen(parts, metric)

    def _places(self, metric: np.ndarray, precision: Precision) -> np.ndarray:
        """[axis, neighbor, set] from a set's first: single precision cannot hold coordinates."""
        key = ("places", metric.tobytes(), precision)
        if key not in self._kept:
            lags = self.positions - self.positions[0]
            self._kept[key] = np.array(project(lags, self._frame(metric)), precision)
        return self._kept[key]

    def _frame(self, metric: np.ndarray) -> np.ndarray:
        """The space in which to take lags: `axes` need them as they are on the map."""
        return metric if self.axes is None else np.eye(len(metric))

    def _seen(self, parts: np.ndarray, metric: np.ndarray) -> np.ndarray:
        """Components in the metric of `axes`, in another."""
        if self.axes is None or np.array_equal(metric, self.axes.metric):
            return parts
        return np.tensordot(
            (metric @ np.linalg.inv(self.axes.metric)).astype(parts.dtype), parts, 1
        )

    def note_alike(self, first: np.ndarray, layout: np.ndarray) -> None:
        """Remember that each target has the lags of target first[layout], to spare `nearest`."""
        self._alike[:] = first, layout

    def nearest(self, metric: np.ndarray) -> np.ndarray:
        """[target]: the distance to the nearest neighbor; infinite where there is none."""
        if self._alike:
            return self.of_targets(self._alike[0]).nearest(metric)[self._alike[1]]
        distances = self.distances(metric)
        if not self.valid.all():
            distances = np.where(self.for_targets(self.valid), distances, np.inf)
        return distances.min(axis=0)

    def precision(self, weights: np.ndarray | None = None) -> Precision:
        """The type of number that is enough for correlations that get these dual weights."""
        mild = weights is None or np.abs(weights).max(initial=0) < MILD_WEIGHT
        return np.float32 if self.single and mild else np.float64

    def for_targets(self, values: np.ndarray) -> np.ndarray:
        """[..., set] -> [..., target]"""
        return np.take(values, self.owner, axis=-1, mode="wrap")  # the quickest mode

    def of_targets(self, rows: np.ndarray) -> Neighborhoods:
        """With these targets only, and all sets."""
        axes = self.axes and replace(self.axes, at_targets=self.axes.at_targets[:, rows])
        targets = np.array([along[rows] for along in self.targets.T]).T
        return replace(self, targets=targets, owner=self.owner[rows], axes=axes)

    def batches(self, sets: int, targets: int) -> Iterator[tuple[np.ndarray, Neighborhoods]]:
        """Parts of at most so many sets and targets, each with the indices of its targets."""
        # NumPy sorts 16-bit keys by radix, several times faster.
        narrow = self.members.shape[1] <= 2**16
        order = np.argsort(self.owner.astype(np.uint16) if narrow else self.owner, kind="stable")
        owners = self.owner[order]
        start, targets = 0, even_step(len(order), targets)
        while start < len(order):
            first = owners[start]
            stop = min(start + targets, int(np.searchsorted(owners, first + sets)))
            rows = order[start:stop]
            members = self.members[:, first : owners[stop - 1] + 1]
            batch = self.of_targets(rows)
            yield rows, replace(batch, members=members, owner=batch.owner - first)
            start = stop


def even_step(count: int, most: int) -> int:
    """The size of as few equal parts as can hold `count`, with at most `most` in each."""
    return -(-count // max(1, -(-count // most)))


@lru_cache
def pairs_below(count: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns below the diagonal of a matrix. Do not write to them."""
    rows, columns = np.tril_indices(count, -1)
    return rows, columns


def pair_lags(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows and columns below the diagonal, and lags between them [pair, set, coordinate]."""
    rows, columns = pairs_below(len(positions))
    by_axis = positions.transpose(2, 0, 1)
    lags = by_axis.take(columns, axis=1)
    lags -= by_axis.take(rows, axis=1)
    return rows, columns, lags.transpose(1, 2, 0)
