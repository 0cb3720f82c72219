"""The viewer: follows the active result, and steps through its maps and levels."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from qgis.core import QgsProject
from qgis.gui import QgsDockWidget, QgsMapToolEmitPoint
from qgis.PyQt import sip

from ...core.errors import TransioError
from ...provider.compat import has_elevation_slider
from ...provider.result_group import CHANCES, DATA
from ..widgets import Connections, scrolled
from .cell import Cell
from .controls import Controls
from .relatives import linked, put_data_on_top, reveal, share_level, siblings, source_points
from .result import Result
from .section_dock import SectionDock
from .tools import LineTool, Outline, transformed


class Viewer(QgsDockWidget):
    """The layer's renderer holds what is shown, so a project keeps it. Closed, it does nothing."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Transio viewer", iface.mainWindow())
        self.setObjectName("TransioViewer")
        self._iface, self._canvas = iface, iface.mapCanvas()
        self.result: Result | None = None
        self._others: list[Result] = []
        self._level = -1
        self._cell: Cell | None = None
        self._place: np.ndarray | None = None  # of the cell, in the result's CRS
        self.section, self._mark = SectionDock(iface), Outline(self._canvas)
        self.controls = controls = Controls()
        self.setWidget(scrolled(controls))
        self.widget().setMinimumWidth(13 * self.fontMetrics().height())
        self._pick, self._draw = QgsMapToolEmitPoint(self._canvas), LineTool(self._canvas)
        self._pick.canvasClicked.connect(self._clicked)
        self._draw.drawn.connect(self._drawn)
        for tool, switch in ((self._pick, controls.pick), (self._draw, controls.draw)):
            tool.setButton(switch)
            switch.clicked.connect(lambda on, tool=tool: self._use(tool, on))
        controls.results.activated.connect(self._choose)
        controls.maps.currentIndexChanged.connect(self._step)
        controls.levels.valueChanged.connect(self._step)
        controls.add_data.clicked.connect(self._add_data)
        self._to_qgis, self._to_layer = Connections(), Connections()
        self._to_qgis.add(iface, "currentLayerChanged", self._follow)
        self._to_qgis.add(QgsProject.instance(), "layersWillBeRemoved", self._forget)
        self._to_qgis.add(QgsProject.instance(), "layersRemoved", self._list_results)
        if has_elevation_slider(self._canvas):
            self._to_qgis.add(self._canvas, "zRangeChanged", self._follow_elevation)
        self.opened.connect(lambda: self._follow(iface.activeLayer()))
        self.closed.connect(lambda: self._set(None))

    def open(self) -> None:
        """Show the dock, on the active layer."""
        self.setUserVisible(True)
        self._follow(self._iface.activeLayer())

    def take_new(self, layer: Any) -> None:
        """Turn to a new result, and open if QGIS alone shows little of it: 3D, or realizations."""
        with self._reporting():
            result = Result.of(layer)
            if result and (result.grid.ndim == 3 or result.layout.key_name == "realization"):
                self.setUserVisible(True)
            if result and not self.isHidden():
                self._set(result)  # anew, as it may have been followed before it had its group

    def release(self) -> None:
        """Let go of QGIS, before the plugin is unloaded."""
        self._set(None)
        self._to_qgis.cut()
        self.blockSignals(True)
        for outline in (self._mark, self._draw.sketch, self.section.trace):
            outline.remove()
        for tool in (self._pick, self._draw):
            sip.delete(tool)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except TransioError as error:
            self.controls.say(str(error))

    def _follow(self, layer: Any) -> None:
        """Stay on the last result while the user works on other layers."""
        if self.isHidden() or (self.result and self.result.layer is layer):
            return
        with self._reporting():
            if result := Result.of(layer):
                self._set(result)

    def _set(self, result: Result | None) -> None:
        old, place = self.result, self._place
        alike = old and result and old.layer.crs() == result.layer.crs()
        self._to_layer.cut()
        self.result, self._others, self._level = result, [], -1
        self._cell = self._place = None
        self._mark.show()
        self.controls.set_result(result)
        if not (alike and result and result.grid.ndim == 3):
            self.section.clear()
            self._use(self._draw, False)
        if result is None:
            self._use(self._pick, False)
            self.controls.results.clear()
            return
        self._to_layer.add(result.layer, "rendererChanged", self._refresh)
        self._to_layer.add(result.layer, "dataChanged", self._reopen)
        self._to_layer.add(result.layer, "nameChanged", self._list_results)
        self._others = [other for other in map(Result.of, siblings(result)) if other]
        self._list_results()
        self._refresh(with_section=False)
        # The line and the cell stay while the user compares results of one place.
        if self.section.line is not None:
            self._cut_or_clear(result, self.section.line)
        if alike and place is not None:
            self._read_cell(result, place)

    def _cut_or_clear(self, result: Result, line: np.ndarray) -> None:
        try:
            self.section.cut_along(result, line)
        except TransioError:
            self.section.clear()

    def _reopen(self) -> None:
        """The file was written anew, or the layer was given another."""
        if self.result:
            layer = self.result.layer
            try:
                self._set(Result.of(layer))
            except TransioError:
                self._set(None)

    def _forget(self, doomed: list[Any]) -> None:
        ids = {one if isinstance(one, str) else one.id() for one in doomed}
        self._others = [other for other in self._others if other.layer.id() not in ids]
        if self.result and self.result.layer.id() in ids:
            self._set(None)

    def _list_results(self) -> None:
        combo, result = self.controls.results, self.result
        combo.clear()
        if result:
            order = QgsProject.instance().layerTreeRoot().findLayerIds()
            layers = {one.layer.id(): one.layer for one in (*self._others, result)}
            for key in (key for key in order if key in layers):
                combo.addItem(layers[key].name(), key)
            combo.setCurrentIndex(combo.findData(result.layer.id()))
            offered = linked(result, DATA) is None and source_points(result) is not None
            self.controls.add_data.setVisible(offered)

    def _choose(self) -> None:
        layer = QgsProject.instance().mapLayer(self.controls.results.currentData())
        self._iface.setActiveLayer(layer)
        self._follow(layer)
        if self.result:
            reveal(self.result)

    def _step(self) -> None:
        if self.result:
            with self._reporting():
                self.result.show(*self.controls.position)
                reveal(self.result)

    def _follow_elevation(self) -> None:
        """QGIS's elevation slider, from 3.38, picks the level in the middle of its range."""
        span, result = self._canvas.zRange(), self.result
        if result and result.grid.ndim == 3 and max(abs(span.lower()), abs(span.upper())) < 1e15:
            middle = np.array([0, 0, (span.lower() + span.upper()) / 2])
            self.controls.levels.setValue(
                self.controls.levels.maximum()
                - int(np.clip(result.grid.locate(middle)[0], -1, 1e6))
            )

    def _refresh(self, with_section: bool = True) -> None:
        if (result := self.result) is None:
            return
        index, level = result.shown
        self.controls.set_position(result, index, level)
        with self._reporting():
            if level != self._level and result.grid.ndim == 3:
                self._level = level
                share_level(result, self._others, level)
            if self._cell is not None:
                self.controls.cell.show_cell(result, self._cell, index, level)
            if with_section:
                self.section.refresh()

    def _use(self, tool: Any, on: bool) -> None:
        if on:
            self._canvas.setMapTool(tool)
            drawing = "Click along a line on the map. A right click ends it."
            self.controls.say(drawing if tool is self._draw else "Click a cell on the map.")
        elif self._canvas.mapTool() is tool:
            self._iface.actionPan().trigger()

    def _on_result(self, points: np.ndarray, result: Result) -> np.ndarray:
        return transformed(points, self._canvas.mapSettings().destinationCrs(), result.layer.crs())

    def _clicked(self, point: Any) -> None:
        if self.result:
            with self._reporting():
                self._read_cell(self.result, self._on_result(np.array([[*point]]), self.result)[0])

    def _read_cell(self, result: Result, place: np.ndarray) -> None:
        grid = result.grid
        at = grid.locate(np.array([*place, *grid.origin[2:]]))
        self._cell = self._place = None
        self.controls.cell.clear()
        self._mark.show()
        if not grid.contains(at):
            raise TransioError("That place lies outside the result.")
        chances = Result.of(linked(result, CHANCES))
        self._cell, self._place = Cell.read(result, (int(at[-2]), int(at[-1])), chances), place
        center = grid.center_of(at)[:2]
        corners = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)]) / 2
        self._mark.show(center + corners * grid.cell_size[:2], result.layer.crs())
        self.controls.say(f"At {center[0]:.8g}, {center[1]:.8g}")
        self._refresh(with_section=False)

    def _drawn(self, vertices: np.ndarray) -> None:
        if self.result:
            with self._reporting():
                self.section.cut_along(self.result, self._on_result(vertices, self.result))
                self.controls.say("")

    def _add_data(self) -> None:
        if self.result:
            put_data_on_top(self.result)
            self._level = -1
            self._list_results()
            self._refresh(with_section=False)
            self.section.find_logs()
