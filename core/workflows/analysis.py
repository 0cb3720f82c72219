"""From what a user gives to what the data show: transiograms, lengths, weights and normality."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..data.directions import Direction
from ..data.samples import Samples
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..models.model import Model
from ..models.variogram import Variogram
from ..preparation.boreholes.intervals import unplaced_logs
from ..preparation.boreholes.request import Request
from ..preparation.boreholes.sheets import as_intervals
from ..preparation.cells import ClassRaster
from ..preparation.parts.unit_logs import named_units
from ..preparation.site import Site
from ..preparation.tables.book import Book
from ..preparation.tables.totals import without_totals
from ..statistics.lag_map import LagMap
from ..statistics.lengths import LengthStatistics
from ..statistics.measure import measure_lag_map, measure_lengths, measure_transiograms, row_weights
from ..statistics.ritzi import Recommendation
from ..statistics.transiogram import Transiogram
from ..validation.bigaussian_check import BigaussianCheck, check_bigaussian
from .parts.ground import divide, measure_parts

Advised = Sequence[tuple[LengthStatistics, Sequence[Recommendation]]]  # an entry a direction
_COUNTING = 0.8  # of the progress bar; the rest is the lag map's


@dataclass(frozen=True, eq=False)
class SampleTransiograms:
    """The transiograms of some data, and the model to draw over them if one was given."""

    data: Samples | ClassRaster
    found: list[Transiogram]
    model: Model | None
    parts: dict[str, list[Transiogram]]  # of each zone or unit, by name

    @property
    def proportions(self) -> np.ndarray:
        """Of all the data."""
        return self.found[0].proportions

    def lag_map(self, feedback: Feedback = SILENT) -> LagMap | None:
        """t_kk over the plane of lags. Only a report needs it."""
        return measure_lag_map(self.data, self.found, feedback.part(_COUNTING, 1))


def sample_transiograms(
    site: Site, azimuths: Sequence[float], lateral: Direction, vertical: Direction
) -> SampleTransiograms:
    """The transiograms of the points or the raster, along each azimuth and, in 3D, upward."""
    model = site.class_model()
    data = site.data(model.legend if model else None)
    counting = site.feedback.part(0, _COUNTING)
    found = measure_transiograms(data, list(azimuths), lateral, vertical, counting)
    quiet = site.feedback.quiet()
    parts = measure_parts(
        site,
        divide(site, data),
        lambda _, own: measure_transiograms(own, list(azimuths), lateral, vertical, quiet),
    )
    return SampleTransiograms(data, found, model, parts)


@dataclass(frozen=True, eq=False)
class BodyLengths:
    """The lengths and contacts of all the data, and of each zone or unit by name."""

    whole: Advised
    parts: Mapping[str, Advised]


def body_lengths(site: Site) -> BodyLengths:
    """The lengths and contacts of bodies along the holes of the points, or the raster's axes."""
    data, feedback = site.data(), site.feedback
    whole, divided = measure_lengths(data, feedback), divide(site, data)
    parts = measure_parts(site, divided, lambda _, own: measure_lengths(own, feedback.quiet()))
    return BodyLengths(whole, parts)


def interval_lengths(site: Site, book: Book, request: Request) -> BodyLengths:
    """The same from a table of intervals. A unit has the intervals that name it."""
    feedback, quiet = site.feedback, site.feedback.quiet()
    if placed := site.labels_of_given(zones=site.zones, surfaces=site.surfaces):
        raise TransioError(
            f"Intervals are measured without their places, so {placed} cannot divide them. "
            f"Give the points of 'Boreholes to points', or use {site.label('unit_field')}."
        )
    logs, parts = unplaced_logs(book, request, feedback), {}
    if site.unit_field:
        table = without_totals(book.choose(partial(as_intervals, request), "", quiet), quiet)
        entries = table.entries(table.name(site.unit_field, site.label("unit_field")))
        units, legend = named_units([entries[row] for row in logs.source_rows], site)
        if unnamed := np.count_nonzero(units < 0):
            feedback.info(f"{unnamed:,} intervals name no unit, and count to the whole alone.")
        for unit, name in enumerate(legend.labels):
            columns = ("holes", "tops", "bases", "classes")
            own = {column: getattr(logs, column)[units == unit] for column in columns}
            parts[name] = measure_lengths(replace(logs, rows=None, **own))
    return BodyLengths(measure_lengths(logs), parts)


def bigaussian_check(
    site: Site,
    variogram: Variogram | None,
    thresholds: Sequence[float],
    quantiles: Sequence[float],
) -> BigaussianCheck:
    """The indicator variograms of a Gaussian field, beside those of the points if there are any."""
    model, samples = site.converted_model(), None if site.points is None else site.values()
    if model and variogram:
        raise TransioError("Give either a model file or a variogram's range, not both.")
    field = model or variogram
    return check_bigaussian(samples, thresholds, quantiles, field, site.unit, site.feedback)


def declustering_weights(
    site: Site, cell_size: float | None, cell_height: float | None
) -> np.ndarray:
    """A weight a row; NaN for a row that is left out. The points need no field."""
    raw = site.read_points(needs_field=False)
    return row_weights(raw, site.ignore, cell_size, cell_height, site.feedback)
