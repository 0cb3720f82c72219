"""Surfaces that divide the ground into units, one above the other."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from ...data.grid import Grid
from ...errors import TransioError
from ...feedback import SILENT, Feedback
from ..gridding import extent_of, grid_over
from ..layers import RasterLayer


class Units(ABC):
    """Units from the top down. Each reaches from the base of the one above to its own.

    Bases never rise from one unit to the next. They are equal where a unit is absent, and
    infinite while all units so far are absent. The lowest unit has no base.
    """

    names: tuple[str, ...]

    @abstractmethod
    def bases_at(self, points: np.ndarray) -> np.ndarray:
        """Elevations [surface, point] under points [point, (x, y)]."""

    def bases_on(self, plan: Grid) -> np.ndarray:
        """Elevations [surface, row, column] under the centers of a 2D grid's cells."""
        return self.bases_at(plan.centers().reshape(-1, 2)).reshape(
            len(self.names) - 1, *plan.shape
        )

    def bases_under(self, points: np.ndarray) -> Iterator[np.ndarray]:
        """Each base in turn under many points, which cost no more than their holes do."""
        places, place = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        bases = self.bases_at(np.column_stack([places.real, places.imag]))
        return (base[place.ravel()] for base in bases)

    def at(self, points: np.ndarray) -> np.ndarray:
        """The unit of each point [point, (x, y, z)]. One on a base is in the unit above."""
        units = np.zeros(len(points), int)
        for base in self.bases_under(points):
            units += points[:, 2] < base
        return units


class GivenUnits(Units):
    """Units whose bases are the bands of rasters, in any order.

    A unit is absent where its base has no value. Where a base rises through one above it, the
    upper one holds, as if it had eroded the lower.
    """

    def __init__(self, rasters: Sequence[RasterLayer], feedback: Feedback = SILENT) -> None:
        for raster in rasters:
            if raster.grid.ndim != 2:
                raise TransioError(f"The surface '{raster.name}' is 3D. Give 2D elevations.")
        bands = [(raster, index) for raster in rasters for index in range(len(raster))]
        names = [
            raster.name if len(raster) == 1 else raster.names[index] or f"{raster.name} {index + 1}"
            for raster, index in bands
        ]
        # Each surface is compared with the others on about 100 x 100 places of its own extent.
        plans = [grid_over(extent_of(raster.grid), ndim=3) for raster, _ in bands]
        seen: dict[object, np.ndarray] = {}
        above, means = np.zeros((len(bands), len(bands))), np.zeros(len(bands))
        for place, plan in enumerate(plans):
            feedback.check()
            key = (plan.origin, plan.cell_size, plan.counts)
            if key not in seen:
                seen[key] = np.array([one.values_on(plan, index).ravel() for one, index in bands])
            own = seen[key][place].astype(float)
            above[place] = np.sum(own > seen[key], axis=1) / np.maximum(
                np.sum(np.isfinite(own + seen[key]), axis=1), 1
            )
            means[place] = np.nansum(own) / max(np.isfinite(own).sum(), 1)
        order = top_down(above, means)
        self._bands, self._feedback = [bands[place] for place in order], feedback
        names = [names[place] for place in order]
        names = [
            name if names.count(name) == 1 else f"{name} {number}"
            for number, name in enumerate(names, start=1)
        ]
        self.names = (*names, f"below {names[-1]}")
        _warn_of_crossings(names, above[np.ix_(order, order)], feedback)

    def bases_at(self, points: np.ndarray) -> np.ndarray:
        """Elevations [surface, point]: those of the cells that hold the points."""
        return stacked(np.array([raster.values_at(points, index) for raster, index in self._bands]))

    def bases_on(self, plan: Grid) -> np.ndarray:
        """Elevations [surface, row, column]. A surface that misses the grid is an error."""
        bases = np.array([raster.values_on(plan, index) for raster, index in self._bands], float)
        for name, base in zip(self.names, bases):
            if np.isnan(base).all():
                raise TransioError(
                    f"The surface '{name}' has no value on the grid. Check its extent and its "
                    "CRS, or leave it out."
                )
            if share := np.isnan(base).mean():
                self._feedback.info(
                    f"The surface '{name}' has no value on {100 * share:.2g}% of the map. The "
                    "unit is taken to be absent there."
                )
        return stacked(bases)


def stacked(bases: np.ndarray) -> np.ndarray:
    """Bases [surface, ...], each lowered to those above it. NaN leaves a unit no thickness.

    >>> stacked(np.array([np.nan, 5.0, 7.0, np.nan, 2.0])).tolist()
    [inf, 5.0, 5.0, 5.0, 2.0]
    """
    return np.minimum.accumulate(np.where(np.isnan(bases), np.inf, bases), axis=0)


def top_down(above: np.ndarray, heights: np.ndarray) -> list[int]:
    """The order that least contradicts the evidence `above` [upper, lower].

    Each step takes what has the least evidence of anything left lying above it. Where the
    evidence is silent, the greater of `heights` goes first.

    >>> top_down(np.array([[0, 0, 0], [0, 0, 0], [3, 0, 0]]), np.array([9.0, 5.0, 1.0]))
    [1, 2, 0]
    """
    net = np.maximum(above - above.T, 0)
    left, order = list(range(len(net))), []
    while left:
        covered = net[np.ix_(left, left)].sum(axis=0)
        order.append(left.pop(int(np.lexsort((-heights[left], covered))[0])))
    return order


def _warn_of_crossings(names: Sequence[str], above: np.ndarray, feedback: Feedback) -> None:
    for lower in range(1, len(names)):
        upper = int(above[lower, :lower].argmax())
        if share := above[lower, upper]:
            feedback.warn(
                f"The surfaces '{names[upper]}' and '{names[lower]}' cross: the second, which is "
                f"mostly the lower, lies above the first on {100 * share:.2g}% of their common "
                f"area. There '{names[upper]}' holds, and the unit '{names[lower]}' is absent. "
                "If that is not meant, correct the surfaces."
            )
