"""Units whose surfaces are told from the logs, and so are uncertain between the holes."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.grid import Grid, Window
from ...data.legend import Legend
from ...data.limits import check_size
from ...data.samples import Samples
from ...stratigraphy.lithology import Lithology
from ...stratigraphy.marks import Marks
from ...stratigraphy.order import Order
from ...stratigraphy.plan import UnitPlan, cells_of, farthest_first
from ...stratigraphy.succession import DRAWS, Outlook, Succession, unit_chances
from ..gridding import plan_of
from ..layers import RasterLayer
from ..site import Site
from .geology import Geology
from .ground_level import Readings
from .interpolation import Surface
from .surfaces import Units
from .unit_logs import UnitLogs

_SAME_PLACE = 1e-3  # of the logs' step
_MOST_COVARIATES, _SCORES = 12, (-4, 4)  # a trend is carried no farther than these scores
_BYTES_A_COLUMN = 320  # for each base: its forecasts, its bounds and its relief


class LoggedUnits(Units):
    """Bases that honor every log, and never cross. They are fitted when first asked for.

    As plain `Units` they are the medians. See `stratigraphy` for the method.
    """

    def __init__(self, site: Site, logs: UnitLogs) -> None:
        self.names, self.logs, self._site = logs.names, logs, site
        collars = logs.points[logs.columns.starts]
        self._collars = Surface(collars[:, :2], collars[:, 3])
        self._samples = cKDTree(logs.points[:, :3])
        self.geology = Geology.read(site, logs, self._ground_at)
        self._sounded: list[Marks] = []

    def with_soundings(self, marks: Marks, know_ground: bool) -> LoggedUnits:
        """The same units, with these marks too. Call it before the bases are asked for."""
        units, places = copy(self), marks.places[0]
        if know_ground:  # their tops do not tell it, as cones start in pits
            collars = np.vstack([self.logs.points[self.logs.columns.starts][:, [0, 1, 3]], places])
            units._collars = Surface(collars[:, :2], collars[:, 2])
        rise = units._ground_at(places[:, :2]) - places[:, 2]
        bounds = np.where(np.isinf(marks.bounds), marks.bounds, np.maximum(marks.bounds + rise, 0))
        units._sounded = [Marks(marks.places + np.outer(rise, (0, 0, 1)), bounds, marks.step)]
        return units

    @cached_property
    def legend(self) -> Legend:
        """The units, coded from 1 at the top. One that is a class has its color."""
        plain, colors = Legend.from_labels(self.names), self.logs.legend.colors
        if all(len(unit) == 1 for unit in self.logs.order):
            return Legend(plain.codes, self.names, tuple(colors[one] for (one,) in self.logs.order))
        return plain

    @cached_property
    def succession(self) -> Succession:
        """Its first marks are the holes."""
        marks = Marks.joined([self.logs.marks, *self.geology.thinned, *self._sounded])
        marks = replace(
            marks, places=np.array([self._with_covariates(one) for one in marks.places])
        )
        return Succession.fit(marks, self.geology.faults, self._site.feedback)

    def at(self, points: np.ndarray) -> np.ndarray:
        """The unit of each point [point, (x, y, z)]: that of its log, or else by the medians."""
        units = self._logged(points)
        if (unknown := units < 0).any():
            outlook, place = self._above(points[unknown])
            depths = np.maximum(outlook.ground[place] - points[unknown, 2], 1e-6)
            units[unknown] = (outlook.medians()[:, place] < depths).sum(axis=0)
        return units

    def hosts(self, points: np.ndarray) -> np.ndarray:
        """The same, but a point that its log has under a lower unit goes back to its own.

        So a boulder is part of the drift around it, but a seam of clay in rock adds no clay to
        the rock, where it would then be drawn down to any depth.
        """
        named = np.append(self.logs.ranks[self.logs.columns.classes], len(self.names))
        return np.minimum(self.at(points), named[self._rows(points)])

    def lithology(self, samples: Samples) -> Lithology:
        """The classes that each unit holds."""
        amounts = np.zeros((len(self.names), len(samples.legend)))
        weights = samples.shares[:, None] + 1e-3 / len(samples)  # no class is weighed away
        np.add.at(amounts, self.hosts(samples.coordinates), samples.indicators * weights)
        named, units = self.logs.ranks[self.logs.columns.classes], self.logs.units
        below = len(units) - np.bincount(units, minlength=len(amounts)).cumsum()
        buried = np.bincount(named[named < units], minlength=len(amounts)) / np.maximum(below, 1)
        return Lithology.of(amounts, buried)

    def chances(self, points: np.ndarray) -> np.ndarray:
        """[unit, point] at points [point, (x, y, z)]."""
        (outlook, place), logged = self._above(points), self._logged(points)
        chances = outlook.chances(place, outlook.ground[place] - points[:, 2])
        return np.where(logged < 0, chances, logged == np.arange(len(chances))[:, None])

    def held_out(self, points: np.ndarray) -> np.ndarray:
        """The same, each without the hole that it lies in."""
        logs = self.logs
        apart, near = cKDTree(logs.points[:, :2]).query(points[:, :2])
        near = np.where((own := self._rows(points)) < len(logs.points), own, near)
        chances = self.forecasts.chances(
            logs.columns.holes[near], logs.points[near, 3] - points[:, 2]
        )
        if (others := apart > logs.step).any():
            chances[:, others] = self.chances(points[others])
        return chances

    @cached_property
    def forecasts(self) -> Outlook:
        """Under each hole, as if it had not been drilled."""
        return self.succession.held_out(self._site.feedback).subset(slice(len(self.logs.titles)))

    def bases_at(self, points: np.ndarray) -> np.ndarray:
        """Median elevations [surface, point] under points [point, (x, y)]."""
        ground = self._ground_at(points)
        return _elevations(ground, self._outlook(np.column_stack([points, ground]), 0.0).medians())

    def on(self, grid: Grid) -> UnitCells:
        """The units in the cells of a 3D grid."""
        bases = len(self.names) - 1
        check_size(grid, 8 + bases * (1 + _BYTES_A_COLUMN / grid.shape[0]))
        plan = plan_of(grid)
        centers = plan.centers().reshape(-1, 2)
        ground = self._ground_at(centers)
        if self._site.top is None:  # so that a cell with a hole has both its depths and its levels
            collars = self.logs.points[self.logs.columns.starts]
            collars = collars[farthest_first(plan, collars)]
            cells = cells_of(plan, collars)
            ground[cells[cells >= 0]] = collars[cells >= 0, 3]
        places = self._with_covariates(np.column_stack([centers, ground]))
        honored = self._honored(places[:, :3])
        errors = self._errors_at(centers)
        surfaces = UnitPlan.of(self.succession, plan, places, errors, honored, self._site.feedback)
        site, labels = self._site, self.logs.legend.labels
        are_classes = site.unit_field.casefold() in ("", site.field.casefold())
        classes = tuple(tuple(labels[one] for one in unit) for unit in self.logs.order)
        passed = surfaces.passed(grid, site.feedback)
        return UnitCells(self.legend, classes if are_classes else (), grid, surfaces, passed)

    def _with_covariates(self, places: np.ndarray) -> np.ndarray:
        """Places [place, (x, y, ground)], and then each covariate's scores. A gap counts as 0."""
        columns = [
            np.nan_to_num((raster.values_at(places, band) - mean) / deviation).clip(*_SCORES)
            for raster, band, mean, deviation in self._covariates
        ]
        return np.column_stack([places, *columns])

    @cached_property
    def _covariates(self) -> list[tuple[RasterLayer, int, float, float]]:
        """The first 2D bands that vary among the holes, with their mean and deviation there."""
        found, collars = [], self.logs.points[self.logs.columns.starts]
        for raster in (one for one in self._site.covariates if one.grid.ndim == 2):
            for band in range(min(len(raster), _MOST_COVARIATES)):
                values = raster.values_at(collars, band)
                values = values[np.isfinite(values)]
                if 2 * len(values) > len(collars) and np.ptp(values):
                    found.append((raster, band, float(values.mean()), float(values.std())))
        return found[:_MOST_COVARIATES]

    def _honored(self, places: np.ndarray) -> list[Marks]:
        return [*self._sounded, *self.geology.marks(places), self.logs.marks]

    def _outlook(self, places: np.ndarray, errors: np.ndarray | float) -> Outlook:
        """Under places [place, (x, y, ground)], of which some may be those of marks."""
        outlook = self.succession.at(self._with_covariates(places), errors, self._site.feedback)
        tree = cKDTree(places[:, :2])
        for marks in self._honored(places):
            apart, near = tree.query(marks.places[..., :2])
            outlook = outlook.honoring(marks, np.where(apart < _SAME_PLACE * marks.step, near, -1))
        return outlook

    def _logged(self, points: np.ndarray) -> np.ndarray:
        """The unit of each point that is one of the logs', and else -1."""
        return np.append(self.logs.units, -1)[self._rows(points)]

    def _rows(self, points: np.ndarray) -> np.ndarray:
        return self._samples.query(points, distance_upper_bound=_SAME_PLACE * self.logs.step)[1]

    def _ground_at(self, places: np.ndarray) -> np.ndarray:
        """The raster of the top where it has a value, and else a surface through the collars."""
        top, ground = self._site.top, np.full(len(places), np.nan)
        if top is not None and len(places):
            ground = top.values_at(places).astype(float)
        unknown = np.isnan(ground)
        ground[unknown] = self._collars.at(places[unknown])
        return ground

    def _errors_at(self, places: np.ndarray) -> np.ndarray:
        """The deviation of the true ground from that."""
        errors = self._collars.doubts(places) if self._site.top is None else np.zeros(len(places))
        return errors * (errors > self.logs.step / 2)

    def _above(self, points: np.ndarray) -> tuple[Outlook, np.ndarray]:
        """For points [point, (x, y, z)], which may state their ground; and the place of each."""
        site, stated = self._site, np.full(len(points), np.inf)
        for layer in filter(None, (site.points, site.targets)):
            if readings := Readings.read(site, layer, site.feedback.quiet(), layer is site.targets):
                stated = np.where(np.isnan(own := readings.at(points)), stated, own)
        # The points of a hole cost as much as one.
        table = np.column_stack([points[:, :2], stated])
        order = np.lexsort(table.T)
        fresh = np.append(True, (table[order[1:]] != table[order[:-1]]).any(axis=1))
        places = table[order[fresh]]
        guessed = np.isinf(places[:, 2])
        places[guessed, 2] = self._ground_at(places[guessed, :2])
        outlook = self._outlook(places, self._errors_at(places[:, :2]) * guessed)
        return outlook, (np.cumsum(fresh) - 1)[np.argsort(order)]


@dataclass(frozen=True, eq=False)
class UnitCells:
    """Logged units on a grid. It can be pickled."""

    legend: Legend
    classes: tuple[tuple[str, ...], ...]  # the labels in each unit, unless a unit field names them
    grid: Grid
    surfaces: UnitPlan
    passed: np.ndarray  # see `UnitPlan.passed`

    def order_in(self, legend: Legend) -> Order:
        """The codes of the classes in each unit; none unless the classes tell the unit."""
        codes = dict(zip(legend.labels, legend.codes))
        order = tuple(tuple(codes[one] for one in unit if one in codes) for unit in self.classes)
        return order if all(order) else ()

    def chances(self, window: Window) -> np.ndarray:
        """[unit, *window shape]."""
        return unit_chances(self.passed[(slice(None), *window)])

    def chance(self, unit: int, window: Window) -> np.ndarray:
        """That of one unit."""
        around = self.passed[(slice(max(unit - 1, 0), unit + 1), *window)]
        return unit_chances(around)[min(unit, 1)]

    @cached_property
    def reach(self) -> tuple[np.ndarray, np.ndarray]:
        """The highest and the lowest unit that each cell may lie in."""
        return (self.passed == DRAWS).sum(0, np.uint8), (self.passed > 0).sum(0, np.uint8)

    @property
    def likeliest(self) -> np.ndarray:
        """The unit of each cell between the median bases."""
        return (self.passed > DRAWS // 2).sum(axis=0, dtype=np.uint8)

    @property
    def bases(self) -> np.ndarray:
        """Median elevations [surface, row, column], as `Units` gives them."""
        outlook = self.surfaces.outlook
        return _elevations(outlook.ground, outlook.medians()).reshape(-1, *self.grid.shape[1:])

    @property
    def unit_names(self) -> tuple[str, ...]:
        """From the top down."""
        return self.legend.labels

    def unit_bases(self) -> np.ndarray:
        """The same for a result: a base that is absent is at the ground, and the last is level."""
        floor = np.full((1, *self.grid.shape[1:]), self.grid.bounds[0][2])
        return np.minimum.accumulate([self.surfaces.ground, *self.bases, *floor], axis=0)[1:]

    def as_classes(self) -> tuple[Legend, np.ndarray]:
        """`likeliest`, with its legend."""
        return self.legend, self.likeliest

    def drawn(self, seed: int, number: int) -> np.ndarray:
        """The unit of each cell in one realization."""
        units = self.surfaces.units(self.grid, self.surfaces.drawn(seed, number))
        return np.minimum(np.maximum(units, self.reach[0]), self.reach[1])


class OneUnit(Units):
    """All that a unit field with one entry shows."""

    def __init__(self, name: str) -> None:
        self.names = (name,)

    def bases_at(self, points: np.ndarray) -> np.ndarray:
        """There are none."""
        return np.empty((0, len(points)))


def _elevations(ground: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Infinite at the ground, so that the air belongs to the highest unit that is present."""
    return np.where(depths > 0, ground - depths, np.inf)
