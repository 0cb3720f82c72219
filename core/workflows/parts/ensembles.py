"""Realizations that are drawn part by part, by any method."""

from __future__ import annotations

import hashlib
import itertools
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np

from ...data.grid import Grid
from ...data.legend import UNKNOWN
from ...data.proportions import LocalProportions
from ...feedback import SILENT, Feedback
from ...models.parts import proportions_in
from ...preparation.parts.division import PartCells
from ...preparation.site import Site
from ...preparation.space import Space, Suit
from ...simulation.ensemble import Batch, random_stream
from ...simulation.hard_data import HardData
from ..ensemble import Ensemble
from ..setting import PREPARING
from .mosaic import Mosaic, by_parts
from .part import Part


def ensemble_by_parts(
    site: Site,
    seed: int,
    method: Callable[[Site, int], Ensemble],
    suit: Suit | None = None,
    share: float = PREPARING,
) -> Ensemble:
    """The ensemble of `method` in each part, with a seed of that part's own. See `by_parts`.

    A part that holds no data comes with a model and no points.
    """

    def of_part(part: Site, number: int | None) -> Ensemble:
        own = seed if number is None else int(random_stream(seed, "part", number).integers(2**31))
        return method(part, own)

    return by_parts(site, of_part, partial(_joined, seed, share), suit, share)


def _joined(
    seed: int, share: float, mosaic: Mosaic, ensembles: list[tuple[Part, Ensemble | None]]
) -> Ensemble:
    models = {part.number: one.model if one else part.legend for part, one in ensembles}
    verdicts = {part.title: one.verdicts[""] for part, one in ensembles if one and one.verdicts}
    caveat = max((one.caveat for _, one in ensembles if one), default="")
    pieces = tuple(
        _Piece(
            part.number,
            np.flatnonzero(part.occurs).astype(np.uint8),
            one and replace(one, verdicts={}),
        )
        for part, one in ensembles
        if part.number in mosaic.windows
    )
    table = np.tile(mosaic.whole.proportions, (len(mosaic.division.names) + 1, 1))
    for number, own in models.items():
        table[number] = proportions_in(own, mosaic.whole.legend)
    prior = PartProportions(mosaic.grid, mosaic.cells.parts, table, _fingerprint(pieces))
    simulator = MosaicSimulator(mosaic.grid, seed, _on_borders(mosaic), prior, mosaic.cells, pieces)
    return Ensemble(
        simulator, Space(mosaic.grid), mosaic.model(models), None, mosaic, share, verdicts, caveat,
        mosaic.cells.logged,
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class _Piece:
    number: int
    classes: np.ndarray  # the positions of the part's classes in the whole legend
    ensemble: Ensemble | None  # None if it has one class


@dataclass(frozen=True, eq=False)
class PartProportions(LocalProportions):
    """The proportions of the part that each cell lies in."""

    grid: Grid
    labels: np.ndarray  # [*grid shape]: the part; -1 for none
    table: np.ndarray  # [part, class], and a last row for none
    within: bytes  # tells apart all that the parts' realizations depend on

    @property
    def class_count(self) -> int:
        """Of the whole legend."""
        return int(self.table.shape[1])

    def at(self, points: np.ndarray) -> np.ndarray:
        """Proportions [..., class]. Beyond the edge, the nearest cell's."""
        cells = np.clip(self.grid.locate(points), 0, np.subtract(self.grid.shape, 1))
        return self.table[self.labels[tuple(np.moveaxis(cells, -1, 0))]]

    def fingerprint(self) -> bytes:
        """Differs whenever the parts do, or anything within them."""
        return self.labels.tobytes() + self.table.tobytes() + self.within


@dataclass(frozen=True, eq=False)
class MosaicSimulator:
    """The `Simulator` that draws each part on its own grid, and pastes them together."""

    grid: Grid
    seed: int
    data: HardData | None  # only the cells on borders; the parts hold all others
    prior: PartProportions
    cells: PartCells
    pieces: tuple[_Piece, ...]

    @property
    def group_size(self) -> int:
        """The largest of the parts'."""
        return max([1, *(p.ensemble.simulator.group_size for p in self.pieces if p.ensemble)])

    @property
    def bytes_per_cell(self) -> int:
        """The result, and the largest part's work."""
        simulators = [piece.ensemble.simulator for piece in self.pieces if piece.ensemble]
        most = max([0, *(one.bytes_per_cell * one.grid.size for one in simulators)])
        return 2 + most // self.grid.size

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations. Each is the same, whatever is made beside it."""
        results = {number: np.full(self.grid.shape, UNKNOWN, np.uint8) for number in numbers}
        labels = {number: self.cells.drawn(self.seed, number) for number in numbers}
        sizes = [
            piece.ensemble.simulator.grid.size if piece.ensemble else 1 for piece in self.pieces
        ]
        stops, repaired = np.cumsum([0, *sizes]) / sum(sizes), 0
        for index, piece in enumerate(self.pieces):
            window, ensemble = self.cells.windows[piece.number], piece.ensemble
            if ensemble is None:
                for number, result in results.items():
                    result[window][labels[number][window] == piece.number] = piece.classes[0]
                continue
            bar, size = feedback.part(*stops[index : index + 2]), ensemble.simulator.group_size
            for _, group in itertools.groupby(numbers, lambda n, size=size: (n - 1) // size):  # type: ignore[misc]
                run = list(group)
                first, stop = (np.array([run[0], run[-1] + 1]) - numbers.start) / len(numbers)
                batch = ensemble.simulator.realize(
                    range(run[0], run[-1] + 1), bar.part(first, stop)
                )
                repaired += batch.repaired
                for number, cells in zip(run, batch.cells):
                    inside = labels[number][window] == piece.number
                    own = ensemble.finish(number, cells)[inside]
                    results[number][window][inside] = piece.classes[own]
        for number, result in results.items() if self.data else ():
            self.data.stamp(result, self.data.draw(random_stream(self.seed, "borders", number)))  # type: ignore[union-attr]
        return Batch(list(results.values()), repaired)


def _on_borders(mosaic: Mosaic) -> HardData | None:
    """The cells that hold a sample of another part than their center's. The sample holds."""
    data, grid = mosaic.data, mosaic.grid
    if data.samples is None:
        return None
    cells = grid.locate(data.samples.coordinates)
    rows = np.flatnonzero(grid.contains(cells))
    flat = np.ravel_multi_index(tuple(cells[rows].T), grid.shape)
    labels = mosaic.cells.parts.ravel()[flat]
    shared = np.isin(flat, flat[(labels >= 0) & (labels != data.sample_parts[rows])])
    if not shared.any():
        return None
    return HardData.on_grid(grid, replace(data.samples, weights=None).subset(rows[shared]))


def _fingerprint(pieces: tuple[_Piece, ...]) -> bytes:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece.ensemble.fingerprint() if piece.ensemble else b"one class")
    return digest.digest()
