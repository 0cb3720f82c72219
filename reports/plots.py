"""Plots: one alone, a gallery of small ones, and the K x K matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable

import numpy as np

from . import svg
from .markup import Markup, tag
from .page import figure, note
from .series import Frame, Series

Limits = tuple[float, float]
MAX_MATRIX = 16  # rows; beyond that, no plot in it could be read
# In pixels: the width that still reads when shrunk to upright paper, and that of a screen.
_PAGE_WIDTH, _WIDEST = 900, 1330
_UPRIGHT_MATRIX = 7  # rows; a larger one is as wide as a screen
_MOST_PANELS = 24  # in one picture, so that it fits a sheet


def plot(
    series: Sequence[Series],
    x_label: str = "",
    y_label: str = "",
    title: str = "",
    x_limits: Limits | None = None,
    y_limits: Limits | None = None,
    size: tuple[int, int] = (400, 260),
) -> Markup:
    """One plot with its key. `size` is that of the inner box."""
    frame = _frame(series, size, x_limits, y_limits)
    left, top = 62, 28 if title else 10
    entries, key_height = svg.key(series, frame.width + 20)
    inside = svg.moved(
        left,
        top,
        svg.text(0, -10, title, "start", frame.width, bold=True),
        svg.axes(frame),
        svg.drawn(frame, series),
        svg.text(frame.width / 2, frame.height + 31, x_label, room=frame.width + 30),
        svg.text(-48, frame.height / 2, y_label, room=frame.height + 20, angle=90),
        svg.moved(0, frame.height + 42, entries),
    )
    return svg.canvas(left + frame.width + 22, top + frame.height + 42 + key_height, inside)


def gallery(
    panels: Sequence[tuple[str, Sequence[Series]]],
    x_label: str = "",
    y_limits: Limits | None = None,
) -> Markup:
    """Small titled plots in rows, under one key."""
    if len(panels) > _MOST_PANELS:
        sheets = [panels[at : at + _MOST_PANELS] for at in range(0, len(panels), _MOST_PANELS)]
        return tag("div", [gallery(sheet, x_label, y_limits) for sheet in sheets])
    width, height = (240, 160) if len(panels) <= 3 else (160, 105)
    columns = max(1, min(len(panels), _PAGE_WIDTH // (width + 56)))
    total = max(columns * (width + 56) + 10, 420)
    entries, top = svg.key([one for _, series in panels for one in series], total - 44)
    parts = [svg.moved(44, 2, entries)]
    for position, (title, series) in enumerate(panels):
        row, column = divmod(position, columns)
        frame = _frame(series, (width, height), None, y_limits)
        inside = [
            svg.text(0, -7, title, "start", width + 30, bold=True),
            svg.axes(frame),
            svg.drawn(frame, series),
        ]
        parts.append(svg.moved(44 + column * (width + 56), top + 24 + row * (height + 46), inside))
    bottom = top + math.ceil(len(panels) / columns) * (height + 46)
    return svg.canvas(total, bottom + 16, parts, svg.text(44, bottom + 10, x_label, "start"))


def plot_matrix(
    labels: Sequence[str],
    panel: Callable[[int, int], Sequence[Series]],
    x_label: str = "",
    row_title: str = "From",
    column_title: str = "To",
    y_limits: Limits | None = None,
    importance: np.ndarray | None = None,
    size: tuple[int, int] | None = None,
) -> Markup:
    """A plot of `panel(row, column)` for every pair of labels, all on one x axis.

    Without `y_limits`, each plot has its own y axis from 0. Of more than `MAX_MATRIX` labels, the
    matrix keeps those of most `importance`, and the others get their diagonal plot alone.
    It fills a `size` in pixels, if it is given one and is not too large for it.
    """
    order = np.arange(len(labels)) if importance is None else np.argsort(-importance, kind="stable")
    kept, others = sorted(order[:MAX_MATRIX].tolist()), sorted(order[MAX_MATRIX:].tolist())
    panels = [[panel(row, column) for column in kept] for row in kept]
    names = [labels[position] for position in kept]
    matrix = _matrix(names, panels, x_label, row_title, column_title, y_limits, size)
    if not others:
        return matrix
    rest = gallery([(labels[other], panel(other, other)) for other in others], x_label, y_limits)
    words = f"The matrix holds {len(kept)} of {len(labels)}. The diagonal plots of the others:"
    return tag("div", figure(matrix), note(words), figure(rest))


def _matrix(
    names: Sequence[str],
    panels: Sequence[Sequence[Sequence[Series]]],
    x_label: str,
    row_title: str,
    column_title: str,
    y_limits: Limits | None,
    size: tuple[int, int] | None,
) -> Markup:
    count = len(names)
    everything = [one for row in panels for series in row for one in series]
    x_limits = svg.limits([one.extent()[0] for one in everything], rounded=False)
    gap = 12 if y_limits else 44 if count <= 8 else 38  # room for a number such as 0.0005
    longest = 1.1 * svg.CHARACTER * max(map(len, names))
    label_width = min(150.0, max(40.0, longest + 8))
    left = label_width + 44
    room = max(size[0], 420) - 8 if size else _PAGE_WIDTH if count <= _UPRIGHT_MATRIX else _WIDEST
    width = int(np.clip((room - left) / count - gap, 50, 270))
    slanted = longest > width + gap - 4
    total = max(left + count * (width + gap) + 8 + 50 * slanted, 420)
    entries, key_height = svg.key(everything, total - left)
    top = key_height + 44 + slanted * label_width / 3
    height = max(48, int((size[1] - top - 28) / count - 12 if size else 0.68 * width))
    parts = [
        svg.moved(left, 2, entries),
        svg.text(left, key_height + 18, column_title, "start"),
        svg.text(label_width, top - 8, row_title, "end"),
    ]
    for row, name in enumerate(names):
        x, y = left + row * (width + gap), top + row * (height + 12)
        if slanted:
            parts.append(svg.text(x + 8, top - 6, name, "start", label_width, angle=25, bold=True))
        else:
            parts.append(svg.text(x + width / 2, top - 8, name, bold=True))
        parts.append(svg.text(label_width, y + height / 2 + 4, name, "end", label_width, bold=True))
        for column, series in enumerate(panels[row]):
            frame = _frame(series, (width, height), x_limits, y_limits, from_zero=True)
            fill = "#f3f6f9" if row == column else "#fff"
            inside = [
                tag("title", f"{name} → {names[column]}"),
                tag("rect", width=width, height=height, fill=fill),
                svg.axes(frame, row == count - 1, column == 0 or not y_limits),
                svg.drawn(frame, series),
            ]
            parts.append(svg.moved(left + column * (width + gap), y, inside))
    bottom = top + count * (height + 12) + 20
    middle = left + (count * (width + gap) - gap) / 2
    return svg.canvas(total, bottom + 8, parts, svg.text(middle, bottom, x_label))


def _frame(
    series: Sequence[Series],
    size: tuple[int, int],
    x_limits: Limits | None,
    y_limits: Limits | None,
    from_zero: bool = False,
) -> Frame:
    extents = [one.extent() for one in series]
    heights = [y for _, y in extents] + [np.zeros(int(from_zero))]
    return Frame(
        *size,
        x_limits or svg.limits([x for x, _ in extents], rounded=False),
        y_limits or svg.limits(heights, rounded=True),
    )
