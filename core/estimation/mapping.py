"""Class probabilities from any estimator: at points, at left-out samples, and over a grid."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import entr

from ..data.geometry import distance
from ..data.grid import Grid, Window
from ..data.legend import UNKNOWN
from ..data.orientation import Orientation
from ..data.proportions import LocalProportions
from ..data.samples import Samples
from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..models.model import Model
from ..parallel import Cluster
from .estimator import Estimator
from .mapper import Mapper
from .neighborhoods import Neighborhoods
from .neighbors import Search

# In practical ranges. A target this close to a sample is that sample, whatever rounding says.
COINCIDENT = 1e-8
_SUSPECT = 1e-4  # as near as single precision may put such a target
_DEFAULT_SEARCH = Search()

Tiles = Iterable[tuple[Window, np.ndarray]]


class ProbabilityMap(Protocol):
    """A map of classes by any method, of which nothing is computed yet."""

    @property
    def grid(self) -> Grid:
        """Active in the cells that get a result."""

    @property
    def model(self) -> Model:
        """Its legend is the map's."""

    def tiles(
        self, workers: int | Cluster, feedback: Feedback
    ) -> Iterator[tuple[Window, np.ndarray]]:
        """Windows that cover `grid`, each with its probabilities [class, *window shape]."""

    def at(self, points: np.ndarray, feedback: Feedback) -> np.ndarray:
        """Probabilities [class, point] at points [point, coordinate], on the grid or off it."""


@dataclass(frozen=True, eq=False)
class ClassProbabilities:
    """The function of a neighborhood that `Mapper` turns into probability maps."""

    estimator: Estimator
    samples: Samples
    prior: LocalProportions | None = None

    def __post_init__(self) -> None:
        self.estimator.model.check_classes(len(self.samples.legend), "samples")
        if self.prior is not None:
            self.estimator.model.check_classes(self.prior.class_count, "prior's bands")

    @property
    def metric(self) -> np.ndarray:
        """The model's."""
        return self.estimator.model.metric

    @property
    def band_count(self) -> int:
        """One for each class."""
        return len(self.samples.legend)

    def load(self, neighbors: int) -> tuple[int, int]:
        """The estimator's."""
        return self.estimator.evidence_load(neighbors)

    def __call__(self, hoods: Neighborhoods) -> tuple[np.ndarray, int]:
        estimator, model = self.estimator, self.estimator.model
        scores, repaired = estimator.evidence(hoods, self.samples.indicators.take(hoods.members, 0))
        local = model.proportions[:, None]
        if self.prior is not None:
            # Neighbors count only as far as they depart from what the prior expects of them.
            scores -= estimator.expected(hoods, self.prior.at(hoods.positions))
            local = self.prior.at(hoods.targets).T
        scores += estimator.link(local)
        nearest = hoods.nearest(self.metric)
        probabilities = with_floor(estimator.odds(scores), model.floor, nearest, local)
        hits, shares = on_samples(hoods, self.metric, nearest)
        if len(hits):
            seen = self.samples.indicators[hoods.members[:, hoods.owner[hits]]]
            probabilities[:, hits] = np.einsum("nt,ntk->kt", shares, seen)
        probabilities[probabilities < 1e-20] = 0
        return probabilities, repaired


def with_floor(
    odds: np.ndarray, floor: float, nearest: np.ndarray, proportions: np.ndarray
) -> np.ndarray:
    """Probabilities from odds [class, target], in place. See `Model.floor`.

    The floor fades toward a sample: `nearest` [target] is the distance to one, in ranges.
    """
    odds /= odds.sum(axis=0)
    if floor:
        np.maximum(odds, -floor * np.expm1(-3 * nearest) * proportions, out=odds)
        odds /= odds.sum(axis=0)
    return odds


def on_samples(
    hoods: Neighborhoods, metric: np.ndarray, nearest: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The targets that lie on a sample, and each neighbor's share of them [neighbor, target]."""
    near = np.flatnonzero(nearest < _SUSPECT)
    sets = hoods.owner[near]
    on_target = distance(hoods.targets[near] - hoods.positions[:, sets], metric) < COINCIDENT
    on_target &= hoods.valid[:, sets]
    hit = on_target.any(axis=0)
    return near[hit], on_target[:, hit] / on_target[:, hit].sum(axis=0)


def class_mapper(
    estimator: Estimator,
    samples: Samples,
    search: Search = _DEFAULT_SEARCH,
    prior: LocalProportions | None = None,
    orientation: Orientation | None = None,
) -> Mapper:
    """Gives probabilities [class, ...] at points, at left-out samples or over a grid.

    `prior` takes the place of the model's proportions, and `orientation` that of its directions.
    """
    return Mapper(ClassProbabilities(estimator, samples, prior), samples, search, orientation)


def estimate_points(
    estimator: Estimator,
    samples: Samples,
    points: np.ndarray,
    search: Search = _DEFAULT_SEARCH,
    prior: LocalProportions | None = None,
    feedback: Feedback = SILENT,
) -> np.ndarray:
    """Probabilities [point, class] at points [point, coordinate]."""
    return class_mapper(estimator, samples, search, prior).at(points, feedback).T


def estimate_left_out(
    estimator: Estimator,
    samples: Samples,
    search: Search = _DEFAULT_SEARCH,
    prior: LocalProportions | None = None,
    feedback: Feedback = SILENT,
    rows: np.ndarray | None = None,
    groups: np.ndarray | None = None,
    orientation: Orientation | None = None,
) -> np.ndarray:
    """Probabilities [row, class] at these samples (default: all), each estimated without itself.

    With `groups`, an integer a sample such as `samples.holes`, its whole group is left out.
    """
    if len(samples) < 2:
        raise TransioError("Leaving samples out needs at least two of them.")
    mapper = class_mapper(estimator, samples, search, prior, orientation)
    return mapper.left_out(rows, groups, feedback).T


def most_likely(probabilities: np.ndarray) -> np.ndarray:
    """Legend positions from probabilities [class, ...]; UNKNOWN where those are NaN."""
    missing = np.isnan(probabilities[0])
    return np.where(missing, UNKNOWN, probabilities.argmax(axis=0)).astype(np.uint8)


def entropy(probabilities: np.ndarray) -> np.ndarray:
    """Shannon entropy of [class, ...] over its largest value, log K: 0 is certain, 1 is no idea."""
    largest = np.log(max(len(probabilities), 2))
    return np.minimum(entr(probabilities).sum(axis=0) / largest, 1).astype(probabilities.dtype)
