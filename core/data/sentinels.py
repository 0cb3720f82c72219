"""Numbers that stand for "not known", such as -9999, told from those that were measured."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

# Runs of nines, the null of well logs (-999.25), the ends of 16 and 32 bits, and their like.
_USUAL = re.compile(
    r"-9{2,}(\.9+)?|9{3,}(\.9+)?|-9{3,}\.25|-9{3,}8|-8{3,}|-7{4,}|-?3276[78]|65535|-?214748364[78]"
)
_KINDS = 10  # no column has more sentinels, and they lie at the ends of its range
_HUGE = 1e15  # nothing on Earth in any unit; 1e30 and -3.4e38 are common nulls
# A local grid is seldom this wide, so an origin this far from all else is no part of one.
_FAR_FROM_ORIGIN = 10_000.0
_FAR_IN_DEGREES = 1.0  # about 100 km of open sea lie around longitude 0, latitude 0


def sentinels(
    values: np.ndarray, stated: Collection[float] = (), measured: bool = False
) -> np.ndarray:
    """Which values stand for "not known": usual or `stated` ones that are far from all others.

    Far is more than the others' range, and more than half of the value itself. So 999 is an
    elevation among others of 900, and none among others of 100. A usual one that lies among real
    values cannot be told from them, unless it is stated too. Among `measured` values that are
    never negative, such as concentrations, a negative one is always far.

    >>> sentinels(np.array([100, -9999, 102, 999])).tolist()
    [False, True, False, True]
    >>> sentinels(np.array([950, 999, 1020])).any().item()
    False
    """
    found = np.isin(values, list(filter(_is_usual, stated))) | (
        np.abs(np.nan_to_num(values)) >= _HUGE
    )
    distinct = np.unique(values[np.isfinite(values) & ~found])
    large = np.append(distinct[:_KINDS], distinct[-_KINDS:]).astype(float).tolist()
    usual = [value for value in large if value in stated or _is_usual(value)]
    others = distinct[~np.isin(distinct, usual)]
    for value in usual:
        if len(others):
            distance = max(others[0] - value, value - others[-1])
            far = distance > max(others[-1] - others[0], abs(value) / 2)
            # Mountains and national grids span so much that -999 would pass by that rule.
            far |= value <= -999 and distance > abs(value) / 2
            far |= measured and value < 0 <= others[0]
        else:
            far = value <= -999 or value >= 9999
        if far:
            found |= values == value
    return found


def _is_usual(value: float) -> bool:
    # Seven digits are what a null keeps of itself in single precision.
    return bool(_USUAL.fullmatch(f"{value:.0f}" if float(value).is_integer() else f"{value:.7g}"))


def unplaced(xy: np.ndarray, degrees: bool = False, stated: Collection[float] = ()) -> np.ndarray:
    """Which points [point, (x, y)] have a sentinel for a coordinate, or a 0 far from all others.

    >>> unplaced(np.array([[5e5, 5e6], [0, 0], [-9999, -9999]])).tolist()
    [False, True, True]
    >>> unplaced(np.array([[100.0, 0], [0, 0]])).any().item()
    False
    """
    zero = (xy == 0) | (np.abs(xy) == 1).all(axis=1, keepdims=True)  # (-1, -1) is used as (0, 0) is
    x, y = np.where(zero.all(axis=1, keepdims=True), np.nan, xy).T
    found = sentinels(x, stated) | sentinels(y, stated)
    others = xy[~found & np.isfinite(xy).all(axis=1) & ~zero.any(axis=1)]
    on_both_axes = (zero & ~zero[:, ::-1]).any(axis=0).all()  # as a local grid's points lie
    if on_both_axes or not len(others):
        return found
    # Nor is the origin an outlier among points that lie as far from each other.
    spacing = np.ptp(others, axis=0).max() / np.sqrt(len(np.unique(others[:, 0])))
    far = max(_FAR_IN_DEGREES if degrees else _FAR_FROM_ORIGIN, 2 * spacing)
    if np.hypot(*others.T).min() > far:
        found |= zero.all(axis=1)
    # One coordinate of 0 is likelier to be real: a base line, or the meridian of Greenwich.
    lone = np.abs(others).min(axis=0) > 10 * far
    return found | (zero & lone).any(axis=1)
