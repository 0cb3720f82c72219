"""A stratified random sample of a map, for `map_accuracy`."""

from __future__ import annotations

import numpy as np

from ..errors import TransioError

_FEWEST = 2  # of a class, for a variance


def draw_stratified(cells: np.ndarray, classes: int, count: int, seed: int) -> np.ndarray:
    """[point, array axis]: different cells, in random order. Each class is a stratum.

    Half of the points are shared equally, which serves the accuracy of rare classes, and half by
    area, which serves the areas and the overall accuracy.
    """
    sizes = np.bincount(cells.ravel(), minlength=classes)[:classes]
    counts = np.minimum(sizes, _FEWEST)
    if not counts.sum() <= count <= sizes.sum():
        raise TransioError(
            f"A stratified sample of this map takes from {counts.sum():,} points, {_FEWEST} for "
            f"each class, to {sizes.sum():,}, one for each cell. {count:,} were asked for."
        )
    shares = sizes / sizes.sum() + 1 / np.count_nonzero(sizes)
    for _ in range(count - counts.sum()):
        counts[np.argmax(shares / (counts + 0.5) * (counts < sizes))] += 1
    order = np.random.default_rng(seed).permutation(cells.size)
    shuffled = cells.ravel()[order]
    drawn = np.concatenate([np.flatnonzero(shuffled == at)[:n] for at, n in enumerate(counts)])
    # By the order of the draw, the common classes would come first.
    flat = np.random.default_rng(seed).permutation(order[np.sort(drawn)])
    return np.transpose(np.unravel_index(flat, cells.shape))
