"""The layers that a run was given, their names, and the files behind them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..algorithms.declaration import kinds
from ..algorithms.declaration.kinds import Declared, Parameter
from ..core.errors import TransioError
from ..formats.table_files import is_table_file
from .compat import is_partial, plain
from .parameter_values import ParameterValues


class InputLayers(ParameterValues):
    """The parameters that QGIS opens as layers."""

    def source(self, parameter: Declared) -> Any:
        """The features of a vector input."""
        return self._opened("Source", parameter)

    def raster_layers(self, parameter: Declared) -> list[Any]:
        """The layers of an input of one raster or several."""
        if not isinstance(parameter, kinds.Rasters):
            return [self._opened("RasterLayer", parameter)]
        layers, value = self.get("LayerList", parameter.name), self.raw(parameter.name)
        # QGIS leaves out, without a word, what it cannot open.
        wanted = sum(map(bool, value)) if isinstance(value, list) else 1
        if len(layers) < wanted or not all(isinstance(one, QgsRasterLayer) for one in layers):
            raise TransioError(
                f"Could not open each of the {wanted} raster(s) of {self.label(parameter)}. Check "
                "their paths."
            )
        return list(layers)

    def layer(self, name: str) -> Any:
        """The one layer that a parameter names, or None."""
        value = self._named(name)
        if isinstance(value, str) and value:
            # Of the files that we read, only a CSV may hold more as a layer. At the others, GDAL
            # would print an error or leave a file behind.
            if is_table_file(value) and not value.lower().endswith(".csv"):
                return None
            value = QgsProcessingUtils.mapLayerFromString(value, self.context)
        return value if isinstance(value, QgsMapLayer) else None

    def table_file(self, name: str) -> str:
        """The file of a vector input, if it is for our own readers; else empty.

        It is, unless its layer holds more than the file does: a geometry, a selection, a filter,
        edits or joined fields.
        """
        value = self.raw(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition) and is_partial(value):
            return ""
        layer, text = self.layer(name), self._named(name)
        if layer is not None:
            return str(layer.source()) if _is_plain_file(layer) else ""
        is_file = isinstance(text, str) and (is_table_file(text) or os.path.isfile(text))
        return text if is_file else ""

    def name_of(self, layer: Any) -> str:
        """A layer or a source of features, as messages and reports name it.

        Inside a model, QGIS calls the raster of every step OUTPUT. That goes by its step's name.
        """
        if not isinstance(layer, QgsMapLayer):
            return str(layer.sourceName())
        # A model has a variable, such as @Slope_OUTPUT, for the result of each earlier step.
        context = self.context.expressionContext()
        for variable in (
            context.variableNames() if layer.name().upper().startswith("OUTPUT") else ()
        ):
            step, output, _ = variable.rpartition("_OUTPUT")
            result = context.variable(variable) if output else None
            if isinstance(result, QgsMapLayer) and result.source() == layer.source():
                return " ".join(step.replace("_", " ").split())
        return str(layer.name())

    def layers(self) -> Iterator[Any]:
        """Every layer that the run reads, and those that these draw on."""
        for parameter in self._given(kinds.Placed):
            if isinstance(parameter, kinds.Rasters):
                yield from self.get("LayerList", parameter.name)
            elif (layer := self.layer(parameter.name)) is not None:
                yield layer
                yield from self._drawn_on(layer)

    def files(self) -> list[str]:
        """The sources of all inputs, for the guard on files."""
        typed = [self._named(one.name) for one in self._given(kinds.Placed)]
        paths = [self.value(one) for one in self._given((kinds.File, kinds.ModelFile))]
        return [
            *(text for text in typed if isinstance(text, str) and is_table_file(text)),
            *map(str, paths),
            *map(path_of, self.layers()),
        ]

    def _given(self, kind: type | tuple[type, ...]) -> list[Parameter[Any]]:
        parameters = self.declared.parameters.values()
        return [one for one in parameters if self.given(one) and isinstance(one, kind)]

    def _opened(self, kind: str, parameter: Declared) -> Any:
        layer = self.get(kind, parameter.name)
        if layer is None:
            raise TransioError(
                f"Could not open the layer for {self.label(parameter)}. Check its path."
            )
        return layer

    def _named(self, name: str) -> Any:
        """The path, id or layer of a parameter."""
        value = self.raw(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return plain(value)

    def _drawn_on(self, layer: Any) -> Iterator[Any]:
        """The layers that are joined to a layer, or that a virtual one queries."""
        if isinstance(layer, QgsVectorLayer):
            found = [join.joinLayer() for join in layer.vectorJoins()]
            if project := self.context.project():
                found += [project.mapLayer(one.layerId()) for one in layer.dependencies()]
            yield from (one for one in found if one is not None)


def path_of(layer: Any) -> str:
    """The file of a layer, without its options. For one that has no file, text that names none."""
    return str(_decoded(layer).get("path") or layer.source())


def table_of(layer: Any) -> str:
    """Which table of its file or database a layer shows, in lower case; empty if it names none."""
    parts = _decoded(layer)
    return str(plain(parts.get("layerName")) or parts.get("table") or "").casefold()


def _decoded(layer: Any) -> dict[str, Any]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


def _is_plain_file(layer: Any) -> bool:
    return (
        layer.providerType() == "ogr"
        and is_table_file(layer.source())
        and not (layer.isSpatial() or layer.subsetString() or layer.isModified())
        and layer.fields().count() == layer.dataProvider().fields().count()
    )
