"""The moving neighborhood: the nearest samples in the model's own metric."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..data.geometry import project
from ..data.places import tie_breaker
from ..data.samples import Points
from ..errors import TransioError
from .blocks import Blocks, nearest_in_blocks, search_tree
from .hole_search import HoleSearch, Rise
from .neighborhoods import Neighborhoods

MAX_NEIGHBORS = 500  # a system's cost grows with the cube; far fewer already screen the rest
_SAMPLES_PER_HOLE = 3  # on average; with fewer, no hole could crowd out the others
_QUERY_ELEMENTS = 2_000_000  # bounds the memory of one search, to about 32 MB
_ON_THE_RIM = 2e-5  # of the radius: a sample just that far away is in, even after `tie_breaker`


@dataclass(frozen=True)
class Search:
    """How many neighbors, and how far. The radius is that of the search ellipse's longest axis."""

    neighbors: int = 16
    radius: float | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.neighbors <= MAX_NEIGHBORS:
            raise TransioError(f"The number of neighbors must be from 1 to {MAX_NEIGHBORS}.")
        if self.radius is not None and not self.radius > 0:
            raise TransioError("The search radius must be above 0. Leave it empty for no limit.")

    def reach(self, metric: np.ndarray) -> float:
        """The radius as a distance in the metric."""
        if self.radius is None:
            return np.inf
        return float(self.radius * np.linalg.svd(metric, compute_uv=False)[-1] * (1 + _ON_THE_RIM))


class NeighborIndex:
    """Finds neighbors. In 3D, samples along holes come a few from each nearby hole.

    Of samples that are equally far, `tie_breaker` chooses. `rise` follows beds that bend from a
    target to each hole, in the metric's third axis; it has no effect on scattered samples.
    """

    def __init__(self, samples: Points, metric: np.ndarray, search: Search) -> None:
        check_samples(samples, metric)
        self.count = min(search.neighbors, len(samples))
        self._samples = samples
        self._metric = metric
        self._reach = search.reach(metric)
        self._center = samples.coordinates.mean(axis=0)
        self._places = self._transform(samples.coordinates)
        self._places -= tie_breaker(self._places, self._reach)
        self._along_holes = None
        if samples.ndim == 3 and len(samples) > self.count:
            holes = samples.holes
            if len(samples) >= _SAMPLES_PER_HOLE * (holes.max() + 1):
                self._along_holes = HoleSearch(self._places, holes, self.count)
        self._tree = None if self._along_holes else search_tree(self._places)

    @property
    def along_holes(self) -> bool:
        """Whether neighbors are taken hole by hole."""
        return self._along_holes is not None

    def around(self, targets: np.ndarray, rise: Rise | None = None) -> Neighborhoods:
        """Neighborhoods of targets [target, coordinate]."""
        places = self._transform(targets)
        if self._along_holes:
            found = self._within_reach(places, self._along_holes.nearest(places, rise=rise))
        else:
            found = self._query(places, self.count)
        return Neighborhoods.of(self._samples.coordinates, found, targets)

    def leaving_out(
        self, rows: np.ndarray, groups: np.ndarray | None = None, rise: Rise | None = None
    ) -> Neighborhoods:
        """Neighborhoods of these samples, each without itself or, if given, its whole group."""
        targets, holes = self._samples.coordinates[rows], self._along_holes
        places = self._transform(targets)
        if holes and groups is None:
            found = self._within_reach(places, holes.nearest(places, None, rows, rise))
        elif holes and groups is not None and np.array_equal(groups, holes.holes):
            found = self._within_reach(places, holes.nearest(places, groups[rows], None, rise))
        else:
            found = self._outside_groups(places, rows, groups)
        return Neighborhoods.of(self._samples.coordinates, found, targets)

    def around_blocks(self, blocks: Blocks, rise: Rise | None = None) -> Neighborhoods:
        """As `around`, but faster, for the cells of a grid."""
        centers, offsets = self._transform(blocks.centers), blocks.offsets @ self._metric.T
        seen = replace(blocks, centers=centers, offsets=offsets)
        if self._along_holes:
            found, owner = self._along_holes.nearest_in_blocks(seen, rise)
        else:
            found, owner = nearest_in_blocks(self._tree, self.count, seen, len(self._samples))
        if np.isfinite(self._reach):
            found, owner = self._within_reach(seen.targets, found[owner]), np.arange(len(owner))
        return Neighborhoods.of(self._samples.coordinates, found, blocks.targets, owner)

    def _transform(self, coordinates: np.ndarray) -> np.ndarray:
        # Not a matrix product, whose rounding may differ by row and so tilt a vertical hole.
        return np.stack(project(coordinates - self._center, self._metric), axis=-1)

    def _query(self, places: np.ndarray, count: int) -> np.ndarray:
        if self._tree is None:
            self._tree = search_tree(self._places)
        count = min(count, len(self._samples))
        found = self._tree.query(places, count, distance_upper_bound=self._reach)[1]
        return np.where(found < len(self._samples), found, -1).reshape(len(places), count)

    def _outside_groups(
        self, places: np.ndarray, rows: np.ndarray, groups: np.ndarray | None
    ) -> np.ndarray:
        labels = np.arange(len(self._places)) if groups is None else groups
        _, group, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        own, result = group[rows], np.empty((len(rows), self.count), np.intp)
        # Passing over a large group for each of its rows takes longer than a tree without it.
        large = np.bincount(own, minlength=len(sizes)) * (sizes - 1) > len(group)
        for one in np.flatnonzero(large):
            others = np.flatnonzero(group != one)
            tree = search_tree(self._places[others])
            found = tree.query(places[own == one], self.count, distance_upper_bound=self._reach)[1]
            result[own == one] = np.append(others, -1)[found].reshape(-1, self.count)
        rest = np.flatnonzero(~large[own])
        asked = self.count + sizes[own[rest]].max(initial=0)
        step = max(1, _QUERY_ELEMENTS // asked)
        for part in (rest[start : start + step] for start in range(0, len(rest), step)):
            found = self._query(places[part], asked)
            unwanted = group[found] == own[part, None]
            order = np.argsort(unwanted, axis=1, kind="stable")[:, : self.count]
            result[part] = np.take_along_axis(np.where(unwanted, -1, found), order, axis=1)
        return result

    def _within_reach(self, places: np.ndarray, found: np.ndarray) -> np.ndarray:
        if np.isinf(self._reach):
            return found
        by_axis = zip(self._places.T, places.T)
        squares = sum((theirs[found] - own[:, None]) ** 2 for theirs, own in by_axis)
        return np.where(squares <= self._reach**2, found, -1)


def check_samples(samples: Points, metric: np.ndarray) -> None:
    """Refuses samples that a model with this metric cannot estimate from."""
    if not len(samples):
        raise TransioError("There are no samples to estimate from. Check the input and filter.")
    if samples.ndim != metric.shape[1]:
        raise TransioError(
            f"The model is {metric.shape[1]}D but the samples are {samples.ndim}D. "
            "Switch 3D on or off to match, or use another model."
        )
