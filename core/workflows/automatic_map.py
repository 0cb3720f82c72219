"""From points and a field to the best map of probabilities that the data allow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..data.grid import Grid, Window, window_shape
from ..data.legend import UNKNOWN
from ..estimation.mapper import tile_windows
from ..estimation.mapping import ProbabilityMap
from ..estimation.neighbors import Search
from ..feedback import SILENT, Feedback
from ..models.model import Model
from ..parallel import Cluster
from ..preparation.parts.logged_units import UnitCells
from ..preparation.site import Site
from ..statistics.design import Design
from ..trends.learning import Predictor, cokriging_of, kriged_without, shortage
from ..trends.lessons import Sites
from ..trends.sites import SiteReader
from ..trends.soundings import soundings_beside
from ..trends.tiles import pooled_tiles
from ..trends.verdict import Verdict
from ..validation.prior_check import refuse_if_seen
from .automatic_grid import suit_grid
from .judging import judge
from .maps import ClassMap
from .ordered import OrderedGround, is_one_part
from .parts.maps import MosaicMap, map_by_parts
from .setting import PREPARING, Setting
from .soundings import with_soundings_as_logs

LEARNING = 0.3  # of the progress bar
AFTER_TREND = 0.6  # where the map starts on it, if the trend is written first
_POINTS = 65_536  # at a time


def map_classes(site: Site) -> AutomaticMap | MosaicMap:
    """The automatic map of the whole ground, or of each zone and unit."""
    site = with_soundings_as_logs(site)
    if is_one_part(site):
        return map_automatically(site)
    return map_by_parts(site, map_automatically, partial(suit_grid, site), LEARNING)


def units_of(job: ProbabilityMap) -> UnitCells | None:
    """The uncertain units that the whole of a map lies in, if any."""
    if isinstance(job, MosaicMap):
        return job.mosaic.cells.logged
    return job.ordered.cells if isinstance(job, AutomaticMap) and job.ordered else None


def trend_of(job: AutomaticMap | MosaicMap) -> ProbabilityMap:
    """The same map without cokriging, to serve a named method as its prior."""
    if isinstance(job, AutomaticMap):
        return replace(job, trend_only=True)
    trends = [
        (part, trend_of(one) if isinstance(one, AutomaticMap) else one) for part, one in job.maps
    ]
    return replace(job, maps=trends)


def verdicts_of(job: AutomaticMap | MosaicMap) -> dict[str, Verdict | str]:
    """By the title of the part, which is empty for the whole. Text says why there is none."""
    parts = [("", job)] if isinstance(job, AutomaticMap) else [(p.title, m) for p, m in job.maps]
    return {
        title: one.verdict if isinstance(one, AutomaticMap) else "It has one class, or no data."
        for title, one in parts
    }


def map_automatically(site: Site, bytes_per_cell: float = 0) -> AutomaticMap:
    """Read, fit and learn. `bytes_per_cell` is what the caller will hold of the whole grid."""
    site = with_soundings_as_logs(site) if site.portion else site
    feedback = site.feedback
    setting = Setting.read(site, bytes_per_cell, suit=partial(suit_grid, site), under_trend=True)
    kriged = ClassMap(setting, cokriging_of(setting.model), Search())
    samples, metric = setting.points, setting.model.metric
    ordered = OrderedGround.read(site, setting)
    if (why := shortage(samples)) or samples is None:
        unused = site.labels_of_given(
            **site.evidence, strata=site.strata, random_field=site.random_field
        )
        words = f"The map falls back to cokriging{f', without {unused}' * bool(unused)}: {why}."
        feedback.warn(words)
        return AutomaticMap(kriged, None, words, ordered)
    if setting.prior is not None:
        refuse_if_seen(site, setting.prior, setting.space.flatten(samples), setting.model)
    reader, sites = SiteReader.read(site, samples)
    soundings = soundings_beside(site, samples)
    guessed = reader.ground.guessed(sites, samples) if reader.ground else None
    predictor = Predictor(
        samples, sites, reader.covariates.features, soundings,
        partial(kriged_without, kriged.mapper, len(setting.samples), feedback), metric,
        feedback.part(PREPARING, LEARNING), guessed,
    )  # fmt: skip
    if predictor.search != kriged.search:
        kriged = replace(kriged, search=predictor.search)
    job = AutomaticMap(kriged, Learned(predictor, reader, guessed or sites), "")

    def mapped(centers: np.ndarray) -> np.ndarray:
        plain = job.at(centers, feedback.quiet())
        return ordered.in_cells(centers, plain) if ordered else plain

    verdict = judge(
        site, samples, job.grid, predictor, reader, mapped, lambda: job.held_out[: len(sites)]
    )
    in_order = ordered.judged(verdict, site) if ordered else None
    verdict, ordered = (in_order, ordered) if in_order else (verdict, None)
    for sentence in verdict.sentences:
        feedback.info(sentence)
    return replace(job, verdict=verdict, ordered=ordered)


@dataclass(frozen=True, eq=False)
class Learned:
    """What was learned, what it reads of a place, and what it would read at the points."""

    predictor: Predictor
    reader: SiteReader
    sites: Sites


@dataclass(frozen=True, eq=False)
class AutomaticMap:
    """The `ProbabilityMap` that pools cokriging with learned trends. See `trends.pool`."""

    kriged: ClassMap
    learned: Learned | None  # None where the data are too few
    verdict: Verdict | str
    ordered: OrderedGround | None = None
    trend_only: bool = False

    @property
    def setting(self) -> Setting:
        """Its grid has no air, and its model is that of the samples, not of their residuals."""
        return self.kriged.setting

    @property
    def grid(self) -> Grid:
        """That of the result."""
        return self.kriged.grid

    @property
    def model(self) -> Model:
        """That of its cokriging."""
        return self.kriged.model

    @property
    def design(self) -> Design | None:
        """How the points were placed; None without any."""
        if isinstance(self.verdict, Verdict):
            return self.verdict.design
        points = self.setting.points
        return Design.of_places(points, self.grid) if points else None

    @property
    def plain(self) -> AutomaticMap:
        """The map that knows no units."""
        return replace(self, ordered=None)

    def at(self, points: np.ndarray, feedback: Feedback) -> np.ndarray:
        """Probabilities [class, point]. A point in the air is taken to lie at the ground."""
        if self.ordered:
            return self.ordered.at(points, self.plain.at(points, feedback))
        result = self._flat((len(points),)) if self.trend_only else self.kriged.at(points, feedback)
        if self.learned is None:
            return result
        predictor, aloft = self.learned.predictor, 0
        unknown = np.flatnonzero(~self._known(points))
        for rows in (unknown[at : at + _POINTS] for at in range(0, len(unknown), _POINTS)):
            feedback.check()
            sites = self.learned.reader.at(points[rows], predictor.rows_used, listed=True)
            if sites.ground is not None:
                aloft += np.count_nonzero(points[rows, 2] > sites.ground + self.grid.cell_size[2])
            result[:, rows] = predictor(sites, result[:, rows], self.trend_only)
        if aloft:
            feedback.warn(
                f"{aloft:,} place(s) lie above the ground, as far as it is known. They get the "
                "probabilities at the surface. A field 'ground' can give its elevation there."
            )
        return result / result.sum(axis=0)

    def tiles(
        self, workers: int | Cluster, feedback: Feedback
    ) -> Iterator[tuple[Window, np.ndarray]]:
        """Windows that cover the grid, each with its probabilities [class, *window shape]."""
        if self.ordered:
            return self.ordered.tiles(self.plain.tiles(workers, feedback))
        tiles = (
            self._flat_tiles(feedback) if self.trend_only else self.kriged.tiles(workers, feedback)
        )
        if self.learned is None:
            return tiles
        known = self.setting.known
        kept = None if known is None or self.trend_only else known.cells != UNKNOWN
        predictor, reader = self.learned.predictor, self.learned.reader
        return pooled_tiles(
            self.grid, tiles, kept, predictor, reader, self.trend_only, workers, feedback
        )

    @property
    def held_out(self) -> np.ndarray:
        """[sample, class]: the plain map at each of `setting.samples`, made without its hole."""
        samples, mapper = self.setting.samples, self.kriged.mapper
        left_out = partial(kriged_without, mapper, len(samples), SILENT)
        found, done = [], 0
        if self.learned:
            found.append(self.learned.predictor.held_out(self.learned.sites, left_out))
            done = len(self.learned.sites)
        if done < len(samples):
            found.append(left_out(np.arange(done, len(samples)), samples.holes))
        return np.concatenate(found, axis=1, dtype=float).T

    def _flat_tiles(self, feedback: Feedback) -> Iterator[tuple[Window, np.ndarray]]:
        windows = tile_windows(self.grid)
        for done, window in enumerate(windows):
            feedback.progress(done / len(windows))
            values = self._flat(window_shape(window))
            if self.grid.active is not None:
                values[:, ~self.grid.active[window]] = np.nan
            yield window, values

    def _flat(self, shape: tuple[int, ...]) -> np.ndarray:
        """[class, *shape]: the proportions everywhere."""
        return np.multiply.outer(self.model.proportions.astype("f"), np.ones(shape, "f"))

    def _known(self, points: np.ndarray) -> np.ndarray:
        """Whether each point lies in a known cell of the class raster."""
        known, cells = self.setting.known, self.grid.locate(points)
        if known is None or self.trend_only:
            return np.zeros(len(points), bool)
        inside = self.grid.contains(cells)
        return inside & (known.cells[tuple((cells * inside[:, None]).T)] != UNKNOWN)
