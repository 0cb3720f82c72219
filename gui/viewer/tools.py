"""The map tools of the viewer, and the marks that they leave on the map."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsPointXY, QgsProject
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...core.errors import TransioError
from ...provider import compat


class Outline:
    """A line on the map, black on white so that it shows over any class."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._band = QgsRubberBand(canvas, compat.LINE_GEOMETRY)
        self._band.setColor(QColor("black"))
        self._band.setSecondaryStrokeColor(QColor("white"))
        self._band.setWidth(2)

    def show(self, vertices: Any = (), crs: Any = None) -> None:
        """Draw it through [vertex, (x, y)], in the map's CRS unless another is given."""
        self._band.reset(compat.LINE_GEOMETRY)
        if len(vertices):
            line = QgsGeometry.fromPolylineXY([QgsPointXY(*map(float, at)) for at in vertices])
            self._band.addGeometry(line, *([] if crs is None else [crs]))

    def remove(self) -> None:
        """Take it off the map for good."""
        if not sip.isdeleted(self._band):
            self._canvas.scene().removeItem(self._band)


class LineTool(QgsMapTool):
    """Clicks add vertices. A right click, a double click or Enter ends the line; Esc drops it."""

    drawn = pyqtSignal(object)  # [vertex, (x, y)] in the map's CRS

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.sketch = Outline(canvas)
        self._vertices: list[tuple[float, float]] = []
        self._skip_release = False

    def canvasReleaseEvent(self, event: Any) -> None:
        """A click."""
        if self._skip_release:
            self._skip_release = False
        elif event.button() == Qt.MouseButton.RightButton:
            self._finish()
        else:
            self._vertices.append((event.mapPoint().x(), event.mapPoint().y()))

    def canvasDoubleClickEvent(self, event: Any) -> None:
        """Its first click has added the last vertex, and its second release must add none."""
        self._finish()
        self._skip_release = True

    def canvasMoveEvent(self, event: Any) -> None:
        """The line so far follows the pointer."""
        if self._vertices:
            self.sketch.show([*self._vertices, (event.mapPoint().x(), event.mapPoint().y())])

    def keyPressEvent(self, event: Any) -> None:
        """Enter and Esc."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif event.key() == Qt.Key.Key_Escape:
            self._drop()

    def deactivate(self) -> None:
        """Another tool was chosen."""
        self._drop()
        super().deactivate()

    def _finish(self) -> None:
        vertices = np.array(self._vertices)
        self._drop()
        if len(vertices) > 1:
            self.drawn.emit(vertices)

    def _drop(self) -> None:
        self._vertices, self._skip_release = [], False
        self.sketch.show()


def transformed(points: np.ndarray, source: Any, target: Any) -> np.ndarray:
    """Points [point, (x, y)] in another CRS. They stay as they are if either has none."""
    transform = QgsCoordinateTransform(source, target, QgsProject.instance())
    try:
        return np.array([[*transform.transform(QgsPointXY(*at))] for at in points.tolist()])
    except QgsCsException:
        raise TransioError("That place lies outside the result's CRS.") from None
