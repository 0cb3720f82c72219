"""Runs algorithms in real QGIS, in each of the ways that users do. See the fixtures in conftest."""

import contextlib
import csv
import json
import os
import subprocess
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop
from qgis_profile import find_program

from transio.formats.model_file import write_model
from transio.provider.compat import new_field, plain
from transio.provider.gdal_calls import gdal_errors

INPUTS = Path(__file__).parent / "inputs"
EXAMPLES = Path(__file__).parents[1] / "examples"


class Failed(Exception):  # noqa: N818
    """The algorithm ended in an error message. A Python traceback is an AssertionError instead."""


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):  # noqa: N803
        self.errors.append(text)


class Result(dict):
    """The outputs by name, with the `log` and its `warnings` as text."""

    def __init__(self, outputs, log="", warnings="", context=None):
        super().__init__(outputs)
        self.log, self.warnings, self.context = log, warnings, context

    def array(self, name="OUTPUT"):
        """A raster output as floats [band, row, column], with NaN for nodata."""
        dataset = open_raster(self[name])
        values = dataset.ReadAsArray().reshape(-1, dataset.RasterYSize, dataset.RasterXSize)
        nodata = dataset.GetRasterBand(1).GetNoDataValue()
        return np.where(values == nodata, np.nan, values.astype(float))

    def text(self, name="OUTPUT_HTML"):
        return Path(self[name]).read_text(encoding="utf-8")

    def info(self, name="OUTPUT"):
        """What gdalinfo says of a raster output."""
        with gdal_errors(name):
            return gdal.Info(self[name], format="json")

    def at(self, coordinates, name="OUTPUT"):
        """A raster output at points, as [point, band]."""
        west, width, _, north, _, height = self.info(name)["geoTransform"]
        x, y = np.asarray(coordinates, dtype=float).T[:2]
        return self.array(name)[
            :, ((y - north) // height).astype(int), ((x - west) // width).astype(int)
        ].T

    def layer(self, name="OUTPUT"):
        """An output as a layer, styled as Processing would if it was passed through `loaded`."""
        self.context = self.context or QgsProcessingContext()
        layer = QgsProcessingUtils.mapLayerFromString(self[name], self.context)
        if self.context.willLoadLayerOnCompletion(self[name]):
            styler = self.context.layerToLoadOnCompletionDetails(self[name]).postProcessor()
            if styler:
                styler.postProcessLayer(layer, self.context, Log())
        return layer

    def rows(self, name="OUTPUT"):
        """A vector output's attributes, a dict a feature."""
        layer = self.layer(name)
        names = layer.fields().names()
        return [dict(zip(names, map(plain, row.attributes()))) for row in layer.getFeatures()]


def loaded(path):
    """An output that is to be opened in the project, as in the dialog."""
    return QgsProcessingOutputLayerDefinition(str(path), QgsProject.instance())


def csv_points(path, x="x", y="y", crs="EPSG:32632", z=None):
    """A CSV file as the source string of a point layer, which qgis_process takes too."""
    options = (
        f"type=csv&xField={x}&yField={y}" + f"&zField={z}" * bool(z) + f"&crs={crs}" * bool(crs)
    )
    return f"delimitedtext://{Path(path).resolve().as_uri()}?{options}"


def memory_layer(kind, geometries, crs="EPSG:32632", **columns):
    """A scratch layer of a kind such as "Polygon", from WKT and columns of values."""
    layer = QgsVectorLayer(kind, "scratch", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    columns = {name: np.asarray(values, dtype=object).tolist() for name, values in columns.items()}
    for name, values in columns.items():
        first = next((value for value in values if value is not None), "")
        layer.dataProvider().addAttributes([new_field(name, type(np.asarray(first).item()))])
    layer.updateFields()
    features = []
    for index, text in enumerate(geometries):
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(QgsGeometry.fromWkt(text or ""))
        row = [values[index] for values in columns.values()]
        features[-1].setAttributes([np.asarray(value).item() for value in row])
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    return layer


def point_layer(coordinates, crs="EPSG:32632", **columns):
    """A scratch layer of 2D or 3D points."""
    coordinates = np.asarray(coordinates, dtype=float)
    kind = "PointZ" if coordinates.shape[1] == 3 else "Point"
    points = [f"{kind} ({' '.join(map(repr, point))})" for point in coordinates.tolist()]
    return memory_layer(kind, points, crs, **columns)


@gdal_errors("Could not open the raster")
def open_raster(path):
    return gdal.Open(str(path))


@gdal_errors("Could not write the raster")
def write_geotiff(path, values, geotransform=None, crs="EPSG:32632", nodata=None, tags=None):
    """A raster from [band,] row, column. By default it has cells of 1 and its corner at 0, 0."""
    from osgeo import gdal_array

    values = np.asarray(values)
    values = values.astype(np.int32) if values.dtype == np.int64 else values
    dataset = gdal.GetDriverByName("GTiff").CreateCopy(str(path), gdal_array.OpenArray(values))
    dataset.SetGeoTransform(geotransform or (0, 1, 0, values.shape[-2], 0, -1))
    if crs:
        system = osr.SpatialReference()
        system.SetFromUserInput(crs)
        dataset.SetProjection(system.ExportToWkt())
    if nodata is not None:
        dataset.GetRasterBand(1).SetNoDataValue(nodata)
    dataset.SetMetadata(tags or {})
    return str(path)


def find_algorithm(algorithm):
    if not isinstance(algorithm, str):
        return algorithm
    found = QgsApplication.processingRegistry().createAlgorithmById(
        algorithm if ":" in algorithm else f"transio:{algorithm}"
    )
    assert found is not None, f"{algorithm} is not in the toolbox"
    return found


def complete(algorithm, parameters, folder):
    """Parameters with paths as text, and a new file in the folder for OUTPUT and for each True."""
    names = {definition.name() for definition in algorithm.parameterDefinitions()}
    assert set(parameters) <= names, f"QGIS would ignore {set(parameters) - names}"
    parameters = {"OUTPUT": True, **parameters} if "OUTPUT" in names else dict(parameters)
    for definition in algorithm.destinationParameterDefinitions():
        if parameters.get(definition.name()) is True:
            stem = f"{definition.name().lower().replace(':', '_')}_{len(list(folder.iterdir()))}"
            extension = definition.defaultFileExtension()
            parameters[definition.name()] = folder / f"{stem}.{extension}".rstrip(".")
    return {name: str(got) if isinstance(got, Path) else got for name, got in parameters.items()}


def run_in_qgis(algorithm, parameters, log=None, worker=False):
    log, context = log or Log(), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    valid, message = algorithm.checkParameterValues(parameters, context)
    if not valid:
        raise Failed(message)
    if worker:
        outputs, succeeded = _run_task(algorithm, parameters, context, log)
    else:
        outputs, succeeded = algorithm.run(parameters, context, log)
    if not succeeded:
        _fail("\n".join(log.errors))
    return Result(outputs, "\n".join(log.lines), "\n".join(log.warnings), context)


def _run_task(algorithm, parameters, context, log):
    loop, outcome = QEventLoop(), []
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(
        lambda succeeded, outputs: (outcome.extend([outputs, succeeded]), loop.quit())
    )
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    return outcome


def _fail(message):
    assert "Traceback" not in message, message
    raise Failed(message)


class QgisProcess:
    """The command-line tool, with a profile of its own that has the plugin enabled."""

    def __init__(self, profile, plugins, **environment):
        self._program = find_program()
        self._environment = {
            **os.environ,
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(profile),
            "QGIS_PLUGINPATH": str(plugins),
            # The embedded Python finds its library by the first python3 on the path.
            "PATH": os.pathsep.join([str(Path(self._program).parent), os.environ["PATH"]]),
            **environment,
        }
        enabled = self.call("plugins", "enable", "transio")
        assert enabled.returncode == 0, enabled.stdout + enabled.stderr

    def call(self, *arguments):
        command = [self._program, *arguments]
        return subprocess.run(command, env=self._environment, capture_output=True, text=True)

    def run(self, name, parameters):
        values = {
            key: ",".join(map(str, value)) if isinstance(value, list) else value
            for key, value in parameters.items()
        }
        done = self.call("run", name, "--json", "--", *(f"{k}={v}" for k, v in values.items()))
        if done.returncode:
            _fail(done.stderr + done.stdout)
        answer = json.loads(done.stdout)
        log = answer.get("log", {})
        lines = [*log.get("info", []), *log.get("warning", [])]
        return Result(answer["results"], "\n".join(lines), "\n".join(log.get("warning", [])))


def read_csv(path):
    """Columns by name, as floats where they can be."""
    with open(path, encoding="utf-8", newline="") as file:
        names, *rows = csv.reader(file)
    columns = {name: np.array(cells) for name, cells in zip(names, zip(*rows))}
    for name, cells in columns.items():
        with contextlib.suppress(ValueError):
            columns[name] = cells.astype(float)
    return columns


def write_model_file(model, folder):
    path = Path(folder) / f"model_{len(list(Path(folder).iterdir()))}.json"
    write_model(model, path)
    return path
