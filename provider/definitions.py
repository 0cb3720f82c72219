"""From each kind of declared parameter to QGIS's definition of it."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..algorithms.declaration import kinds
from ..algorithms.declaration.kinds import Geometry
from ..formats.table_files import is_table_file
from . import compat

_LAYER_TYPES = {
    Geometry.POINTS: compat.POINTS,
    Geometry.LINES: compat.LINES,
    Geometry.POLYGONS: compat.POLYGONS,
    Geometry.ANY: compat.ANY_GEOMETRY,
    Geometry.TABLE: compat.TABLE,
}


def input_definition(parameter: kinds.Parameter[Any]) -> Any:
    """A line of the dialog."""
    label, help = parameter.label, parameter.help
    # Not QGIS's distance parameter, which would say "degrees" for a layer that is worked in meters.
    if isinstance(parameter, kinds.Length):
        label += " (map units; meters for data in degrees)"
        help += " In the units of the CRS; in meters for data in degrees."
    elif type(parameter) in (kinds.Texts, kinds.Numbers):
        help += " With commas between."
    make = _placed if isinstance(parameter, kinds.Placed) else _typed
    return _finish(make(parameter, label), help, parameter)


def output_definition(output: kinds.Output) -> Any:
    """A destination in the dialog or, for a figure, a result that is no file."""
    name, label = output.name, output.label
    definition: Any
    if isinstance(output, kinds.Figure):
        kind = core.QgsProcessingOutputString if output.is_text else core.QgsProcessingOutputNumber
        return kind(name, label)
    if isinstance(output, kinds.VectorOutput):
        definition = core.QgsProcessingParameterFeatureSink(
            name, label, _LAYER_TYPES[output.geometry]
        )
    elif isinstance(output, kinds.FileOutput):
        definition = core.QgsProcessingParameterFileDestination(name, label, output.filter)
    else:
        definition = core.QgsProcessingParameterRasterDestination(name, label)
    definition.setCreateByDefault(output.by_default or not output.optional)
    return _finish(definition, output.help, output)


class _Source(core.QgsProcessingParameterFeatureSource):
    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        """qgis_process asks this first. GDAL would leave a .gfs beside the XML that it tried."""
        is_ours = isinstance(value, str) and is_table_file(value)
        return is_ours or bool(super().checkValueIsAcceptable(value, context))


def _placed(parameter: kinds.Parameter[Any], label: str) -> Any:
    if isinstance(parameter, kinds.Vector):
        types = [_LAYER_TYPES[parameter.geometry]]
        types += [compat.TABLE] * (
            isinstance(parameter, kinds.Points) and compat.TABLE not in types
        )
        types += [compat.POLYGONS] * (isinstance(parameter, kinds.Points) and parameter.areas)
        return _Source(parameter.name, label, types)
    if isinstance(parameter, kinds.Rasters):
        return core.QgsProcessingParameterMultipleLayers(parameter.name, label, compat.RASTERS)
    if isinstance(parameter, kinds.Raster):
        return core.QgsProcessingParameterRasterLayer(parameter.name, label)
    return core.QgsProcessingParameterExtent(parameter.name, label)


def _typed(parameter: kinds.Parameter[Any], label: str) -> Any:
    name, default = parameter.name, parameter.default
    if isinstance(parameter, kinds.Flag):
        return core.QgsProcessingParameterBoolean(name, label, default)
    if isinstance(parameter, kinds.Band):
        return core.QgsProcessingParameterBand(name, label, default, parameter.parent)
    if isinstance(parameter, (kinds.Integer, kinds.Number)):
        return _number(parameter, label)
    if isinstance(parameter, kinds.Choice):
        position, several = list(parameter.options).index, isinstance(parameter, kinds.Choices)
        chosen = list(map(position, default)) if several else position(default)
        options = list(parameter.options.values())
        return core.QgsProcessingParameterEnum(name, label, options, several, chosen)
    if isinstance(parameter, (kinds.Field, kinds.Fields)):
        several = isinstance(parameter, kinds.Fields)
        return core.QgsProcessingParameterField(
            name, label, None, parameter.parent, compat.ANY_FIELD, several
        )
    if isinstance(parameter, kinds.Matrix):
        cells = [cell for row in default or () for cell in row] or None
        return core.QgsProcessingParameterMatrix(name, label, 1, False, parameter.columns, cells)
    if isinstance(parameter, kinds.Crs):
        return core.QgsProcessingParameterCrs(name, label)
    if isinstance(parameter, kinds.Folder):
        return core.QgsProcessingParameterFile(name, label, compat.FOLDER)
    if isinstance(parameter, (kinds.File, kinds.ModelFile)):
        file = core.QgsProcessingParameterFile(name, label)
        file.setFileFilter(";;".join(filter(None, [parameter.filter, "All files (*.*)"])))
        return file
    if isinstance(parameter, kinds.Numbers):
        default = ", ".join(f"{number:g}" for number in default)
    elif isinstance(parameter, kinds.Texts):
        default = ", ".join(default)
    return core.QgsProcessingParameterString(name, label, default or None)


def _number(parameter: kinds.Integer | kinds.Number, label: str) -> Any:
    kind = compat.INTEGER if isinstance(parameter, kinds.Integer) else compat.DOUBLE
    number = core.QgsProcessingParameterNumber(parameter.name, label, kind, parameter.default)
    if parameter.minimum is not None:
        number.setMinimum(parameter.minimum)
    if parameter.maximum is not None:
        number.setMaximum(parameter.maximum)
    elif isinstance(parameter, kinds.Integer):
        number.setMaximum(2**31 - 1)  # QGIS misreads a larger one
    return number


def _finish(definition: Any, help: str, declared: kinds.Declared) -> Any:
    definition.setHelp(help)
    if declared.optional:
        definition.setFlags(definition.flags() | compat.OPTIONAL)
    if declared.advanced:
        definition.setFlags(definition.flags() | compat.ADVANCED)
    return definition
