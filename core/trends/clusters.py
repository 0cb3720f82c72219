"""Finds samples that huddle together, so that they can be held out together."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..data.places import hole_spacing
from ..estimation.repeats import starts_of_runs
from . import tuning

_PROBES = 40


def find_clusters(places: np.ndarray) -> np.ndarray | None:
    """The cluster of each place [place, (x, y)], from 0; None if they are not clustered.

    A sample that is left out alone still has its twins beside it, which most of the map has not.
    Places that lie within half of the map's usual distance to a sample are joined, and long
    strings, such as those along a road, are cut into pieces four times that long.
    """
    places = places - places.min(axis=0)
    steps = (np.arange(_PROBES) + 0.5) / _PROBES
    probes = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * places.max(axis=0)
    usual = float(np.median(cKDTree(places).query(probes)[0]))
    if usual < tuning.HUDDLED * hole_spacing(places):
        return None
    # On a lattice, so that a dense cluster does not have a million pairs.
    cells, cell = _distinct(np.floor(places / (usual / 8) + 1e-6))
    pairs = cKDTree(cells).query_pairs(4.1, output_type="ndarray")
    links = coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (len(cells), len(cells)))
    joined = connected_components(links, directed=False)[1]
    corners = np.full((joined.max() + 1, 2), np.inf)
    np.minimum.at(corners, joined, cells)
    clusters = _distinct(np.column_stack([joined, (cells - corners[joined]) // 16]))[1][cell]
    return clusters if tuning.FEWEST_CLUSTERS <= clusters.max() + 1 <= len(places) / 2 else None


def distances_to_others(places: np.ndarray, groups: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """From each of these rows of places to the nearest place of another group.

    Two groups differ in some bit of their numbers, so a search for each bit finds them all.
    """
    if groups.max() + 1 == len(groups):
        return cKDTree(places).query(places[rows], 2)[0][:, 1]
    # The samples of a plumb hole follow each other, and have one place on the map.
    fresh = np.any([starts_of_runs(one) for one in (groups, *places.T)], axis=0)
    rows, asked = np.unique((np.cumsum(fresh) - 1)[rows], return_inverse=True)
    places, groups, nearest = places[fresh], groups[fresh], np.full(len(rows), np.inf)
    for bit in range(int(groups.max()).bit_length()):
        side = (groups >> bit) & 1
        for one in (0, 1):
            asking = side[rows] == one
            tree = cKDTree(places[side != one], balanced_tree=False)
            nearest[asking] = np.minimum(nearest[asking], tree.query(places[rows[asking]])[0])
    return nearest[asked]


def _distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, inverse = np.unique(rows, axis=0, return_inverse=True)
    return distinct, inverse.ravel()
