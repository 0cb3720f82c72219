"""The layers that belong with a result: the others of its run, and its data."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsRasterLayer

from ...provider.point_style import is_points, show_level
from ...provider.result_group import DATA, FIELD, add_data
from .result import Result


def linked(result: Result, key: str) -> Any:
    """The layer whose id is a property of the result's, if it is still in the project."""
    return QgsProject.instance().mapLayer(result.layer.customProperty(key, ""))


def siblings(result: Result) -> list[Any]:
    """The other rasters in the group that the result's run made."""
    node = QgsProject.instance().layerTreeRoot().findLayer(result.layer.id())
    if node is None or node.parent().parent() is None:
        return []
    layers = [one.layer() for one in node.parent().findLayers()]
    own = [result.layer.customProperty(key) for key in (FIELD, DATA)]
    return [
        layer
        for layer in layers
        if isinstance(layer, QgsRasterLayer)
        and layer is not result.layer
        and own[0] is not None
        and [layer.customProperty(key) for key in (FIELD, DATA)] == own
    ]


def reveal(result: Result) -> None:
    """Switch the result on, and off the others of its run, which would cover it."""
    root = QgsProject.instance().layerTreeRoot()
    node = root.findLayer(result.layer.id())
    if node is not None and not node.isVisible():
        for layer in siblings(result):
            root.findLayer(layer.id()).setItemVisibilityChecked(False)
        node.setItemVisibilityCheckedParentRecursive(True)
        node.setExpanded(True)


def share_level(result: Result, others: list[Result], level: int) -> None:
    """Bring the data and the run's other results to the same level of a 3D grid."""
    if (points := linked(result, DATA)) is not None:
        show_level(points, result.grid, level)
    for other in others:
        if other.grid.counts == result.grid.counts:
            other.show(other.shown[0], level)


def source_points(result: Result) -> Any:
    """The project's layer with the name and the field that the result records; or None."""
    record = result.layout.parameters
    if "line" in record:  # a section's raster does not lie on the map
        return None
    for layer in QgsProject.instance().mapLayersByName(str(record.get("INPUT", ""))):
        if is_points(layer) and layer.fields().lookupField(str(record.get("FIELD", ""))) >= 0:
            return layer
    return None


def put_data_on_top(result: Result) -> None:
    """Add a styled copy of `source_points` above a result that was opened from its file."""
    points, record = source_points(result), result.layout.parameters
    node = QgsProject.instance().layerTreeRoot().findLayer(result.layer.id())
    if points is not None and node is not None:
        fields = (str(record["FIELD"]), str(record.get("Z_FIELD", "")))
        place = node.parent().children().index(node)
        copy = add_data(node.parent(), place, points.clone(), *fields, result.layout)
        result.layer.setCustomProperty(DATA, copy.id())
