"""Styles points by their class, and shows those of one level. For the main thread."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..core.data.grid import Grid
from ..core.data.labels import class_key, find_class
from ..core.data.legend import MAX_CLASSES, UNKNOWN, Legend
from ..core.errors import TransioError
from . import compat

Z_FIELD = "transio/z_field"  # a layer's property: the field of its elevations, if not its Z
_OUTLINE = "#202020"


def is_points(layer: Any) -> bool:
    """Whether a layer is one of points or multipoints."""
    if not isinstance(layer, core.QgsVectorLayer):
        return False
    types = core.QgsWkbTypes
    return bool(types.flatType(types.singleType(layer.wkbType())) == compat.POINT)


def spellings(layer: Any, field: str) -> dict[str, list[Any]]:
    """The values of a field by `class_key`. A few times too many for classes are enough."""
    found: dict[str, list[Any]] = {}
    values = layer.uniqueValues(layer.fields().lookupField(field), 5 * MAX_CLASSES)
    for value in sorted(map(compat.plain, values), key=str):
        if value is not None and str(value).strip():
            found.setdefault(class_key(str(value)), []).append(value)
    return found


def legend_of(layer: Any, field: str) -> Legend | None:
    """The legend that a run on this field would have; None if it has no classes, or too many."""
    found = spellings(layer, field)
    if not 0 < len(found) <= MAX_CLASSES:
        return None
    if all(key.removeprefix("-").isdecimal() and len(key) < 10 for key in found):
        return Legend.from_codes([int(key) for key in found])
    return Legend.from_labels([str(found[key][0]).strip() for key in sorted(found)])


def position_of(entry: object, legend: Legend) -> int:
    """The class that an entry of a field stands for; UNKNOWN if the legend lacks it."""
    try:
        return find_class(entry, legend)
    except TransioError:
        return UNKNOWN


def style_points(layer: Any, field: str, legend: Legend | None) -> None:
    """A dot in its class's color for each point, or a white one if there are no classes."""
    if legend is None:
        layer.setRenderer(core.QgsSingleSymbolRenderer(_dot("#ffffff", 1.6)))
        return
    values: dict[int, list[Any]] = {}
    for same in spellings(layer, field).values():
        values.setdefault(position_of(same[0], legend), []).extend(same)
    values.pop(UNKNOWN, None)
    categories = [
        core.QgsRendererCategory(
            same if len(same) > 1 else same[0], _dot(legend.colors[place]), legend.labels[place]
        )
        for place, same in sorted(values.items())
    ]
    layer.setRenderer(core.QgsCategorizedSymbolRenderer(field, categories))
    compat.at_own_elevation(layer)


def show_level(layer: Any, grid: Grid, level: int) -> None:
    """Draw only the points in one layer of a 3D grid. The features stay as they are."""
    top = float(grid.origin[2] - level * grid.cell_size[2])
    field = layer.customProperty(Z_FIELD)
    z = core.QgsExpression.quotedColumnRef(field) if field else "z(start_point($geometry))"
    within = f"coalesce({z} > {top - float(grid.cell_size[2])!r} AND {z} <= {top!r}, false)"
    for symbol in layer.renderer().symbols(core.QgsRenderContext()):
        for part in symbol.symbolLayers():
            part.setDataDefinedProperty(
                compat.LAYER_ENABLED, core.QgsProperty.fromExpression(within)
            )
    layer.triggerRepaint()


def _dot(color: str, size: float = 2.4) -> Any:
    look = {"color": color, "size": str(size), "outline_color": _OUTLINE, "outline_width": "0.25"}
    return core.QgsMarkerSymbol.createSimple(look)
