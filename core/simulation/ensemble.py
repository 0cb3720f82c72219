"""Many realizations from any simulator, streamed in order."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ..data.grid import Grid
from ..data.limits import affordable_threads
from ..data.proportions import LocalProportions
from ..errors import TransioError
from ..estimation.mapper import Tally
from ..feedback import SILENT, Feedback
from ..models.model import Model
from ..parallel import Cluster, thread_count
from ..workers.sharing import share_out
from .hard_data import HardData

# For all realizations in one batch, and in all batches under way: what a small laptop can spare.
_BATCH_BYTES = 500_000_000
_BYTES_UNDER_WAY = 2_000_000_000
_SECONDS_PER_CELL = 4e-8  # of one realization: between plain and quenched ones


class Batch(NamedTuple):
    """Some realizations that were made together."""

    cells: list[np.ndarray]  # a uint8 array a realization, UNKNOWN where the grid is inactive
    repaired: int = 0  # kriging systems that were not positive definite
    # [*grid shape, class]: what the data and a prior add to the proportions, if it was worked out
    departures: np.ndarray | None = None


class Simulator(Protocol):
    """Realization r depends on the simulator and r alone, not on what is made beside it."""

    @property
    def grid(self) -> Grid:
        """The cells that it fills."""

    @property
    def seed(self) -> int:
        """What all its random numbers follow from."""

    @property
    def data(self) -> HardData | None:
        """The cells whose class is given."""

    @property
    def prior(self) -> LocalProportions | None:
        """The proportions at each place, where they are not the model's."""

    @property
    def group_size(self) -> int:
        """Realizations 1..n, n+1..2n and so on share work, and are best made together."""

    @property
    def bytes_per_cell(self) -> int:
        """The memory that one realization takes, at its peak."""

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations, which all belong to one group."""


def random_stream(seed: int, purpose: str, number: int) -> np.random.Generator:
    """Random numbers that are independent of those for any other purpose or number."""
    key = (zlib.crc32(purpose.encode()), number)
    sequence = np.random.SeedSequence(int(seed) % 2**64, spawn_key=key)
    return np.random.Generator(np.random.PCG64(sequence))


def random_integers(
    generator: np.random.Generator, runs: int, count: int, dtype: type[np.unsignedinteger]
) -> np.ndarray:
    """[run, draw] over the whole range of a small type, at a fraction of the usual cost."""
    words = -(-count * np.dtype(dtype).itemsize // 8)
    return generator.bit_generator.random_raw((runs, words)).view(dtype)[:, :count]


def batches(simulator: Simulator, count: int, first: int = 1, workers: int = 1) -> list[range]:
    """Realization numbers in runs that stay within a group, fit memory and occupy the workers."""
    if count < 1 or first < 1:
        raise TransioError(
            "The number of realizations and the first one's number must be 1 or more."
        )
    size = max(1, min(_BATCH_BYTES // _bytes_of_one(simulator), -(-count // workers)))
    runs = []
    start, end = first, first + count
    while start < end:
        group_end = start + simulator.group_size - (start - 1) % simulator.group_size
        runs.append(range(start, min(start + size, group_end, end)))
        start = runs[-1].stop
    return runs


def _bytes_of_one(simulator: Simulator) -> int:
    return simulator.grid.size * simulator.bytes_per_cell


def realizations(
    simulator: Simulator,
    count: int,
    first: int = 1,
    threads: int | Cluster = 1,
    feedback: Feedback = SILENT,
) -> Iterator[tuple[int, np.ndarray]]:
    """Each realization's number and cells, in order. Only a few are in memory at a time."""
    size = thread_count(threads) if isinstance(threads, int) else threads.size
    runs = batches(simulator, count, first, size)
    each = _bytes_of_one(simulator) * max(map(len, runs))
    if isinstance(threads, int):
        threads = affordable_threads(min(size, len(runs), _BYTES_UNDER_WAY // each), each)

    def part_of(numbers: range) -> Feedback:
        return feedback.part((numbers.start - first) / count, (numbers.stop - first) / count)

    # A process holds the simulator too, which takes no more than two realizations do.
    seconds = _SECONDS_PER_CELL * simulator.grid.size * count
    each += 2 * _bytes_of_one(simulator)
    results: Iterator[Batch]
    if threads == 1:  # then a realization can report its own progress
        results = (simulator.realize(numbers, part_of(numbers)) for numbers in runs)
    else:
        results = share_out(simulator.realize, runs, threads, feedback, seconds, each)
    repaired = 0
    for numbers, batch in zip(runs, results):
        repaired += batch.repaired
        for number in numbers:
            feedback.check()
            yield number, batch.cells.pop(0)
        feedback.progress((numbers.stop - first) / count)
    Tally(repaired=repaired).report(feedback)


def check_inputs(
    model: Model, grid: Grid, data: HardData | None = None, prior: LocalProportions | None = None
) -> None:
    """Refuse a grid, data or a prior that does not go with the model."""
    if model.ndim != grid.ndim:
        raise TransioError(
            f"The model is {model.ndim}D but the grid is {grid.ndim}D. "
            "Switch 3D on or off to match, or use another model."
        )
    if prior is not None:
        model.check_classes(prior.class_count, "prior's bands")
    if data is not None and data.classes.max(initial=0) >= len(model.legend):
        model.check_classes(int(data.classes.max()) + 1, "data")
