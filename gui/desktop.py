"""All that the plugin adds to QGIS's window, and takes away again."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu

from ..provider.algorithm import QgisAlgorithm
from ..provider.layer_guard import stop_readers
from ..provider.resources import icon_path
from ..provider.result_group import ResultGroup
from .dialogs import Guide
from .editor.window import ModelEditor
from .example import map_the_example
from .jobs import cancel_all
from .viewer.dock import Viewer
from .widgets import Connections, open_manual, warn


class Desktop:
    """The Transio menu, two buttons on the plugins' toolbar, and the windows that they open."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.viewer = Viewer(iface)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.viewer)
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.viewer.section)
        self.viewer.hide()
        self.viewer.section.hide()
        self.editor: ModelEditor | None = None
        self.menu = QMenu("&Transio", iface.mainWindow())
        self._add("Map the &Example", "start", lambda: map_the_example(iface))
        self._add("Map &Classes…", "estimate", lambda: self._open("mapclasses"))
        self._add("&Simulate Classes…", "simulate", lambda: self._open("simulateclasses"))
        self.menu.addSeparator()
        self._on_toolbar = [
            self._add("Result &Viewer", "results", self.viewer.open),
            self._add("&Model Editor", "model", self.edit_model),
        ]
        self.menu.addSeparator()
        self._add("M&anual", "transio", open_manual)
        # A menu in the bar itself keeps the example two clicks away.
        bar, last = iface.mainWindow().menuBar(), iface.firstRightStandardMenu()
        bar.insertMenu(last.menuAction(), self.menu)
        for action in self._on_toolbar:
            iface.addToolBarIcon(action)
        # A new result is shown once QGIS has loaded all the layers of its run.
        self._shown_id = ""
        self._timer = QTimer(self.menu)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._show_result)
        self._connections = Connections()
        self._connections.add(QgsProject.instance(), "layersWillBeRemoved", _stop_readers)
        ResultGroup.on_shown = self._note_result
        QgisAlgorithm.guide = Guide()

    def edit_model(self) -> None:
        """Open the model editor, on the active result's model or the active points."""
        if self.editor is None:
            self.editor = ModelEditor(self._iface)
        self.editor.open_on(self._iface.activeLayer())

    def unload(self) -> None:
        """Stop what runs, and remove every window and entry."""
        ResultGroup.on_shown = QgisAlgorithm.guide = None
        cancel_all()
        self._connections.cut()
        self._timer.stop()
        self.viewer.release()
        for dock in (self.viewer.section, self.viewer):
            self._iface.removeDockWidget(dock)
            sip.delete(dock)
        if self.editor is not None:
            self.editor.release()
            self.editor.deleteLater()
        for action in self._on_toolbar:
            self._iface.removeToolBarIcon(action)
        self._iface.mainWindow().menuBar().removeAction(self.menu.menuAction())
        self.menu.deleteLater()

    def _add(self, text: str, icon: str, act: Callable[[], object]) -> Any:
        action = QAction(QIcon(icon_path(icon)), text, self.menu)
        action.triggered.connect(lambda: act())
        self.menu.addAction(action)
        return action

    def _open(self, name: str) -> None:
        if QgsApplication.processingRegistry().algorithmById(f"transio:{name}") is None:
            warn(self._iface, f"The algorithm {name} did not load. The log of messages says why.")
            return
        import processing

        processing.execAlgorithmDialog(f"transio:{name}")

    def _note_result(self, layer: Any) -> None:
        self._shown_id = layer.id()
        self._timer.start(0)

    def _show_result(self) -> None:
        if (layer := QgsProject.instance().mapLayer(self._shown_id)) is not None:
            self._iface.setActiveLayer(layer)
            self.viewer.take_new(layer)


def _stop_readers(ids: list[str]) -> None:
    stop_readers([QgsProject.instance().mapLayer(one) for one in ids])
