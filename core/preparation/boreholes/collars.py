"""Where the holes start, by all that tell: the intervals, the collars and a terrain model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...data.labels import first_few
from ...errors import TransioError
from ...feedback import Feedback
from .hole_ids import HoleIds
from .places import Places, differ

Terrain = Callable[[np.ndarray], np.ndarray]  # elevations at [point, (x, y)]; NaN where unknown


def combined(
    holes: HoleIds,
    sources: Sequence[tuple[Places, np.ndarray]],
    terrain: Terrain | None,
    feedback: Feedback,
) -> np.ndarray:
    """[hole, (x, y, z)] from the collars by the intervals and by a table of collars.

    What the user gave comes first: the intervals, the collars, and for z the terrain. Columns that
    were found unasked fill in the rest, the collars' before the intervals'.
    """
    collars = np.full((len(holes.names), 3), np.nan)
    differing = np.zeros(len(collars), dtype=bool)

    def fill(part: int, guessed: bool) -> None:
        axes = slice(2, 3) if part else slice(0, 2)
        for places, found in reversed(sources) if guessed else sources:
            if places.guessed[part] == guessed:
                differing[:] |= differ(found[:, axes], collars[:, axes])
                collars[:, axes] = np.where(
                    np.isnan(collars[:, axes]), found[:, axes], collars[:, axes]
                )

    fill(0, False)
    fill(0, True)
    fill(1, False)
    located = np.isfinite(collars[:, :2]).all(axis=1)
    lacking = np.flatnonzero(located & np.isnan(collars[:, 2]))
    fill(1, True)
    if terrain is not None and len(lacking):
        heights = terrain(collars[lacking, :2])
        taken = lacking[np.isfinite(heights)]
        if not len(taken):
            raise TransioError("The terrain model covers no hole. Check its extent and its CRS.")
        feedback.info(f"{len(taken):,} collar elevations come from the terrain model.")
        if np.isfinite(collars[taken, 2]).any():
            feedback.warn(
                "The terrain model overrules the column of elevations. To have it only fill in "
                "those that are missing, choose that column as the elevation field."
            )
        collars[taken, 2] = heights[np.isfinite(heights)]
    doubts = [places.doubt for places, _ in sources if places.doubt]
    if doubts and np.isnan(collars[:, 2]).all():
        raise TransioError(doubts[-1])
    if differing.any():
        listed = holes.listed(np.flatnonzero(differing))
        feedback.warn(
            f"The intervals and the collars disagree on where these holes start: {listed}."
        )
    _report_odd_levels(holes, collars[:, 2], feedback)
    return collars


def _report_odd_levels(holes: HoleIds, levels: np.ndarray, feedback: Feedback) -> None:
    """A 0 or a 1000 may have been typed for an unknown level, but may as well be right."""
    round_ones = np.nan_to_num(levels, nan=1) % 500 == 0
    others = levels[np.isfinite(levels) & ~round_ones]
    if len(others) > 1:
        margin = max(2 * np.ptp(others), 50)  # a site's relief seldom steps by more
        odd = np.flatnonzero(round_ones & (np.abs(levels - np.median(others)) > margin))
        if len(odd):
            listed = first_few(odd, lambda at: f"{holes.names[at]} ({levels[at]:g})")
            feedback.warn(
                f"These collar elevations are round and far from all others ({others.min():g} to "
                f"{others.max():g}), but are used: {listed}. If they are unknown, empty those "
                "cells, or list a value of 99 or more under the classes to ignore (IGNORE)."
            )
