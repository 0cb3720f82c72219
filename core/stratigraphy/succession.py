"""All bases of a site, one under the other, and what they say of any places."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ..feedback import SILENT, Feedback
from .base import Base, Forecast, Places
from .faults import Faults
from .marks import Marks

DRAWS = 255  # down the stack, which stand for its distribution. A count of them fits a byte
_SKIN = 2.5  # steps of the logs
_PROBES = 60  # places at which a base is tried for how it follows the ground
_PLACES = 512  # at a time, so that their draws stay in the cache
# The lots of a mixture, and the data up to which it gets so many. More data tell the covariance
# better, and each member takes longer.
_LOTS = ((32, 100), (16, 300), (8, np.inf))


@dataclass(frozen=True, eq=False)
class Outlook:
    """The distribution of the bases under some places."""

    ground: np.ndarray  # [place]
    forecasts: tuple[list[Forecast], ...]  # of each base, by member
    lots: tuple[np.ndarray, ...]  # of each base: see `Base.lots`
    bounds: np.ndarray  # [(low, high), base, place], as in `Marks`, where a mark sets them
    errors: np.ndarray  # [place]: the deviation of the true ground from `ground`
    follows: np.ndarray  # [base]: by how much it rises with the ground, from 0 to 1

    def __len__(self) -> int:
        return len(self.ground)

    def subset(self, rows: np.ndarray | slice) -> Outlook:
        """The places picked by a mask, indices or a slice."""
        forecasts = tuple(
            [Forecast(frame, terms[:, rows]) for frame, terms in one] for one in self.forecasts
        )
        ground, bounds, errors = (one[..., rows] for one in (self.ground, self.bounds, self.errors))
        return Outlook(ground, forecasts, self.lots, bounds, errors, self.follows)

    def honoring(self, marks: Marks, places: np.ndarray) -> Outlook:
        """Within the elevations that marks allow. `places` [base, row] number theirs, or are -1.

        Of two rows at one place the later holds, and all hold over those that were honored before.
        """
        bounds = self.bounds.copy()
        for base, own in enumerate(places):
            rows = np.flatnonzero(own >= 0)
            rise = self.ground[own[rows]] - marks.places[base, rows, 2]
            low, high = marks.bounds[:, base, rows] + rise
            bounds[:, base, own[rows]] = np.clip(bounds[:, base, own[rows]], low, high)
        free = np.isinf(bounds).all(axis=(0, 1))
        return replace(self, bounds=bounds, errors=self.errors * free)

    def base(self, base: int, member: int, above: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Its depths [..., place], under the base `above`, for standard normal `scores`."""
        depths = self.forecasts[base][member].depths(self.ground, above, scores)
        low, high = self.bounds[:, base]
        return np.maximum(above, np.minimum(np.maximum(depths, low), high))

    def shifted(self, depths: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Depths [base, ..., place] below the true ground as depths below `ground`.

        `scores` are the standard normal errors of that. Where the true ground is lower, the cover
        fills the air too: a hole that reaches such a cell finds it near the ground.
        """
        if not self.errors.any():
            return depths
        result = np.empty_like(depths)
        moves, true, above = self.errors * np.clip(scores, -2, 2), 0.0, 0.0
        for base, own in enumerate(depths):
            moved = own + self.follows[base] * moves
            result[base] = np.where(own > true, np.maximum(moved, above), above)
            true, above = own, result[base]
        return result

    def draws(
        self, feedback: Feedback = SILENT, shifted: bool = False
    ) -> Iterator[tuple[slice, np.ndarray]]:
        """Some places at a time, with depths [base, draw, place]. All places share their luck."""
        grounds = np.random.default_rng(len(self.lots)).permutation(_scores())
        dealt = [_dealt(base, lots) for base, lots in enumerate(self.lots)]
        for start in range(0, len(self), _PLACES):
            feedback.check()
            some = self.subset(rows := slice(start, start + _PLACES))
            depths = np.zeros((len(dealt) + 1, DRAWS, len(some)))
            for base, members in enumerate(dealt):
                for member, (own, scores) in enumerate(members):
                    above = depths[base, own] if base else depths[0, :1]
                    depths[base + 1, own] = some.base(base, member, above, scores)
            yield rows, some.shifted(depths[1:], grounds) if shifted else depths[1:]

    def medians(self) -> np.ndarray:
        """Depths [base, place]."""
        half = DRAWS // 2
        return np.hstack([np.partition(one, half, axis=1)[:, half] for _, one in self.draws()])

    def chances(self, places: np.ndarray, depths: np.ndarray) -> np.ndarray:
        """[unit, point] at depths [point] under the places that `places` [point] number.

        A point in the air is taken to lie just under the ground.
        """
        passed = np.zeros((len(self.lots), len(depths)), np.uint8)
        order, depths = np.argsort(places, kind="stable"), np.maximum(depths, 1e-6)
        ranked, reach = places[order], 2 * depths.max(initial=1)
        for rows, draws in self.draws(shifted=True):
            points = order[slice(*np.searchsorted(ranked, (rows.start, rows.stop)))]
            own = places[points] - rows.start
            for counts, drawn in zip(passed, draws):
                # One sorted list holds the draws of all places, each `reach` beyond the last.
                keys = np.sort(np.minimum(drawn.T, 0.75 * reach, order="C"))
                keys += reach * np.arange(len(keys))[:, None]
                counts[points] = (
                    np.searchsorted(keys.ravel(), depths[points] + reach * own) - own * DRAWS
                )
        return unit_chances(passed)


def unit_chances(passed: np.ndarray) -> np.ndarray:
    """[unit, ...] from the counts [base, ...] of draws in which a base lies above a point."""
    ends = np.zeros((1, *passed.shape[1:]), np.uint8)
    counts = np.concatenate([ends + DRAWS, passed, ends])
    return (counts[:-1] - counts[1:]) / np.float32(DRAWS)


@dataclass(frozen=True, eq=False)
class Succession:
    """Each base is fitted under the likely depths of the one above, and drawn under its draws."""

    marks: Marks
    faults: Faults
    bases: tuple[Base, ...]
    places: tuple[Places, ...]  # of the marks, for each base

    @classmethod
    def fit(cls, marks: Marks, faults: Faults, feedback: Feedback = SILENT) -> Succession:
        """Some mark must bound each base."""
        bases, tables, above = [], [], np.zeros(len(marks))
        lots = next(count for count, most in _LOTS if marks.told.sum() <= most)
        for own, bounds, told in zip(marks.places, marks.bounds.swapaxes(0, 1), marks.told):
            places = Places.of(own, above, faults)
            base = Base.fit(places.subset(told), bounds[:, told], marks.step, lots, feedback)
            depths, unseen = bounds[1].copy(), places.subset(rows := bounds[0] < bounds[1])
            depths[rows] = base.usual_depths(unseen, base.at(unseen, feedback))
            above = np.maximum(above, np.clip(depths, *bounds))
            bases.append(base)
            tables.append(places)
        return cls(marks, faults, tuple(bases), tuple(tables))

    def at(
        self, table: np.ndarray, errors: np.ndarray | float = 0.0, feedback: Feedback = SILENT
    ) -> Outlook:
        """Under places as `Marks` have them, whose ground may have `errors`. It honors none."""
        outlook = self._outlook(table[:, 2], self._forecasts(table, feedback)[0])
        if not np.any(errors):
            return outlook
        return replace(outlook, errors=outlook.errors + errors, follows=self._follows)

    def _forecasts(
        self, table: np.ndarray, feedback: Feedback
    ) -> tuple[list[list[Forecast]], np.ndarray]:
        """Also the likely depths [base, place]."""
        places, forecasts, depths = Places.of(table, np.zeros(len(table)), self.faults), [], []
        for base in self.bases:
            forecasts.append(base.at(places, feedback))
            depths.append(np.maximum(places.above, base.usual_depths(places, forecasts[-1])))
            places = places._replace(above=depths[-1])
        return forecasts, np.array(depths)

    @cached_property
    def _follows(self) -> np.ndarray:
        """See `Outlook.follows`. It is tried between the marks, where the ground is a guess."""
        places = self.marks.places[0, :: 1 + len(self.marks) // _PROBES]
        between = (places + np.roll(places, 1, axis=0)) / 2
        rise = max(between[:, 2].std() / 4, self.marks.step)
        half = np.eye(places.shape[1])[2] * rise / 2
        low, high = (self._forecasts(one, SILENT)[1] for one in (between - half, between + half))
        # A skin of topsoil stays on the ground as it is drawn.
        is_skin = np.median(low, axis=1) < _SKIN * self.marks.step
        return np.clip(1 - np.median(high - low, axis=1) / rise, 0, 1) * ~is_skin

    def held_out(self, feedback: Feedback = SILENT) -> Outlook:
        """Under each row of the marks, as if it were not there."""
        forecasts = []
        for base, places, told in zip(self.bases, self.places, self.marks.told):
            back = np.argsort(np.argsort(~told, kind="stable"))
            pairs = zip(base.held_out(), base.at(places.subset(~told), feedback))
            forecasts.append(
                [Forecast(a.frame, np.hstack([a.terms, b.terms])[:, back]) for a, b in pairs]
            )
        return self._outlook(self.marks.places[0, :, 2], forecasts)

    def _outlook(self, ground: np.ndarray, forecasts: list[list[Forecast]]) -> Outlook:
        free = np.multiply.outer([-np.inf, np.inf], np.ones((len(self.bases), len(ground))))
        return Outlook(
            ground,
            tuple(forecasts),
            tuple(one.lots for one in self.bases),
            free,
            np.zeros(len(ground)),
            np.ones(len(self.bases)),
        )


def _scores() -> np.ndarray:
    return ndtri((np.arange(DRAWS) + 0.5) / DRAWS)[:, None]


def _dealt(base: int, lots: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each member, its draws and their normal scores [draw, 1], which are spread evenly."""
    draws, ranks = np.random.default_rng(base).permutation(DRAWS), np.arange(DRAWS)
    scores, members = _scores(), lots[ranks * 5 % len(lots)]
    return [(draws[members == one], scores[members == one]) for one in range(lots.max() + 1)]
