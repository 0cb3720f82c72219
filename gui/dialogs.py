"""Processing's own dialog for an algorithm, with the likely layer and field chosen already."""

from __future__ import annotations

from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QSize
from qgis.utils import iface

from ..provider import compat
from .suggestions import lies_along_holes, likely_field, likely_points, original_of


class LeadingDialog(AlgorithmDialog):
    """It goes by the parameters' names alone, so it serves every algorithm that has them."""

    def __init__(self, algorithm: Any, parent: Any = None) -> None:
        super().__init__(algorithm, parent=parent)
        # Wide enough for the labels. Once the user has sized a dialog, QGIS restores that.
        self.resize(self.screen().availableSize().boundedTo(QSize(900, 680)))
        self._wrappers = self.mainWidget().wrappers
        self._before: dict[str, Any] = {}  # the values that suggestions replaced
        self._following = True
        source, field = (algorithm.parameterDefinition(name) for name in ("INPUT", "FIELD"))
        if source is None or field is None or source.type() != "source":
            return
        raster = algorithm.parameterDefinition("INPUT_RASTER")
        # Beside a raster that is required, points are an extra that nobody should get unasked.
        if raster is None or raster.flags() & compat.OPTIONAL:
            active = iface.activeLayer()
            takes_table = compat.TABLE in source.dataTypes() and isinstance(active, QgsVectorLayer)
            if (layer := active if takes_table else likely_points(active)) is not None:
                self._suggest("INPUT", original_of(layer).id())
        self._follow_layer()
        self._wrappers["INPUT"].widgetValueHasChanged.connect(self._follow_layer)

    def setParameters(self, parameters: dict[str, Any]) -> None:
        """A run from the history or a script gets its own values, and none of the suggestions."""
        self._following = False
        if parameters:
            self.mainWidget().setParameters(self._before)
        super().setParameters(parameters)
        self._following = True
        if "INPUT" in parameters and "FIELD" not in parameters:
            self._follow_layer()

    def _follow_layer(self) -> None:
        if not self._following or not {"INPUT", "FIELD"} <= set(self._wrappers):
            return
        value, context = (
            self._wrappers["INPUT"].parameterValue(),
            self.mainWidget().processing_context,
        )
        if hasattr(value, "selectedFeaturesOnly"):
            value = value.source.staticValue()
        value = compat.plain(value)
        layer = QgsProject.instance().mapLayer(value) if isinstance(value, str) else value
        if layer is None and value:
            layer = QgsProcessingUtils.mapLayerFromString(value, context)
        if not isinstance(layer, QgsVectorLayer) or layer.id() == self.property("followed"):
            return
        self.setProperty("followed", layer.id())
        described = self.algorithm().parameterDefinition("FIELD").description().casefold()
        if field := likely_field(
            layer, continuous="class" not in described and "value" in described
        ):
            self._suggest("FIELD", field)
        if "USE_Z" in self._wrappers and (lies_along_holes(layer) or "USE_Z" in self._before):
            self._suggest("USE_Z", lies_along_holes(layer))

    def _suggest(self, name: str, value: Any) -> None:
        self._before.setdefault(name, self._wrappers[name].parameterValue())
        self.mainWidget().setParameters({name: value})
