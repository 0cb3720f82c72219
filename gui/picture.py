"""Shows the reports' kind of SVG picture in a window."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QByteArray, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QWidget

from ..reports import svg
from ..reports.markup import Markup
from ..reports.series import Bars


class Picture(QWidget):
    """A widget that `draw` fills. It is on white, as on paper, whatever the theme."""

    def __init__(self) -> None:
        super().__init__()
        self._renderer: Any = None

    def draw(self, width: int, height: int) -> Markup | None:
        """The picture for so many pixels, if there is one. One that is larger is shrunk."""
        raise NotImplementedError

    def redraw(self) -> None:
        """Call it when what is shown has changed."""
        self._renderer = None
        self.update()

    def resizeEvent(self, event: Any) -> None:
        """Qt's call when the size changes."""
        self.redraw()

    def paintEvent(self, event: Any) -> None:
        """Qt's call to paint."""
        if self._renderer is None:
            if (picture := self.draw(self.width(), self.height())) is None:
                return
            self._renderer = QSvgRenderer(QByteArray(picture.source.encode()))
        own = self._renderer.viewBoxF().size()
        room = own.boundedTo(QRectF(self.rect()).size())
        shown = own.scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        self._renderer.render(painter, QRectF(0, 0, shown.width(), shown.height()))
        painter.end()


def key_of_classes(
    labels: Sequence[str], colors: Sequence[str], width: float, rows: int
) -> tuple[list[Markup], int]:
    """As `svg.key`, for as many classes as fit in so many rows."""
    classes = [Bars([], [], label, color) for label, color in zip(labels, colors)]
    for count in range(len(classes), 0, -1):
        left = len(classes) - count
        more = [Bars([], [], f"+{left}", "#fff")] * bool(left)
        entries, height = svg.key([*classes[:count], *more], width)
        if height <= rows * svg.KEY_ROW:
            return entries, height
    return [], 0
