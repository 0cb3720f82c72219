"""A surface through scattered elevations."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...data.places import tie_breaker

# Up to so many points share one system, which leaves no seams and takes under 0.1 s.
_ONE_SYSTEM = 1000
_NEIGHBORS = 24  # beyond that; this variogram gives farther points next to no weight
_AROUND = 6  # points whose errors tell how rough the surface is at a place
_MEAN_TO_DEVIATION = 1.25  # of a normal error; the mean minds one wrong point less
_MOST_SPACINGS = 4  # from a point, beyond which the error grows no more
_ELEMENTS = 1_000_000  # of the arrays of one batch


class Surface:
    """Ordinary kriging: z(x) = c + sum of a_i g(|x - x_i|), where the a_i sum to 0.

    The variogram g is linear. The surface passes through the points and overshoots far less than a
    spline. It has a kink at each and levels off beyond them, so it does not carry a dip outward.
    Points at one place count as their mean.
    """

    def __init__(self, points: np.ndarray, values: np.ndarray) -> None:
        places, place = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        self._place = place.ravel()
        self._values = np.bincount(self._place, values) / np.bincount(self._place)
        self._points = np.column_stack([places.real, places.imag])
        self._tree, self._nudge = cKDTree(self._points), tie_breaker(self._points)
        self._spacing = float(np.median(self._tree.query(self._points, 2)[0][:, 1]))

    def at(self, points: np.ndarray) -> np.ndarray:
        """The elevation at each point [point, (x, y)]."""
        if len(self._points) > _ONE_SYSTEM:
            return self._from_neighbors(points, 0)
        result, step = np.empty(len(points)), _ELEMENTS // len(self._points)
        for start in range(0, len(points), step):
            gammas = cdist(points[start : start + step], self._points)
            result[start : start + step] = gammas @ self._weights[:-1] + self._weights[-1]
        return result

    def left_out_errors(self) -> np.ndarray:
        """For each point as given, its estimate from the others less its value."""
        if len(self._points) < 2:
            return np.zeros(len(self._place))
        return self._errors[self._place]

    def doubts(self, points: np.ndarray) -> np.ndarray:
        """The deviation of the error at each point, from the left-out errors around it.

        It grows with the distance from ours like that of a random walk.
        """
        if len(self._points) < 3:
            return np.zeros(len(points))
        errors = np.abs(self._errors)
        near = self._tree.query(points + self._nudge, min(_AROUND, len(errors)))[1]
        usual = _MEAN_TO_DEVIATION * (0.2 * errors.mean() + 0.8 * errors[near].mean(axis=1))
        return usual * np.sqrt(np.minimum(self.remoteness(points), _MOST_SPACINGS))

    def remoteness(self, points: np.ndarray, skipped: int = 0) -> np.ndarray:
        """In usual spacings, the distance from each point to the nearest but `skipped` of ours."""
        return self._tree.query(points, [1 + skipped])[0][:, 0] / self._spacing

    @cached_property
    def _errors(self) -> np.ndarray:
        """At each distinct place, its estimate from the others less its value."""
        return self._from_neighbors(self._points, 1) - self._values

    @cached_property
    def _weights(self) -> np.ndarray:
        return self._dual(np.arange(len(self._points))[None])[0]

    def _from_neighbors(self, targets: np.ndarray, skipped: int) -> np.ndarray:
        result, step = np.empty(len(targets)), _ELEMENTS // _NEIGHBORS**2
        count = min(_NEIGHBORS + skipped, len(self._points))
        for start in range(0, len(targets), step):
            some = targets[start : start + step]
            near = self._tree.query(some + self._nudge, count)[1][:, skipped:]
            gammas = np.linalg.norm(self._points[near] - some[:, None], axis=-1)
            weights = self._dual(near)
            result[start : start + step] = (gammas * weights[:, :-1]).sum(axis=1) + weights[:, -1]
        return result

    def _dual(self, members: np.ndarray) -> np.ndarray:
        """[system, (a_i..., c)] for the points [system, member]."""
        count, (x, y) = members.shape[1], self._points.T[:, members]
        system = np.ones((len(members), count + 1, count + 1))
        distances = np.hypot(x[:, None] - x[..., None], y[:, None] - y[..., None])
        system[:, :count, :count] = distances
        system[:, count, count] = 0
        values = np.pad(self._values[members], ((0, 0), (0, 1)))
        return np.linalg.solve(system, values[..., None])[..., 0]
