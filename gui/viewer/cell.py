"""What a result holds at one place: the chance of each class, and in 3D its column."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.data.legend import UNKNOWN
from ...formats.raster_layout import PROBABILITIES, REALIZATIONS
from ...reports import svg
from ...reports.images import image
from ...reports.markup import Markup, tag
from ...reports.series import BLUE, INK, Frame, Line
from ...reports.transiogram_plots import with_unit
from ..picture import Picture
from .result import Result

_ROW = 18  # pixels
# A click reads a tile for each band. This many take about a second.
_MOST_BANDS = 10_000
_MOST_BARS = 12
_STRIPS = 200  # across a column of probabilities


@dataclass(frozen=True, eq=False)
class Cell:
    """One place of a result, read once for all its maps and levels."""

    own: np.ndarray  # [map, level]: positions in the legend, or values
    chances: np.ndarray | None  # [class, level], NaN where there is no result
    caption: str  # what the chances are

    @classmethod
    def read(cls, result: Result, place: tuple[int, int], linked: Result | None) -> Cell:
        """`place` is a row and a column. `linked` has the probabilities behind a class map."""
        own, legend = _column(result, place), result.layout.legend
        if result.layout.kind == PROBABILITIES:
            return cls(own, own, "Probability")
        if linked is not None and linked.grid.counts == result.grid.counts:
            return cls(own, _column(linked, place), "Probability")
        if result.layout.kind == REALIZATIONS and legend:
            counts = (own == np.arange(len(legend))[:, None, None]).sum(axis=1)
            totals = np.where(counts.any(axis=0), counts.sum(axis=0), np.nan)
            return cls(own, counts / totals, f"Share of {len(own):,} realizations")
        return cls(own, None, "")


def _column(result: Result, place: tuple[int, int]) -> np.ndarray:
    window = (*result.grid.whole[:-2], *(slice(at, at + 1) for at in place))
    count = min(len(result.raster), max(_MOST_BANDS // result.layout.layers, 200))
    return np.array([result.read(index, window).ravel() for index in range(count)])


class CellView(Picture):
    """Bars for the level that is shown and, in 3D, the whole column below them."""

    def __init__(self) -> None:
        super().__init__()
        self.bars: list[tuple[str, float, str]] = []  # label, value and color
        self.heading = ""
        self._column: tuple[Result, Cell, int, int, tuple[str, ...]] | None = None

    def clear(self) -> None:
        """Show nothing."""
        self.bars, self.heading, self._column = [], "", None
        self.setMinimumHeight(0)
        self.redraw()

    def show_cell(self, result: Result, cell: Cell, index: int, level: int) -> None:
        """Show a cell as it is in this map and at this level."""
        layout, colors = result.layout, result.class_colors()
        here = cell.own[index, level] if index < len(cell.own) else None
        self.heading, self.bars = cell.caption, []
        if (
            cell.own[0, level] == UNKNOWN
            if layout.categorical
            else np.isnan(cell.own[:, level]).all()
        ):
            self.heading = "No result here"
        elif cell.chances is not None and layout.legend:
            self.bars = list(zip(layout.legend.labels, cell.chances[:, level].tolist(), colors))
            if len(self.bars) > _MOST_BARS:
                self.bars = sorted(self.bars, key=lambda bar: -bar[1])[:_MOST_BARS]
        elif layout.categorical and layout.legend:
            self.heading = f"{layout.names[0]}: {layout.legend.labels[cell.own[0, level]]}"
        else:
            tints = colors if len(colors) == len(cell.own) else [BLUE] * len(cell.own)
            first = int(np.clip(index - _MOST_BARS // 2, 0, max(len(cell.own) - _MOST_BARS, 0)))
            bars = list(zip(layout.names, cell.own[:, level].tolist(), tints))
            self.bars = bars[first : first + _MOST_BARS]
        in_3d = result.grid.ndim == 3
        self._column = (
            (result, cell, -1 if here is None else index, level, colors) if in_3d else None
        )
        self.setMinimumHeight(_ROW * (len(self.bars) + 2 + 9 * in_3d))
        self.redraw()

    def draw(self, width: int, height: int) -> Markup | None:
        """The heading, the bars and the column, from the top down."""
        if not (self.heading or self.bars):
            return None
        parts = [svg.text(4, 14, self.heading, "start", width - 8)]
        values = np.abs(np.nan_to_num([bar[1] for bar in self.bars]))
        lengths = 0.38 * width * values / (1.0 if self.heading else values.max(initial=0) or 1.0)
        for row, ((label, value, color), length) in enumerate(zip(self.bars, lengths), 1):
            shown = f"{value:.0%}" if self.heading else f"{value:.4g}"
            bar = [
                svg.text(4, 14, label, "start", 0.38 * width),
                tag("rect", x=0.4 * width, y=3, width=float(length), height=_ROW - 5, fill=color),
                svg.text(width - 4, 14, "none" if np.isnan(value) else shown, "end"),
            ]
            parts.append(svg.moved(0, row * _ROW, bar))
        if self._column:
            top = (len(self.bars) + 2.6) * _ROW
            size = width - 60, max(height - top - 20, _ROW)
            parts.append(svg.moved(46, top, _draw_column(*self._column, *size)))
        return svg.canvas(width, height, parts)


def _draw_column(
    result: Result,
    cell: Cell,
    index: int,
    level: int,
    colors: tuple[str, ...],
    width: float,
    height: float,
) -> list[Markup]:
    """The classes of the map that is shown beside their chances, or else its values."""
    heights = (result.elevation(result.layout.layers - 0.5), result.elevation(-0.5))
    whole = Frame(width, height, (0, 1), heights)
    parts, left = [svg.text(-42, -8, with_unit("Elevation", result.unit), "start")], 0
    if result.layout.categorical and index >= 0:
        strip, left = Frame(24, height, (0, 1), heights), 34
        parts += [svg.axes(strip, False), image(cell.own[index][:, None], colors, 24, height)]
    if cell.chances is not None:
        edges = np.cumsum(np.nan_to_num(cell.chances), axis=0)[:, :, None]
        stacked = (edges < (np.arange(_STRIPS) + 0.5) / _STRIPS).sum(axis=0)
        stacked[stacked == len(edges)] = UNKNOWN
        axes = svg.axes(Frame(width - left, height, (0, 1), heights), y_numbers=not left)
        parts.append(svg.moved(left, 0, axes, image(stacked, colors, width - left, height)))
    elif not result.layout.categorical and index >= 0:
        values = cell.own[index].astype(float)
        frame = Frame(width, height, svg.limits([values], rounded=True), heights)
        levels = [result.elevation(at) for at in range(len(values))]
        parts += [svg.axes(frame), Line(values, levels, color=BLUE, width=2).draw(frame)]
    return [*parts, Line([0, 1], result.elevation(level), color=INK, width=1).draw(whole)]
