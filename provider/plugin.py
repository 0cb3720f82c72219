"""What QGIS loads: the plugin, and its provider of every declared algorithm and example model."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMessageLog,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from ..algorithms.declaration.algorithm import catalog
from .algorithm import QgisAlgorithm
from .compat import raster_format, widen_worker_stacks
from .matrix_library import restore_matrix_library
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
        restore_matrix_library()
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


class TransioPlugin:
    """Adds the Processing provider and, if QGIS has a window, the desktop's part."""

    def __init__(self, iface: Any = None) -> None:
        self._iface = iface
        self._provider: TransioProvider | None = None
        self.desktop: Any = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self._provider is None:
            self._provider = TransioProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """What the desktop calls."""
        self.initProcessing()
        if self._iface is not None and self.desktop is None:
            from ..gui.desktop import Desktop  # late, so that qgis_process loads no widgets

            self.desktop = Desktop(self._iface)

    def unload(self) -> None:
        """Take away all that was added, whatever is open or running."""
        if self.desktop is not None:
            self.desktop.unload()
            self.desktop = None
        if self._provider is not None:
            # By id: at exit, QGIS may have deleted the provider already.
            QgsApplication.processingRegistry().removeProvider("transio")
            self._provider = None
