"""What is made of a grid that the user left open: its top, and the automatic methods' cells."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..data.grid import Grid
from ..data.limits import round_up
from ..data.logs import along_holes, down_the_holes
from ..data.places import hole_spacing
from ..data.samples import Points, Samples
from ..errors import TransioError
from ..preparation.corridor import Corridor
from ..preparation.gridding import (
    DEFAULT_COLUMNS,
    GridOptions,
    OnGrid,
    default_height,
    plan_of,
    resample,
    sampling_step,
)
from ..preparation.layers import RasterLayer
from ..preparation.site import Site
from ..preparation.space import Suit
from ..preparation.units import METERS
from ..trends.ground import Ground
from .covariate_grid import FEWEST_COLUMNS, MOST_CELLS, suit_to_covariates

_MOST_PAIRS = 6e8  # of a cell and a hole, as every hole weighs in at every cell
_MOST_HELD = 25_000_000  # cells with or without a result; a simulation then takes under 2 GB
_MOST_COLUMNS_3D = 200
_MOST_LAYERS = 640  # a hundred realizations then fit the 65,535 bands of a GeoTIFF
_CELLS_BETWEEN_HOLES = 2
_CELLS_A_BED = 5  # a tenth of the beds then fall between the layers' centers, and are lost
_CELLS_A_RARE_BED = 2
_FEWEST_BEDS = 10  # of a rare class; fewer do not tell how thick its beds are
_LOWLAND = 20.0  # nearer to the datum, the ratio of two elevations tells nothing of their units
_ALIKE = 0.08  # how far that ratio may be from that of the units, as logs start below the ground


def suit_grid(site: Site, options: GridOptions, points: Points | None) -> GridOptions:
    """In 2D, the cells of the finest covariate. In 3D, cells that suit the logs."""
    if points is None:
        return options
    is_open = not (options.template or site.raster)
    if points.ndim == 2:
        options = suit_to_covariates(site, options, points) if is_open else options
        return _over_soundings(site, options, points)
    is_unbounded = is_open and options.extent is None and options.mask is None
    options = _over_soundings(site, options, points)
    solid = options.template is not None and options.template.ndim == 3
    if along_holes(points) and not (solid or site.raster):
        options = replace(options, cell_height=options.cell_height or _height(options, points))
        holes = points.collars
        every = np.vstack([holes, site.soundings.places]) if site.soundings else holes
        corridor = Corridor.along(every) if is_unbounded else None
        if corridor:
            options = replace(options, mask=corridor.holds)
            site.feedback.info(
                "The site is long and thin, so only a strip along the holes gets a result. To "
                f"map more, give {site.label('extent')} or {site.label('mask')}."
            )
        if is_open and not options.cell_size:
            options = replace(options, cell_size=_width(options, points, holes, corridor))
    return suit_to_covariates(site, options, points) if is_open else options


def _over_soundings(site: Site, options: GridOptions, points: Points) -> GridOptions:
    """As wide and as deep as the soundings too, where nothing else sets the grid."""
    if site.soundings is None or options.template or site.raster:
        return options
    places = site.soundings.beside(points).coordinates
    low, high = places.min(axis=0), places.max(axis=0)
    beyond = (low < points.coordinates.min(axis=0)) | (high > points.coordinates.max(axis=0))
    if beyond[:2].any() and options.extent is None and options.mask_extent is None:
        margin = 0.02 * (high - low)[:2].max()
        options = replace(options, extent=(*(low[:2] - margin), *(high[:2] + margin)))
    if beyond[2:].any() and options.z_min is None and options.bottom is None:
        options = replace(options, z_min=float(low[2] - sampling_step(points) / 2))
    return options


def below_ground(
    site: Site, suit: Suit | None, options: GridOptions, points: Points | None
) -> GridOptions:
    """What `suit` makes of the options, with the ground for a top if they have none."""
    options = suit(options, points) if suit else options
    if points is None or points.ndim == 2:
        return options
    if site.top:
        _check_unit_of_top(site, site.top, points)
    if options.top:
        return options
    ground = Ground.read(site, points, site.feedback.quiet())
    if ground is None:
        return options
    site.feedback.info(
        f"The ground is interpolated from {ground.origin}, and cells above it get no result. Where "
        f"there are hills between the holes, give a terrain model as {site.label('top')}."
    )
    height, template = options.cell_height, options.template
    if not height and template and template.ndim == 3:
        height = template.cell_size[2]
    elif not height:
        step = sampling_step(points)
        height = default_height(max(_span(options, points) + step, 1e-9), step)
        options = replace(options, cell_height=height)
    points = site.soundings.beside(points) if site.soundings else points
    return replace(options, top=partial(_top, ground, points, height, _known_top(site)))


def _top(
    ground: Ground, points: Points, height: float, known: OnGrid | None, plan: Grid
) -> np.ndarray:
    """The ground, raised where a cell that holds a sample or is known would else count as air."""
    top, cells = ground.on(plan), plan.locate(points.coordinates[:, :2])
    inside = plan.contains(cells)
    np.maximum.at(top, tuple(cells[inside].T), points.coordinates[inside, 2] + height / 2)
    return np.round(np.fmax(top, known(plan)) if known else top, 9)


def _known_top(site: Site) -> OnGrid | None:
    """The top of the highest cell with a value in each column of the class raster."""
    if site.raster is None:
        return None
    grid, known = site.raster.grid, np.isfinite(site.raster.values(site.band - 1))
    tops = grid.origin[2] - known.argmax(axis=0) * grid.cell_size[2]
    return partial(resample, np.where(known.any(axis=0), tops, np.nan), plan_of(grid), fill=np.nan)


def _check_unit_of_top(site: Site, top: RasterLayer, points: Points) -> None:
    """Refuse a terrain model whose elevations are those of the collars in the other unit."""
    if not along_holes(points):
        return
    order = down_the_holes(points)
    collars = points.coordinates[order[np.diff(points.holes[order], prepend=-1) != 0]]
    heights = top.values_at(collars)
    high = np.abs(np.nan_to_num(heights)) > _LOWLAND
    for factor, unit in ((METERS["ft"], "feet"), (1 / METERS["ft"], "meters")):
        alike = np.abs(collars[high, 2] / heights[high] / factor - 1) < _ALIKE
        if alike.sum() > max(2, 0.8 * len(collars)):
            raise TransioError(
                f"The tops of the holes lie {factor:.3g} times as high as '{top.name}', so that "
                f"seems to be in {unit}, and the points not. Convert one of the two, or state the "
                "unit in the raster's band."
            )


def _span(options: GridOptions, points: Points) -> float:
    """About the height of the grid: between its limits, its surfaces or the samples."""
    plan = GridOptions(options.extent, None, options.template, None, options.mask_extent)
    ends = []
    for sign, limit, surface in (
        (1, options.z_max, options.top),
        (-1, options.z_min, options.bottom),
    ):
        values = points.coordinates[:, 2]
        if limit is None and surface is not None:
            values = np.append(values, surface(plan.build(points, ndim=2)))
        ends.append(np.nanmax(sign * values) if limit is None else sign * limit)
    return float(sum(ends))


def _height(options: GridOptions, points: Points) -> float:
    """A whole number of the logs' steps: a fifth of the mean bed of the thinnest common class.

    A rare class that comes back often, such as peat in seams, gets two layers a bed.
    """
    step, steps = sampling_step(points), 0.0
    if isinstance(points, Samples):
        order = down_the_holes(points)
        classes = points.classes[order]
        starts = np.diff(points.holes[order] * len(points.legend) + classes, prepend=-1) != 0
        counts, beds = np.bincount(classes), np.bincount(classes[starts])
        common = counts >= counts.sum() / (5 * len(counts))
        layers = beds * np.where(common, _CELLS_A_BED, _CELLS_A_RARE_BED)
        told = common | (beds >= _FEWEST_BEDS)
        steps = (counts[told] / layers[told]).min()
    span = max(_span(options, points), 0)
    if not step:
        return round_up(span / _MOST_LAYERS) if span else 1.0
    wanted = min(steps, span / step / FEWEST_COLUMNS)
    return float(f"{step * max(int(wanted), np.ceil(span / step / _MOST_LAYERS - 1e-6), 1):.6g}")


def _width(
    options: GridOptions, points: Points, holes: np.ndarray, corridor: Corridor | None
) -> float | None:
    """Half the distance between neighboring holes, as far as the number of cells allows."""
    plan = points.coordinates[:, :2]
    extent = next((one for one in (options.extent, options.mask_extent) if one is not None), None)
    sides = np.ptp(plan, axis=0) * 1.04 if extent is None else np.subtract(extent[2:], extent[:2])
    if not sides.max() > 0:
        return None
    wanted = min(hole_spacing(holes) / _CELLS_BETWEEN_HOLES, sides.max() / DEFAULT_COLUMNS[3])
    layers = max(_span(options, points) / (options.cell_height or 1), 1)
    box, most = abs(sides.prod()) * layers, min(MOST_CELLS, _MOST_PAIRS / len(holes))
    if corridor is None:
        return round_up(max(wanted, np.sqrt(box / most), sides.max() / _MOST_COLUMNS_3D))
    return round_up(max(wanted, np.sqrt(corridor.area * layers / most), np.sqrt(box / _MOST_HELD)))
