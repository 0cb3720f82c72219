"""A map that is ready to be computed, tile by tile, here or on a cluster."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..data.grid import Grid, Window, window_shape
from ..data.legend import UNKNOWN
from ..data.samples import ValueSamples
from ..estimation.distributions import Distributions
from ..estimation.estimator import Estimator
from ..estimation.fusion import Fusion
from ..estimation.mapper import Mapper, tile_windows
from ..estimation.mapping import ProbabilityMap, Tiles, class_mapper
from ..estimation.multiple_indicator import MultipleIndicatorKriging
from ..estimation.neighbors import Search
from ..estimation.order_relations import Correction
from ..feedback import Feedback
from ..fitting.fusion_gain import fusion_for_mapping
from ..fitting.values.options import ValueOptions
from ..models.model import Model
from ..parallel import Cluster
from ..preparation.site import Site
from .parts.maps import map_by_parts
from .setting import Setting, ValueSetting


def map_by_estimator(
    site: Site, estimator: Callable[[Setting], Estimator], search: Search
) -> ProbabilityMap:
    """The map of a named method. `estimator` makes the method from what was read and fitted."""

    def of_part(part: Site) -> ClassMap:
        setting = Setting.read(part)
        return ClassMap(setting, estimator(setting), search)

    return map_by_parts(site, of_part)


def fusion_of(setting: Setting, calibrated: bool, search: Search, feedback: Feedback) -> Fusion:
    """Fusion with exponents that predict left-out samples best, or with all of them at 1."""
    if not calibrated:
        return Fusion(setting.model, None)
    model, samples, prior = setting.model, setting.samples, setting.prior
    return fusion_for_mapping(model, samples, search, prior, feedback, setting.orientation)


def map_of_value(
    site: Site, options: ValueOptions, ordinary: bool, correction: Correction, search: Search
) -> ValueMap:
    """The map of a continuous value, by multiple indicator kriging."""
    return ValueMap(ValueSetting.read(site, options), ordinary, correction, search)


@dataclass(frozen=True, eq=False)
class ClassMap:
    """The `ProbabilityMap` of one estimator and one model."""

    setting: Setting
    estimator: Estimator
    search: Search

    @property
    def grid(self) -> Grid:
        """That of the result."""
        return self.setting.space.grid

    @property
    def model(self) -> Model:
        """The given or fitted one."""
        return self.setting.model

    @cached_property
    def mapper(self) -> Mapper:
        """Estimates on the work grid, from the samples and the rim of the known cells."""
        given = self.setting
        return class_mapper(
            self.estimator, given.samples, self.search, given.prior, given.orientation
        )

    @cached_property
    def work_grid(self) -> Grid:
        """Active where there is something to estimate."""
        space, known = self.setting.space, self.setting.known
        if known is None:
            return space.work_grid
        gaps, active = space.flatten_cells(known.cells) == UNKNOWN, space.work_grid.active
        return replace(space.work_grid, active=gaps if active is None else gaps & active)

    def at(self, points: np.ndarray, feedback: Feedback) -> np.ndarray:
        """Probabilities [class, point]. A point in a known cell of the grid has its class."""
        space, known = self.setting.space, self.setting.known
        classes = np.full(len(points), UNKNOWN)
        if known is not None:
            cells = space.grid.locate(points)
            on_grid = space.grid.contains(cells)
            classes[on_grid] = known.cells[tuple(cells[on_grid].T)]
        probabilities = (classes == np.arange(len(self.model.legend))[:, None]).astype(float)
        if len(rest := points[classes == UNKNOWN]):
            flat = space.flatten(ValueSamples(rest, np.zeros(len(rest)))).coordinates
            probabilities[:, classes == UNKNOWN] = self.mapper.at(flat, feedback)
        return probabilities

    def tiles(
        self, workers: int | Cluster, feedback: Feedback
    ) -> Iterator[tuple[Window, np.ndarray]]:
        """Probabilities on the result's grid, where a known cell is certain."""
        known, grid, count = self.setting.known, self.work_grid, len(self.model.legend)
        tiles: Tiles = (
            (window, np.full((count, *window_shape(window)), np.nan, "f4"))
            for window in tile_windows(grid, count)
        )
        if grid.active is None or grid.active.any():  # a zone may have no gaps, and so no samples
            tiles = self.mapper.tiles(grid, workers, feedback)
        for window, values in self.setting.space.restore_tiles(tiles):
            if known is not None:
                cells = known.cells[window]
                for position, band in enumerate(values):
                    np.copyto(band, cells == position, where=cells != UNKNOWN)
            yield window, values


@dataclass(frozen=True, eq=False)
class ValueMap:
    """As `ClassMap`, for multiple indicator kriging."""

    setting: ValueSetting
    ordinary: bool
    correction: Correction
    search: Search

    @cached_property
    def _kriging(self) -> MultipleIndicatorKriging:
        fitted, samples = self.setting.fitted, self.setting.space.flatten(self.setting.points)
        return MultipleIndicatorKriging(
            samples, fitted.histogram, fitted.model, self.ordinary, self.correction, self.search
        )

    def tiles(
        self, workers: int | Cluster, feedback: Feedback
    ) -> Iterator[tuple[Window, Distributions]]:
        """Windows that cover the grid, each with the local distributions of its cells."""
        tiles = self._kriging.mapper.tiles(self.setting.space.work_grid, workers, feedback)
        for window, bands in self.setting.space.restore_tiles(tiles):
            yield window, self._kriging.unpack(bands)
