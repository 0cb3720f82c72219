"""Puts an automatic map, which knows no units, into the order that the logs show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..data.grid import Window
from ..data.lengths import length
from ..data.samples import Samples
from ..estimation.scores import Scores
from ..models.parts import PartedModel
from ..parallel import close_streams
from ..preparation.parts.division import Division
from ..preparation.parts.logged_units import LoggedUnits, UnitCells
from ..preparation.parts.unit_logs import UnitLogs
from ..preparation.site import Site
from ..stratigraphy.lithology import Lithology
from ..trends.verdict import Verdict
from .maps import Tiles
from .parts.folds import site_without
from .setting import Setting
from .soundings import sounded

_BOUNDS = (0.1, 0.9)
_CLEARLY = 0.1  # of the log loss: what an order may cost before it is given up


def is_one_part(site: Site) -> bool:
    """Whether one map serves all units. Otherwise each has a map and a model of its own."""
    own_beds = site.layering != "level" or isinstance(site.model, PartedModel)
    return site.zones is None and not site.surfaces and not (site.unit_field and own_beds)


def in_order_by_folds(site: Site, plain: Scores, sets: Iterable[np.ndarray]) -> Scores:
    """Held-out scores of the plain map as those of the ordered one. No surface sees its fold."""
    samples, found = plain.samples, plain.probabilities.copy()
    if _units(site, samples, samples.ndim) is None:
        return plain
    for rows in sets:
        tested = np.isin(np.arange(len(samples)), rows)
        training = samples.subset(~tested)
        if units := _units(site_without(site, samples, tested), training, samples.ndim):
            chances = units.chances(samples.coordinates[rows])
            found[rows] = units.lithology(training).mixed(chances, found[rows].T).T
    return plain if _is_harmed(site, plain, Scores(found, samples)) else Scores(found, samples)


def _is_harmed(site: Site, plain: Scores, ordered: Scores) -> bool:
    """Whether an order that nobody asked for hides evidence that the surfaces cannot read."""
    evidence = site.labels_of_given(**site.evidence, prior=site.prior)
    if not evidence or site.unit_field or site.labels_of_given(**site.geology):
        return False
    gain, error = plain.gain_over(ordered, plain.samples.holes)
    if gain <= max(2 * error, _CLEARLY * ordered.log_loss):
        return False
    site.feedback.warn(
        f"That order is not kept: with {evidence}, holes that are held out have a log loss of "
        f"{plain.log_loss:.3f} without it, and {ordered.log_loss:.3f} with it. To keep it all the "
        f"same, give it as {site.label('order')}."
    )
    return True


def _units(site: Site, samples: Samples | None, ndim: int) -> LoggedUnits | None:
    if site.unit_field:
        units = Division.read(site, ndim).units
        return sounded(site, units) if isinstance(units, LoggedUnits) else None
    logs = UnitLogs.of_classes(site, samples)
    return sounded(site, LoggedUnits(site, logs)) if logs else None


@dataclass(frozen=True, eq=False)
class OrderedGround:
    """The units of a site, and the classes that each holds."""

    units: LoggedUnits
    cells: UnitCells
    lithology: Lithology

    @classmethod
    def read(cls, site: Site, setting: Setting) -> OrderedGround | None:
        """From the unit field, or else from the classes. None if there is no order."""
        samples = setting.points
        units = _units(site, samples, setting.space.grid.ndim)
        return (
            cls(units, units.on(setting.space.grid), units.lithology(samples))
            if units and samples
            else None
        )

    def at(self, points: np.ndarray, plain: np.ndarray) -> np.ndarray:
        """Probabilities [class, point], from those of the plain map."""
        return self.lithology.mixed(self.units.chances(points), plain)

    def in_cells(self, centers: np.ndarray, plain: np.ndarray) -> np.ndarray:
        """The same at the centers of cells, which is quicker."""
        cells = tuple(self.cells.grid.locate(centers).T)
        return self.lithology.mixed(self.cells.chances(cells), plain)

    def tiles(
        self, plain: Iterator[tuple[Window, np.ndarray]]
    ) -> Iterator[tuple[Window, np.ndarray]]:
        """The same for its tiles."""
        try:
            for window, values in plain:
                yield window, self.lithology.mixed(self.cells.chances(window), values)
        finally:
            close_streams(plain)

    def leanings(self, plain: Tiles) -> Tiles:
        """`Lithology.leanings` for its tiles."""
        for window, values in plain:
            yield window, self.lithology.leanings(self.cells.chances(window), values)

    def held_out(self, samples: Samples, plain: np.ndarray) -> np.ndarray:
        """[sample, class] given each sample's unit, from the plain map without its hole."""
        leanings = self.lithology.leanings(self.units.held_out(samples.coordinates), plain.T)
        return self.lithology.within(self.units.hosts(samples.coordinates), leanings).T

    def judged(self, verdict: Verdict, site: Site) -> Verdict | None:
        """The verdict on the plain map, as one on the ordered map; None if order would harm it."""
        trial, *clustered = verdict.predictor.trials
        tested = verdict.samples.subset(trial.rows)
        ordered = self.lithology.mixed(self.units.held_out(tested.coordinates), trial.pooled)
        if _is_harmed(site, Scores(trial.pooled.T, tested), Scores(ordered.T, tested)):
            return None
        # Where whole clusters are held out, no surfaces are.
        remarks = (self._score(site.unit),)
        return replace(verdict, ordered=None if clustered else ordered, remarks=remarks)

    def _score(self, unit: str) -> str:
        logs, forecasts = self.units.logs, self.units.forecasts
        truth = Samples.from_classes(
            logs.points[:, :3], logs.ranks[logs.columns.classes], self.cells.legend
        )
        scores = Scores(forecasts.chances(logs.columns.holes, logs.columns.depths).T, truth)
        words = (
            f"With each hole held out, the surfaces put {scores.accuracy:.0%} of its log in the "
            f"right unit, with a log loss of {scores.log_loss:.3f}."
        )
        low, high = logs.marks.bounds
        if not (seen := low == high).any():
            return words
        draws = np.concatenate([one for _, one in forecasts.draws()], axis=2)
        least, median, most = np.quantile(draws, (_BOUNDS[0], 0.5, _BOUNDS[1]), axis=1)[:, seen]
        held = (least <= low[seen] + logs.step / 2) & (low[seen] - logs.step / 2 <= most)
        return (
            f"{words} Half of the {seen.sum():,} contacts are forecast to within "
            f"{length(np.median(np.abs(median - low[seen])), unit, 2)}, and their "
            f"{_BOUNDS[1] - _BOUNDS[0]:.0%} bounds hold {held.mean():.0%} of them."
        )
