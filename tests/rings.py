"""Azimuths that run in rings, and how well classes follow them."""

import numpy as np


def ring_azimuths(side):
    """[row, column] from 0 to 180 degrees, about the middle of a square."""
    south, east = np.indices((side, side)) - (side - 1) / 2
    return (np.degrees(np.arctan2(east, -south)) + 90) % 180


def along_over_across(cells):
    """How often cells [..., row, column] 4 apart differ along the rings, over how often across."""
    side = cells.shape[-1]
    radii = np.hypot(*(np.indices((side, side)) - (side - 1) / 2))
    rows, columns = np.nonzero((radii > max(25, side / 6)) & (radii < side / 2 - 5))
    tangent, unlike = np.radians(ring_azimuths(side)[rows, columns]), []
    for turn in (tangent, tangent + np.pi / 2):
        north, east = np.rint([4 * np.cos(turn), 4 * np.sin(turn)]).astype(int)
        unlike.append(
            np.mean(cells[..., rows, columns] != cells[..., rows - north, columns + east])
        )
    return unlike[0] / unlike[1]
