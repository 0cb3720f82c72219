"""A sheet of paper for a drawing that is true to scale: its size, its heading and its scales."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..core.preparation.units import METERS
from . import svg
from .markup import Markup, tag

# Millimeters, lying on the long side. In the order of the PAPER parameter.
PAPERS = {
    "A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A1": (841, 594),
    "Letter": (279.4, 215.9), "Tabloid": (431.8, 279.4),
}  # fmt: skip
MILLIMETER = 96 / 25.4  # pixels, as CSS has it
MARGIN = 10 * MILLIMETER  # which printers leave blank
HEADING = 44  # pixels that the heading takes
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)  # those of an engineer's scale rules


@dataclass(frozen=True)
class Paper:
    """What a user says of the sheets. A scale of 500 is 1:500, and None is one that fits."""

    size: str = "A4"
    title: str = ""
    scale: float | None = None
    vertical_scale: float | None = None
    unit: str = ""  # of lengths on the ground. Local units count as meters

    @property
    def width(self) -> float:
        """Pixels between the margins."""
        return PAPERS[self.size][0] * MILLIMETER - 2 * MARGIN

    @property
    def height(self) -> float:
        """Pixels between the heading and the lower margin."""
        return PAPERS[self.size][1] * MILLIMETER - 2 * MARGIN - HEADING

    def pixels(self, length: float, scale: float) -> float:
        """A length on the ground, on the paper."""
        return length * METERS.get(self.unit, 1.0) * 1000 / scale * MILLIMETER

    def fitting_scale(self, length: float, pixels: float) -> float:
        """The largest round scale at which a length takes at most so many pixels.

        >>> Paper(unit="m").fitting_scale(450, 100 * MILLIMETER)
        5000.0
        """
        exact = self.pixels(length, pixels) * (1 - 1e-9)
        power = 10.0 ** math.floor(math.log10(exact))
        return next(step * power for step in _ROUND_SCALES if step * power >= exact)

    def sheet(self, title: str, scales: str, number: int, count: int, *parts: object) -> Markup:
        """An SVG file of the paper's size. The parts count from below the heading."""
        assumed = "" if self.unit else ", if map units are meters"
        heading = [
            tag("g", svg.text(0, 14, self.title or title, "start", self.width * 0.6, bold=True),
                font_size=16),
            svg.text(0, 32, title if self.title else "", "start", self.width * 0.4),
            svg.text(self.width, 14, f"Sheet {number} of {count}", "end"),
            svg.text(self.width, 32, f"{scales} on {self.size}{assumed}", "end"),
            tag("path", d=f"M0,38h{self.width:.1f}", stroke="#000", stroke_width=0.8),
        ]  # fmt: skip
        content = svg.moved(MARGIN, MARGIN, heading, svg.moved(0, HEADING, *parts))
        width, height = (side * MILLIMETER for side in PAPERS[self.size])
        return svg.canvas(width, height, content, millimeters=PAPERS[self.size])

    def pages(self, sheets: list[Markup]) -> list[Markup]:
        """The sheets as blocks of a report. Printed, each has a page of its own size."""
        width, height = PAPERS[self.size]
        style = (
            f"@page sheet{{size:{width}mm {height}mm;margin:0}}"
            "@media screen{.sheet svg{max-width:100%;height:auto;border:1px solid #d9dee3}}"
            "@media print{.sheet{page:sheet;break-before:page}"
            f".sheet svg{{display:block;max-width:none;max-height:none;height:{height}mm}}}}"
        )
        return [tag("style", Markup(style)), *(tag("div", one, class_="sheet") for one in sheets)]


def ratio(scale: float) -> str:
    """Such as 1:2,500."""
    return f"1:{scale:,.8g}"
