"""What quenching aims at: the pairs of classes that it wants at each lag."""

from __future__ import annotations

import numpy as np

from ...data.grid import Grid
from ...data.proportions import LocalProportions
from ...models.model import Model
from ..frames import Frames
from . import tuning

_SCALING_ROUNDS = 20  # row and column sums are then right to a small part of one contact in 100
_PRIOR_PLACES = 400  # their mean table is right to a few percent
_PRIOR_ELEMENTS = 2_000_000  # very many classes get fewer places
_IMPOSSIBLE = 1e-12  # in place of 0, so that a table can take on any proportions


def pair_probabilities(
    model: Model, grid: Grid, frames: Frames, lags: np.ndarray, prior: LocalProportions | None
) -> np.ndarray:
    """[lag, from, to]: the probability of each pair of classes, over lags [frame, lag, axis].

    With a prior it is the mean, over places in the grid, of the model's table rescaled to the
    local proportions. A trend then does not count as a misfit.
    """
    transitions = np.tensordot(frames.shares, np.maximum(model.t(lags @ frames.steps), 0), 1)
    joint = model.proportions[:, None] * transitions + _IMPOSSIBLE
    if prior is None:
        return joint
    count = int(np.clip(_PRIOR_ELEMENTS // joint.size, 8, _PRIOR_PLACES))
    cells = _spread_cells(grid, count)[:, None]
    ends = cells + lags[frames.at(cells[:, 0, -2], cells[:, 0, -1])]
    local = rescale(joint, prior.at(grid.center_of(cells)), prior.at(grid.center_of(ends)))
    return local.mean(axis=0) + _IMPOSSIBLE


def _spread_cells(grid: Grid, count: int) -> np.ndarray:
    """[cell, array axis]: active cells from all over the grid, always the same."""
    generator = np.random.default_rng(0)
    if grid.active is None or not grid.active.any():
        return generator.integers(grid.shape, size=(count, grid.ndim))
    by_row = grid.active.reshape(-1, grid.shape[-1])
    sizes = np.count_nonzero(by_row, axis=1)
    rows = generator.choice(len(sizes), count, p=sizes / sizes.sum())
    columns = (by_row[rows].cumsum(axis=1) > generator.integers(sizes[rows])[:, None]).argmax(
        axis=1
    )
    return np.stack([*np.unravel_index(rows, grid.shape[:-1]), columns], axis=-1)


def pair_targets(probabilities: np.ndarray, counts: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The counts to aim at, for the tables of `PairCounts`.

    They keep the present proportions, but for a `change` [class] in them. Seen from a fixed cell,
    the neighbors should be like those of any other cell of its class.
    """

    def changed(totals: np.ndarray) -> np.ndarray:
        pairs = totals.sum(axis=-1, keepdims=True)
        wanted = np.maximum(totals + change * pairs, 0)
        return wanted * (pairs / np.maximum(wanted.sum(axis=-1, keepdims=True), 1e-100))

    lags = len(probabilities)
    near = (len(counts) - lags) // 2
    starting, ending = counts[lags : lags + near], counts[lags + near :]
    # Each lag's table, and then those of the near lags with their fixed cells pooled in.
    tables = np.concatenate([counts[:lags], counts[:near] + starting + ending])
    rows, columns = changed(tables.sum(axis=2)), changed(tables.sum(axis=1))
    probabilities = _for_own_proportions(probabilities, rows[0])
    rescaled = rescale(np.concatenate([probabilities, probabilities[:near]]), rows, columns)
    targets, pooled = rescaled[:lags], rescaled[lags:]
    beside_fixed = [
        pooled * table.sum(axis, keepdims=True) / (pooled.sum(axis, keepdims=True) + 1e-100)
        for table, axis in ((starting, 2), (ending, 1))
    ]
    return np.concatenate([targets, *beside_fixed])


def _for_own_proportions(probabilities: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """More unlike pairs, by the share of the variance that lies in a realization's proportions.

    Rescaled to proportions that stray, a table has fewer unlike pairs on average. Without this,
    the bodies of an ensemble on a small grid would be too long.
    """
    expected = probabilities[0].sum(axis=1)
    heterogeneity = 1 - expected @ expected
    strayed = ((totals / max(totals.sum(), 1) - expected) ** 2).sum() / heterogeneity
    unlike = (1 - np.trace(probabilities, axis1=1, axis2=2)) / heterogeneity
    # An odds ratio acts through its square root at short lags, and in full at long ones.
    factors = 1 + min(strayed, tuning.MOST_STRAYED) * (0.5 + 1.5 * np.minimum(unlike, 1) ** 2)
    return probabilities * np.where(np.eye(len(expected)), 1, factors[:, None, None])


def pair_weights(targets: np.ndarray) -> np.ndarray:
    """Weights as in a chi-square, by which a rare contact counts as much as a common one."""
    contacts = targets.sum(axis=(1, 2)) - np.trace(targets, axis1=1, axis2=2)
    return 1 / (targets + tuning.RARE_CONTACTS * contacts[:, None, None] / targets.shape[1] + 1)


def rescale(joint: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Tables [..., from, to] with new row and column sums, and the odds ratios that they had.

    This is iterative proportional fitting. It starts from equal factors for rows and columns,
    since it converges slowly on tables that are nearly diagonal.

    >>> rescale(np.array([[4.0, 1.0], [1.0, 4.0]]), np.full(2, 50), np.full(2, 50)).round()
    array([[40., 10.],
           [10., 40.]])
    """
    right = np.sqrt(columns / joint.sum(axis=-2))[..., None]
    backward = np.swapaxes(joint, -1, -2)
    for _ in range(_SCALING_ROUNDS):
        left = rows[..., None] / (joint @ right + 1e-100)
        right = columns[..., None] / (backward @ left + 1e-100)
    return left * joint * np.swapaxes(right, -1, -2)
