"""The values of an algorithm's parameters, read in the same way from every caller."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterLayer,
)

from ...core.data.labels import split_list
from ...core.errors import TransioError
from ...core.feedback import SILENT, Feedback
from ...core.preparation.footprints import Footprint
from .compat import plain

_PARAMETERS = {"points": "INPUT", "raster": "INPUT_RASTER"}


def parameter_name(name: str) -> str:
    """The parameter of one of the core's inputs."""
    return _PARAMETERS.get(name, name.upper())


class ParameterValues:
    """What the user gave, whether in a dialog, a model, a script or on the command line.

    A parameter that the algorithm does not declare counts as not given, so shared readers serve
    every algorithm.
    """

    def __init__(
        self, algorithm: Any, parameters: Any, context: Any, feedback: Feedback = SILENT
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback
        # Kept by crs.py: where each parameter's layers lie, and the choice of the working CRS.
        self.footprints: dict[str, list[Footprint]] = {}
        self.work: Any = None
        self._values: dict[str, Any] = {}

    def given(self, name: str) -> bool:
        """Whether a parameter has a value, the user's or its default."""
        return self.value(name) not in (None, "", [], [None])

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """QGIS's `parameterAs<kind>`."""
        read = getattr(self.algorithm, f"parameterAs{kind}")
        return read(self.parameters, name, self.context, *more)

    def flag(self, name: str) -> bool:
        """A switch; off if it is not given."""
        return self.given(name) and bool(self.get("Boolean", name))

    def integer(self, name: str) -> int:
        """A whole number that is required or has a default."""
        return int(self.get("Int", name))

    def number(self, name: str) -> float:
        """A finite number that is required or has a default."""
        value = float(self.get("Double", name))
        if not math.isfinite(value):
            raise TransioError(f"{self.label(name)} must be a finite number.")
        return value

    def optional_number(self, name: str) -> float | None:
        """A finite number; None if it is not given."""
        return self.number(name) if self.given(name) else None

    def choice(self, name: str) -> int:
        """The position of the option that was chosen."""
        return int(self.get("Enum", name))

    def choices(self, name: str) -> list[int]:
        """The positions of the options that were ticked."""
        return list(self.get("Enums", name)) if self.given(name) else []

    def text(self, name: str) -> str:
        """A string or a field name; empty if not given."""
        return str(self.get("String", name)) if self.given(name) else ""

    def texts(self, name: str) -> list[str]:
        """The entries of a comma list."""
        value = self.value(name)
        return split_list(",".join(map(str, value)) if isinstance(value, list) else self.text(name))

    def fields(self, name: str) -> list[str]:
        """The names of a parameter that takes several fields."""
        kind = "Strings" if hasattr(self.algorithm, "parameterAsStrings") else "Fields"
        return list(self.get(kind, name))

    def numbers(self, name: str) -> list[float]:
        """The numbers of a comma list."""
        try:
            numbers = [float(entry) for entry in self.texts(name)]
        except ValueError:
            numbers = [math.nan]
        if not all(map(math.isfinite, numbers)):
            raise TransioError(f"{self.label(name)} must be numbers with commas between: 0.5, 2.")
        return numbers

    def matrix(self, name: str) -> list[list[Any]]:
        """The rows of a table that are not blank, with None in empty cells.

        A cell is the text that was typed, or a number if it was given as one, whole if it can be.
        QGIS's own reading would turn the classes 1 and 2.10 into 1.0 and 2.1.
        """
        if not self.given(name):
            return []
        value = self.value(name)
        entries = value if isinstance(value, (list, tuple)) else str(value).split(",")
        typed = [entry if isinstance(entry, (list, tuple)) else [entry] for entry in entries]
        cells = [_cell(cell) for row in typed for cell in row]
        if all(cell is None for cell in cells):
            return []
        headers = self.algorithm.parameterDefinition(name).headers()
        if len(cells) % len(headers):
            raise TransioError(
                f"{self.label(name)} needs {len(headers)} values a row ({', '.join(headers)}), "
                f"but has {len(cells)} in all."
            )
        rows = [cells[start : start + len(headers)] for start in range(0, len(cells), len(headers))]
        return [row for row in rows if any(cell is not None for cell in row)]

    def file(self, name: str) -> Path | None:
        """An input file."""
        return Path(self.get("File", name)) if self.given(name) else None

    def source(self, name: str) -> Any:
        """The features of a vector input, or None if it is not given."""
        return self._layer("Source", name)

    def raster_layer(self, name: str) -> Any:
        """The layer of a raster input, or None if it is not given."""
        return self._layer("RasterLayer", name)

    def raster_layers(self, name: str) -> list[Any]:
        """The layers of an input of one raster or several; none if it is not given."""
        if not self.given(name):
            return []
        if self.algorithm.parameterDefinition(name).type() != "multilayer":
            return [self.raster_layer(name)]
        layers, value = self.get("LayerList", name), self.value(name)
        # QGIS leaves out, without a word, what it cannot open.
        wanted = sum(map(bool, value)) if isinstance(value, list) else 1
        if len(layers) < wanted or not all(isinstance(one, QgsRasterLayer) for one in layers):
            raise TransioError(
                f"Could not open each of the {wanted} raster(s) of {self.label(name)}. Check "
                "their paths."
            )
        return list(layers)

    def label(self, name: str) -> str:
        """A parameter as messages name it."""
        return f"'{self.algorithm.parameterDefinition(name).description()}' ({name})"

    def record(self) -> dict[str, Any]:
        """The algorithm and its inputs, to store with a result. Layers go by name alone."""
        record: dict[str, Any] = {"algorithm": f"transio:{self.algorithm.name()}"}
        for definition in self.algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            # Threads change no result.
            if definition.isDestination() or not self.given(name) or name == "THREADS":
                continue
            value = self.value(name)
            if kind in ("source", "raster"):  # a source string can hold a database password
                value = (
                    self.source(name).sourceName()
                    if kind == "source"
                    else self.raster_layer(name).name()
                )
            elif kind == "multilayer":
                value = [layer.name() for layer in self.get("LayerList", name)]
            elif kind == "file":
                value = Path(self.get("File", name)).name
            elif kind == "extent":
                value = self.get("Extent", name).toString()
            elif kind == "crs":
                value = self.get("Crs", name).authid() or self.get("Crs", name).toProj()
            elif kind in ("number", "distance"):
                value = self.number(name)
                value = int(value) if value.is_integer() else value
            record[name] = value
        return record

    def value(self, name: str) -> Any:
        """A parameter as it was given, or its default. An expression is evaluated once."""
        if name not in self._values:
            self._values[name] = self._read(name)
        return self._values[name]

    def _read(self, name: str) -> Any:
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return None
        value = plain(self.parameters.get(name))
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = plain(value.value(self.context.expressionContext())[0])
        if isinstance(value, QgsCoordinateReferenceSystem) and not value.isValid():
            value = None
        if value is None:
            value = plain(definition.defaultValue())
        return [plain(entry) for entry in value] if isinstance(value, list) else value

    def _layer(self, kind: str, name: str) -> Any:
        if not self.given(name):
            return None
        layer = self.get(kind, name)
        if layer is None:
            raise TransioError(f"Could not open the layer for {self.label(name)}. Check its path.")
        return layer

    def input_files(self) -> list[str]:
        """The paths of all inputs that are files."""
        files = []
        for definition in self.algorithm.parameterDefinitions():
            value = self.value(definition.name())
            if definition.type() == "file" and value:
                files.append(self.get("File", definition.name()))
            elif definition.type() == "multilayer" and value:
                files += map(path_of, self.get("LayerList", definition.name()))
            elif definition.type() in ("source", "vector", "raster") and value is not None:
                if isinstance(value, QgsProcessingFeatureSourceDefinition):
                    value = value.source.valueAsString(self.context.expressionContext())[0]
                if isinstance(value, str) and os.path.isfile(value):
                    files.append(value)
                elif isinstance(value, str):
                    value = QgsProcessingUtils.mapLayerFromString(value, self.context)
                if hasattr(value, "providerType"):
                    files.append(path_of(value))
        return files


def path_of(layer: Any) -> str:
    """The file of a layer, without its options. For one that has no file, text that names none."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return str(parts.get("path") or layer.source())


def _cell(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, str):
        return value.strip() or None
    return int(value) if isinstance(value, float) and value.is_integer() else value
