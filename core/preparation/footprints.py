"""What a door tells the core of coordinate systems, and of where its inputs lie."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any, Callable, Protocol

import numpy as np

from ..data.places import strays

OUTLINE_POINTS = 21  # along each side, as GDAL takes to transform a raster's extent

# Takes points [point, (x, y)] to another CRS; those that have no place there are not finite.
Move = Callable[[np.ndarray], np.ndarray]


class Distorted(Enum):
    """What is done if the input that chooses the CRS has one that distorts lengths or areas."""

    MOVE = "move"  # to one that does not, as data in degrees are
    REFUSE = "refuse"  # as the result is to have this very grid
    KEEP = "keep"  # as the work reports no amounts, and returns the grid that it was given


class Systems(Protocol):
    """What the core asks of a door's CRSs. In all of them x is east, and None is no CRS."""

    def parse(self, text: str) -> Any:
        """The CRS of a code such as "EPSG:4326", or of a PROJ string or well-known text."""

    def name(self, crs: Any) -> str:
        """As messages name it: its code first, if it has one."""

    def in_degrees(self, crs: Any) -> bool:
        """Whether its coordinates are longitudes and latitudes."""

    def meters(self, crs: Any) -> float:
        """The size of its length unit."""

    def wkt(self, crs: Any) -> str:
        """Its well-known text, in any version."""

    def same(self, first: Any, second: Any) -> bool:
        """Whether no transform is needed between them."""

    def mover(self, source: Any, target: Any) -> Move | None:
        """The transform between them; None if there is none."""


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where an input lies."""

    label: str  # as messages name the input
    crs: Any  # the one that it states, or None
    points: np.ndarray  # [point, (x, y, ...)] that span it; NaN is passed over
    # For an extent that was typed without a CRS: the one that the door would take it to be in.
    presumed: Any = None
    if_distorted: Distorted = Distorted.MOVE

    @cached_property
    def known(self) -> np.ndarray:
        """[point, (x, y)] of the points that are finite, and do not seem mistyped."""
        places = self.points[:, :2]
        return places[np.isfinite(places).all(axis=1) & ~strays(places)]


def outline(extent: Sequence[float]) -> np.ndarray:
    """Points that span west, south, east and north in any CRS, in which the sides may bend."""
    west, south, east, north = extent
    points = np.empty((OUTLINE_POINTS, OUTLINE_POINTS, 2))
    points[..., 0] = np.linspace(west, east, OUTLINE_POINTS)
    points[..., 1] = np.linspace(south, north, OUTLINE_POINTS)[:, None]
    return points.reshape(-1, 2)
