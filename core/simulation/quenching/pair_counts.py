"""A realization together with its counts of pairs of classes, kept exact while cells change."""

from __future__ import annotations

import math

import numpy as np

from ...feedback import Feedback
from .lags import Lags

_CHUNK = 1 << 19  # elements per array operation: long enough for threads to work side by side
_JOINT_CODES = 20_000  # counters of one pass; more would leave the processor's cache


class PairCounts:
    """Cells in one flat, padded array, where a lag is an offset in any number of dimensions.

    A cell's code is its class if it may change, K if it is void, and K + 1 + its class if it is
    fixed. `counts` is [table, from, to]: first a table for each lag. At the first `near` lags,
    pairs with a fixed cell have tables of their own, which follow: all those that start from it,
    then all those that end in it. Pairs of two fixed cells cannot change and are not counted.

    Where directions vary, a lag is a role, such as the shortest step along the bodies, which each
    frame fills with an offset of its own. A cell takes all its pairs by its own frame, so the
    counts stray a little as cells change at the borders of frames.
    """

    def __init__(
        self,
        cells: np.ndarray,
        fixed: np.ndarray | None,
        classes: int,
        lags: Lags,
        plan: np.ndarray | None,
        feedback: Feedback,
    ) -> None:
        """`plan` is the frame of each [row, column] of the cells, if there are several."""
        self.classes = classes
        self._codes = classes + 1 if fixed is None else 2 * classes + 1
        shape, self.stride = lags.padded_shape(cells.shape)
        strides = np.array([math.prod(shape[axis + 1 :]) for axis in range(len(shape))])
        ahead = (lags.offsets @ strides).T
        self._offsets = np.concatenate([ahead, -ahead])  # [neighbor, frame]
        self._near = np.concatenate([ahead[: lags.near], -ahead[: lags.near]])
        self.sides = np.concatenate([strides[lags.axes], -strides[lags.axes]])
        self._plan = None
        if plan is not None:
            self._plan = np.pad(plan, [(0, a - b) for a, b in zip(shape[-2:], plan.shape)]).ravel()
        margin = int(np.abs(ahead).max())
        self.body = range(margin, margin + math.prod(map(int, shape)))
        self.flat = np.full(self.body.stop + margin, classes, np.min_scalar_type(self._codes))
        self._padded = self.flat[margin : self.body.stop].reshape(shape)
        self.cells = self._padded[tuple(map(slice, cells.shape))]
        np.minimum(cells, classes, out=self.cells)
        if fixed is not None:
            np.add(self.cells, classes + 1, out=self.cells, where=fixed & (cells < classes))

        tables = len(ahead) + (0 if fixed is None else 2 * lags.near)
        entries = self._entries(len(ahead), lags.near, tables)
        by_code = self._count(ahead, feedback)
        # [class]: the cells that may change, and those that may not
        self.free_totals, self.fixed_totals = np.zeros((2, classes))
        self.free_totals += by_code[0, :classes].sum(axis=1)
        if fixed is not None:
            self.fixed_totals += by_code[0, classes + 1 :].sum(axis=1)
        totals = np.bincount(entries.ravel(), by_code.ravel())
        self.counts = totals[:-1].reshape(tables, classes, classes)
        # [neighbor and its code, own class]: where in the flat counts that pair belongs
        self.slots = np.concatenate(
            [entries[:, :classes].transpose(0, 2, 1), entries[:, :, :classes]]
        ).reshape(-1, classes)
        rows = np.arange(len(self._offsets))[:, None] * self._codes
        self._rows = rows.astype(np.min_scalar_type(len(self.slots)))

    def _entries(self, lags: int, near: int, tables: int) -> np.ndarray:
        """[lag, from code, to code]: a place in the flat counts, or one past their end."""
        count = self.classes
        places = np.arange(tables * count**2).reshape(tables, count, count)
        entries = np.full((lags, self._codes, self._codes), places.size)
        entries[:, :count, :count] = places[:lags]
        if tables > lags:
            starting, ending = places[lags : lags + near], places[lags + near :]
            entries[:, count + 1 :, :count] = np.concatenate([starting, places[near:lags]])
            entries[:, :count, count + 1 :] = np.concatenate([ending, places[near:lags]])
        return entries

    def _count(self, ahead: np.ndarray, feedback: Feedback) -> np.ndarray:
        """[lag, from code, to code]"""
        codes = self._codes
        counts = np.zeros((len(ahead), codes, codes))
        # One pass counts several lags jointly; each lag's table is a margin of that count.
        together = max(1, int(math.log(min(_JOINT_CODES, len(self.body)), codes)) - 1)
        for start in self.body[:: 2 * _CHUNK]:
            stop = min(start + 2 * _CHUNK, self.body.stop)
            if self._plan is not None:
                positions = np.arange(start, stop)
                frames = self._frames(self._plan, positions)
            for first in range(0, len(ahead), together):
                feedback.check()
                offsets = ahead[first : first + together]
                size = codes ** (len(offsets) + 1)
                keys = self.flat[start:stop].astype(np.min_scalar_type(size))
                for offset in offsets:
                    keys *= codes
                    if self._plan is None:
                        keys += self.flat[start + offset[0] : stop + offset[0]]
                    else:
                        keys += self.flat.take(positions + offset.take(frames), mode="clip")
                joint = np.bincount(keys, minlength=size)
                for lag in range(first, first + len(offsets)):
                    joint = joint.reshape(codes, codes, -1)
                    counts[lag] += joint.sum(axis=2)
                    joint = joint.sum(axis=1)
        return counts

    def _frames(self, plan: np.ndarray, positions: np.ndarray) -> np.ndarray:
        return plan.take((positions - self.body.start) % len(plan)).astype(np.intp)

    def _by_frame(self, offsets: np.ndarray, positions: np.ndarray) -> np.ndarray:
        if self._plan is None:
            return offsets
        return offsets.take(self._frames(self._plan, positions), axis=1)

    def flattened(self, values: np.ndarray) -> np.ndarray:
        """[position, class] from [*cells' shape, class]. The padding holds 0."""
        flat = np.zeros((len(self.flat), self.classes), values.dtype)
        padded = flat[self.body.start : self.body.stop].reshape(*self._padded.shape, -1)
        padded[tuple(map(slice, self.cells.shape))] = values
        return flat

    def free_tables(self, values: np.ndarray) -> np.ndarray:
        """[neighbor, its class, own class]: the `values` of the slots of pairs of free cells."""
        return values.take(self.slots.reshape(-1, self._codes, self.classes)[:, : self.classes])

    def offsets(self, positions: np.ndarray) -> np.ndarray:
        """[neighbor, cell or 1]: the offsets of all lags, both ways."""
        return self._by_frame(self._offsets, positions)

    def near(self, positions: np.ndarray) -> np.ndarray:
        """[neighbor, cell or 1]: the offsets of the near lags, both ways."""
        return self._by_frame(self._near, positions)

    def indices(self, positions: np.ndarray) -> np.ndarray:
        """[cell, array axis] for positions in the flat array."""
        return np.stack(np.unravel_index(positions - self.body.start, self._padded.shape), axis=-1)

    def around(self, positions: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """[offset, cell]: the codes at offsets [offset] or [offset, cell] from the cells."""
        return self.flat.take(
            positions + (offsets if offsets.ndim > 1 else offsets[:, None]), mode="wrap"
        )

    def neighbors(self, positions: np.ndarray) -> np.ndarray:
        """[neighbor, cell]: the row of `slots` for each pair that the cells are part of."""
        return self.around(positions, self.offsets(positions)) + self._rows

    def sums(self, positions: np.ndarray, values: np.ndarray, own: np.ndarray) -> np.ndarray:
        """[cell, class]: the `values` of the slots of a cell's pairs, were it of each class.

        `own` [class] is added once.
        """
        # Rows of 2^n elements are copied fastest.
        width = 1 << (self.classes - 1).bit_length() if self.classes < 8 else self.classes
        table = np.zeros((len(self.slots), width), np.float32)
        table[:, : self.classes] = values.take(self.slots)
        table[: self._codes, : self.classes] += own
        result = np.empty((len(positions), width), np.float32)
        step = max(1, _CHUNK // (len(self._offsets) * max(width, 4)))
        for start in range(0, len(result), step):
            part = slice(start, start + step)
            table.take(self.neighbors(positions[part]), axis=0, mode="wrap").sum(
                axis=0, out=result[part]
            )
        return result[:, : self.classes]
