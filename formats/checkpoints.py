"""Keeps finished realizations on disk, so that an interrupted ensemble can go on."""

from __future__ import annotations

import hashlib
import itertools
import os
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core.feedback import Feedback
from ..core.parallel import Cluster
from ..core.simulation.ensemble import realizations
from ..core.workflows.ensemble import Ensemble
from .model_file import model_to_text


class Checkpoints:
    """A file a realization, named after all that it depends on: no other run mistakes it."""

    def __init__(self, folder: Path, ensemble: Ensemble, options: Mapping[str, Any]) -> None:
        self._folder, self._simulator = folder, ensemble.simulator
        described = (sorted(options.items()), model_to_text(ensemble.model))
        digest = hashlib.sha256(repr(described).encode() + ensemble.fingerprint())
        self._key = digest.hexdigest()[:16]

    def realizations(
        self, numbers: range, workers: int | Cluster, feedback: Feedback
    ) -> Iterator[tuple[int, np.ndarray]]:
        """Each number with its cells, in order: read if they were kept, and else drawn and kept."""
        self._folder.mkdir(parents=True, exist_ok=True)
        kept = {number for number in numbers if zipfile.is_zipfile(self._path(number))}
        if kept:
            feedback.info(f"{len(kept):,} of {len(numbers):,} realizations are finished already.")
        for is_kept, group in itertools.groupby(numbers, kept.__contains__):
            run = list(group)
            if is_kept:
                yield from ((number, self._load(number)) for number in run)
                continue
            start = run[0] - numbers.start
            part = feedback.part(start / len(numbers), (start + len(run)) / len(numbers))
            for number, cells in realizations(self._simulator, len(run), run[0], workers, part):
                self._store(number, cells)
                yield number, cells

    def clear(self, numbers: range) -> None:
        """Delete this run's files, and the folder if nothing else is in it."""
        for number in numbers:
            self._path(number).unlink(missing_ok=True)
        if not any(self._folder.iterdir()):
            self._folder.rmdir()

    def _path(self, number: int) -> Path:
        return self._folder / f"{self._key}-{number}.npz"

    def _load(self, number: int) -> np.ndarray:
        with np.load(self._path(number)) as stored:
            return stored["cells"]

    def _store(self, number: int, cells: np.ndarray) -> None:
        unfinished = self._path(number).with_suffix(".part")
        with unfinished.open("wb") as file:
            np.savez(file, cells=cells)
        os.replace(unfinished, self._path(number))
