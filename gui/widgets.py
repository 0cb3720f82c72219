"""Small parts that all windows share."""

from __future__ import annotations

import html
from contextlib import suppress
from typing import Any, Callable

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QScrollArea

from ..provider.resources import page_url


class Connections:
    """Connections to QGIS's own signals, which would outlive an unloaded plugin if left."""

    def __init__(self) -> None:
        self._made: list[tuple[Any, str, Callable[..., object]]] = []

    def add(self, sender: Any, signal: str, slot: Callable[..., object]) -> None:
        """Connect the signal of this name."""
        getattr(sender, signal).connect(slot)
        self._made.append((sender, signal, slot))

    def cut(self) -> None:
        """Disconnect them all."""
        while self._made:
            sender, signal, slot = self._made.pop()
            if not sip.isdeleted(sender):
                with suppress(TypeError):  # Qt has cut it already
                    getattr(sender, signal).disconnect(slot)


def text_label(text: str = "", wrap: bool = True) -> Any:
    """A label that shows its text as it is. Qt's own would take a class named <b> for markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def button(text: str, action: Callable[[], object], tip: str = "") -> Any:
    """A push button, which Enter in a field beside it does not press."""
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setToolTip(tip)
    made.clicked.connect(lambda: action())
    return made


def row(*widgets: Any, stretched: Any = None) -> Any:
    """Widgets side by side. The `stretched` one takes the spare room, and None is a gap."""
    layout = QHBoxLayout()
    for widget in widgets:
        if widget is None:
            layout.addStretch(1)
        else:
            layout.addWidget(widget, int(widget is stretched))
    return layout


def scrolled(widget: Any) -> Any:
    """The widget in a frame that scrolls when the window is too small for it."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setWidget(widget)
    return area


def narrow(combo: Any) -> Any:
    """A combo box that a long entry does not widen."""
    combo.setSizeAdjustPolicy(combo.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(8)
    return combo


def warn(iface: Any, text: str) -> None:
    """Say in QGIS's message bar what went wrong."""
    iface.messageBar().pushWarning("Transio", html.escape(text))


def open_manual(page: str = "index") -> None:
    """Show a page of the manual in the user's browser."""
    QDesktopServices.openUrl(QUrl(page_url(page)))
