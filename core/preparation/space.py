"""The grid of a result, and the grid that the work is done on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Callable, Optional, TypeVar

import numpy as np

from ..data.grid import Grid, Window
from ..data.layering import Layering
from ..data.limits import check_bands, check_size
from ..data.prior import Prior
from ..data.samples import Points, Samples
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from .gridding import GridOptions, describe, plan_of, resample
from .site import Site

_Points = TypeVar("_Points", bound=Points)

# The order is that of the LAYERING parameter.
LAYERINGS = ("level", "top", "bottom", "proportional")
# Fills in what the user left open of the grid, in a way that suits a method and the points.
Suit = Callable[[GridOptions, Optional[Points]], GridOptions]


class SettledGrid(GridOptions):
    """Options whose `template` is the grid itself, as that of a part is cut from the whole's."""

    def build(
        self,
        points: Points | None = None,
        ndim: int | None = None,
        like: Grid | None = None,
        feedback: Feedback = SILENT,
    ) -> Grid:
        """The template as it is."""
        return self.template or super().build(points, ndim, like, feedback)


def read_grid(
    site: Site, options: GridOptions, points: Points | None, ndim: int, like: Grid | None
) -> Grid:
    """The grid of a result, which is described in the log."""
    if options.layering not in LAYERINGS:
        raise TransioError(f"The layering must be one of: {', '.join(LAYERINGS)}.")
    grid = options.build(points, ndim, like, site.feedback)
    if not isinstance(options, SettledGrid):
        # Refused now, not after the fit.
        classes = len(points.legend) if isinstance(points, Samples) else 1
        check_bands(grid, site.realizations or classes)
        site.feedback.info(describe(grid, site.unit))
    return grid


@dataclass(frozen=True, eq=False)
class Space:
    """The two grids are one, unless layers follow a surface."""

    grid: Grid
    layering: Layering | None = None

    @classmethod
    def read(
        cls,
        site: Site,
        points: Points | None,
        ndim: int,
        like: Grid | None = None,
        bytes_per_cell: float = 0,
        suit: Suit | None = None,
    ) -> Space:
        """Refuses a grid whose work, at `bytes_per_cell`, would not fit in memory."""
        options = site.read_grid_options()
        if suit and not isinstance(options, SettledGrid):
            options = suit(options, points)
        grid = read_grid(site, options, points, ndim, like)
        check_size(grid, bytes_per_cell)
        if options.layering == "level":
            return cls(grid)
        followed = {}
        for name, surface in (("top", options.top), ("bottom", options.bottom)):
            if options.layering in (name, "proportional"):
                if surface is None or ndim == 2:
                    raise TransioError(
                        f"Layers that follow the {name} need 3D work and a {name} surface. "
                        "Give both, or keep the layers level."
                    )
                followed[name] = surface(plan_of(grid))
        return cls(grid, Layering(grid, **followed))

    @property
    def work_grid(self) -> Grid:
        """The grid in which the layers are level."""
        return self.layering.flat_grid if self.layering else self.grid

    def flatten(self, samples: _Points, to_cells: bool = False) -> _Points:
        """Samples where they lie on the work grid. See `Layering.flatten`."""
        return self.layering.flatten(samples, to_cells) if self.layering else samples

    def flatten_cells(self, values: np.ndarray) -> np.ndarray:
        """Values [..., *grid shape] on the work grid."""
        return self.layering.flatten_cells(values) if self.layering else values

    def flatten_prior(self, prior: Prior | None) -> Prior | None:
        """Local proportions on the work grid. A 2D prior holds at every depth of either."""
        if prior is None or self.layering is None or prior.grid.ndim == 2:
            return prior
        even = 1 / len(prior.proportions)
        bands = np.array([resample(one, prior.grid, self.grid, even) for one in prior.proportions])
        return Prior(self.work_grid, self.flatten_cells(bands))

    def restore(self, values: np.ndarray) -> np.ndarray:
        """Values [..., *work grid shape] on the result's grid."""
        return self.layering.restore(values) if self.layering else values

    def restore_tiles(
        self, tiles: Iterable[tuple[Window, np.ndarray]]
    ) -> Iterator[tuple[Window, np.ndarray]]:
        """Tiles of the work grid as tiles of the result's."""
        return self.layering.restore_tiles(tiles) if self.layering else iter(tiles)
