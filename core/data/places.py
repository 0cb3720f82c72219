"""Places: which samples share one, and how to order and rank them whatever the rows or origin."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

NEAR = 1e-3  # of the typical spacing; kept apart, such samples make kriging all but singular
# Of the data's extent: far above the rounding of projected coordinates (a nanometer), far below
# what anyone surveys, and no round number, which the data's own steps might equal.
_HAIR = np.pi * 1e-7
# A unit vector whose parts are in no simple ratio, so that no row of a lattice is square to it.
_ASKEW = np.array([0.64359425, 0.39776312, 0.65388917])
# A few places are strays if so many widths of all others lie between: the most that they may be
# of all places, and the widths. A lost or swapped digit throws a point much further.
_STRAYS = ((0.03, 5.0), (0.25, 40.0))
_MANY = 10_000  # points; the middle half of more shows that none is a stray, without a sort


def place_order(coordinates: np.ndarray) -> np.ndarray:
    """The rows from west to east, then from south to north, then downward.

    Coordinates that differ only by rounding count as equal, so the order is the same at any origin.

    >>> place_order(np.array([[0.1 + 0.2, 1.0], [0.3, 2.0], [0.0, 9.0]])).tolist()
    [2, 0, 1]
    """
    ranks = []
    for values in (coordinates * (1, 1, -1)[: coordinates.shape[1]]).T:
        levels, level = np.unique(values, return_inverse=True)
        steps = np.diff(levels, prepend=levels[:1])
        ranks.append(np.cumsum(steps > _HAIR * steps.sum())[level])
    return np.lexsort(ranks[::-1])


def hole_spacing(places: np.ndarray) -> float:
    """The median distance from a place [place, (x, y)] to the nearest other one; 1 if none."""
    distinct = np.unique(places, axis=0)
    if len(distinct) < 2:
        return 1.0
    return float(np.median(cKDTree(distinct).query(distinct, 2)[0][:, 1]))


def tie_breaker(places: np.ndarray, reach: float = np.inf) -> np.ndarray:
    """A tiny step to add to a target before its nearest `places` [place, coordinate] are sought.

    Samples on a lattice are often equally far from a target, and rounding would choose among them.
    After this step the one that lies farther along it wins, in any order and at any origin. It is
    also tiny beside `reach`, the radius of the search.
    """
    extent = min(float(np.ptp(places, axis=0).max()), 30 * reach)
    return _ASKEW[: places.shape[1]] * (_HAIR * extent)


def find_places(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first point of each place, and the place of each point, in the order of the points.

    Points share a place if they are closer than a thousandth of the typical spacing. That is the
    median distance to the third nearest point, so that it stands even if every point has a twin.
    """
    distinct, place = np.unique(coordinates + 0.0, axis=0, return_inverse=True)
    place = place.ravel()
    if len(distinct) > 2:
        reach = min(4, len(distinct))
        distances, neighbors = cKDTree(distinct).query(distinct, reach)
        points, ranks = np.nonzero(distances < NEAR * np.median(distances[:, -1]))
        if ranks.any():  # the nearest to each point is itself
            shape = (len(distinct), len(distinct))
            links = coo_matrix((np.ones(len(points)), (points, neighbors[points, ranks])), shape)
            place = connected_components(links, directed=False)[1][place]
    first = np.unique(place, return_index=True)[1]
    return np.sort(first), np.argsort(np.argsort(first))[place]


def mean_by_place(values: np.ndarray, place: np.ndarray) -> np.ndarray:
    """[place, ...]: the mean of the values [point, ...] at each place."""
    counts = np.bincount(place)
    totals = np.zeros((len(counts), *values.shape[1:]))
    np.add.at(totals, place, values)
    return (totals.T / counts).T


def strays(coordinates: np.ndarray, widths_apart: float = 0) -> np.ndarray:
    """Which points [point, coordinate] lie so far from all others that they must be mistyped.

    None does that lies within `widths_apart` times the width of the others.

    >>> strays(np.array([[0.0, 0], [9, 1], [3, 8], [5, 5], [4, 900], [np.nan, 0]])).tolist()
    [False, False, False, False, True, False]
    """
    known = np.flatnonzero(np.isfinite(coordinates).all(axis=1))
    found, keys = np.zeros(len(coordinates), bool), coordinates[known, 0].astype(complex)
    if coordinates.shape[1] > 1:
        keys.imag = coordinates[known, 1]
    if len(keys) > _MANY:
        middle = np.quantile(coordinates[known[:: len(keys) // _MANY]], (0.25, 0.75), axis=0)
        if max(np.ptp(keys.real), np.ptp(keys.imag)) < _STRAYS[0][1] * np.ptp(middle, axis=0).max():
            return found
    distinct, place = np.unique(keys, return_inverse=True)
    if len(distinct) < 4:
        return found
    distances = np.abs(distinct - np.median(distinct.real) - 1j * np.median(distinct.imag))
    order = np.argsort(distances)
    outward = np.array([distinct.real[order], distinct.imag[order]])
    widths = np.maximum.accumulate(outward, axis=1) - np.minimum.accumulate(outward, axis=1)
    gaps = np.diff(distances[order])[1:] / widths.max(axis=0)[1:-1]
    beyond = np.arange(len(gaps), 0, -1) / len(distinct)
    breaks = np.any([(beyond <= share) & (gaps > gap) for share, gap in _STRAYS], axis=0)
    breaks &= gaps > widths_apart
    if breaks.any():
        found[known] = distances[place.ravel()] > distances[order[breaks.argmax() + 1]]
    return found
