"""What is particular to learning from training polygons.

A few polygons can be told apart by their place alone, which draws wedges around them. So where
covariates bear on the classes, the map is learned from those, and not from place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.labels import listing
from ..data.samples import Samples
from ..feedback import Feedback
from .covariates import ASPECTS
from .features import Feature
from .lessons import Sites

# Measured by benchmarks/mapping.py.
# For the means of 3 x 3 and of 9 x 9 cells: the share of the samples that are set beside an edge.
_NEAR_AN_EDGE = {ASPECTS[1]: 0.45, ASPECTS[2]: 1.6}
_PIECES = 4


def beside_edges(sites: Sites, described: Sequence[Feature], classes: np.ndarray) -> Sites:
    """The sites as if some lay near another class, as many of the map's cells do.

    Polygons are drawn well inside their patches, where a mean of the surroundings never misleads,
    and trusting it so would blur every edge. Each mean is mixed with that of a sample of another
    class. Aspects that an edge would change beyond guessing, such as roughness, are blanked.
    """
    inward, lots = np.random.default_rng(0).random((2, len(classes)))
    others, values = np.arange(len(classes)), sites.features.copy()
    for own in np.unique(classes):
        rest = np.flatnonzero(classes != own)
        others[classes == own] = rest[(lots[classes == own] * len(rest)).astype(int)]
    for row, feature in zip(values, described):
        if feature.aspect in _NEAR_AN_EDGE:
            foreign = np.maximum(1 - inward / _NEAR_AN_EDGE[feature.aspect], 0) / 2
            row += foreign * np.nan_to_num(row[others] - row)
        elif feature.aspect:
            row[:] = np.nan
    return replace(sites, features=values)


def held_out_polygons(samples: Samples, feedback: Feedback) -> np.ndarray:
    """[sample]: its polygon. The only one of a class is cut up, or none would be left to learn."""
    groups, classes, lone = samples.holes * _PIECES, samples.classes, []
    for own in np.unique(classes):
        rows = np.flatnonzero(classes == own)
        if np.ptp(groups[rows]) == 0:
            groups[rows] += np.arange(len(rows)) * _PIECES // len(rows)
            lone.append(samples.legend.labels[own])
    if lone:
        feedback.warn(
            f"There is only one polygon of {listing(lone)}. Parts of it are held out in turn, "
            "which flatters the verdict. Draw four or more of each class, spread over the map."
        )
    return np.unique(groups, return_inverse=True)[1]
