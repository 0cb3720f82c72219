"""Forecast logs on sheets of paper: the chance of each class by depth, and the contacts."""

from __future__ import annotations

import numpy as np

from ..core.data.labels import counted
from ..core.data.legend import UNKNOWN, Legend
from ..core.workflows.forecast import Forecast, ForecastLog
from . import page, svg
from .document import Document
from .images import image
from .markup import Markup, tag
from .series import INK, Bars, Frame, Line
from .sheet import Paper, ratio
from .transiogram_plots import with_unit

# In pixels.
_LOG = 255  # the width that one hole takes
_AXIS, _STRIP, _CHANCES = 40, 16, 100  # within that, from the left; the contacts take the rest
_ABOVE, _BELOW = 40, 34
_RARE = 0.05  # a unit with a smaller chance is in the tables alone
_MOST_DRAWN = 200  # holes; the table has them all


def forecast_sheets(forecast: Forecast, paper: Paper) -> list[Markup]:
    """The holes side by side, all at one scale."""
    logs, legend = forecast.logs[:_MOST_DRAWN], forecast.legend
    entries = [Bars([], [], *entry) for entry in zip(legend.labels, legend.colors)]
    bounds = [Line([], [], "base of a unit, with its 10% and 90% bounds", INK)]
    key, key_height = svg.key([*entries, *bounds * bool(logs[0].contacts)], paper.width)
    deepest = max(float(log.bases[-1]) for log in logs)
    scale = paper.fitting_scale(deepest, max(paper.height - _ABOVE - _BELOW - key_height, _ABOVE))
    frame = Frame(_CHANCES, paper.pixels(deepest, scale), (0, 100), (deepest, 0))
    across = int(paper.width // _LOG)
    groups = [logs[first : first + across] for first in range(0, len(logs), across)]
    return [
        paper.sheet(
            "Forecast logs",
            f"Vertical {ratio(scale)}",
            number,
            len(groups),
            [
                svg.moved(at * _LOG, _ABOVE, _log(log, legend, frame, paper.unit))
                for at, log in enumerate(group)
            ],
            svg.moved(0, _ABOVE + frame.height + _BELOW, key),
        )
        for number, group in enumerate(groups, 1)
    ]


def forecast_report(name: str, forecast: Forecast, paper: Paper, sheets: list[Markup]) -> Document:
    """How sure the forecast is, its sheets, and each hole's likeliest beds and contacts."""
    logs, names = forecast.logs, page.class_names(forecast.legend)
    columns = forecast.intervals()[1]
    sure = np.average(columns["chance"], weights=columns["to"] - columns["from"])
    verdict = (
        f"The result expects its likeliest class to be right along {sure:.0%} of the length of "
        f"{counted(len(logs), 'planned hole')}.\nA bed that is seldom the likeliest class may "
        "still be met, so read the chances too."
    )
    if len(logs) > _MOST_DRAWN:
        verdict += f" The first {_MOST_DRAWN} holes are shown here, and the table has them all."
    beds = [
        (log.name, top, base, names[position], f"{chance:.0%}")
        for log in logs[:_MOST_DRAWN]
        for top, base, position, chance in log.beds()
    ]
    contacts = [
        (log.name, one.unit, *(_depth(depth) for depth in one[1:4]), f"{one.present:.0%}")
        for log in logs[:_MOST_DRAWN]
        for one in log.contacts
    ]
    top, base, depth = (with_unit(word, paper.unit) for word in ("From", "To", "Depth"))
    header = ["Hole", "Base of", depth, "10% bound", "90% bound", "Chance of the unit"]
    blocks = [
        paper.pages(sheets),
        page.section("Contacts", page.table(header, contacts)) if contacts else None,
        page.section("The likeliest log", page.table(["Hole", top, base, "Class", "Chance"], beds)),
    ]
    return Document(paper.title or f"Forecast from {name}", verdict, blocks)


def _depth(depth: float) -> object:
    return depth if np.isfinite(depth) else "below the result"


def _log(log: ForecastLog, legend: Legend, frame: Frame, unit: str) -> list[Markup]:
    """The likeliest class as a strip, and beside it all chances, stacked."""
    depths = (np.arange(2 * frame.height) + 0.5) / (2 * frame.height) * frame.y_limits[0]
    rows = np.searchsorted(log.bases, depths).clip(0, len(log.bases) - 1)
    within = ((depths >= log.tops[rows]) & (depths <= log.bases[rows]))[:, None]
    shares = (np.arange(2 * _CHANCES) + 0.5) / (2 * _CHANCES)
    stacked = np.array([np.searchsorted(one, shares) for one in log.chances.cumsum(axis=1)])
    strip, chances = (
        image(np.where(within, cells[rows], UNKNOWN), legend.colors, width, frame.height)
        for cells, width in (
            (log.chances.argmax(axis=1)[:, None], _STRIP),
            (stacked.clip(0, len(legend) - 1), _CHANCES),
        )
    )
    where = f"{log.place[0]:.7g}, {log.place[1]:.7g}; ground {log.ground:.5g} {unit}"
    depth_axis = svg.axes(Frame(_STRIP, frame.height, (0, 1), frame.y_limits), x_numbers=False)
    beside = [
        svg.axes(frame, y_numbers=False),
        chances,
        _contacts(log, frame),
        tag("g", svg.text(_CHANCES / 2, frame.height + 25, "Chance (%)"), font_size=10),
    ]
    return [
        svg.text(_AXIS, -22, log.name, "start", _LOG - _AXIS, bold=True),
        tag("g", svg.text(_AXIS, -8, where, "start"), font_size=10),
        tag(
            "g",
            svg.text(9, frame.height / 2, with_unit("Depth below the ground", unit), angle=90),
            font_size=10,
        ),
        svg.moved(_AXIS, 0, depth_axis, strip, svg.moved(_STRIP + 6, 0, beside)),
    ]


def _contacts(log: ForecastLog, frame: Frame) -> Markup:
    """A rule across the chances, and a bar between its bounds. An open one runs to the foot."""
    shown = [one for one in log.contacts if one.depth_low < log.bases[-1] and one.present >= _RARE]
    path, labels, free, foot = "", [], 0.0, float(frame.y(log.bases[-1]))
    start = _CHANCES + 4 * min(len(shown), 4) + 4
    for at, contact in enumerate(shown):
        likeliest, high, low = np.fmin(frame.y(contact[1:4]), foot)
        x = _CHANCES + 4 * (at % 4 + 1)
        path += f"M{x},{high:.1f}V{low:.1f}" + f"M0,{likeliest:.1f}H{x + 2}" * bool(
            likeliest < foot
        )
        free = max(free + 10, likeliest + 3)
        room = 1.3 * (_LOG - _AXIS - _STRIP - 6 - start)
        labels.append(svg.text(start, free, contact.unit, "start", room))
    return tag("g", tag("path", d=path, stroke=INK, stroke_width=1.2), labels, font_size=9)
