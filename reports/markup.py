"""HTML and SVG elements. Anything that is not `Markup` is escaped, so users' text stays text."""

from __future__ import annotations

import html
import math
import re
from dataclasses import dataclass
from numbers import Integral, Real

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Markup:
    """Finished markup. Only `tag` and constants should make one."""

    source: str


def number(value: float, digits: int = 3) -> str:
    """A number for reading, with at least this many significant digits.

    >>> [number(value) for value in (0.5, 15.704, 12345.6, 1200, 0.0, 1e-7, float("nan"))]
    ['0.500', '15.7', '12,346', '1,200', '0', '1.0e-07', '–']
    """
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e12:
        return f"{value:.1e}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An element. `stroke_width` becomes `stroke-width` and `class_` becomes `class`.

    Children are markup, text, numbers, or lists of these. None is left out, as an attribute too.

    >>> tag("td", "<b>", [tag("i", 0.25), None], title='"').source
    '<td title="&quot;">&lt;b&gt;<i>0.250</i></td>'
    """
    opening = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{opening}>{_render(children)}</{name}>")


def _attribute(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else _escape(str(value))


def _render(child: object) -> str:
    if isinstance(child, Markup):
        return child.source
    if isinstance(child, (list, tuple)):
        return "".join(map(_render, child))
    if isinstance(child, Real):
        return number(child)  # type: ignore[arg-type]
    return "" if child is None else _escape(str(child))


def _escape(text: str) -> str:
    return html.escape(_NOT_XML.sub("\ufffd", text))
