"""The values of an algorithm's parameters, read in the same way from every caller."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ..algorithms.declaration import kinds
from ..algorithms.declaration.algorithm import Algorithm
from ..algorithms.declaration.kinds import Declared, Parameter
from ..core.data.labels import split_list
from ..core.errors import TransioError
from . import compat
from .compat import plain
from .systems import alive


class ParameterValues:
    """What the user gave, whether in a dialog, a model, a script or on the command line."""

    def __init__(self, algorithm: Any, parameters: Any, context: Any) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.declared: Algorithm = algorithm.declared
        self._raw: dict[str, Any] = {}

    def given(self, declared: Declared) -> bool:
        """Whether it has a value, the user's or its default. False if the algorithm lacks it."""
        if isinstance(declared, kinds.Bundle):
            return False
        return self.raw(declared.name) not in (None, "", [], [None])

    def label(self, declared: Declared) -> str:
        """An input or output as messages name it."""
        return f"'{declared.label}' ({declared.name})" if declared.label else declared.name

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """QGIS's `parameterAs<kind>`."""
        read = getattr(self.algorithm, f"parameterAs{kind}")
        return read(self.parameters, name, self.context, *more)

    def raw(self, name: str) -> Any:
        """A parameter as it was given, or its default. An expression is evaluated once."""
        if name not in self._raw:
            definition = self.algorithm.parameterDefinition(name)
            self._raw[name] = None if definition is None else self._evaluate(definition)
        return self._raw[name]

    def optional(self, parameter: Parameter[Any]) -> Any:
        """Its `value`, or what stands for none."""
        return self.value(parameter) if self.given(parameter) else parameter.empty

    def value(self, parameter: Parameter[Any]) -> Any:
        """That of a parameter which is given and lies on no map, as its kind says."""
        name = parameter.name
        if isinstance(parameter, kinds.Flag):
            return bool(self.get("Boolean", name))
        if isinstance(parameter, kinds.Band):  # the dialog gives -1 for none
            return max(int(self.get("Int", name)), 1)
        if isinstance(parameter, kinds.Integer):
            return int(self.get("Int", name))
        if isinstance(parameter, kinds.Number):
            return self._finite(parameter, [self.get("Double", name)], "a finite number")[0]
        if isinstance(parameter, kinds.Choices):
            return [list(parameter.options)[at] for at in self.get("Enums", name)]
        if isinstance(parameter, kinds.Choice):
            return list(parameter.options)[self.get("Enum", name)]
        if isinstance(parameter, kinds.Fields):
            return list(self.get(compat.FIELD_NAMES, name))
        if isinstance(parameter, kinds.Texts):
            return self._entries(name)
        if isinstance(parameter, kinds.Numbers):
            wanted = "numbers with commas between: 0.5, 2"
            return self._finite(parameter, self._entries(name), wanted)
        if isinstance(parameter, kinds.Matrix):
            return self._rows(parameter)
        if isinstance(parameter, kinds.Crs):
            return alive(self.get("Crs", name))
        if isinstance(parameter, (kinds.File, kinds.Folder, kinds.ModelFile)):
            return Path(self.get("File", name))
        return str(self.get("String", name))

    def _evaluate(self, definition: Any) -> Any:
        value = plain(self.parameters.get(definition.name()))
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = plain(value.value(self.context.expressionContext())[0])
        if isinstance(value, QgsCoordinateReferenceSystem) and not value.isValid():
            value = None
        if value is None:
            value = plain(definition.defaultValue())
        return [plain(entry) for entry in value] if isinstance(value, list) else value

    def _entries(self, name: str) -> list[str]:
        value = self.raw(name)
        text = ",".join(map(str, value)) if isinstance(value, list) else self.get("String", name)
        return split_list(text)

    def _finite(self, parameter: Declared, entries: list[Any], wanted: str) -> list[float]:
        try:
            numbers = list(map(float, entries))
        except ValueError:
            numbers = [math.nan]
        if not all(map(math.isfinite, numbers)):
            raise TransioError(f"{self.label(parameter)} must be {wanted}.")
        return numbers

    def _rows(self, matrix: kinds.Matrix) -> list[list[Any]]:
        """The rows that are not blank, with None in empty cells.

        A cell is the text that was typed, or a number if it was given as one, whole if it can be.
        QGIS's own reading would turn the classes 1 and 2.10 into 1.0 and 2.1.
        """
        value, width = self.raw(matrix.name), len(matrix.columns)
        entries = value if isinstance(value, (list, tuple)) else str(value).split(",")
        typed = [entry if isinstance(entry, (list, tuple)) else [entry] for entry in entries]
        cells = [_cell(cell) for row in typed for cell in row]
        if len(cells) % width and any(cell is not None for cell in cells):
            raise TransioError(
                f"{self.label(matrix)} needs {width} values a row ({', '.join(matrix.columns)}), "
                f"but has {len(cells)} in all."
            )
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
        return [row for row in rows if any(cell is not None for cell in row)]


def _cell(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, str):
        return value.strip() or None
    return int(value) if isinstance(value, float) and value.is_integer() else value
