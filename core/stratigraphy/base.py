"""The base of one unit: Gaussian processes in several frames, weighed by held-out holes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ..feedback import Feedback
from .faults import Faults
from .patches import Patches
from .process import SETTINGS, Covariance, Process

# Chosen with benchmarks/units.py.
_ROUNDS = (16, 12, 12)  # the covariances that are tried in each frame, round by round
_LEADERS, _NARROWING = 4, 0.85  # the next round is centered on so many, and so much narrower
_HOPELESS = 20  # a frame whose score trails the best by this much is dropped
_TEMPER = 0.2  # held-out scores share their data, and so count as less than a likelihood
_PRIOR_PULL = 0.75  # on the score, for each squared setting
_NEAR = 0.25  # of the holes' spacing: the range of the nugget
_FIRST_SWEEPS, _SWEEPS = 6, 3
_PAIRS = 30_000  # of a place and a datum at a time, which stay in the cache


class Places(NamedTuple):
    """What is known of some places, from which the depth of a base is told."""

    xy: np.ndarray  # [place, (x, y)]
    ground: np.ndarray
    above: np.ndarray  # the likely depth of the base above
    covariates: np.ndarray  # [place, covariate], standardized
    faults: np.ndarray  # [place, fault], as `Faults.at` gives them

    @classmethod
    def of(cls, table: np.ndarray, above: np.ndarray, faults: Faults) -> Places:
        """From a table [place, (x, y, ground, *covariates)]."""
        return cls(table[:, :2], table[:, 2], above, table[:, 3:], faults.at(table))

    def subset(self, rows: np.ndarray) -> Places:
        """The places picked by a mask or by indices."""
        return Places(*(one[rows] for one in self))


@dataclass(frozen=True)
class Frame:
    """What is taken to be Gaussian: a base's elevation, its depth, or its unit's thickness."""

    level: bool = False  # measured from a level plane
    hung: bool = False  # measured from the base above. Otherwise it is from the ground
    knee: float = 0  # the length beyond which it is compressed to its logarithm; 0 for none
    center: float = 0.0
    spread: float = 1.0
    center_above: float = 0.0

    def to(self, depths: np.ndarray, ground: np.ndarray, above: np.ndarray) -> np.ndarray:
        """Standardized values, which rise with the depth."""
        values = depths - (ground if self.level else above if self.hung else 0)
        values = np.arcsinh(values / self.knee) if self.knee else values
        return (values - self.center) / self.spread

    def back(self, values: np.ndarray, ground: np.ndarray, above: np.ndarray) -> np.ndarray:
        """The inverse of `to`."""
        values = values * self.spread + self.center
        values = self.knee * np.sinh(np.clip(values, -12, 12)) if self.knee else values
        return values + (ground if self.level else above if self.hung else 0)

    def of_above(self, ground: np.ndarray, above: np.ndarray) -> np.ndarray:
        """The base above, as a feature."""
        values = np.arcsinh(above / self.knee) if self.hung else self.to(above, ground, above)
        return values - self.center_above


@dataclass(frozen=True, eq=False)
class Scales:
    """Standardizes places as the data are."""

    origin: np.ndarray  # (x, y, ground)
    units: np.ndarray
    grounds: np.ndarray  # evenly spaced quantiles
    sides: np.ndarray  # [fault]: its mean feature

    @classmethod
    def of(cls, data: Places, spacing: float, step: float) -> Scales:
        """A unit on the map is the usual range of a covariance."""
        reach = 0.3 * max(np.hypot(*np.ptp(data.xy, axis=0)), spacing)
        shares = np.linspace(0, 1, 9)
        return cls(
            np.append(data.xy.mean(axis=0), data.ground.mean()),
            np.array([reach, reach, max(data.ground.std(), step)]),
            np.quantile(data.ground, shares) + step * (shares - 0.5),
            data.faults.mean(axis=0),
        )

    def features(self, places: Places, frame: Frame) -> np.ndarray:
        """[place, feature] for a `Covariance`."""
        own = (np.column_stack([places.xy, places.ground]) - self.origin) / self.units
        ranks = np.interp(places.ground, self.grounds, np.linspace(-1.7, 1.7, len(self.grounds)))
        above = frame.of_above(places.ground, places.above)
        return np.column_stack([own, ranks, above, places.covariates, places.faults - self.sides])


class Forecast(NamedTuple):
    """One member's normal distribution in its frame, at some places."""

    frame: Frame
    terms: np.ndarray  # [(mean, its slope with `Frame.of_above`, deviation), place]

    @classmethod
    def of(cls, frame: Frame, places: Places, terms: np.ndarray) -> Forecast:
        """From terms whose mean holds under the base above as `places` have it."""
        terms[0] -= terms[1] * frame.of_above(places.ground, places.above)
        return cls(frame, terms.astype(np.float32))

    def depths(self, ground: np.ndarray, above: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """[..., place] for depths of the base above and standard normal scores [..., place]."""
        means, slopes, deviations = self.terms
        values = means + slopes * self.frame.of_above(ground, above) + deviations * scores
        return self.frame.back(values, ground, above)


class Member(NamedTuple):
    """A frame and a covariance, fitted to each patch of the data."""

    frame: Frame
    processes: tuple[Process, ...]


@dataclass(frozen=True, eq=False)
class Base:
    """A mixture of members, each as likely as it predicts data that are held out."""

    data: Places
    scales: Scales
    patches: Patches
    members: tuple[Member, ...]
    lots: np.ndarray  # the member of each of some equally likely lots

    @classmethod
    def fit(
        cls, data: Places, bounds: np.ndarray, step: float, lots: int, feedback: Feedback
    ) -> Base:
        """To depths within `bounds` [(low, high), datum], give or take half a `step`."""
        patches, frames = Patches(data.xy), list(_frames(data, bounds, step))
        scales, bounds = Scales.of(data, patches.spacing, step), bounds + [[-step / 2], [step / 2]]
        tables = {
            frame: (scales.features(data, frame), frame.to(bounds, data.ground, data.above))
            for frame in frames
        }
        seen, near = patches.specimen, _NEAR * patches.spacing / scales.units[0]
        specimens = {frame: (one[seen], own[:, seen]) for frame, (one, own) in tables.items()}
        covariates, faults = data.covariates.shape[1], data.faults.shape[1]
        covariance_of = partial(Covariance.of, covariates=covariates, faults=faults, near=near)
        tried = _search(specimens, covariance_of, feedback)
        scores = np.array([one.score for one in tried])
        shares = np.cumsum(np.exp(_TEMPER * (scores - scores.max())))
        drawn = np.searchsorted(shares, (np.arange(lots) + 0.5) / lots * shares[-1])
        picked, members = np.unique(drawn, return_inverse=True), []
        for one in (tried[at] for at in picked[0]):
            (features, own), processes = tables[one.frame], []
            for rows in patches.rows:
                feedback.check()
                given = (one.covariance, features[rows], own[0, rows], own[1, rows])
                processes.append(Process.fit(*given, _FIRST_SWEEPS, scale=one.scale))
            members.append(Member(one.frame, tuple(processes)))
        return cls(data, scales, patches, tuple(members), picked[1])

    def at(self, places: Places, feedback: Feedback) -> list[Forecast]:
        """Each member's."""
        served, forecasts = list(self.patches.serving(places.xy)), []
        for frame, processes in self.members:
            features, terms = self.scales.features(places, frame), np.zeros((3, len(places.xy)))
            for patch, rows, weights in served:
                process, size = processes[patch], max(_PAIRS // len(self.patches.rows[patch]), 1)
                terms[1, rows] += weights * process.slope
                for some in (slice(at, at + size) for at in range(0, len(rows), size)):
                    feedback.check()
                    terms[::2, rows[some]] += weights[some] * process.at(features[rows[some]])
            forecasts.append(Forecast.of(frame, places, terms))
        return forecasts

    def held_out(self) -> list[Forecast]:
        """Each member's at the data, each datum without itself."""
        forecasts = []
        for frame, processes in self.members:
            terms = np.zeros((3, len(self.data.xy)))
            for patch, (rows, process) in enumerate(zip(self.patches.rows, processes)):
                own = self.patches.homes[rows] == patch
                terms[::2, rows[own]] = process.held_out[:, own]
                terms[1, rows[own]] = process.slope
            forecasts.append(Forecast.of(frame, self.data, terms))
        return forecasts

    def usual_depths(self, places: Places, forecasts: list[Forecast]) -> np.ndarray:
        """The mean of the members' medians."""
        medians = [one.depths(places.ground, places.above, np.zeros(1)) for one in forecasts]
        return np.array(medians)[self.lots].mean(axis=0)


def _frames(data: Places, bounds: np.ndarray, step: float) -> Iterator[Frame]:
    """Standardized on the contacts and the toes, or else on what bounds there are."""
    depths = bounds[0] if np.isfinite(bounds[0]).any() else bounds[1]
    depths, (_, ground, above, *_) = depths[np.isfinite(depths)], data.subset(np.isfinite(depths))
    usual, thick = (max(float(np.median(one)), step) for one in (depths, depths - above))
    contacts = max(np.count_nonzero(np.isfinite(bounds).all(axis=0)), 1)
    frames = [Frame(level=True), Frame(), Frame(knee=usual / 2), Frame(hung=True, knee=thick / 2)]
    for frame in frames if above.any() else frames[:-1]:
        values = frame.to(depths, ground, above)
        # One more contact, half as deep again, keeps a few that agree from being taken as certain.
        doubt = frame.to(depths + usual / 2, ground, above) - values
        spread = np.sqrt(values.var() + np.mean(doubt**2) / contacts)
        frame = replace(frame, center=float(values.mean()), spread=float(spread))
        yield replace(frame, center_above=float(frame.of_above(data.ground, data.above).mean()))


class _Trial(NamedTuple):
    score: float
    frame: Frame
    settings: np.ndarray
    covariance: Covariance
    scale: float


def _search(
    tables: dict[Frame, tuple[np.ndarray, np.ndarray]],
    covariance_of: Callable[[np.ndarray], Covariance],
    feedback: Feedback,
) -> list[_Trial]:
    """Covariances from their prior, and then around the best so far; by frame, the best first."""
    generator = np.random.default_rng(0)
    tried: dict[Frame, list[_Trial]] = {frame: [] for frame in tables}
    leaders: dict[Frame, Process] = {}
    for number, count in enumerate(_ROUNDS):
        draws = generator.standard_normal((count // 2, SETTINGS)) * _NARROWING**number
        best = max(found[0].score if found else 0 for found in tried.values())
        for frame, found in tried.items():
            if found and found[0].score < best - _HOPELESS:
                continue
            features, (low, high) = tables[frame]
            center = np.mean([one.settings for one in found[:_LEADERS]], axis=0) if found else 0
            for settings in center + np.vstack([np.zeros(SETTINGS), draws, -draws]):
                feedback.check()
                covariance = covariance_of(settings)
                sweeps = _SWEEPS if found else _FIRST_SWEEPS
                process = Process.fit(covariance, features, low, high, sweeps, leaders.get(frame))
                score = process.score - _PRIOR_PULL * settings @ settings
                if not found or score > found[0].score:
                    leaders[frame] = process
                found.append(_Trial(score, frame, settings, covariance, process.scale))
                found.sort(key=lambda one: -one.score)
    return [one for found in tried.values() for one in found]
