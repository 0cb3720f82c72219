"""The data of a divided ground, dealt out to its parts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Callable, TypeVar

import numpy as np

from ...data.grid import Grid, Window, window_shape
from ...data.labels import class_key, listing
from ...data.legend import UNKNOWN
from ...data.samples import Samples
from ...errors import Canceled, TransioError
from ...feedback import Feedback
from ...models.model import Model
from ...models.parts import PartedModel, PartModel
from ...preparation.cells import ClassRaster
from ...preparation.parts.division import Division, boxes
from ...preparation.site import Site
from ...validation.held_out_classes import rows_of
from .part import Part

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class DividedData:
    """Samples, a class raster or both, and the parts that they lie in."""

    division: Division
    samples: Samples | None
    raster: ClassRaster | None

    @classmethod
    def of(cls, site: Site, data: Samples | ClassRaster) -> DividedData:
        """For work that takes the points or the raster."""
        if isinstance(data, Samples):
            return cls(Division.read(site, data.ndim), data, None)
        return cls(Division.read(site, data.grid.ndim), None, data)

    @cached_property
    def sample_parts(self) -> np.ndarray:
        """The part of each sample."""
        return self.division.at(self.samples.coordinates) if self.samples else np.empty(0, int)

    @cached_property
    def samples_by_part(self) -> dict[int, Samples]:
        """For each part that has any. Where all their weights are 0, they count alike."""
        if self.samples is None:
            return {}
        numbers = np.unique(self.sample_parts).tolist()
        return {n: rows_of(self.samples, self.sample_parts == n) for n in numbers}

    @cached_property
    def cells_by_part(self) -> dict[int, ClassRaster]:
        """For each part that has any: the raster around it, with all other cells unknown."""
        if self.raster is None:
            return {}
        raster, found = self.raster, {}
        parts = self.division.on(raster.grid).parts
        for number, window in boxes(np.where(raster.cells == UNKNOWN, -1, parts)).items():
            cells = np.where(parts[window] == number, raster.cells[window], np.uint8(UNKNOWN))
            found[number] = ClassRaster(cells, cropped(raster.grid, window), raster.legend)
        return found

    @property
    def by_part(self) -> dict[int, Samples | ClassRaster]:
        """For work that takes the points or the raster."""
        return {**self.samples_by_part, **self.cells_by_part}

    def parts(self, whole: Model, given: Mapping[int, PartModel]) -> list[Part]:
        """Each part that gets a result. It has its `given` model, or may borrow from `whole`."""
        division, samples, cells = self.division, self.samples_by_part, self.cells_by_part
        used = np.zeros(len(division.names), bool)
        used[[*samples, *cells, *(n for n, model in given.items() if model is not whole)]] = True
        return [
            Part(n, name, self.title(n), whole, given.get(n), samples.get(n), cells.get(n))
            for n, (name, wanted) in enumerate(zip(division.names, division.wanted(used)))
            if wanted
        ]

    def title(self, number: int) -> str:
        """A part as messages name it."""
        return f"{self.division.kind.capitalize()} '{self.division.names[number]}'"


def given_models(
    model: Model | None, division: Division, feedback: Feedback
) -> dict[int, PartModel]:
    """The model that the user gave for each part, by number. Parts are matched by name."""
    names, kind = division.names, division.kind
    if model is None:
        return {}
    if not isinstance(model, PartedModel):
        feedback.warn(
            f"The model has no parts, so every {kind} takes it as it is. For proportions and a "
            f"model of each {kind}'s own, leave the model empty, or fit it with the {kind}s."
        )
        return dict.fromkeys(range(len(names)), model)
    known = {class_key(name): part for name, part in model.parts.items()}
    found = {n: known[class_key(name)] for n, name in enumerate(names) if class_key(name) in known}
    if not found:
        raise TransioError(
            f"The model's parts are {listing(model.parts)}, but the {kind}s here are "
            f"{listing(names)}. Give those that it was fitted with, or rename its parts."
        )
    keys = set(map(class_key, names))
    if unused := [name for name in model.parts if class_key(name) not in keys]:
        feedback.warn(
            f"The model's part(s) {listing(unused)} match no {kind}, and are not used. A {kind} "
            "that the model lacks is fitted to its data."
        )
    return found


def cropped(grid: Grid, window: Window, active: np.ndarray | None = None) -> Grid:
    """The grid of a window, with these of its cells active."""
    origin = grid.center_of(np.array([side.start - 0.5 for side in window]))
    counts = window_shape(window)[::-1]
    masked = None if active is None or active.all() else active
    return Grid(tuple(origin.tolist()), grid.cell_size, counts, masked)


def divide(site: Site, data: Samples | ClassRaster) -> DividedData | None:
    """The data in their zones and units; None if none are given. Empty ones are warned of."""
    if not site.is_divided:
        return None
    divided = DividedData.of(site, data)
    division, used = divided.division, np.zeros(len(divided.division.names), bool)
    used[list(divided.by_part)] = True
    if empty := np.array(division.names)[division.wanted(used) & ~used].tolist():
        site.feedback.warn(
            f"The {division.kind}(s) {listing(empty)} hold no data. Check where they lie."
        )
    return divided


def measure_parts(
    site: Site,
    divided: DividedData | None,
    measure: Callable[[int, Samples | ClassRaster], _Result],
) -> dict[str, _Result]:
    """By name, `measure` of each part's number and data. A part where it fails is left out."""
    results: dict[str, _Result] = {}
    if divided is None:
        return results
    for number, data in divided.by_part.items():
        site.feedback.check()
        try:
            results[divided.division.names[number]] = measure(number, data)
        except Canceled:
            raise
        except TransioError as error:
            site.feedback.warn(f"{divided.title(number)} is left out: {error}")
    return results
