"""Cokriging with a model that has no factors: one system for all neighbors and all classes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..models.model import Model, Product
from .block_systems import MATRIX_ELEMENTS, assembled, solve_blocks
from .columns import Tabulated
from .estimator import Estimator
from .neighborhoods import MILD_WEIGHT, Neighborhoods, pair_lags, pairs_below
from .repeats import distinct, distinct_lags, lag_keys, scramble
from .solve import solve_kriging, solve_symmetric
from .weights import TableWeights, Weights, with_unknown

_BLOCK_ELEMENTS = 4_000_000  # of the model's values that are held at a time: 32 MB
_PRODUCT_LAGS = 30_000  # at a time, to stay in the cache
# Where lags come up this often, and a little more for each class, their matrices are cheaper than
# a series for every use.
_REPEATS = 4


@dataclass(frozen=True, eq=False)
class FullCokriging(Estimator):
    """What `IndicatorCokriging` does where contacts have an order, or classes their own anisotropy.

    Its systems are of order neighbors x (K - 1), so all that repeats is shared: sets of neighbors
    with one layout share the factored matrix, and equal lags share the model's value.
    """

    model: Model
    ordinary: bool

    def weights(self, lags: np.ndarray, valid: np.ndarray) -> Weights:
        """Solves each layout for its target's correlations, which gives a matrix a neighbor."""
        analysis, synthesis = self.model.whitening_bases
        some, number = distinct_lags(pair_lags(-lags)[2], self.model.metric)
        index = _block_index(number, valid)
        matrices = assembled(self._blocks(some, np.float64), index).transpose(1, 2, 0)
        right = (self.model.whitened(lags) * valid).transpose(2, 0, 1, 3)
        sides = right.reshape(-1, *right.shape[2:])
        solved = solve_kriging(matrices, sides, self._trend(valid), unbiased=True)
        # [class seen, neighbor, factor scored, layout], then [class seen, neighbor, layout, class]
        tables = np.tensordot(with_unknown(analysis), solved.weights.reshape(right.shape), (1, 1))
        tables = np.tensordot(tables, synthesis, axes=(2, 0))
        return TableWeights(tables.transpose(2, 1, 0, 3).copy(), int(solved.repaired.sum()))

    def evidence(self, hoods: Neighborhoods, indicators: np.ndarray) -> tuple[np.ndarray, int]:
        """Solves each set for its residuals, and multiplies by the correlations with targets."""
        analysis, synthesis = self.model.whitening_bases
        residuals = ((indicators @ analysis) * hoods.valid[..., None]).transpose(1, 0, 2)
        keys = _layout_keys(hoods, self.model.metric)
        duals, means, repaired = self._duals(hoods, keys, residuals.reshape(len(residuals), -1))
        kriged = self._at_targets(hoods, keys, duals.reshape(residuals.shape))
        return synthesis.T @ (kriged + hoods.for_targets(means.T)), repaired

    def load(self, neighbors: int) -> tuple[int, int]:
        """The whole matrix for a system, and a block of it for each neighbor of a target."""
        count = len(self.model.legend) - 1
        return (neighbors * count) ** 2, neighbors * count**2

    def evidence_load(self, neighbors: int) -> tuple[int, int]:
        """Less than `load`: systems are built a few at a time, and a large batch repeats more."""
        count = len(self.model.legend) - 1
        return max(neighbors**2, self.load(neighbors)[0] // 50), neighbors + count

    def _duals(
        self, hoods: Neighborhoods, keys: np.ndarray, residuals: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, int]:
        """Dual weights [set, row] and local means [set, factor], and the systems repaired."""
        first, layout = distinct(keys)
        order = np.argsort(layout, kind="stable")
        bounds = np.searchsorted(layout[order], np.arange(len(first) + 1))
        valid = hoods.valid[:, first]
        lags, pair = hoods.distinct_pairs(first)
        some, number = distinct_lags(lags, self.model.metric)
        index = _block_index(number.take(pair), valid)
        trend = self._trend(valid)
        if trend is not None:  # its columns are further right-hand sides of each layout
            count = trend.shape[1]
            columns = trend.transpose(2, 1, 0).reshape(-1, len(trend))
            sides = np.insert(residuals[order], np.repeat(bounds[1:], count), columns, axis=0)
            bounds = bounds + count * np.arange(len(bounds))
        else:
            count, sides = 0, residuals[order]
        solved, repaired = solve_blocks(
            partial(self._blocks, some),
            index,
            sides,
            bounds,
            hoods.members[:, first].T,
            hoods.single,
        )
        rows = (np.arange(len(order)) + count * layout[order])[np.argsort(order)]
        duals, means = solved[rows], np.zeros((len(rows), len(self.model.legend) - 1))
        if trend is not None:
            spread = solved[bounds[1:, None] - np.arange(count, 0, -1)]  # [layout, factor, row]
            shape = (len(valid), count)
            precision = spread.reshape(*spread.shape[:2], *shape).sum(axis=2).T
            precision = precision + np.eye(count)[..., None] * ~valid.any(axis=0)
            excess = duals.reshape(-1, *shape).sum(axis=1).T[:, None]
            means = solve_symmetric(precision[..., layout], excess)[0][:, 0].T
            duals -= np.einsum("sf,sfr->sr", means, spread[layout])
        return duals, means, int(repaired[layout].sum())

    def _at_targets(self, hoods: Neighborhoods, keys: np.ndarray, duals: np.ndarray) -> np.ndarray:
        """[factor, target] from dual weights [set, neighbor, factor]."""
        # Going back from factors to classes shrinks errors by the root of a proportion.
        sizes = np.abs(duals).max(axis=(1, 2)) / np.sqrt(duals.shape[2])
        mild = hoods.for_targets((sizes < MILD_WEIGHT) & hoods.single)
        missed = self._tabulated.misses(hoods, sizes)
        if missed is None:
            return self._exactly(hoods, keys, duals, mild)
        kriged = self._tabulated.sums(hoods, duals)
        if len(missed):
            kriged[:, missed] = self._exactly(hoods.of_targets(missed), keys, duals, mild[missed])
        return kriged

    @cached_property
    def _tabulated(self) -> Tabulated:
        return Tabulated(self.model.whitened, self.model.metric)

    def _exactly(
        self, hoods: Neighborhoods, keys: np.ndarray, duals: np.ndarray, mild: np.ndarray
    ) -> np.ndarray:
        """The same to rounding, which is that of single precision for `mild` targets."""
        model, count = self.model, duals.shape[2]
        first, layout = _target_layouts(hoods, keys, model.metric)
        hoods.note_alike(first, layout)
        rare = (np.bincount(layout) < _REPEATS + count / 4)[layout]
        kriged = np.empty((count, len(layout)))
        for precision, chosen in ((np.float32, mild), (np.float64, ~mild)):
            product = model.whitened_product(precision) if (chosen & rare).any() else None
            if product:
                rows = np.flatnonzero(chosen & rare)
                kriged[:, rows] = self._by_product(
                    product, duals, hoods.of_targets(rows), precision
                )
            else:
                rare &= ~chosen
        if len(rows := np.flatnonzero(~rare)):
            used = np.bincount(layout[rows], minlength=len(first)) > 0
            lags = hoods.of_targets(first[used]).lags.swapaxes(0, 1)
            number = (np.cumsum(used) - 1)[layout[rows]]
            duals = duals.astype(np.float32) if mild[rows].all() else duals
            kriged[:, rows] = self._by_matrices(duals, hoods.owner[rows], lags, number)
        return kriged

    def _by_product(
        self, product: Product, duals: np.ndarray, hoods: Neighborhoods, precision: type
    ) -> np.ndarray:
        """[factor, target], without the model's matrices."""
        by_factor: np.ndarray = np.ascontiguousarray(duals.T, precision)
        components, kriged = hoods.components(self.model.metric, precision), []
        parts = 1 + components[0].size // _PRODUCT_LAGS
        for owner, lags in zip(
            *(np.array_split(one, parts, -1) for one in (hoods.owner, components))
        ):
            vectors = by_factor.take(owner, axis=-1, mode="wrap")
            terms = product(vectors.reshape(len(vectors), -1), lags.reshape(len(lags), -1))
            kriged.append(terms.reshape(vectors.shape).sum(axis=1))
        return np.hstack(kriged)

    def _by_matrices(
        self, duals: np.ndarray, owner: np.ndarray, lags: np.ndarray, layout: np.ndarray
    ) -> np.ndarray:
        """[factor, target], for targets with these sets and with lags [layout, neighbor, axis]."""
        model, precision, (_, neighbors, count) = self.model, duals.dtype, duals.shape
        order = np.argsort(layout.astype(np.min_scalar_type(len(lags))), kind="stable")
        layouts, duals = layout[order], duals.reshape(len(duals), 1, -1)
        kriged = np.empty((len(order), 1, count), precision)
        step, few = (
            max(1, most // (neighbors * count**2)) for most in (_BLOCK_ELEMENTS, MATRIX_ELEMENTS)
        )
        for start in range(0, len(lags), step):
            some, number = distinct_lags(lags[start : start + step], model.metric)
            table = model.whitened_matrices(some, precision.type)
            table = table.take(number, axis=0).reshape(len(number), -1, count)
            low, high = np.searchsorted(layouts, (start, start + step))
            for part in (slice(at, min(at + few, high)) for at in range(low, high, few)):
                rows = order[part]
                own = duals.take(owner[rows], axis=0)
                kriged[rows] = own @ table.take(layouts[part] - start, axis=0)
        return kriged[:, 0].T

    def _blocks(self, lags: np.ndarray, precision: type) -> np.ndarray:
        """[block, from, to]: zeros, the identity, and then the correlations at these lags."""
        count = len(self.model.legend) - 1
        blocks: np.ndarray = np.zeros((len(lags) + 2, count, count), precision)
        blocks[1], blocks[2:] = np.eye(count), self.model.whitened_matrices(lags, precision)
        return blocks

    def _trend(self, valid: np.ndarray) -> np.ndarray | None:
        """[row, factor, layout]: ordinary cokriging estimates the mean of each factor."""
        if not self.ordinary:
            return None
        count = len(self.model.legend) - 1
        return (valid[:, None, None] * np.eye(count)[..., None]).reshape(-1, count, valid.shape[1])


def _block_index(number: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """Which of the `_blocks` each [layout, neighbor, neighbor] has, from its lag [pair, layout].

    Above the diagonal and at empty places, that is the block of zeros.
    """
    neighbors, layouts = valid.shape
    rows, columns = pairs_below(neighbors)
    index = np.zeros((neighbors, neighbors, layouts), dtype=np.intp)
    index[rows, columns] = (number + 2) * (valid[rows] & valid[columns])
    index[np.arange(neighbors), np.arange(neighbors)] = 1
    return np.moveaxis(index, -1, 0)


def _frame_keys(frames: np.ndarray) -> np.ndarray:
    keys = (
        lag_keys(np.moveaxis(frames[at : at + 2], 0, -1), np.eye(2))
        for at in range(0, len(frames) - 1, 2)
    )
    return np.sum([scramble(key + at) for at, key in enumerate(keys)], axis=0)


def _layout_keys(hoods: Neighborhoods, metric: np.ndarray) -> np.ndarray:
    """[set]: equal where the neighbors lie alike among themselves."""
    keys = lag_keys(hoods.positions - hoods.positions[0], metric)
    if hoods.axes is not None:
        keys += _frame_keys(hoods.axes.at_samples.take(hoods.members, axis=1))
    keys = np.where(hoods.valid, keys, -1) + np.arange(len(keys))[:, None]
    return scramble(keys).sum(axis=0)


def _target_layouts(
    hoods: Neighborhoods, of_sets: np.ndarray, metric: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Targets that stand for all that lie alike among their neighbors, and each target's one."""
    aims = (hoods.targets.T - hoods.for_targets(hoods.positions[0].T)).T
    keys = lag_keys(aims, metric) + hoods.for_targets(of_sets)
    if hoods.axes is not None:
        keys += _frame_keys(hoods.axes.at_targets)
    return distinct(keys)
