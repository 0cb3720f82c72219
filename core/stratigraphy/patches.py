"""Overlapping patches of many holes, so that the work grows only as their number does."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..data.places import hole_spacing, tie_breaker

_ONE_PATCH = 400  # data; beyond that the cube of their number tells
_HOME = 160  # the most data whose home a patch is
_RIM = 16  # neighbors of each, which its patch also holds
_BLENDED = 6  # the nearest data, whose homes serve a place
_SPECIMEN, _CLUMP = 300, 12  # data on which a covariance is chosen, and in each clump of them


class Patches:
    """Every datum has a home patch. A place is served by the homes of the nearest data."""

    def __init__(self, places: np.ndarray) -> None:
        """`places` are [datum, (x, y)]."""
        self._tree, self._nudge = cKDTree(places), tie_breaker(places)
        self.spacing = hole_spacing(places)
        self.specimen = np.arange(len(places))
        self.homes, self.rows = np.zeros(len(places), int), [self.specimen]
        if len(places) > _ONE_PATCH:
            near = self._tree.query(places + self._nudge, _RIM)[1]
            homes = list(_halved(places, self.specimen))
            self.rows = [np.union1d(rows, near[rows]) for rows in homes]
            for patch, rows in enumerate(homes):
                self.homes[rows] = patch
            seeds = np.linspace(0, len(places) - 1, _SPECIMEN // _CLUMP).astype(int)
            self.specimen = np.unique(near[np.concatenate(homes)[seeds], :_CLUMP])

    def serving(self, places: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each patch, the places that it serves, and its weights there, which have no jumps."""
        if len(self.rows) == 1:
            yield 0, np.arange(len(places)), np.ones(len(places))
            return
        distances, near = self._tree.query(places + self._nudge, _BLENDED + 1)
        closeness = 1 / (distances + 1e-9 * self.spacing)
        weights = (closeness[:, :-1] - (1 - 1e-9) * closeness[:, -1:]) ** 2
        weights, homes = weights / weights.sum(axis=1)[:, None], self.homes[near[:, :-1]]
        for patch in np.unique(homes).tolist():
            shares = (weights * (homes == patch)).sum(axis=1)
            yield patch, np.flatnonzero(shares), shares[shares > 0]


def spread_out(places: np.ndarray, count: int, closest: float) -> np.ndarray:
    """The rows of at most `count` places [place, coordinate], each farthest from those before."""
    rows: list[int] = []
    distances = np.full(len(places), np.inf)
    while len(rows) < count and distances.max() > closest:
        rows.append(int(distances.argmax()))
        new = np.linalg.norm(places - places[rows[-1]], axis=1)
        distances = np.minimum(distances, np.round(new, 6))
    return np.sort(rows)


def _halved(places: np.ndarray, rows: np.ndarray) -> Iterator[np.ndarray]:
    if len(rows) <= _HOME:
        yield rows
        return
    along = places[rows, np.ptp(places[rows], axis=0).argmax()]
    for half in np.array_split(rows[np.argsort(along, kind="stable")], 2):
        yield from _halved(places, half)
