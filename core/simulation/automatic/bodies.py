"""The width and the direction of bodies in plan, from a model and the spacing of the data."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...data.directions import Direction
from ...data.grid import Grid
from ...data.orientation import Orientation
from ...data.samples import Samples
from ...models.model import Model
from ...preparation.gridding import plan_of
from ..shear import bedding
from . import tuning
from .fields import WIDTHS, Fields
from .texture import Texture
from .tree import ClassTree


def fields_of(
    grid: Grid,
    texture: Texture,
    model: Model,
    samples: Samples | None,
    orientation: Orientation | None,
) -> Fields:
    """Fields whose bodies have the model's shape, and lie along its axes or the local ones."""
    own = Direction.along(model.metric[0])
    # A dipping body's length is that along its bed, not across the level.
    ranges = np.array([np.cos(np.radians(own.dip)), 1]) / np.linalg.norm(model.metric[:2], axis=1)
    if samples is not None:
        ranges *= min(1, tuning.LONGEST_RANGE * _spacing(samples) / np.sqrt(ranges.prod()))
    widths = tuning.SCALE_OVER_RANGE * ranges * np.sqrt(texture.shares @ WIDTHS**-2)
    widths *= max(1, tuning.LEAST_SCALE * max(grid.cell_size[:2]) / widths.min())
    azimuths, dips = np.array(own.azimuth), np.array(own.dip)
    if orientation is not None:
        azimuths, dips = orientation.at(plan_of(grid).centers())
    lifts = bedding(grid, azimuths, dips) if grid.ndim == 3 and dips.any() else None
    stretches = _stretches(grid, texture, widths.min()) if grid.ndim == 3 else ()
    cells = None if samples is None else grid.locate(samples.coordinates)
    return Fields(grid, texture, (widths[0], widths[1]), azimuths, lifts, stretches, cells)


def texture_of(model: Model, tree: ClassTree, grid: Grid) -> Texture:
    """Where there are no logs to match: the model's thickness, and no order or cycle."""
    unit = Texture.plain(tree, 1, WIDTHS[-1], tuning.USUAL_BROAD_SHARE)
    if grid.ndim == 2:
        return unit
    layers = 1 / np.linalg.norm(model.metric[:, 2]) / grid.cell_size[2]
    fine = float(tuning.SCALE_OVER_RANGE * layers * np.sqrt(unit.shares @ WIDTHS**-2))
    return Texture.plain(tree, fine, fine * WIDTHS[-1], tuning.USUAL_BROAD_SHARE)


def _stretches(grid: Grid, texture: Texture, width: float) -> list[float]:
    """[fork]: thick bodies are wider than thin ones. At one width they would be pillars."""
    thick = texture.fine.clip(1) / texture.fine.clip(1).min()
    upright = tuning.FLATNESS * texture.fine * grid.cell_size[2] / width
    wanted = np.maximum(np.minimum(np.sqrt(thick), tuning.MOST_STRETCH), upright)
    # In steps of a half, so that forks share their weights.
    return (1.5 ** np.round(np.log(wanted) / np.log(1.5))).tolist()


def _spacing(samples: Samples) -> float:
    """The side of the square that a hole or a point usually has to itself."""
    places = samples.collars
    rank = min(6, len(places) - 1)
    if rank < 1:
        return np.inf
    reach = float(np.median(cKDTree(places).query(places, [rank + 1])[0]))
    return reach * np.sqrt(np.pi / rank) or np.inf
