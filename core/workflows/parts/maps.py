"""A map of probabilities that is made part by part, by any method."""

from __future__ import annotations

import itertools
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Callable, TypeVar

import numpy as np

from ...data.grid import Grid, Window, window_shape
from ...errors import TransioError
from ...estimation.mapper import tile_windows
from ...estimation.mapping import ProbabilityMap
from ...feedback import Feedback
from ...models.parts import PartedModel, proportions_in
from ...parallel import Cluster
from ...preparation.parts.division import PartCells
from ...preparation.site import Site
from ...preparation.space import Suit
from ..setting import PREPARING
from .mosaic import Mosaic, by_parts
from .part import Part

_Map = TypeVar("_Map", bound=ProbabilityMap)

_IN_MEMORY = 128 * 2**20  # bytes of finished parts; more wait in a temporary file


def map_by_parts(
    site: Site, method: Callable[[Site], _Map], suit: Suit | None = None, share: float = PREPARING
) -> _Map | MosaicMap:
    """The map of `method` in each part that has data and several classes. See `by_parts`."""
    return by_parts(site, lambda part, _: method(part), MosaicMap, suit, share, needs_data=True)


@dataclass(frozen=True, eq=False)
class MosaicMap:
    """The `ProbabilityMap` of all parts. One with no map of its own has its proportions."""

    mosaic: Mosaic
    maps: Sequence[tuple[Part, ProbabilityMap | None]]

    @cached_property
    def model(self) -> PartedModel:
        """That of each part."""
        return self.mosaic.model(
            {
                part.number: job.model if job else part.model or part.legend
                for part, job in self.maps
            }
        )

    @property
    def grid(self) -> Grid:
        """Active in the cells that lie in a part."""
        return self.mosaic.grid

    def at(self, points: np.ndarray, feedback: Feedback) -> np.ndarray:
        """Probabilities [class, point]. A point in no part has the whole's proportions."""
        maps = {part.number: (part, job) for part, job in self.maps}
        result, astray = np.zeros((len(self.model.legend), len(points))), np.zeros(len(points))
        for number, rows, chances in self.mosaic.division.chances_at(points):
            if number not in maps:
                astray[rows] += chances
                continue
            part, job = maps[number]
            own = job.at(points[rows], part.log(feedback)) if job else self._flat(part, (1,))
            result[np.ix_(part.occurs, rows)] += chances * own
        result += np.outer(self.model.proportions, astray)
        if stray := np.count_nonzero(astray > 0.5):
            feedback.warn(
                f"{stray:,} place(s) lie in no {self.mosaic.division.kind} that has data or "
                "cells. They get the proportions of the whole."
            )
        return result

    def tiles(
        self, workers: int | Cluster, feedback: Feedback
    ) -> Iterator[tuple[Window, np.ndarray]]:
        """The parts are computed in turn and kept, so that each tile is then written once."""
        cells, windows = self.mosaic.cells, tile_windows(self.grid, len(self.model.legend))
        maps = [(part, job) for part, job in self.maps if part.number in cells.windows]
        sizes = [
            np.count_nonzero(cells.chances(part.number, cells.windows[part.number])) if job else 0
            for part, job in maps
        ]
        stops = 0.9 * np.cumsum([0, *sizes]) / max(sum(sizes), 1)
        with tempfile.SpooledTemporaryFile(_IN_MEMORY) as file:
            store = _Pieces(file, cells, windows[0])
            for index, (part, job) in enumerate(maps):
                box = cells.windows[part.number]
                if job is None:
                    store.keep(part, box, self._flat(part, window_shape(box)))
                    continue
                log = part.log(feedback.part(*stops[index : index + 2]))
                for window, values in job.tiles(workers, log):
                    store.keep(part, _moved(window, [side.start for side in box]), values)
            for done, window in enumerate(windows):
                feedback.progress(0.9 + 0.1 * done / len(windows))
                yield window, store.mixed(window, len(self.model.legend))

    def _flat(self, part: Part, shape: Sequence[int]) -> np.ndarray:
        """[class that occurs, *shape]: the part's proportions."""
        shares = proportions_in(self.model.parts[part.name], self.model.legend)[part.occurs]
        return np.broadcast_to(shares.reshape(-1, *[1] * len(shape)), (len(shares), *shape))


class _Pieces:
    """The values in the cells that each part may hold, cut along the tiles of the whole."""

    def __init__(self, file: IO[bytes], cells: PartCells, tile: Window) -> None:
        self._file, self._cells = file, cells
        self._steps = [side.stop for side in tile]
        self._index: dict[tuple[int, ...], list[tuple[Part, Window, int]]] = {}

    def keep(self, part: Part, window: Window, values: np.ndarray) -> None:
        starts = [
            range(side.start // step * step, side.stop, step)
            for side, step in zip(window, self._steps)
        ]
        for corner in itertools.product(*starts):
            piece = tuple(
                slice(max(start, side.start), min(start + step, side.stop))
                for start, side, step in zip(corner, window, self._steps)
            )
            own = values[(slice(None), *_moved(piece, [-side.start for side in window]))]
            self._index.setdefault(corner, []).append((part, piece, self._file.tell()))
            inside = self._cells.chances(part.number, piece) > 0
            try:
                self._file.write(own[:, inside].astype("f4").tobytes())
            except OSError as error:
                raise TransioError(
                    f"Could not keep the parts in the temporary folder: {error}. Check that its "
                    "disk has room."
                ) from error

    def mixed(self, window: Window, class_count: int) -> np.ndarray:
        """[class, *window shape]: the parts' values, each weighted by the chance of the part."""
        values = np.zeros((class_count, *window_shape(window)), "f4")
        values[:, self._cells.parts[window] < 0] = np.nan
        for part, piece, offset in self._index.get(tuple(side.start for side in window), []):
            chances, classes = self._cells.chances(part.number, piece), np.flatnonzero(part.occurs)
            inside = chances > 0
            self._file.seek(offset)
            kept = np.frombuffer(self._file.read(4 * len(classes) * int(inside.sum())), "f4")
            within = _moved(piece, [-side.start for side in window])
            for position, band in zip(classes, kept.reshape(len(classes), -1) * chances[inside]):
                values[position][within][inside] += band
        return values


def _moved(window: Window, by: list[int]) -> Window:
    return tuple(slice(side.start + step, side.stop + step) for side, step in zip(window, by))
