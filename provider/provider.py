"""The Processing provider: every declared algorithm, and the example models."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsMessageLog, QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.declaration.algorithm import catalog
from .algorithm import QgisAlgorithm
from .compat import raster_format, widen_worker_stacks
from .resources import icon_path, page_url

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


class TransioProvider(QgsProcessingProvider):
    """The folder "Transio" of the toolbox. Its methods are those that QGIS asks a provider for."""

    def id(self) -> str:
        """The prefix of every algorithm's id."""
        return "transio"

    def name(self) -> str:
        """The title in the toolbox."""
        return "Transio"

    def longName(self) -> str:
        """The title in the settings."""
        return "Transio (transition probability geostatistics)"

    def icon(self) -> QIcon:
        """The plugin's icon."""
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        """The same, for the model builder."""
        return icon_path("transio")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        """Results are GeoTIFFs, whose tags hold their layout."""
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[Any]:
        """What QGIS 4 asks for in place of the extensions alone."""
        return [raster_format("GTiff", one) for one in self.supportedOutputRasterLayerExtensions()]

    def loadAlgorithms(self) -> None:
        """Every algorithm of algorithms/, found by itself, and the example models."""
        widen_worker_stacks()
        for declared in catalog().values():
            self.addAlgorithm(QgisAlgorithm(declared))
        for path in sorted(EXAMPLES.rglob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                model.setGroup("Examples")
                model.setHelpContent({**model.helpContent(), "HELP_URL": page_url("tutorial")})
                self.addAlgorithm(model)
            else:
                QgsMessageLog.logMessage(f"Could not read the model {path}.", "Transio")
