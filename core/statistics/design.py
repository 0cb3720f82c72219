"""How the samples were placed, as it was given or as it shows, and what follows for amounts."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import chdtr

from ..data.grid import Grid
from ..data.places import mean_by_place
from ..data.samples import Points, Samples, drawing_order
from ..preparation.gridding import plan_of
from .shares import stratified_shares, unmixed_shares

# Chosen by benchmarks/bounds.py, on its tuning maps.
# Random samples leave a twentieth of the map farther than sqrt(3 A / (pi n)) from all of them.
_MOST_UNREACHED = 0.2
# The chance of counts so equal: of all classes, and of the largest, where rare ones fell short.
_EQUAL_CHANCE, _PARTLY_EQUAL_CHANCE = 0.05, 0.01
# The median distance between neighbors, over sqrt(A / n), is 0.47 at random and 1 on a lattice.
_REGULAR = 0.75
_COLUMNS = 5000  # at which the reach of the samples is looked at
_PART = 1 << 20  # cells

_OF_POLYGONS = (
    "The amounts hold only for ground like the sampled ground, and polygons "
    "avoid edges and mixtures. 'Validate a map' corrects the areas from random points."
)
_OF_GAPS = (
    "The samples leave much of the map unvisited, so the amounts hold only for ground like the "
    "sampled ground. If they favor a class, as roads often do, nothing in them can show it. A few "
    "dozen samples at random places, marked as a random subset, would mend that."
)


class Kind(Enum):
    """A design, with the sentence that tells the user of it."""

    SPREAD = "The samples are spread over the map, and are taken to favor no class."
    UNEVEN = "The samples lie in clumps, along lines or in a part of the map."
    EQUAL = (
        "The classes have nearly equal numbers of samples, which tell nothing of their areas. The "
        "shares are estimated from the map itself, and their bounds are wide. Give the strata that "
        "the samples were drawn in, or mark a random subset, to narrow them."
    )
    TAKEN_AS_EQUAL = (
        "The classes have nearly equal numbers of samples, and are taken to have equal areas. If "
        "the samples were chosen by class, the amounts hold only for ground like the sampled "
        "ground. 'Simulate classes' corrects that, given 25 samples or more."
    )
    POLYGONS = (
        "Training polygons tell nothing of the classes' areas. The shares are estimated from the "
        "map itself, and their bounds are wide."
    )
    WEIGHTS = "The shares of the classes follow the weights of the samples."
    RANDOM = "All samples are marked as random, and the shares of the classes follow them."
    STRATA = "The shares of the classes follow the strata, each by its area."
    SUBSET = "The shares of the classes follow the samples that are marked as random."


class Strata(NamedTuple):
    """The parts of a map within which the samples were drawn at random."""

    of_samples: np.ndarray  # [sample]: a position in `areas`, or -1 for none
    areas: np.ndarray  # [stratum], summing to 1
    covered: float = 1.0  # the share of the map that lies in strata with samples


@dataclass(frozen=True, eq=False)
class Design:
    """The `shares` and the `weights` are None where the samples speak for the map as they are."""

    kind: Kind
    shares: np.ndarray | None = None  # [draw, class]: what each class's share of the map may be
    weights: np.ndarray | None = None  # [sample]: how much of the map each stands for
    leaves_gaps: bool = False  # whether much of the map had no chance of being sampled

    @classmethod
    def of_places(cls, samples: Points, grid: Grid) -> Design:
        """For a method that takes the samples as they are: it tells no shares."""
        probes, spacing = some_centers(plan_of(grid), _COLUMNS), sample_square(samples, grid)
        distances = cKDTree(samples.coordinates[:, :2]).query(probes)[0]
        unreached = np.count_nonzero(distances > np.sqrt(3 / np.pi) * spacing)
        uneven = unreached > _MOST_UNREACHED * len(probes)
        plain = samples.ndim == 2 and samples.weights is None
        if plain and isinstance(samples, Samples) and has_equal_counts(samples, grid):
            return cls(Kind.TAKEN_AS_EQUAL, leaves_gaps=uneven)
        return cls(Kind.UNEVEN if uneven else Kind.SPREAD, leaves_gaps=uneven)

    @classmethod
    def given(cls, samples: Samples, strata: Strata | None, marked: np.ndarray | None) -> Design:
        """By strata, by the samples that are `marked` as random, or else by the weights."""
        kind = Kind.STRATA if strata else Kind.WEIGHTS if marked is None else Kind.RANDOM
        strata = strata or Strata(np.zeros(len(samples), int), np.ones(1))
        weights = samples.shares * (strata.of_samples >= 0)
        if marked is not None and not marked.all():
            kind, weights = Kind.SUBSET, weights * marked
        order, own = drawing_order(samples.indicators), strata.of_samples.clip(0)
        drawn = stratified_shares(samples.indicators[:, order], weights, own, strata.areas)
        weights = weights * strata.areas[own] / np.maximum(np.bincount(own, weights)[own], 1e-300)
        return cls(kind, drawn[:, np.argsort(order)], None if kind is Kind.SUBSET else weights)

    @classmethod
    def by_class(cls, samples: Samples, held_out: np.ndarray, mapped: np.ndarray) -> Design:
        """For samples that were chosen class by class. See `unmixed_shares` for the arguments."""
        order = drawing_order(samples.indicators)
        order = order[samples.indicators.any(axis=0)[order]]  # a model may have further classes
        indicators, predicted = (  # the cells of a polygon tell as one
            mean_by_place(one[:, order], samples.holes) for one in (samples.indicators, held_out)
        )
        drawn = unmixed_shares(indicators, predicted, mapped[order])
        shares = np.full((len(drawn), len(mapped)), 1e-6)
        shares[:, order] = drawn
        each = shares.mean(axis=0) / np.maximum(samples.proportions, 1e-6)
        kind = Kind.POLYGONS if samples.areas else Kind.EQUAL
        return cls(kind, shares, samples.shares * (samples.indicators @ each))

    @property
    def is_known(self) -> bool:
        """Whether every sample had a known chance of being taken."""
        return self.kind in (Kind.STRATA, Kind.WEIGHTS, Kind.RANDOM) and not self.leaves_gaps

    @property
    def caveat(self) -> str:
        """What must be said beside any amount; empty if nothing."""
        if self.kind is Kind.TAKEN_AS_EQUAL:
            return self.kind.value
        if not self.leaves_gaps:
            return ""
        return _OF_POLYGONS if self.kind is Kind.POLYGONS else _OF_GAPS


def has_equal_counts(samples: Samples, grid: Grid) -> bool:
    """Whether the classes have counts that chance would seldom make so equal.

    Samples on a lattice were not chosen by their class, whatever their counts.
    """
    places = samples.coordinates[:, :2]
    apart = np.median(cKDTree(places).query(places, 2)[0][:, 1])
    if apart > _REGULAR * sample_square(samples, grid):
        return False
    counts = np.sort(samples.indicators.sum(axis=0))[::-1]
    if len(counts := counts[counts > 0]) < 2:
        return False

    def chance(some: np.ndarray) -> float:
        return float(chdtr(len(some) - 1, ((some - some.mean()) ** 2).sum() / some.mean()))

    # Among many classes a few tie by chance, so most of them must have met the quota.
    largest = (counts[:count] for count in range(max(3, len(counts) // 2 + 1), len(counts)))
    return chance(counts) < _EQUAL_CHANCE or any(
        chance(some) < _PARTLY_EQUAL_CHANCE for some in largest
    )


def sample_square(samples: Points, grid: Grid) -> float:
    """The side of the square that each hole or point on a grid would have, were they spread."""
    plan = plan_of(grid)
    inside = np.count_nonzero(plan.contains(plan.locate(samples.collars)))
    columns = plan.size if plan.active is None else np.count_nonzero(plan.active)
    return float(np.sqrt(max(columns, 1) * np.prod(plan.cell_size) / max(inside, 1)))


def some_centers(grid: Grid, count: int) -> np.ndarray:
    """[cell, coordinate]: at most so many active cells, evenly spread but in no pattern."""
    total = grid.size if grid.active is None else np.count_nonzero(grid.active)
    count = min(count, total)
    lots = np.arange(count) + np.random.default_rng(0).random(count)
    flat = (lots * (total / max(count, 1))).astype(int)
    if grid.active is not None:
        # Part by part, as a list of all active cells could take more memory than the map.
        ranks, active, seen = flat.copy(), grid.active.reshape(-1), 0
        for start in range(0, grid.size, _PART):
            cells = np.flatnonzero(active[start : start + _PART])
            own = slice(*np.searchsorted(ranks, (seen, seen + len(cells))))
            flat[own], seen = start + cells[ranks[own] - seen], seen + len(cells)
    return grid.center_of(np.transpose(np.unravel_index(flat, grid.shape)))
