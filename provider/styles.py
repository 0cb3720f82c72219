"""Styles results as Processing loads them, which ignores a .qml beside the file.

A 3D raster is given no elevation in QGIS. The elevation slider would show the first map's bands
whichever realization was chosen, and the profile tool would draw class codes as a surface.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsProcessingLayerPostProcessorInterface,
)
from qgis.PyQt.QtXml import QDomDocument

from ..algorithms.declaration.inputs import FIELD, INPUT
from ..core.data.labels import class_key
from ..core.data.legend import Legend
from . import compat
from .input_layers import InputLayers
from .point_style import is_points, legend_of, style_points

_CLASS_FIELDS = ("predicted", "class")  # as our outputs name them
# QGIS forgets the Python half of a post-processor that Python does not hold on to.
_waiting: set[_PostProcessor] = set()


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, action: Callable[[Any], object]) -> None:
        super().__init__()
        self._action = action
        _waiting.add(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._action(layer)
        layer.triggerRepaint()
        _waiting.discard(self)


def on_load(context: Any, destination: str, action: Callable[[Any], object]) -> None:
    """Call `action(layer)` on the main thread if QGIS loads this output into the project."""
    if context.willLoadLayerOnCompletion(destination):
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_PostProcessor(action))


def apply_style(layer: Any, style: str) -> None:
    """Give a layer the style in the text of a .qml file."""
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document, layer.StyleCategory.Symbology)


def style_by_class(colors: dict[str, str], layer: Any) -> None:
    """Give points that a run has written the colors of their classes."""
    field = next((name for name in _CLASS_FIELDS if name in layer.fields().names()), None)
    if field and is_points(layer) and (legend := legend_of(layer, field)):
        style_points(layer, field, recolored(legend, colors))


def input_colors(inputs: InputLayers) -> dict[str, str]:
    """For `prepareAlgorithm`: a layer's style may be read on the main thread alone."""
    return (
        layer_colors(inputs.layer(INPUT.name), inputs.optional(FIELD))
        if inputs.given(FIELD)
        else {}
    )


def layer_colors(layer: Any, field: str) -> dict[str, str]:
    """Colors by `class_key`, if the layer is categorized by this field."""
    renderer = layer.renderer() if layer is not None else None
    if not isinstance(renderer, QgsCategorizedSymbolRenderer):
        return {}
    if renderer.classAttribute() not in (field, QgsExpression.quotedColumnRef(field)):
        return {}
    colors = {}
    for category in renderer.categories():
        values, symbol = category.value(), category.symbol()
        for value in map(compat.plain, values if isinstance(values, list) else [values]):
            if value is not None and symbol is not None:
                colors[class_key(str(value))] = symbol.color().name()
    return colors


def recolored(legend: Legend, colors: dict[str, str]) -> Legend:
    """The legend with these colors, for the classes that have one by label or else by code."""
    entries = zip(legend.codes, legend.labels, legend.colors)
    chosen = (
        colors.get(class_key(label), colors.get(str(code), own)) for code, label, own in entries
    )
    return replace(legend, colors=tuple(chosen))
