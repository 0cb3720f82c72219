"""From realizations of classes and a table to realizations of a continuous property."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.directions import Direction
from ..data.grid import Grid
from ..data.labels import listing, to_numbers, void_values
from ..data.legend import UNKNOWN
from ..data.limits import affordable_threads, check_size
from ..data.places import mean_by_place
from ..errors import TransioError
from ..feedback import Feedback
from ..fitting.geology.class_table import Rows
from ..fitting.values.property_table import read_properties
from ..models.variogram import Variogram
from ..parallel import ordered_map, thread_count
from ..preparation.layers import RasterLayer
from ..preparation.site import Site
from ..simulation.properties import ClassProperty, Measurements, PropertyFiller

SHAPES = ("spherical", "exponential", "gaussian")  # in the order of the MODEL_TYPE parameter
_BYTES_PER_CELL = 60  # of one realization under way, with the margins of its fields


@dataclass(frozen=True)
class PropertyOptions:
    """What a user says of a property."""

    rows: Rows  # of `PROPERTY_COLUMNS`
    logarithmic: bool = False
    shape: str = "exponential"
    azimuth: float | None = None  # None for that of the model stored with the classes
    dip: float | None = None
    seed: int = 1


def fill_property(site: Site, options: PropertyOptions) -> PropertyEnsemble:
    """Read and check everything. No realization is filled yet."""
    raster, feedback = site.needed_raster(), site.feedback
    legend, grid = raster.legend, raster.grid
    check_size(grid, _BYTES_PER_CELL + 10 * len(legend))
    rows = read_properties(options.rows, legend, grid.ndim, options.logarithmic, feedback)
    azimuth, dip = _direction(raster, options, feedback)
    properties = {
        position: ClassProperty(
            mean,
            deviation,
            Variogram.single(options.shape, ranges, 0, azimuth, dip) if ranges else None,
        )
        for position, (mean, deviation, ranges) in rows.items()
    }
    measured = _measurements(site, grid, options.logarithmic) if site.points is not None else None
    return PropertyEnsemble(
        raster,
        PropertyFiller(grid, properties, measured, options.logarithmic, options.seed, feedback),
    )


@dataclass(frozen=True, eq=False)
class PropertyEnsemble:
    """Realizations of classes that are ready to be filled."""

    raster: RasterLayer
    filler: PropertyFiller

    def maps(
        self, numbers: Sequence[int], threads: int, feedback: Feedback
    ) -> Generator[np.ndarray, None, None]:
        """The values of each map of the raster in turn; `numbers` are those of its realizations."""
        filler, raster = self.filler, self.raster
        threads = affordable_threads(thread_count(threads), _BYTES_PER_CELL * raster.grid.size)
        lacking = [place for place in range(len(raster.legend)) if place not in filler.properties]

        def tasks() -> Iterator[tuple[np.ndarray, int]]:
            for index, number in enumerate(numbers):
                cells = raster.cells(index)
                if found := [raster.legend.labels[place] for place in lacking if place in cells]:
                    raise TransioError(
                        f"The table of properties has no row for {listing(found)}. Add one each."
                    )
                outside = np.count_nonzero(cells[tuple(filler.measured.cells.T)] == UNKNOWN)
                if outside and not index:
                    feedback.warn(f"{outside:,} measured cells have no class, and are not used.")
                yield cells, number

        filled = ordered_map(lambda task: filler.fill(*task, feedback.quiet()), tasks(), threads)
        for done, values in enumerate(filled, start=1):
            yield values
            feedback.progress(done / len(numbers))


def _direction(
    raster: RasterLayer, options: PropertyOptions, feedback: Feedback
) -> tuple[float, float]:
    model = raster.stored_model()
    own = Direction.along(model.metric[0]) if model else Direction(0)
    azimuth = own.azimuth if options.azimuth is None else options.azimuth
    dip = own.dip if options.dip is None else options.dip
    if dip and raster.grid.ndim == 2:
        feedback.warn("The realizations are 2D, so the dip is not used.")
    feedback.info(
        f"The major range lies along the azimuth {azimuth:.0f}°"
        + f" and the dip {dip:.1f}°" * (raster.grid.ndim == 3)
        + ", as in the model of the classes" * (model is not None and options.azimuth is None)
        + "."
    )
    return azimuth, dip


def _measurements(site: Site, grid: Grid, logarithmic: bool) -> Measurements:
    """The mean of the measurements in each cell. The raster says whether the work is in 3D."""
    feedback, field = site.feedback, site.field
    layer, columns = site.needed_points(), replace(site, use_z=grid.ndim == 3).columns
    if columns.in_3d and grid.ndim == 2:
        raise TransioError(
            f"The realizations are 2D, and the measurements of '{layer.name}' 3D. Give those of "
            "one depth, with no elevation field."
        )
    places = columns.places(layer)
    values = to_numbers(layer.column(field, site.label("field")), field, site.ignore)
    usable = (
        np.isfinite(values) & ~void_values(values, site.ignore) & np.isfinite(places).all(axis=1)
    )
    if not usable.all():
        feedback.info(f"{np.sum(~usable):,} rows without a value or a place are left out.")
    if logarithmic and (values[usable] <= 0).any():
        raise TransioError(
            f"The field '{field}' holds {values[usable].min():g}, which has no logarithm. Give the "
            f"values themselves, and list those that mean unknown in {site.label('ignore')}."
        )
    if not usable.any():
        raise TransioError(f"No row of '{layer.name}' has a place and a value of '{field}'.")
    cells, values = grid.locate(places[usable]), values[usable]
    inside = grid.contains(cells)
    if not inside.any():
        raise TransioError(
            f"No measured value of '{layer.name}' lies on the grid of the realizations. Check its "
            "CRS and, in 3D, that its Z is an elevation."
        )
    if not inside.all():
        feedback.warn(f"{np.sum(~inside):,} measured values lie off the grid, and are not used.")
    order = np.argsort(values[inside])  # so that sums round alike in any order of the rows
    cells, owners = np.unique(cells[inside][order], axis=0, return_inverse=True)
    values = np.log10(values[inside][order]) if logarithmic else values[inside][order]
    feedback.info(
        f"{len(values):,} measured values are honored in {len(cells):,} cells."
        + " A cell with several takes their mean." * (len(cells) < len(values))
    )
    return Measurements(cells, mean_by_place(values, owners.ravel()))
