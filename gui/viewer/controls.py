"""The widgets of the viewer's dock. What they do is in dock.py."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QPushButton, QSlider, QToolButton, QVBoxLayout, QWidget

from ..widgets import button, narrow, open_manual, row, text_label
from .cell import CellView
from .result import Result

_NOTHING = "Select a Transio result in the Layers panel, or run an algorithm."


class Controls(QWidget):
    """From the top: the result, its map, its level, the tools, and the cell that was clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.results, self.maps = narrow(QComboBox()), narrow(QComboBox())
        self.previous = self._arrow(Qt.ArrowType.LeftArrow, -1, "The previous one")
        self.next = self._arrow(Qt.ArrowType.RightArrow, 1, "The next one")
        self.levels = QSlider(Qt.Orientation.Horizontal)
        self.elevation, self.message = text_label(wrap=False), text_label(_NOTHING)
        self.pick = self._tool("Cell", "Click the map for a cell's probabilities or its column")
        self.draw = self._tool("Section", "Click along a line on the map; a right click ends it")
        self.add_data = QPushButton("Show the data on top")
        self.add_data.setToolTip("Add the points that this result was made from")
        self.help = button("Help", lambda: open_manual("desktop"))
        for small in (self.pick, self.draw, self.help):
            small.setMinimumWidth(small.fontMetrics().horizontalAdvance(small.text()) + 12)
        self.cell = CellView()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.results)
        layout.addLayout(row(self.previous, self.maps, self.next, stretched=self.maps))
        layout.addWidget(self.elevation)
        layout.addWidget(self.levels)
        layout.addLayout(row(self.pick, self.draw, self.help))
        for widget in (self.add_data, self.message):
            layout.addWidget(widget)
        layout.addWidget(self.cell, 1)
        self.set_result(None)

    def set_result(self, result: Result | None) -> None:
        """Offer what applies to this result."""
        names = result.layout.names if result else ()
        in_3d = result is not None and result.grid.ndim == 3
        for widget in (self.maps, self.levels):
            widget.blockSignals(True)
        self.maps.clear()
        self.maps.addItems(names)
        self.levels.setRange(0, result.layout.layers - 1 if result else 0)
        for widget in (self.maps, self.levels):
            widget.blockSignals(False)
        for widget in (self.previous, self.maps, self.next):
            widget.setVisible(len(names) > 1)
        for widget in (self.elevation, self.levels, self.draw):
            widget.setVisible(in_3d)
        self.pick.setEnabled(result is not None)
        self.add_data.hide()
        self.say("" if result else _NOTHING)
        self.cell.clear()

    def set_position(self, result: Result, index: int, level: int) -> None:
        """Show which map and level are drawn. The slider rises to the right."""
        for widget in (self.maps, self.levels):
            widget.blockSignals(True)
        self.maps.setCurrentIndex(index)
        self.levels.setValue(self.levels.maximum() - level)
        for widget in (self.maps, self.levels):
            widget.blockSignals(False)
        self.previous.setEnabled(index > 0)
        self.next.setEnabled(index < self.maps.count() - 1)
        if result.grid.ndim == 3:
            low, high = (round(result.elevation(level + side), 6) + 0 for side in (0.5, -0.5))
            self.elevation.setText(f"Elevation {low:.6g} to {high:.6g} {result.unit}".strip())

    @property
    def position(self) -> tuple[int, int]:
        """The map and the level that the user has chosen."""
        return self.maps.currentIndex(), self.levels.maximum() - self.levels.value()

    def say(self, text: str) -> None:
        """A line of guidance, or what went wrong."""
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def _arrow(self, arrow: Any, step: int, tip: str) -> Any:
        made = QToolButton()
        made.setArrowType(arrow)
        made.setToolTip(tip)
        made.setAutoRepeat(True)
        made.clicked.connect(lambda: self.maps.setCurrentIndex(self.maps.currentIndex() + step))
        return made

    def _tool(self, text: str, tip: str) -> Any:
        made = QPushButton(text)
        made.setCheckable(True)
        made.setToolTip(tip)
        return made
