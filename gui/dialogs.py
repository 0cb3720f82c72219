"""Has Processing's own dialog open on the likely layer, and follow it with the likely field.

The classes of that dialog are no part of QGIS's stable interface, and changed in 4.2. So this goes
by the defaults that a parameter gives a dialog, and by `autogenerateParameterValues`.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.utils import iface

from ..algorithms.declaration import kinds
from ..algorithms.declaration.inputs import FIELD, INPUT, INPUT_RASTER
from ..core.data.column_names import CLASSES, is_named
from ..provider import compat
from ..provider.input_layers import InputLayers
from .suggestions import likely_field, likely_points, original_of


class Guide:
    """It goes by the parameters' names alone, so it serves every algorithm that has them."""

    def open(self, algorithm: Any, parent: Any) -> Any:
        """Just before a dialog is made. Gives None, for QGIS to make it, wherever that will do."""
        parameters = algorithm.declared.parameters
        if not (isinstance(parameters.get(INPUT.name), kinds.Vector) and FIELD.name in parameters):
            return None
        # Beside a raster that is required, points are an extra that nobody should get unasked.
        if parameters.get(INPUT_RASTER.name, INPUT_RASTER).optional:
            active = iface.activeLayer()
            takes_table = parameters[INPUT.name].geometry is kinds.Geometry.TABLE
            is_taken = takes_table and isinstance(active, QgsVectorLayer)
            if (layer := active if is_taken else likely_points(active)) is not None:
                chosen = original_of(layer).id()
                algorithm.parameterDefinition(INPUT.name).setGuiDefaultValueOverride(chosen)
                self.follow(algorithm, {INPUT.name: chosen}, INPUT.name)
        return compat.following_dialog(algorithm, parent, INPUT.name)

    def follow(self, algorithm: Any, values: dict[str, Any], changed: str) -> dict[str, Any]:
        """The values that go with the one that the user has just changed."""
        field = algorithm.declared.parameters.get(FIELD.name)
        if changed != INPUT.name or field is None:
            return {}
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        layer = InputLayers(algorithm, values, context).layer(INPUT.name)
        if not isinstance(layer, QgsVectorLayer):
            return {}
        # Ticking "Selected features only" changes the value too, but must keep the user's field.
        if layer.source() == algorithm.__dict__.get("followed"):
            return {}
        algorithm.followed, label = layer.source(), field.label.casefold()
        name = likely_field(layer, continuous="class" not in label and "value" in label)
        # A reader of logs finds its column better, such as the one that 'Group classes' added.
        reads_logs = isinstance(algorithm.declared.parameters[INPUT.name], kinds.Tables)
        named = any(is_named(one, CLASSES) for one in layer.fields().names())
        if reads_logs and field.optional and named:
            name = None
        # The list of fields may be refilled only after this, and then returns to its default.
        algorithm.parameterDefinition(FIELD.name).setGuiDefaultValueOverride(name)
        return {FIELD.name: name} if name else {}
