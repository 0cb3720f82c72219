"""Units whose surfaces are interpolated from the logs."""

from __future__ import annotations

import numpy as np

from ...data.grid import Grid
from ...feedback import SILENT, Feedback
from ..layers import RasterLayer
from .interpolation import Surface
from .surfaces import Units
from .unit_logs import Picks, UnitLogs

# Where a hole lacks a unit, its thickness counts as this share of the usual one below zero. It
# then pinches out short of that hole, where zero would leave a film over the whole map.
_PINCH = 0.1
# Of the variogram, in spacings of the holes. A shorter one would ring each hole with a dimple.
_REACHES = (np.inf, 4.0, 1.0)
_CLEARLY = 1.05  # a later choice must err less by this factor; a smaller gain is mostly chance
_ROUNDS = 20  # of pinning a surface to the bounds that it breaks; a handful is usual


class LoggedUnits(Units):
    """Bases that pass through the contacts of the logs, and never cross.

    Each base is kriged as an elevation, as a depth below the ground, or as a thickness below the
    base above: whichever best predicts contacts that are left out. A hole that ends above a base
    keeps it below that end. A base that would rise through the one above stops there, and its
    unit pinches out. Faults and overturned beds cannot be shown.
    """

    def __init__(
        self, logs: UnitLogs, top: RasterLayer | None = None, feedback: Feedback = SILENT
    ) -> None:
        """The ground is the raster `top` where that has a value, and else that of the logs."""
        self.names, self.logs, self._top = logs.names, logs, top
        collars = np.flatnonzero(np.diff(logs.holes, prepend=-1))
        self._collars = Surface(logs.coordinates[collars, :2], logs.ground[collars])
        self._bases: list[tuple[int, Surface]] = []  # each below one of `_references`
        ordered, places, above = logs.consistent(feedback), np.empty((0, 2)), []
        # For each surface, the error in each hole if that hole were left out.
        errors = [
            self._collars.left_out_errors()[np.isin(logs.holes[collars], ordered.named_holes)]
        ]
        errors[0] *= top is None
        for unit in range(len(self.names) - 1):
            feedback.check()
            picks = ordered.picks(unit)
            if not np.array_equal(picks.places, places):  # they differ in inclined holes
                places = picks.places
                above = self._stack(places, self._ground_at(places))
            references = _references(above)
            pinch = _PINCH * ordered.thickness(unit)
            kind, surface, missed = _fit(picks, references, _references(errors), pinch)
            errors.append(missed)
            self._bases.append((kind, surface))
            above.append(np.minimum(references[kind] + surface.at(places), above[-1]))

    def bases_at(self, points: np.ndarray) -> np.ndarray:
        """Elevations [surface, point] under points [point, (x, y)]."""
        stack = np.array(self._stack(points, self._ground_at(points)))
        # So that the air belongs to the highest unit that is present.
        return np.where(stack[1:] < stack[0], stack[1:], np.inf)

    def ground_on(self, plan: Grid) -> np.ndarray:
        """The ground's elevation as [row, column]."""
        return self._ground_at(plan.centers().reshape(-1, 2)).reshape(plan.shape)

    def _ground_at(self, points: np.ndarray) -> np.ndarray:
        ground = np.full(len(points), np.nan)
        if self._top is not None:
            ground = self._top.values_at(points).astype(float)
        unknown = np.isnan(ground)
        ground[unknown] = self._collars.at(points[unknown])
        return ground

    def _stack(self, points: np.ndarray, ground: np.ndarray) -> list[np.ndarray]:
        """The ground, and each base that is fitted so far."""
        above = [ground]
        for kind, surface in self._bases:
            above.append(np.minimum(_references(above)[kind] + surface.at(points), above[-1]))
        return above


def _references(above: list[np.ndarray]) -> list[np.ndarray]:
    """What a base can be measured from: the base above, the ground, or a level plane."""
    return [above[-1], above[0], np.zeros(len(above[0]))]


def _fit(
    picks: Picks, references: list[np.ndarray], errors: list[np.ndarray], pinch: float
) -> tuple[int, Surface, np.ndarray]:
    """The reference that suits a base, the base's height over it, and its left-out errors.

    These include the reference's own `errors`, as that too is unknown away from the holes.
    """
    pinned = picks.low == picks.high
    if not pinned.any():
        pinned = np.isfinite(picks.low + np.where(np.isinf(picks.low), 0, picks.high))
    if not pinned.any():  # no hole crosses it, so it lies at their ends
        pinned = np.ones(len(pinned), bool)
    low = np.where(np.isinf(picks.low), picks.high, picks.low)
    values = (low + np.where(np.isinf(picks.high), low, picks.high)) / 2
    # Above the base before it, whatever the raster of the ground says of the collar.
    values = np.where(picks.absent, np.maximum(values, references[0]) + pinch, values)

    def through(kind: int, reach: float) -> Surface:
        return Surface(picks.places[pinned], (values - references[kind])[pinned], reach)

    choices = [(kind, reach) for reach in _REACHES for kind in range(len(references))]
    tried = [
        errors[kind][pinned] + through(kind, reach).left_out_errors() for kind, reach in choices
    ]
    sizes = np.abs(tried).mean(axis=1)
    best = int(np.argmax(sizes <= _CLEARLY * sizes.min() + 1e-9))
    (kind, reach), missed = choices[best], errors[choices[best][0]].copy()
    missed[pinned] = tried[best]
    surface = through(kind, reach)
    for remaining in reversed(range(_ROUNDS)):
        found = references[kind] + surface.at(picks.places)
        bounded = np.clip(found, picks.low, picks.high)
        broken = ~pinned & (np.abs(bounded - found) > 1e-9)
        if not broken.any():
            break
        added = broken if remaining else ~pinned
        values, pinned = np.where(added, bounded, values), pinned | added
        surface = through(kind, reach)
    return kind, surface, missed
