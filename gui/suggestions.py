"""The layer and the field that a user most likely means."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject

from ..provider import compat
from ..provider.point_style import is_points
from ..provider.result_group import DATA, FIELD, ORIGINAL

_ROWS = 2000  # enough to tell classes from measurements, and read in no time
_FEW = 30  # classes; a field with more is seldom the one to map
_CLASS_NAMES = re.compile(
    r"class|lith|facies|soil|rock|cover|land.?use|geolog|material|texture|categor|uscs|grond|boden"
)
_OTHER_NAMES = re.compile(
    r"^(x|y|z|[xy]_?(loc|coord)|lon\w*|lat|latitude|easting|northing|from|to|top|base|bottom|depth"
    r"|ground|collar|elev\w*|weight|year|date|name|fold|split|set|(bore)?hole|well|f?id|objectid"
    r"|.*[_ ]id)$"
)


def likely_points(active: Any) -> Any:
    """The active layer if it has points, a result's data, or the project's only points; or None."""
    project = QgsProject.instance()
    if is_points(active):
        return active
    if active is not None and (data := project.mapLayer(active.customProperty(DATA, ""))):
        return data
    own = [
        layer
        for layer in project.mapLayers().values()
        if is_points(layer) and not layer.customProperty(FIELD)
    ]
    return own[0] if len(own) == 1 else None


def original_of(layer: Any) -> Any:
    """The user's own layer, if this is the copy on top of a result."""
    original = QgsProject.instance().mapLayer(layer.customProperty(ORIGINAL, ""))
    return layer if original is None else original


def likely_field(layer: Any, continuous: bool = False) -> str | None:
    """The field that the layer is styled by, or else the one that most looks like classes.

    With `continuous`, it is the first that looks like a measurement.
    """
    request = QgsFeatureRequest().setLimit(_ROWS)
    rows = [feature.attributes() for feature in layer.getFeatures(request)]
    styled_by = getattr(layer.renderer(), "classAttribute", str)().strip('"')
    scores = {}
    for name, column in zip(layer.fields().names(), zip(*rows)):
        values = [value for value in map(compat.plain, column) if value not in (None, "")]
        score = (_as_value if continuous else _as_classes)(name.casefold(), values)
        if score is not None:
            scores[name] = score + 10 * (name == styled_by)
    return max(scores, key=scores.__getitem__, default=None)


def _as_classes(name: str, values: list[Any]) -> int | None:
    distinct, named = len(set(map(str, values))), bool(_CLASS_NAMES.search(name))
    if distinct < 2 or any(isinstance(value, float) and value % 1 for value in values):
        return None
    if _OTHER_NAMES.match(name) and not named:
        return None
    few = distinct <= min(_FEW, 0.6 * len(values))
    if not (few or named):
        return None
    return 4 * few + 3 * named + (name == "class") + isinstance(values[0], str)


def _as_value(name: str, values: list[Any]) -> int | None:
    if _OTHER_NAMES.match(name) or not all(isinstance(value, (int, float)) for value in values):
        return None
    distinct = len(set(values))
    return 2 * (distinct > _FEW) + isinstance(values[0], float) if distinct > 2 else None
