"""The parts on the grid of a result, each with a small grid of its own to work on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Callable, TypeVar

import numpy as np

from ...data.grid import Grid, Window
from ...data.labels import listing
from ...data.legend import UNKNOWN, Legend
from ...data.orientation import Orientation
from ...data.prior import Prior
from ...errors import TransioError
from ...feedback import Feedback
from ...fitting.fit import fit_model
from ...models.model import Model
from ...models.parts import PartedModel, PartModel
from ...preparation.gridding import nearest_cells, plan_of, resample
from ...preparation.layers import PointLayer
from ...preparation.parts.division import Division
from ...preparation.parts.logged_units import LoggedUnits
from ...preparation.site import Portion, Site
from ...preparation.space import SettledGrid, Suit, read_grid
from ...statistics.design import has_equal_counts
from ...validation.held_out_classes import prior_of_classes
from ..automatic_grid import below_ground
from ..setting import PREPARING, read_data
from ..soundings import sounded
from .ground import DividedData, cropped, given_models
from .part import Part

_Result = TypeVar("_Result")
_Joined = TypeVar("_Joined")


def by_parts(
    site: Site,
    method: Callable[[Site, int | None], _Result],
    join: Callable[[Mosaic, list[tuple[Part, _Result | None]]], _Joined],
    suit: Suit | None = None,
    share: float = PREPARING,
    needs_data: bool = False,
) -> _Result | _Joined:
    """A method on each part's site and number. Undivided ground is one part, with no number.

    The method uses the first `share` of its progress bar, and all parts together do so too. A
    part has None for a result if it has one class, or lacks the data that the method needs.
    """
    # The automatic methods, which suit their grid to the data, find units among the classes too.
    if not (suit or site.unit_field) and (given := site.labels_of_given(**site.geology)):
        raise TransioError(
            f"This method takes {given} only with {site.label('unit_field')}. If the classes are "
            "units, choose their field as that too."
        )
    if not site.is_divided:
        return method(site, None)
    mosaic, feedback = Mosaic(site, suit), site.feedback
    results: list[tuple[Part, _Result | None]] = []

    def work(log: Feedback, part: Part) -> _Result:
        return method(replace(site.within(mosaic.portion(part)), feedback=log), part.number)

    for done, part in enumerate(mosaic.parts):
        has_data = part.amounts.any()
        if has_data or part.number in mosaic.windows:
            start = share * done / len(mosaic.parts)
            feedback.progress(start)
            part.report(feedback)
            log = part.log(feedback.part(start, start + 1 / len(mosaic.parts)))
            is_flat = len(part.legend) == 1 or (needs_data and not has_data)
            results.append((part, None if is_flat else part.attempt(partial(work, log), feedback)))
    if empty := [part.name for part in mosaic.parts if part.number not in mosaic.windows]:
        feedback.info(f"No cell has its center in {listing(empty)}.")
    return join(mosaic, results)


class Mosaic:
    """What a map and an ensemble by parts both start from."""

    def __init__(self, site: Site, suit: Suit | None = None) -> None:
        self._site, feedback, given = site, site.feedback, site.class_model()
        points, raster, ndim = read_data(site, given)
        division = Division.read(site, ndim)
        if isinstance(division.units, LoggedUnits):
            division = replace(division, units=sounded(site, division.units))
        self.division = division
        self.data = DividedData(division, points, raster)
        whole = given.whole if isinstance(given, PartedModel) else given
        self.whole = whole or fit_model(raster or points, unit=site.unit, feedback=feedback.quiet())  # type: ignore[arg-type]
        self.parts = self.data.parts(self.whole, given_models(given, division, feedback))
        options = site.read_grid_options()
        if division.zones and not points and options.mask_extent is None:
            options = replace(options, mask_extent=division.zones.extent)
        self._options = options = below_ground(site, suit, options, points)
        cells = division.on(read_grid(site, options, points, ndim, raster.grid if raster else None))
        self.cells = cells.only([part.number for part in self.parts])
        self.grid, self.windows = self.cells.grid, self.cells.windows
        if not self.windows:
            raise TransioError(
                f"No cell of the grid lies in a {division.kind}. Check that they overlap the "
                "grid, and that their CRS is set."
            )
        if unwanted := np.count_nonzero(cells.parts != self.cells.parts):
            where = {"outside the zones": site.zones, "below the lowest base": site.surfaces}
            feedback.info(
                f"{unwanted:,} cells lie {' or '.join(filter(where.get, where))}, where there are "
                "no data. They get no result."
            )
        self._orientation: Orientation | None = None

    def portion(self, part: Part) -> Portion:
        """A part's share of the site."""
        points, soft = (numbers == part.number for numbers in self._row_parts)
        model = part.model if isinstance(part.model, Model) else None
        return Portion(
            part.name, self._site.columns, points, soft, part.samples, part.cells,
            self.whole.legend, part.occurs, model, part.ratio, self._own_grid(part),
            partial(self._own_prior, part), self._own_orientation, self._equal_counts,
        )  # fmt: skip

    @cached_property
    def _equal_counts(self) -> bool:
        samples = self.data.samples
        return samples is not None and samples.ndim == 2 and has_equal_counts(samples, self.grid)

    def model(self, models: Mapping[int, PartModel]) -> PartedModel:
        """The model of the whole result, from those of the parts by number."""
        named = {self.division.names[number]: model for number, model in models.items()}
        return PartedModel(self.whole, named)

    @cached_property
    def surfaces(self) -> np.ndarray | None:
        """[surface, row, column]: the top of the highest unit, then the base of each."""
        if self.division.units is None:
            return None
        plan, ends = plan_of(self.grid), (self._options.top, self._options.bottom)
        return self.cells.surfaces(*(end(plan) if end else None for end in ends))

    @property
    def unit_names(self) -> tuple[str, ...]:
        """The units that get a result."""
        count = 1 + max(part.number % self.division.shape[1] for part in self.parts)
        return self.division.units.names[:count] if self.division.units else ()

    def unit_bases(self) -> np.ndarray:
        """Their bases, as [unit, row, column]."""
        return np.empty(0) if self.surfaces is None else self.surfaces[1 : len(self.unit_names) + 1]

    def as_classes(self) -> tuple[Legend, np.ndarray]:
        """The parts as a map of classes, coded from 1. They must be few enough for a legend."""
        numbers = sorted(self.windows)
        table = np.full(len(self.division.names) + 1, UNKNOWN, np.uint8)
        table[numbers] = range(len(numbers))
        return Legend.from_labels([self.division.names[n] for n in numbers]), table[
            self.cells.parts
        ]

    @cached_property
    def _row_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """The part of each row of the points, and of the soundings; -1 for one with no place."""

        def parts_of(layer: PointLayer | None) -> np.ndarray:
            places = self._site.columns.places(layer) if layer else np.empty((0, 2))
            located, parts = np.isfinite(places).all(axis=1), np.full(len(places), -1)
            parts[located] = self.division.at(places[located])
            return parts

        return parts_of(self._site.points), parts_of(self._site.soft)

    @cached_property
    def _prior(self) -> Prior | None:
        """Read once for all parts, so that it need only cover some of the whole grid."""
        return self._site.read_prior(self.grid, self.whole)

    def _own_prior(self, part: Part, grid: Grid, model: Model) -> Prior | None:
        prior = self._prior
        if prior is None:
            return None
        own = grid if prior.grid.ndim == grid.ndim else plan_of(grid)
        under = zip(nearest_cells(prior.grid, own), prior.grid.shape)
        cells = np.ix_(*(index.clip(0, count - 1) for index, count in under))
        cut = Prior(own, prior.proportions[(slice(None), *cells)])
        return prior_of_classes(cut, part.occurs, model)

    def _own_orientation(self, model: Model) -> Orientation | None:
        self._orientation = self._orientation or self._site.read_orientation(self.grid, model)
        return self._orientation and self._orientation.for_metric(model.metric)

    def _own_grid(self, part: Part) -> SettledGrid:
        """Layers follow the part's own top and base. With no cells, it gets one to work on."""
        if part.number not in self.windows:
            corner: Window = (slice(0, 1),) * self.grid.ndim
            grid = cropped(self.grid, corner)
            if part.samples:
                place = self.grid.locate(part.samples.coordinates.mean(axis=0)).tolist()
                grid = cropped(self.grid, tuple(slice(at, at + 1) for at in place))
            return SettledGrid(template=grid)
        window = self.windows[part.number]
        grid = cropped(self.grid, window, self.cells.chances(part.number, window) > 0)
        top, bottom = self._options.top, self._options.bottom
        if self.surfaces is not None:
            plan, unit = plan_of(self.grid), part.number % self.division.shape[1]
            top, bottom = (
                partial(resample, surface, plan, fill=np.nan)
                for surface in self.surfaces[unit : unit + 2]
            )
        return SettledGrid(template=grid, top=top, bottom=bottom, layering=self._options.layering)
