"""The report and the table of vertical proportion curves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.data.lengths import length
from ..core.statistics.proportion_curves import DEPTH, ELEVATION, POSITION, ProportionCurve
from ..core.workflows.proportion_curves import ProportionCurves
from . import svg
from .columns import Columns, stacked, table_by_part
from .document import Document
from .markup import Markup, tag
from .page import figure, note, part_sections, section, side_by_side
from .series import GRAY, Frame, Series
from .transiogram_plots import with_unit

_TITLES = {DEPTH: "Depth below ground", ELEVATION: "Elevation", POSITION: "Position in the unit"}
_WIDTH, _SIDE = 230, 56  # pixels of the proportions, and of the count of holes beside them
# A close-up shows the levels that this share of the holes reach, if a few deep holes would
# otherwise squeeze them into under a third of the plot.
_WELL_SAMPLED, _SQUEEZED = 0.4, 1 / 3


def curve_table(curves: ProportionCurves) -> Columns:
    """A row for each part, axis, level that has samples, and class."""
    return table_by_part(
        lambda found: stacked(map(_columns, found)), curves.whole or None, curves.parts
    )


def curve_report(curves: ProportionCurves, name: str, unit: str = "") -> Document:
    """The curves of all samples, then those of each part."""
    words = (
        "The width of a color is the share of its class at that level. The gray bars count the "
        "holes that each level rests on: trust a curve less where they are short. Where the "
        "shares change with the level, one stationary model will not do: use 'Map classes', or "
        "divide the ground into units. Position runs from 0 at a unit's top to 1 at its base."
    )
    whole = [curve_plot(curve, unit) for curve in curves.whole]
    close = [curve_plot(near, unit) for near in map(_close_up, curves.whole) if near]

    def plots(_: str, found: Sequence[ProportionCurve]) -> Markup:
        return side_by_side([figure(curve_plot(curve, unit, 220)) for curve in found])

    blocks = [
        note(words),
        section("All samples", side_by_side(list(map(figure, whole)))) if whole else None,
        section("Where most holes reach", side_by_side(list(map(figure, close))))
        if close
        else None,
        part_sections(plots, curves.parts, shown=True),
    ]
    lines = [_trend(curve, unit) for curve in curves.whole]
    if curves.parts:
        lines.append(f"Each of {len(curves.parts):,} parts has its own curves below.")
    return Document(f"Proportion curves of {name}", "\n".join(lines), blocks)


def _trend(curve: ProportionCurve, unit: str) -> str:
    """The class whose share differs most between the halves of the samples, split by level."""
    filled = np.flatnonzero(np.isfinite(curve.proportions[:, 0]))
    opening = f"By {_TITLES[curve.axis].lower()}"
    if len(filled) < 2:
        return f"{opening}, all samples lie in one level, so no trend can be seen."
    counts = curve.samples[filled]
    cut = np.abs(counts.cumsum()[:-1] - counts.sum() / 2).argmin() + 1
    halves = [
        np.average(curve.proportions[half], axis=0, weights=curve.samples[half])
        for half in np.split(filled, [cut])
    ]
    upper, lower = halves[::-1] if curve.axis == ELEVATION else halves
    most, edge = np.abs(upper - lower).argmax(), curve.edges[filled[cut]]
    level = f"{edge:.2g}" if curve.axis == POSITION else length(edge, unit, 4)
    return (
        f"{opening}, '{curve.legend.labels[most]}' changes most: it is {upper[most]:.0%} of the "
        f"ground above {level}, and {lower[most]:.0%} below."
    )


def curve_plot(curve: ProportionCurve, unit: str = "", height: int = 420) -> Markup:
    """The classes side by side at each level, with up at the top, and the count of holes."""
    kind = Frame if curve.axis == ELEVATION else _Downward
    limits = (0.0, 1.0) if curve.axis == POSITION else (curve.edges[0], curve.edges[-1])
    shares = kind(_WIDTH, height, (0, 1), limits)
    counts = kind(_SIDE, height, (0, float(curve.holes.max())), limits)
    legend, running = curve.legend, np.nan_to_num(curve.proportions).cumsum(axis=1)
    present = np.flatnonzero(np.nansum(curve.proportions, axis=0))
    areas = [
        _Steps(running[:, k], curve.edges, legend.labels[k], legend.colors[k]) for k in present
    ]
    entries, key_height = svg.key(areas, _WIDTH + _SIDE + 30)
    title = _TITLES[curve.axis]
    inside = [
        svg.text(
            0, -10, title if curve.axis == POSITION else with_unit(title, unit), "start", bold=True
        ),
        svg.axes(shares),
        [area.draw(shares) for area in reversed(areas)],
        svg.text(_WIDTH / 2, height + 31, "Proportion"),
        svg.moved(
            _WIDTH + 16,
            0,
            _Steps(curve.holes, curve.edges, color=GRAY).draw(counts),
            svg.text(_SIDE, height + 13, f"{curve.holes.max():,}", "end"),
            svg.text(_SIDE / 2, height + 31, "Holes"),
        ),
        svg.moved(0, height + 42, entries),
    ]
    return svg.canvas(_WIDTH + _SIDE + 84, height + 72 + key_height, svg.moved(48, 28, inside))


class _Downward(Frame):
    def y(self, values: Any) -> np.ndarray:
        """Pixels from the top, where the lowest value is."""
        return self.height - super().y(values)


@dataclass(frozen=True, eq=False)
class _Steps(Series):
    """The area from 0 to x, which is constant between each two of the edges y."""

    def symbol(self, frame: Frame) -> Markup:
        """A patch."""
        return replace(self, x=[0.7], y=[0, 1]).draw(frame)

    def draw(self, frame: Frame) -> Markup:
        """One stepped outline, filled."""
        edges = frame.y(self.y)
        steps = "".join(f"H{x:.1f}V{y:.2f}" for x, y in zip(frame.x(self.x), edges[1:]))
        name = tag("title", self.label) if self.label else None
        return tag("path", name, d=f"M0,{edges[0]:.2f}{steps}H0z", fill=self.color)


def _close_up(curve: ProportionCurve) -> ProportionCurve | None:
    first, last = np.flatnonzero(curve.holes >= _WELL_SAMPLED * curve.holes.max())[[0, -1]]
    if curve.axis == POSITION or not 3 <= last + 1 - first < _SQUEEZED * len(curve.holes):
        return None
    kept = {
        name: getattr(curve, name)[first : last + 1] for name in ("proportions", "samples", "holes")
    }
    return replace(curve, edges=curve.edges[first : last + 2], **kept)


def _columns(curve: ProportionCurve) -> dict[str, Any]:
    """From the top down. Depth and position rise downward, so their `from` is the lesser."""
    levels = np.flatnonzero(np.isfinite(curve.proportions[:, 0]))[:, None]
    tops, bases = curve.edges[:-1], curve.edges[1:]
    if curve.axis == ELEVATION:
        levels, tops, bases = levels[::-1], bases, tops
    return {
        "axis": curve.axis,
        "from": tops[levels],
        "to": bases[levels],
        "class": np.array(curve.legend.labels),
        "proportion": curve.proportions[levels[:, 0]],
        "samples": curve.samples[levels],
        "holes": curve.holes[levels],
    }
