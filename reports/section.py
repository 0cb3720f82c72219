"""Sections on sheets of paper, true to scale, with their uncertainty and the logs near them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from ..core.data.labels import counted
from ..core.data.legend import UNKNOWN, Legend
from ..core.data.lengths import length
from ..core.errors import TransioError
from ..core.workflows.profile import Profile
from ..core.workflows.section_view import NearLog, SectionView
from . import page, svg
from .document import Document
from .images import image, shaded
from .markup import Markup, number, tag
from .series import INK, ORANGE, Bars, Dots, Frame, Line, Series
from .sheet import MILLIMETER, Paper, ratio
from .transiogram_plots import with_unit
from .wording import commonest

# In pixels.
_LEFT, _RIGHT = 56, 48  # beside a panel, for its elevations and its color bar
_CAPTION, _AXIS = 20, 18  # above a panel and below it
_NAME_ROOM, _NAME_WIDTH = 84, 21  # of a hole's name and offset, which stand upright
_CROWD = 16  # names that may be pushed aside by each other
_PLAN = 84  # the side of the small map
_LOG_WIDTH = 7
_NARROWEST_CELL = 0.5 * MILLIMETER  # a line whose cells would be narrower takes more sheets
_MOST_SHEETS = 200
_CONTACT_COLORS = ("#000000", "#0040d0", "#c00000", "#007030", "#8000a0", "#b05000")
_UNSURE = (0.8, 0.6)  # below each of these chances, the likeliest class is drawn paler
_VEIL = 0.4  # the opacity of the white that does so


@dataclass(frozen=True, eq=False)
class _Panel:
    """One picture of a section. `cells` [layer, column] are classes, or else values."""

    caption: str
    cells: np.ndarray
    legend: Legend | None = None
    limits: tuple[float, float] | None = None  # of the values
    chance: np.ndarray | None = None  # of the class that is drawn


def section_sheets(views: Sequence[SectionView], chosen: int, paper: Paper) -> list[Markup]:
    """The sheets of each section in turn. They show map `chosen`, from 1, below the summary."""
    drawings = [_Drawing(view, chosen, paper) for view in views]
    sheets = [(drawing, part) for drawing in drawings for part in range(drawing.count)]
    return [
        paper.sheet(drawing.title(part), drawing.scales, at, len(sheets), drawing.sheet(part))
        for at, (drawing, part) in enumerate(sheets, 1)
    ]


def section_report(
    name: str, views: Sequence[SectionView], chosen: int, paper: Paper, sheets: list[Markup]
) -> Document:
    """What each section of the raster `name` cuts, the holes near it, and the sheets."""
    rows = [
        (view.name, log.name, round(float(log.along[0]), 1), log.place(view.unit))
        for view in views
        for log in sorted(view.logs, key=lambda log: log.along[0])
    ]
    header = ["Section", "Hole", with_unit("Distance along the line", paper.unit), "Offset"]
    holes = page.folded("The holes and their offsets", page.table(header, rows)) if rows else None
    verdict = "\n".join(_verdict(view, chosen) for view in views)
    empty = not all(view.profile.known.any() for view in views)
    return Document(
        paper.title or f"Section of {name}", verdict, [paper.pages(sheets), holes], empty
    )


def _verdict(view: SectionView, chosen: int) -> str:
    panel = _panels(view.profile, chosen)[-1]
    known = panel.cells[panel.cells != UNKNOWN if panel.legend else np.isfinite(panel.cells)]
    if not len(known):
        content = "meets no cell with a result"
    elif panel.legend:
        content = f"cuts {commonest(panel.legend.labels, np.bincount(known) / len(known))}"
    else:
        content = f"has values from {number(float(known.min()))} to {number(float(known.max()))}"
    low, high = (length(level, view.unit, 6) for level in view.elevations)
    logs = f" It shows {counted(len(view.logs), 'borehole')} near the line." * bool(view.logs)
    return (
        f"Section {view.name} of '{panel.caption}' {content}.\nIt is "
        f"{length(view.section.length, view.unit, 4)} long, and reaches from an elevation of {low} "
        f"to {high}.{logs}"
    )


def _panels(profile: Profile, chosen: int) -> list[_Panel]:
    """What all maps say together, if they say anything; then the chosen one."""
    panels, legend = [], profile.legend
    if profile.chances is not None:
        of = f" in {len(profile.maps):,} realizations" * profile.categorical
        chance = profile.chances.max(axis=0)
        panels.append(_Panel(f"Most likely class{of}", profile.likeliest, legend, chance=chance))
    if chosen or not panels:
        cells, name = profile.maps[max(chosen, 1) - 1], profile.names[max(chosen, 1) - 1]
        if profile.categorical:
            panels.append(_Panel(name, cells, legend))
        elif legend:
            panels.append(_Panel(f"Probability of {name}", cells, limits=(0, 1)))
        else:
            panels.append(_Panel(name, cells, limits=svg.limits([cells.ravel()], rounded=True)))
    return panels


class _Drawing:
    """One section, at scales that hold for all of its sheets."""

    def __init__(self, view: SectionView, chosen: int, paper: Paper) -> None:
        self._view, self._paper, section = view, paper, view.section
        self._panels, self._contacts = _panels(view.profile, chosen), _contact_lines(view)
        width = paper.width - _LEFT - _RIGHT
        self._key, key_height = svg.key(self._key_entries(), width - _PLAN - 10)
        self._top = _NAME_ROOM * bool(view.logs)
        room = paper.height - self._top - _AXIS - max(key_height + 8, _PLAN)
        room = max(room / len(self._panels) - _CAPTION - _AXIS, _AXIS)
        cells = section.length / min(section.grid.cell_size[:2])
        needed = max(cells * _NARROWEST_CELL, len(view.logs) * _NAME_WIDTH)
        sheets = min(math.ceil(needed / width), _MOST_SHEETS // 4)
        scale = paper.scale or paper.fitting_scale(section.length, sheets * width)
        span = float(np.ptp(view.elevations))
        fitting = paper.fitting_scale(span, room)
        vertical = paper.vertical_scale or fitting
        self._height = paper.pixels(span, vertical)
        if self._height > room * (1 + 1e-9):
            raise TransioError(
                f"At {ratio(vertical)}, section {view.name} is too high for {paper.size} paper. "
                f"Choose larger paper, or a vertical scale of {ratio(fitting)}."
            )
        reach = width / paper.pixels(1, scale)
        step = svg.tick_step(reach, 20)  # so that sheets meet at round distances
        self._reach = reach if reach >= section.length else step * math.floor(reach / step)
        self._scale, self.count = scale, math.ceil(section.length / self._reach - 1e-9)
        if self.count > _MOST_SHEETS:
            raise TransioError(
                f"At {ratio(scale)}, section {view.name} takes {self.count:,} sheets, and "
                f"{_MOST_SHEETS} are the most. Choose larger paper or a smaller scale."
            )
        self.scales = (
            f"Horizontal {ratio(scale)}, vertical {ratio(vertical)} "
            f"(exaggeration {scale / vertical:.3g})"
        )

    def title(self, part: int) -> str:
        stretch = f", part {part + 1} of {self.count}" * (self.count > 1)
        return f"Section {self._view.name}{stretch}"

    def sheet(self, part: int) -> Markup:
        view, section = self._view, self._view.section
        ends = (part * self._reach, min((part + 1) * self._reach, section.length))
        width = self._paper.pixels(ends[1] - ends[0], self._scale)
        frame = Frame(width, self._height, ends, view.elevations)
        logs = [log for log in view.logs if frame.holds(frame.x(log.along), np.zeros(1)).any()]
        parts, y = [], float(self._top)
        for panel in self._panels:
            first = panel is self._panels[0]
            drawn = [
                self._cells(panel, frame),
                self._bends(frame),
                svg.drawn(frame, self._contacts[::-1] * first),
                _strips(logs, frame, view.unit),
                _names(logs * first, frame, view.unit),
            ]
            caption = svg.text(0, -6 - self._top * first, panel.caption, "start", 500, bold=True)
            axis = svg.text(-44, frame.height / 2, with_unit("Elevation", view.unit), angle=90)
            parts.append(svg.moved(0, y + _CAPTION, svg.axes(frame), drawn, caption, axis))
            y += _CAPTION + frame.height + _AXIS
        start, end = (
            ", ".join(f"{one:.7g}" for one in at) for at in section.places(np.array(ends))
        )
        places = [svg.text(0, y + 9, start, "start"), svg.text(width, y + 9, end, "end")]
        parts += [
            tag("g", places, font_size=10) if width > 420 else Markup(""),
            svg.text(max(width / 2, 80), y + 10, with_unit("Distance along the line", view.unit)),
            svg.moved(0, y + _AXIS + 8, self._key),
            svg.moved(self._paper.width - _LEFT - _PLAN, y + _AXIS, self._plan(ends)),
        ]
        return svg.moved(_LEFT, 0, parts)

    def _cells(self, panel: _Panel, frame: Frame) -> list[Markup]:
        """The panel's cells under a fine raster of the frame, since Qt cannot clip a picture."""
        plane = self._view.section.plane
        counts = np.clip([2 * frame.width, 2 * frame.height], 1, 2000).astype(int)
        along, z = (
            np.interp(np.arange(count) + 0.5, [0, count], limits)
            for count, limits in zip(counts, (frame.x_limits, frame.y_limits[::-1]))
        )
        columns = (along // plane.cell_size[0]).astype(int).clip(0, plane.counts[0] - 1)
        layers = ((plane.origin[1] - z) // plane.cell_size[1]).astype(int)
        pixels = np.ix_(layers.clip(0, plane.counts[1] - 1), columns)
        cells = panel.cells[pixels]
        cells[(layers < 0) | (layers >= plane.counts[1])] = UNKNOWN if panel.legend else np.nan
        if panel.legend is None:
            return shaded(cells, frame, panel.limits)
        images = [image(cells, panel.legend.colors, frame.width, frame.height)]
        for limit in _UNSURE if panel.chance is not None else ():
            unsure = (np.asarray(panel.chance)[pixels] < limit - 1e-6) & (cells != UNKNOWN)
            veil = image(np.where(unsure, 0, UNKNOWN), ["#ffffff"], frame.width, frame.height)
            images.append(tag("g", veil, opacity=_VEIL))
        return images

    def _bends(self, frame: Frame) -> Markup:
        """A rule at each, unless the line is a curve."""
        bends = frame.x(self._view.section.vertices[1:-1])
        bends = bends[(bends > 0) & (bends < frame.width)]
        rules = "".join(f"M{x:.1f},0v{frame.height:.1f}" for x in bends) * (len(bends) <= 8)
        return tag("path", d=rules, stroke=INK, stroke_dasharray="1 3", stroke_width=0.7)

    def _key_entries(self) -> list[Series]:
        view = self._view
        drawn = [(one.legend, np.unique(one.cells)) for one in self._panels if one.legend]
        drawn += [(log.legend, log.classes) for log in view.logs]
        shown = {
            legend.labels[at]: legend.colors[at]
            for legend, classes in drawn
            for at in classes[classes != UNKNOWN]
        }
        entries: list[Series] = [Bars([], [], *entry) for entry in sorted(shown.items())]
        if view.profile.chances is not None:
            sure, fair = (f"{one:.0%}" for one in _UNSURE)
            words = (f"chance of {sure} or more", f"paler: {fair} to {sure}", f"under {fair}")
            for veils, label in enumerate(words):
                gray = round(255 - 175 * (1 - _VEIL) ** veils)
                entries.append(Bars([], [], label, "#" + f"{gray:02x}" * 3))
        bounds = Line([], [], "10% and 90% bounds", INK, dashed=True, width=0.8)
        return [*entries, *self._contacts, *[bounds] * bool(self._contacts)]

    def _plan(self, ends: tuple[float, float]) -> Markup:
        """A small map, north up: the grid, the line, and in color the stretch on this sheet."""
        section = self._view.section
        corners = np.array(section.grid.bounds)[:, :2]
        extent = np.vstack([corners, section.line])
        middle, half = (
            (extent.min(axis=0) + extent.max(axis=0)) / 2,
            np.ptp(extent, axis=0).max() / 2,
        )
        frame = Frame(_PLAN - 8, _PLAN - 8, *((at - half, at + half) for at in middle))
        stretch = section.places(np.clip(section.vertices, *ends))
        series = [
            Line(
                corners[[0, 1, 1, 0, 0], 0], corners[[0, 0, 1, 1, 0], 1], color="#b4bdc7", width=1
            ),
            Line(section.line[:, 0], section.line[:, 1], color=INK, width=0.8),
            Line(stretch[:, 0], stretch[:, 1], color=ORANGE, width=2),
            Dots(stretch[:1, 0], stretch[:1, 1], color=ORANGE),
        ]
        north = tag("g", svg.text(-4, 12, "N ↑", "end"), font_size=10)
        return svg.moved(4, 4, svg.drawn(frame, series), north)


def _contact_lines(view: SectionView) -> list[Series]:
    """Each contact in a color of its own, by which its bounds are told from those of the next.

    The upper are drawn last, as the base of a unit that is absent would hide the one above.
    """
    lines: list[Series] = []
    for (name, along, bases), color in zip(view.contact_lines(), cycle(_CONTACT_COLORS)):
        lines += [Line(along, z, "", color, dashed=True, width=0.8) for z in bases[::2]]
        lines.append(Line(along, bases[1], f"base of {name}", color, width=1.6))
    return lines


def _strips(logs: Sequence[NearLog], frame: Frame, unit: str) -> list[Markup]:
    """Each hole as a strip in its classes' colors, the nearest on top."""
    strips = []
    for log in reversed(logs):
        x = frame.x(log.along)
        tops, bases = (frame.y(edge).clip(0, frame.height) for edge in (log.tops, log.bases))
        beds = [
            (f"M{at:.1f},{top:.1f}V{base:.1f}", log.legend.colors[position])
            for at, top, base, position in zip(x, tops, bases, log.classes)
            if -1 <= at <= frame.width + 1
        ]
        outline = tag(
            "path", d="".join(bed for bed, _ in beds), stroke=INK, stroke_width=_LOG_WIDTH + 2
        )
        colored = [tag("path", d=bed, stroke=color) for bed, color in beds]
        strips.append(
            tag("g", tag("title", log.label(unit)), outline, colored, stroke_width=_LOG_WIDTH)
        )
    return strips


def _names(logs: Sequence[NearLog], frame: Frame, unit: str) -> Markup:
    """The nearest holes that there is room to name. Crowded names move apart, on leaders."""
    named: list[NearLog] = []
    for log in logs:
        gaps = np.abs(frame.x([one.along[0] for one in named]) - frame.x(log.along[0]))
        fits = len(named) * _NAME_WIDTH <= frame.width
        named += [log] * bool(fits and np.count_nonzero(gaps < _CROWD * _NAME_WIDTH / 2) < _CROWD)
    named.sort(key=lambda log: log.along[0])
    holes = frame.x([log.along[0] for log in named]).clip(0, frame.width)
    packed = _NAME_WIDTH * np.arange(len(named))
    right = np.maximum.accumulate(holes - packed)
    left = np.minimum.accumulate((holes - packed)[::-1])[::-1]
    places = ((left + right) / 2).clip(0, frame.width - packed.max(initial=0)) + packed
    parts, leaders = [], ""
    for log, hole, x in zip(named, holes, places):
        room = _NAME_ROOM + 4
        parts += [
            svg.text(x - 1, -14, log.name, "start", room, angle=90, bold=True),
            svg.text(x + 8, -14, log.place(unit), "start", angle=90),
        ]
        leaders += f"M{x:.1f},-12L{hole:.1f},0V{frame.y(log.tops[0]).clip(0, frame.height):.1f}"
    leader = tag("path", d=leaders, stroke=INK, stroke_width=0.4, fill="none")
    return tag("g", leader, parts, font_size=9)
