"""Gathers the results of a run in one group of the layer tree, with the data on top."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, ClassVar

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ..algorithms.declaration import inputs as declared
from ..algorithms.declaration.kinds import Output
from ..formats.raster_layout import CLASSES, PROBABILITIES, Layout
from ..formats.raster_style import first_level
from .input_layers import InputLayers
from .point_style import Z_FIELD, is_points, show_level, style_points
from .styles import apply_style

# Properties of a result's layer, which a project keeps.
DATA = "transio/data"  # the id of the layer that shows its data
FIELD = "transio/field"  # the field that was mapped
ORIGINAL = "transio/original"  # of that layer: the id of the one it is a copy of
CHANCES = "transio/probabilities"  # of a most likely class: the id of its probabilities

# The kinds that say most at a glance, best first. After them comes OUTPUT, and then the rest.
_TELLING = (CLASSES, "exceedance", "mean")


@dataclass(frozen=True)
class _Data:
    """What a worker thread notes of the input points, to find them again on the main thread."""

    layer_id: str
    arguments: tuple[str, str, str]  # source, name and provider
    selected_only: bool
    z_field: str


class ResultGroup:
    """Made on the run's thread. `add` takes each layer as QGIS loads it, in any order."""

    # The desktop sets this, to be told of the layer that is seen first.
    on_shown: ClassVar[Callable[[Any], object] | None] = None

    def __init__(self, inputs: InputLayers) -> None:
        points, self._field = inputs.layer(declared.INPUT.name), inputs.optional(declared.FIELD)
        self._data = None
        if points is not None and self._field:
            self._data = _Data(
                points.id(),
                (points.source(), points.name(), points.providerType()),
                getattr(inputs.raw(declared.INPUT.name), "selectedFeaturesOnly", False),
                inputs.optional(declared.Z_FIELD),
            )
        raster = inputs.layer(declared.INPUT_RASTER.name)
        self._raster_id = raster.id() if raster is not None else ""
        self._title = inputs.declared.title if raster is None else inputs.name_of(raster)
        self._group: Any = None
        self._data_id = ""
        self._members: list[tuple[int, str, str]] = []  # rank, layer id and kind, from the top

    def add(self, output: Output, layout: Layout, style: str, layer: Any) -> None:
        """Style an output's raster, and move it into the group. Only the most telling is on."""
        apply_style(layer, style)
        project = QgsProject.instance()
        node = project.layerTreeRoot().findLayer(layer.id())
        if node is None:
            return
        if self._group is None:
            self._begin(project, layout)
        if self._field and layer.name() == output.label:
            layer.setName(f"{self._field}: {output.label[0].lower()}{output.label[1:]}")
        layer.setCustomProperty(FIELD, self._field)
        layer.setCustomProperty(DATA, self._data_id)
        rank = (
            _TELLING.index(layout.kind)
            if layout.kind in _TELLING
            else 3 + (output.name != "OUTPUT")
        )
        member = (rank, layer.id(), layout.kind)
        self._members = sorted([*self._members, member])
        # QGIS may have put the layer in this very group, so places are counted from a neighbor.
        above = [self._data_id, *(one[1] for one in self._members)][self._members.index(member)]
        ids = self._group.findLayerIds()
        self._group.insertLayer(ids.index(above) + 1 if above in ids else 0, layer)
        node.parent().removeChildNode(node)
        self._settle(project)

    def _begin(self, project: Any, layout: Layout) -> None:
        source = project.mapLayer(self._raster_id)
        if source is not None and not self._field:
            self._field = source.customProperty(FIELD, "")
        root, title = project.layerTreeRoot(), self._field or self._title
        taken = {group.name() for group in root.findGroups()}
        names = [title, *(f"{title} ({number})" for number in range(2, len(taken) + 2))]
        self._group = root.insertGroup(0, next(name for name in names if name not in taken))
        # A section's raster does not lie on the map.
        if "line" in layout.parameters:
            return
        points, z_field = self._points(project, source)
        if points is not None and points.isValid() and is_points(points):
            self._data_id = add_data(self._group, 0, points, self._field, z_field, layout).id()

    def _points(self, project: Any, source: Any) -> tuple[Any, str]:
        """A new layer of the run's points, or of those of the result that it worked on."""
        if self._data is None:
            shown = project.mapLayer(source.customProperty(DATA, "")) if source else None
            return (None, "") if shown is None else (shown.clone(), shown.customProperty(Z_FIELD))
        data, own = self._data, project.mapLayer(self._data.layer_id)
        if own is None:
            in_memory = data.arguments[2] == "memory"  # a step of a model, and gone by now
            return None if in_memory else QgsVectorLayer(*data.arguments), data.z_field
        if data.selected_only:
            chosen = QgsFeatureRequest().setFilterFids(own.selectedFeatureIds())
            return own.materialize(chosen), data.z_field
        copy = own.clone()
        copy.setCustomProperty(ORIGINAL, own.customProperty(ORIGINAL, own.id()))
        return copy, data.z_field

    def _settle(self, project: Any) -> None:
        ids = {kind: layer_id for _, layer_id, kind in reversed(self._members)}
        if CLASSES in ids and PROBABILITIES in ids:
            project.mapLayer(ids[CLASSES]).setCustomProperty(CHANCES, ids[PROBABILITIES])
        for place, (_, layer_id, _) in enumerate(self._members):
            node = self._group.findLayer(layer_id)
            node.setItemVisibilityChecked(place == 0)
            node.setExpanded(place == 0)
        if ResultGroup.on_shown:
            ResultGroup.on_shown(project.mapLayer(self._members[0][1]))


def add_data(group: Any, place: int, points: Any, field: str, z_field: str, layout: Layout) -> Any:
    """Put a new layer of points in a group, styled as a result is. The user's own is untouched."""
    points.setName(f"{field}: data")
    points.setCustomProperty(Z_FIELD, z_field or "")
    points.setCustomProperty(FIELD, field)
    points.setCustomProperty("skipMemoryLayersCheck", 1)  # losing a copy loses nothing
    style_points(points, field, layout.legend)
    if layout.grid.ndim == 3:
        show_level(points, layout.grid, first_level(layout))
    QgsProject.instance().addMapLayer(points, False)
    group.insertLayer(place, points).setExpanded(False)
    return points
