"""The lags at which quenching counts pairs of classes."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..frames import Frames

_BOX = 3  # cells; slanting steps this short follow any azimuth to within 9 degrees
_STRIDES = (5, 7, 11, 13, 17, 19, 23, 29, 31)  # primes, and so in step with no lattice


class Reach(NamedTuple):
    """Which longer lags are watched."""

    straight: tuple[int, ...]  # multiples of the steps along the axes
    slanting: tuple[int, ...]
    grid_share: float  # at lags longer than this share of the grid, misfit is mostly chance


# On a multigrid path the coarser lattices see to the long lags, and 6 keeps a finer lattice from
# undoing their work. Longer ones would move whole bodies, against what the data say of them.
NEAR = Reach((2, 6), (), 0.3)
FAR = Reach((2, 4, 8, 16), (5,), 0.15)


@dataclass(frozen=True, eq=False)
class Lags:
    """Offsets between cells, one of each opposite pair.

    The near ones come first: a step along each axis, and the slanting steps that are shortest in
    the model's metric. Without those, bodies turn square and a rotated or dipping model loses its
    direction. Their multiples follow, as far as the model's range.
    """

    offsets: np.ndarray  # [frame, lag, array axis]
    near: int
    axes: np.ndarray  # the array axes that have more than one cell

    @classmethod
    def watched(
        cls,
        shape: tuple[int, ...],
        frames: Frames,
        metric: np.ndarray,
        longer_lags: Reach,
    ) -> Lags:
        """The lags for a grid of this shape. In each frame the near ones are sorted by length."""
        metrics, axes = frames.in_ranges(metric), np.flatnonzero(np.array(shape) > 1)
        straight = np.eye(len(shape), dtype=np.int64)[axes]
        found = [_slanting(own, shape) for own in metrics]
        # Dipping beds need a third: two steps along the bed, and one between them.
        count = 2 + any(len(shape) == 3 and steps[:2, 0].any() for steps in found)
        slanting = np.array([steps[: min(count, *map(len, found))] for steps in found])

        def lengths(offsets: np.ndarray) -> np.ndarray:
            return np.linalg.norm(offsets @ metrics.swapaxes(1, 2), axis=-1).round(9)

        def in_order(offsets: np.ndarray) -> np.ndarray:
            """Shortest first, and all pointing along the model's axes, so that frames agree."""
            order = lengths(offsets).argsort(axis=1, kind="stable")
            offsets = offsets[np.arange(len(offsets))[:, None], order]
            spans = (offsets @ metrics.swapaxes(1, 2)).reshape(-1, len(shape))
            main = spans[np.arange(len(spans)), np.abs(spans).round(9).argmax(axis=1)]
            return np.where(main.reshape(*order.shape, 1) < 0, -offsets, offsets)

        straight = in_order(np.tile(straight, (len(frames), 1, 1)))
        slanting = in_order(slanting)
        far = [straight * times for times in longer_lags.straight]
        far += [slanting * times for times in longer_lags.slanting]
        longer = np.concatenate([straight[:, :0], *far], axis=1)
        sizes = np.array(shape)
        room = np.minimum(np.maximum(longer_lags.grid_share * sizes, 2), sizes - 1)
        kept = (frames.shares @ lengths(longer) <= 1) & (np.abs(longer) <= room).all(axis=(0, 2))
        near = in_order(np.concatenate([straight, slanting], axis=1))
        return cls(np.concatenate([near, longer[:, kept]], axis=1), near.shape[1], axes)

    @cached_property
    def reach(self) -> np.ndarray:
        """[array axis]: the longest offset."""
        return np.abs(self.offsets).max(axis=(0, 1), initial=0)

    def padded_shape(self, shape: tuple[int, ...]) -> tuple[tuple[int, ...], int]:
        """A shape with room for the lags, and a stride in its flat array that divides no lag.

        Cells that far apart form no counted pair, and so can change at once. Padding on one side
        serves both, since each row runs on into the next.
        """
        stride, remainders = self._spacing
        padded = (shape + self.reach).tolist()
        for axis, remainder in zip(range(len(shape) - 1, 0, -1), remainders[::-1]):
            while math.prod(padded[axis:]) % stride != remainder:
                padded[axis] += 1
        return tuple(padded), stride

    @cached_property
    def _spacing(self) -> tuple[int, list[int]]:
        """The least stride, and what the flat steps along the first axes must leave over it."""
        offsets = self.offsets.reshape(-1, self.offsets.shape[-1])
        if len(self.offsets) > 1:
            # The counts are not exact anyway, and keeping all frames' pairs apart would take many
            # short steps.
            offsets = offsets[np.abs(offsets).max(axis=1) <= 1]
        for stride in _STRIDES:
            choices = np.array(
                list(itertools.product(range(1, stride), repeat=len(self.reach) - 1))
            )
            apart = ((choices @ offsets[:, :-1].T + offsets[:, -1]) % stride).all(axis=1)
            if apart.any():
                break
        return stride, choices[apart.argmax()].tolist()


def _slanting(metric: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Steps [step, array axis] off the axes, shortest first. `metric` takes cells to ranges."""
    steps = np.argwhere(np.ones([2 * _BOX + 1] * len(shape), dtype=bool)) - _BOX
    if len(shape) == 3:
        # Count layers from the bed, which may have left the box.
        down = metric[:, 0]
        steps[:, 0] -= np.rint(steps[:, 1:] @ (down @ metric[:, 1:]) / (down @ down)).astype(int)
    ahead = np.where(steps[:, -1] != 0, steps[:, -1], steps[:, -2]) > 0
    steps = steps[ahead & (np.count_nonzero(steps, axis=1) > 1) & (np.abs(steps) < shape).all(1)]
    steps = steps[np.gcd.reduce(steps, axis=1) == 1]
    return steps[np.argsort(np.linalg.norm(steps @ metric.T, axis=1).round(9), kind="stable")]
