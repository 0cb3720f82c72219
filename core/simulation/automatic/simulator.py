"""Realizations drawn from a map's own probabilities."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...data.grid import Grid
from ...data.legend import UNKNOWN
from ...data.logs import along_holes
from ...data.orientation import Orientation
from ...data.proportions import LocalProportions
from ...data.samples import Samples
from ...feedback import SILENT, Feedback
from ...models.model import Model
from ...statistics.design import Design
from ..ensemble import Batch, random_stream
from ..hard_data import HardData
from ..map_error import MapError, level_for, standardized_sum
from . import tuning
from .bodies import fields_of, texture_of
from .calibration import Calibration, calm_thick_forks
from .fields import Fields
from .log_cells import LogCells
from .near_data import clear_lone_cells, widen_data
from .texture import Texture
from .tree import ClassTree

_SEEN_CELLS = 20_000  # of the map, to tell which classes share their ground


class Evidence(NamedTuple):
    """The samples that a map was made from."""

    samples: Samples
    held_out: np.ndarray  # [sample, class]: the map at each, made without it or its hole
    design: Design | None = None
    sounded: np.ndarray | bool = False  # the cells in which the map follows a sounding's reading


@dataclass(frozen=True, eq=False)
class CutMap(LocalProportions):
    """A map of probabilities, kept as the thresholds of a class tree."""

    grid: Grid
    tree: ClassTree
    thresholds: np.ndarray  # [fork, *grid shape]
    made_with: bytes = b""  # all else that the realizations depend on

    @property
    def class_count(self) -> int:
        """One more than the forks."""
        return len(self.thresholds) + 1

    def at(self, points: np.ndarray) -> np.ndarray:
        """Probabilities [..., class]. Beyond the edge, the nearest cell's."""
        cells = np.clip(self.grid.locate(points), 0, np.subtract(self.grid.shape, 1))
        thresholds = self.thresholds[(slice(None), *np.moveaxis(cells, -1, 0))]
        return np.moveaxis(self.tree.probabilities(thresholds), 0, -1)

    def fingerprint(self) -> bytes:
        """Differs whenever the map does, or the fields that are cut by it."""
        return (
            hashlib.sha256(self.thresholds.data).digest()
            + repr(self.tree).encode()
            + self.made_with
        )


@dataclass(frozen=True, eq=False)
class MapSimulator:
    """Cuts correlated Gaussian fields at thresholds that give each cell the map's probabilities.

    This is probability field simulation, with a plurigaussian rule: see `ClassTree`. The map has
    used the data already, so the fields are not conditioned to them, and the mean of many
    realizations is the map. Only the cells beside data (`widen_data`) and lone cells depart.

    The fields decide nothing but how cells go together. Each has a `MapError` added, so that whole
    stretches of ground may depart from the map together, as far as the samples leave that open.
    They know no shapes: bodies are lenses and blobs, not channels.
    """

    prior: CutMap
    data: HardData | None
    texture: Texture
    fields: Fields
    orientation: Orientation | None = None
    seed: int = 0
    error: MapError | None = None  # of the map, for each fork
    sounded: np.ndarray | bool = False  # see `Evidence`; such cells are never cleared as lone

    group_size = 1
    bytes_per_cell = 24

    @classmethod
    def of_map(
        cls,
        grid: Grid,
        probabilities: np.ndarray,
        model: Model,
        evidence: Evidence | None = None,
        data: HardData | None = None,
        orientation: Orientation | None = None,
        seed: int = 0,
        feedback: Feedback = SILENT,
    ) -> MapSimulator:
        """From probabilities [class, *grid shape].

        Logs among the `evidence` set the thickness and order of beds. `model` sets the shape of
        bodies in plan, and their thickness too where there are no logs.
        """
        logs = None
        if evidence is not None and along_holes(evidence.samples):
            logs = LogCells.on_grid(grid, evidence.samples, evidence.held_out)
            data = logs.completed(data) if data else data
        contacts = logs.contacts(logs.classes[None]) if logs else np.zeros(1)
        seen = probabilities.reshape(len(probabilities), -1)[:, :: -(-grid.size // _SEEN_CELLS)]
        seen, order = seen.astype(float), data.drawing_order(len(seen)) if data else None
        if logs and contacts.any():
            amounts = np.bincount(logs.classes, minlength=len(contacts))
            sizes = (contacts + contacts.T).sum(axis=0) * amounts**tuning.THIN_FIRST
            tree = ClassTree.from_affinity(contacts, sizes, order)
        else:
            tree = ClassTree.from_affinity(seen @ seen.T, seen.sum(axis=1), order)
        error = _error_of(grid, seen, tree, model, evidence) if evidence else None
        thresholds = tree.thresholds(probabilities)
        if logs and contacts.any():
            calm_thick_forks(tree, thresholds, logs, grid.active)
        sounded = evidence.sounded if evidence else False
        if data is not None and (radius := widen_data(tree, thresholds, data, logs, sounded)):
            feedback.info(f"Each datum's class is favored within about {radius:g} cells of it.")

        def simulator(texture: Texture, seed: int) -> MapSimulator:
            fields = fields_of(grid, texture, model, evidence and evidence.samples, orientation)
            made_with = fields.fingerprint() + (error.fingerprint() if error else b"")
            cut = CutMap(grid, tree, thresholds, made_with)
            return cls(cut, data, texture, fields, orientation, seed, error, sounded)

        if not (logs and contacts.any()):
            return simulator(texture_of(model, tree, grid), seed)
        calibration = Calibration(tree, logs.thinned(), thresholds, grid.active)
        texture = calibration.fit(feedback)
        # The pilot has a seed of its own, so the texture is the same for every seed.
        cut, cleared = simulator(texture, 0)._realization(0, feedback)
        return simulator(calibration.refit(texture, cut, cleared, feedback), seed)

    @property
    def grid(self) -> Grid:
        """That of the map."""
        return self.prior.grid

    def realize(self, numbers: range, feedback: Feedback = SILENT) -> Batch:
        """These realizations, one after the other."""
        return Batch([self._realization(number, feedback)[1] for number in numbers])

    def _realization(self, number: int, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
        """Before and after its lone cells are cleared."""
        generator = random_stream(self.seed, "map", number)
        fields = self.fields.draw(generator, feedback)
        if (error := self.error) is not None:
            errors = error.draw(random_stream(self.seed, "map error", number))
            fields = map(standardized_sum, fields, errors, error.variances)
        cells = self.prior.tree.classify(self.prior.thresholds, fields, list(self.texture.rims))
        data = HardData.on_grid(self.grid) if self.data is None else self.data
        data.stamp(cells, data.draw(generator))
        if self.grid.active is not None:
            np.putmask(cells, ~self.grid.active, UNKNOWN)
        cleared = cells.copy()
        clear_lone_cells(cleared, data.fixed | self.sounded, generator)
        return cells, cleared


def _error_of(
    grid: Grid, seen: np.ndarray, tree: ClassTree, model: Model, evidence: Evidence
) -> MapError:
    """`seen` [class, cell] are the map's probabilities at some of its cells."""
    samples, design = evidence.samples, evidence.design
    sides = np.array([fork.sides(samples.indicators.T) for fork in tree.forks])
    if design is None or design.shares is None:
        return MapError(grid, samples, sides, model.plan_range)
    level, gain = (
        (tuning.DESIGNED_LEVEL, tuning.DESIGNED_GAIN) if design.is_known else (tuning.LEVEL, 1.0)
    )
    levels = [
        level * level_for(fork.sides(seen), fork.sides(design.shares.T)) for fork in tree.forks
    ]
    return MapError(grid, samples, sides, model.plan_range, levels, gain)
