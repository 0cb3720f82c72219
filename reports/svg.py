"""The parts that all pictures share: canvas, text, axes and key."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from .markup import Markup, tag
from .series import INK, Frame, Series

CHARACTER = 6.8  # the width of a typical character, in pixels
KEY_ROW = 20  # pixels from one row of a key to the next
_MUTED, _RULE = "#56626e", "#e6eaee"


def canvas(
    width: float, height: float, *parts: object, millimeters: tuple[float, float] | None = None
) -> Markup:
    """A picture, which may state its size on paper. Its `source` is also a complete SVG file.

    QGIS's layouts draw with Qt, which knows only SVG Tiny: no clipping, no picture inside another,
    and images by `xlink:href` alone.
    """
    if not millimeters:
        width, height = math.ceil(width), math.ceil(height)
    size = [f"{side:g}mm" for side in millimeters] if millimeters else [width, height]
    return tag(
        "svg",
        tag("rect", width=width, height=height, fill="#fff"),
        parts,
        xmlns="http://www.w3.org/2000/svg",
        width=size[0],
        height=size[1],
        viewBox=f"0 0 {width:g} {height:g}",
        font_family="system-ui,Segoe UI,Helvetica,Arial,sans-serif",
        font_size=12,
        fill=INK,
        **{"xmlns:xlink": "http://www.w3.org/1999/xlink"},
    )


def moved(x: float, y: float, *parts: object) -> Markup:
    """The parts, shifted by so many pixels."""
    return tag("g", parts, transform=f"translate({x:.1f} {y:.1f})")


def text(
    x: float,
    y: float,
    words: str,
    anchor: str = "middle",
    room: float = math.inf,
    angle: int = 0,
    bold: bool = False,
) -> Markup:
    """Text, shortened to `room` pixels; pointing at shortened text shows all of it."""
    fits = room / (CHARACTER * (1.1 if bold else 1))
    shown = words if len(words) <= fits else words[: max(1, int(fits) - 1)] + "…"
    written = tag(
        "text",
        shown,
        transform=f"translate({x:.1f} {y:.1f})" + (f" rotate({-angle})" if angle else ""),
        text_anchor=anchor,
        font_weight="bold" if bold else None,
    )
    return written if shown == words else tag("g", tag("title", words), written)


def tick_step(span: float, count: int) -> float:
    """The smallest round step that covers the span in at most `count` steps."""
    power = 10.0 ** math.floor(math.log10(span / count))
    return next(power * step for step in (1, 2, 5, 10) if power * step * count >= span * (1 - 1e-9))


def limits(values: Iterable[np.ndarray], rounded: bool) -> tuple[float, float]:
    """Limits that hold the finite values, and 0 too unless it is far from them."""
    finite = np.concatenate([np.empty(0), *values])
    finite = finite[np.isfinite(finite)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high) or min(abs(low), abs(high)) < 2 * (high - low):
        low, high = min(low, 0.0), max(high, 0.0)
    if high - low < 1e-12:
        return low, low + 1
    if not rounded:
        return low, high + 0.02 * (high - low)
    step = tick_step(high - low, 8)
    return math.floor(low / step + 1e-6) * step, math.ceil(high / step - 1e-6) * step


def axes(
    frame: Frame, x_numbers: bool = True, y_numbers: bool = True, whole: bool = False
) -> Markup:
    """The box of a plot, with its rules and its numbers; `whole` ones are not shortened to 5.4M."""
    written = partial(_tick_text, whole=whole)
    across = _ticks(frame.x_limits, max(2, int(frame.width / (80 if whole else 50))))
    up = _ticks(
        (min(frame.y_limits), max(frame.y_limits)),
        max(2, int(frame.height / (50 if whole else 28))),
    )
    rules = [f"M{frame.x(tick):.1f},0v{frame.height:g}" for tick in across]
    rules += [f"M0,{frame.y(tick):.1f}h{frame.width:g}" for tick in up]
    numbers = []
    if x_numbers:
        room = np.diff([frame.x(at) for at in across]).min(initial=np.inf)
        crowded = room < CHARACTER * max((len(written(at)) for at in across), default=0)
        named = across[:: 1 + int(crowded)]
        numbers += [text(float(frame.x(at)), frame.height + 13, written(at)) for at in named]
    if y_numbers:
        numbers += [text(-4, float(frame.y(at)) + 3.5, written(at), "end") for at in up]
    return tag(
        "g",
        tag("path", d="".join(rules), stroke=_RULE),
        tag("rect", width=frame.width, height=frame.height, fill="none", stroke="#b4bdc7"),
        numbers,
        font_size=10.5 if frame.width > 100 else 9,
        fill=_MUTED,
    )


def drawn(frame: Frame, series: Sequence[Series]) -> Markup:
    """The series, each of which ends at the edge of the frame."""
    return tag("g", [one.draw(frame) for one in series])


def key(series: Iterable[Series], width: float) -> tuple[list[Markup], int]:
    """The labeled series in rows of this width, and the height that they take."""
    entries, x, y = [], 0.0, 0
    for label, one in {one.label: one for one in series if one.label}.items():
        length = 40 + CHARACTER * len(label)
        if x and x + length > width:
            x, y = 0.0, y + KEY_ROW
        symbol = one.symbol(Frame(20, 12, (0, 1), (0, 1)))
        entries.append(moved(x, y, symbol, text(25, 10, label, "start", width - 25)))
        x += length
    return entries, y + KEY_ROW if entries else 0


def _ticks(bounds: tuple[float, float], count: int) -> np.ndarray:
    step = tick_step(bounds[1] - bounds[0], count + 1)
    first, last = math.ceil(bounds[0] / step - 1e-6), math.floor(bounds[1] / step + 1e-6)
    return np.arange(first, last + 1) * step


def _tick_text(value: float, whole: bool) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if not whole and abs(value) >= max(size, 1e5):
            return f"{value / size:.9g}{letter}"
    return f"{value + 0.0:.9g}"
