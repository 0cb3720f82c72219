"""What each hole, pick and outcrop says of the base of each unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.logs import GAP


@dataclass(frozen=True, eq=False)
class Marks:
    """Bounds on depths s_k below the ground. The base of unit k is at D_k = max(D_k-1, s_k).

    So bases never cross, and a unit pinches out where its s_k rises above the base before it.
    A row is a hole, a pick or an outcrop. The lowest unit has no base.
    """

    places: np.ndarray  # [base, row, (x, y, ground, *covariates)]; by base, as holes may incline
    bounds: np.ndarray  # [(low, high), base, row]: depths, which are infinite where there is none
    step: float  # to within which a depth is known

    @classmethod
    def of_logs(
        cls, points: np.ndarray, holes: np.ndarray, units: np.ndarray, count: int, step: float
    ) -> Marks:
        """From points [sample, (x, y, z, ground)] down each hole in turn, whose units never rise.

        | the hole | says of s_k |
        |---|---|
        | logs the contact | its value, midway between two samples |
        | ends in unit k | deeper than its last sample |
        | lacks unit k | no deeper than the top of what lies under it |
        | has a gap there, or starts lower | no deeper than the next sample |
        | ends higher | nothing |
        """
        starts = np.flatnonzero(np.diff(holes, prepend=-1))
        stops = np.append(starts[1:], len(holes))
        bases = np.arange(count - 1)[:, None]
        split = starts + np.add.reduceat(units <= bases, starts, axis=1, dtype=int)
        upper, lower = np.maximum(split - 1, starts), np.minimum(split, stops - 1)
        depths = points[:, 3] - points[:, 2]
        over, under = np.where(split > starts, depths[upper], -step / 2), depths[lower]
        touching = (split < stops) & (under - over <= GAP * step)
        middle = np.maximum((over + under) / 2, 0) * (split > starts)
        low = np.where(touching, middle, over + step / 2)
        high = np.where(touching, middle, np.where(split < stops, under - step / 2, np.inf))
        low[(split == starts) | (units[upper] != bases)] = -np.inf
        return cls((points[upper] + points[lower])[..., [0, 1, 3]] / 2, np.array([low, high]), step)

    @classmethod
    def of_picks(cls, points: np.ndarray, units: np.ndarray, count: int, step: float) -> Marks:
        """From points [pick, (x, y, z, ground)], each on the base of its unit."""
        bases, depths = np.arange(count - 1)[:, None], np.maximum(points[:, 3] - points[:, 2], 0)
        low = np.where(bases == units, depths, -np.inf)
        high = np.where(bases <= units, depths, np.inf)
        return cls(np.tile(points[:, [0, 1, 3]], (count - 1, 1, 1)), np.array([low, high]), step)

    @classmethod
    def of_outcrops(cls, places: np.ndarray, units: np.ndarray, count: int, step: float) -> Marks:
        """From places [outcrop, (x, y, ground)], each with the unit at the ground."""
        bases = np.arange(count - 1)[:, None]
        low, high = np.where(bases == units, step, -np.inf), np.where(bases < units, 0, np.inf)
        return cls(np.tile(places, (count - 1, 1, 1)), np.array([low, high]), step)

    @classmethod
    def joined(cls, parts: Sequence[Marks]) -> Marks:
        """The rows of them all."""
        places = np.concatenate([one.places for one in parts], axis=1)
        return cls(places, np.concatenate([one.bounds for one in parts], axis=2), parts[0].step)

    def __len__(self) -> int:
        return int(self.places.shape[1])

    @property
    def told(self) -> np.ndarray:
        """[base, row]: whether the row says anything of the base."""
        return np.isfinite(self.bounds).any(axis=0)

    def subset(self, rows: np.ndarray) -> Marks:
        """The rows picked by a mask or by indices."""
        return Marks(self.places[:, rows], self.bounds[..., rows], self.step)
