"""Keeps quenching from leaving data behind as islands.

Quenching wears small bodies away, but it cannot take a datum with them. Pair counts do not see
that: a few stranded data among many well-embedded ones give the right average.
"""

from __future__ import annotations

import numpy as np

from . import tuning
from .descent import Descent, Moves
from .pair_counts import PairCounts


def sparing_data(pairs: PairCounts, moves: Moves) -> Moves:
    """Drop the moves that take a like neighbor from a datum with no more like than unlike ones.

    Also drop those that put a lone cell beside data: a row of them would mark a filled gap's edge.
    """
    as_datum = pairs.flat[moves.positions] + (pairs.classes + 1)
    near = pairs.near(moves.positions)
    around = pairs.around(moves.positions, near)
    beside = (around.max(axis=0) > pairs.classes).nonzero()[0]
    if not len(beside):
        return moves
    side, move = (around == as_datum).nonzero()
    data = moves.positions[move] + near[side, move % near.shape[1]]
    kept = np.ones(len(moves.positions), dtype=bool)
    kept[move[2 * _like_neighbors(pairs, data, pairs.near(data)) <= len(near)]] = False
    sides = _classes(pairs, pairs.around(moves.positions[beside], pairs.sides))
    kept[beside[(sides != moves.classes[beside]).all(axis=0)]] = False
    return moves.pick(kept)


def join_islands(pairs: PairCounts, descent: Descent) -> None:
    """Give isolated data a like neighbor until they are rarer than isolated free cells.

    The counts are not kept up, so this comes last.
    """
    start, stop = pairs.body.start, pairs.body.stop
    classes, is_free = _classes(pairs, pairs.flat), pairs.flat < pairs.classes
    lone, exposed = np.ones(stop - start, dtype=bool), np.zeros(stop - start, dtype=bool)
    for side in pairs.sides:
        lone &= classes[start:stop] != classes[start + side : stop + side]
        exposed |= is_free[start + side : stop + side]
    rate = np.count_nonzero(lone & is_free[start:stop]) / max(np.count_nonzero(is_free), 1)
    data = np.flatnonzero(exposed & (pairs.flat[start:stop] > pairs.classes))
    islands = data[lone[data]] + start

    beside = islands + pairs.sides[:, None]
    classes = pairs.flat[islands] - (pairs.classes + 1)
    side, island = np.nonzero(pairs.flat[beside] < pairs.classes)
    options = descent.moves_to(beside[side, island], classes[island])
    order = np.argsort(-options.gains, kind="stable")
    best_of_each = order[np.sort(np.unique(island[order], return_index=True)[1])]
    surplus = max(0, len(islands) - int(tuning.ISOLATION * rate * len(data)))
    joins = options.pick(best_of_each[:surplus])
    pairs.flat[joins.positions] = joins.classes


def _like_neighbors(pairs: PairCounts, positions: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    classes = _classes(pairs, pairs.around(positions, offsets))
    alike = classes == _classes(pairs, pairs.flat.take(positions))
    return alike.view(np.uint8).sum(axis=0, dtype=np.uint16)


def _classes(pairs: PairCounts, codes: np.ndarray) -> np.ndarray:
    """Of free cells and data alike. A free cell's unsigned code wraps round to a large one."""
    return np.minimum(codes, codes - codes.dtype.type(pairs.classes + 1))
