"""Which columns of a layer of points hold the class, the elevation, the hole and the weight."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..data import column_names as usual
from ..errors import TransioError
from ..feedback import Feedback
from .cleaning import HOLE_FIELD, SOFT_PREFIX, RawPoints
from .layers import PointLayer
from .training_areas import polygon_weights
from .units import METERS, conversion

GROUND_FIELD = "ground"  # holds the elevation of the ground above a point
_STEEP = 0.2  # the least fall of a hole over its run. A field's group of points has far less


@dataclass(frozen=True)
class PointColumns:
    """The fields that the user named; empty where they named none."""

    field: str
    z_field: str
    hole_field: str
    weight_field: str
    in_3d: bool
    label: Callable[[str], str]  # names one of these inputs in a message
    unit: str = ""  # of the work
    found_z: str = ""  # stands for `z_field` in the layers that have it

    def suited(self, layer: PointLayer, wants_3d: bool, feedback: Feedback) -> PointColumns:
        """In 3D if the points lie along holes, or if that is wanted and they have elevations."""
        if self.z_field:
            return self
        levels = {"": layer.coordinates[:, 2], **self._numbers_named(layer, usual.Z_NAMES)}
        levels = {name: z for name, z in levels.items() if np.nan_to_num(z).any()}
        along = (name for name, z in levels.items() if self._along_holes(layer, z))
        found = next(along, None)
        if found is not None and not self.in_3d:
            feedback.info("The points lie along boreholes, so the work is in 3D.")
        if found is None:
            self._refuse_depths(layer)
            found = next(iter(levels), None) if self.in_3d or wants_3d else None
        if found:
            feedback.info(f"The elevations are those of the field '{found}'.")
        return self if found is None else replace(self, in_3d=True, found_z=found)

    def places(self, layer: PointLayer) -> np.ndarray:
        """[row, (x, y) or (x, y, z)], with NaN where a row has no place."""
        if not self.in_3d:
            return layer.coordinates[:, :2]
        if z_field := self._z_field_of(layer):
            return np.column_stack([layer.coordinates[:, :2], self.elevations(layer, z_field)])
        if len(layer) and np.isnan(layer.coordinates[:, 2]).all():
            raise TransioError(
                f"The points of '{layer.name}' have no Z. Choose their elevation field as "
                f"{self.label('z_field')}, or work in 2D."
            )
        return layer.coordinates

    def elevations(self, layer: PointLayer, field: str) -> np.ndarray:
        """A field in the unit of the work, from the one in its name, the Z field's or the CRS's."""
        stated = usual.length_unit(field) or usual.length_unit(self._z_field_of(layer))
        factor = conversion(METERS[stated], self.unit) if stated else layer.z_scale
        return layer.numbers(field, self.label("z_field")) * factor

    def read(self, layer: PointLayer, needs_field: bool, feedback: Feedback) -> RawPoints:
        """The rows as they are: nothing is cleaned or left out yet."""
        values = [None] * len(layer)
        if needs_field or self.field:
            values = list(layer.column(self.field, self.label("field")))
        for text in set(map(str, values)):
            if "\ufffd" in text:
                raise TransioError(
                    f"The entry '{text}' was read in the wrong character encoding. {layer.remedy}"
                )
        hole = self.hole_field_of(layer) if self.in_3d else self.hole_field
        weighted = self.weight_field
        raw = RawPoints(
            self.places(layer),
            values,
            layer.find(self.field) or "",
            layer.numbers(weighted, self.label("weight_field")) if weighted else None,
            layer.column(hole, self.label("hole_field")) if hole else None,
            _soft_columns(layer, self.field, feedback),
        )
        if layer.polygons is None:
            return raw
        weights = polygon_weights(layer.polygons) * (1 if raw.weights is None else raw.weights)
        holes = layer.polygons.tolist() if raw.holes is None else raw.holes
        return replace(raw, weights=weights, holes=holes, areas=True)

    def hole_field_of(self, layer: PointLayer) -> str:
        """The one that was named, or else one with a usual name; empty if there is none."""
        named = (name for name in layer.fields if usual.is_named(name, usual.HOLES[:1]))
        return self.hole_field or layer.find(HOLE_FIELD) or next(named, "")

    def _z_field_of(self, layer: PointLayer) -> str:
        if named := self.z_field or (self.found_z and layer.find(self.found_z)):
            return named
        is_flat = np.isnan(layer.coordinates[:, 2]).all()
        return next(iter(self._numbers_named(layer, usual.Z_NAMES)), "") if is_flat else ""

    def _numbers_named(self, layer: PointLayer, names: tuple[str, ...]) -> dict[str, np.ndarray]:
        found = {}
        for name in layer.fields:
            if usual.is_named(name, names) and name != layer.find(self.field):
                with suppress(TransioError):
                    found[name] = layer.numbers(name)
        return found

    def _refuse_depths(self, layer: PointLayer) -> None:
        names = (*usual.DEPTHS[:2], *usual.TOPS[:1], *usual.TOP_LEVELS)
        for name, depths in self._numbers_named(layer, names).items():
            if self._along_holes(layer, depths):
                raise TransioError(
                    f"The points of '{layer.name}' lie at several depths ('{name}') in each hole, "
                    "and have no elevations of their own. Turn them into 3D points with 'Boreholes "
                    f"to points', or choose their elevations as {self.label('z_field')}. For a 2D "
                    "map, keep the points of one depth."
                )

    def _along_holes(self, layer: PointLayer, levels: np.ndarray) -> bool:
        """Whether most points lie above or below another of their hole, or of their place."""
        places = np.column_stack([layer.coordinates[:, :2], levels])
        located = np.isfinite(places).all(axis=1)
        keys = places[:, 0] + 1j * places[:, 1]
        if hole := layer.find(self.hole_field_of(layer)):
            keys = np.array(list(map(str, layer.column(hole))))
        order = np.flatnonzero(located)[np.argsort(keys[located], kind="stable")]
        if not len(order):
            return False
        starts, counts = np.unique(keys[order], return_index=True, return_counts=True)[1:]
        low, high = (end.reduceat(places[order], starts) for end in (np.minimum, np.maximum))
        steep = (high - low)[:, 2] > _STEEP * np.hypot(*(high - low)[:, :2].T)
        return bool(counts[steep].sum() > len(order) / 2)


def _soft_columns(layer: PointLayer, field: str, feedback: Feedback) -> dict[str, np.ndarray]:
    soft = {}
    for name in layer.fields:
        if name.startswith(SOFT_PREFIX) and name != layer.find(field):
            try:
                soft[name[len(SOFT_PREFIX) :]] = layer.numbers(name)
            except TransioError:
                feedback.warn(f"The field '{name}' holds text, so it is not taken as soft data.")
    return soft
