"""All that differs from QGIS 3.22 to 4.x, and in their GDAL. Scoped old enums work on each."""

from __future__ import annotations

import importlib
from contextlib import ExitStack
from typing import Any

from osgeo import gdal, ogr, osr
from qgis import core
from qgis.PyQt import QtCore

from ..core.parallel import STACK_BYTES

# Type stubs describe one version, and reject the names of the others.
_core: Any = core
_qt: Any = QtCore

ADVANCED = _core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
OPTIONAL = _core.QgsProcessingParameterDefinition.Flag.FlagOptional
INTEGER = _core.QgsProcessingParameterNumber.Type.Integer
DOUBLE = _core.QgsProcessingParameterNumber.Type.Double
ANY_FIELD = _core.QgsProcessingParameterField.DataType.Any
FOLDER = _core.QgsProcessingParameterFile.Behavior.Folder
# What follows "parameterAs" in the name of the method that reads several fields.
FIELD_NAMES = "Strings" if hasattr(_core.QgsProcessingAlgorithm, "parameterAsStrings") else "Fields"

POINTS = _core.QgsProcessing.SourceType.TypeVectorPoint
LINES = _core.QgsProcessing.SourceType.TypeVectorLine
POLYGONS = _core.QgsProcessing.SourceType.TypeVectorPolygon
ANY_GEOMETRY = _core.QgsProcessing.SourceType.TypeVectorAnyGeometry
RASTERS = _core.QgsProcessing.SourceType.TypeRaster
TABLE = _core.QgsProcessing.SourceType.TypeVector  # with or without geometry

POINT = _core.QgsWkbTypes.Type.Point
POINT_Z = _core.QgsWkbTypes.Type.PointZ
POLYGON = _core.QgsWkbTypes.Type.Polygon
NO_GEOMETRY = _core.QgsWkbTypes.Type.NoGeometry
LINE_GEOMETRY = _core.QgsWkbTypes.GeometryType.LineGeometry
POLYGON_GEOMETRY = _core.QgsWkbTypes.GeometryType.PolygonGeometry
LINES_AND_POLYGONS = (LINE_GEOMETRY, POLYGON_GEOMETRY)

LAYER_ENABLED = _core.QgsSymbolLayer.Property.PropertyLayerEnabled
METERS = _core.QgsUnitTypes.DistanceUnit.DistanceMeters
WKT_PREFERRED = _core.QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
WKT_FOR_GDAL = _core.QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL
FAST_INSERT = _core.QgsFeatureSink.Flag.FastInsert
SKIP_VALIDITY_CHECKS = _core.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


def new_field(name: str, kind: type) -> Any:
    """A field for Python values of this kind: int, float, bool or str."""
    if _core.Qgis.QGIS_VERSION_INT >= 33800:
        types, text = _qt.QMetaType.Type, "QString"
    else:
        types, text = _qt.QVariant, "String"
    type_name = {int: "LongLong", float: "Double", bool: "Bool", str: text}[kind]
    return _core.QgsField(name, getattr(types, type_name))


def widen_worker_stacks() -> None:
    """Give the threads on which dialogs run algorithms the stack that our own threads have."""
    tasks = _core.QgsApplication.taskManager()
    pool = tasks.threadPool() if hasattr(tasks, "threadPool") else _qt.QThreadPool.globalInstance()
    pool.setStackSize(max(pool.stackSize(), STACK_BYTES))


def raster_format(driver: str, extension: str) -> Any:
    """An output format as QGIS 4 wants it: a tuple, or a class of its own where there is one."""
    pair = getattr(_core, "QgsProcessingFormatExtensionPair", None)
    return pair(driver, extension) if pair else (driver, extension)


def has_attribute_table(layer: Any) -> bool:
    """Whether QGIS has read a raster attribute table for the first band, as it does from 3.30."""
    return hasattr(layer, "attributeTable") and layer.attributeTable(1) is not None


def at_own_elevation(layer: Any) -> None:
    """From QGIS 3.26, profiles drape a layer over the terrain unless told that its Z is true."""
    if hasattr(_core.Qgis, "AltitudeClamping") and _core.QgsWkbTypes.hasZ(layer.wkbType()):
        layer.elevationProperties().setClamping(_core.Qgis.AltitudeClamping.Absolute)


def wall_symbol(three: Any, material: Any) -> Any:
    """A symbol of the module `qgis._3d` for polygons that stand at their own Z."""
    symbol, clamping = three.QgsPolygon3DSymbol(), getattr(_core.Qgis, "AltitudeClamping", None)
    symbol.setAltitudeClamping(clamping.Absolute if clamping else three.Qgs3DTypes.AltClampAbsolute)
    (getattr(symbol, "setMaterialSettings", None) or symbol.setMaterial)(material)
    return symbol


def set_band(renderer: Any, band: int) -> None:
    """Of a pseudocolor renderer. QGIS 3.38 gave all renderers one name for this."""
    (getattr(renderer, "setInputBand", None) or renderer.setBand)(band)


def has_elevation_slider(canvas: Any) -> bool:
    """It came with QGIS 3.38."""
    return hasattr(canvas, "zRangeChanged")


def is_partial(source: Any) -> bool:
    """Whether the definition of a source picks some features. Filters came with QGIS 3.32."""
    filtered = getattr(source, "filterExpression", "")
    return bool(source.selectedFeaturesOnly or source.featureLimit >= 0 or filtered)


def following_dialog(algorithm: Any, parent: Any, name: str) -> Any:
    """A dialog that asks for suggestions as a parameter changes. From 3.44, QGIS's own does."""
    if hasattr(_core.QgsProcessingAlgorithm, "autogenerateParameterValues"):
        return None
    module = importlib.import_module("processing.gui.AlgorithmDialog")
    dialog = module.AlgorithmDialog(algorithm, parent=parent)
    # Wide enough for the labels. Once the user has sized a dialog, QGIS restores that.
    dialog.resize(dialog.screen().availableSize().boundedTo(_qt.QSize(900, 680)))
    panel = dialog.mainWidget()

    def follow(wrapper: Any) -> None:
        values = {name: wrapper.parameterValue()}
        panel.setParameters(algorithm.autogenerateParameterValues(values, name))

    panel.wrappers[name].widgetValueHasChanged.connect(follow)
    return dialog


def vector_memory() -> Any:
    """An empty store of OGR's layers. GDAL 3.11 merged the driver "Memory" into "MEM"."""
    return (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")


def raise_no_exceptions(modes: ExitStack) -> None:
    """From GDAL 3.7 a caller must choose a mode. This one holds for our thread alone."""
    for module in (gdal, ogr, osr):
        if hasattr(module, "ExceptionMgr"):
            modes.enter_context(module.ExceptionMgr(useExceptions=False))


def plain(value: Any) -> Any:
    """An attribute or parameter as a Python value. With Qt 5, NULL is an object of its own."""
    if isinstance(value, _qt.QVariant):
        return None if value.isNull() else value.value()
    if isinstance(value, (_qt.QDate, _qt.QDateTime, _qt.QTime)):
        return value.toString(_qt.Qt.DateFormat.ISODate) or None
    return value
