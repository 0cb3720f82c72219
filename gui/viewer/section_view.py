"""Draws a section, the same on the screen and on paper."""

from __future__ import annotations

import numpy as np

from ...core.data.legend import UNKNOWN
from ...reports import svg
from ...reports.images import image
from ...reports.markup import Markup, number, tag
from ...reports.series import INK, Frame, Line
from ...reports.transiogram_plots import with_unit
from ..picture import Picture, key_of_classes
from .slice import Slice

_LOG_WIDTH = 7
_NAME_ROOM = 110  # pixels
_WINDS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


class SectionView(Picture):
    """A section, with a dashed line at the level that the map shows."""

    def __init__(self) -> None:
        super().__init__()
        self.slice: Slice | None = None
        self.elevation = 0.0
        self.setMinimumSize(240, 190)

    def draw(self, width: int, height: int) -> Markup | None:
        """The section, if there is one."""
        return draw_section(self.slice, width, height, self.elevation) if self.slice else None


def draw_section(shown: Slice, width: int, height: int, level: float = np.nan) -> Markup:
    """The cells with the ground line, the logs, axes and a key; and a line at one elevation."""
    section, (labels, colors) = shown.section, shown.coloring.key
    if shown.logs and shown.log_key != shown.coloring:
        labels, colors = labels + shown.log_key.labels, colors + shown.log_key.colors
    key, key_height = key_of_classes(labels, colors, width - 76, 1 + height // 250)
    top = 24 + 14 * any(log.name for log in shown.logs)
    low, high = (float(corner[1]) for corner in section.plane.bounds)
    frame = Frame(width - 76, height - top - key_height - 36, (0.0, section.length), (low, high))
    along, ground = shown.ground
    lines = [
        *(Line(bend, [low, high], color=INK, width=0.5) for bend in section.vertices[1:-1]),
        Line(along, ground.clip(low, high), color=INK),
        Line(frame.x_limits, level, color=INK, dashed=True, width=0.8),
    ]
    stretch = frame.height / (high - low) * section.length / frame.width
    east, north = section.line[-1] - section.line[0]
    wind, under = round(np.degrees(np.arctan2(east, north)) / 45), frame.height + 28
    parts = [
        svg.text(0, 15 - top, shown.title, "start", frame.width - 170, bold=True),
        svg.text(frame.width, 15 - top, f"Vertical exaggeration {number(stretch, 2)}", "end"),
        svg.axes(frame),
        image(shown.cells, shown.coloring.colors, frame.width, frame.height),
        svg.drawn(frame, lines),
        _logs(frame, shown),
        svg.text(-44, frame.height / 2, with_unit("Elevation", shown.unit), angle=90),
        svg.text(0, under, _WINDS[(wind + 4) % 8], "start"),
        svg.text(frame.width / 2, under, with_unit("Distance", shown.unit)),
        svg.text(frame.width, under, _WINDS[wind % 8], "end"),
        svg.moved(0, under + 8, key),
    ]
    return svg.canvas(width, height, svg.moved(60, top, parts))


def _logs(frame: Frame, shown: Slice) -> Markup:
    """The nearest holes are drawn last, and named first."""
    strips, names = [], []
    taken: list[tuple[float, float]] = []  # the middle and half the width of each name
    for log in shown.logs:
        x = frame.x(log.along)
        tops, bases = (frame.y(edge).clip(0, frame.height) for edge in (log.tops, log.bases))
        beds = [f"M{at:.1f},{top:.1f}V{base:.1f}" for at, top, base in zip(x, tops, bases)]
        colors = ["#fff" if at == UNKNOWN else shown.log_key.colors[at] for at in log.classes]
        outline = tag("path", d="".join(beds), stroke=INK, stroke_width=_LOG_WIDTH + 2)
        filling = [tag("path", d=bed, stroke=color) for bed, color in zip(beds, colors)]
        strips.append(tag("g", outline, filling, stroke_width=_LOG_WIDTH))
        half = min(svg.CHARACTER * len(log.name) + 4, _NAME_ROOM) / 2
        if log.name and all(abs(x[0] - other) > half + reach for other, reach in taken):
            taken.append((x[0], half))
            names.append(svg.text(x[0], -4, log.name, room=_NAME_ROOM))
    return tag("g", strips[::-1], names)
