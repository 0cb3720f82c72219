"""The spatial Markov chain (Li 2007), on a random multigrid path or on an alternating one.

With c_n the class of the nearest known cell in each axis direction and p the proportions, P(k) is
proportional to p_k times the product of t_{c_n k}(x - x_n) / p_k. That is exact along a line. On a
plane the neighbors are redundant, so rare classes shrink or vanish, and bodies grow too large.
"""

from __future__ import annotations

import numpy as np

from ..data.geometry import distance
from ..data.grid import Grid
from ..data.legend import UNKNOWN
from ..data.orientation import Orientation
from ..data.proportions import LocalProportions
from ..estimation.fusion import Fusion
from ..feedback import SILENT, Feedback
from ..models.model import Model
from .ensemble import Batch, check_inputs, random_stream
from .frames import Frames
from .hard_data import HardData
from .sequential.simulator import SequentialSimulator
from .sequential.stencil import AxisStencil, SectorStencil, Stencil
from .surroundings import Surroundings, surroundings

_REACH = 3.0  # practical ranges; a neighbor beyond tells nothing
_LEAST_RATIO = 1e-9  # so that neighbors that rule out every class still leave a choice
_CHUNK_ELEMENTS = 250_000  # keeps a chain's tables in the processor's cache
_NONE = -(2**30)  # as a number of steps to a neighbor
_LONGEST_STEP = (16, 6, 6)  # in layers, rows and columns
_ASKEW = 1.2  # an oblique step replaces an axis if that is so many times as long


class MarkovChainSimulator(SequentialSimulator):
    """On the multigrid path. It looks along the grid's axes, unless the model's bend."""

    def __init__(
        self,
        model: Model,
        grid: Grid,
        data: HardData | None = None,
        prior: LocalProportions | None = None,
        seed: int = 0,
        orientation: Orientation | None = None,
    ) -> None:
        super().__init__(
            Fusion(model, gain=None), grid, data, prior=prior, seed=seed, orientation=orientation
        )

    @property
    def _stencil(self) -> type[Stencil]:
        return AxisStencil if len(self.frames) == 1 else SectorStencil


class AlternatingPathSimulator:
    """On the alternating advancing path, a whole row at a time.

    Rows are drawn from north to south and layers from the top, each row against the direction of
    the last. Where bodies lie well askew of the grid, its axes give way to the steps that are
    shortest for the model, such as two columns east for each row south. Else they could not follow
    their direction.
    """

    group_size = 1
    bytes_per_cell = 10

    def __init__(
        self,
        model: Model,
        grid: Grid,
        data: HardData | None = None,
        prior: LocalProportions | None = None,
        seed: int = 0,
        orientation: Orientation | None = None,
    ) -> None:
        check_inputs(model, grid, data, prior)
        self.model, self.grid, self.data, self.prior, self.seed = model, grid, data, prior, seed
        self.orientation, self.frames = orientation, Frames.of(model, grid, orientation)
        self._order = (data or HardData.on_grid(grid)).drawing_order(len(model.legend))
        self._around = surroundings(grid, data, model.metric)
        self._rays = [
            _Ray(steps, model, self.frames, self._around)
            for steps in _shortest_steps(self.frames, model.metric, grid.shape)
        ]

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations, one after the other."""
        return Batch([self._realization(number, feedback) for number in numbers])

    def _realization(self, number: int, feedback: Feedback) -> np.ndarray:
        generator = random_stream(self.seed, "alternating path", number)
        wider, window, rows, places = self._around
        cells = np.full(wider.shape, UNKNOWN, dtype=np.uint8)
        if self.data:
            cells[tuple(places.T)] = self.data.draw(generator)[rows]
        visited = cells != UNKNOWN
        visited[window] |= True if self.grid.active is None else self.grid.active
        # For each axis but the last, how far along it the latest known cell of each line lies.
        latest = [np.full(np.delete(wider.shape, axis), _NONE) for axis in range(wider.ndim - 1)]
        for done, row in enumerate(np.ndindex(wider.shape[:-1])):
            feedback.progress(done * wider.shape[-1] / wider.size)
            columns = np.flatnonzero(visited[row])
            behind = [lines[row[:axis] + row[axis + 1 :]] for axis, lines in enumerate(latest)]
            if (cells[row][columns] == UNKNOWN).any():
                self._draw_row(cells, row, columns, behind, generator)
            for index, line in zip(row, behind):
                line[columns] = index
        cells = cells[window].copy()
        if self.grid.active is not None:
            cells[~self.grid.active] = UNKNOWN
        return cells

    def _draw_row(
        self,
        cells: np.ndarray,
        row: tuple[int, ...],
        columns: np.ndarray,
        behind: list[np.ndarray],
        generator: np.random.Generator,
    ) -> None:
        eastward = sum(row) % 2 == 0
        columns = columns if eastward else columns[::-1]
        here = np.empty((len(columns), cells.ndim), dtype=np.int64, order="F")
        here[:, :-1], here[:, -1] = row, columns
        if self.prior is None:
            odds = np.tile(self.model.proportions, (len(columns), 1))
        else:
            odds = self.prior.at(self._around.grid.center_of(here)).astype(float)
        first_row, first_column = (part.start for part in self._around.window[-2:])
        frames = self.frames.at(here[:, -2] - first_row, columns - first_column).astype(np.intp)
        along_row, *others = self._rays
        for ray in others:
            counts = np.ones(len(here), np.int64)
            for axis, line in enumerate(behind):
                np.subtract(row[axis], line[columns], out=counts, where=ray.axes[frames] == axis)
            odds *= ray.ratios_from(cells, here, counts, frames)
        for ray in self._rays if self.data else ():
            counts = ray.to_datum(here, frames, eastward or ray is not along_row)
            odds *= ray.ratios_from(cells, here, counts, frames)
        known = cells[row][columns]
        fixed = np.flatnonzero(known != UNKNOWN)
        odds[fixed] = np.arange(odds.shape[1]) == known[fixed, None]
        links, slots = along_row.ratios, along_row.slots(np.diff(columns, prepend=_NONE))
        slots = frames * links.shape[1] + slots % links.shape[1]
        links = links.reshape(-1, *links.shape[2:])
        cells[row][columns] = draw_chain(
            odds, links, slots, generator.random(len(odds)), self._order
        )


class _Ray:
    """For each frame, a step to look along. It leads to cells that are drawn later."""

    def __init__(
        self, steps: np.ndarray, model: Model, frames: Frames, around: Surroundings
    ) -> None:
        """`steps` [frame, array axis] are 0 in frames that look along other rays alone."""
        self._steps, self._shape = steps, np.array(around.grid.shape)
        self.axes = np.where(np.abs(steps).sum(axis=1) == 1, steps.argmax(axis=1), -1)
        used = steps.any(axis=1)
        lags = np.einsum("fa,fac->fc", steps[used], frames.steps[used])
        extent = self._shape[steps.any(axis=0)].max(initial=1)
        tables = _ratios(model, lags, extent)
        self.ratios = np.ones((len(steps), *tables.shape[1:]))
        self.ratios[used] = tables
        self._places = np.cumprod([1, *self._shape[:0:-1]])[::-1]
        strides = np.maximum(steps @ self._places, 1)
        self._strides, self._scans = np.unique(strides, return_inverse=True)
        # The data in the order of a scan along each step, and an end mark.
        scans = [self._scan_index(around.cells, scan) for scan in range(len(self._strides))]
        self._data = np.append(np.sort(np.concatenate(scans)), 2**62)

    def to_datum(self, here: np.ndarray, frames: np.ndarray, forward: bool) -> np.ndarray:
        """The steps from the next datum on the path's side to each cell [cell, array axis]."""
        own = self._scan_index(here, self._scans[frames])
        found = np.searchsorted(self._data, own, side="right" if forward else "left")
        return np.maximum(own - self._data[found - (not forward)], _NONE)

    def ratios_from(
        self, cells: np.ndarray, here: np.ndarray, counts: np.ndarray, frames: np.ndarray
    ) -> np.ndarray:
        """[cell, class]: what the cell so many steps back says, or 1 if it has no class."""
        there = here.T - counts * self._steps.T.take(frames, axis=1)
        inside = ((there >= 0) & (there < self._shape[:, None])).all(axis=0)
        seen = cells.take(self._places @ there, mode="clip")
        known = inside & (seen != UNKNOWN)
        return self.ratios[frames, self.slots(counts) * known, seen * known]

    def slots(self, counts: np.ndarray) -> np.ndarray:
        """Rows of `ratios` for steps from a neighbor. Row 0 stands for no neighbor."""
        return np.where(np.abs(counts) <= self.ratios.shape[1] // 2, counts, 0)

    def _scan_index(self, cells: np.ndarray, scans: np.ndarray | int) -> np.ndarray:
        """Rises by 1 with each step. Lines lie so far apart that no step leads to another."""
        size, strides = self._shape.prod(), self._strides[scans]
        along, line = np.divmod(cells @ self._places, strides)
        return scans * 8 * size + line * 2 * (size // strides + 1) + along


def _shortest_steps(frames: Frames, metric: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """[ray, frame, array axis]: the shortest independent steps. The first ray runs along a row."""
    ndim = len(metric)
    longest = np.array(_LONGEST_STEP[-ndim:])
    steps = np.argwhere(np.ones(2 * longest + 1)) - longest
    steps = steps[len(steps) // 2 + 1 :]
    # In a grid as thin as a section, most cells would have no neighbor an oblique step away.
    fits = (3 * np.abs(steps) < shape).all(axis=1)
    handicaps = np.where(np.abs(steps).sum(axis=1) == 1, 1, np.where(fits, _ASKEW, np.inf))
    found = np.zeros((ndim + 1, len(frames), ndim), np.int64)
    for frame, spans in enumerate(frames.in_ranges(metric)):
        lengths, rest = handicaps * np.linalg.norm(steps @ spans.T, axis=1), steps.astype(float)
        chosen = []
        for _ in range(ndim):
            chosen.append(np.where(np.abs(rest).sum(axis=1) > 1e-6, lengths, np.inf).argmin())
            along = rest[chosen[-1]]
            rest = rest - np.outer(rest @ along, along) / (along @ along)
        first = int(0 not in chosen)
        found[first : first + ndim, frame] = steps[sorted(chosen)]
    return found if found[-1].any() else found[:-1]


def draw_chain(
    odds: np.ndarray, links: np.ndarray, slots: np.ndarray, uniforms: np.ndarray, order: np.ndarray
) -> np.ndarray:
    """Classes along a chain: P(k at i | m before) goes as odds[i, k] links[slots[i], m, k].

    Given its random number, each cell is a map from the class before it to its own. Composing maps
    is associative, so log2(n) rounds of doubling give the whole chain. The classes share out
    the random numbers in their `order`.
    """
    count = odds.shape[1]
    classes = np.empty(len(odds), dtype=np.uint8)
    state, size = 0, max(1, _CHUNK_ELEMENTS // count**2)
    for start in range(0, len(odds), size):
        part = slice(start, start + size)
        totals = (links[slots[part]] * odds[part, None]).transpose(2, 0, 1)[order]
        for below, total in zip(totals, totals[1:]):
            total += below
        maps = order.take((totals[:-1] <= uniforms[part, None] * totals[-1]).sum(axis=0))
        rows = np.arange(len(maps))[:, None] * count
        for span in 2 ** np.arange((len(maps) - 1).bit_length()):
            maps[span:] = maps.take(rows[span:] + maps[:-span])
        classes[part] = maps[:, state]
        state = maps[-1, state]
    return classes


def _ratios(model: Model, steps: np.ndarray, count: int) -> np.ndarray:
    """[frame, steps, seen, class]: t / p along a step; negative steps count from the end."""
    reach = int(min(count - 1, _REACH / distance(steps, model.metric).min(initial=np.inf) + 1))
    lags = np.r_[0 : reach + 1, -reach:0][:, None] * steps[:, None]
    ratios = np.maximum(model.t(lags) / model.proportions, _LEAST_RATIO)
    ratios[:, 0] = 1
    return ratios
