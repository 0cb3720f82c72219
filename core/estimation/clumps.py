"""The nearest points of many places that lie close together, with one search for each clump."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .repeats import distinct, lag_keys

_WIDTH = 0.3  # of a clump, over the distance to the last point wanted
_FEWEST_SPARE = 5  # a clump lists half as many points again as are wanted, or so many more
_MOST_LISTED = 64  # ranking takes the square of their number, and soon as long as a search
_FEWEST_PLACES = 4  # in a clump, on average, to repay its longer search


def nearest_in_clumps(
    tree: cKDTree, places: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """What `tree.query(places, count)` gives, for a `count` of 2 or more."""
    many = count + max(count // 2, _FEWEST_SPARE)
    if many > min(_MOST_LISTED, tree.n):
        return tree.query(places, count)
    usual = tree.query(places[:: 1 + len(places) // 16], count)[0][:, -1].mean()
    first, clump = distinct(lag_keys(places, np.eye(tree.m), _WIDTH * usual + 1e-30))
    if len(places) < _FEWEST_PLACES * len(first):
        return tree.query(places, count)
    middles = np.array([np.bincount(clump, along) for along in places.T]) / np.bincount(clump)
    reach, listed = tree.query(middles.T, many)
    squares = np.zeros((many, len(places)))
    for theirs, own in zip(tree.data[listed].T, places.T):
        gaps = np.ascontiguousarray(theirs).take(clump, axis=1)
        gaps -= np.ascontiguousarray(own)
        gaps *= gaps
        squares += gaps
    columns = np.arange(len(places))
    order = np.empty((len(places), many), dtype=np.intp)
    order.ravel()[ranks(squares) + many * columns] = np.arange(many)[:, None]
    order = order[:, :count]
    distances = np.sqrt(squares.take(order * len(places) + columns[:, None]))
    found = listed.take(order + many * clump[:, None])
    strays = np.linalg.norm(places.T - middles.take(clump, axis=1), axis=0)
    doubtful = np.flatnonzero(distances[:, -1] + strays >= reach[clump, -1])
    distances[doubtful], found[doubtful] = tree.query(places[doubtful], count)
    return distances, found


def ranks(values: np.ndarray) -> np.ndarray:
    """The rank of each along a short first axis, from 0. Many times faster than a sort.

    >>> ranks(np.array([[5.0, 1.0], [2.0, 9.0], [7.0, 3.0]])).T
    array([[1, 0, 2],
           [0, 2, 1]], dtype=uint8)
    """
    # Each starts behind all that follow it, and changes places with those that it beats.
    rank = np.empty(values.shape, dtype=np.uint8)
    rank.T[:] = np.arange(len(values), dtype=np.uint8)[::-1]
    for gap in range(1, len(values)):
        beats = (values[:-gap] < values[gap:]).view(np.uint8)
        rank[:-gap] -= beats
        rank[gap:] += beats
    return rank
