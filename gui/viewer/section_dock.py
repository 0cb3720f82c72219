"""The dock of the section, below the map."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QVBoxLayout, QWidget

from ...core.workflows.section import Section
from ...provider.result_group import DATA
from ..widgets import button, row, text_label
from .exports import add_layout, add_wall
from .result import Coloring, Result
from .section_view import SectionView
from .slice import Log, Slice, cut, logs_near
from .tools import Outline


class SectionDock(QgsDockWidget):
    """Keeps the line that was drawn, and cuts along it whichever map the viewer shows."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Transio section", iface.mainWindow())
        self.setObjectName("TransioSection")
        self._iface = iface
        self._result: Result | None = None
        self._section: Section | None = None
        self._index = -1
        self._cells = np.zeros((0, 0))
        self._logs: list[Log] = []
        self.trace = Outline(iface.mapCanvas())
        self.view = SectionView()
        self.within = QDoubleSpinBox()
        self.within.setRange(0, 1e7)
        self.within.setDecimals(1)
        self.within.setKeyboardTracking(False)
        self.within.valueChanged.connect(self.find_logs)
        self.count = text_label(wrap=False)
        self.to_layout = button(
            "To layout", self._add_layout, "A new print layout with this section"
        )
        self.to_wall = button(
            "To 3D view", self._add_wall, "A layer that stands as a wall in 3D views"
        )
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 2, 4, 2)
        logs = (text_label("Logs within", False), self.within, self.count)
        layout.addLayout(row(*logs, None, self.to_layout, self.to_wall))
        layout.addWidget(self.view, 1)
        self.setWidget(body)
        self.closed.connect(self.clear)

    @property
    def line(self) -> np.ndarray | None:
        """The vertices, in the CRS of the result."""
        return None if self._section is None else self._section.line

    def cut_along(self, result: Result, line: np.ndarray) -> None:
        """Show a new section. A line that misses the result is an error, and changes nothing."""
        section = Section(result.grid, line)
        if self.line is None or not np.array_equal(self.line, section.line):
            self.within.blockSignals(True)
            self.within.setValue(float(f"{section.length / 20:.2g}"))
            self.within.blockSignals(False)
        self._result, self._section, self._index = result, section, -1
        self.within.setSuffix(f" {result.unit}".rstrip())
        self.trace.show(section.line, result.layer.crs())
        self.find_logs()
        self.setUserVisible(True)

    def find_logs(self) -> None:
        """Read the boreholes near the line again."""
        if self._result is None or self._section is None:
            return
        points = QgsProject.instance().mapLayer(self._result.layer.customProperty(DATA, ""))
        self._logs = []
        if points is not None:
            self._logs = logs_near(self._result, points, self._section, self.within.value())
        self.count.setText("no data layer" if points is None else f"{len(self._logs):,} found")
        self.refresh()

    def refresh(self) -> None:
        """Follow the map, the level and the colors of the result's layer."""
        result, section = self._result, self._section
        if result is None or section is None:
            return
        index, level = result.shown
        if index != self._index:
            self._cells, self._index = cut(result, section, index), index
        coloring, legend = result.coloring(), result.layout.legend
        log_key = Coloring(legend.labels if legend else (), result.class_colors())
        title, name = result.layer.name(), result.layout.names[index]
        title = title.removesuffix(": realizations")
        title += f", {name}" * (name.casefold() not in title.casefold())
        cells = coloring.positions(self._cells)
        self.view.slice = Slice(section, title, result.unit, cells, coloring, self._logs, log_key)
        self.view.elevation = result.elevation(level)
        self.view.redraw()

    def clear(self) -> None:
        """Forget the line and the result."""
        self._result = self._section = self.view.slice = None
        self.trace.show()
        self.hide()

    def _add_layout(self) -> None:
        if self.view.slice is not None:
            self._iface.openLayoutDesigner(add_layout(self.view.slice))

    def _add_wall(self) -> None:
        if self.view.slice is not None and self._result is not None:
            add_wall(self.view.slice, self._result.layer.crs())
            note = "The wall is a new layer. A 3D map view, from the View menu, shows it."
            self._iface.messageBar().pushInfo("Transio", note)
